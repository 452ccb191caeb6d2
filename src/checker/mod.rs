//! The kernel: it checks a given derivation, with one function for each rule. It does no search.
//!
//! `docs/rules.md` states the rules, and why those that the paper lacks are sound.

mod aliasing;
mod arrays;
mod bindings;
mod calls;
mod checks;
mod control;
mod frames;
mod judgment;
mod kernel;
mod loops;
mod measures;
mod opening;
mod premise;
mod program;
mod references;
mod regions;
mod subtyping;
mod theorem;
mod unfolding;
mod wellformed;
#[cfg(feature = "unsound")]
mod wrong;

pub use checks::{Check, CheckSet, Passed, checks};
pub use judgment::{Event, Judgment, Origin, Origins};
pub use kernel::{Kernel, Obligation, Options, Oracle};
pub use premise::{Checked, Mismatch, Premise, Rejection, RuleName};
pub use program::{Accepted, check, check_function};
pub use theorem::{Theorem, prove};
