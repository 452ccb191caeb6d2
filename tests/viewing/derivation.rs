use super::{consort, list};
use serde_json::{Value, json};
use std::collections::{BTreeMap, BTreeSet};

fn derivation(file: &str, input: &str) -> Value {
    consort(&["check", "--derivation", "json", file], input).json()
}

/// The user's variables in one Γ, rebuilt as the manual says.
fn gamma(derivation: &Value, index: &Value) -> BTreeMap<u64, String> {
    let Some(extension) = index.as_u64().map(|index| &derivation["environments"][index as usize]) else {
        return BTreeMap::new();
    };
    let mut entries = gamma(derivation, &extension["from"]);
    for entry in list(&extension["set"]).iter().filter(|entry| entry["temporary"] == false) {
        let [name, ty] = ["name", "type"].map(|field| entry[field].as_str().unwrap());
        entries.insert(entry["id"].as_u64().unwrap(), format!("{name}: {ty}"));
    }
    list(&extension["drop"]).iter().for_each(|id| assert!(entries.remove(&id.as_u64().unwrap()).is_some()));
    entries
}

fn step<'a>(derivation: &'a Value, rule: &str) -> &'a Value {
    list(&derivation["steps"]).iter().find(|step| step["rule"] == rule).unwrap()
}

#[test]
fn text() {
    for name in ["halves", "names", "rejected", "tables"] {
        insta::assert_snapshot!(
            name,
            consort(&["check", "--derivation", "text", &format!("{name}.imp")], "").out
        );
    }
}

/// A change to this snapshot that is more than a new field needs a new format version.
#[test]
fn the_json_format() {
    let json = derivation("-", "let p = mkref (_ : ~ > 0) in\nassert(*p > 1)");
    insta::assert_snapshot!(serde_json::to_string_pretty(&json).unwrap());
}

#[test]
fn environments_can_be_rebuilt_from_their_differences() {
    let derivation = derivation("halves.imp", "");
    let around =
        |side: &str| Vec::from_iter(gamma(&derivation, &step(&derivation, "T-Alias")[side]).into_values());
    assert_eq!(around("before"), ["n: {v: int | v >= 0}", "x: {v: int | v = n + 1} ref 1", "y: int ref 0"]);
    assert_eq!(around("after")[1..], ["x: {v: int | v = n + 1} ref 1/2", "y: {v: int | v = n + 1} ref 1/2"]);
}

#[test]
fn columns_count_characters() {
    let derivation = derivation("-", "/* é語𝒳 */ let x = ⋆ in assert(x = x)");
    assert_eq!(step(&derivation, "T-Assert")["start"], json!([1, 24]));
    assert_eq!(step(&derivation, "T-Assert")["end"], json!([1, 37]));
}

#[test]
fn a_rejection_has_one_failed_premise_and_marks_the_way_to_it() {
    for (program, way) in [
        (
            "let p = mkref 1 in if _ then p := 0 else () => (p: {v: int | v > 0} ref 1); 0",
            "T-Prog T-Seq T-If T-Arm T-Sub",
        ),
        ("let x = if _ then 1 else { assert(false); 2 } in x", "T-Prog T-Bind T-If T-Arm T-Assert"),
        ("f(n: int) -> {v: int | v > n} { n } f(1)", "T-FunDef T-Exit"),
        ("f(p: {v: int | v > 0} ref 0) { 0 } 0", "T-Prog"),
    ] {
        let derivation = derivation("-", program);
        let steps = list(&derivation["steps"]);
        let failed: Vec<_> = steps.iter().filter(|step| step["failed"] == true).collect();
        assert_eq!(Vec::from_iter(failed.iter().map(|step| step["rule"].as_str().unwrap())).join(" "), way);
        let refusals =
            |step: &Value| list(&step["premises"]).iter().filter(|it| it["holds"] == false).count();
        assert_eq!(
            (steps.iter().map(refusals).sum::<usize>(), refusals(failed.last().unwrap())),
            (1, 1),
            "{program}"
        );
    }
}

#[test]
fn each_rule_that_is_used_is_stated() {
    let text = consort(&["check", "--derivation", "text", "data.imp"], "").out;
    let derivation = derivation("data.imp", "");
    let rules: BTreeSet<_> =
        list(&derivation["steps"]).iter().map(|step| step["rule"].as_str().unwrap()).collect();
    assert!(derivation["outcome"] == "well-typed" && rules.len() >= 30, "{rules:?}");
    for rule in rules {
        assert!(text.contains(&format!("\n{rule} ")), "{rule}");
    }
}

#[test]
fn json_output_stays_one_object_a_line() {
    for format in ["text", "json", "latex"] {
        let report = consort(&["check", "--json", "--derivation", format, "rejected.imp"], "").json();
        assert_eq!(report["outcome"], "ill-typed");
        assert_eq!(report["derivation"].is_string(), format != "json");
        assert_eq!(report["derivation"]["version"] == 1, format == "json");
    }
}

#[test]
fn latex_is_alone_on_standard_output_and_escaped() {
    let ran = consort(&["check", "--derivation", "latex", "data.imp"], "");
    assert_eq!(
        (ran.status, ran.err.as_str()),
        (0, "data.imp: well-typed with 2 `alias` statements proved and nothing trusted\n")
    );
    assert!(ran.out.starts_with("\\documentclass") && ran.out.ends_with("\\end{document}\n"));
    assert!(ran.out.is_ascii() && ran.out.contains(r"walk\_\$all"));
    assert_eq!(ran.out.matches("\\end{document}").count(), 1);
    assert_eq!(ran.out.matches("\\infer{").count(), list(&derivation("data.imp", "")["steps"]).len());
}

#[test]
fn output_grows_in_step_with_the_program() {
    let long = |n: usize| {
        (0..n).map(|i| format!("let x{i} = mkref _ in if _ then x{i} := 1 else (); ")).collect::<String>()
            + "0"
    };
    let deep = |n| {
        (0..n).map(|i| format!("if _ then {{ let x{i} = mkref 0 in ")).collect::<String>()
            + "0"
            + &"} else 0".repeat(n)
    };
    for (format, program) in
        itertools::iproduct!(["text", "json", "latex"], [&long as &dyn Fn(usize) -> String, &deep])
    {
        let [small, large] = [50, 200].map(|n| {
            let ran = consort(&["check", "--derivation", format, "-"], &program(n));
            assert_eq!(ran.status, 0, "{}", ran.err);
            ran.out.len()
        });
        assert!(large > 3 * small && large < 5 * small, "{format}: {small} and {large} bytes");
    }
}
