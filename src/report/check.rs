//! The report of `check`.

use super::conjunct::Conjuncts;
use super::verify::safe;
use super::{Glossary, Outcome, Report, Severity, explain_rejection};
use crate::checker::{Rejection, Theorem};
use crate::elaboration::{MOST_REJECTIONS, Typing};
use crate::logic::Stop;
use crate::syntax::core::Program;
use crate::syntax::{Diagnostic, Source};
use crate::verification::{Crew, unmeetable};
use itertools::Itertools;
use std::time::Duration;

/// The first fault, and then the later ones.
fn rejections(typing: &Typing) -> Vec<&Rejection> {
    match typing {
        Typing::WellTyped(..) => Vec::new(),
        Typing::Rejected(_, first) => std::iter::once(&**first).chain(&first.later).collect(),
        Typing::Incomplete(incomplete) => incomplete.rejections.iter().collect(),
    }
}

pub fn typing_outcome(typing: &Typing) -> Outcome {
    match typing {
        Typing::WellTyped(..) => Outcome::WellTyped,
        Typing::Rejected(..) if rejections(typing).iter().all(|it| it.is_undecided()) => Outcome::Unknown,
        Typing::Rejected(..) | Typing::Incomplete(_) => Outcome::IllTyped,
    }
}

pub fn check_report(source: &Source, program: &Program, typing: &Typing) -> Report {
    typing_report(source, program, typing).warn(source, warnings(source, program, typing.theorem()))
}

pub(super) fn warnings(source: &Source, program: &Program, theorem: Option<&Theorem>) -> Vec<Diagnostic> {
    let crew = Crew::default();
    let warnings = unmeetable(source, program, theorem, &Stop::here(), &crew);
    crew.wait(Duration::from_secs(1));
    warnings
}

fn typing_report(source: &Source, program: &Program, typing: &Typing) -> Report {
    let (derivation, missing) = match typing {
        Typing::WellTyped(_, theorem) => {
            return safe(source, program, Outcome::WellTyped, theorem, theorem.checks_null());
        }
        Typing::Rejected(derivation, _) => (derivation, None),
        Typing::Incomplete(incomplete) => (&incomplete.derivation, Some(&incomplete.missing)),
    };
    let (glossary, rejections) =
        (Glossary::new(program, source, &derivation.definitions), rejections(typing));
    let mut conjuncts = Conjuncts::new(source, program);
    let explained = rejections
        .iter()
        .map(|it| (*it, conjuncts.narrow(explain_rejection(&glossary, it), it)))
        .collect_vec();
    let report = Report::new(Some(source.name()), typing_outcome(typing));
    let report = match (missing, explained.iter().find_or_first(|(it, _)| !it.is_undecided())) {
        (Some(missing), _) => report.at(source, missing.span, missing).field("rule", "T-Funs"),
        (None, Some((rejection, diagnostic))) => report
            .at(source, rejection.span, diagnostic)
            .field("rule", rejection.rule)
            .field("premise", rejection.premise.statement()),
        (None, None) => report,
    };
    let missing = missing.into_iter().flat_map(|missing| missing.clone().each());
    let errors = explained.into_iter().map(|(rejection, diagnostic)| {
        (if rejection.is_undecided() { Severity::Unproved } else { Severity::Error }, diagnostic)
    });
    let report = report.diagnose(source, missing.map(|it| (Severity::Error, it)).chain(errors));
    match rejections.iter().counts_by(|it| it.function).values().any(|count| *count >= MOST_REJECTIONS) {
        true => report.details(&format!("note: the check of a function ends after {MOST_REJECTIONS} faults")),
        false => report,
    }
}
