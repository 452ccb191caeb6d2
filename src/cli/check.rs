//! `consort check`

use super::{Files, Output, compiled};
use crate::checker::Options;
use crate::elaboration::typecheck;
use crate::report::{Outline, Report, check_report};
use crate::syntax::compile;

/// Check annotated programs against the typing rules
#[derive(clap::Args)]
#[command(after_help = "Examples:
  consort check annotated.imp
  consort check annotated.imp --check-null
  consort check annotated.imp --derivation text
  consort check annotated.imp --derivation latex > proof.tex")]
pub struct Arguments {
    #[command(flatten)]
    files: Files,
    /// Also prove that no null is dereferenced
    #[arg(long)]
    check_null: bool,
    /// Print the derivation, as far as the kernel accepted it
    #[arg(long, value_name = "FORMAT")]
    derivation: Option<Format>,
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
    let options = Options { check_null: arguments.check_null, record: arguments.derivation.is_some() };
    if arguments.derivation.is_some_and(|format| format != Format::Text) {
        output.reserve();
    }
    arguments.files.each(output, |source, output| {
        compiled(source, compile, |program| {
            let typing = typecheck(program, options);
            let report = check_report(source, program, &typing);
            match arguments.derivation {
                Some(format) => show(&Outline::new(source, program, &typing), format, report, output),
                None => report,
            }
        })
    });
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
