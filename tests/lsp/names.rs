use super::{Client, URI, client, list};
use serde_json::{Value, json};

#[test]
fn references_and_definitions_follow_the_rules_of_scope() {
    let mut client = client();
    for case in [
        "let «x» = 1 in let x = «x‸» + 1 in x",
        "let x = 1 in let «x» = x + 1 in «‸x»",
        "«f»(f) { if f then «f»(f) else 0 } «f‸»:3(1)",
        "f(«n»: int) -> {v: int | v > «n»} => («n»: int) { «n‸» + 1 } let n = 0 in f(n)",
        "f(p: int @«a» ref 1) => (p: {v: int | v = «a‸»} ref 1) { 0 } f(mkref 0)",
        "let a: {«v»: int | «v‸» > 0} = 1 in let b: {v: int | v > 0} = 1 in 0",
        "type «L» = (int, «L») ref 1\nlet x: «L‸» = null in 0",
        "type L[«r», s] = (int ref s, L[«r», s]) ref «r‸»\n0",
        "let «x» = 1 in let x = 2 in () => (x: {v: int | v > «x‸»^})",
        "let (a, («𝑏», _)) = (1, (2, 3)) in\r\n/* 𝑏 */ «𝑏‸» + «𝑏»",
        "let «i» = mkref 0 in while @invariant(«i»: int ref 1) *«i» < 3 do «i‸» := 1",
        "type L = (int, rest: L) ref 1\nmeasure «size»(p) { ifnull p then 0 else 1 + «size»(rest) }\nf(p: L @(«size‸»: n)) { 0 } 0",
        "type L = (int, «rest»: L) ref 1\nmeasure size(p) { ifnull p then 0 else 1 + size(«rest‸») }\n0",
        "type L = L ref 1\nmeasure size(«p‸») { ifnull «p» then 0 else 1 }\n0",
        "region «N» = (key: int, next: «N») ref\nf(p: «N‸») { 0 } 0",
        "region N = («key»: int) ref\nf(p: N) => (| forall q: «key»^[q] = «key‸»[q]) { 0 } 0",
        "region N = (key: int) ref\nf(p: N | forall «q»: key[«q‸»] = 0) { 0 } 0",
        // Errors hide nothing.
        "f(«n») { *1 + missing + f(1, «n») + «n‸» } 0",
        "f(«n») { assert(«n» > ; @ let m = «n‸» }\nf(",
    ] {
        let text = case.replace(['«', '»'], "");
        let all =
            client.ask("references", &text, json!({ "context": { "includeDeclaration": true } })).unwrap();
        assert_eq!(client.marked(list(&all)), case.replace('‸', ""));
        let uses = client.ask("references", &text, json!({ "context": { "includeDeclaration": false } }));
        assert_eq!(list(&uses.unwrap()), &list(&all)[1..]);
        assert_eq!(client.ask("definition", &text, json!({})).unwrap(), all[0]);
    }
    assert_eq!(client.ask("definition", "let x = 1 in y‸", json!({})), Ok(Value::Null));
}

fn renamed(client: &mut Client, text: &str, name: &str) -> Result<String, String> {
    let edit = client.ask("rename", text, json!({ "newName": name }));
    let edit = edit.map_err(|error| error["message"].as_str().unwrap().to_owned())?;
    Ok(client.edited(list(&edit["changes"][URI])))
}

#[test]
fn a_rename_keeps_the_meaning_or_is_refused() {
    let mut client = client();
    let shadowed = |a, b, c| format!("let {a} = 1 in let {b} = 2 in () => ({b}: {{v: int | v > {c}}})");
    for (text, expected) in [
        ("f‸(x) { f(x) } /* f */ f(1)".into(), "y(x) { y(x) } /* f */ y(1)".into()),
        (
            "region N = (k‸: int) ref f(p: N | k^[p] = 0) { 0 } 0".into(),
            "region N = (y: int) ref f(p: N | y^[p] = 0) { 0 } 0".into(),
        ),
        (shadowed("x‸", "x", "x^"), shadowed("y", "x", "y")),
        (shadowed("x", "x", "x^").replace(" = 2", "‸ = 2"), shadowed("x", "y", "x")),
    ] {
        assert_eq!(renamed(&mut client, &text, "y"), Ok(expected));
    }
    for (text, name, reason) in [
        ("let x‸ = 1 in let y = 2 in x + y", "y", "clash"),
        ("let x‸ = 1 in x + y", "y", "clash"),
        ("f‸() { 0 } g() { 1 } f()", "g", "clash"),
        ("f(a‸, b) { 0 } 0", "b", "clash"),
        ("let x‸ = 1 in x", "then", "keyword"),
        ("let x‸ = 1 in x", "_", "keyword"),
        ("let x‸ = 1 in x", "a b", "not a name"),
        ("let x‸ = 1 in (x", "y", "mend the errors"),
        ("let x = ‸1 in x", "y", "no bound name"),
        ("mkarray 2 of @invariant(count‸: int ref 1) 0", "y", "the language gives"),
    ] {
        let refusal = renamed(&mut client, text, name).unwrap_err();
        assert!(refusal.contains(reason), "{text}: {refusal}");
    }
    let range = client.ask("prepareRename", "let total = 1 in to‸tal", json!({})).unwrap();
    assert_eq!(client.marked(&[json!({ "range": range })]), "let total = 1 in «total»");
}

#[test]
fn an_edit_names_its_version_if_the_client_can_read_that() {
    let (mut client, _) =
        Client::start(&[], json!({ "workspace": { "workspaceEdit": { "documentChanges": true } } }));
    let edit = client.ask("rename", "let x‸ = 1 in x", json!({ "newName": "y" })).unwrap();
    assert_eq!(edit["documentChanges"][0]["textDocument"], json!({ "uri": URI, "version": 1 }));
    assert_eq!(client.edited(list(&edit["documentChanges"][0]["edits"])), "let y = 1 in y");
}

#[test]
fn symbols_nest() {
    let mut client = client();
    let text = "type L(n) = (int, L(n)) ref 1\nf(p) { let q = p in q }\nlet x = f(1) in assert(";
    let symbols = client.ask("documentSymbol", text, json!({})).unwrap();
    let show = |it: &Value| {
        let members = Vec::from_iter(list(&it["children"]).iter().map(|it| it["name"].as_str().unwrap()));
        format!(
            "{} {} {members:?} {}",
            it["kind"],
            client.slice(&it["selectionRange"]),
            client.slice(&it["range"])
        )
    };
    let expected = [
        r#"23 L ["n"] type L(n) = (int, L(n)) ref 1"#,
        r#"12 f ["p", "q"] f(p) { let q = p in q }"#,
        "13 x [] x",
    ];
    assert_eq!(Vec::from_iter(list(&symbols).iter().map(show)), expected);
}

#[test]
fn completion_offers_what_is_in_scope_while_the_text_is_unfinished() {
    let mut client = client();
    for (text, expected) in [
        ("f(n) { let a = 1 in a } let b = 1 in { let c = 2 in c }; ‸", "b f"),
        ("f(n, m) { let a = 1 in f(‸) } let b = 1 in b", "a m n f"),
        ("let count = 1 in let count = 2 in co‸", "count"),
        ("let a = 1 in let b = ‸", "a"),
        ("let a = 1 in let b = ‸\nlet c = 2 in c", "a"),
        ("f(n) { if n > ‸\n}\nf(1)", "n f"),
        ("let a = ( in let b = 1 in while b < ‸", "b a"),
        ("f(p: int @g ref 1) { assert(‸", "p f"),
        ("f(p: int @g ref 1) -> {v: int | v > ‸} { 0 } 0", "v g p"),
        ("type List = (int, List) ref 1\nf(p: ‸) { 0 } 0", "List"),
        ("type L = L ref 1 measure size(p) { ifnull p then 0 else 1 } f(p: L @(‸) { 0 } 0", "size"),
        ("region N = (key: int) ref f(p: N | forall q: ‸) { 0 } 0", "q p key"),
        ("let a = 1 in // ‸\na", ""),
    ] {
        let items = client.ask("completion", text, json!({})).unwrap();
        let names = list(&items).iter().filter(|it| it["kind"] != 14).map(|it| it["label"].as_str().unwrap());
        assert_eq!(Vec::from_iter(names).join(" "), expected, "{text}");
    }
    let mut offers = |text, word| {
        list(&client.ask("completion", text, json!({})).unwrap()).iter().any(|it| it["label"] == word)
    };
    assert!(
        offers("mk‸", "mkref")
            && offers("let a = mkarray 1 in a.l‸", "length")
            && !offers("let x: ‸ = 1 in x", "mkref")
    );
}

#[test]
fn semantic_tokens_tell_names_from_keywords() {
    let (mut client, can) = Client::start(&[], json!({}));
    let text = "/* 𝜈\n é */ f(of: int @g) {\n  let ref = 12 in of + ref // end\n} f(";
    let tokens = client.ask("semanticTokens/full", text, json!({})).unwrap();
    let data = Vec::from_iter(list(&tokens["data"]).iter().map(|it| it.as_u64().unwrap()));
    let (mut line, mut column) = (0, 0);
    let shown = data.as_chunks().0.iter().map(|&[down, along, length, kind, modifiers]| {
        (line, column) = (line + down, if down == 0 { column + along } else { along });
        let at = |column| json!({ "line": line, "character": column });
        let kind = can["semanticTokensProvider"]["legend"]["tokenTypes"][kind as usize].as_str().unwrap();
        let word = client.slice(&json!({ "start": at(column), "end": at(column + length) }));
        format!("{word}:{kind}{}", "!".repeat(modifiers as usize))
    });
    let expected = "/* 𝜈:comment é */:comment f:function! of:parameter! int:keyword g:typeParameter! let:keyword \
                    ref:variable! 12:number in:keyword of:parameter ref:variable // end:comment f:function";
    assert_eq!(Vec::from_iter(shown).join(" "), expected);
}

#[test]
fn every_prefix_of_a_program_gets_answers() {
    let (mut client, _) = Client::start(&["--timeout", "0"], json!({}));
    let text = "type L[r](n) = (k: {v: int | v ≥ n}, L[r](k)) ref r /* é */\n\
                f(p: L(0), a: int array(i) 1/2 | a.length > 0) -> int @g => () { @same(p = p); ifnull p then a[0] else (*p).0 }\n\
                let (x, y) = (mkarray 1 of 0, (_ : ~ > 0)) in while y do alias(x = y)";
    for end in (0..=text.len()).filter(|end| text.is_char_boundary(*end)) {
        for method in ["completion", "semanticTokens/full", "documentSymbol"] {
            assert!(client.ask(method, &text[..end], json!({})).is_ok(), "{method}: {}", &text[..end]);
        }
    }
}

#[test]
fn formatting_is_that_of_the_command() {
    let mut client = client();
    let options = || json!({ "options": { "tabSize": 8, "insertSpaces": false } });
    let edits = client.ask("formatting", "let  x=1 in // 𝜈\r\n   x+1", options()).unwrap();
    let formatted = client.edited(list(&edits));
    assert_eq!(formatted, "let x = 1 in // 𝜈\r\nx + 1\r\n");
    assert_eq!(client.ask("formatting", &formatted, options()), Ok(json!([])));
    assert_eq!(client.ask("formatting", "let  x=", options()), Ok(Value::Null));
}
