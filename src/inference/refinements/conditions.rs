//! The program's own conditions, restated over each predicate's parameters.

use super::system::{Goal, System, parameter};
use crate::inference::annotations::{UnknownKind, instantiate};
use crate::logic::{Application, Atom, Formula, Integer, Kind, Term, Var};
use itertools::Itertools;
use std::collections::{BTreeMap, BTreeSet};

const MOST_CONDITIONS: usize = 10;
/// How many of a clause's latest facts are searched.
const RECENT: usize = 16;

pub struct Conditions {
    /// By predicate: comparisons of its parameters.
    pub of: Vec<Vec<Formula>>,
    /// By predicate: the constants in the clauses that mention it.
    pub constants: Vec<Vec<i64>>,
    pub has_remainder: bool,
    /// By clause: its comparisons and its applications.
    pub clauses: Vec<(Vec<Formula>, Vec<Application>)>,
}

impl Conditions {
    pub fn new(system: &System) -> Conditions {
        let count = system.predicates.len();
        let mut found = Conditions {
            of: vec![Vec::new(); count],
            constants: vec![Vec::new(); count],
            has_remainder: false,
            clauses: Vec::new(),
        };
        let parts: Vec<_> =
            system.clauses.iter().map(|clause| found.take_apart(&clause.body, &clause.goal)).collect();
        found.split_on_constant_arguments(system);
        // Later rounds pass each predicate's conditions on to its neighbours.
        for _ in 0..3 {
            for (literals, applications) in &parts {
                let inherited = applications.iter().flat_map(|one| {
                    found.of[one.predicate.0 as usize]
                        .iter()
                        .map(move |condition| instantiate(condition, one))
                });
                let all: Vec<_> = literals.iter().cloned().chain(inherited).collect();
                let constants = all
                    .iter()
                    .flat_map(Formula::terms)
                    .chain(applications.iter().flat_map(|one| &one.arguments));
                let mut constants: Vec<_> =
                    constants.filter_map(|term| term.constant().abs().to_i64()).collect();
                constants
                    .extend(applications.iter().flat_map(|one| &found.constants[one.predicate.0 as usize]));
                applications
                    .iter()
                    .for_each(|application| found.record(system, application, &all, &constants));
            }
        }
        Conditions { clauses: parts, ..found }
    }

    /// Where calls pass a few different constants for one parameter, each is a case of its own.
    fn split_on_constant_arguments(&mut self, system: &System) {
        let mut passed: BTreeMap<(usize, usize), BTreeSet<&Term>> = BTreeMap::new();
        for clause in &system.clauses {
            let Goal::Head(head) = &clause.goal else { continue };
            let (predicate, unknown) =
                (head.predicate.0 as usize, system.unknown_of(head.predicate.0 as usize));
            for (position, argument) in
                head.arguments.iter().enumerate().filter(|_| unknown.kind == UnknownKind::Precondition)
            {
                if argument.as_constant().is_some() && !unknown.parameters[position].is_flag {
                    passed.entry((predicate, position)).or_default().insert(argument);
                }
            }
        }
        for ((predicate, position), constants) in
            passed.into_iter().filter(|(_, constants)| (2..=3).contains(&constants.len()))
        {
            self.of[predicate]
                .extend(constants.into_iter().map(|constant| Formula::equal(&parameter(position), constant)));
        }
    }

    fn take_apart(&mut self, body: &[Formula], goal: &Goal) -> (Vec<Formula>, Vec<Application>) {
        let (mut literals, mut applications) = (Vec::new(), Vec::new());
        let goal = match goal {
            Goal::Head(head) => &Formula::unknown(head.clone()),
            Goal::Check(formula) => formula,
        };
        for formula in [goal].into_iter().chain(body.iter().rev().take(RECENT)).chain(body.first()) {
            formula.each_nested_literal(&mut |literal| {
                match literal.kind() {
                    Kind::Unknown(application) => applications.push(application.clone()),
                    Kind::Zero(_) | Kind::NonPositive(_) => literals.push(literal.clone()),
                    _ => {}
                }
                for (atom, _) in literal.terms().iter().flat_map(Term::summands) {
                    if let Atom::Remainder(_) = atom {
                        self.has_remainder = true;
                        literals.push(Formula::zero(atom.clone().into()));
                    }
                }
            });
        }
        (
            literals.into_iter().unique().take(4 * RECENT).collect(),
            applications.into_iter().unique().take(RECENT).collect(),
        )
    }

    fn record(
        &mut self,
        system: &System,
        application: &Application,
        literals: &[Formula],
        constants: &[i64],
    ) {
        let predicate = application.predicate.0 as usize;
        let known = &mut self.of[predicate];
        for condition in restated(system, application, literals) {
            if known.len() < MOST_CONDITIONS
                && condition.as_bool().is_none()
                && !known.contains(&condition)
                && !known.contains(&!&condition)
            {
                known.push(condition);
            }
        }
        let known = &mut self.constants[predicate];
        *known = known.iter().chain(constants).copied().unique().take(MOST_CONDITIONS).collect();
    }
}

/// Those of the literals that can be said of the application's parameters.
pub fn restated(system: &System, application: &Application, literals: &[Formula]) -> Vec<Formula> {
    let parameters = &system.unknown_of(application.predicate.0 as usize).parameters;
    let inverse = |(position, argument): (usize, &Term)| match argument.summands() {
        [(Atom::Var(var), k)] if k.abs() == Integer::ONE && !parameters[position].is_flag => {
            Some((*var, (argument - &parameter(position)).solved_for(*var)?))
        }
        _ => None,
    };
    let inverse: Vec<(Var, Term)> = application.arguments.iter().enumerate().filter_map(inverse).collect();
    let is_covered =
        |literal: &&Formula| literal.vars().iter().all(|var| inverse.iter().any(|(known, _)| known == var));
    literals.iter().filter(is_covered).map(|literal| literal.substitute(&inverse[..])).collect()
}
