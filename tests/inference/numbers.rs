//! Invariants with polynomials, and with calls of the program's own functions.

use super::{decided, patient, proved, refuted};
use consort::unstable::verification::{Options, Strategies};

#[test]
fn sums_and_products() {
    for text in [
        "odds(n) { if n = 0 then 0 else 2 * n - 1 + odds(n - 1) } let n = (_ : ~ >= 0) in assert(odds(n) = n * n)",
        "go(n, i, x, y, z) { if i < n then go(n, i + 1, x + y, y + z, z + 6) else x }
         let n = (_ : ~ >= 0) in assert(go(n, 0, 0, 1, 6) = n * n * n)",
        "let a = _ in let b = (_ : ~ >= 0) in let i = mkref 0 in let s = mkref 0 in
         while *i < b do { s := *s + a; i := *i + 1 }; assert(*s = a * b)",
    ] {
        proved(text, &patient());
    }
}

#[test]
fn quotients_and_roots() {
    for text in [
        "divide(r, b, q) { if r < b then (q, r) else divide(r - b, b, q + 1) }
         let a = (_ : ~ >= 0) in let b = (_ : ~ > 0) in let (q, r) = divide(a, b, 0) in
         assert(a = q * b + r && 0 <= r && r < b)",
        "let n = (_ : ~ >= 0) in let r = mkref 0 in let s = mkref 1 in let t = mkref 1 in
         while *s <= n do { r := *r + 1; t := *t + 2; s := *s + *t };
         assert(*r * *r <= n && n < (*r + 1) * (*r + 1))",
    ] {
        proved(text, &patient());
    }
}

#[test]
fn one_function_specifies_another() {
    let text = "fact(n) { if n <= 0 then 1 else n * fact(n - 1) }
        go(n, acc) { if n <= 0 then acc else go(n - 1, acc * n) }
        let n = (_ : ~ >= 0) in assert(go(n, 1) = fact(n))";
    assert!(proved(text, &patient()).matches("fact(n)").count() > 2);
}

#[test]
fn a_function_at_or_beyond_a_constant() {
    let strategies = Strategies { guess: true, spacer: false, search: false, table: false };
    let pell = "pell(n) { if n < 2 then (if n = 1 then 1 else 0) else 2 * pell(n - 1) + pell(n - 2) }";
    for claim in ["assert(pell(30) = 107578520350)", "let n = _ in assert(n < 12 || pell(n) >= 13860)"] {
        proved(&format!("{pell} {claim}"), &Options { strategies, ..patient() });
    }
}

#[test]
fn what_holds_of_small_inputs_is_no_proof() {
    let text = "odds(n) { if n = 0 then 0 else 2 * n - 1 + odds(n - 1) + (if n = 200 then 1 else 0) }
        let n = (_ : ~ >= 0) in assert(odds(n) = n * n)";
    refuted(text, &patient());
}

#[test]
fn a_function_bounds_a_variable() {
    decided(
        "halvings(n) { if n <= 1 then 0 else 1 + halvings(n / 2) }
         doubled(k) { if k <= 0 then 1 else 2 * doubled(k - 1) }
         let n = (_ : ~ > 0) in assert(doubled(halvings(n)) «<=¦<» n)",
    );
}

#[test]
fn a_remainder_that_is_kept() {
    decided(
        "digits(n) { if n = 0 then 0 else n % 10 + digits(n / 10) }
         let n = (_ : ~ >= 0) in assert((n - digits(n)) % «9¦6» = 0)",
    );
    decided(
        "turn(dial, n) { if n > 0 then { dial := *dial + 1; if *dial = «50¦51» then dial := 0; turn(dial, n - 1) } }
         let dial = mkref 0 in let n = (_ : ~ >= 0) in turn(dial, n); assert(*dial = n % 50)",
    );
}

#[test]
fn a_measure_against_a_polynomial_or_a_function() {
    decided(
        "down(n) { if n = 0 then null else mkref (n, down(n - 1)) }
         sum(list) { ifnull list then 0 else { let (head, tail) = *list in head + sum(tail) } }
         let n = (_ : ~ >= 0) in assert(2 * sum(down(n)) = n * (n «+¦-» 1))",
    );
    decided(
        "full(d) { if d = 0 then null else mkref (full(d - 1), full(d - 1)) }
         size(tree) { ifnull tree then 0 else { let (left, right) = *tree in 1 + size(left) + size(right) } }
         doubled(k) { if k <= 0 then 1 else 2 * doubled(k - 1) }
         let d = (_ : ~ >= 0) in assert(size(full(d)) = doubled(d)« - 1¦»)",
    );
}
