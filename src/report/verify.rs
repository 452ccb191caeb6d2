//! The report of `verify`.

use super::{Glossary, Outcome, Report, explain_rejection, input_flag, stop_diagnostic};
use crate::checker::Theorem;
use crate::inference::{Obstacle, Refused};
use crate::logic::Integer;
use crate::semantics::{Config, DEFAULT_FUEL, Listed};
use crate::syntax::core::Program;
use crate::syntax::{Diagnostic, Source};
use crate::verification::{Verdict, Verification};
use itertools::Itertools;

pub fn verify_report(source: &Source, program: &Program, verification: &Verification) -> Report {
    let coverage = match verification.is_exhaustive {
        true => "the search covered every path, and none fails",
        false => "the search found no failing run, but did not cover every path",
    };
    let mut report = match &verification.verdict {
        Verdict::Verified(certificate) => {
            let report =
                safe(source, program, Outcome::Verified, &certificate.theorem, verification.check_null);
            certificate.declarations.iter().fold(report, |report, declaration| report.details(declaration))
        }
        Verdict::Unsafe(inputs) => failing_run(source, program, inputs),
        Verdict::Untypable(obstacle) => {
            Report::located(source, Outcome::Untypable, &obstacle_diagnostic(source, obstacle).note(coverage))
        }
        Verdict::Unknown(Some(unproved)) => Report::located(
            source,
            Outcome::Unknown,
            &unproved.clone().note(coverage).help("allow more time with `--timeout`, or write a signature"),
        ),
        Verdict::Unknown(None) => {
            let message = "time ran out, or the solver gave up";
            Report::new(Some(source.name()), Outcome::Unknown)
                .field("message", message)
                .summary(format!("({message}; {coverage})"))
        }
    };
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

pub fn obstacle_diagnostic(source: &Source, obstacle: &Obstacle) -> Diagnostic {
    obstacle.diagnostic().unwrap_or_else(|Refused { program, derivation, rejection }| {
        explain_rejection(&Glossary::new(program, source, &derivation.definitions), rejection)
    })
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

fn failing_run(source: &Source, program: &Program, inputs: &[Integer]) -> Report {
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
    let located = Report::located(source, Outcome::Unsafe, &diagnostic);
    report.fields.extend(located.fields);
    let failure = report.outcome.to_string();
    Report { outcome: Outcome::Unsafe, details: located.details, diagnostics: located.diagnostics, ..report }
        .summary(format!("({failure})"))
        .field("failure", failure)
}
