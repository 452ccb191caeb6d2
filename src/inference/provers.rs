//! The order in which the strategies start. Those that may take long get a thread of their own.

use super::annotations::UnknownKind;
use super::board::{Board, Verdict};
use super::measures::Attempts;
use super::obstacle::suggest_alias;
use super::problem::Problem;
use super::refinements::{Effort, Extent, guess};
use super::{Host, Job, News, Obstacle, Refused, numeric, regional, solvers};
use std::sync::Arc;

/// Cheap guesses first, and among those the ones that read best, with shorter call strings.
const FURTHER_GUESSES: [(usize, Effort); 10] = {
    use Effort::*;
    [
        (0, Patterned),
        (0, Conditional),
        (1, Plain),
        (1, Conditional),
        (2, Plain),
        (0, Thorough),
        (2, Conditional),
        (3, Plain),
        (1, Thorough),
        (3, Conditional),
    ]
};

/// Proposes annotations to the host until it accepts some, or none are left, or the thread's [`Stop`] is due.
/// `refused` is what the kernel said of the program as it is written.
pub fn infer(job: &Arc<Job>, host: &Arc<dyn Host>, refused: Option<Box<Refused>>) {
    let Job { source, program, options, .. } = &**job;
    let measures = Attempts::prepare(job, host);
    let standing_by = regional::stand_by(job, host);
    let problem = Problem::first(program, options, &|| _ = standing_by.send(()));
    drop(standing_by);
    let problem = match problem {
        Ok(problem) => problem,
        Err(obstacle) => {
            host.tell(News::Clauses(None));
            return match obstacle {
                Some(Obstacle::Ownership(conflict, _)) => {
                    let suggestion = suggest_alias(source, program, &conflict);
                    host.tell(News::Untypable(Obstacle::Ownership(conflict, suggestion)));
                }
                other => other.into_iter().for_each(|obstacle| host.tell(News::Untypable(obstacle))),
            };
        }
    };
    let (has_regions, can_share_more) = (!problem.program.regions.is_empty(), regional::has_more(&problem));
    let verdict = Verdict::new(host);
    let board = Board::new(job, host, problem, Some(verdict.clone()));
    host.tell(News::Clauses(board.script(0)));
    if let (true, Some(refused)) = (board.problem.annotations.unknowns.is_empty(), refused) {
        // With nothing to infer, the kernel's own account of the same fault says the most.
        let is_unproved = |obligation: &crate::checker::Obligation| obligation.span == refused.rejection.span;
        if board.problem.blind_reads.is_empty()
            && !can_share_more
            && board.problem.annotations.edits.is_empty()
            && board.problem.obligations.iter().any(is_unproved)
        {
            return host.tell(News::Untypable(Obstacle::Rejected(refused)));
        }
    }
    for command in &options.solvers {
        let (board, command) = (board.clone(), command.clone());
        host.clone().spawn(Box::new(move || solvers::external(&board, &command)));
    }
    if has_regions {
        return regional::attempt(job, host, &board);
    }
    // Linear guesses can spend long on a product, so this does not wait for them.
    let is_nonlinear = options.guess && numeric::is_nonlinear(&board);
    if is_nonlinear {
        numeric::start(&board);
    }
    if nearby_guess(&board) || shallow_guess(&board) || board.first_guess(0) {
        return;
    }
    let is_asked_for = !is_nonlinear && options.guess && numeric::is_asked_for(&board);
    if is_asked_for {
        numeric::start(&board);
    }
    if numeric::by_values(&board) {
        return;
    }
    let Ok(mut measures) = measures.recv() else { return };
    if measures.likely() {
        return;
    }
    if can_share_more && options.guess {
        let (job, own, board, verdict) = (job.clone(), host.clone(), board.clone(), verdict.clone());
        host.clone().spawn(Box::new(move || {
            regional::attempt(&job, &own, &board);
            drop(verdict);
        }));
    }
    if options.spacer {
        let board = board.clone();
        host.clone().spawn(Box::new(move || solvers::spacer(&board)));
    }
    let (cheap, costly) = FURTHER_GUESSES.split_at(3);
    if measures.likely() || board.further_guesses(cheap) {
        return;
    }
    if options.guess && !is_nonlinear && !is_asked_for && numeric::is_about_numbers(&board) {
        numeric::start(&board);
    }
    if !measures.others() {
        drop(verdict);
        board.further_guesses(costly);
    }
}

/// In a long function, the facts nearest to each goal are mostly enough.
fn nearby_guess(board: &Board) -> bool {
    let options = &board.job.options;
    let wanted = board.problem.is_long() && options.guess;
    wanted.then(|| board.problem.system(board.depths[0].depth, Extent::Nearby)).flatten().is_some_and(
        |system| {
            [Effort::Plain, Effort::Conditional].into_iter().any(|effort| {
                let guess = guess(&system, &board.problem.observations, effort, options.patience / 2);
                guess.is_some_and(|guess| {
                    guess.failed.is_none() && board.submit_for(&system, 0, &guess.lemmas)
                })
            })
        },
    )
}

/// Many programs with arrays or lists assert nothing of their contents.
fn shallow_guess(board: &Board) -> bool {
    let has_contents =
        board.problem.annotations.unknowns.iter().any(|unknown| unknown.kind == UnknownKind::Contents);
    has_contents && board.guess(0, Effort::Shallow).is_some_and(|guess| board.submit(0, &guess.lemmas))
}
