//! `consort check`

use super::{Files, Output, compiled};
use crate::checker::Options;
use crate::elaboration::typecheck;
use crate::report::check_report;
use crate::syntax::compile;

/// Check annotated programs against the typing rules
#[derive(clap::Args)]
#[command(after_help = "Examples:
  consort check annotated.imp
  consort check annotated.imp --check-null")]
pub struct Arguments {
    #[command(flatten)]
    files: Files,
    /// Also prove that no null is dereferenced
    #[arg(long)]
    check_null: bool,
}

pub fn main(arguments: &Arguments, output: &mut Output) {
    let options = Options { check_null: arguments.check_null, record: false };
    arguments.files.each(output, |source, _| {
        compiled(source, compile, |program| check_report(source, program, &typecheck(program, options)))
    });
}
