//! Guesses invariants from the states that runs reach, and weakens them until they are inductive.

use super::abstraction::Abstraction;
use super::conditions::Conditions;
use super::effort::{Effort, Hints};
use super::ranges::Ranges;
use super::{Clause, Extent, Goal, Lemmas, System};
use crate::inference::annotations::{Solution, Unknown, UnknownKind, instantiate};
use crate::logic::{Answer, Formula, Integer, Label, Predicate, Solver, Stop};
use std::collections::BTreeSet;
use std::time::{Duration, Instant};

/// Values of which a run showed an unknown predicate to hold.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Observation {
    pub unknown: Predicate,
    /// The innermost calls.
    pub string: Vec<Label>,
    pub values: Vec<Integer>,
}

pub struct Guess {
    /// They are inductive.
    pub lemmas: Lemmas,
    /// A check that they do not prove, by its position among the clauses.
    pub failed: Option<usize>,
}

struct Search {
    solver: Solver,
    abstractions: Vec<Option<Abstraction>>,
    formulas: Vec<Formula>,
    deadline: Instant,
}

/// With measures, or at any effort but [`Effort::Plain`], it gives up as soon as a check fails, since weaker lemmas cannot mend that.
pub fn guess(
    system: &System,
    observations: &[Observation],
    effort: Effort,
    patience: Duration,
) -> Option<Guess> {
    let mut search = Search::new(system, observations, effort, patience);
    let mut users = vec![Vec::new(); system.predicates.len()];
    for (index, clause) in system.clauses.iter().enumerate() {
        clause.uses.iter().for_each(|used| users[used.0 as usize].push(index));
    }
    let (mut pending, mut next, mut failed): (BTreeSet<_>, _, _) =
        ((0..system.clauses.len()).collect(), 0, None);
    // Round the clauses in program order, so that a change has spread before its clause comes up again.
    while let Some(index) = pending.range(next..).next().or(pending.first()).copied() {
        pending.remove(&index);
        next = index + 1;
        let clause = &system.clauses[index];
        match &clause.goal {
            Goal::Head(head) if search.weaken(clause, head)? => {
                pending.extend(&users[head.predicate.0 as usize])
            }
            Goal::Check(goal) if failed.is_none() && !search.proves(clause, goal) => {
                failed = Some(index);
                (effort == Effort::Plain && !system.unknowns.iter().any(Unknown::is_measured))
                    .then_some(())?;
            }
            _ => {}
        }
    }
    Some(Guess {
        lemmas: search.formulas.iter().map(|formula| formula.conjuncts().to_vec()).collect(),
        failed,
    })
}

impl Search {
    fn new(system: &System, observations: &[Observation], effort: Effort, patience: Duration) -> Search {
        let conditions = Conditions::new(system);
        let ranges = (effort == Effort::Patterned).then(|| Ranges::new(system, &conditions));
        let used: BTreeSet<_> = system.clauses.iter().flat_map(|clause| &clause.uses).collect();
        let abstraction = |index: usize| {
            let hints = Hints {
                conditions: &conditions.of[index],
                constants: &conditions.constants[index],
                ranges: ranges.as_ref().map(|ranges| ranges.cases(index)).unwrap_or_default(),
                has_remainder: conditions.has_remainder,
                is_measured: system.unknown_of(index).is_measured(),
            };
            let unknown = system.unknown_of(index);
            let is_wanted = match system.extent {
                Extent::Summaries => unknown.kind == UnknownKind::Postcondition,
                _ => {
                    used.contains(&Predicate(index as u32))
                        && (effort > Effort::Shallow || unknown.kind != UnknownKind::Contents)
                }
            };
            is_wanted.then(|| Abstraction::new(unknown, &hints, effort))
        };
        let mut abstractions: Vec<_> = (0..system.predicates.len()).map(abstraction).collect();
        for Observation { unknown, string, values } in observations {
            let abstraction = system
                .number(*unknown, string.iter().copied())
                .and_then(|number| abstractions[number.0 as usize].as_mut());
            abstraction.into_iter().for_each(|abstraction| abstraction.add(values, false));
        }
        let formulas = abstractions
            .iter()
            .map(|abstraction| {
                Formula::all(abstraction.iter().flat_map(|abstraction| abstraction.lemmas(false)))
            })
            .collect();
        Search {
            solver: Solver::new(patience / 4),
            abstractions,
            formulas,
            deadline: Instant::now() + patience,
        }
    }

    fn body(&self, clause: &Clause) -> Formula {
        Formula::all(clause.body.iter().map(|fact| fact.substitute(&Solution(&self.formulas))))
    }

    fn proves(&mut self, clause: &Clause, goal: &Formula) -> bool {
        let denial = self.body(clause).and(&!goal.substitute(&Solution(&self.formulas)));
        denial.is_bottom() || self.solver.solve([&denial], &[]).0 == Answer::Unsatisfiable
    }

    /// Weakens the head until the body implies it. Gives whether it changed, or `None` when time is up.
    fn weaken(&mut self, clause: &Clause, head: &crate::logic::Application) -> Option<bool> {
        let (body, index) = (self.body(clause), head.predicate.0 as usize);
        let abstraction = self.abstractions[index].as_mut().filter(|_| !body.is_bottom());
        let Some(abstraction) = abstraction else { return Some(false) };
        let (mut changed, mut is_coarse) = (false, false);
        self.solver.push();
        self.solver.assert(&body);
        loop {
            (Instant::now() < self.deadline && !Stop::is_due_here()).then_some(())?;
            // Z3 likes points just outside a bound. Asking for one far outside drops the bound in one go.
            let claim =
                if is_coarse { Formula::all(abstraction.lemmas(true)) } else { self.formulas[index].clone() };
            let denial = !instantiate(&claim, head);
            let answer = if denial.is_bottom() {
                (Answer::Unsatisfiable, Vec::new())
            } else {
                self.solver.solve([&denial], &head.arguments)
            };
            match answer {
                (Answer::Unsatisfiable, _) if claim == self.formulas[index] => break,
                (Answer::Unsatisfiable, _) => {
                    is_coarse = false;
                    continue;
                }
                (Answer::Satisfiable, point) => abstraction.add(&point, true),
                (Answer::Unknown, _) => abstraction.give_up(),
            }
            let weaker = Formula::all(abstraction.lemmas(false));
            // Z3 and the evaluator may differ on a division by zero, and then the point changes nothing.
            if std::mem::replace(&mut self.formulas[index], weaker) == self.formulas[index] {
                abstraction.give_up();
            }
            is_coarse |= !changed;
            changed = true;
        }
        self.solver.pop(1);
        Some(changed)
    }
}
