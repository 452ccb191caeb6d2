//! Results as text and as JSON. Nothing here prints.

mod diagnostic;
mod outcome;
mod record;
mod run;
mod trace;
mod values;

pub use diagnostic::{Severity, render};
pub use outcome::Outcome;
pub use record::Report;
pub use run::{input_flag, run_report, stop_diagnostic};
pub use trace::{failure_line, trace_line};
pub use values::{name_of, show};
