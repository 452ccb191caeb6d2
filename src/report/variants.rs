//! How soon the fuzzer finds each unsound variant.

use super::{Outcome, Report};
use itertools::Itertools;
use serde::Serialize;

#[derive(Serialize)]
pub struct Trial {
    pub variant: &'static str,
    pub cases: u64,
    pub seconds: f64,
    /// Of the shrunk program. `None` if no violation was found.
    pub lines: Option<usize>,
}

pub fn trial_line(Trial { variant, cases, seconds, lines }: &Trial) -> String {
    let size = lines.map_or("NOT FOUND".into(), |lines| format!("{lines:>3} lines"));
    format!("{variant:<32}{cases:>7} cases{seconds:>8.2} s  {size}")
}

/// The benchmark succeeds when no variant escapes.
pub fn variants_report(trials: &[Trial]) -> Report {
    let seconds = trials.iter().map(|trial| trial.seconds).sorted_by(f64::total_cmp).collect_vec();
    let lines = trials.iter().filter_map(|trial| trial.lines).sorted().collect_vec();
    let (median, slowest) = (seconds[seconds.len() / 2], seconds[seconds.len() - 1]);
    let size = lines.get(lines.len() / 2).copied().unwrap_or_default();
    let outcome = if lines.len() == trials.len() { Outcome::NoViolation } else { Outcome::Violation };
    Report::new(None, outcome)
        .field("cases", trials.iter().map(|trial| trial.cases).sum::<u64>())
        .field("variants", serde_json::json!(trials))
        .summary(format!(
            "escaped the fuzzer: {} of {} variants found; median {median:.2} s, slowest {slowest:.2} s; median {size} lines",
            lines.len(),
            trials.len()
        ))
}
