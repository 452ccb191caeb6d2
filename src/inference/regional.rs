//! The attempts in which some pointers are shared. A few learners take turns, and each that fails makes room for one
//! with more to say.

use super::annotations::{Detail, needs_waypoints, transparent};
use super::board::Board;
use super::problem::Problem;
use super::sharing::{Shared, better_shared, nested_arrays, share, written};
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
fn wider(problem: &Problem) -> Option<Shared> {
    let more = better_shared(&problem.program, &problem.blind_reads);
    (!more.is_empty()).then(|| &more | &problem.shared)
}

/// Whether there is anything to attempt beside a problem that shares nothing.
pub fn has_more(problem: &Problem) -> bool {
    wider(problem).is_some() || !transparent(&problem.program).is_empty()
}

/// Dividing ownership can take long where pointers alias in many ways. If the sender is still alive and silent after
/// a while, an attempt starts that shares whatever is written.
pub fn stand_by(job: &Arc<Job>, host: &Arc<dyn Host>) -> Sender<()> {
    let (sender, receiver) = channel();
    let shared = &written(&job.program) | &nested_arrays(&job.program);
    if job.options.guess && !shared.is_empty() {
        let (job, host) = (job.clone(), host.clone());
        // The host's threads start a Z3 each, which is too dear for one that mostly just waits.
        _ = std::thread::Builder::new().spawn(move || {
            if receiver.recv_timeout(job.stretched(TURN)) == Err(RecvTimeoutError::Timeout) {
                host.clone().spawn(Box::new(move || {
                    if let Ok(problem) = Problem::new(&job.program, shared, Detail::default(), &job.options) {
                        attempt(&job, &host, &Board::new(&job, &host, problem, None));
                    }
                }));
            }
        });
    }
    sender
}

/// There are three problems: one that shares what `first` does, one that shares more, and one with richer predicates.
/// In each, small functions are transparent. But a signature in words reads better, so `first` has a short try before.
pub fn attempt(job: &Arc<Job>, host: &Arc<dyn Host>, first: &Arc<Board>) {
    let has_regions = !first.problem.program.regions.is_empty();
    let has_transparent = !transparent(&first.problem.program).is_empty();
    let wider = wider(&first.problem);
    if by_waypoints(job, host, wider.as_ref().unwrap_or(&first.problem.shared)) {
        return;
    }
    let short_try = || first.learner(0, SETTINGS[0].0)?.run(TURN / 4);
    if has_regions && has_transparent && short_try().is_some_and(|guess| first.conclude(0, &guess)) {
        return;
    }
    let boards = <[OnceCell<_>; 3]>::default();
    let pose = |shared: &Shared, is_rich| {
        Problem::new(
            &job.program,
            shared.clone(),
            Detail { is_rich, is_transparent: true, has_waypoints: false },
            &job.options,
        )
        .ok()
    };
    let latest =
        || boards.iter().rev().find_map(|board| board.get().and_then(Option::as_ref)).unwrap_or(first);
    let make = |number: usize| {
        let latest: &Problem = &latest().problem;
        let problem = match number {
            0 if !has_transparent => return has_regions.then(|| first.clone()),
            0 => (has_regions || wider.is_none()).then(|| pose(&latest.shared, false))?,
            1 => pose(wider.as_ref()?, false),
            _ => latest
                .is_enrichable()
                .then(|| pose(&latest.shared, true))?
                .filter(|rich| rich.width() > latest.width()),
        };
        Some(Board::new(job, host, Problem { contested: latest.contested.clone(), ..problem? }, None))
    };
    let mut waiting =
        itertools::iproduct!(SETTINGS, 0..boards.len()).filter_map(|((guards, depth), number)| {
            let board = boards[number].get_or_init(|| make(number)).as_ref()?;
            Some((board, depth, board.learner(depth, guards)?))
        });
    let (mut working, mut turns) = (VecDeque::new(), 0_u32);
    while !Stop::is_due_here() {
        // The earlier a learner comes, the likelier it is, so each has longer to wait than the one before.
        if working.is_empty() || working.len() < MOST_AT_ONCE && turns > 1 && turns.is_power_of_two() {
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

/// Gives whether it came to a certificate. Its steps are small, so it ends soon either way.
fn by_waypoints(job: &Arc<Job>, host: &Arc<dyn Host>, shared: &Shared) -> bool {
    let program = &share(&job.program, shared);
    let detail = Detail { is_rich: false, is_transparent: true, has_waypoints: true };
    let attempt = || {
        program.functions.iter().find(|function| needs_waypoints(program, function))?;
        let board = Board::new(
            job,
            host,
            Problem::new(&job.program, shared.clone(), detail, &job.options).ok()?,
            None,
        );
        let guess = board.learner(0, 1)?.run(job.options.patience)?;
        Some(board.conclude(0, &guess))
    };
    attempt() == Some(true)
}
