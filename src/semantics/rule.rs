//! What a step did, and why a run stops.

use super::{Address, Limit, Value};
use crate::logic::{Integer, Var};
use crate::syntax::core::Point;
use std::fmt;

/// The paper's rules, and then those of the extensions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Rule {
    Var,
    Seq,
    Let,
    LetInt,
    IfTrue,
    IfFalse,
    MkRef,
    Deref,
    Call,
    Assign,
    Alias,
    AliasPtr,
    AliasFail,
    AliasPtrFail,
    Assert,
    AssertFail,

    Primitive,
    Input,
    Null,
    IfNull,
    IfNotNull,
    Tuple,
    Unpack,
    MkArray,
    Index,
    Length,
    Update,
    NullFail,
    BoundsFail,
    DivideFail,
    Equal,
    Again,
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("R-{self:?}"))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Step<'p> {
    pub rule: Rule,
    /// Where the configuration was before the step.
    pub point: Point,
    pub change: Change<'p>,
}

/// What differs after a step, besides the point. The new values are in the configuration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change<'p> {
    None,
    Bound(Var),
    Unpacked(&'p [Var]),
    /// The variable is bound to the new address.
    Allocated(Var, Address),
    Assigned(Address),
    Updated(Address, usize),
    /// A frame was pushed, with its parameters bound.
    Called,
    /// A frame was popped. Its value waits in [`super::Config::returned`].
    Returned,
}

/// Why there is no next configuration. The last one stays as it was, at the point that stopped it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stop {
    Halted(Value),
    Failed(Failure),
    /// This input broke its bounds.
    Blocked(Integer),
    OutOfInputs,
    OutOfFuel,
    Limit(Limit),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Failure {
    Assert,
    Alias,
    AliasPtr,
    NullDeref,
    OutOfBounds,
    DivisionByZero,
}

impl Failure {
    /// The rule that steps to this failure.
    pub fn rule(self) -> Rule {
        match self {
            Failure::Assert => Rule::AssertFail,
            Failure::Alias => Rule::AliasFail,
            Failure::AliasPtr => Rule::AliasPtrFail,
            Failure::NullDeref => Rule::NullFail,
            Failure::OutOfBounds => Rule::BoundsFail,
            Failure::DivisionByZero => Rule::DivideFail,
        }
    }
}

impl From<Failure> for Stop {
    fn from(failure: Failure) -> Stop {
        Stop::Failed(failure)
    }
}

impl From<Limit> for Stop {
    fn from(limit: Limit) -> Stop {
        Stop::Limit(limit)
    }
}
