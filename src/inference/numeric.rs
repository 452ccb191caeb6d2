//! The attempts with polynomials and with the program's functions, and which programs call for them.

use super::annotations::UnknownKind;
use super::board::Board;
use super::observe::observe_widely;
use super::problem::MOST_POINTS_SAMPLED;
use super::refinements::{self, Clause, Goal, Guess, Lemmas, System, compares, solve_numeric};
use crate::logic::Atom;
use std::sync::Arc;

pub fn is_nonlinear(board: &Board) -> bool {
    !board.problem.is_long()
        && board.system(0).is_some_and(|it| !it.predicates.is_empty() && refinements::is_nonlinear(it))
}

/// Whether a check sets a pure function against something else, or asks for a remainder.
pub fn is_asked_for(board: &Board) -> bool {
    let has_remainder = |clause: &Clause| matches!(&clause.goal, Goal::Check(goal) if goal.has_atom(|atom| matches!(atom, Atom::Remainder(_))));
    board.system(0).is_some_and(|system| {
        compares(system, board.job.specifications()) || system.clauses.iter().any(has_remainder)
    })
}

/// A program whose arithmetic is linear may still multiply by adding. That is worth a try if it is about integers alone.
pub fn is_about_numbers(board: &Board) -> bool {
    board.problem.annotations.unknowns.iter().all(|unknown| unknown.kind != UnknownKind::Contents)
        || !board.job.specifications().is_empty()
}

/// Starts the attempt that takes its candidates from runs.
pub fn start(board: &Arc<Board>) {
    let board = board.clone();
    board.host.clone().spawn(Box::new(move || _ = attempt(&board)));
}

fn attempt(board: &Board) -> Option<bool> {
    let (system, options) = (board.system(0).filter(|_| board.is_open(0))?, &board.job.options);
    let (program, derivation, accepted) = board.problem.recorded(options.check_null, MOST_POINTS_SAMPLED)?;
    let observations = observe_widely(&program, &derivation, &accepted);
    let submit = |system: &System, lemmas: &Lemmas| board.submit_for(system, 0, lemmas);
    Some(solve_numeric(system, &observations, board.job.specifications(), options.patience / 4, &submit))
}

/// Gives whether the values of the pure functions prove what the first guess did not.
pub fn by_values(board: &Board) -> bool {
    let pure = board.job.specifications();
    let first = board.guessed(0).filter(|_| !pure.is_empty());
    let (Some(Guess { lemmas, failed: Some(failed) }), Some(system)) = (first, board.system(0)) else {
        return false;
    };
    let submit = |system: &System, lemmas: &Lemmas| board.submit_for(system, 0, lemmas);
    refinements::by_values(system, &system.clauses[*failed], pure, lemmas, &submit)
}
