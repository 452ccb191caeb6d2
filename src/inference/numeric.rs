//! The attempt with polynomials and with the program's functions, and which programs call for it.

use super::Options;
use super::annotations::UnknownKind;
use super::observe::observe_widely;
use super::problem::{MOST_POINTS_SAMPLED, Problem};
use super::refinements::{Submit, System, solve_numeric};
use crate::logic::Function;
use crate::syntax::Equations;
use crate::syntax::core::{FunctionId, Program};
use itertools::Itertools;
use std::sync::Arc;

/// A function with more parameters has too many ways to be called, and is seldom a specification.
const MOST_PARAMETERS: usize = 3;
const MOST_FUNCTIONS: usize = 6;

/// The recursive functions that a formula can call, those with the fewest parameters first.
pub fn specifications(program: &Program) -> Vec<(FunctionId, Arc<Function>)> {
    let mut equations = Equations::new(program);
    let is_fit = |(_, function): &(FunctionId, Arc<Function>)| {
        let mut measures = program.definitions.iter().flat_map(|definition| &definition.measures);
        function.is_recursive()
            && function.arity() <= MOST_PARAMETERS
            && !matches!(function.name(), "ctx" | "min" | "max")
            && measures.all(|measure| *measure.name != *function.name())
    };
    let pure = program
        .function_ids()
        .filter(|id| *id != program.main())
        .filter_map(|id| Some((id, equations.of(id).ok()?)));
    pure.filter(is_fit).sorted_by_key(|(_, function)| function.arity()).take(MOST_FUNCTIONS).collect()
}

/// A program whose arithmetic is linear may still multiply by adding. That is worth a try if it is about integers alone.
pub fn is_about_numbers(problem: &Problem) -> bool {
    problem.annotations.unknowns.iter().all(|unknown| unknown.kind != UnknownKind::Contents)
        || !specifications(&problem.program).is_empty()
}

/// Gives whether `submit` accepted a solution.
pub fn attempt(problem: &Problem, system: &System, options: &Options, submit: Submit) -> bool {
    let observe = || {
        let (program, derivation, accepted) = problem.recorded(options.check_null, MOST_POINTS_SAMPLED)?;
        Some(observe_widely(&program, &derivation, &accepted))
    };
    observe().is_some_and(|observations| {
        solve_numeric(system, &observations, &specifications(&problem.program), options.patience / 4, submit)
    })
}
