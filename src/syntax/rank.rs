//! Chooses what should fall at each recursive call of a function in a formula. Any choice is sound. A poor one only
//! leaves the equation unusable, since the descent must be proved wherever it is used.

use crate::logic::{Atom, Formula, Function, Integer, Term, Valuation, Var, each_recursion};
use itertools::Itertools;
use std::cmp::Reverse;
use std::sync::Arc;

/// How many calls the candidates are tried on.
const TRIALS: usize = 256;
const MOST_CANDIDATES: usize = 32;

/// Values for the parameters. Any call in a term is taken to give a large number.
struct Point(Vec<Integer>);

impl Valuation for Point {
    fn value(&self, var: Var) -> Integer {
        self.0[var.as_free().index()].clone()
    }

    fn call(&self, _: &Arc<Function>, _: Vec<Integer>) -> Integer {
        1_000_003.into()
    }
}

/// Part by part, the candidate that rises at the fewest of the remaining calls, and then falls at the most.
pub fn rank(body: &Term, arity: usize) -> Vec<Term> {
    let mut calls = Vec::new();
    each_recursion(body, &Formula::top(), &mut |path, arguments| {
        calls.push((path.clone(), arguments.to_vec()))
    });
    let candidates = candidates(body, arity);
    let mut steps = Vec::new();
    for point in points(&candidates, arity).take(if calls.is_empty() { 0 } else { TRIALS }) {
        for (_, arguments) in calls.iter().filter(|(path, _)| path.eval(&point)) {
            let inner = Point(arguments.iter().map(|argument| argument.eval(&point)).collect());
            steps.push(candidates.iter().map(|term| (term.eval(&point), term.eval(&inner))).collect_vec());
        }
    }
    let falls = |(before, after): &(Integer, Integer)| after < before && !before.is_negative();
    let mut rank = Vec::new();
    loop {
        let score = |at: usize| {
            let rises = steps.iter().filter(|step| step[at].1 > step[at].0).count();
            let falling = steps.iter().filter(|step| falls(&step[at])).count();
            (falling > 0).then_some((rises, Reverse(falling), at))
        };
        let Some((.., best)) = (0..candidates.len()).filter_map(score).min() else { return rank };
        steps.retain(|step| step[best].1 <= step[best].0 && !falls(&step[best]));
        rank.push(candidates[best].clone());
    }
}

/// The parameters, and how far each comparison is from turning.
fn candidates(body: &Term, arity: usize) -> Vec<Term> {
    let mut found = (0..arity).map(|at| Term::from(Var::parameter(at))).collect_vec();
    body.each_literal(&mut |literal| {
        found.extend(literal.terms().iter().flat_map(|term| [term.clone(), -term]))
    });
    let calls_nothing = |term: &Term| {
        let mut holds = true;
        term.each_atom(&mut |atom| holds &= !matches!(atom, Atom::Call(..)));
        holds
    };
    found.into_iter().filter(calls_nothing).unique().take(MOST_CANDIDATES).collect()
}

/// A fixed sequence of points that are small or near the candidates' constants. Few are negative.
fn points(candidates: &[Term], arity: usize) -> impl Iterator<Item = Point> {
    let near = candidates.iter().flat_map(|term| [-1, 1, 2].map(|by| &term.constant().abs() + &by.into()));
    let values = [0, 1, 2, 3, 5, 8, 13].map(Integer::from).into_iter().chain(near);
    let values = values.filter(|value| !value.is_negative()).unique().collect_vec();
    let mut state = 1_u64;
    let mut draw = move |is_signed: bool| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        let value = &values[(state >> 33) as usize % values.len()];
        if is_signed && state >> 63 == 1 { -value } else { value.clone() }
    };
    (0..).map(move |number| Point((0..arity).map(|_| draw(number % 8 == 7)).collect()))
}
