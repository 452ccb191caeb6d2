//! Plain source to annotations: [`infer`] annotates the program with unknown predicates, has the kernel list its
//! obligations, and solves them. Nothing here is trusted.

mod annotations;
mod board;
mod job;
mod measures;
mod missing;
mod numeric;
mod observe;
mod obstacle;
mod ownership;
mod problem;
mod provers;
mod refinements;
mod regional;
mod sharing;
mod solvers;
mod specifications;
mod summaries;

pub use annotations::{Emitted, Parameter, Solution, Style, Unknown, UnknownKind, emit, instantiate};
pub use job::{Host, Job, News, Options};
pub use obstacle::{Obstacle, Refused, conflict_diagnostic, has_ownership, unproved};
pub use ownership::{Conflict, Reason, is_declared};
pub use problem::Problem;
pub use provers::infer;
pub use refinements::{Clause, Extent, Goal, System};

/// How deep call strings go when no depth is asked for.
const DEEPEST: usize = 3;
