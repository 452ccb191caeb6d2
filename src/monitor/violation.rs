//! How a run can contradict its derivation.

use crate::checker::RuleName;
use crate::logic::{Formula, Var};
use crate::semantics::{Address, Failure, Stop, Value};
use crate::syntax::Span;
use crate::syntax::core::FunctionId;
use crate::typing::Type;
use num_rational::BigRational;

/// Why a monitored run takes no further step.
#[derive(Clone, Debug)]
pub enum Interruption {
    Stopped(Stop),
    Violated(Box<Violation>),
}

#[derive(Clone, Debug)]
pub struct Violation {
    pub breach: Breach,
    /// The rule application after which `Cons` no longer holds.
    pub function: FunctionId,
    pub rule: RuleName,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Breach {
    /// A fact of ⟦Γ⟧ is false.
    Fact(Formula),
    /// A variable, perhaps of a waiting caller, has a value outside its type.
    Type { function: FunctionId, var: Var, ty: Type, value: Value },
    /// The variables of all frames together own more than 1 of an address.
    Ownership { address: Address, total: BigRational, owners: Vec<Var> },
    /// The run failed in a way that typing rules out.
    Failure(Failure),
    /// The machine is at a point that the derivation does not type.
    Untyped,
}
