//! Obligations decided apart, and which of them is blamed.

use consort::ObligationKind::*;
use consort::ObligationOutcome::*;
use consort::{Answer, Options, Outcome, Program};
use std::time::Duration;

fn answer(text: &str, set: impl FnOnce(&mut Options)) -> Answer {
    let mut options = Options::default();
    options.timeout = Duration::from_secs(120);
    set(&mut options);
    Program::parse("test", text).unwrap().verify(&options)
}

fn each(text: &str) -> Answer {
    answer(text, |options| options.each = true)
}

#[test]
fn each_failure_has_inputs_that_fail_there() {
    let text = "twice(n) { if n <= 0 then 0 else 2 + twice(n - 1) }
        let d = twice((_ : ~ >= 0)) in
        assert(d != 4);
        assert(d >= 0);
        let a = mkarray 30 in
        a[d] <- 1;
        if d < 0 then fail else 0;
        100 / (d - 8)";
    let answer = each(text);
    let found = Vec::from_iter(answer.obligations().iter().map(|it| (it.range.line, it.kind, it.outcome)));
    let expected = [
        (3, Assertion, Fails),
        (4, Assertion, Proved),
        (5, Length, Proved),
        (6, Index, Fails),
        (7, Fail, Proved),
        (8, Division, Fails),
    ];
    assert_eq!((answer.outcome(), &found[..]), (Outcome::Unsafe, &expected[..]));
    for obligation in answer.obligations() {
        let run = obligation.inputs.clone().map(|inputs| Program::parse("test", text).unwrap().run(inputs));
        assert_eq!(
            run.and_then(|run| run.line()),
            (obligation.outcome == Fails).then_some(obligation.range.line)
        );
    }
}

#[test]
fn a_proof_assumes_only_the_checks_that_the_run_has_passed() {
    let outcomes = |text| Vec::from_iter(each(text).obligations().iter().map(|it| it.outcome));
    assert_eq!(outcomes("let n = _ in assert(n > 5); assert(n > 0)"), [Fails, Proved]);
    assert_eq!(outcomes("let n = _ in assert(n > 0); assert(n > 5)"), [Fails, Fails]);
    assert_eq!(outcomes("let n = _ in 1 / n; assert(n != 0)"), [Fails, Proved]);
    assert_eq!(outcomes("let n = _ in if _ then assert(n > 0) else 0; assert(n > 0)"), [Fails, Fails]);
}

#[test]
fn a_dereference_is_an_obligation_only_when_null_is_checked() {
    let text = "let p = if _ then null else mkref 1 in *p + *p";
    assert_eq!(each(text).obligations(), []);
    let answer = answer(text, |options| (options.each, options.check_null) = (true, true));
    let found = Vec::from_iter(answer.obligations().iter().map(|it| (it.kind, it.outcome)));
    assert_eq!(found, [(Dereference, Fails), (Dereference, Proved)]);
}

/// Only the weak signature of `one` stands in the way, and the first guess fails earlier.
const ONE_IS_UNPROVED: &str = "one(n: int) -> int { 1 }
    clamp(n) { if n < 1 then 1 else n }
    assert(clamp(_) + clamp(_) >= 2);
    assert(one(0) = 1);
    assert(clamp(_) > 0)";

#[test]
fn the_blame_falls_on_what_is_unproved_by_itself() {
    let answer = each(ONE_IS_UNPROVED);
    assert_eq!(Vec::from_iter(answer.obligations().iter().map(|it| it.outcome)), [Proved, Unknown, Proved]);
    for answer in [answer, self::answer(ONE_IS_UNPROVED, |_| ())] {
        assert_eq!((answer.outcome(), answer.line()), (Outcome::Untypable, Some(4)), "{answer}");
        let text = answer.to_string();
        assert!(text.starts_with("not proved") && text.contains("signature of `one`"), "{text}");
        assert!(answer.diagnostics()[0].unproved && !text.contains("--timeout"), "{text}");
    }
}

#[test]
fn the_form_that_is_shown_takes_the_missing_fact() {
    let body = "{ if n <= 0 then 0 else 1 + count(n - 1) } assert(count((_ : ~ >= 0)) >= 0 && weak(0) = 0)";
    let text = answer(&format!("weak(n: int) -> int {{ 0 }} count(n) {body}"), |_| ()).to_string();
    let form = text.lines().map(str::trim).find(|line| line.starts_with("count(n: int")).expect(&text);
    let header = form.replacen('…', "true", 1).replacen('…', "r >= 0", 1);
    let amended = format!("weak(n: int) -> {{v: int | v = 0}} {{ 0 }} {header} {body}");
    assert_eq!(
        Program::parse("test", &amended).unwrap().check(&Options::default()).outcome(),
        Outcome::WellTyped
    );
}

#[test]
fn a_time_out_has_a_line_and_asks_for_time() {
    let answer = answer("let n = _ in\nassert(n * n >= 0)", |options| options.timeout = Duration::ZERO);
    assert_eq!((answer.outcome(), answer.line()), (Outcome::Unknown, Some(2)));
    assert!(answer.to_string().contains("--timeout"));
}

#[test]
fn a_theorem_verifies_only_the_claim_that_it_proves() {
    use consort::unstable::report::verify_report;
    use consort::unstable::syntax::{Source, compile};
    use consort::unstable::verification::{self, Verdict, Verification};

    let outcome = |text, verification: &Verification| {
        let source = Source::new("test", text);
        verify_report(&source, &compile(&source).unwrap(), verification).outcome
    };
    let (safe, faulty) = ("assert(_ * 0 = 0)", "assert(_ = 0)");
    let proof = super::verification(safe, &super::patient());
    assert_eq!((outcome(safe, &proof), outcome(faulty, &proof)), (Outcome::Verified, Outcome::Error));
    assert_eq!(outcome(safe, &Verification { check_null: true, ..proof }), Outcome::Error);
    let assuming =
        super::verification(faulty, &verification::Options { assumed: [0].into(), ..super::patient() });
    assert!(matches!(assuming.verdict, Verdict::Verified(_)));
    assert_eq!(outcome(faulty, &assuming), Outcome::Error);
}
