//! Invariants with polynomials, and with calls of the program's own functions.

use super::{patient, proved, refuted};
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
