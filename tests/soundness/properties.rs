//! The theorem, on programs that proptest generates and shrinks.

use consort::unstable::checker::{Options, Premise, check};
use consort::unstable::logic::{Label, Prover};
use consort::unstable::soundness::{
    CHOICE_BYTES, Case, Choices, Fragment, Judge, Origin, Statistics, plain_program,
};
use consort::unstable::syntax::{Source, compile_erased};
use consort::unstable::typing::{Target, Type};
use proptest::prelude::*;
use proptest::test_runner::{RngAlgorithm, TestCaseResult, TestRng, TestRunner};
use std::cell::RefCell;
use std::sync::Arc;

/// Simpler choices make simpler programs, so shrinking the bytes shrinks the case.
fn cases(make: impl Fn(&mut Choices) -> Case) -> impl Strategy<Value = Case> {
    proptest::collection::vec(any::<u8>(), CHOICE_BYTES / 4..CHOICE_BYTES / 2)
        .prop_map(move |bytes| make(&mut Choices::new(bytes)))
}

fn holds_of(origin: Origin, fragment: Fragment) {
    holds_of_all(cases(move |choices| Case::of(origin, choices, fragment)));
}

fn holds_of_all(cases: impl Strategy<Value = Case>) {
    let config = ProptestConfig { cases: 120, failure_persistence: None, ..ProptestConfig::default() };
    let mut runner = TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let judge = RefCell::new(Judge::default());
    let property = |case: Case| -> TestCaseResult {
        let (source, mut statistics) = (Source::new("case", &case.text), Statistics::default());
        match judge.borrow_mut().examine(&source, &mut statistics, |witness| witness.violation.clone()) {
            Ok(accepted) => {
                prop_assert!(accepted || case.origin != Origin::WellTyped, "rejected:\n{}", case.text)
            }
            Err(fault) => prop_assert!(false, "{fault:?}\n{}", case.text),
        }
        Ok(())
    };
    runner.run(&cases, property).unwrap_or_else(|failure| panic!("{failure}"));
}

#[test]
fn well_typed_programs_of_the_paper_are_accepted_and_keep_cons() {
    holds_of(Origin::WellTyped, Fragment::Paper);
}

#[test]
fn well_typed_programs_with_the_extensions_are_accepted_and_keep_cons() {
    holds_of(Origin::WellTyped, Fragment::Extended);
}

#[test]
fn a_slip_is_rejected_or_harmless() {
    holds_of(Origin::Slip, Fragment::Extended);
}

#[test]
fn an_edit_is_rejected_or_harmless() {
    holds_of(Origin::Edit, Fragment::Extended);
}

#[test]
fn a_corrupted_derivation_is_rejected_or_harmless() {
    holds_of(Origin::Corruption, Fragment::Extended);
}

#[test]
fn a_probe_is_accepted_and_its_near_misses_are_rejected_or_harmless() {
    for origin in [Origin::WellTyped, Origin::Slip, Origin::Edit, Origin::Corruption] {
        holds_of_all(cases(move |choices| Case::probe(origin, choices)));
    }
}

/// A slip that does not parse, or that is true after all, would test nothing.
#[test]
fn the_slips_of_probes_reach_the_kernel_and_most_are_rejected() {
    let (mut judge, mut statistics) = (Judge::default(), Statistics::default());
    let accepted = (0..200).filter(|index| {
        let text = Case::probe(Origin::Slip, &mut Choices::seeded(3, *index)).text;
        judge.examine(&Source::new("probe", &text), &mut statistics, |_| ()) == Ok(true)
    });
    assert!(accepted.count() < 40);
    assert_eq!(statistics.programs, 200);
}

#[test]
fn the_papers_fragment_has_no_extension() {
    for index in 0..200 {
        let text = Case::of(Origin::WellTyped, &mut Choices::seeded(1, index), Fragment::Paper).text;
        assert!(!["null", "array", "@same", "type ", ".0"].iter().any(|word| text.contains(word)), "{text}");
    }
}

#[test]
fn plain_programs_are_well_shaped_and_have_no_annotation() {
    for index in 0..100 {
        let text = plain_program(&mut Choices::seeded(2, index), Fragment::Extended);
        assert!(compile_erased(&Source::new("plain", &text)).is_ok(), "{text}");
        assert!(!text.contains("=>") && !text.contains(" ref "), "{text}");
    }
}

/// S-Rec meets no goal twice on such a definition, so it would never end.
#[test]
fn a_definition_whose_context_grows_is_refused() {
    let (program, mut derivation) = super::derive("type Knot = Knot ref 1\nlet l: Knot = mkref null in 0");
    let Type::Pointer(tail) = &mut derivation.definitions[0].contents else {
        unreachable!("it holds a reference")
    };
    let Target::Folded(instances) = &mut Arc::make_mut(tail).target else { unreachable!("of a named type") };
    instances[0].calls = vec![Label(1)];
    let rejection = check(&program, &derivation, Options::default(), &mut Prover::default()).unwrap_err();
    assert_eq!(rejection.premise, Premise::Definition);
}

#[test]
fn a_length_that_a_type_names_is_not_negative() {
    let text = "f(n: int, a: {a: int array 0 | a.length = n}) { assert(n >= 0) } f(1, mkarray 1)";
    assert_eq!(
        Judge::default().examine(&Source::new("case", text), &mut Statistics::default(), |_| ()),
        Ok(true)
    );
}
