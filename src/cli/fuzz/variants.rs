//! `consort fuzz --variants`: the fuzzer's own benchmark.

use crate::cli::Output;
use crate::report::{Report, Trial, trial_line, variants_report};
use crate::soundness::{Campaign, Fault, hunt};
use crate::unsound::{VARIANTS, Variant};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use std::time::Duration;

const PATIENCE: Duration = Duration::from_secs(60);

#[derive(clap::Args)]
#[group(skip)]
pub struct Arguments {
    /// Make the typing rules unsound in one way
    #[arg(long, value_name = "NAME", hide_possible_values = true, value_parser = variant_parser())]
    pub variant: Option<Variant>,
    /// Hunt for each unsound variant in turn, for `--time` or else 60 seconds each
    #[arg(long, conflicts_with_all = ["variant", "replay"])]
    variants: bool,
}

fn variant_parser() -> impl TypedValueParser<Value = Variant> {
    PossibleValuesParser::new(VARIANTS.iter().map(|variant| variant.name)).try_map(|name| {
        VARIANTS.iter().copied().find(|variant| variant.name == name).ok_or("no such variant")
    })
}

impl Arguments {
    /// Switches on the variant that was asked for, or runs the benchmark and gives its report.
    pub fn apply(&self, arguments: &super::Arguments, output: &mut Output) -> Option<Report> {
        self.variant.into_iter().for_each(Variant::switch_on);
        self.variants.then_some(())?;
        let (cases, time) = (arguments.cases.unwrap_or(u64::MAX), arguments.time.or(Some(PATIENCE)));
        let campaign = Campaign { cases, time, ..arguments.campaign() };
        let trials = VARIANTS.iter().map(|variant| {
            variant.switch_on();
            let results = hunt(&campaign, arguments.fragment(), &|_| ());
            let finding = results.finding.filter(|(_, finding)| !matches!(finding.fault, Fault::Panic(_)));
            let lines = finding.map(|(_, finding)| finding.shrunk().lines().count());
            let trial = Trial {
                variant: variant.name,
                cases: results.cases,
                seconds: results.elapsed.as_secs_f64(),
                lines,
            };
            output.line(&trial_line(&trial));
            output.flush();
            trial
        });
        Some(variants_report(&Vec::from_iter(trials)))
    }
}
