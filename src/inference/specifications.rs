//! The program's functions by which another may be specified.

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
