//! Tuples, null, recursive types, arrays and proved aliases, through annotated programs.

use super::{pair, pair_with};
use consort::unstable::checker::Premise::*;

const SORTED: &str = "type Sorted(lo) = (x: {v: int | v >= lo}, Sorted(x)) ref 1";

#[test]
fn tuples() {
    pair("T-Call", Refinement, "f(t: (lo: int, hi: {v: int | v > lo})) { 0 } let x = _ in f((x, x + «1¦0»))");
    pair(
        "T-Assert",
        Assertion,
        "f(p: (a: int, b: int | a < b) ref 1) { let (x, y) = *p in assert(«x < y¦y < x») } 0",
    );
    pair("T-Sub", Refinement, "let (a, b): (lo: int, {v: int | v > lo}) = (1, «2¦1») in a");
    pair("T-Tuple", Ownership, "let p = mkref 0 in let t: (int ref 1/2, int ref «1/2¦1») = (p, p) in 0");
    pair(
        "T-Unpack",
        Ownership,
        "f(t: (int ref 1/2, int)) => (t: (int ref 0, int)) { let (p, n): (int ref «1/2¦1», int) = t in 0 } 0",
    );
}

#[test]
fn one_cell_twice_in_a_tuple() {
    let start = "let p = mkref 0 in let t = (p, p) in alias(t.0 = t.1)";
    pair("T-Alias", Ownership, &format!("{start} => (t: (int ref 1/2, int ref «1/2¦1»))"));
}

#[test]
fn null_has_any_type_and_proves_nothing() {
    pair("T-Call", Refinement, "f(p: {v: int | false} ref 1) { 0 } f(«null¦mkref 0»)");
    pair(
        "T-Assert",
        Assertion,
        "f(p: {v: int | false} ref 1) { ifnull p then assert(«true¦false») else fail } f(null)",
    );
    pair("T-Call", Refinement, "f(p: {q: int ref 1 | q != null}) { 0 } f(«mkref 0¦null»)");
    pair("T-Sub", Refinement, "type T = {p: (int, T) ref 1 | «true¦p != null»} let t: T = null in 0");
}

#[test]
fn only_the_constant_null_gains_ownership() {
    pair(
        "T-Call",
        Ownership,
        "g(p: int ref 1) { 0 } f(p: int ref 0) { ifnull p then «g(p) else 0¦0 else g(p)» } 0",
    );
}

#[test]
fn check_null() {
    pair_with(true, "T-Deref", NotNull, "f(p: int ref 1) { ifnull p then «0 else *p¦*p else 0» } 0");
    pair_with(true, "T-Assign", NotNull, "let p = «mkref 0¦null» in p := 1");
    pair_with(
        true,
        "T-AliasPtr",
        NotNull,
        "let b = «mkref mkref 0¦null» in let c = mkref 0 in alias(c = *b)",
    );
    let inner = "{q: int ref 0 ref 0 | q != null} ref 1¦int ref 0 ref 0 ref 0";
    let through = format!("f(b: {{p: «{inner}» | p != null}}, c: int ref 0) {{ alias(c = **b) }} 0");
    pair_with(true, "T-AliasPtr", NotNull, &through);
}

#[test]
fn s_rec_looks_past_the_head() {
    pair(
        "T-Call",
        Refinement,
        &format!("{SORTED} f(l: Sorted(0)) {{ 0 }} f(mkref (1, mkref (2, mkref («3¦1», null))))"),
    );
    pair("T-Exit", Refinement, &format!("{SORTED} f(l: Sorted(5)) => (l: Sorted(«4¦6»)) {{ 0 }} 0"));
    let above = "type Above(lo) = ({v: int | v >= lo}, Above(lo)) ref 1";
    pair(
        "T-Exit",
        Refinement,
        &format!("{SORTED} {above} f(l: Above(0)) => (l: «Above(-1)¦Sorted(0)») {{ 0 }} 0"),
    );
    pair(
        "T-Exit",
        Ownership,
        &format!("{SORTED} f(l: (int, Sorted[«1¦1/2»](0)) ref 1) => (l: (int, Sorted(0)) ref 1) {{ 0 }} 0"),
    );
}

#[test]
fn a_type_can_count_its_cells() {
    let list = "type List(n) = {p: (int, List(n - 1)) ref 1 | (p = null) = (n = 0)}";
    pair("T-Call", Refinement, &format!("{list} f(l: List(2)) {{ 0 }} f(mkref (1, «mkref (2, null)¦null»))"));
    pair(
        "T-Exit",
        Refinement,
        &format!(
            "{list} f(l: List(n), n: int, m: {{v: int | v «>= n && v <= n¦>= n»}}) => (l: List(m)) {{ 0 }} 0"
        ),
    );
}

#[test]
fn unfolding_makes_no_ownership() {
    let walk = "f(l: Sorted[«1¦1/2»](0)) => (l: Sorted[0](0)) { let (_, rest) = *l in rest := (0, null) } 0";
    pair("T-Assign", Writable, &format!("{SORTED} {walk}"));
    let twice =
        "f(l: Sorted(0)) => (l: Sorted[0](0)) { let (_, a) = *l in let (_, b) = *l in «a¦b» := (0, null) } 0";
    pair("T-Assign", Writable, &format!("{SORTED} {twice}"));
}

#[test]
fn a_definition_may_scale_its_ownership() {
    let types = "type Half = (int, Half) ref 1/2 type Whole = (int, Whole) ref 1";
    pair(
        "T-Exit",
        Ownership,
        &format!("{types} f(a: Half, b: Half) => (b: «Half¦Whole») {{ alias(a = b) }} 0"),
    );
    pair(
        "T-Call",
        Ownership,
        &format!("{types} g(a: Half) {{ 0 }} f(a: Whole[«1¦1/3»]) {{ g(a); g(a); g(a) }} 0"),
    );
}

#[test]
fn unfolding_is_bounded() {
    let walk = |cells: usize| "let (_, l) = *l in ".repeat(cells);
    let squares = "type L(n) = ({v: int | v >= n}, L(n * n)) ref 1";
    pair(
        "T-Deref",
        Terminates,
        &format!("{squares} f(l: L(n), n: int) => (l: L[0](0)) {{ «{}¦{}» 0 }} 0", walk(3), walk(30)),
    );
}

#[test]
fn every_rule_that_unfolds_is_bounded() {
    let squares = "type A(n) = (int, A(n * n)) ref 1";
    let nested = |open: &str, end: &str, close: &str| {
        format!(
            "«{}»",
            [3, 40].map(|cells| [&open.repeat(cells), end, &close.repeat(cells)].concat()).join("¦")
        )
    };
    let (value, cells) = (nested("mkref (1, ", "null", ")"), nested("(int, ", "A[0](0)", ") ref 0"));
    pair("T-Sub", Terminates, &format!("{squares} let n = _ in let l: A(n) = {value} in 0"));
    pair("T-Sub", Terminates, &format!("{squares} let l: A(3) = {value} in 0"));
    pair("T-Call", Terminates, &format!("{squares} f(l: A(n), n: int) {{ 0 }} f({value}, _)"));
    pair("T-Exit", Terminates, &format!("{squares} f(l: A(n), n: int) => (l: {cells}) {{ 0 }} 0"));

    // No two of these meet twice, so S-Rec generalises nothing.
    let ring = |name: &str, length: usize| -> String {
        (0..length)
            .map(|at| format!("type {name}{at}(n) = (int, {name}{}(n * n)) ref 1 ", (at + 1) % length))
            .collect()
    };
    let [short, long] = [3, 40].map(|length| ring("A", length) + &ring("B", length));
    pair("T-Exit", Terminates, &format!("«{short}¦{long}» f(l: A0(n), n: int) => (l: B0(n)) {{ 0 }} 0"));
}

#[test]
fn the_main_body_proves_a_definition_for_every_context() {
    let sited = "type Sited = ({v: int | ctx(1) ==> v >= 3}, Sited) ref 1";
    pair("T-Sub", Refinement, &format!("{sited} let l: Sited = mkref («3¦2», null) in 0"));
    let read = "let l: Other = mkref (3, null) in assert((*l).0 >= 3)";
    pair(
        "T-Assert",
        Assertion,
        &format!("type Other = ({{v: int | «¦!ctx(1) ==>» v >= 3}}, Other) ref 1 {read}"),
    );
}

#[test]
fn a_named_type_says_nothing_where_it_owns_nothing() {
    let cells = "type Ones[r, s] = ({v: int | v = 1} ref s, Ones[r, s]) ref r";
    let read = "f(l: Ones[1, «1/2¦0»]) => (l: Ones[0, 0]) { let (c, _) = *l in assert(*c = 1) } 0";
    pair("T-Assert", Assertion, &format!("{cells} {read}"));
}

#[test]
fn definitions_are_well_formed() {
    pair("T-Prog", Definition, "type T = (int, T[«1¦1/2»]) ref 1 0");
    pair("T-Prog", Definition, "type T[r, s] = (int ref «s¦1», T[r, s]) ref r 0");
    pair("T-Prog", Unowned, "type T = («int¦{v: int | v = 0}» ref 0, T) ref 1 0");
    pair("T-Prog", Range, "type T = (int, T) ref 1 f(l: T[«1¦2»]) { 0 } 0");
}

#[test]
fn arrays() {
    pair("T-MkArray", Length, "mkarray (_ : ~ >= «0¦-1»)");
    for index in ["«2¦3»", "«0¦-1»"] {
        pair("T-Index", InBounds, &format!("let a = mkarray 3 in a[{index}]"));
        pair("T-Update", InBounds, &format!("let a = mkarray 3 in a[{index}] <- 1"));
    }
    pair("T-Update", Writable, "let a = mkarray 3 in let b: int array «0¦1/2» = a in a[0] <- 1");
    pair("T-Assert", Assertion, "let a = mkarray 3 in a[1] <- 7; assert(a[0] = 0 && a[1] = «7¦0»)");
    pair("T-Assert", Assertion, "f(a: {b: int array «1/2¦0» | b.length > 0}) { assert(a[0] = a[0]) } 0");
    pair("T-Assert", Assertion, "assert((mkarray 3).length = «3¦4»)");
}

#[test]
fn s_array() {
    pair("T-Call", Elements, "f(a: {v: int | v = i} array(i) 1) { 0 } f(mkarray «1¦2»)");
    pair(
        "T-Call",
        Ownership,
        "f(a: int array «1/2¦1») { 0 } let a = mkarray 1 in let b: int array 1/2 = a in f(a)",
    );
    pair("T-Prog", Unowned, "f(a: {v: int | v = 0} array «1¦0») { 0 } 0");
}

#[test]
fn an_empty_array_proves_nothing() {
    pair(
        "T-Assert",
        Assertion,
        "f(a: {v: int | false} array 1) { assert(«a.length >= 0¦false») } f(mkarray 0)",
    );
}

#[test]
fn t_same() {
    pair("T-Same", Identity, "let x = mkref 0 in let y = «x¦mkref 0» in @same(y = x); x := 1");
    pair(
        "T-Same",
        Ownership,
        "let x = mkref 0 in let y = x in @same(x = y) => (x: int ref 1/2, y: int ref «1/2¦1»)",
    );
    pair(
        "T-Same",
        Identity,
        "f(p: int ref 1/2, q: int ref 1/2) => (p: int ref 0) { «alias¦@same»(p = q) } 0",
    );
}

#[test]
fn a_cell_that_may_have_been_overwritten_recovers_nothing() {
    let start = "let b = mkref mkref 0 in let c = *b in";
    pair("T-Same", Identity, &format!("{start} «c := 1¦b := mkref 5»; @same(c = *b)"));
    pair("T-Same", Identity, &format!("{start} let d: _ ref «1/2¦1» = b in @same(c = *b)"));
    pair("T-Same", Identity, &format!("f(b: int ref 0 ref «1/2¦1») {{ 0 }} {start} f(b); @same(c = *b)"));
    pair("T-Same", Identity, &format!("{start} if _ then «c := 1¦b := mkref 5» else (); @same(c = *b)"));
}

#[test]
fn nothing_is_recovered_from_under_null() {
    let start = "let c = mkref 0 in let b = if _ then null else mkref c in";
    pair("T-Same", NotNull, &format!("{start} «ifnull b then () else¦» {{ @same(*b = c) }}"));
}

#[test]
fn only_a_definition_that_queries_the_context_depends_on_it() {
    let sited = "type Sited = ({v: int | ctx(1) ==> v >= 3}, Sited) ref 1";
    let join = "keep(l: Sorted[1](0)) => (l: Sorted[1](0)) { 0 }
        f(l: Sorted[1](0)) => (l: Sorted[1](«0¦1»)) { if _ then keep(l) else keep(l); 0 } 0";
    pair("T-Exit", Refinement, &format!("{SORTED} {sited} {join}"));
    let through = "type Boxed = Sited ref 1 g(b: Boxed[1]) { 0 } g:1(mkref mkref («3¦2», null))";
    pair("T-Call", Refinement, &format!("{sited} {through}"));
}

#[test]
fn a_row_of_joins_keeps_what_is_known_of_an_array() {
    let joins = "if _ then a[i] <- a[0] else a[1] <- a[i];".repeat(25);
    let text = format!("let a = mkarray 8 in let i = (_ : ~ >= 0 && ~ < 8) in {joins} assert(a[i] = 0)");
    assert_eq!(super::refusal(&text, false), None);
}

#[test]
fn every_case_of_a_large_table_counts() {
    for (odd, relation) in [(0, "= «¦1 + »"), (77, "«=¦<=» "), (149, "«=¦>=» ")] {
        let case = |x: u32| format!("(x = {x} && v {}{})", if x == odd { relation } else { "= " }, x * x);
        let table = (0..150).map(case).collect::<Vec<_>>().join(" || ");
        let text = format!("f(x: int, y: {{v: int | {table}}}) {{ assert(y = x * x) }} 0");
        pair("T-Assert", Assertion, &text);
    }
}

#[test]
fn every_case_of_a_table_is_proved() {
    for (wrong, relation) in [(0, "="), (31, "="), (59, "="), (0, ">="), (31, ">=")] {
        let row = |n: i64| {
            let error = if n == wrong { " - «0¦1»" } else { "" };
            format!("x = {} && y = {} && z {relation} {}{error}", n - 30, n % 7, (n - 30) * (n % 7))
        };
        let table = Vec::from_iter((0..60).map(row)).join(" || ");
        pair(
            "T-Assert",
            Assertion,
            &format!("f(x: int, y: int, z: int | {table}) {{ assert(z >= x * y) }} 0"),
        );
    }
}
