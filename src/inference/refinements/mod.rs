//! Finds formulas for the unknown predicates: by guessing, by Spacer, or by another Horn solver.

mod abstraction;
mod atoms;
mod conditions;
mod effort;
mod external;
mod guess;
mod horn;
mod hull;
mod inquiry;
mod learn;
mod numeric;
mod orders;
mod ranges;
mod region;
mod select;
mod separate;
mod system;
mod templates;

pub use effort::Effort;
pub use external::External;
pub use guess::{Guess, Observation, guess};
pub use horn::{horn_problem, with_lemmas};
pub use learn::Learner;
pub use numeric::{Pure, by_values, compares, is_nonlinear, solve as solve_numeric};
pub use select::select;
pub use system::{Clause, Extent, Goal, LONG, System, open_parts};

use crate::logic::Formula;

/// For each predicate of a [`System`], formulas over [`crate::logic::Var::parameter`] that all hold of it.
pub type Lemmas = Vec<Vec<Formula>>;
