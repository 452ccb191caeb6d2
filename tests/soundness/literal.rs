//! The literal checker and the kernel test each other.

use consort::unstable::literal::Premise;
use consort::unstable::soundness::{Choices, Judge, Origin, Statistics, derivation};
use consort::unstable::syntax::Source;

/// The judge finds fault with a program that only the literal checker accepts, or that a run contradicts.
fn examine(origin: Origin, cases: u64) -> Statistics {
    let (mut judge, mut statistics) = (Judge::default(), Statistics::default());
    for index in 0..cases {
        let text = derivation(&mut Choices::seeded(4, index), origin).text;
        let verdict = judge.examine(&Source::new("case", &text), &mut statistics, |it| it.violation.clone());
        assert!(verdict.is_ok(), "{verdict:?}\n{text}");
        assert!(origin == Origin::Mutant || statistics.literal.accepted == index + 1, "rejected:\n{text}");
    }
    statistics
}

#[test]
fn both_accept_what_the_papers_rules_build() {
    let statistics = examine(Origin::Derivation, 100);
    for rule in "Alias AliasPtr Assert Assign Call Deref FunDef If Let LetInt MkRef Seq Sub Var".split(' ') {
        assert!(statistics.typing_rules.contains_key(&*format!("T-{rule}")), "T-{rule}");
    }
}

#[test]
fn the_kernel_accepts_each_mutant_that_the_literal_checker_does() {
    let statistics = examine(Origin::Mutant, 400);
    assert!(statistics.literal.accepted >= 80, "{:?}", statistics.literal);
    for premise in
        [Premise::Split, Premise::Writable, Premise::Assertion, Premise::Refinement, Premise::Ownership]
    {
        assert!(statistics.literal_premises.contains_key(&premise), "{premise:?}");
    }
}
