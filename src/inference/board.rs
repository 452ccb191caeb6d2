//! One problem as the strategies share it: its systems, what is known of them, and the way to the host.

use super::annotations::{Style, emit};
use super::missing::Missing;
use super::obstacle::unproved;
use super::problem::Problem;
use super::refinements::{
    Clause, Effort, Extent, Guess, Learner, Lemmas, System, guess, horn_problem, select,
};
use super::{DEEPEST, Host, Job, News, Obstacle};
use crate::logic::Stop;
use itertools::Itertools;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock};

/// The systems of one problem, each made when it is first wanted.
pub struct Board {
    pub job: Arc<Job>,
    pub host: Arc<dyn Host>,
    pub problem: Problem,
    pub depths: Vec<Depth>,
    /// How many of the first depths are known to have no solution.
    pub refuted: AtomicUsize,
    verdict: Mutex<Option<Arc<Verdict>>>,
}

/// That there is no typing is told only when every attempt has let go of this, since another may yet find one.
pub struct Verdict {
    host: Arc<dyn Host>,
    obstacle: OnceLock<Obstacle>,
}

impl Verdict {
    pub fn new(host: &Arc<dyn Host>) -> Arc<Verdict> {
        Arc::new(Verdict { host: host.clone(), obstacle: OnceLock::new() })
    }
}

impl Drop for Verdict {
    fn drop(&mut self) {
        if let Some(obstacle) = self.obstacle.take() {
            self.host.tell(News::Untypable(obstacle));
        }
    }
}

pub struct Depth {
    pub depth: usize,
    system: OnceLock<Option<System>>,
    /// The cheapest guess. If it is no proof, it still gives Spacer lemmas.
    guess: OnceLock<Option<Guess>>,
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
    pub fn system(&self, index: usize) -> Option<&System> {
        let make = |index: usize| {
            let Depth { depth, system, .. } = self.depths.get(index)?;
            system.get_or_init(|| self.problem.system(*depth, Extent::Whole)).as_ref()
        };
        let is_finer = |system: &&System| {
            index == 0 || make(index - 1).is_some_and(|coarser| system.is_finer_than(coarser))
        };
        make(index).filter(is_finer)
    }

    pub fn is_open(&self, index: usize) -> bool {
        index >= self.refuted.load(Ordering::Relaxed) && !Stop::is_due_here() && self.system(index).is_some()
    }

    pub fn script(&self, index: usize) -> Option<String> {
        let system = self.job.options.wants_clauses.then(|| self.system(index))??;
        Some(horn_problem(system, &system.clauses, &Lemmas::new()).script())
    }

    /// Gives whether the lemmas came to a certificate.
    pub fn submit(&self, index: usize, lemmas: &Lemmas) -> bool {
        self.system(index).is_some_and(|system| self.submit_for(system, index, lemmas))
    }

    pub fn submit_for(&self, system: &System, index: usize, lemmas: &Lemmas) -> bool {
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

    pub fn guess(&self, index: usize, effort: Effort) -> Option<Guess> {
        let system = self.system(index).filter(|_| self.job.options.guess)?;
        guess(system, &self.problem.observations, effort, self.job.options.patience / 2)
    }

    pub fn plain_guess(&self, index: usize) -> Option<&Guess> {
        self.depths[index].guess.get_or_init(|| self.guess(index, Effort::Plain)).as_ref()
    }

    pub fn first_guess(&self, index: usize) -> bool {
        self.plain_guess(index).is_some_and(|guess| self.conclude(index, guess))
    }

    /// Submits a guess that is a proof, and tells what any other leaves unproved.
    pub fn conclude(&self, index: usize, guess: &Guess) -> bool {
        match (guess.failed, self.system(index)) {
            (Some(failed), Some(system)) => {
                let check = &system.clauses[failed];
                let missing = self.missing(system, check);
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

    /// What the cheapest guess came to, if it has been made.
    pub fn guessed(&self, index: usize) -> Option<&Guess> {
        self.depths[index].guess.get()?.as_ref()
    }

    pub fn missing(&self, system: &System, check: &Clause) -> Missing {
        let Problem { program, annotations, contested, .. } = &self.problem;
        Missing::new(program, annotations, contested, system, check)
    }

    pub fn refute(&self, obstacle: Obstacle) {
        if let Some(verdict) = self.verdict.lock().ok().and_then(|mut verdict| verdict.take()) {
            _ = verdict.obstacle.set(obstacle);
        }
    }
}
