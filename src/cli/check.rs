//! `consort check`

use super::emit::{emit, refusal};
use super::{Files, Output, compiled};
use crate::checker::Options;
use crate::elaboration::typecheck;
use crate::literal;
use crate::logic::Prover;
use crate::report::{
    Outcome, Outline, Report, check_report, implications_script, paper_report, paper_script,
};
use crate::syntax::core::Program;
use crate::syntax::{Source, compile};
use std::path::PathBuf;

/// Check annotated programs against the typing rules
#[derive(clap::Args)]
#[command(after_help = "Examples:
  consort check annotated.imp
  consort check annotated.imp --check-null
  consort check annotated.imp --derivation text
  consort check derivation.imp --paper
  consort check annotated.imp --derivation latex > proof.tex")]
pub struct Arguments {
    #[command(flatten)]
    files: Files,
    /// Also prove that no null is dereferenced
    #[arg(long)]
    check_null: bool,
    /// Check the derivation as it is written, by the paper's rules alone
    #[arg(long, conflicts_with = "check_null")]
    paper: bool,
    /// Print the derivation, as far as it was checked
    #[arg(long, value_name = "FORMAT")]
    derivation: Option<Format>,
    /// Write the implications that the derivation rests on, for another SMT solver to confirm
    #[arg(long, value_name = "FILE")]
    emit_smt: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Format {
    /// An indented tree
    Text,
    /// One line of JSON. The outcome goes to standard error
    Json,
    /// A document of proof trees. The outcome goes to standard error
    Latex,
}

pub fn main(arguments: &Arguments, output: &mut Output) {
    if let Some(refusal) = refusal(&arguments.files, &[("--emit-smt", &arguments.emit_smt)]) {
        return output.report(&refusal);
    }
    if arguments.derivation.is_some_and(|format| format != Format::Text) {
        output.reserve();
    }
    arguments.files.each(output, |source, output| {
        compiled(source, compile, |program| {
            let check = if arguments.paper { by_the_paper } else { by_the_kernel };
            let Checked { mut report, outline, script } = check(arguments, source, program);
            if let Some(path) = &arguments.emit_smt {
                report = emit(report, path, script.as_deref().ok_or("proof"), &arguments.files, output);
            }
            match outline.zip(arguments.derivation) {
                Some((outline, format)) => show(&outline, format, report, output),
                None => report,
            }
        })
    });
}

/// A checker's answer, with the documents that were asked for.
struct Checked {
    report: Report,
    outline: Option<Outline>,
    script: Option<String>,
}

fn by_the_kernel(arguments: &Arguments, source: &Source, program: &Program) -> Checked {
    let options = Options { check_null: arguments.check_null, record: arguments.derivation.is_some() };
    let typing = typecheck(program, options);
    let theorem = typing.theorem().filter(|_| arguments.emit_smt.is_some());
    Checked {
        report: check_report(source, program, &typing),
        outline: arguments.derivation.map(|_| Outline::new(source, program, &typing)),
        script: theorem.map(|theorem| implications_script(source, theorem)),
    }
}

fn by_the_paper(arguments: &Arguments, source: &Source, program: &Program) -> Checked {
    match literal::check(program, &mut Prover::default()) {
        Ok(derivation) => Checked {
            report: paper_report(source, program, &derivation),
            outline: arguments.derivation.map(|_| Outline::of_paper(source, program, &derivation)),
            script: arguments.emit_smt.as_ref().and_then(|_| paper_script(source, program, &derivation)),
        },
        Err(foreign) => {
            Checked { report: Report::located(source, Outcome::Error, &foreign), outline: None, script: None }
        }
    }
}

fn show(outline: &Outline, format: Format, report: Report, output: &mut Output) -> Report {
    let text = match format {
        Format::Json if output.is_json() => return report.field("derivation", serde_json::json!(outline)),
        Format::Json => outline.json(),
        Format::Text => outline.text(),
        Format::Latex => outline.latex(),
    };
    if output.is_json() {
        return report.field("derivation", text);
    }
    match format {
        Format::Text => _ = output.line(&text),
        _ => output.document(&format!("{}\n", text.trim_end())),
    }
    report
}
