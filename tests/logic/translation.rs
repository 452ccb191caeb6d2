//! The translation to Z3 against the evaluator, on random terms with integers of every sign and size.

use consort::unstable::logic::{Answer, Formula, Integer, Label, Solver, Term, Valuation, Var};
use proptest::prelude::*;
use proptest::test_runner::{Config as Settings, RngSeed};
use std::time::Duration;

const VARIABLES: usize = 3;

#[derive(Debug)]
struct Point {
    values: [Integer; VARIABLES],
    calls: Vec<Label>,
}

impl Valuation for Point {
    fn value(&self, var: Var) -> Integer {
        self.values[(var.0 - Var::RESERVED) as usize].clone()
    }

    fn in_context(&self, prefix: &[Label]) -> bool {
        self.calls.starts_with(prefix)
    }
}

/// Small, or next to the end of a machine integer's range.
fn integer() -> impl Strategy<Value = Integer> {
    let edge = (proptest::sample::select(&[31, 32, 53, 63, 64, 100][..]), prop_oneof![Just(1), Just(-1)]);
    let large = (edge, -2..3_i128).prop_map(|((bits, sign), offset)| sign * (1_i128 << bits) + offset);
    prop_oneof![3 => -7..8_i128, 1 => large].prop_map(|n| n.to_string().parse().unwrap())
}

fn calls(lengths: std::ops::Range<usize>) -> impl Strategy<Value = Vec<Label>> {
    proptest::collection::vec(prop_oneof![4 => Just(Label(1)), 1 => Just(Label(2))], lengths)
}

fn formula(terms: BoxedStrategy<Term>) -> impl Strategy<Value = Formula> {
    let literal = prop_oneof![
        2 => terms.clone().prop_map(Formula::zero),
        3 => (terms.clone(), terms).prop_map(|(a, b)| Formula::at_most(&a, &b)),
        1 => calls(1..6).prop_map(Formula::context),
    ];
    literal.prop_recursive(2, 6, 3, |inner| {
        let parts = proptest::collection::vec(inner.clone(), 2..4);
        prop_oneof![
            inner.prop_map(|it| !it),
            parts.clone().prop_map(Formula::all),
            parts.prop_map(Formula::any)
        ]
    })
}

fn term() -> BoxedStrategy<Term> {
    let variable = (0..VARIABLES).prop_map(|index| Term::from(super::var(index)));
    let leaf = prop_oneof![1 => integer().prop_map(Term::from), 3 => variable];
    let compound = leaf.prop_recursive(3, 12, 2, |inner| {
        (0..6, inner.clone(), inner.clone(), formula(inner)).prop_map(|(operator, a, b, condition)| {
            // SMT-LIB leaves a division by zero open, and the evaluator does not.
            let divisor = Term::choose(Formula::zero(b.clone()), (-3).into(), b.clone());
            match operator {
                0 => &a + &b,
                1 => &a - &b,
                2 => a.times(&b),
                3 => a.quotient(&divisor),
                4 => a.remainder(&divisor),
                _ => Term::choose(condition, a, b),
            }
        })
    });
    compound.boxed()
}

proptest! {
    #![proptest_config(Settings { cases: 400, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Settings::default() })]

    #[test]
    fn z3_finds_the_evaluators_value_and_no_other(
        term in term(),
        values in [integer(), integer(), integer()],
        calls in calls(5..6),
    ) {
        let point = Point { values, calls };
        let equations = (0..VARIABLES).map(|index| Formula::equal(&super::var(index).into(), &point.values[index].clone().into()));
        let given = Formula::all(equations).and(&Formula::context(point.calls.clone()));
        let (expected, mut solver) = (term.eval(&point), Solver::new(Duration::MAX));
        prop_assert_eq!(solver.solve([&given], std::slice::from_ref(&term)), (Answer::Satisfiable, vec![expected.clone()]));
        let differs = !Formula::equal(&term, &expected.into());
        prop_assert_eq!(solver.solve([&given, &differs], &[]).0, Answer::Unsatisfiable);
    }
}
