//! The appendix's configuration typing, made executable: it follows a run through the kernel's record.
//!
//! Formulas are evaluated directly and named types are unfolded here, so a fault in the kernel's
//! substitution, addition or unfolding does not hide itself.

mod consistency;
mod follow;
#[cfg(feature = "unstable")]
mod footprint;
mod measures;
mod regions;
mod sampling;
mod satisfaction;
mod valuation;
mod violation;

pub use consistency::Monitor;
#[cfg(feature = "unstable")]
pub use footprint::{Footprint, footprint};
pub use sampling::{Sample, Sampling, sample};
pub use violation::{Breach, Interruption, Violation};
