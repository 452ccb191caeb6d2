//! Measures, through annotated programs.

use super::{pair, refusal};
use consort::unstable::checker::Premise::{self, *};
use consort::unstable::syntax::{Source, compile};

const LIST: &str = "type List = (key: int, rest: List) ref 1
    measure length(l) -> {v: int | v >= 0} { ifnull l then 0 else 1 + length(rest) }
    measure sum(l) { ifnull l then 0 else key + sum(rest) }
    measure count(l, x) { ifnull l then 0 else count(rest, x) + (if key = x then 1 else 0) }";

const BOXES: &str = "type Box = (n: int) ref 1 measure held(b) { ifnull b then 0 else n }
    type Boxes[r, s] = (box: int ref s, rest: Boxes[r, s]) ref r
    measure length(l) { ifnull l then 0 else 1 + length(rest) }
    measure sum(l) { ifnull l then 0 else held(box) + sum(rest) }";

#[track_caller]
fn with_list(rule: &str, premise: Premise, text: &str) {
    pair(rule, premise, &format!("{LIST} {text}"));
}

#[test]
fn a_measure_follows_its_equations() {
    with_list("T-Sub", Refinement, "let l: List @(length = «0¦1») = null in 0");
    with_list(
        "T-Sub",
        Refinement,
        "let l: List @(length = 2, sum = «7¦8») = mkref (3, mkref (4, null)) in 0",
    );
    with_list(
        "T-Exit",
        Refinement,
        "push(l: List @(length: n)) -> List @(length = n + «1¦0») => (l: List[0]) { mkref (0, l) } 0",
    );
    with_list(
        "T-Assert",
        Assertion,
        "f(l: List @(length = n), n: int) { ifnull l then assert(n = 0) else let (_, _) = *l in assert(n > «0¦1») } 0",
    );
}

#[test]
fn a_write_leaves_no_old_reading() {
    let set =
        "set(l: List @(sum: s)) => (l: List @(sum = s + «1¦0»)) { let (k, r) = *l in l := (k + 1, r) } 0";
    with_list("T-Exit", Refinement, set);
    let second = "set(l: List @(sum: s)) => (l: List @(sum = s + «1¦0»)) {
        let (_, r) = *l in let (k, t) = *r in r := (k + 1, t); @same(r = (*l).1); 0 } 0";
    with_list("T-Exit", Refinement, second);
}

#[test]
fn a_reading_needs_part_of_every_cell() {
    with_list("T-Prog", Measurable, "f(l: List[«1/2¦0»] @(length: n)) { 0 } 0");
    with_list("T-Prog", Measurable, "f(l: (int, List[«1/4¦0»]) ref 1 @(length: n)) { 0 } 0");
    with_list("T-Prog", Unowned, "f(p: List @(length: n) ref «1¦0») { 0 } 0");
    pair("T-Prog", Measurable, &format!("{BOXES} f(l: Boxes[1, 0] @(«length¦sum»: n)) {{ 0 }} 0"));
    let far = "type Two[r, s] = (int, Two[s, r]) ref r f(l: Two[1, «1/2¦0»] @(length: n)) { 0 } 0";
    with_list("T-Prog", Measurable, far);
}

#[test]
fn a_caller_keeps_the_measures_that_it_keeps_cells_for() {
    let text = "touch(l: Boxes[1/2, 1]) { 0 }
        f(l: Boxes @(length: n, sum: s)) => (l: Boxes @(«length = n¦sum = s»)) { touch(l) } 0";
    pair("T-Exit", Refinement, &format!("{BOXES} {text}"));
    with_list("T-Exit", Refinement, "g(l: List[«1/2¦1»]) { 0 } f(l: List @(sum: s)) { g(l) } 0");
}

#[test]
fn both_parts_of_a_split_agree() {
    let text = "size(l: List[1/2] @(length: n)) -> {v: int | v = n} { ifnull l then 0 else 1 + size((*l).1) }
        f(l: List) => (l: List[0]) { let m: List[1/2] = l in assert(size(l) = size(m) + «0¦1») } 0";
    with_list("T-Assert", Assertion, text);
}

#[test]
fn readings_agree_only_where_their_arguments_do() {
    with_list(
        "T-Assert",
        Assertion,
        "f(l: List @(count(x) = a, count(y) = b), x: int, y: int, a: int, b: int) { if x «=¦<=» y then assert(a = b) } 0",
    );
    with_list("T-Exit", Refinement, "f(l: List @(count(0): c)) => (l: List @(count(«0¦1») = c)) { 0 } 0");
}

#[test]
fn a_ghost_parameter_stands_for_what_the_caller_asks_about() {
    let text = "push(l: List @(count(k): c), x: int) @k -> List @(count(k) = c + (if «k = x¦true» then 1 else 0)) => (l: List[0]) { mkref (x, l) }
        twice(l: List @(count(j): c)) @j -> List @(count(j): d) => (l: List[0] | j = 1 ==> d = c + 2) { push(push(l, 1), 1) }
        some(l: List @(count(x): c), x: int | c > 0) { 0 }
        let one = 1 in some(twice(null), one)";
    with_list("T-Exit", Refinement, text);
}

#[test]
fn a_join_keeps_the_measure_of_each_arm() {
    let text = "f(l: List @(length: n), c: int) -> List @(length = (if c = 0 then n else n + «1¦2»)) => (l: List[0]) {
        let m: List = if c then l else mkref (0, l) in m } 0";
    with_list("T-Exit", Refinement, text);
}

#[test]
fn beneath_null_a_reading_says_nothing() {
    with_list("T-Assert", Assertion, "f(p: List @(length = n) ref 1, n: int) { «*p¦0»; assert(n >= 0) } 0");
}

#[test]
fn a_fact_is_proved_by_induction() {
    let with = |fact| {
        format!(
            "type L = (k: int, r: L) ref 1 measure m(l) -> {{v: int | {fact}}} {{ ifnull l then 0 else m(r) + 2 }} 0"
        )
    };
    pair("T-Prog", Induction, &with("v «>=¦>» 0"));
    pair("T-Prog", Induction, &with("v % «2¦4» = 0"));
    pair("T-Prog", Induction, &with("l != null ==> v >= «2¦3»"));
}

#[test]
fn a_measure_does_not_depend_on_the_context() {
    pair(
        "T-Prog",
        Measure,
        "type L = (k: int, r: L) ref 1 measure m(l) { ifnull l then 0 else «k¦ctx(1)» } 0",
    );
}

#[test]
fn no_cycle_has_a_measure() {
    let knot = "let l = mkref (0, null) in l := (0, (l : List[0])); 0 => (l: «_¦_ @(length: n)»)";
    with_list("T-Sub", Measurable, knot);
}

#[test]
fn questions_that_double_at_each_cell_are_given_up() {
    let text = format!(
        "type L = (int, r: L) ref 1 measure m(l, x) {{ ifnull l then x else m(r, 2 * x) + m(r, 2 * x + 1) }}
        let l: L @(m(1): n) = {}null{} in 0",
        "mkref (0, ".repeat(30),
        ")".repeat(30)
    );
    assert_eq!(refusal(&text, false), Some(("T-Measure", Terminates)));
}

#[test]
fn a_miswritten_measure_is_explained() {
    let cases = [
        ("measure m() { 0 } 0", "first parameter is the structure"),
        ("measure m(l) { 0 } 0", "one term for null, and one for a cell"),
        ("measure m(l) { ifnull l then key else 0 } 0", "`key` is not in scope"),
        ("measure m(l) { ifnull l then 0 else m(l) } 0", "applied to a label of the cell"),
        ("measure m(l) { ifnull l then 0 else m(key) } 0", "expected"),
        ("measure m(l) { ifnull l then 0 else f(key) } f(x) { x } 0", "cannot call a function"),
        ("measure sum(l) { ifnull l then 0 else 1 } 0", "defined twice"),
        ("f(l: List @(lenght: n)) { 0 } 0", "there is no measure `lenght`"),
        ("f(l: List @(count: n)) { 0 } 0", "takes 1 argument besides the structure"),
        ("f(l: List @(length)) { 0 } 0", "`:` and a ghost"),
        ("f(l: List | length(l) > 0) { 0 } 0", "cannot be applied here"),
        ("f(x: int @(length: n)) { 0 } 0", "expected"),
        ("type T = (int, List @(length = 1)) ref 1 0", "cannot read a measure"),
    ];
    for (text, message) in cases {
        let error = compile(&Source::new("test", &format!("{LIST} {text}"))).expect_err(text);
        assert!(error.message.contains(message), "{text}: {}", error.message);
    }
    assert_eq!(refusal("type T = int ref 1 measure(x: int) { x } measure(0)", false), None);
}
