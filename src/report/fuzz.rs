//! The report of `fuzz`: what a campaign exercised, and what it found.

use super::{Outcome, Report, explain_violation, input_flag};
use crate::soundness::{Count, Fault, Judge, Origin, Results, Statistics, Witness};
use crate::syntax::Source;
use itertools::Itertools;
use serde_json::{Map, Value, json};
use std::collections::BTreeMap;
use std::time::Duration;

const WIDTH: usize = 110;

/// How many cases a campaign of any kind tried, and how fast.
pub fn campaign_report<T, F>(results: &Results<T, F>, seed: u64, outcome: Outcome) -> Report {
    let (cases, seconds) = (results.cases, results.elapsed.as_secs_f64());
    let rate = cases as f64 / seconds.max(f64::EPSILON);
    Report::new(None, outcome)
        .field("cases", cases)
        .field("seed", seed)
        .field("seconds", seconds)
        .summary(format!("in {cases} cases of seed {seed}, {seconds:.1} s, {rate:.0} a second"))
}

/// Adds a table of counts, as a field and as a paragraph.
pub fn with_counts(report: Report, title: &str, counts: impl IntoIterator<Item = (String, u64)>) -> Report {
    let mut totals = BTreeMap::<String, u64>::new();
    counts.into_iter().for_each(|(name, count)| *totals.entry(name).or_default() += count);
    let mut lines = vec![format!("{title}:")];
    for entry in totals.iter().map(|(name, count)| format!("  {name} {count}")) {
        match lines[1..].last_mut().filter(|line| line.len() + entry.len() <= WIDTH) {
            Some(line) => *line += &entry,
            None => lines.push(entry),
        }
    }
    let fields: Map<_, _> = totals.into_iter().map(|(name, count)| (name, count.into())).collect();
    report.details(&lines.join("\n")).field(&title.replace(' ', "_"), fields)
}

pub fn with_statistics(mut report: Report, statistics: &Statistics) -> Report {
    let mut origins = Map::new();
    for (origin, Count { cases, accepted }) in &statistics.origins {
        let name = match origin {
            Origin::WellTyped => "well-typed",
            Origin::Slip => "slips",
            Origin::Edit => "edits",
            Origin::Corruption => "corruptions",
            Origin::Derivation => "derivations",
            Origin::Mutant => "mutants",
        };
        let share = 100.0 * *accepted as f64 / *cases as f64;
        report = report.details(&format!("{name:<12}{cases:>9} cases, {accepted:>9} accepted ({share:.1}%)"));
        origins.insert(name.into(), json!({ "cases": cases, "accepted": accepted }));
    }
    let Statistics { programs, extended, literal: Count { cases, accepted }, .. } = *statistics;
    let mean = statistics.statements as f64 / programs.max(1) as f64;
    let report = report
        .details(&format!("{programs} programs reached the kernel, with a mean of {mean:.1} core statements"))
        .details(&format!("{extended} accepted programs use the extensions"))
        .details(&format!("{cases} programs reached the literal checker, which accepted {accepted}"))
        .field("literal", json!({ "cases": cases, "accepted": accepted }))
        .field("origins", origins)
        .field("programs", programs)
        .field("mean_statements", mean)
        .field("extended", extended);
    let named = |name: &dyn ToString, count: &u64| (name.to_string(), *count);
    let tables = [
        (
            "typing rules",
            statistics.typing_rules.iter().map(|(rule, count)| named(rule, count)).collect_vec(),
        ),
        (
            "failed premises",
            statistics.premises.iter().map(|(it, count)| (format!("{it:?}"), *count)).collect(),
        ),
        (
            "failed literal premises",
            statistics.literal_premises.iter().map(|(it, count)| (format!("{it:?}"), *count)).collect(),
        ),
        (
            "reduction rules",
            statistics.reduction_rules.iter().map(|(rule, count)| named(rule, count)).collect(),
        ),
        (
            "run outcomes",
            statistics.stops.iter().map(|(stop, count)| named(&Outcome::from(stop), count)).collect(),
        ),
    ];
    tables.into_iter().fold(report, |report, (title, counts)| with_counts(report, title, counts))
}

/// What the fuzzer makes of one saved case.
pub fn replay_report(source: &Source) -> Report {
    let explain = |Witness { source, config, derivation, accepted, violation }: Witness| {
        let mut diagnostic = explain_violation(source, config, (derivation, accepted), violation);
        diagnostic.notes.extend(
            (config.inputs().len() > 0).then(|| format!("the run had `{}`", input_flag(config.inputs()))),
        );
        let inputs: Value = config.inputs().map(ToString::to_string).collect();
        Report::located(source, Outcome::Violation, &diagnostic)
            .field("rule", violation.rule)
            .field("inputs", inputs)
    };
    let report = |outcome| Report::new(Some(source.name()), outcome);
    match Judge::new(Duration::from_secs(10)).examine(source, &mut Statistics::default(), explain) {
        Ok(true) => report(Outcome::NoViolation).field("accepted", true).summary("in its runs"),
        Ok(false) => {
            report(Outcome::NoViolation).field("accepted", false).summary("since the kernel rejects it")
        }
        Err(Fault::Unsound(report)) => report,
        Err(Fault::Disputed) => {
            let message = "`check --paper` accepts it, and `check` does not";
            report(Outcome::Violation).details(message).field("message", message)
        }
        Err(Fault::Panic(text)) => {
            let message = format!("checking or running it panicked: {text}");
            report(Outcome::Violation).details(&message).field("message", message)
        }
    }
    .field("cases", 1)
}
