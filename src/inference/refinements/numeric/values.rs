//! A check on a pure function at or beyond some constant, or on two that may be one. It needs no runs: the function's values can be computed.

use super::super::conditions::restated;
use super::super::system::parameter;
use super::super::{Clause, Goal, Lemmas, System};
use super::sieve::Sieve;
use super::{Pure, Submit};
use crate::inference::annotations::UnknownKind;
use crate::logic::{Application, Calculator, Formula, Function, Kind, Term};
use itertools::Itertools;
use std::sync::Arc;

/// The constants up to which a function is followed step by step. Guessing does well below them.
const THRESHOLDS: std::ops::RangeInclusive<i64> = 3..=64;
const MOST_THRESHOLDS: usize = 2;
/// For one value. The kernel unfolds no more than a few hundred calls.
const FUEL: usize = 300;

/// Gives whether a solution was accepted. `linear` is inductive, and does not prove `check`.
pub fn by_values(system: &System, check: &Clause, pure: &Pure, linear: &Lemmas, submit: Submit) -> bool {
    let Goal::Check(goal) = &check.goal else { return false };
    let (mut literals, mut applications) = (Vec::new(), Vec::new());
    for formula in check.body.iter().chain([goal]) {
        formula.each_nested_literal(&mut |literal| match literal.kind() {
            Kind::Unknown(application) => applications.push(application.clone()),
            _ => literals.push(literal.clone()),
        });
    }
    let function_of = |index: usize| function_of(system, pure, index);
    let (mut is_computed, mut thresholds, calculator) = (false, Vec::new(), Calculator::default());
    for application in &applications {
        let Some(function) = function_of(application.predicate.0 as usize) else { continue };
        let arguments = application.arguments[..function.arity()].iter();
        let constants = arguments.map(|term| term.as_constant().cloned()).collect::<Option<_>>();
        is_computed |= constants.is_some_and(|values| calculator.value(function, values, FUEL).is_some());
        if function.arity() == 1 {
            thresholds.extend(compared_with(system, application, &literals));
        }
    }
    let mut sieve = None;
    let mut succeeds = |lemmas: &dyn Fn(&Arc<Function>) -> Vec<Formula>| {
        let sieve = sieve.get_or_insert_with(|| Sieve::new(system));
        let candidates = (0..linear.len()).map(|index| function_of(index).map(lemmas).unwrap_or_default());
        sieve.sift(Some(linear.clone()), candidates.collect()) && submit(&sieve.unfolded(), sieve.lemmas())
    };
    let mut thresholds = thresholds.into_iter().sorted().dedup().take(MOST_THRESHOLDS);
    let called =
        applications.iter().filter_map(|it| function_of(it.predicate.0 as usize)).unique().collect_vec();
    let alike = |own: &Arc<Function>| {
        called.iter().copied().filter(|it| it.arity() == own.arity()).map(is_itself).collect()
    };
    let has_twins = !called.iter().map(|function| function.arity()).all_unique();
    is_computed && succeeds(&|function| vec![is_itself(function)])
        || has_twins && succeeds(&alike)
        || thresholds.any(|last| succeeds(&|function| steps(function, last, &calculator)))
}

/// The pure function whose postcondition a predicate is.
pub fn function_of<'a>(system: &System, pure: &'a Pure, predicate: usize) -> Option<&'a Arc<Function>> {
    let unknown = system.unknown_of(predicate);
    let (_, function) = pure.iter().find(|(id, _)| *id == unknown.owner)?;
    (unknown.kind == UnknownKind::Postcondition && unknown.parameters.len() == function.arity() + 1)
        .then_some(function)
}

/// The constants that the literals compare with an application's first argument.
fn compared_with(system: &System, application: &Application, literals: &[Formula]) -> Vec<i64> {
    let own = restated(system, application, literals);
    let terms = own.iter().flat_map(Formula::terms);
    let bounds = terms.filter_map(|term| term.solved_for(parameter(0).as_var()?)?.as_constant()?.to_i64());
    bounds.filter(|bound| THRESHOLDS.contains(bound)).collect()
}

/// `r = f(x⃗)`
pub fn is_itself(function: &Arc<Function>) -> Formula {
    Formula::equal(
        &parameter(function.arity()),
        &function.call((0..function.arity()).map(parameter).collect()),
    )
}

/// `n ≥ k ⟹ r ≥ f(k)` and `n ≤ k ⟹ r ≤ f(k)`, up to just beyond `last`. Both hold of a function that never falls.
fn steps(function: &Arc<Function>, last: i64, calculator: &Calculator) -> Vec<Formula> {
    let (argument, result) = (parameter(0), parameter(1));
    let step = |k: i64| {
        let value = (function.arity() == 1).then(|| calculator.value(function, vec![k.into()], FUEL))??;
        let (k, value) = (Term::from(k), Term::from(value));
        Some([
            Formula::at_most(&k, &argument).implies(&Formula::at_most(&value, &result)),
            Formula::at_most(&argument, &k).implies(&Formula::at_most(&result, &value)),
        ])
    };
    (0..=last + 1).filter_map(step).flatten().collect()
}
