//! The soundness fuzzer: generators, near misses, properties, shrinking and campaigns.
//!
//! `docs/fuzzing.md` describes it.

mod aliasing;
mod campaign;
mod case;
mod choices;
mod corruption;
mod derivations;
mod directives;
mod edits;
mod generator;
mod probes;
mod properties;
mod shrink;
mod statistics;
mod validation;

pub use campaign::{Campaign, Results, Shard, Tally};
pub use case::{Case, Origin, plain_program};
#[cfg(feature = "unstable")]
pub use choices::CHOICE_BYTES;
pub use choices::Choices;
#[cfg(feature = "unstable")]
pub use derivations::derivation;
pub use directives::{checks_null, is_by_the_paper};
pub use generator::{Fragment, Slip, generate};
pub use properties::{Fault, Judge, Witness, hunt};
pub use shrink::shrink;
pub use statistics::{Count, Statistics};
pub use validation::{Subject, Subjects, validate};
