//! What inference is given, and what it needs of its caller.

use super::refinements::{External, Pure};
use super::specifications::specifications;
use super::{Emitted, Obstacle};
use crate::checker::CheckSet;
use crate::logic::Function;
use crate::syntax::core::{FunctionId, Program};
use crate::syntax::{Diagnostic, Source};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

#[derive(Clone, Debug)]
pub struct Options {
    /// How long one guess may take.
    pub patience: Duration,
    /// The depth of call strings. Without one, it grows as needed.
    pub depth: Option<usize>,
    pub check_null: bool,
    /// Which of the built-in strategies take part.
    pub guess: bool,
    pub spacer: bool,
    /// Shell commands that run other Horn solvers.
    pub solvers: Vec<String>,
    /// Whether to give the Horn clauses as a script.
    pub wants_clauses: bool,
    /// Checks that the proof may assume a run to get past.
    pub assumed: CheckSet,
}

/// One program to annotate, shared by the threads that work on it.
pub struct Job {
    pub source: Source,
    pub program: Program,
    pub options: Options,
    pub(super) external: External,
    specifications: OnceLock<Vec<(FunctionId, Arc<Function>)>>,
}

/// Runs inference's threads, and judges what they find.
pub trait Host: Send + Sync {
    fn spawn(self: Arc<Self>, work: Box<dyn FnOnce() + Send>);

    /// Gives whether one of the texts is a proof. They spell one solution, the most readable first, and `script`
    /// gives the clauses that it solves.
    fn propose(&self, texts: &mut dyn Iterator<Item = Emitted>, script: &dyn Fn() -> Option<String>) -> bool;

    fn tell(&self, news: News);
}

pub enum News {
    Untypable(Obstacle),
    /// A check that the invariants found so far do not prove.
    Unproved(Diagnostic),
    /// The script, if one is wanted and ownership has a solution.
    Clauses(Option<String>),
    /// What went wrong with an external solver.
    Complaint(String),
}

impl Job {
    pub fn new(source: Source, program: Program, options: Options) -> Job {
        Job { source, program, options, external: External::default(), specifications: OnceLock::new() }
    }

    /// How long to wait before a step counts as slow. Every step takes longer in a long program.
    pub fn stretched(&self, delay: Duration) -> Duration {
        delay * (1 + self.program.points / 2_000)
    }

    pub(super) fn specifications(&self) -> &Pure {
        self.specifications.get_or_init(|| specifications(&self.program))
    }

    /// Ends the external solvers, and waits until they are gone.
    pub fn end(&self) {
        self.external.end();
    }
}
