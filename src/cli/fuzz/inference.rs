//! `consort fuzz --inference`

use super::Arguments;
use crate::report::{Outcome, Report, campaign_report, with_counts};
use crate::soundness::{Subject, Subjects, validate};
use std::time::Duration;

#[derive(clap::Args)]
pub struct Mode {
    /// Test `verify` in place of the typing rules
    #[arg(long, value_enum, value_name = "PROGRAMS", conflicts_with = "replay")]
    pub inference: Option<Programs>,
    /// With `--inference`, the most time to spend on each program
    #[arg(long, value_name = "SECONDS", default_value = "5", value_parser = crate::cli::seconds, requires = "inference")]
    timeout: Duration,
    /// With `--inference`, save each program that got neither a proof nor a failing run
    #[arg(long, requires = "inference")]
    save_misses: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Programs {
    /// Well-typed programs without their annotations, which should be proved again
    Erased,
    /// Well-shaped programs, safe or not, whose verdicts must survive runs
    Arbitrary,
    /// Safe programs without loops that choose, return, store and swap pointers freely
    Aliasing,
}

pub fn campaign(arguments: &Arguments, programs: Programs) -> Report {
    let subjects = match programs {
        Programs::Erased => Subjects::Erased,
        Programs::Arbitrary => Subjects::Arbitrary,
        Programs::Aliasing => Subjects::Aliasing,
    };
    let Mode { timeout, save_misses, .. } = arguments.mode;
    let results = arguments.watched(|campaign, progress| {
        validate(campaign, (subjects, arguments.fragment()), timeout, progress)
    });
    let outcome = if results.finding.is_none() { Outcome::NoViolation } else { Outcome::Violation };
    let counts = &results.tally.counts;
    let share = counts.get("verified").map_or(0.0, |proved| 100.0 * *proved as f64 / results.cases as f64);
    let report = campaign_report(&results, arguments.seed, outcome).details(&format!("proved: {share:.2}%"));
    let mut report =
        with_counts(report, "verdicts", counts.iter().map(|(verdict, count)| (verdict.to_string(), *count)));
    let command = |subject: &Subject| if subject.check_null { "verify --check-null" } else { "verify" };
    for (index, cause, subject) in &results.tally.misses {
        report = report.details(&format!("case {index}: {cause}"));
        if save_misses {
            report = Report {
                fields: report.fields.clone(),
                ..arguments.keep(report, ("miss", *index), &subject.text, command(subject))
            };
        }
    }
    let misses = results
        .tally
        .misses
        .iter()
        .map(|(index, cause, _)| serde_json::json!({ "case": index, "cause": cause }));
    let report = report.field("misses", Vec::from_iter(misses));
    match &results.finding {
        Some((index, found)) => {
            let report = report.details(&found.message).field("message", found.message.as_str());
            arguments.keep(report, ("discrepancy", *index), &found.subject.text, command(&found.subject))
        }
        None => report,
    }
}
