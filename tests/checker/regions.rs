//! Shared regions, comparisons of pointers and `forall`, through annotated programs.

use super::{pair, pair_with};
use consort::unstable::checker::Premise::*;

fn cells(text: &str) -> String {
    format!("region Node(count) = (value: int, next: Node) ref\n{text}")
}

fn arrays(text: &str) -> String {
    format!("region Row = (item: int) array(size)\nregion Grid = (row: Row) array(height)\n{text}")
}

#[test]
fn a_new_cell_is_no_other() {
    pair("T-Assert", Assertion, &cells("f(p: Node) { let q: Node = mkref (1, p) in assert(p «!=¦=» q) } 0"));
    pair(
        "T-Assert",
        Assertion,
        &cells("f(p: Node) { let q: Node = mkref (1, p) in assert((*p).1 «!=¦=» q) } 0"),
    );
    pair(
        "T-Exit",
        Fact,
        &cells("f(p: Node) => (| count = count^ + «1¦0») { let q: Node = mkref (1, p) in 0 } 0"),
    );
}

#[test]
fn a_later_cell_may_point_at_any_earlier_one() {
    let made = "let p: Node = mkref (1, null) in let q: Node = mkref (2, p) in";
    pair("T-Assert", Assertion, &cells(&format!("{made} assert(«(*q).1 = p¦false»)")));
}

#[test]
fn a_write_reaches_every_alias_and_no_other_cell() {
    let body = "{ p := (1, null); q := (2, null); assert((*p).0 = 1) } 0";
    pair("T-Assert", Assertion, &cells(&format!("f(p: Node, q: Node | «p != q¦true») {body}")));
    pair(
        "T-Assert",
        Assertion,
        &arrays("f(a: Row, b: Row | size[a] > 1 && a = b) { a[0] <- 1; b[«1¦0»] <- 2; assert(a[0] = 1) } 0"),
    );
}

#[test]
fn a_call_forgets_what_its_type_does_not_keep() {
    pair(
        "T-Assert",
        Assertion,
        &cells(
            "f(p: Node) => (| «forall k: k != p ==> value[k] = value^[k]¦true») { p := (2, null) }
             let p: Node = mkref (1, null) in let q: Node = mkref (1, null) in f(p); assert((*q).0 = 1)",
        ),
    );
    pair(
        "T-Exit",
        Fact,
        &cells("f(p: Node) => (| forall k: «k != p¦true» ==> value[k] = value^[k]) { p := (2, p) } 0"),
    );
    pair(
        "T-Exit",
        Fact,
        &cells("f(p: Node) => (| value[p] = 2) { «p := (2, p);¦» if _ then return 0; p := (2, p) } 0"),
    );
}

#[test]
fn a_join_keeps_the_table_of_each_arm() {
    let start = "let p: Node = mkref (1, null) in let c = _ in if c then p := (2, null);";
    pair("T-Assert", Assertion, &cells(&format!("{start} assert(«c = 0¦true» ==> (*p).0 = 2)")));
}

#[test]
fn shared_arrays_have_bounds() {
    pair("T-New", Length, &arrays("let a: Row = mkarray «0¦-1» in 0"));
    pair("T-Read", InBounds, &arrays("let a: Row = mkarray 2 in a[«1¦2»]"));
    pair("T-Write", InBounds, &arrays("let a: Row = mkarray 2 in a[«0¦-1»] <- 1"));
    pair("T-Assert", Assertion, &arrays("let a: Row = mkarray 2 in assert(a[1] = 0 && a.length = «2¦1»)"));
}

#[test]
fn one_row_many_times() {
    pair(
        "T-Assert",
        Assertion,
        &arrays(
            "let a: Row = mkarray 1 in
             let m: Grid = mkarray 2 of @invariant(
               count: int @n ref 1 | n >= 0 && (forall k: 0 <= k && k < n ==> row[made][k] = a)
             ) a in
             m[0][0] <- 5; assert(m[1][0] = «5¦0»)",
        ),
    );
}

#[test]
fn shared_null() {
    let function = |body: &str| cells(&format!("f(p: Node, q: Node | «p != null¦true») {{ {body} }} 0"));
    pair_with(true, "T-Read", NotNull, &function("*p"));
    pair_with(true, "T-Write", NotNull, &function("p := (1, q)"));
    pair_with(true, "T-Equate", NotNull, &function("alias(q = (*p).1)"));
    pair("T-Assert", Assertion, &cells("f(p: Node) { «*p;¦» assert(p != null) } 0"));
}

#[test]
fn an_alias_of_shared_pointers_is_an_equation() {
    pair("T-Assert", Assertion, &cells("f(p: Node, q: Node) { «alias(q = (*p).1);¦» assert((*p).1 = q) } 0"));
}

#[test]
fn an_owned_cell_holds_a_shared_pointer() {
    pair(
        "T-Assert",
        Assertion,
        &cells("f(b: Node ref «1/2¦0») { let p = *b in let q = *b in assert(p = q) } 0"),
    );
}

#[test]
fn owned_pointers_differ_if_they_own_too_much() {
    let body = "{ assert(p != q) } 0";
    pair("T-Assert", Assertion, &format!("f(p: int ref «2/3¦1/2», q: int ref 1/2 | p != null) {body}"));
    pair("T-Assert", Assertion, &format!("f(p: int ref 1, q: int ref 1 | «p != null¦true») {body}"));
    pair("T-Assert", Assertion, &format!("f(p: int array 1, q: int array «1/9¦0») {body}"));
    pair("T-Assert", Assertion, "f(p: int ref 0, q: int ref 0) { let r = «p¦q» in assert(r = p) } 0");
}

#[test]
fn each_variable_of_a_denied_forall_has_its_own_counterexample() {
    let claim =
        |claim: &str| arrays(&format!("f(a: Row | forall k: item[a][k] = k) {{ () => (| {claim}) }} 0"));
    pair("T-Sub", Fact, &claim("forall k, l: «k <= l¦true» ==> item[a][k] <= item[a][l]"));
    pair(
        "T-Sub",
        Fact,
        &claim(
            "«forall k: item[a][k] > 0 || item[a][k] <= 0¦(forall k: item[a][k] > 0) || (forall k: item[a][k] <= 0)»",
        ),
    );
    pair("T-Sub", Fact, &claim("!(forall k: item[a][k] «> item[a][0]¦= k»)"));
}

#[test]
fn an_instance_keeps_its_guard_and_captures_nothing() {
    pair(
        "T-Assert",
        Assertion,
        &arrays("f(a: Row | size[a] = 3 && (forall k: k < 2 ==> item[a][k] = 7)) { assert(a[«1¦2»] = 7) } 0"),
    );
    pair(
        "T-Call",
        Fact,
        &arrays(
            "f(a: Row, n: int | forall k: k = n ==> item[a][k] = 0) { 0 }
                 g(a: Row, k: int | item[a][k] = 0) { f(a, «k¦k + 1») } 0",
        ),
    );
}
