//! Picks from a solution the lemmas that the proof uses, preferring simple ones. This also checks the solution.

use super::{Clause, Goal, Lemmas, System};
use crate::inference::annotations::{Solution, instantiate};
use crate::logic::{Formula, Kind, Solver, Var};
use itertools::Itertools;
use std::collections::BTreeMap;
use std::time::Duration;

/// Larger cores are kept as the solver gives them.
const LARGEST_MINIMISED: usize = 12;

/// A lemma, by predicate and position.
type Id = (usize, usize);

struct Selection<'a> {
    lemmas: &'a Lemmas,
    solver: Solver,
    chosen: Vec<Vec<usize>>,
}

/// How hard a lemma is to read.
fn cost(lemma: &Formula) -> (usize, u32) {
    (lemma.disjuncts().len() + usize::from(lemma.is_bottom()), lemma.size())
}

/// A formula for each predicate, or `None` if the lemmas are not shown to solve the system.
pub fn select(system: &System, lemmas: &Lemmas) -> Option<Vec<Formula>> {
    let mut selection = Selection {
        lemmas,
        solver: Solver::new(Duration::from_secs(5)),
        chosen: vec![Vec::new(); lemmas.len()],
    };
    let mut defining = vec![Vec::new(); lemmas.len()];
    // For each clause, what is still to be proved from its body.
    let mut pending: BTreeMap<usize, Vec<Formula>> = BTreeMap::new();
    for (index, clause) in system.clauses.iter().enumerate() {
        match &clause.goal {
            Goal::Head(head) => defining[head.predicate.0 as usize].push((index, head)),
            // An unknown in a goal that is no head has no place in a Horn clause.
            Goal::Check(goal) => {
                pending.entry(index).or_default().push(Some(goal).filter(|goal| !goal.has_unknown())?.clone())
            }
        }
    }
    while let Some((index, goals)) = pending.pop_last() {
        for (predicate, position) in selection.support(&system.clauses[index], &Formula::all(goals))? {
            selection.chosen[predicate].push(position);
            for (index, head) in &defining[predicate] {
                pending.entry(*index).or_default().push(instantiate(&lemmas[predicate][position], head));
            }
        }
    }
    let formula = |(chosen, all): (&Vec<usize>, &Vec<Formula>)| {
        conjoin(chosen.iter().sorted().map(|position| all[*position].clone()).collect())
    };
    Some(selection.chosen.iter().zip(lemmas).map(formula).collect())
}

/// Two bounds that meet become an equation.
fn conjoin(lemmas: Vec<Formula>) -> Formula {
    Formula::all(lemmas.iter().map(|lemma| match lemma.kind() {
        Kind::NonPositive(term) if lemmas.contains(&Formula::non_positive(-term)) => {
            Formula::zero(term.clone())
        }
        _ => lemma.clone(),
    }))
}

impl Selection<'_> {
    /// Lemmas not yet chosen with which the clause's body implies `goal`.
    fn support(&mut self, clause: &Clause, goal: &Formula) -> Option<Vec<Id>> {
        if goal.is_top() {
            return Some(Vec::new());
        }
        let used = clause.uses.iter().map(|predicate| predicate.0 as usize);
        let spare = used.clone().flat_map(|predicate| {
            (0..self.lemmas[predicate].len()).map(move |position| (predicate, position))
        });
        let spare = spare.filter(|(predicate, position)| !self.chosen[*predicate].contains(position));
        let spare: Vec<Id> =
            spare.sorted_by_key(|(predicate, position)| cost(&self.lemmas[*predicate][*position])).collect();
        let switches: Vec<_> =
            (0..spare.len() as u32).map(|n| Formula::zero(Var(u32::MAX - n).into())).collect();
        let mut formulas = vec![Vec::new(); self.lemmas.len()];
        used.for_each(|predicate| {
            formulas[predicate].extend(
                self.chosen[predicate].iter().map(|position| self.lemmas[predicate][*position].clone()),
            )
        });
        spare.iter().zip(&switches).for_each(|((predicate, position), switch)| {
            formulas[*predicate].push(switch.implies(&self.lemmas[*predicate][*position]))
        });
        let formulas: Vec<_> = formulas.into_iter().map(Formula::all).collect();

        self.solver.push();
        clause.body.iter().for_each(|fact| self.solver.assert(&fact.substitute(&Solution(&formulas))));
        self.solver.assert(&!goal);
        let simple =
            spare.partition_point(|(predicate, position)| cost(&self.lemmas[*predicate][*position]).0 <= 1);
        let mut core = [0, simple, spare.len()]
            .into_iter()
            .dedup()
            .find_map(|count| self.solver.core(&switches[..count]));
        if let Some(core) = core.as_mut().filter(|core| (2..=LARGEST_MINIMISED).contains(&core.len())) {
            for candidate in core.clone().into_iter().rev() {
                let others: Vec<_> = core.iter().copied().filter(|other| *other != candidate).collect();
                if self
                    .solver
                    .core(&others.iter().map(|other| switches[*other].clone()).collect_vec())
                    .is_some()
                {
                    *core = others;
                }
            }
        }
        self.solver.pop(1);
        Some(core?.into_iter().map(|position| spare[position]).collect())
    }
}
