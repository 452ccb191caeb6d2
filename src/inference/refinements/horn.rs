//! Puts a system into the strict form that Horn solvers take, where no unknown stands under a disjunction.

use super::{Clause, Goal, Lemmas, System};
use crate::inference::annotations::instantiate;
use crate::logic::{Application, Formula, HornClause, HornProblem, Kind, Predicate};
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// A formula that would make more clauses than this gets a predicate of its own.
const MOST_ALTERNATIVES: usize = 8;

/// One way in which a body can hold.
#[derive(Clone)]
struct Alternative {
    constraint: Formula,
    premises: Vec<Application>,
}

struct Normaliser<'a> {
    problem: HornProblem,
    lemmas: &'a Lemmas,
    auxiliary: FxHashMap<Formula, Alternative>,
}

/// The system's predicates keep their numbers. `lemmas` must be inductive, and strengthen each premise.
pub fn horn_problem<'a>(
    system: &System,
    clauses: impl IntoIterator<Item = &'a Clause>,
    lemmas: &Lemmas,
) -> HornProblem {
    let flags = |predicate| {
        system.unknown_of(predicate).parameters.iter().map(|parameter| parameter.is_flag).collect()
    };
    let problem =
        HornProblem { predicates: (0..system.predicates.len()).map(flags).collect(), clauses: Vec::new() };
    let mut normaliser = Normaliser { problem, lemmas, auxiliary: FxHashMap::default() };
    for clause in clauses {
        let (head, denial) = match &clause.goal {
            Goal::Head(head) => (Some(head), Formula::top()),
            Goal::Check(goal) if goal.has_unknown() => (None, Formula::top()),
            Goal::Check(goal) => (None, !goal),
        };
        // A fact under a reference has the form `p = null ∨ φ`, and a later fact often says that p is not null.
        let sharpen = |fact: &Formula| {
            Formula::any(
                fact.disjuncts()
                    .iter()
                    .filter(|part| fact.disjuncts().len() == 1 || !clause.body.contains(&!*part))
                    .cloned(),
            )
        };
        let alternatives =
            normaliser.alternatives(&Formula::all(clause.body.iter().map(sharpen).chain([denial])));
        normaliser.add(alternatives, head);
    }
    normaliser.problem
}

/// What a solver's model and the lemmas that it was given say together.
pub fn with_lemmas(system: &System, model: &[Formula], lemmas: &Lemmas) -> Lemmas {
    let both = |(index, formula): (usize, &Formula)| {
        lemmas.get(index).into_iter().flatten().cloned().chain(clauses_of(formula)).unique().collect()
    };
    model.iter().take(system.predicates.len()).enumerate().map(both).collect()
}

/// The conjuncts, with negations pushed in where that makes them plainer.
fn clauses_of(formula: &Formula) -> Vec<Formula> {
    fn plain(formula: &Formula) -> Formula {
        match formula.kind() {
            Kind::And(parts) => Formula::all(parts.iter().map(plain)),
            Kind::Or(parts) => Formula::any(parts.iter().map(plain)),
            Kind::Not(inner) => match inner.kind() {
                Kind::And(parts) => Formula::any(parts.iter().map(|part| plain(&!part))),
                Kind::Or(parts) => Formula::all(parts.iter().map(|part| plain(&!part))),
                _ => formula.clone(),
            },
            _ => formula.clone(),
        }
    }
    plain(formula).conjuncts().to_vec()
}

impl Normaliser<'_> {
    fn add(&mut self, alternatives: Vec<Alternative>, head: Option<&Application>) {
        let clause =
            |Alternative { constraint, premises }| HornClause { constraint, premises, head: head.cloned() };
        self.problem
            .clauses
            .extend(alternatives.into_iter().filter(|one| !one.constraint.is_bottom()).map(clause));
    }

    fn alternatives(&mut self, formula: &Formula) -> Vec<Alternative> {
        if let Some(named) = self.auxiliary.get(formula) {
            return vec![named.clone()];
        }
        let (open, closed): (Vec<_>, Vec<_>) = match formula.kind() {
            Kind::Unknown(application) => {
                let known = self.lemmas.get(application.predicate.0 as usize).into_iter().flatten();
                let constraint = Formula::all(known.map(|lemma| instantiate(lemma, application)));
                return vec![Alternative { constraint, premises: vec![application.clone()] }];
            }
            Kind::And(parts) | Kind::Or(parts) => parts.iter().cloned().partition(Formula::has_unknown),
            _ => return vec![Alternative { constraint: formula.clone(), premises: Vec::new() }],
        };
        if let Kind::Or(_) = formula.kind() {
            let mut all = vec![Alternative { constraint: Formula::any(closed), premises: Vec::new() }];
            open.iter().for_each(|part| all.extend(self.alternatives(part)));
            all.retain(|one| !one.constraint.is_bottom());
            return if all.len() > MOST_ALTERNATIVES { self.name(formula, all) } else { all };
        }
        let mut product = vec![Alternative { constraint: Formula::all(closed), premises: Vec::new() }];
        for part in &open {
            let factor = self.alternatives(part);
            let factor = if product.len() * factor.len() > MOST_ALTERNATIVES {
                self.name(part, factor)
            } else {
                factor
            };
            let both = |(a, b): (&Alternative, &Alternative)| Alternative {
                constraint: a.constraint.and(&b.constraint),
                premises: [&a.premises[..], &b.premises].concat(),
            };
            product = product.iter().cartesian_product(&factor).map(both).collect();
        }
        product
    }

    fn name(&mut self, formula: &Formula, alternatives: Vec<Alternative>) -> Vec<Alternative> {
        let predicate = Predicate(self.problem.predicates.len() as u32);
        let head = Application {
            predicate,
            calls: Vec::new(),
            arguments: formula.vars().into_iter().map(Into::into).collect(),
        };
        self.problem.predicates.push(vec![false; head.arguments.len()]);
        self.add(alternatives, Some(&head));
        let named = Alternative { constraint: Formula::top(), premises: vec![head] };
        self.auxiliary.insert(formula.clone(), named.clone());
        vec![named]
    }
}
