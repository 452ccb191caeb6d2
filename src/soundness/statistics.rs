//! What a campaign exercised.

use super::{Origin, Tally};
use crate::checker::{Accepted, Judgment, Premise, Rejection, RuleName};
use crate::literal;
use crate::semantics::{Rule, Stop};
use crate::syntax::core::{Action, Hint, Program, Value};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::hash::Hash;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Count {
    pub cases: u64,
    pub accepted: u64,
}

impl Count {
    fn add(&mut self, more: Count) {
        *self = Count { cases: self.cases + more.cases, accepted: self.accepted + more.accepted };
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Statistics {
    pub origins: BTreeMap<Origin, Count>,
    /// The cases that parsed, and so reached the kernel, and their core statements.
    pub programs: u64,
    pub statements: u64,
    /// The accepted programs that use tuples, null, arrays or `@same`.
    pub extended: u64,
    /// The programs in the literal checker's fragment, and the premises that failed there.
    pub literal: Count,
    pub literal_premises: FxHashMap<literal::Premise, u64>,
    /// In accepted derivations.
    pub typing_rules: FxHashMap<RuleName, u64>,
    pub premises: FxHashMap<Premise, u64>,
    pub reduction_rules: FxHashMap<Rule, u64>,
    /// How runs ended: one example of each kind of stop, and their number.
    pub stops: Vec<(Stop, u64)>,
    /// A program that was built well typed and was rejected, with the number of its case.
    pub first_rejected: Option<(u64, String)>,
}

impl Statistics {
    pub(super) fn note_case(&mut self, origin: Origin, accepted: bool) {
        self.count(origin, Count { cases: 1, accepted: accepted.into() });
    }

    fn count(&mut self, origin: Origin, more: Count) {
        self.origins.entry(origin).or_default().add(more);
    }

    pub(super) fn note_program(&mut self, program: &Program) {
        self.programs += 1;
        for function in &program.functions {
            let is_code = |action: &Action| !matches!(action, Action::Hint(_));
            function
                .body
                .each_statement(&mut |statement| self.statements += u64::from(is_code(&statement.kind)));
        }
    }

    /// Gives whether the derivation is valid.
    pub(super) fn note_literal(&mut self, derivation: &literal::Derivation) -> bool {
        let fault = derivation.faults().next();
        fault.iter().for_each(|(_, check)| *self.literal_premises.entry(check.premise).or_default() += 1);
        self.literal.add(Count { cases: 1, accepted: fault.is_none().into() });
        fault.is_none()
    }

    pub(super) fn note_rejection(&mut self, rejection: &Rejection) {
        *self.premises.entry(rejection.premise).or_default() += 1;
    }

    pub(super) fn note_acceptance(&mut self, program: &Program, accepted: &Accepted) {
        self.note_judgments(&accepted.judgments);
        let mut extended = false;
        for function in &program.functions {
            function.body.each_statement(&mut |statement| {
                extended |= matches!(
                    statement.kind,
                    Action::Let(_, Value::Null | Value::Tuple(_) | Value::MkArray(_))
                        | Action::Hint(Hint::Same(..))
                );
            });
        }
        self.extended += u64::from(extended);
    }

    fn note_judgments(&mut self, judgments: &[Judgment]) {
        for judgment in judgments {
            *self.typing_rules.entry(judgment.rule).or_default() += 1;
            judgment.blocks.iter().for_each(|block| self.note_judgments(block));
        }
    }

    pub(super) fn note_step(&mut self, rule: Rule) {
        *self.reduction_rules.entry(rule).or_default() += 1;
    }

    pub(super) fn note_stop(&mut self, stop: &Stop) {
        if let Stop::Failed(failure) = stop {
            self.note_step(failure.rule());
        }
        self.count_stop(stop, 1);
    }

    fn count_stop(&mut self, stop: &Stop, more: u64) {
        let alike = |other: &Stop| match stop {
            Stop::Failed(_) => stop == other,
            _ => std::mem::discriminant(stop) == std::mem::discriminant(other),
        };
        match self.stops.iter_mut().find(|(other, _)| alike(other)) {
            Some((_, count)) => *count += more,
            None => self.stops.push((stop.clone(), more)),
        }
    }
}

impl Tally for Statistics {
    fn merge(&mut self, other: Statistics) {
        other.origins.into_iter().for_each(|(origin, count)| self.count(origin, count));
        self.programs += other.programs;
        self.statements += other.statements;
        self.extended += other.extended;
        self.literal.add(other.literal);
        add(&mut self.literal_premises, other.literal_premises);
        add(&mut self.typing_rules, other.typing_rules);
        add(&mut self.premises, other.premises);
        add(&mut self.reduction_rules, other.reduction_rules);
        other.stops.iter().for_each(|(stop, count)| self.count_stop(stop, *count));
        self.first_rejected = self.first_rejected.take().into_iter().chain(other.first_rejected).min();
    }
}

fn add<K: Eq + Hash>(counts: &mut FxHashMap<K, u64>, more: FxHashMap<K, u64>) {
    more.into_iter().for_each(|(key, count)| *counts.entry(key).or_default() += count);
}
