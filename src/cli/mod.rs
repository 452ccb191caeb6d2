//! Arguments, files, printing and exit statuses.
//!
//! A command is a module with its `Arguments` and a `main` that prints reports to the [`Output`].

mod check;
mod completions;
mod emit;
mod explain;
mod files;
mod fmt;
mod fuzz;
mod lsp;
mod output;
mod run;
mod step;
mod subject;
mod verify;

pub use files::{Files, compiled, load, write_file};
pub use output::Output;

use crate::logic::{Stop, with_large_stack};
use crate::report::Report;
use clap::{Parser, Subcommand};
use std::ffi::OsString;
use std::time::Duration;

#[derive(Parser)]
#[command(name = "consort", version, about, arg_required_else_help = true)]
#[command(after_help = "Examples:
  consort run program.imp
  consort verify program.imp
  consort explain program.imp -o page.html

`consort COMMAND --help` has more.")]
struct Cli {
    /// Print one JSON object for each file, and nothing else on standard output
    #[arg(long, global = true)]
    json: bool,
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Run(run::Arguments),
    Check(check::Arguments),
    Verify(verify::Arguments),
    Explain(explain::Arguments),
    Step(step::Arguments),
    Fmt(fmt::Arguments),
    Lsp(lsp::Arguments),
    Completions(completions::Arguments),
    Fuzz(fuzz::Arguments),
}

pub fn main() -> ! {
    let report_panic = std::panic::take_hook();
    // The bindings to Z3 panic when it has been interrupted, and by then their answer is not wanted.
    std::panic::set_hook(Box::new(move |panic| {
        if !Stop::is_due_here() {
            report_panic(panic);
        }
    }));
    let arguments: Vec<OsString> = std::env::args_os().collect();
    let status = with_large_stack(|| match Cli::try_parse_from(&arguments) {
        Ok(Cli { json, command }) => {
            let mut output = Output::new(json);
            match command {
                Command::Fuzz(arguments) => fuzz::main(&arguments, &mut output),
                Command::Run(arguments) => run::main(&arguments, &mut output),
                Command::Check(arguments) => check::main(&arguments, &mut output),
                Command::Verify(arguments) => verify::main(&arguments, &mut output),
                Command::Explain(arguments) => explain::main(&arguments, &mut output),
                Command::Step(arguments) => step::main(&arguments, &mut output),
                Command::Fmt(arguments) => fmt::main(&arguments, &mut output),
                Command::Lsp(arguments) => lsp::main(arguments, &mut output),
                Command::Completions(arguments) => completions::main(&arguments, &mut output),
            }
            output.finish()
        }
        Err(error) => usage(&error, &arguments),
    });
    _ = std::io::Write::flush(&mut std::io::stdout());
    // SAFETY: `_exit` has no preconditions. `exit` would run Z3's destructors under threads that are still in it.
    unsafe { libc::_exit(status.into()) }
}

fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.parse::<f64>().ok().filter(|seconds| *seconds >= 0.0);
    seconds
        .map(|seconds| Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
        .ok_or_else(|| "expected a number of seconds".into())
}

/// Prints a usage error, or the help or version that was asked for.
fn usage(error: &clap::Error, arguments: &[OsString]) -> u8 {
    let json = arguments.iter().take_while(|argument| *argument != "--").any(|argument| argument == "--json");
    if json && error.use_stderr() {
        let text = error.to_string();
        let message = text.split("\n\n").next().unwrap_or_default().trim_start_matches("error: ");
        let mut output = Output::new(true);
        output.report(&Report::error(None, &Vec::from_iter(message.split_whitespace()).join(" ")));
        return output.finish();
    }
    // With nowhere to print, the status still tells.
    let _ = error.print();
    if error.use_stderr() { 2 } else { 0 }
}
