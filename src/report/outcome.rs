//! The outcomes of every command, and their exit statuses.

use crate::semantics::{Failure, Stop};
use serde::Serialize;
use std::fmt;

/// How a command ended. It displays as the `outcome` field of `--json`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Outcome {
    Halted,
    WellTyped,
    Verified,
    NoViolation,
    /// The debugger was left before the run ended.
    Paused,

    AssertFail,
    AliasFail,
    NullDeref,
    OutOfBounds,
    DivisionByZero,
    IllTyped,
    Unsafe,
    Untypable,
    Violation,

    Error,

    Blocked,
    OutOfInputs,
    OutOfFuel,
    Limit,
    Unknown,

    /// `fmt` changed the layout.
    Formatted,
    /// `fmt` found nothing to change.
    Unchanged,
    /// `fmt --check` found something to change.
    Unformatted,
}

impl Outcome {
    /// 0 for yes, 1 for no, 2 for a question that could not be read, and 3 for no answer.
    pub fn status(self) -> u8 {
        use Outcome::*;
        match self {
            Halted | WellTyped | Verified | NoViolation | Paused | Formatted | Unchanged => 0,
            AssertFail | AliasFail | NullDeref | OutOfBounds | DivisionByZero => 1,
            IllTyped | Unsafe | Untypable | Violation | Unformatted => 1,
            Error => 2,
            Blocked | OutOfInputs | OutOfFuel | Limit | Unknown => 3,
        }
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

impl From<&Stop> for Outcome {
    fn from(stop: &Stop) -> Outcome {
        match stop {
            Stop::Halted(_) => Outcome::Halted,
            Stop::Failed(Failure::Assert) => Outcome::AssertFail,
            Stop::Failed(Failure::Alias | Failure::AliasPtr) => Outcome::AliasFail,
            Stop::Failed(Failure::NullDeref) => Outcome::NullDeref,
            Stop::Failed(Failure::OutOfBounds) => Outcome::OutOfBounds,
            Stop::Failed(Failure::DivisionByZero) => Outcome::DivisionByZero,
            Stop::Blocked(_) => Outcome::Blocked,
            Stop::OutOfInputs => Outcome::OutOfInputs,
            Stop::OutOfFuel => Outcome::OutOfFuel,
            Stop::Limit(_) => Outcome::Limit,
        }
    }
}
