//! Results as text and as JSON. Nothing here prints.

mod check;
mod columns;
mod conjunct;
mod derivation;
mod diagnostic;
mod fuzz;
mod glossary;
mod implications;
pub mod message;
mod names;
pub mod obligations;
mod operands;
mod outcome;
mod page;
mod paper;
mod record;
mod rejection;
mod run;
mod snapshot;
mod trace;
mod values;
#[cfg(feature = "unsound")]
mod variants;
mod verify;
mod violation;

pub use check::{check_report, typing_outcome};
pub use derivation::{Entry, Outline};
pub use diagnostic::{Severity, render};
pub use fuzz::{campaign_report, replay_report, with_counts, with_statistics};
pub use glossary::Glossary;
pub use implications::implications_script;
pub use names::Namer;
pub use outcome::Outcome;
pub use page::{Page, Recording};
pub use paper::{paper_outcome, paper_report, paper_script};
pub use record::Report;
pub use rejection::explain_rejection;
pub use run::{input_flag, run_report, stop_diagnostic};
pub use snapshot::{Camera, Panel};
pub use trace::{failure_line, trace_line};
pub use values::show;
#[cfg(feature = "unsound")]
pub use variants::{Trial, trial_line, variants_report};
pub use verify::{failing_run, verify_report};
pub use violation::{explain_violation, violation_report};
