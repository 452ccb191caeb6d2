//! `consort fuzz`

mod inference;
#[cfg(feature = "unsound")]
mod variants;

use super::{Output, compiled, load, seconds, write_file};
use crate::report::{Outcome, Report, campaign_report, replay_report, with_statistics};
use crate::soundness::{Campaign, Fragment, Shard, checks_null, hunt, is_by_the_paper};
use crate::syntax::{Source, compile};
use indicatif::{ProgressBar, ProgressStyle};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

const DEFAULT_CASES: u64 = 10_000;

/// Test the soundness of the typing rules on generated programs and near misses
#[derive(clap::Args)]
#[command(after_help = "Examples:
  consort fuzz --time 60
  consort fuzz --seed 7 --cases 1000000 --shard 2/4
  consort fuzz --inference erased --cases 200
  consort fuzz --replay violation-7-1234.imp")]
pub struct Arguments {
    /// The same seed gives the same cases, for any number of jobs
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// How many cases to try, over all shards [default: 10000, or no limit with `--time`]
    #[arg(long, value_name = "N")]
    cases: Option<u64>,
    /// Stop after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time: Option<Duration>,
    /// How many threads to use [default: one for each core]
    #[arg(long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Try only the Ith of N parts of the cases
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Generate programs of one fragment only
    #[arg(long, value_enum)]
    fragment: Option<Language>,
    /// Where to save a violation
    #[arg(long, value_name = "FOLDER", default_value = ".")]
    save: PathBuf,
    /// Check and run one saved case, in place of a campaign
    #[arg(long, value_name = "FILE", conflicts_with_all = ["seed", "cases", "time", "shard", "fragment"])]
    replay: Option<PathBuf>,
    #[command(flatten)]
    mode: inference::Mode,
    #[cfg(feature = "unsound")]
    #[command(flatten)]
    variants: variants::Arguments,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Language {
    /// Integers, references, `alias`, calls and ghosts
    Paper,
    /// Also tuples, null, recursive types, arrays and `@same`
    Extended,
    /// Regions, loops, comparisons of pointers and `forall`
    Shared,
}

pub fn main(arguments: &Arguments, output: &mut Output) {
    #[cfg(feature = "unsound")]
    if let Some(report) = arguments.variants.apply(arguments, output) {
        return output.report(&report);
    }
    let report = match arguments.replay.as_deref().map(load) {
        Some(Ok(source)) => compiled(&source, compile, |_| replay_report(&source)),
        Some(Err(report)) => *report,
        None => match arguments.mode.inference {
            Some(programs) => inference::campaign(arguments, programs),
            None => soundness(arguments),
        },
    };
    output.report(&report);
}

impl Arguments {
    fn campaign(&self) -> Campaign {
        Campaign {
            seed: self.seed,
            cases: self.cases.unwrap_or(if self.time.is_some() { u64::MAX } else { DEFAULT_CASES }),
            time: self.time,
            jobs: self.jobs.or(std::thread::available_parallelism().ok()).unwrap_or(NonZeroUsize::MIN),
            shard: self.shard.unwrap_or(Shard::WHOLE),
        }
    }

    fn fragment(&self) -> Option<Fragment> {
        self.fragment.map(|language| match language {
            Language::Paper => Fragment::Paper,
            Language::Extended => Fragment::Extended,
            Language::Shared => Fragment::Shared,
        })
    }

    /// Runs a campaign under a progress bar, which shows only on a terminal.
    fn watched<T>(&self, run: impl FnOnce(&Campaign, &(dyn Fn(u64) + Sync)) -> T) -> T {
        let (bar, template) = match self.campaign() {
            campaign if campaign.cases < u64::MAX => {
                (ProgressBar::new(campaign.size()), "{wide_bar} {human_pos}/{human_len} cases, {eta} left")
            }
            _ => (ProgressBar::no_length(), "{spinner} {human_pos} cases in {elapsed}"),
        };
        bar.set_style(ProgressStyle::with_template(template).expect("the template is well formed"));
        let results = run(&self.campaign(), &|done| bar.set_position(done));
        bar.finish_and_clear();
        results
    }

    /// Saves a case, and adds to the report where it is and how to repeat it. `command` takes the file's name.
    fn keep(&self, report: Report, (stem, index): (&str, u64), text: &str, command: &str) -> Report {
        let path = self.save.join(format!("{stem}-{}-{index}.imp", self.seed));
        let replay = format!("consort {command} {}", path.display());
        let report = report.field("case", index).field("program", text);
        // A folder that cannot be made shows as a file that cannot be written.
        _ = std::fs::create_dir_all(&self.save);
        match write_file(&path, format!("{text}// replay: {replay}\n").as_bytes(), &[]) {
            Ok(()) => report
                .details(&format!("case {index} is saved; repeat it with `{replay}`"))
                .field("saved", path.to_string_lossy())
                .field("replay", replay),
            Err(message) => report.details(&format!("{message}\ncase {index} is:\n{text}")),
        }
    }

    fn replay_command(&self) -> String {
        #[cfg(feature = "unsound")]
        if let Some(variant) = self.variants.variant {
            return format!("fuzz --variant {variant} --replay");
        }
        "fuzz --replay".into()
    }
}

fn soundness(arguments: &Arguments) -> Report {
    let results = arguments.watched(|campaign, progress| hunt(campaign, arguments.fragment(), progress));
    let is_clean = results.finding.is_none() && results.tally.first_rejected.is_none();
    let outcome = if is_clean { Outcome::NoViolation } else { Outcome::Violation };
    let mut report = with_statistics(campaign_report(&results, arguments.seed, outcome), &results.tally);
    match (&results.finding, &results.tally.first_rejected) {
        (Some((index, finding)), _) => {
            let text = finding.shrunk();
            let mut replayed = replay_report(&Source::new(format!("case {index}"), &text));
            replayed.fields.remove("cases");
            report.fields.extend(replayed.fields);
            let report = report.details(&format!("\n{text}\n{}", replayed.details));
            arguments.keep(report, ("violation", *index), &text, &arguments.replay_command())
        }
        (None, Some((index, text))) => {
            let message = "a program that was built well typed is rejected";
            let command = match (is_by_the_paper(text), checks_null(text)) {
                (true, _) => "check --paper",
                (_, true) => "check --check-null",
                _ => "check",
            };
            arguments.keep(
                report.details(message).field("message", message),
                ("rejected", *index),
                text,
                command,
            )
        }
        (None, None) => report,
    }
}
