use super::{Client, URI, client, list};
use consort::{Options, Outcome, Program};
use serde_json::{Value, json};

fn hover(client: &mut Client, text: &str) -> String {
    let hover = client.ask("hover", text, json!({})).unwrap();
    let markdown = hover["contents"]["value"].as_str().unwrap_or_else(|| panic!("no hover in {text}"));
    Vec::from_iter(markdown.lines().filter(|line| !line.is_empty() && !line.starts_with("```"))).join("\n")
}

#[test]
fn hover_gives_the_type_at_that_point() {
    let mut client = client();
    let text = "let p① = mkref 1 in p② := 2; let q③: _ ref 1/2 = p in assert(*p④ = 2);\n\
                let n = (_ : ~ > 5) in let m = n⑤ + 1 in assert(m⑥ > 6)";
    let marks = ['①', '②', '③', '④', '⑤', '⑥'];
    client.prove(&text.replace(marks, ""));
    let written = "p: {v: int | v = 1} ref 1\nOwnership 1: it can be read and written.";
    let shared = |name| {
        format!("{name}: {{v: int | v = 2}} ref 1/2\nOwnership 1/2: it can be read, and no alias can write.")
    };
    let expected = [
        written,
        written,
        &shared("q"),
        &shared("p"),
        "n: {v: int | v >= 6}",
        "m: {v: int | v = n + 1}\nAlso known here:\nn >= 6",
    ];
    assert_eq!(marks.map(|mark| hover(&mut client, &text.replace(mark, "‸").replace(marks, ""))), expected);
}

#[test]
fn hover_in_a_frame_gives_the_type_after_it() {
    let mut client = client();
    for last in [
        "alias(x = y) => (y‸: _ ref 1); 0",
        "@same(x = y) => (y‸: _ ref 1); 0",
        "if _ then { alias(x = y) => (y: _ ref 1) } else { alias(x = y) => (y: _ ref 1) } => (y‸: _ ref 1); 0",
    ] {
        let text = format!("let x = mkref 4 in let y: int ref 0 = x in {last}");
        client.prove(&text.replace('‸', ""));
        assert!(hover(&mut client, &text).starts_with("y: {v: int | v = 4} ref 1\n"), "{last}");
    }
}

const PLAIN: &str = "// Adds.\r\nadd(p,\r\n    n) { p := *p + n }\r\nlet x = mkref 0 in\r\nlet y = x in\r\nadd(y, 2);\r\nassert(*x = 2)\r\n";

#[test]
fn hover_uses_inferred_types() {
    let mut client = client();
    client.prove(PLAIN);
    for (at, start) in [
        ("add(p", "p: {v: int | v = 0} ref 1"),
        ("*p", "p: {v: int | v = 0} ref 1"),
        ("*x", "x: {v: int | v = 2} ref"),
        ("\nadd", "add(p: "),
    ] {
        let shown = hover(&mut client, &PLAIN.replacen(at, &format!("{at}‸"), 1));
        assert!(shown.starts_with(start), "{shown}");
    }
    assert_eq!(client.ask("hover", &PLAIN.replace("mkref", "mk‸ref"), json!({})), Ok(Value::Null));
}

#[test]
fn hover_says_what_it_can_of_a_faulty_program() {
    let mut client = client();
    for (text, start) in [
        ("set(p) { p‸ := 1 } let x = mkref 0 in set(x); assert(*x = 2)", "p: int ref 1\n"),
        ("f(p‸) { p := 1; let q: int ref 2 = p in 0 } f(mkref 0)", "p: int ref\nOnly its shape"),
    ] {
        client.write(&text.replace('‸', ""));
        client.diagnostics(|all| !all.is_empty());
        let shown = hover(&mut client, text);
        assert!(shown.starts_with(start), "{shown}");
    }
}

#[test]
fn hints_show_what_the_code_action_writes() {
    let mut client = client();
    client.prove(PLAIN);
    let actions = client.ask("codeAction", PLAIN, json!({ "context": { "diagnostics": [] } })).unwrap();
    let annotated = client.edited(list(&actions[0]["edit"]["changes"][URI]));
    let check = |text| Program::parse("test", text).unwrap().check(&Options::default()).outcome();
    assert_eq!([check(PLAIN), check(&annotated)], [Outcome::IllTyped, Outcome::WellTyped]);
    assert!(annotated.starts_with("// Adds.\r\nadd(") && !annotated.replace("\r\n", "").contains('\n'));

    let hints = client.ask("inlayHint", PLAIN, json!({})).unwrap();
    let insertion = |it: &Value| json!({ "range": { "start": it["position"], "end": it["position"] }, "newText": it["label"] });
    let shown = client.edited(&Vec::from_iter(list(&hints).iter().map(insertion)));
    let dense = |text: &str| String::from_iter(text.split_whitespace());
    assert!(shown.contains("assert(*x = 2)✓"));
    assert_eq!(dense(&shown).replace('✓', ""), dense(&annotated));

    let only_fixes = json!({ "context": { "diagnostics": [], "only": ["quickfix"] } });
    assert_eq!(client.ask("codeAction", PLAIN, only_fixes), Ok(json!([])));
    client.prove(&annotated);
    assert_eq!(
        client.ask("codeAction", &annotated, json!({ "context": { "diagnostics": [] } })),
        Ok(json!([]))
    );
}

#[test]
fn a_loop_gets_its_invariant() {
    let mut client = client();
    let text = "let i = mkref 0 in\nwhile *i < 1000000000 do i := *i + 1;\nassert(*i = 1000000000)";
    client.prove(text);
    let hints = client.ask("inlayHint", text, json!({})).unwrap();
    assert!(hints[0]["label"].as_str().unwrap().starts_with("@invariant(i: "), "{hints}");
    assert_eq!(client.offset(&hints[0]["position"]), text.find("*i <").unwrap());
    let actions = client.ask("codeAction", text, json!({ "context": { "diagnostics": [] } })).unwrap();
    assert!(client.edited(list(&actions[0]["edit"]["changes"][URI])).contains("while @invariant(i: "));
    let shown = hover(&mut client, &text.replace("i :=", "i‸ :="));
    assert!(shown.contains("v <= 999999999"), "{shown}");
}
