//! Verdicts, one feature at a time.

use super::{patient, proved, refuted, verification};
use consort::Outcome;
use consort::unstable::inference::Obstacle;
use consort::unstable::verification::{Options, Strategies, Verdict};

const POSITIVES: &str = "make() { if _ then null else mkref ((_ : ~ > 0), make()) }
    all(l) { ifnull l then () else let (v, rest) = *l in { assert(v > 0); all(rest) } }";

fn all_proved(texts: &[&str]) {
    texts.iter().for_each(|text| _ = proved(text, &patient()));
}

fn obstacle(text: &str, options: Options) -> Obstacle {
    match verification(
        text,
        &Options { strategies: Strategies { search: false, table: false, ..options.strategies }, ..options },
    )
    .verdict
    {
        Verdict::Untypable(obstacle) => obstacle,
        other => panic!("{other:?}\n{text}"),
    }
}

#[test]
fn ghosts_relate_cells_to_their_past_and_to_each_other() {
    all_proved(&[
        "turn(p) { let (a, b) = *p in p := (b, a) } let x = _ in let p = mkref (x, x + 1) in turn(p); turn(p); let (a, b) = *p in assert(b = a + 1)",
        "both(p, q) { if _ then { p := *p + 2; q := *q + 5; both(p, q) } else () } let p = mkref 0 in let q = mkref 0 in both(p, q); assert(5 * *p = 2 * *q)",
        "sum(a, b) { *a + *b } let p = mkref 2 in assert(sum(p, p) = 4); p := 3; assert(sum(p, p) = 6)",
    ]);
}

#[test]
fn ownership_flows_back_without_alias() {
    all_proved(&[
        "let x = mkref 0 in let y = x in if _ then x := 1 else y := 2; assert(*x > 0); x := *y + 1; assert(*y > 1)",
        "set(p, n) { p := n } let x = mkref 0 in let y = x in set(x, 1); assert(*y = 1); set(y, 2); assert(*x = 2)",
        "peek(b) { let c = *b in *c } let b = mkref mkref 1 in let c = *b in c := 2; assert(peek(b) = 2); c := 3; assert(peek(b) = 3)",
        "f(b) { let c = *b in c := *c + 1; if *c > 5 then return *c else (); c := *c + 1; 0 } let b = mkref mkref 0 in f(b); assert(**b = 2)",
        "let a = mkref 0 in let t = (a, a) in let (x, y) = t in x := 1; assert(*y = 1); y := 2; assert(*a = 2)",
        "let b = mkref mkarray 3 in (*b)[0] <- 4; let a = *b in a[2] <- 7; assert((*b)[2] = 7 && a[0] = 4)",
        "let x = mkref 0 in let y = x in y := *x + 1; let x = 5 in assert(*y + x = 6)",
    ]);
}

#[test]
fn an_argument_without_a_name_returns_what_it_took() {
    let set = "set(t) { let (c, _) = t in c := 1 } put(b) { *b := 1 } bump(c) { c := *c + 1; 0 }";
    for rest in [
        "let b = mkref (mkref 0, 5) in set(*b); let (c, _) = *b in assert(*c = 1)",
        "let a = mkref 0 in set((a, 2)); assert(*a = 1)",
        "let a = mkref 0 in put(mkref a); assert(*a = 1)",
        "let b = mkref mkref 0 in *b := bump(*b) + 7; assert(**b = 7)",
    ] {
        proved(&format!("{set} {rest}"), &patient());
    }
}

#[test]
fn many_aliases_of_one_cell() {
    let copies: String = (1..=12).map(|i| format!("let x{i} = x{} in ", i - 1)).collect();
    let writes: String = (0..12)
        .map(|i| format!("if _ then x{i} := *x{} + 1 else x{} := *x{i} + 1;", i * 3 % 13, i * 5 % 13))
        .collect();
    proved(&format!("let x0 = mkref 0 in {copies} {writes} assert(*x0 = 12)"), &patient());
    all_proved(&[
        "let a = mkref 0 in let t = (mkref a, a) in let u = t in let c = *u.0 in let w = mkref t in assert(*c = 0); a := 1",
    ]);
}

#[test]
fn an_overwritten_cell_recovers_nothing() {
    let start = "replace(b) { b := mkref 5 } let b = mkref mkref 0 in let copy = b in let c = *b in";
    for write in ["b := mkref 5", "copy := mkref 5", "replace(b)"] {
        assert_eq!(
            refuted(&format!("{start} {write}; c := 1; assert(**b = 1)"), &patient()),
            Outcome::AssertFail
        );
        proved(&format!("{start} {write}; c := 1; assert(**b = 5 && *c = 1)"), &patient());
    }
}

#[test]
fn recursive_structures() {
    let with_lists = |rest: &str| _ = proved(&format!("{POSITIVES} {rest}"), &patient());
    with_lists(
        "turn(l, done) { ifnull l then done else let (v, rest) = *l in { l := (v, done); turn(rest, l) } } all(turn(make(), null))",
    );
    with_lists(
        "raise(l) { ifnull l then () else let (v, rest) = *l in { l := (v + 1, rest); raise(rest) } } let l = make() in raise(l); all(l); all(l)",
    );
    with_lists(
        "let l = if _ then make() else mkref (5, make()) in let h = mkref l in if _ then h := mkref (3, *h) else (); all(*h)",
    );
    with_lists(
        "rows() { if _ then null else mkref (make(), rows()) } each(t) { ifnull t then () else let (l, rest) = *t in { all(l); each(rest) } } each(rows())",
    );
    all_proved(&["cells() { if _ then null else mkref (mkref 0, cells()) }
        let l = cells() in let (_, r) = *l in let (b, _) = *r in b := 4; let (_, s) = *l in let (c, _) = *s in assert(*c = 4)"]);
    all_proved(&[
        "grow(d) { if d <= 0 then null else mkref (d, grow(d - 1), grow(d - 1)) }
        sum(t) { ifnull t then 0 else let (k, l, r) = *t in k + sum(l) + sum(r) } assert(sum(grow(_)) >= 0)",
    ]);
}

#[test]
fn arrays() {
    all_proved(&[
        "find(a, lo, hi, x) { if lo >= hi then -1 else let m = (lo + hi) / 2 in if a[m] = x then m else if a[m] < x then find(a, m + 1, hi, x) else find(a, lo, m, x) }
         let a = mkarray (_ : ~ >= 0) in assert(find(a, 0, a.length, _) < a.length)",
        "down(a, i) { if i >= 0 then { a[i] <- a.length - i; down(a, i - 1) } else () } let a = mkarray 1000 in down(a, 999); assert(a[10] = 990)",
    ]);
}

fn guessing() -> Options {
    Options {
        strategies: Strategies { guess: true, spacer: false, search: false, table: false },
        ..patient()
    }
}

#[test]
fn guessing_alone_divides_an_array_as_the_program_does() {
    // A loop's condition, its body and its next index; then the main body; then a true and a false claim.
    for (test, body, next, main, right, wrong) in [
        ("i >= 0", "a[i] <- 7 - i", "i - 1", "go(a, 2999)", "a[1234] = -1227", "a[1234] = 0"),
        ("i < 3000", "a[i] <- 1", "i + 2", "go(a, 0)", "a[700] = 1 && a[701] = 0", "a[701] = 1"),
        ("i < 900", "a[i] <- 9", "i + 1", "go(a, 100)", "a[99] = 0 && a[100] = 9 && a[900] = 0", "a[99] = 9"),
        (
            "i < 1500",
            "a[2 * i] <- 1; a[2 * i + 1] <- 5",
            "i + 1",
            "go(a, 0)",
            "a[80] + a[91] = 6",
            "a[80] = 5",
        ),
        (
            "i < 3000",
            "if i < 500 then a[i] <- 1 else a[i] <- 2",
            "i + 1",
            "go(a, 0)",
            "a[499] = 1 && a[500] = 2",
            "a[500] = 1",
        ),
    ] {
        let claiming = |claim: &str| {
            format!(
                "go(a, i) {{ if {test} then {{ {body}; go(a, {next}) }} else () }}
                 let a = mkarray 3000 in {main}; assert({claim})"
            )
        };
        proved(&claiming(right), &guessing());
        assert_eq!(refuted(&claiming(wrong), &patient()), Outcome::AssertFail);
    }
    proved(
        "first(a, i, x) { if i >= a.length then i else if a[i] = x then i else first(a, i + 1, x) }
         let a = mkarray (_ : ~ > 0) in a[(_ : ~ >= 0 /\\ ~ < 1)] <- _;
         let x = _ in let r = first(a, 0, x) in assert(a[(_ : ~ >= 0 /\\ ~ < r)] != x)",
        &guessing(),
    );
}

#[test]
fn guessing_alone_finds_long_counts_and_congruences() {
    let guessing = guessing();
    proved(
        "go(p, n) { if n = 0 then () else { if *p = 9 then p := 0 else p := *p + 1; go(p, n - 1) } } let p = mkref 0 in go(p, 1003); assert(*p = 3)",
        &guessing,
    );
    proved(
        "go(p, n) { if n = 0 then () else { p := *p - 1; go(p, n - 1) } } let p = mkref 20000 in go(p, 20000); assert(*p = 0)",
        &guessing,
    );
    proved(
        "go(p, n) { if n = 0 then () else { if _ then p := *p + 1 else p := *p + 2; go(p, n - 1) } } let p = mkref 0 in go(p, 5000); assert(*p <= 10000)",
        &guessing,
    );
    proved(
        "go(p, n) { if *p >= n then () else { p := *p + 7; go(p, n) } } let p = mkref 3 in go(p, _); assert(*p % 7 = 3)",
        &guessing,
    );
}

#[test]
fn spacer_alone_gives_certificates() {
    let spacer = Options {
        strategies: Strategies { guess: false, spacer: true, search: false, table: false },
        ..patient()
    };
    proved(
        "up(p, n) { if n <= 0 then () else { p := *p + 1; up(p, n - 1) } } let p = mkref 0 in up(p, _); assert(*p >= 0)",
        &spacer,
    );
    proved(&format!("{POSITIVES} all(make())"), &spacer);
}

#[test]
fn call_strings_grow_as_needed() {
    // The written ownership keeps the arrays out of a region, where no call string would be needed.
    let text = "get(a) { a[0] } via(a) { get(a) } let p: _ array 1 = mkarray 1 in let q = mkarray 1 in q[0] <- 2; assert(via(p) = 0); assert(via(q) = 2)";
    assert!(proved(text, &patient()).contains("ctx("));
    proved(text, &Options { depth: Some(2), ..patient() });
    assert!(matches!(obstacle(text, Options { depth: Some(1), ..patient() }), Obstacle::Refinement { .. }));
}

#[test]
fn written_annotations_are_kept_and_held_to() {
    assert!(
        proved("add(a: {v: int | v > 0}, b) { a + b } assert(add(1, 2) > 2)", &patient())
            .contains("a: {v: int | v > 0}")
    );
    all_proved(&["inc(x) { x + 1 } unused(y: {v: int | v > 0}) -> {v: int | v > 1} { inc(y) } 0"]);
    obstacle("three() -> {v: int | v > 0} { 3 } assert(three() = 3)", patient());
    obstacle("f(x: {v: int | v > 0}, y) { y } f(0, 0)", patient());
    obstacle("set(p: int ref 1/2) { p := 1 } set(mkref 0)", patient());
}

#[test]
fn long_runs_of_calls_and_branches() {
    let calls: String = (1..=100).map(|i| format!("inc(p); assert(*p = a + {i});")).collect();
    proved(&format!("inc(p) {{ p := *p + 1 }} let a = _ in let p = mkref a in {calls}"), &patient());
    let branches = "if _ then add(p, 1) else add(p, 2);".repeat(60);
    proved(
        &format!("add(p, k) {{ p := *p + k }} let p = mkref 0 in {branches} assert(*p >= 60)"),
        &patient(),
    );
}

#[test]
fn failures_that_chance_would_miss() {
    assert_eq!(
        refuted("let a = _ in let b = _ in if a = 987654 then assert(b != 3 * a) else ()", &patient()),
        Outcome::AssertFail
    );
    assert_eq!(
        refuted(
            "let a = mkarray 5000 in let i = (_ : ~ > 0) in a[i - 1] <- 1; 1 / (1 - a[4321])",
            &patient()
        )
        .status(),
        1
    );
    assert_eq!(
        refuted("go(i, n) { assert(i != 200); if i < n then go(i + 1, n) else () } go(0, _)", &patient()),
        Outcome::AssertFail
    );
    assert_eq!(refuted("10 / (_ - 77777)", &patient()), Outcome::DivisionByZero);
}

#[test]
fn failures_among_runs_that_never_end() {
    for text in [
        // Only one input in a great many stops a branch from growing.
        "grow() { if _ * 3 = 12963 then 1 else grow() + _ + grow() + grow() } assert(grow() != 5555)",
        // Each wrong guess spins without another input.
        "spin() { spin() } ask(n) { if _ + n != 900 * n then spin() } ask(1); ask(2); ask(3); ask(4); ask(5); fail",
        // Each wrong guess computes ever larger numbers.
        "grow(x) { grow(x * x + 2) } let (a, b) = (_, _) in if a + b != 7001 then grow(a); if a - b != 333 then grow(3); fail",
        // Each wrong guess forks for ever.
        "let n = mkref 0 in while *n < 6 do { if _ != 31 * *n + 17 then while true do if _ then n := 0; n := *n + 1 }; fail",
    ] {
        assert_eq!(refuted(text, &patient()), Outcome::AssertFail);
    }
}

#[test]
fn failures_in_loops_and_nested_arrays() {
    let rows = "let n = (_ : ~ > 0) in let m = mkarray n of mkarray n in let i = (_ : ~ >= 0 && ~ < n) in";
    let cells = "let a = mkarray 300 of (mkref 0, 1) in let (i, j) = (_, _) in";
    for (text, outcome) in [
        (format!("{rows} m[i][i] <- _ * 7; assert(n != 9 || m[n / 2][n / 2] != 86415)"), Outcome::AssertFail),
        (format!("{rows} if n = 13 && _ = 5 * 4321 + i then m[i + 1][0]"), Outcome::OutOfBounds),
        (
            format!(
                "{cells} if i = 3 * j + 200 && j > 20 && j < 30 then {{ a[i] <- a[j]; assert(a[275].0 != a[25].0) }}"
            ),
            Outcome::AssertFail,
        ),
    ] {
        assert_eq!(refuted(&text, &patient()), outcome);
    }
}

#[test]
fn null_and_alias_fail_only_on_request() {
    let null = "let p = if _ = 4242 then null else mkref 0 in *p";
    proved(null, &patient());
    assert_eq!(refuted(null, &Options { check_null: true, ..patient() }), Outcome::NullDeref);
    proved("get(b) { **b } get(mkref mkref 0)", &Options { check_null: true, ..patient() });

    let alias = "let p = mkref 0 in let q = if _ = 4242 then mkref 0 else p in alias(p = q)";
    proved(alias, &patient());
    assert_eq!(refuted(alias, &Options { check_alias: true, ..patient() }), Outcome::AliasFail);
}

#[test]
fn the_search_knows_when_it_has_seen_everything() {
    let verification = verification(
        "id(p) { p } let x = mkref _ in let y: int ref 1 = id(x) in y := 1; x := 2; if _ then assert(*y = 2) else ()",
        &patient(),
    );
    assert!(matches!(verification.verdict, Verdict::Untypable(Obstacle::Ownership(_, Some(_)))));
    assert!(verification.is_exhaustive);
}
