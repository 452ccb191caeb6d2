//! The report of `verify`.

use super::conjunct::Conjuncts;
use super::obligations::with_obligations;
use super::{Glossary, Outcome, Report, explain_rejection, input_flag, stop_diagnostic};
use crate::checker::Theorem;
use crate::inference::{Obstacle, Refused, is_declared};
use crate::logic::Integer;
use crate::semantics::{Config, DEFAULT_FUEL, Listed};
use crate::syntax::core::Program;
use crate::syntax::{Diagnostic, Source};
use crate::verification::{Verdict, Verification};
use itertools::Itertools;

/// A longer declaration is a table, which is for the kernel to read.
const LONGEST_SHOWN: usize = 1_000;

pub fn verify_report(source: &Source, program: &Program, verification: &Verification) -> Report {
    let mut report = match &verification.verdict {
        Verdict::Verified(certificate) => {
            let report =
                safe(source, program, Outcome::Verified, &certificate.theorem, verification.check_null);
            certificate.declarations.iter().fold(report, |report, it| report.details(&abridged(it)))
        }
        Verdict::Unsafe(inputs) => failing_run(source, program, inputs),
        Verdict::Untypable(obstacle) => no_proof(source, program, verification, Some(obstacle)),
        Verdict::Unknown => no_proof(source, program, verification, None),
    };
    report = report.warn(source, verification.warnings.iter().cloned());
    if let Some(obligations) = &verification.obligations {
        report = with_obligations(report, source, obligations);
    }
    if matches!(report.outcome, Outcome::Untypable | Outcome::Unknown) {
        report = report.field("exhaustive", verification.is_exhaustive);
    }
    if !verification.faults.is_empty() {
        report = report.field("faults", verification.faults.len());
    }
    let faults = verification.faults.iter().map(|fault| {
        format!("a fault of inference, please report it: {}", fault.lines().next().unwrap_or_default())
    });
    faults
        .chain(verification.complaints.iter().cloned())
        .unique()
        .fold(report, |report, warning| report.details(&format!("warning: {warning}")))
}

fn abridged(declaration: &str) -> String {
    match declaration.len() > LONGEST_SHOWN {
        true => format!("{} … (`--emit` writes the rest)", String::from_iter(declaration.chars().take(200))),
        false => declaration.to_owned(),
    }
}

fn no_proof(
    source: &Source,
    program: &Program,
    verification: &Verification,
    obstacle: Option<&Obstacle>,
) -> Report {
    let (span, mut diagnostic) = match (obstacle.map(Obstacle::diagnostic), &verification.blame) {
        (Some(Err(Refused { program: annotated, derivation, rejection })), _) => {
            let explained =
                explain_rejection(&Glossary::new(annotated, source, &derivation.definitions), rejection);
            (rejection.span, Conjuncts::new(source, program).narrow(explained, rejection))
        }
        (_, Some(blame)) => (blame.span, blame.clone()),
        (Some(Ok(diagnostic)), None) => (diagnostic.span, diagnostic),
        (None, None) => {
            let header = program.functions.iter().find(|it| is_declared(it)).map(|it| it.header);
            let span = header.unwrap_or(program.function(program.main()).header);
            (span, Diagnostic::new(span, "found no proof that the program is well typed"))
        }
    };
    diagnostic = diagnostic.note(match (verification.is_exhaustive, verification.is_too_large) {
        (true, true) => {
            "the search covered every path, and none fails, but the calls are too many for a table"
        }
        (true, false) => "the search covered every path, and none fails",
        (false, _) => "the search found no failing run, but did not cover every path",
    });
    if verification.is_out_of_time && obstacle.is_none() {
        diagnostic = diagnostic.note("time ran out, and `--timeout` allows more");
    }
    let outcome = if obstacle.is_some() { Outcome::Untypable } else { Outcome::Unknown };
    Report::narrowed(source, outcome, span, &diagnostic)
}

/// What a proof takes on trust, given how many `alias` statements it proves and how many it does not.
pub fn with_trust(report: Report, proved: usize, trusted: usize) -> Report {
    let statements = |count| format!("{count} `alias` statement{}", if count == 1 { "" } else { "s" });
    let summary = match (proved, trusted) {
        (0, 0) => String::new(),
        (_, 0) => format!("with {} proved and nothing trusted", statements(proved)),
        (0, _) => format!("trusting {}", statements(trusted)),
        _ => format!("trusting {}, with {proved} more proved", statements(trusted)),
    };
    report.field("trusted_aliases", trusted).summary(summary)
}

/// The one way to say that a program is safe. It takes the kernel's word for this very program.
pub fn safe(
    source: &Source,
    program: &Program,
    outcome: Outcome,
    theorem: &Theorem,
    check_null: bool,
) -> Report {
    if !theorem.shows_safe(program, check_null) {
        return Report::error(
            Some(source.name()),
            "an internal fault, please report it: the proof is of another claim",
        );
    }
    let proved = theorem.aliases.iter().filter(|(_, is_proved)| *is_proved).count();
    with_trust(Report::new(Some(source.name()), outcome), proved, theorem.aliases.len() - proved)
}

pub fn failing_run(source: &Source, program: &Program, inputs: &[Integer]) -> Report {
    let mut config = Config::new(program);
    let stop = config.run(&mut Listed::new(inputs.to_vec()), DEFAULT_FUEL);
    let mut diagnostic = stop_diagnostic(source, &config, &stop);
    if inputs.is_empty() || diagnostic.help.is_some() {
        let is_plain = source.name().chars().all(|c| c.is_alphanumeric() || "/._-+".contains(c));
        let file = if is_plain {
            source.name().to_owned()
        } else {
            format!("'{}'", source.name().replace('\'', r"'\''"))
        };
        let flag = if inputs.is_empty() { String::new() } else { format!(" {}", input_flag(inputs)) };
        diagnostic = diagnostic.help(format!("replay it with `consort run {file}{flag}`"));
    }
    let mut report = super::run_report(source, &config, &stop);
    let located = Report::narrowed(source, Outcome::Unsafe, config.span(config.point()), &diagnostic);
    report.fields.extend(located.fields);
    let failure = report.outcome.to_string();
    Report { outcome: Outcome::Unsafe, details: located.details, diagnostics: located.diagnostics, ..report }
        .summary(format!("({failure})"))
        .field("failure", failure)
}
