use crate::{program, refusal, value};
use consort::unstable::logic::with_large_stack;
use consort::unstable::syntax::limits::{LITERAL_DIGITS, NESTING, TOKENS};
use itertools::Itertools;

/// What comes first, what opens a level, what is innermost, what closes a level, and what comes last.
const NESTS: [[&str; 5]; 16] = [
    ["", "(", "1", ")", ""],
    ["", "{ let x = 1 in ", "x", " }", ""],
    ["", "1 * (", "1", ")", ""],
    ["", "if 1 then 0 else ", "1", "", ""],
    ["", "if 0 then { ", "1", " } else 0", ""],
    ["", "let x = ", "1", " in x", ""],
    ["", "mkref ", "1", "", "; 1"],
    ["", "while 1 do ", "1", "", "; 1"],
    ["", "if 1 then ", "1", "", "; 1"],
    ["", "mkarray 1 of ", "1", "", "; 1"],
    ["", "- -", "1", "", ""],
    ["f(x) { x } ", "f(", "1", ")", ""],
    ["let p = null in ifnull p then 1 else { p", "", "", "->*", "; 0 }"],
    ["let x = 0 in assert(", "x ==> ", "x", "", "); 1"],
    ["let x = 0 in assert(x", "", "", " = x", "); 1"],
    ["f(p: int", "", "", " ref 1", ") { 0 } 1"],
];

fn nest([first, open, innermost, close, last]: [&str; 5], depth: usize) -> String {
    format!("{first}{}{innermost}{}{last}", open.repeat(depth), close.repeat(depth))
}

#[test]
fn deep_nesting_works() {
    with_large_stack(|| {
        for form in NESTS {
            let text = nest(form, NESTING / 2 - 5);
            assert_eq!(value(&text), "1", "{form:?}");
        }
    });
}

#[test]
fn deeper_nesting_is_refused() {
    with_large_stack(|| {
        for form in NESTS {
            assert!(refusal(&nest(form, 4 * NESTING)).0.contains("levels deep"), "{form:?}");
        }
    });
}

/// On the test's own small stack, so that recursion over a sequence would overflow it.
#[test]
fn length_is_not_depth() {
    assert_eq!(value(&format!("let x = 0 in {} x", "let x = x + 1 in ".repeat(100_000))), "100000");
    assert_eq!(value(&format!("0{}", " + 1".repeat(50_000))), "50000");
    let names = (0..10_000).map(|n| format!("x{n}")).collect_vec();
    let lets = names.iter().map(|name| format!("let {name} = 1 in")).join(" ");
    let [sum, product, all] = [" + ", " * ", " = 1 && "].map(|operator| names.join(operator));
    assert_eq!(value(&format!("{lets} assert({sum} = 10000 && {product} = 1 && {all} = 1)")), "0");
}

#[test]
fn a_shape_that_doubles_is_refused() {
    let doubled = |times, form: &str| format!("let t = 1 in {} 0", form.repeat(times));
    program(&doubled(10, "let t = (t, t) in "));
    for form in ["let t = (t, t) in ", "let t = mkref (t, t) in ", "let t = mkarray 1 of (t, t) in "] {
        assert!(refusal(&doubled(200, form)).0.contains("more than 10000 parts"));
    }
    assert!(with_large_stack(|| refusal(&doubled(20_000, "let t = mkref t in "))).0.contains("parts"));
}

#[test]
fn a_huge_text_is_refused() {
    assert!(refusal(&"1;".repeat(TOKENS)).0.contains("tokens"));
    assert!(refusal(&"9".repeat(LITERAL_DIGITS + 1)).0.contains("digits"));
    assert!(refusal(&"/* ".repeat(100_000)).0.contains("never closed"));
}
