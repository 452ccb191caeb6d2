use super::{consort, list};
use serde_json::{Value, json};
use std::fs;

/// What the page gives its script.
fn data(arguments: &[&str], input: &str) -> Value {
    let page = consort(&[&["explain", "-o", "-"], arguments].concat(), input).out;
    let (_, rest) = page.split_once("type=\"application/json\">").unwrap();
    serde_json::from_str(rest.split_once("</script>").unwrap().0).unwrap()
}

/// Each pointer of a moment, as `name→address share`.
fn edges(data: &Value, moment: &Value) -> Vec<String> {
    let numbers = list(&moment["frames"]).iter().chain(list(&moment["objects"]));
    let rows =
        numbers.flat_map(|number| list(&data["run"]["panels"][number.as_u64().unwrap() as usize]["rows"]));
    let edge = |row: &Value| {
        Some(format!("{}→{} {}", row["name"].as_str()?, row["value"].as_str()?, row["share"].as_str()?))
    };
    rows.filter_map(edge).collect()
}

#[test]
fn the_heap_is_drawn_through_arrays() {
    let data = data(&["-"], "let m = mkarray 2 of mkarray 1 of mkref 7 in m[1][1]");
    let last = list(&data["run"]["moments"]).last().unwrap();
    assert_eq!(list(&last["objects"]).len(), 5);
}

#[test]
fn a_caller_shows_only_the_ownership_that_it_kept() {
    let data = data(&["halves.imp"], "");
    let inside = list(&data["run"]["moments"]).iter().find(|moment| moment["depth"] == 1).unwrap();
    assert_eq!(edges(&data, inside), ["p→#0 1/2", "x→#0 1/2", "y→#0 0"]);
}

#[test]
fn ownership_follows_a_recursive_type_through_the_heap() {
    let data = data(&["data.imp"], "");
    let inside = list(&data["run"]["moments"]).iter().find(|moment| moment["depth"] == 1).unwrap();
    let edges = edges(&data, inside);
    assert_eq!(edges, ["l→#2 1/2", "list→#2 1/2", ".1→#1 1", ".1→#0 1"]);
}

#[test]
fn a_long_run_keeps_its_two_ends() {
    let program = "down(n: int) { if n = 0 then 0 else down(n - 1) } down(10000)";
    let total = consort(&["run", "--json", "-"], program).json()["steps"].as_u64().unwrap();
    let data = data(&["-", "--steps", "5"], program);
    let numbers = Vec::from_iter(list(&data["run"]["moments"]).iter().map(|moment| moment["number"].clone()));
    assert_eq!(json!(numbers), json!([0, 1, 2, total - 2, total - 1, total]));
}

#[test]
fn source_text_cannot_end_the_element_that_holds_it() {
    let program = "// </script><!-- <script>\n0";
    assert_eq!(data(&["-"], program)["source"], program);
}

#[test]
fn the_page_goes_beside_the_program_and_never_over_it() {
    let folder = tempfile::tempdir().unwrap();
    let [program, page] =
        ["a.imp", "a.html"].map(|name| folder.path().join(name).to_str().unwrap().to_owned());
    fs::write(&program, "let").unwrap();
    assert_eq!(consort(&["explain", &program], "").status, 2);
    assert!(!fs::exists(&page).unwrap());

    fs::write(&program, "1").unwrap();
    let refused = consort(&["explain", &program, "-o", &program], "");
    assert!(refused.status == 2 && refused.err.contains("it is the program's source"));
    assert_eq!(fs::read_to_string(&program).unwrap(), "1");

    assert_eq!(consort(&["explain", "--json", &program], "").json()["page"], page);
    assert!(fs::read_to_string(&page).unwrap().starts_with("<!doctype html>"));
}

#[test]
fn a_frame_shows_the_operands_that_it_still_needs() {
    let data = data(&["-"], "f(n: int) { n } let p = mkref 4 in p := *p + 1; (*p + 2) * f(*p + 3)");
    let inside = list(&data["run"]["moments"]).iter().find(|moment| moment["depth"] == 1).unwrap();
    let caller = &data["run"]["panels"][inside["frames"][1].as_u64().unwrap() as usize];
    let names = Vec::from_iter(list(&caller["rows"]).iter().map(|row| row["name"].as_str().unwrap()));
    assert_eq!(names, ["p", "‹(*p + 2)›"]);
}

#[test]
fn the_verdict_decides_what_is_shown() {
    for (program, outcome, inferred, has_steps, end) in [
        ("f(n: int) { n } f(1)", "well-typed", false, true, "halted"),
        ("f(n) { n } assert(f(1) = 1)", "verified", true, true, "halted"),
        ("f(n: int) -> int { n } assert(f(1) = 1)", "ill-typed", false, true, "halted"),
        ("f(n: int) -> int { n } assert(f(_) != 77)", "unsafe", false, true, "assert-fail"),
        // `check` stops at the write, which is not what is wrong.
        ("let p = mkref 0 in let q = p in p := 1; assert(*q = 0)", "unsafe", false, false, "assert-fail"),
    ] {
        let data = data(&["-"], program);
        let shown = [&data["verdict"]["outcome"], &data["inferred"], &data["run"]["end"]["outcome"]];
        assert_eq!(json!(shown), json!([outcome, inferred, end]), "{program}");
        assert_eq!(!list(&data["derivation"]["steps"]).is_empty(), has_steps, "{program}");
    }
}
