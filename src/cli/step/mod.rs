//! `consort step`, the debugger.

mod command;
mod console;
mod inspect;
mod session;
mod timeline;

use super::run::{InputList, input_list};
use super::subject::Effort;
use super::{Output, compiled, load};
use crate::report::Report;
use crate::semantics::DEFAULT_FUEL;
use crate::syntax::compile_erased;
use session::Session;
use std::path::{Path, PathBuf};

/// Step through a run, forwards and backwards. Commands come from the terminal or a pipe
#[derive(clap::Args)]
#[command(after_help = format!("Commands:
{}

Examples:
  consort step program.imp
  consort step program.imp --input=3,-1
  printf 'break 4\\ncontinue\\nprint H\\n' | consort step program.imp", command::HELP))]
pub struct Arguments {
    /// The program
    file: PathBuf,
    /// The first values of `_`. The debugger asks for any more
    #[arg(long, value_name = "N,N,…", allow_hyphen_values = true, value_parser = input_list)]
    input: Option<InputList>,
    /// The most steps that one command takes
    #[arg(long, value_name = "N", default_value_t = DEFAULT_FUEL)]
    fuel: u64,
    #[command(flatten)]
    effort: Effort,
}

pub fn main(arguments: &Arguments, output: &mut Output) {
    if arguments.file == Path::new("-") {
        let message = "`step` reads its commands from standard input, so the program must be in a file";
        return output.report(&Report::error(Some("-"), message));
    }
    let report = load(&arguments.file).map_or_else(
        |report| *report,
        |source| {
            compiled(&source, compile_erased, |program| {
                Session::new(arguments, &source, program, output).run()
            })
        },
    );
    output.report(&report);
}
