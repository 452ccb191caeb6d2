//! Learns lemmas on demand. Where guessing starts from all that the runs suggest, this starts from the checks, and
//! proves only the lemmas that a proof has used. So it copes with wide predicates, and with many instances of one.
//!
//! A counterexample to a clause is excluded by a lemma for its body that agrees with every point known so far. If
//! there is none, the head's point becomes known, and the lemmas that it breaks go.

use super::atoms::Vocabulary;
use super::inquiry::{Inquiry, Outcome, Point, point};
use super::separate::{Evidence, Lemma, Ranked};
use super::{Goal, Guess, Observation, System};
use crate::inference::annotations::instantiate;
use crate::logic::{Formula, Stop};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;
use std::time::{Duration, Instant};

/// How many lemmas one counterexample may add.
const MOST_AT_ONCE: usize = 4;
/// A lemma that weighs less than this for each literal does not end the search for longer ones.
const LIKELY: f64 = -2.2;
/// A task that takes more counterexamples than this is taken to fail.
const MOST_COUNTEREXAMPLES: usize = 40;
/// For one question.
const PATIENCE: Duration = Duration::from_secs(2);
/// Each holds a solver.
const MOST_INQUIRIES: usize = 64;

/// A clause, and the lemma that it must show of its head, if it has one.
type Task = (usize, Option<usize>);

/// For each counterexample to a task so far, the points in its body.
type History = Vec<Vec<(usize, Point)>>;

struct Entry {
    predicate: usize,
    lemma: Lemma,
    formula: Formula,
    weight: f64,
    is_alive: bool,
}

pub struct Learner<'a> {
    system: &'a System,
    /// By predicate.
    evidence: Vec<Evidence>,
    defining: Vec<Vec<usize>>,
    pool: Vec<Entry>,
    /// The lemmas with which each task was last done.
    supports: FxHashMap<Task, Vec<usize>>,
    /// The most guards in a lemma.
    guards: usize,
    /// The task at which the last turn ended, with the lemmas that it had assumed.
    paused: Option<(Task, (Vec<usize>, History))>,
    inquiries: FxHashMap<usize, Inquiry<'a>>,
}

impl<'a> Learner<'a> {
    /// For lemmas of up to `guards` guards.
    pub fn new(system: &'a System, observations: &[Observation], guards: usize) -> Learner<'a> {
        let mut vocabulary = Vocabulary::new(system);
        let mut samples = vec![Vec::new(); system.predicates.len()];
        let mut defining = vec![Vec::new(); samples.len()];
        for (index, clause) in system.clauses.iter().enumerate() {
            if let Goal::Head(head) = &clause.goal {
                defining[head.predicate.0 as usize].push(index);
            }
        }
        for Observation { unknown, string, values } in observations {
            let number = system.number(*unknown, string.iter().copied()).map(|number| number.0 as usize);
            if let Some((number, point)) =
                number.filter(|number| !defining[*number].is_empty()).zip(point(values))
            {
                samples[number].push(point);
            }
        }
        let evidence = |(index, samples)| {
            let unknown = system.unknown_of(index);
            Evidence::new(unknown, vocabulary.candidates(index, unknown), samples)
        };
        let evidence = samples.into_iter().enumerate().map(evidence).collect();
        Learner {
            system,
            evidence,
            defining,
            pool: Vec::new(),
            supports: FxHashMap::default(),
            guards,
            paused: None,
            inquiries: FxHashMap::default(),
        }
    }

    /// `None` if it is not done by the end of its turn. The lemmas are given only if no check has failed.
    pub fn run(&mut self, turn: Duration) -> Option<Guess> {
        let (system, end) = (self.system, Instant::now() + turn);
        while Instant::now() < end && !Stop::is_due_here() {
            let (needed, open) = self.survey();
            // A false lemma most often fails where little is assumed, and should go before others are built on it.
            let urgency = |(clause, lemma): &Task| (lemma.is_none(), system.clauses[*clause].uses.len());
            let Some(task) = open.into_iter().min_by_key(urgency) else {
                let mut lemmas = vec![Vec::new(); system.predicates.len()];
                needed
                    .iter()
                    .map(|at| &self.pool[*at])
                    .for_each(|entry| lemmas[entry.predicate].push(entry.formula.clone()));
                return Some(Guess { lemmas, failed: None });
            };
            if self.inquiries.len() >= MOST_INQUIRIES {
                self.inquiries.clear();
            }
            let known = self.inquiries.remove(&task.0);
            let mut inquiry = known.unwrap_or_else(|| Inquiry::new(&system.clauses[task.0], PATIENCE));
            if self.work(&mut inquiry, task, &needed, end) == Some(false) && task.1.is_none() {
                return Some(Guess { lemmas: Vec::new(), failed: Some(task.0) });
            }
            self.inquiries.insert(task.0, inquiry);
        }
        None
    }

    /// The lemmas that the checks rest on so far, and the tasks that are not done.
    fn survey(&self) -> (BTreeSet<usize>, Vec<Task>) {
        let checks = self.system.clauses.iter().positions(|clause| matches!(clause.goal, Goal::Check(_)));
        let (mut tasks, mut next) = (checks.map(|clause| (clause, None)).collect_vec(), 0);
        let (mut needed, mut open) = (BTreeSet::new(), Vec::new());
        while let Some(task) = tasks.get(next).copied() {
            next += 1;
            match self.supports.get(&task).filter(|support| support.iter().all(|at| self.pool[*at].is_alive))
            {
                None => open.push(task),
                Some(support) => {
                    for lemma in support.iter().copied().filter(|lemma| needed.insert(*lemma)) {
                        tasks.extend(
                            self.defining[self.pool[lemma].predicate]
                                .iter()
                                .map(|clause| (*clause, Some(lemma))),
                        );
                    }
                }
            }
        }
        (needed, open)
    }

    /// Gives whether the task could be done, or `None` if the turn is over. If not, its lemma is gone.
    fn work(
        &mut self,
        inquiry: &mut Inquiry,
        task: Task,
        needed: &BTreeSet<usize>,
        end: Instant,
    ) -> Option<bool> {
        let clause = &self.system.clauses[task.0];
        let goal = match (&clause.goal, task.1) {
            (Goal::Head(head), Some(lemma)) => instantiate(&self.pool[lemma].formula, head),
            (Goal::Check(goal), _) => goal.clone(),
            (Goal::Head(_), None) => Formula::top(),
        };
        let is_usable = |entry: &Entry| {
            entry.is_alive && clause.uses.iter().any(|used| used.0 as usize == entry.predicate)
        };
        let earlier = self.supports.get(&task).into_iter().flatten();
        let mut assumed = needed
            .iter()
            .chain(earlier)
            .copied()
            .filter(|at| is_usable(&self.pool[*at]))
            .unique()
            .collect_vec();
        let mut history = History::new();
        if let Some((_, earlier)) = self.paused.take().filter(|(other, _)| *other == task) {
            (assumed, history) = earlier;
        }
        loop {
            if Instant::now() >= end || Stop::is_due_here() {
                self.paused = Some((task, (assumed, history)));
                return None;
            }
            assumed
                .iter()
                .for_each(|at| inquiry.tell(*at, self.pool[*at].predicate, &self.pool[*at].formula));
            let counterexample = match inquiry.ask(&assumed, &goal) {
                Outcome::Holds(core) => {
                    let support = self.minimise(inquiry, core, &goal, needed);
                    self.supports.insert(task, support);
                    return Some(true);
                }
                Outcome::Fails => inquiry.counterexample(),
                Outcome::Unknown => None,
            };
            let (body, head) = counterexample.map(|found| (found.body, found.head)).unwrap_or_default();
            history.push(body);
            let more = if history.len() < MOST_COUNTEREXAMPLES {
                self.exclude(inquiry, &history, &assumed)
            } else {
                Vec::new()
            };
            if more.is_empty() {
                task.1.into_iter().for_each(|lemma| self.refute(lemma, head.clone()));
                return Some(false);
            }
            assumed.extend(more);
        }
    }

    /// Does without each new lemma that it can, the least likely first.
    fn minimise(
        &self,
        inquiry: &mut Inquiry,
        mut core: Vec<usize>,
        goal: &Formula,
        needed: &BTreeSet<usize>,
    ) -> Vec<usize> {
        let new = core
            .iter()
            .copied()
            .filter(|at| !needed.contains(at))
            .sorted_by(|a, b| self.pool[*a].weight.total_cmp(&self.pool[*b].weight))
            .collect_vec();
        for candidate in new.iter().filter(|_| new.len() > 1) {
            let others = core.iter().copied().filter(|other| other != candidate).collect_vec();
            if others.len() < core.len()
                && let Outcome::Holds(smaller) = inquiry.ask(&others, goal)
            {
                core = smaller;
            }
        }
        core
    }

    /// Lemmas that the last counterexample breaks in the body: the simplest, and one that the earlier ones broke too.
    /// A lemma that is beside the point excludes a counterexample by chance, but the missing one excludes them all.
    fn exclude(&mut self, inquiry: &Inquiry, history: &History, assumed: &[usize]) -> Vec<usize> {
        let predicate = |application: usize| inquiry.applications[application].predicate.0 as usize;
        let latest = history[history.len() - 1]
            .iter()
            .filter(|(at, point)| !self.evidence[predicate(*at)].has(point))
            .collect_vec();
        let mut found = Vec::new();
        for guards in 0..=self.guards {
            let mut simplest = Vec::new();
            for (at, point) in latest.iter().unique_by(|(at, point)| (predicate(*at), point)) {
                simplest.extend(
                    self.evidence[predicate(*at)]
                        .separate(&[point], guards)
                        .into_iter()
                        .map(|one| (predicate(*at), one)),
                );
            }
            found.extend(self.choose(simplest, assumed, MOST_AT_ONCE));
            if found.iter().any(|at| self.pool[*at].weight > LIKELY * (1 + guards) as f64) {
                break;
            }
        }
        for guards in (0..=self.guards)
            .take_while(|guards| !found.is_empty() && 1 + 2 * guards < history.len())
            .collect_vec()
        {
            let (mut common, recent) = (Vec::new(), &history[history.len().saturating_sub(4 + 3 * guards)..]);
            for (at, _) in &latest {
                let points = recent
                    .iter()
                    .rev()
                    .filter_map(|body| body.iter().find(|(other, _)| other == at))
                    .map(|(_, point)| point)
                    .collect_vec();
                if points.len() == recent.len() {
                    common.extend(
                        self.evidence[predicate(*at)]
                            .separate(&points, guards)
                            .into_iter()
                            .map(|one| (predicate(*at), one)),
                    );
                }
            }
            let chosen = self.choose(common, assumed, 2);
            found.extend(&chosen);
            if !chosen.is_empty() {
                break;
            }
        }
        found.into_iter().unique().collect()
    }

    /// Puts the likeliest of some lemmas in the pool, and gives their numbers.
    fn choose(&mut self, mut lemmas: Vec<(usize, Ranked)>, assumed: &[usize], count: usize) -> Vec<usize> {
        lemmas.sort_by(|(_, a), (_, b)| b.1.total_cmp(&a.1));
        let (mut chosen, mut forms) = (Vec::new(), FxHashSet::default());
        for (predicate, (lemma, weight)) in lemmas {
            let known =
                self.pool.iter().position(|entry| entry.predicate == predicate && entry.lemma == lemma);
            let is_spent = known.is_some_and(|at| !self.pool[at].is_alive || assumed.contains(&at));
            let form = lemma.0.last().map(|conclusion| conclusion.term.summands.clone());
            if chosen.len() < count && !is_spent && forms.insert((predicate, form)) {
                chosen.push(known.unwrap_or(self.pool.len()));
                self.pool.extend(known.is_none().then(|| Entry {
                    predicate,
                    formula: lemma.formula(),
                    lemma,
                    weight,
                    is_alive: true,
                }));
            }
        }
        chosen
    }

    /// Drops a lemma, and takes the point at which it failed to satisfy its predicate.
    fn refute(&mut self, lemma: usize, point: Option<Point>) {
        let predicate = self.pool[lemma].predicate;
        self.pool[lemma].is_alive = false;
        if let Some(point) = point {
            let own = self.pool.iter_mut().filter(|entry| entry.predicate == predicate);
            own.for_each(|entry| entry.is_alive &= entry.lemma.holds(&point));
            self.evidence[predicate].add(point);
        }
    }
}
