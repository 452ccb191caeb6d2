//! Divides an array's elements into the ranges that a program treats alike.

use super::conditions::{Conditions, restated};
use super::system::{System, parameter};
use crate::inference::annotations::{Unknown, UnknownKind};
use crate::logic::{Application, Atom, Formula, Integer, Kind, Term, Var};
use crate::syntax::core::FunctionId;
use itertools::Itertools;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// Each two cuts make up to four ranges.
const MOST_CUTS: usize = 5;
const MOST_CONSTANT_CUTS: usize = 2;
const STRIDES: std::ops::RangeInclusive<i64> = 2..=4;

/// Where each function divides its arrays. A cut is the first index on its far side.
pub struct Ranges<'a> {
    system: &'a System,
    /// By predicate: the terms over its parameters that its index is seen to equal.
    writes: Vec<BTreeSet<Term>>,
    /// The constants that a function's counters start from or are compared with.
    constants: FxHashMap<FunctionId, BTreeSet<Integer>>,
    /// What a function asks of the elements that it reads, over its inputs and [`Var::NU`].
    tests: FxHashMap<FunctionId, Vec<Formula>>,
    /// The moduli, and the steps by which indices move.
    strides: BTreeSet<i64>,
}

impl<'a> Ranges<'a> {
    pub fn new(system: &'a System, conditions: &Conditions) -> Ranges<'a> {
        let writes = vec![BTreeSet::new(); system.predicates.len()];
        let (constants, tests, strides) = Default::default();
        let mut ranges = Ranges { system, writes, constants, tests, strides };
        for (literals, applications) in &conditions.clauses {
            for (atom, _) in literals.iter().flat_map(Formula::terms).flat_map(Term::summands) {
                if let Atom::Remainder(operands) = atom {
                    ranges.strides.extend(operands[1].as_constant().and_then(stride));
                }
            }
            for application in applications {
                let unknown = system.unknown_of(application.predicate.0 as usize);
                match unknown.index() {
                    Some(index) => ranges.note_accesses(application, literals, index),
                    None if unknown.kind == UnknownKind::Precondition => {
                        ranges.note_constants(application, literals, unknown)
                    }
                    None => {}
                }
            }
        }
        ranges
    }

    fn note_accesses(&mut self, application: &Application, literals: &[Formula], index: usize) {
        let moving = application.arguments.iter().filter(|argument| argument.as_constant().is_none());
        self.strides.extend(moving.map(Term::constant).filter_map(stride));
        for condition in restated(self.system, application, literals) {
            if let Kind::Zero(term) = condition.kind()
                && condition.vars().iter().all(|var| var.as_free().index() <= index)
                && let Some(write) = term.solved_for(Var::parameter(index))
            {
                self.strides.extend(write.summands().iter().filter_map(|(_, factor)| stride(factor)));
                self.writes[application.predicate.0 as usize].insert(write);
            }
            let (vars, element) = (condition.vars(), Var::parameter(index + 1));
            if vars.contains(&element) && !vars.contains(&Var::parameter(index)) {
                let owner = self.system.unknown_of(application.predicate.0 as usize).owner;
                self.tests
                    .entry(owner)
                    .or_default()
                    .push(condition.substitute(&[(element, Var::NU.into())][..]));
            }
        }
    }

    fn note_constants(&mut self, application: &Application, literals: &[Formula], unknown: &Unknown) {
        let counters =
            application.arguments.iter().zip(&unknown.parameters).filter(|(_, own)| !own.is_length);
        let cuts = counters.flat_map(|(argument, _)| {
            let compared = literals.iter().filter_map(|literal| constant_cut(literal, argument.as_var()?));
            compared.chain(argument.as_constant().cloned())
        });
        self.constants.entry(unknown.owner).or_default().extend(cuts.filter(|cut| *cut > Integer::ONE));
    }

    /// The cases of a predicate of elements, and none for any other: the parts of each way to divide the elements, and
    /// those of each two ways together.
    pub fn cases(&self, predicate: usize) -> Vec<Formula> {
        let unknown = self.system.unknown_of(predicate);
        let Some(position) = unknown.index() else { return Vec::new() };
        let (index, element) = (parameter(position), [(Var::NU, parameter(position + 1))]);
        let counters = (0..position).filter(|other| !unknown.parameters[*other].is_length).map(parameter);
        let constants = self.constants.get(&unknown.owner).into_iter().flatten();
        let constants = constants.rev().take(MOST_CONSTANT_CUTS).cloned().map(Term::from).collect_vec();
        let moving = fronts(&self.writes[predicate]).into_iter().chain(counters).unique_by(variable_part);
        let moving = moving.take(MOST_CUTS - constants.len()).collect_vec();
        let sides = moving.iter().chain(&constants).map(|cut| Formula::less(&index, cut));
        let is_in_reach = |var: &Var| *var == Var::NU || var.as_free().index() < position;
        let tests = self.tests.get(&unknown.owner).into_iter().flatten();
        let test = tests.filter(|test| test.vars().iter().all(is_in_reach)).take(1);
        let halves =
            sides.chain(test.map(|test| test.substitute(&element[..]))).map(|half| vec![!&half, half]);
        let residues = self.strides.first().map(|stride| {
            let residue = index.remainder(&(*stride).into());
            (0..*stride).map(|value| Formula::equal(&residue, &value.into())).collect()
        });
        let divisions: Vec<Vec<Formula>> = residues.into_iter().chain(halves).collect();
        let crossed = divisions.iter().tuple_combinations().flat_map(|(a, b)| a.iter().cartesian_product(b));
        let points = moving.iter().map(|cut| Formula::equal(&index, cut));
        divisions.iter().flatten().cloned().chain(points).chain(crossed.map(|(a, b)| a.and(b))).collect()
    }
}

fn stride(step: &Integer) -> Option<i64> {
    step.abs().to_i64().filter(|step| STRIDES.contains(step))
}

fn variable_part(term: &Term) -> Term {
    term.with_constant(0.into())
}

/// Where the written part ends. A write is seen at two positions, from its own turn of a loop and from the next, so
/// the cut is in the middle of those that differ by constants.
fn fronts(writes: &BTreeSet<Term>) -> Vec<Term> {
    let families = writes.iter().filter(|write| write.as_constant().is_none()).map(variable_part).unique();
    let front = |family: Term| {
        let members = writes.iter().filter(|write| variable_part(write) == family);
        let members = members.sorted_by_key(|write| write.constant()).collect_vec();
        members[members.len() / 2].clone()
    };
    families.map(front).collect()
}

/// The cut that `literal` makes, if it compares `counter` with a constant.
fn constant_cut(literal: &Formula, counter: Var) -> Option<Integer> {
    let (Kind::Zero(term) | Kind::NonPositive(term)) = literal.kind() else { return None };
    let limit = term.solved_for(counter)?.as_constant()?.clone();
    let is_upper = matches!(literal.kind(), Kind::NonPositive(_)) && term.summands()[0].1 == Integer::ONE;
    Some(if is_upper { &limit + &Integer::ONE } else { limit })
}
