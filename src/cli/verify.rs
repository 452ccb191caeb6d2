//! `consort verify`

use super::emit::{emit, refusal};
use super::{Files, Output, compiled, seconds};
use crate::report::{Outcome, Report, implications_script, verify_report};
use crate::syntax::core::Program;
use crate::syntax::{Source, compile};
use crate::verification::{Options, Verdict, verify};
use indicatif::{ProgressBar, ProgressStyle};
use itertools::Itertools;
use std::path::PathBuf;
use std::time::{Duration, Instant};

/// Infer types and have the kernel check them, or find a run that fails
#[derive(clap::Args)]
#[command(after_help = "Examples:
  consort verify program.imp
  consort verify program.imp --emit annotated.imp
  consort verify program.imp --each
  consort verify examples/plain/*.imp --timeout 5
  consort verify program.imp --solver 'eld -ssol'")]
pub struct Arguments {
    #[command(flatten)]
    files: Files,
    /// The most time to spend on each file
    #[arg(long, value_name = "SECONDS", default_value = "30", value_parser = seconds)]
    timeout: Duration,
    /// Use call strings of this length. Without it, the length grows from 0 to 3 as needed
    #[arg(long, value_name = "K", value_parser = clap::value_parser!(u8).range(0..=64))]
    cfa: Option<u8>,
    /// Also prove that no null is dereferenced
    #[arg(long)]
    check_null: bool,
    /// Also search for a run that breaks an `alias`
    #[arg(long)]
    check_alias: bool,
    /// Decide each assertion, `fail`, index and division apart
    #[arg(long)]
    each: bool,
    /// Write the annotated program, which `check` accepts
    #[arg(long, value_name = "FILE")]
    emit: Option<PathBuf>,
    /// Write the Horn clauses in the format of CHC-COMP
    #[arg(long, value_name = "FILE")]
    emit_chc: Option<PathBuf>,
    /// Write the implications that the proof rests on, for another SMT solver to confirm
    #[arg(long, value_name = "FILE")]
    emit_smt: Option<PathBuf>,
    /// Add a Horn solver to the race. The shell command gets an SMT-LIB file as its last argument
    #[arg(long, value_name = "COMMAND")]
    solver: Vec<String>,
}

pub fn main(arguments: &Arguments, output: &mut Output) {
    let count = arguments.files.files.len();
    let flags = [
        ("--emit", &arguments.emit),
        ("--emit-chc", &arguments.emit_chc),
        ("--emit-smt", &arguments.emit_smt),
    ];
    if let Some(refusal) = refusal(&arguments.files, &flags) {
        return output.report(&refusal);
    }
    crate::verification::prefer_huge_pages();
    let (start, mut outcomes) = (Instant::now(), Vec::new());
    arguments.files.each(output, |source, output| {
        // The bar draws only on a terminal, and is gone before the report is printed.
        let bar = if count > 1 { ProgressBar::new(count as u64) } else { ProgressBar::hidden() };
        let style =
            ProgressStyle::with_template("{bar:30} {pos}/{len} {wide_msg}").expect("the template is valid");
        let bar =
            bar.with_style(style).with_position(outcomes.len() as u64).with_message(source.name().to_owned());
        bar.tick();
        let begun = Instant::now();
        let report = compiled(source, compile, |program| {
            judge(arguments, source, program, arguments.timeout.saturating_sub(begun.elapsed()), output)
        });
        bar.finish_and_clear();
        outcomes.push(report.outcome);
        report
    });
    if count > 1 {
        outcomes.resize(count, Outcome::Error);
        let counts = outcomes.iter().sorted_by_key(|outcome| **outcome as u8).dedup_with_count();
        let counts = counts.map(|(count, outcome)| format!("{count} {outcome}")).join(", ");
        output.line(&format!("{count} files in {:.2} s: {counts}", start.elapsed().as_secs_f64()));
    }
}

fn judge(
    arguments: &Arguments,
    source: &Source,
    program: &Program,
    timeout: Duration,
    output: &mut Output,
) -> Report {
    let options = Options {
        timeout,
        depth: arguments.cfa.map(usize::from),
        check_null: arguments.check_null,
        check_alias: arguments.check_alias,
        solvers: arguments.solver.clone(),
        each: arguments.each,
        wants_clauses: arguments.emit_chc.is_some(),
        ..Options::default()
    };
    let verification = verify(source, program, &options);
    let mut report = verify_report(source, program, &verification);
    let certificate = if let Verdict::Verified(it) = &verification.verdict { Some(it) } else { None };
    let script = certificate
        .filter(|_| arguments.emit_smt.is_some())
        .map(|it| implications_script(&Source::new(source.name(), &it.text), &it.theorem));
    for (path, text) in [
        (&arguments.emit, certificate.map(|it| it.text.as_str()).ok_or("proof")),
        (&arguments.emit_chc, verification.clauses.as_deref().ok_or("ownership typing")),
        (&arguments.emit_smt, script.as_deref().ok_or("proof")),
    ] {
        if let Some(path) = path.as_ref().filter(|_| report.outcome != Outcome::Error) {
            report = emit(report, path, text, &arguments.files, output);
        }
    }
    report
}
