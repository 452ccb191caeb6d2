//! The attempts that hand the clauses to a Horn solver: Z3's Spacer, or a command of the user's.

use super::board::Board;
use super::refinements::{Goal, Lemmas, System, horn_problem, with_lemmas};
use super::{News, Obstacle};
use crate::logic::{HornAnswer, Spacer};
use std::sync::atomic::Ordering;
use std::time::Duration;

/// Goes round the depths and the settings, with more time in each round.
pub fn spacer(board: &Board) {
    let mut hopeless = Vec::new();
    for round in 0..16 {
        let patience = Duration::from_millis(400) * 2_u32.pow(round);
        for (global_guidance, index) in itertools::iproduct!([true, false], 0..board.depths.len()) {
            let is_next = index <= board.refuted.load(Ordering::Relaxed) + round as usize;
            let Some(system) = board
                .system(index)
                .filter(|_| is_next && board.is_open(index) && !hopeless.contains(&(index, global_guidance)))
            else {
                continue;
            };
            // Lemmas mostly help, but sometimes they lead Spacer astray.
            let guessed = board.guessed(index).filter(|_| global_guidance == (round % 2 == 0));
            let lemmas = guessed.map(|guess| guess.lemmas.clone()).unwrap_or_default();
            let start = std::time::Instant::now();
            match (Spacer { global_guidance, seed: round, patience }).solve(&horn_problem(
                system,
                &system.clauses,
                &lemmas,
            )) {
                HornAnswer::Solved(model) if board.submit(index, &with_lemmas(system, &model, &lemmas)) => {
                    return;
                }
                HornAnswer::Unsolvable
                    if (index + 1..board.depths.len()).all(|deeper| board.system(deeper).is_none()) =>
                {
                    return blame(board, system);
                }
                HornAnswer::Unsolvable => _ = board.refuted.fetch_max(index + 1, Ordering::Relaxed),
                _ => hopeless.extend(
                    (round > 0 && start.elapsed() < patience / 2).then_some((index, global_guidance)),
                ),
            }
        }
    }
}

/// Finds a check that has no solution even by itself.
fn blame(board: &Board, system: &System) {
    board.refuted.store(board.depths.len(), Ordering::Relaxed);
    let (checks, heads): (Vec<_>, Vec<_>) =
        system.clauses.iter().partition(|clause| matches!(clause.goal, Goal::Check(_)));
    let spacer = Spacer { global_guidance: true, seed: 0, patience: Duration::from_secs(1) };
    let is_refuted = |count: usize| {
        let clauses = heads.iter().chain(&checks[..count]).copied();
        spacer.solve(&horn_problem(system, clauses, &Lemmas::new())) == HornAnswer::Unsolvable
    };
    let counts: Vec<_> = (1..checks.len()).collect();
    if let Some(check) = checks.get(counts.partition_point(|count| !is_refuted(*count))) {
        let depth = Some(system.depth).filter(|depth| *depth > 0 || board.job.options.depth.is_some());
        let blind_reads = board.problem.blind_reads.clone();
        board.refute(Obstacle::Refinement {
            span: check.span,
            premise: check.premise,
            depth,
            blind_reads,
            missing: Box::new(board.missing(system, check)),
        });
    }
}

/// Its "unsat" only moves it on to the next depth, since nothing can check that answer.
pub fn external(board: &Board, command: &str) {
    for (index, system) in (0..board.depths.len())
        .filter(|index| board.is_open(*index))
        .filter_map(|index| Some((index, board.system(index)?)))
    {
        let complaint =
            match board.job.external.solve(command, &horn_problem(system, &system.clauses, &Lemmas::new())) {
                Ok(HornAnswer::Solved(model))
                    if board.submit(index, &with_lemmas(system, &model, &Lemmas::new())) =>
                {
                    return;
                }
                Ok(HornAnswer::Solved(_)) => "gave a model that does not solve the clauses".to_owned(),
                Ok(HornAnswer::Unsolvable) => continue,
                Ok(HornAnswer::Unknown) => return,
                Err(failure) => failure.to_string(),
            };
        return board.host.tell(News::Complaint(format!("`{command}` {complaint}")));
    }
}
