use super::{Client, HARD, URI, client};
use serde_json::{Value, json};

/// Waits for diagnostics with these codes. Gives the severity and the marked text of each, and the whole.
fn shown(client: &mut Client, text: &str, codes: &[&str]) -> (Vec<String>, Vec<Value>) {
    client.write(text);
    let all = client.diagnostics(|all| all.iter().map(|it| &it["code"]).eq(codes));
    (all.iter().map(|it| format!("{} {}", it["severity"], client.slice(&it["range"]))).collect(), all)
}

fn message(diagnostic: &Value) -> &str {
    diagnostic["message"].as_str().unwrap()
}

#[test]
fn errors_come_all_at_once_and_go_when_mended() {
    let mut client = client();
    assert_eq!(shown(&mut client, "let x = 1 in\n/* 𝜈é */ y + g(z)", &["error"; 3]).0, ["1 y", "1 g", "1 z"]);
    let (_, all) = shown(&mut client, "assert((1 = 1)", &["error"]);
    assert_eq!(client.slice(&all[0]["relatedInformation"][0]["location"]["range"]), "(");
    shown(&mut client, "", &["error"]);
    shown(&mut client, "assert(1 = 1)", &[]);
}

#[test]
fn each_failure_has_its_inputs_and_its_call_stack() {
    let text = "half(n) { assert(n != 14); 100 / (n - 6) }\nhalf(2 * _)";
    let (marks, all) = shown(&mut client(), text, &["fails"; 2]);
    assert_eq!(marks, ["1 assert(n != 14)", "1 100 / (n - 6)"]);
    for part in ["assertion failed\nn = 14", "half(n = 14), line 1", "'/nowhere/my program.imp' --input=7"] {
        assert!(message(&all[0]).contains(part), "{}", message(&all[0]));
    }
    assert!(message(&all[1]).contains("--input=3"));
}

#[test]
fn not_proved_does_not_look_like_wrong() {
    let mut client = Client::start(&["--timeout", "0.3"], json!({})).0;
    let (marks, all) = shown(&mut client, HARD, &["not-proved"]);
    assert_eq!(marks, ["2 assert(cubes(n) = sum(n) * sum(n))"]);
    assert!(message(&all[0]).starts_with("not proved: "));
}

#[test]
fn every_faulty_annotation_is_shown() {
    let text = "f(n: int) -> {v: int | v > 0} { n }\ng(n: int) -> {v: int | v < 0} { n + 1 }\nf(_) + g(_)";
    let (_, all) = shown(&mut client(), text, &["not-proved"; 2]);
    assert_eq!([0, 1].map(|at| all[at]["range"]["start"]["line"].clone()), [0, 1]);
}

#[test]
fn warnings_are_shown() {
    let (marks, _) = shown(&mut client(), "idle(n) { assert(n > 0) }\n0", &["warning"]);
    assert!(marks[0].starts_with("2 idle"));
}

#[test]
fn a_hard_obligation_holds_up_no_other() {
    let mut client = client();
    let text = format!("{HARD};\nassert(n != 3);\nassert(n + 1 != 4)");
    let (marks, _) = shown(&mut client, &text, &["pending", "fails"]);
    assert_eq!(marks, ["3 assert(cubes(n) = sum(n) * sum(n))", "1 assert(n != 3)"]);
    let hints = client.ask("inlayHint", &text, json!({})).unwrap();
    assert_eq!((&hints[0]["label"], client.offset(&hints[0]["position"])), (&json!("✓"), text.len()));
    assert!(hints[1].is_null());
}

#[test]
fn flags_widen_what_counts_as_a_failure() {
    let mut client = Client::start(&["--stdio", "--check-null", "--check-alias"], json!({})).0;
    assert_eq!(shown(&mut client, "let p = null in *p + 1", &["fails"]).0, ["1 *p"]);
    let broken = "let p = mkref 0 in let q = mkref 0 in alias(p = q)";
    assert_eq!(shown(&mut client, broken, &["fails"]).0, ["1 alias(p = q)"]);
}

#[test]
fn columns_are_in_the_agreed_units() {
    let offers =
        [(json!(null), "utf-16"), (json!(["utf-7", "utf-8"]), "utf-8"), (json!(["utf-32"]), "utf-32")];
    for ((offered, agreed), columns) in offers.into_iter().zip([[8, 8], [13, 10], [7, 7]]) {
        let (mut client, can) = Client::start(&[], json!({ "general": { "positionEncodings": offered } }));
        assert_eq!(can["positionEncoding"], agreed);
        client.write("\u{feff}/*𝜈é*/x;\r\r\n/*𝜈*/  y");
        let all = client.diagnostics(|_| true);
        let starts = [0, 1].map(|at| all[at]["range"]["start"].clone());
        assert_eq!(
            starts,
            [json!({ "line": 0, "character": columns[0] }), json!({ "line": 2, "character": columns[1] })]
        );
    }
}

#[test]
fn a_change_may_give_ranges() {
    let mut client = client();
    client.write("/*𝜈*/ let x = 1 in\r\nassert(x = 2)");
    let range = |line, start, end| json!({ "start": { "line": line, "character": start }, "end": { "line": line, "character": end } });
    let changes = json!([
        { "range": range(0, 15, 16), "text": "\r\n3" },
        { "range": range(2, 11, 99), "text": "3)" },
        { "range": range(9, 0, 0), "text": "; z" },
    ]);
    client.version = 2;
    client.notify(
        "textDocument/didChange",
        json!({ "textDocument": { "uri": URI, "version": 2 }, "contentChanges": changes }),
    );
    let all = client.diagnostics(|_| true);
    assert_eq!((all.len(), &all[0]["range"]), (1, &range(2, 15, 16)));
}
