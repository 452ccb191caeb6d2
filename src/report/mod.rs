//! Results as text and as JSON. Nothing here prints.

mod check;
mod diagnostic;
mod names;
mod outcome;
mod record;
mod rejection;
mod run;
mod trace;
mod values;
mod verify;
mod violation;

pub use check::check_report;
pub use diagnostic::{Severity, render};
pub use names::{Glossary, Namer};
pub use outcome::Outcome;
pub use record::Report;
pub use rejection::explain_rejection;
pub use run::{input_flag, run_report, stop_diagnostic};
pub use trace::{failure_line, trace_line};
pub use values::{name_of, show};
pub use verify::{obstacle_diagnostic, verify_report, with_trust};
pub use violation::{explain_violation, violation_report};
