//! `consort fmt`

use super::files::read;
use super::{Files, Output, write_file};
use crate::report::{Outcome, Report};
use crate::syntax::{Source, WIDTH, format, saved_like};
use std::path::Path;

/// Lay programs out in the one style, in place
#[derive(clap::Args)]
#[command(after_help = "Examples:
  consort fmt program.imp
  consort fmt --check examples/*/*.imp
  consort fmt - < program.imp

Only the space between tokens changes. Comments, blank lines, the encoding and the line ends are kept.

Exit status: 0 formatted, 1 `--check` found a file that would change, 2 a file cannot be read, parsed or written.")]
pub struct Arguments {
    #[command(flatten)]
    files: Files,
    /// Change nothing, and name each file that would change
    #[arg(long)]
    check: bool,
    /// The longest line, in columns
    #[arg(long, value_name = "N", default_value_t = WIDTH as u16, value_parser = clap::value_parser!(u16).range(1..))]
    width: u16,
}

pub fn main(arguments: &Arguments, output: &mut Output) {
    let files = &arguments.files.files;
    if files.iter().any(|path| is_stream(path)) && !arguments.check {
        output.reserve();
    }
    for path in files {
        let report = file(path, arguments, output).unwrap_or_else(|report| *report);
        if output.is_json()
            || report.outcome != Outcome::Unchanged
                && !(is_stream(path) && report.outcome == Outcome::Formatted)
        {
            output.report(&report);
        }
    }
}

fn is_stream(path: &Path) -> bool {
    path == Path::new("-")
}

fn file(path: &Path, arguments: &Arguments, output: &mut Output) -> Result<Report, Box<Report>> {
    let (name, old) = (path.to_string_lossy(), read(path)?);
    let refuse = |message: &str| Report::error(Some(&name), message);
    let source = Source::decode(&*name, &old);
    let text = format(&source, arguments.width.into())
        .map_err(|error| Report::located(&source, Outcome::Error, &error))?;
    let new = saved_like(&old, &text).ok_or_else(|| {
        refuse(&format!("`{name}` is not all in one encoding; save it as UTF-8 to format it"))
    })?;
    let report = |outcome| Report::new(Some(&name), if new == old { Outcome::Unchanged } else { outcome });
    if arguments.check {
        return Ok(report(Outcome::Unformatted));
    }
    match is_stream(path) {
        true if output.is_json() => return Ok(report(Outcome::Formatted).field("text", text)),
        true => output.bytes(&new),
        false if new == old => {}
        // Writing to a pipe that has just been read would wait for ever.
        false if !path.is_file() => {
            return Err(refuse(&format!("`{name}` is not a regular file; pass it as `-`")).into());
        }
        false => write_file(path, &new, &[]).map_err(|message| refuse(&message))?,
    }
    Ok(report(Outcome::Formatted))
}
