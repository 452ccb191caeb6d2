//! The strategies that look for a solution. Each runs on a thread of its own, and reports to the host.

use super::annotations::{Style, UnknownKind, emit};
use super::measures::Attempts;
use super::missing::Missing;
use super::obstacle::{suggest_alias, unproved};
use super::problem::Problem;
use super::refinements::{
    Effort, Extent, Goal, Guess, Learner, Lemmas, Pure, System, by_values, compares, guess, horn_problem,
    is_nonlinear, select, with_lemmas,
};
use super::{DEEPEST, Host, Job, News, Obstacle, Refused, numeric, regional};
use crate::logic::{HornAnswer, Spacer, Stop};
use itertools::Itertools;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Duration;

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

/// The systems of one problem, each made when it is first wanted.
pub(super) struct Board {
    job: Arc<Job>,
    host: Arc<dyn Host>,
    pub problem: Problem,
    depths: Vec<Depth>,
    /// How many of the first depths are known to have no solution.
    refuted: AtomicUsize,
    verdict: Mutex<Option<Arc<Verdict>>>,
}

/// That there is no typing is told only when every attempt has let go of this, since another may yet find one.
pub(super) struct Verdict {
    host: Arc<dyn Host>,
    obstacle: OnceLock<Obstacle>,
}

impl Drop for Verdict {
    fn drop(&mut self) {
        if let Some(obstacle) = self.obstacle.take() {
            self.host.tell(News::Untypable(obstacle));
        }
    }
}

struct Depth {
    depth: usize,
    system: OnceLock<Option<System>>,
    /// The cheapest guess. If it is no proof, it still gives Spacer lemmas.
    guess: OnceLock<Option<Guess>>,
}

/// Proposes annotations to the host until it accepts some, or none are left, or the thread's [`Stop`] is due.
/// `refused` is what the kernel said of the program as it is written.
pub fn infer(job: &Arc<Job>, host: &Arc<dyn Host>, refused: Option<Box<Refused>>) {
    let Job { source, program, options, .. } = &**job;
    let standing_by = regional::stand_by(job, host);
    let problem = Problem::first(program, options);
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
    let verdict = Arc::new(Verdict { host: host.clone(), obstacle: OnceLock::new() });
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
        host.clone().spawn(Box::new(move || board.external(&command)));
    }
    if has_regions {
        return regional::attempt(job, host, &board);
    }
    // Linear guesses can spend long on a product, so this does not wait for them.
    let is_nonlinear = options.guess && board.is_nonlinear();
    if is_nonlinear {
        board.start_numeric();
    }
    if board.nearby_guess() || board.shallow_guess() || board.first_guess(0) {
        return;
    }
    let pure = if options.guess { numeric::specifications(&board.problem.program) } else { Vec::new() };
    let is_comparison = !is_nonlinear && board.system(0).is_some_and(|system| compares(system, &pure));
    if is_comparison {
        board.start_numeric();
    }
    if board.by_values(&pure) {
        return;
    }
    let mut measures = Attempts::new(job, host);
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
        host.clone().spawn(Box::new(move || board.spacer()));
    }
    let (cheap, costly) = FURTHER_GUESSES.split_at(3);
    if measures.likely() || board.further_guesses(cheap) {
        return;
    }
    if options.guess && !is_nonlinear && !is_comparison && numeric::is_about_numbers(&board.problem) {
        board.start_numeric();
    }
    if !measures.others() {
        drop(verdict);
        board.further_guesses(costly);
    }
}

impl Board {
    pub fn new(
        job: &Arc<Job>,
        host: &Arc<dyn Host>,
        problem: Problem,
        verdict: Option<Arc<Verdict>>,
    ) -> Arc<Board> {
        let depths = job.options.depth.map_or(0..=DEEPEST, |depth| depth..=depth);
        let depths =
            depths.map(|depth| Depth { depth, system: OnceLock::new(), guess: OnceLock::new() }).collect();
        let (job, host, refuted) = (job.clone(), host.clone(), AtomicUsize::new(0));
        Arc::new(Board { job, host, problem, depths, refuted, verdict: Mutex::new(verdict) })
    }

    pub fn learner(&self, index: usize, guards: usize) -> Option<Learner<'_>> {
        let system = self.system(index).filter(|_| self.is_open(index))?;
        Some(Learner::new(system, &self.problem.observations, guards))
    }

    /// `None` also if this depth tells no more call strings apart than the one before.
    fn system(&self, index: usize) -> Option<&System> {
        let make = |index: usize| {
            let Depth { depth, system, .. } = self.depths.get(index)?;
            system.get_or_init(|| self.problem.system(*depth, Extent::Whole)).as_ref()
        };
        let is_finer = |system: &&System| {
            index == 0 || make(index - 1).is_some_and(|coarser| system.is_finer_than(coarser))
        };
        make(index).filter(is_finer)
    }

    fn is_open(&self, index: usize) -> bool {
        index >= self.refuted.load(Ordering::Relaxed) && !Stop::is_due_here() && self.system(index).is_some()
    }

    fn script(&self, index: usize) -> Option<String> {
        let system = self.job.options.wants_clauses.then(|| self.system(index))??;
        Some(horn_problem(system, &system.clauses, &Lemmas::new()).script())
    }

    /// Gives whether the lemmas came to a certificate.
    fn submit(&self, index: usize, lemmas: &Lemmas) -> bool {
        self.system(index).is_some_and(|system| self.submit_for(system, index, lemmas))
    }

    fn submit_for(&self, system: &System, index: usize, lemmas: &Lemmas) -> bool {
        let Some(solution) = select(system, lemmas).map(|selected| system.assemble(&selected)) else {
            return false;
        };
        let (source, program) = (&self.job.source, &self.problem.program);
        let mut texts = [Style::Lean, Style::Distributed, Style::Exact, Style::Triggered]
            .into_iter()
            .map(|style| emit(source, program, &self.problem.annotations.solved(program, &solution, style)))
            .unique_by(|emitted| emitted.text.clone());
        self.host.propose(&mut texts, &|| self.script(index))
    }

    fn guess(&self, index: usize, effort: Effort) -> Option<Guess> {
        let system = self.system(index).filter(|_| self.job.options.guess)?;
        guess(system, &self.problem.observations, effort, self.job.options.patience / 2)
    }

    /// In a long function, the facts nearest to each goal are mostly enough.
    fn nearby_guess(&self) -> bool {
        let options = &self.job.options;
        let wanted = self.problem.is_long() && options.guess;
        wanted.then(|| self.problem.system(self.depths[0].depth, Extent::Nearby)).flatten().is_some_and(
            |system| {
                [Effort::Plain, Effort::Conditional].into_iter().any(|effort| {
                    let guess = guess(&system, &self.problem.observations, effort, options.patience / 2);
                    guess.is_some_and(|guess| {
                        guess.failed.is_none() && self.submit_for(&system, 0, &guess.lemmas)
                    })
                })
            },
        )
    }

    /// Many programs with arrays or lists assert nothing of their contents.
    fn shallow_guess(&self) -> bool {
        let has_contents =
            self.problem.annotations.unknowns.iter().any(|unknown| unknown.kind == UnknownKind::Contents);
        has_contents && self.guess(0, Effort::Shallow).is_some_and(|guess| self.submit(0, &guess.lemmas))
    }

    fn first_guess(&self, index: usize) -> bool {
        let guess = self.depths[index].guess.get_or_init(|| self.guess(index, Effort::Plain));
        guess.as_ref().is_some_and(|guess| self.conclude(index, guess))
    }

    /// Submits a guess that is a proof, and tells what any other leaves unproved.
    pub fn conclude(&self, index: usize, guess: &Guess) -> bool {
        match (guess.failed, self.system(index)) {
            (Some(failed), Some(system)) => {
                let check = &system.clauses[failed];
                let missing = Missing::new(&self.problem.program, &self.problem.annotations, system, check);
                self.host.tell(News::Unproved(missing.add_to(unproved(check.span, check.premise))))
            }
            _ => return self.submit(index, &guess.lemmas),
        }
        false
    }

    /// Gives whether one of the guesses came to a certificate. Each has its position among the depths.
    pub fn further_guesses(&self, order: &[(usize, Effort)]) -> bool {
        order.iter().filter(|(index, _)| self.is_open(*index)).any(|(index, effort)| match effort {
            Effort::Plain => self.first_guess(*index),
            _ => self.guess(*index, *effort).is_some_and(|guess| self.submit(*index, &guess.lemmas)),
        })
    }

    fn is_nonlinear(&self) -> bool {
        !self.problem.is_long()
            && self.system(0).is_some_and(|it| !it.predicates.is_empty() && is_nonlinear(it))
    }

    fn by_values(&self, pure: &Pure) -> bool {
        let first = self.depths[0].guess.get().and_then(Option::as_ref).filter(|_| !pure.is_empty());
        let (Some(Guess { lemmas, failed: Some(failed) }), Some(system)) = (first, self.system(0)) else {
            return false;
        };
        let submit = |system: &System, lemmas: &Lemmas| self.submit_for(system, 0, lemmas);
        by_values(system, &system.clauses[*failed], pure, lemmas, &submit)
    }

    fn start_numeric(self: &Arc<Self>) {
        let board = self.clone();
        self.host.clone().spawn(Box::new(move || {
            if let Some(system) = board.system(0).filter(|_| board.is_open(0)) {
                let submit = |system: &System, lemmas: &Lemmas| board.submit_for(system, 0, lemmas);
                numeric::attempt(&board.problem, system, &board.job.options, &submit);
            }
        }));
    }

    fn lemmas(&self, index: usize) -> Lemmas {
        self.depths[index]
            .guess
            .get()
            .and_then(Option::as_ref)
            .map(|guess| guess.lemmas.clone())
            .unwrap_or_default()
    }

    /// Goes round the depths and the settings, with more time in each round.
    fn spacer(&self) {
        let mut hopeless = Vec::new();
        for round in 0..16 {
            let patience = Duration::from_millis(400) * 2_u32.pow(round);
            for (global_guidance, index) in itertools::iproduct!([true, false], 0..self.depths.len()) {
                let is_next = index <= self.refuted.load(Ordering::Relaxed) + round as usize;
                let Some(system) = self.system(index).filter(|_| {
                    is_next && self.is_open(index) && !hopeless.contains(&(index, global_guidance))
                }) else {
                    continue;
                };
                // Lemmas mostly help, but sometimes they lead Spacer astray.
                let lemmas =
                    if global_guidance == (round % 2 == 0) { self.lemmas(index) } else { Lemmas::new() };
                let start = std::time::Instant::now();
                match (Spacer { global_guidance, seed: round, patience }).solve(&horn_problem(
                    system,
                    &system.clauses,
                    &lemmas,
                )) {
                    HornAnswer::Solved(model)
                        if self.submit(index, &with_lemmas(system, &model, &lemmas)) =>
                    {
                        return;
                    }
                    HornAnswer::Unsolvable
                        if (index + 1..self.depths.len()).all(|deeper| self.system(deeper).is_none()) =>
                    {
                        return self.blame(system);
                    }
                    HornAnswer::Unsolvable => _ = self.refuted.fetch_max(index + 1, Ordering::Relaxed),
                    _ => hopeless.extend(
                        (round > 0 && start.elapsed() < patience / 2).then_some((index, global_guidance)),
                    ),
                }
            }
        }
    }

    /// Finds a check that has no solution even by itself.
    fn blame(&self, system: &System) {
        self.refuted.store(self.depths.len(), Ordering::Relaxed);
        let (checks, heads): (Vec<_>, Vec<_>) =
            system.clauses.iter().partition(|clause| matches!(clause.goal, Goal::Check(_)));
        let spacer = Spacer { global_guidance: true, seed: 0, patience: Duration::from_secs(1) };
        let is_refuted = |count: usize| {
            let clauses = heads.iter().chain(&checks[..count]).copied();
            spacer.solve(&horn_problem(system, clauses, &Lemmas::new())) == HornAnswer::Unsolvable
        };
        let counts: Vec<_> = (1..checks.len()).collect();
        if let Some(check) = checks.get(counts.partition_point(|count| !is_refuted(*count))) {
            let depth = Some(system.depth).filter(|depth| *depth > 0 || self.job.options.depth.is_some());
            let blind_reads = self.problem.blind_reads.clone();
            self.refute(Obstacle::Refinement {
                span: check.span,
                premise: check.premise,
                depth,
                blind_reads,
                missing: Missing::new(&self.problem.program, &self.problem.annotations, system, check),
            });
        }
    }

    fn refute(&self, obstacle: Obstacle) {
        if let Some(verdict) = self.verdict.lock().ok().and_then(|mut verdict| verdict.take()) {
            _ = verdict.obstacle.set(obstacle);
        }
    }

    /// Its "unsat" only moves it on to the next depth, since nothing can check that answer.
    fn external(&self, command: &str) {
        for (index, system) in (0..self.depths.len())
            .filter(|index| self.is_open(*index))
            .filter_map(|index| Some((index, self.system(index)?)))
        {
            let complaint = match self
                .job
                .external
                .solve(command, &horn_problem(system, &system.clauses, &Lemmas::new()))
            {
                Ok(HornAnswer::Solved(model))
                    if self.submit(index, &with_lemmas(system, &model, &Lemmas::new())) =>
                {
                    return;
                }
                Ok(HornAnswer::Solved(_)) => "gave a model that does not solve the clauses".to_owned(),
                Ok(HornAnswer::Unsolvable) => continue,
                Ok(HornAnswer::Unknown) => return,
                Err(failure) => failure.to_string(),
            };
            return self.host.tell(News::Complaint(format!("`{command}` {complaint}")));
        }
    }
}
