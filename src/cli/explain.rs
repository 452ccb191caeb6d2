//! `consort explain`

use super::run::{InputList, input_list};
use super::subject::{Effort, Subject};
use super::{Output, load, write_file};
use crate::elaboration::Typing;
use crate::report::{Camera, Glossary, Page, Recording, Report, check_report};
use crate::semantics::{Inputs, Listed, Seeded};
use std::path::{Path, PathBuf};

/// A run that is only an illustration stops here.
const EXAMPLE_FUEL: u64 = 10_000_000;

/// Write a web page that shows a program's types, its derivation and a run
#[derive(clap::Args)]
#[command(after_help = "Examples:
  consort explain program.imp
  consort explain program.imp -o page.html --input=3,-1")]
pub struct Arguments {
    /// The program. `-` is standard input
    file: PathBuf,
    /// Where to write the page. `-` is standard output [default: FILE with the extension `.html`]
    #[arg(short, long, value_name = "PAGE")]
    output: Option<PathBuf>,
    /// The inputs of the run [default: those of a failing run, or else drawn from the seed]
    #[arg(long, value_name = "N,N,…", allow_hyphen_values = true, value_parser = input_list)]
    input: Option<InputList>,
    /// Where inputs are drawn from
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// The most steps to take [default: 10000000, and no limit for a failing run]
    #[arg(long, value_name = "N")]
    fuel: Option<u64>,
    /// The most steps to put in the page, half from each end of the run
    #[arg(long, value_name = "N", default_value_t = 5000, value_parser = clap::value_parser!(u64).range(2..=200_000))]
    steps: u64,
    #[command(flatten)]
    effort: Effort,
}

pub fn main(arguments: &Arguments, output: &mut Output) {
    let report = explain(arguments, output).unwrap_or_else(|report| *report);
    output.report(&report);
}

fn explain(arguments: &Arguments, output: &mut Output) -> Result<Report, Box<Report>> {
    let (file, standard) = (&arguments.file, Path::new("-"));
    let default = if file == standard { standard.into() } else { file.with_extension("html") };
    let target = arguments.output.as_ref().unwrap_or(&default);
    let subject = Subject::new(&load(file)?, &arguments.effort)?;
    let html = page(arguments, &subject);
    if target != standard {
        write_file(target, html.as_bytes(), std::slice::from_ref(file))
            .map_err(|message| Report::error(Some(subject.source.name()), &message))?;
        let name = target.to_string_lossy();
        let summary = format!("{} (wrote {name})", subject.verdict.summary);
        return Ok(subject.verdict.field("page", &*name).summary(summary.trim_start()));
    }
    if output.is_json() {
        return Ok(subject.verdict.field("html", html));
    }
    output.document(&html);
    Ok(subject.verdict)
}

fn page(arguments: &Arguments, subject: &Subject) -> String {
    let Subject { source, program, typing, inferred, verdict, failing } = subject;
    let outline = &subject.outline();
    let (definitions, record) = typing
        .as_ref()
        .and_then(Typing::record)
        .map_or((&[][..], &[][..]), |(derivation, record)| (&derivation.definitions, &record.judgments));
    let camera = &Camera::new(Glossary::new(program, source, definitions), record);
    let (mut inputs, fuel): (Box<dyn Inputs>, _) = match (&arguments.input, failing) {
        (Some(InputList(listed)), _) => (Box::new(Listed::new(listed.clone())), EXAMPLE_FUEL),
        (None, Some(listed)) => (Box::new(Listed::new(listed.clone())), u64::MAX),
        (None, None) => (Box::new(Seeded::new(arguments.seed)), EXAMPLE_FUEL),
    };
    let fuel = arguments.fuel.unwrap_or(fuel);
    let recording =
        &Recording::new((source, program), (camera, outline), &mut *inputs, fuel, arguments.steps);
    let rejection = typing.as_ref().filter(|typing| matches!(typing, Typing::Rejected(..)));
    let rejection = rejection.map(|typing| check_report(source, program, typing));
    Page { source, inferred: *inferred, verdict, outline, rejection: rejection.as_ref(), recording }.html()
}
