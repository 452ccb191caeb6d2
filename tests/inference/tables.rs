//! Proofs that list a program's calls.

use super::{patient, proved, verification};
use consort::unstable::verification::{Options, Strategies, Verdict};

fn by_table() -> Options {
    Options { strategies: Strategies { guess: false, spacer: false, search: true, table: true }, ..patient() }
}

const POWER: &str = "power(b, e) { if e = 0 then 1 else b * power(b, e - 1) }";

#[test]
fn a_closed_computation() {
    let text = "steps(n) { if n = 1 then 0 else 1 + steps(if n % 2 = 0 then n / 2 else 3 * n + 1) }
        assert(steps(7) = 16)";
    assert!(proved(text, &by_table()).contains("n = 52"));
}

#[test]
fn inputs_with_few_values() {
    proved(&format!("{POWER} let b = (_ : ~ > 0 && ~ < 23) in assert(power(b, 22) % 23 = 1)"), &by_table());
    proved(&format!("{POWER} assert(power((_ : ~ = 2 || ~ = 900), 2) % 4 = 0)"), &by_table());
}

#[test]
fn inputs_that_only_the_paths_bound() {
    proved(
        &format!("{POWER} let n = _ in if n > 20 && n < 26 then assert(power(n, 2) < 700) else 0"),
        &by_table(),
    );
}

#[test]
fn a_value_without_bounds_that_no_check_needs() {
    let text = "f(n, x) { if n = 0 then 1 else n * f(n - 1, x + 1) } assert(f(5, _) = 120)";
    proved(text, &by_table());
}

#[test]
fn cells_arrays_and_lists() {
    for text in [
        "go(p, k) { if k > 0 then { p := *p * *p % 101; go(p, k - 1) } else 0 }
         let p = mkref 3 in go(p, 4); assert(*p = 16)",
        "swap(a) { let t = a[0] in a[0] <- a[1]; a[1] <- t }
         let a = mkarray 2 in a[0] <- 7; swap(a); assert(a[1] = 7); swap(a); assert(a[0] = 7)",
        "squares(n) { if n = 0 then null else mkref (n * n, squares(n - 1)) }
         sum(l) { ifnull l then 0 else { let (h, t) = *l in h + sum(t) } }
         assert(sum(squares(4)) = 30)",
    ] {
        proved(text, &by_table());
    }
}

#[test]
fn a_loop() {
    let text = "let (x, k) = (mkref 3, mkref 0) in while *k < 4 do { x := *x * *x % 101; k := *k + 1 }; assert(*x = 16)";
    proved(text, &by_table());
}

#[test]
fn a_table_of_a_faulty_program_is_no_proof() {
    let options = Options { strategies: Strategies { search: false, ..by_table().strategies }, ..by_table() };
    for last in ["assert(power(b, 8) % 9 = 1)", "assert(power(b, 3) != 343)"] {
        let text = format!("{POWER} let b = (_ : ~ > 0 && ~ < 9) in {last}");
        assert!(matches!(verification(&text, &options).verdict, Verdict::Unknown), "{text}");
    }
}

#[test]
fn the_kernel_finds_one_wrong_row_among_many() {
    let check = |wrong: i64| {
        let row =
            |b: i64, e| format!("(e = {e} && r = {})", b.pow(e) + i64::from(b * 100 + i64::from(e) == wrong));
        let rows = |b| format!("(b = {b} && ({}))", Vec::from_iter((0..12).map(|e| row(b, e))).join(" || "));
        let text = format!(
            "power(b: int, e: int | b >= 2 && b < 14 && e >= 0 && e < 12) -> int @r => (| {})
             {{ if e = 0 then 1 else b * power(b, e - 1) }} 0",
            Vec::from_iter((2..14).map(rows)).join(" || ")
        );
        consort::Program::parse("test", &text).unwrap().check(&Default::default()).outcome()
    };
    assert_eq!(check(0), consort::Outcome::WellTyped);
    for wrong in [200, 705, 1311] {
        assert_ne!(check(wrong), consort::Outcome::WellTyped, "{wrong}");
    }
}

#[test]
fn too_many_calls_are_said_to_be() {
    let text = "f(n, x) { if n = 0 then x else f(n - 1, x * x % 1000003) } assert(f(6000, 2) != 0)";
    let verification = verification(text, &by_table());
    assert!(matches!(verification.verdict, Verdict::Unknown) && verification.is_too_large);
}
