//! The attempts in which some pointers are shared. A few learners take turns, and each that fails makes room for one
//! with more to say.

use super::problem::Problem;
use super::provers::Board;
use super::sharing::{Shared, better_shared, nested_arrays, written};
use super::{Host, Job};
use crate::logic::Stop;
use std::cell::OnceCell;
use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::time::Duration;

/// The most guards in a lemma, and the position among the depths of call strings.
const SETTINGS: [(usize, usize); 6] = [(2, 0), (3, 0), (2, 1), (3, 1), (2, 2), (3, 3)];
const TURN: Duration = Duration::from_millis(400);
const MOST_AT_ONCE: usize = 3;

/// What a second attempt would share, if that is more than `problem` does.
pub fn wider(problem: &Problem) -> Option<Shared> {
    let more = better_shared(&problem.program, &problem.blind_reads);
    (!more.is_empty()).then(|| &more | &problem.shared)
}

/// Dividing ownership can take long where pointers alias in many ways. If the sender is still alive after a while, an
/// attempt starts that shares whatever is written.
pub fn stand_by(job: &Arc<Job>, host: &Arc<dyn Host>) -> Sender<()> {
    let (sender, receiver) = channel();
    let shared = &written(&job.program) | &nested_arrays(&job.program);
    if job.options.guess && !shared.is_empty() {
        let (job, host) = (job.clone(), host.clone());
        // The host's threads start a Z3 each, which is too dear for one that mostly just waits.
        _ = std::thread::Builder::new().spawn(move || {
            if receiver.recv_timeout(TURN) == Err(RecvTimeoutError::Timeout) {
                host.clone().spawn(Box::new(move || {
                    if let Ok(problem) = Problem::new(&job.program, shared, false, &job.options) {
                        attempt(&job, &host, &Board::new(&job, &host, problem, None));
                    }
                }));
            }
        });
    }
    sender
}

/// `first` takes part if it shares anything. Beside it are one that shares more, and one with richer predicates.
pub fn attempt(job: &Arc<Job>, host: &Arc<dyn Host>, first: &Arc<Board>) {
    let (wider, boards) = (wider(&first.problem), <[OnceCell<_>; 3]>::default());
    let pose =
        |shared: &Shared, is_rich| Problem::new(&job.program, shared.clone(), is_rich, &job.options).ok();
    let make = |number: usize| match number {
        0 => (!first.problem.program.regions.is_empty()).then(|| first.clone()),
        1 => Some(Board::new(job, host, pose(wider.as_ref()?, false)?, None)),
        _ => {
            let plain: &Arc<Board> = boards[1].get().and_then(Option::as_ref).unwrap_or(first);
            let rich = plain.problem.is_enrichable().then(|| pose(&plain.problem.shared, true))??;
            (rich.width() > plain.problem.width()).then(|| Board::new(job, host, rich, None))
        }
    };
    let mut waiting =
        itertools::iproduct!(SETTINGS, 0..boards.len()).filter_map(|((guards, depth), number)| {
            let board = boards[number].get_or_init(|| make(number)).as_ref()?;
            Some((board, depth, board.learner(depth, guards)?))
        });
    let (mut working, mut turns) = (VecDeque::new(), 0);
    while !Stop::is_due_here() {
        // The first is the likeliest, and has two turns to itself.
        if working.is_empty() || working.len() < MOST_AT_ONCE && turns % 2 == 0 {
            working.extend(waiting.next());
        }
        let Some((board, depth, mut learner)) = working.pop_front() else { return };
        turns += 1;
        match learner.run(TURN) {
            Some(guess) if board.conclude(depth, &guess) => return,
            Some(_) => {}
            None => working.push_back((board, depth, learner)),
        }
    }
}
