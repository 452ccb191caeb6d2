//! The normalising constructors, the printer and the translation to Z3, held against plain arithmetic.

mod models;

mod translation;

use consort::unstable::logic::{Answer, Chain, Formula, Integer, Names, Prover, Solver, Term, Var, Verdict};
use consort::unstable::syntax::Operator;
use consort::{Options, Outcome, Program};
use proptest::prelude::*;
use proptest::test_runner::{Config as Settings, RngSeed};
use std::time::Duration;

#[derive(Clone, Debug)]
enum Expression {
    Constant(i64),
    Var(usize),
    Apply(Operator, Box<Expression>, Box<Expression>),
}

fn expression() -> impl Strategy<Value = Expression> {
    use Operator::*;
    let operators = vec![
        Or, And, Equal, NotEqual, Less, AtMost, Greater, AtLeast, Add, Add, Subtract, Multiply, Divide,
        Remainder, Negate, Not,
    ];
    let leaf =
        prop_oneof![(-6..7_i64).prop_map(Expression::Constant), (0..3_usize).prop_map(Expression::Var)];
    leaf.prop_recursive(4, 24, 2, move |inner| {
        (proptest::sample::select(operators.clone()), inner.clone(), inner)
            .prop_map(|(operator, a, b)| Expression::Apply(operator, Box::new(a), Box::new(b)))
    })
}

fn var(index: usize) -> Var {
    Var(Var::RESERVED + index as u32)
}

impl Expression {
    /// `None` where it divides by zero.
    fn value(&self, values: &[i64; 3]) -> Option<i128> {
        let (operator, a, b) = match self {
            Expression::Constant(n) => return Some((*n).into()),
            Expression::Var(index) => return Some(values[*index].into()),
            Expression::Apply(operator, a, b) => (operator, a.value(values)?, b.value(values)?),
        };
        let truth = |holds: bool| i128::from(!holds);
        Some(match operator {
            Operator::Or => truth(a == 0 || b == 0),
            Operator::And => truth(a == 0 && b == 0),
            Operator::Equal => truth(a == b),
            Operator::NotEqual => truth(a != b),
            Operator::Less => truth(a < b),
            Operator::AtMost => truth(a <= b),
            Operator::Greater => truth(a > b),
            Operator::AtLeast => truth(a >= b),
            Operator::Add => a + b,
            Operator::Subtract => a - b,
            Operator::Multiply => a * b,
            Operator::Divide => a.checked_div_euclid(b)?,
            Operator::Remainder => a.checked_rem_euclid(b)?,
            Operator::Negate => -a,
            Operator::Not => truth(a != 0),
        })
    }

    fn term(&self) -> Term {
        match self {
            Expression::Constant(n) => (*n).into(),
            Expression::Var(index) => var(*index).into(),
            Expression::Apply(operator, a, b) => operator.term(&a.term(), &b.term()),
        }
    }
}

struct Letters;

impl Names for Letters {
    fn name(&self, var: Var) -> String {
        ["a", "b", "c"][(var.0 - Var::RESERVED) as usize].into()
    }
}

proptest! {
    #![proptest_config(Settings { cases: 1500, rng_seed: RngSeed::Fixed(1), failure_persistence: None, max_global_rejects: 100_000, ..Settings::default() })]

    #[test]
    fn every_reading_of_a_term_agrees(expression in expression(), values in [-9..10_i64, -9..10, -9..10]) {
        let expected = expression.value(&values);
        prop_assume!(expected.is_some());
        let expected: Integer = expected.unwrap().to_string().parse().unwrap();
        let term = expression.term();
        prop_assert_eq!(&term.eval(&|var: Var| values[(var.0 - Var::RESERVED) as usize].into()), &expected);

        let constants: Vec<_> = (0..3).map(|index| (var(index), Term::from(values[index]))).collect();
        prop_assert_eq!(term.substitute(&constants[..]), expected.clone().into());

        let differs = !Formula::equal(&term, &expected.clone().into());
        let given: Vec<_> = constants.iter().map(|(var, value)| Formula::equal(&(*var).into(), value)).collect();
        prop_assert_eq!(Solver::new(Duration::MAX).solve(given.iter().chain([&differs]), &[]).0, Answer::Unsatisfiable);

        let ([a, b, c], shown) = (values, term.show(&Letters));
        let text = format!("let a = {a} in let b = {b} in let c = {c} in let r: {{v: int | v = ({shown})}} = {expected} in r");
        let answer = Program::parse("shown", &text).unwrap().check(&Options::default());
        prop_assert_eq!(answer.outcome(), Outcome::WellTyped, "{}", text);
    }
}

#[test]
fn integers_do_not_overflow() {
    let (least, one) = (Integer::from(i64::MIN), Integer::from(1));
    assert_eq!((&least - &one).to_string(), "-9223372036854775809");
    assert_eq!((-&least).to_string(), "9223372036854775808");
    assert_eq!(&(&least - &one) + &one, least);
}

#[test]
fn the_prover_uses_far_and_unconnected_facts() {
    let mut facts = Chain::default();
    (0..300).for_each(|index| facts.push(Formula::less(&var(index).into(), &var(index + 1).into())));
    let mut prover = Prover::default();
    let apart = |gap: i64| Formula::at_most(&(&Term::from(var(0)) + &gap.into()), &var(300).into());
    assert_eq!(prover.prove(&facts, &Formula::top(), &apart(300)), Verdict::Valid);
    assert!(matches!(prover.prove(&facts, &Formula::top(), &apart(301)), Verdict::Refuted(_)));

    let mut absurd = facts.clone();
    absurd.push(Formula::less(&var(400).into(), &0.into()));
    absurd.push(Formula::less(&0.into(), &var(400).into()));
    assert_eq!(prover.prove(&absurd, &Formula::top(), &apart(301)), Verdict::Valid);
    assert!(
        matches!(prover.prove(&facts, &Formula::top(), &apart(301)), Verdict::Refuted(_)),
        "facts of another branch must not linger"
    );
}

#[test]
fn giving_up_is_not_proving() {
    let [a, b, c] = [0, 1, 2].map(|index| Term::from(var(index)));
    let cube = |term: &Term| term.times(term).times(term);
    let positive = Formula::all([&a, &b, &c].map(|term| Formula::less(&0.into(), term)));
    let fermat = !Formula::equal(&(&cube(&a) + &cube(&b)), &cube(&c));
    assert_eq!(
        Prover::new(Duration::from_millis(50)).prove(&Chain::default(), &positive, &fermat),
        Verdict::Unknown
    );
}
