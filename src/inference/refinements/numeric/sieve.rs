//! Keeps the largest set of candidates that is inductive.

use super::super::{Clause, Goal, Lemmas, System};
use crate::inference::annotations::{Solution, instantiate};
use crate::logic::{Answer, Application, Atom, Formula, Solver, Stop, equations};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::time::Duration;

/// For one question.
const PATIENCE: Duration = Duration::from_secs(1);

pub struct Sieve<'a> {
    system: &'a System,
    /// They are inductive.
    lemmas: Lemmas,
    solver: Solver,
    /// A later stage asks many of the same questions.
    answers: FxHashMap<Formula, bool>,
}

impl Sieve<'_> {
    pub fn new(system: &System) -> Sieve<'_> {
        let lemmas = vec![Vec::new(); system.predicates.len()];
        Sieve { system, lemmas, solver: Solver::new(PATIENCE), answers: FxHashMap::default() }
    }

    pub fn lemmas(&self) -> &Lemmas {
        &self.lemmas
    }

    /// Adds lemmas that are known to be inductive, and what it can of `candidates`. Gives whether the checks then hold.
    pub fn sift(&mut self, inductive: Option<Lemmas>, candidates: Lemmas) -> bool {
        let system = self.system;
        self.extend(inductive.unwrap_or_default());
        let settled = self.lemmas.iter().map(Vec::len).collect_vec();
        self.extend(candidates);
        let (heads, checks): (Vec<_>, Vec<_>) =
            system.clauses.iter().partition(|clause| matches!(clause.goal, Goal::Head(_)));
        // A false candidate most often fails where little is assumed, and that is where Z3 is quickest.
        let heads = heads.into_iter().sorted_by_key(|clause| clause.uses.len()).collect_vec();
        let mut pending: BTreeSet<_> = (0..heads.len()).collect();
        while let Some(next) = pending.pop_first().filter(|_| !Stop::is_due_here()) {
            let Goal::Head(head) = &heads[next].goal else { continue };
            let (index, body) = (head.predicate.0 as usize, self.body(heads[next]));
            let (count, open) = (self.lemmas[index].len(), self.lemmas[index].split_off(settled[index]));
            let kept = self.implied(&body, head, &open);
            self.lemmas[index].extend(kept);
            if self.lemmas[index].len() < count {
                pending.extend(heads.iter().positions(|clause| clause.uses.contains(&head.predicate)));
            }
        }
        !Stop::is_due_here()
            && checks.into_iter().all(|clause| self.implies(&self.body(clause), &self.goal(clause)))
    }

    /// The system, with the equations of the calls that the lemmas bring into each clause.
    pub fn unfolded(&self) -> System {
        let mut system = self.system.clone();
        for clause in &mut system.clauses {
            let known = equations(&self.body(clause).and(&!self.goal(clause)), 1);
            clause.body.extend_from_slice(known.conjuncts());
        }
        system
    }

    fn extend(&mut self, more: Lemmas) {
        for (own, more) in self.lemmas.iter_mut().zip(more) {
            *own = own.drain(..).chain(more).filter(|lemma| !lemma.is_top()).unique().collect();
        }
    }

    fn body(&self, clause: &Clause) -> Formula {
        let formulas = self.lemmas.iter().map(|own| Formula::all(own.iter().cloned())).collect_vec();
        Formula::all(clause.body.iter().map(|fact| fact.substitute(&Solution(&formulas))))
    }

    fn goal(&self, clause: &Clause) -> Formula {
        match &clause.goal {
            Goal::Head(head) => Formula::all(
                self.lemmas[head.predicate.0 as usize].iter().map(|lemma| instantiate(lemma, head)),
            ),
            Goal::Check(goal) => goal.clone(),
        }
    }

    /// Linear lemmas are asked for many at a time.
    fn implied(&mut self, body: &Formula, head: &Application, lemmas: &[Formula]) -> Vec<Formula> {
        let all = Formula::all(lemmas.iter().cloned());
        let is_asked = lemmas.len() <= 1 || !all.has_atom(|atom| !matches!(atom, Atom::Var(_)));
        if is_asked && self.implies(body, &instantiate(&all, head)) {
            return lemmas.to_vec();
        }
        let halves = lemmas.chunks(lemmas.len().div_ceil(2)).filter(|_| lemmas.len() > 1);
        halves.flat_map(|half| self.implied(body, head, half)).collect()
    }

    fn implies(&mut self, body: &Formula, goal: &Formula) -> bool {
        let solver = &mut self.solver;
        let is_given = goal.conjuncts().iter().all(|part| body.conjuncts().contains(part));
        is_given
            || *self.answers.entry(body.and(&!goal)).or_insert_with_key(|denial| {
                denial.is_bottom()
                    || solver.solve([denial, &equations(denial, 1)], &[]).0 == Answer::Unsatisfiable
            })
    }
}
