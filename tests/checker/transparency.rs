//! `=> (| body())`.

use super::{pair, refusal};
use consort::unstable::checker::Premise::Assertion;

/// `text` holds `«true¦false»` in an assertion.
#[track_caller]
fn claims(text: &str) {
    pair("T-Assert", Assertion, text);
}

#[test]
fn a_caller_learns_the_result_on_each_path() {
    claims(
        "larger(a: int, b: int) -> int @r => (| body()) { if a > b then return a; b }
         let x = _ in assert(larger(x, 3) «>=¦>» 3 && larger(x, x + 1) = x + 1)",
    );
}

#[test]
fn a_caller_learns_what_is_written() {
    claims(
        "double(p: int @old ref 1) => (p: int @new ref 1 | body()) { p := 2 * *p }
         let p = mkref 3 in double(p); double(p); assert(*p = «12¦6»)",
    );
}

#[test]
fn each_call_has_inputs_of_its_own() {
    claims(
        "draw() -> int @r => (| body()) { (_ : ~ > 0) }
         let a = draw() in let b = draw() in assert(«a + b > 1¦a = b»)",
    );
}

#[test]
fn a_caller_sees_through_several_levels() {
    claims(
        "twice(n: int) -> int @r => (| body()) { next(next(n)) }
         next(n: int) -> int @r => (| body()) { n + 1 }
         let n = _ in assert(twice(n) = n + «2¦1»)",
    );
}

#[test]
fn a_shared_cell_is_followed_through_a_call() {
    claims(
        "region Cell = (value: int) ref
         both(p: Cell, q: Cell) => (| body()) { p := *p + 1; q := *q + 1 }
         let a: Cell = mkref 0 in both(a, a); assert(*a = «2¦1»)",
    );
}

#[test]
fn the_body_is_still_checked() {
    claims("f(n: int) -> int @r => (| body()) { assert(«n = n¦n > 0»); n } f(1)");
}

#[test]
fn it_says_nothing_of_a_recursive_function() {
    for functions in [
        "f(n: int) -> int @r => (| body()) { if n <= 0 then 0 else f(n - 1) }",
        "f(n: int) -> int @r => (| body()) { if n <= 0 then 0 else g(n) }
         g(n: int) -> int @r => (| body()) { f(n - 1) }",
    ] {
        assert_eq!(refusal(&format!("{functions} f(0)"), false), None);
        let claim = format!("{functions} assert(f(0) = 0)");
        assert_eq!(refusal(&claim, false), Some(("T-Assert", Assertion)));
    }
}
