//! `consort lsp`

use super::{Output, seconds};
use crate::report::Report;
use crate::verification::Options;
use std::io;
use std::time::Duration;

/// Serve an editor by the Language Server Protocol, on standard input and output
#[derive(clap::Args)]
#[command(after_help = "Examples:
  consort lsp
  consort lsp --timeout 30 --check-null")]
pub struct Arguments {
    /// The most time to spend on verifying each version of a file
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    timeout: Duration,
    /// Also prove that no null is dereferenced
    #[arg(long)]
    check_null: bool,
    /// Also search for a run that breaks an `alias`
    #[arg(long)]
    check_alias: bool,
    /// Add a Horn solver to the race, as for `verify`
    #[arg(long, value_name = "COMMAND")]
    solver: Vec<String>,
    /// Many clients pass it, and there is no other transport.
    #[arg(long, hide = true)]
    stdio: bool,
}

pub fn main(arguments: Arguments, output: &mut Output) {
    let Arguments { timeout, check_null, check_alias, solver: solvers, stdio: _ } = arguments;
    let options = Options { timeout, check_null, check_alias, solvers, ..Options::default() };
    match crate::lsp::serve(io::stdin(), io::stdout(), options) {
        // The protocol asks for status 1 if the client leaves without a shutdown.
        Ok(is_orderly) => output.raise((!is_orderly).into()),
        Err(error) => output.report(&Report::error(None, &format!("cannot serve the editor: {error}"))),
    }
}
