//! The attempts in which some pointers are shared. They take turns, the simplest lemmas first.

use super::problem::Problem;
use super::provers::Board;
use super::sharing::{Shared, better_shared};
use super::{Host, Job};
use std::sync::Arc;

/// The most guards in a lemma, and the position among the depths of call strings.
const ROUNDS: [(usize, usize); 8] = [(1, 0), (2, 0), (3, 0), (1, 1), (2, 1), (2, 2), (3, 1), (3, 2)];

/// What a second attempt would share, if that is more than `problem` does.
pub fn wider(problem: &Problem) -> Option<Shared> {
    let more = better_shared(&problem.program, &problem.blind_reads);
    (!more.is_empty()).then(|| &more | &problem.shared)
}

/// `first` takes part if it shares anything.
pub fn attempt(job: &Arc<Job>, host: &Arc<dyn Host>, first: &Arc<Board>) {
    let board = |shared: &Shared, is_rich| {
        Problem::new(&job.program, shared.clone(), is_rich, &job.options)
            .ok()
            .map(|problem| Board::new(job, host, problem, None))
    };
    let mut boards = Vec::from_iter((!first.problem.program.regions.is_empty()).then(|| first.clone()));
    if boards.iter().any(|board| board.learn(0, 1)) {
        return;
    }
    let wider = wider(&first.problem);
    boards.extend(wider.as_ref().and_then(|shared| board(shared, false)));
    for (guards, index) in ROUNDS {
        if (guards, index) == (3, 0) {
            let rich = board(wider.as_ref().unwrap_or(&first.problem.shared), true);
            let is_new = |rich: &Arc<Board>| {
                boards.last().is_none_or(|last| last.problem.width() < rich.problem.width())
            };
            if let Some(rich) = rich.filter(is_new) {
                if rich.learn(0, 2) {
                    return;
                }
                boards.push(rich);
            }
        }
        let is_done = |board: &Arc<Board>| (guards, index) == (1, 0) && Arc::ptr_eq(board, first);
        if boards.iter().filter(|board| !is_done(board)).any(|board| board.learn(index, guards)) {
            return;
        }
    }
}
