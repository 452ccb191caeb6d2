//! Plain source to annotations: [`infer`] annotates the program with unknown predicates, has the kernel list its
//! obligations, and solves them. Nothing here is trusted.

mod annotations;
mod job;
mod obstacle;
mod ownership;
mod problem;
mod provers;
mod refinements;
mod summaries;

pub use annotations::Emitted;
pub use job::{Host, Job, News, Options};
pub use obstacle::{Obstacle, Refused};
pub use provers::infer;

/// How deep call strings go when no depth is asked for.
const DEEPEST: usize = 3;
