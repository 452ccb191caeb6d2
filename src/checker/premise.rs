//! The names of the rules and their premises, and what the kernel says when one fails.

use super::{Accepted, Options, Origins};
use crate::logic::{Formula, Verdict};
use crate::syntax::Span;
use crate::syntax::core::{FunctionId, Path};
use crate::typing::{Environment, Type};

/// As the paper or `docs/rules.md` writes it, such as `T-Deref`.
pub type RuleName = &'static str;

pub type Checked<T = ()> = Result<T, Box<Rejection>>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Premise {
    Covers,
    Fresh,
    Bound,
    Shape,
    Distinct,
    Scope,
    Context,
    Range,
    Unowned,
    Definition,
    Measure,
    Induction,
    Measurable,
    Refinement,
    Ownership,
    Elements,
    Identity,
    Terminates,
    Fact,
    Assertion,
    Writable,
    InBounds,
    Length,
    Divisor,
    NotNull,
    Joined,
}

impl Premise {
    /// The auxiliary rule that the premise belongs to, if it is not the typing rule's own.
    pub fn auxiliary_rule(self) -> Option<RuleName> {
        match self {
            Premise::Scope | Premise::Context => Some("WF-Phi"),
            Premise::Range | Premise::Unowned => Some("WF-Ownership"),
            Premise::Definition => Some("WF-Definition"),
            Premise::Measure | Premise::Induction => Some("WF-Measure"),
            Premise::Measurable => Some("WF-Reading"),
            Premise::Refinement => Some("S-Int"),
            Premise::Ownership => Some("S-Ref"),
            Premise::Elements => Some("S-Array"),
            Premise::Terminates => Some("S-Rec"),
            _ => None,
        }
    }

    pub fn statement(self) -> &'static str {
        match self {
            Premise::Covers => "the derivation follows the program",
            Premise::Fresh => "a new variable or ghost is fresh",
            Premise::Bound => "the variable is in Γ",
            Premise::Shape => "the shapes agree",
            Premise::Distinct => "the operands are distinct",
            Premise::Scope => "a refinement mentions only what is in scope",
            Premise::Context => "the main body asks nothing of the calling context",
            Premise::Range => "an ownership is at most 1",
            Premise::Unowned => "under ownership 0 there is no refinement and no ownership",
            Premise::Definition => {
                "a named type is used as it is declared, and scaled inside a definition by 0 or 1"
            }
            Premise::Measure => "a measure is used as it is declared, and depends only on what it reads",
            Premise::Induction => "a measure's fact holds of null, and of a cell if it holds beneath",
            Premise::Measurable => "the type owns part of every cell that the measure reads",
            Premise::Refinement => "Γ ⊨ φ₁ ⟹ φ₂",
            Premise::Ownership => "r₁ ≥ r₂",
            Premise::Elements => "Γ ⊨ φ₁ ⟹ φ₂ at every index",
            Premise::Identity => "the two pointers are known to be one",
            Premise::Terminates => "unfolding stays within the kernel's limits",
            Premise::Fact => "Γ ⊨ φ, for the fact after `|`",
            Premise::Assertion => "Γ ⊨ φ",
            Premise::Writable => "the target has ownership 1",
            Premise::InBounds => "Γ ⊨ 0 ≤ i < a.length",
            Premise::Length => "Γ ⊨ n ≥ 0",
            Premise::Divisor => "Γ ⊨ y ≠ 0",
            Premise::NotNull => "Γ ⊨ x ≠ null",
            Premise::Joined => "both arms end in one environment",
        }
    }
}

#[derive(Clone, Debug)]
pub struct Rejection {
    pub function: FunctionId,
    pub rule: RuleName,
    pub premise: Premise,
    pub span: Span,
    /// Γ where the premise failed.
    pub environment: Environment,
    pub origins: Origins,
    pub mismatch: Option<Mismatch>,
    /// For an implication: the hypothesis beyond Γ, the goal, and what the prover said.
    pub implication: Option<(Formula, Formula, Verdict)>,
    /// For a join: the arm that does not reach it.
    pub arm: Option<usize>,
    /// The record of what was checked up to here.
    pub checked: Accepted,
    pub options: Options,
    /// The program's other faults, if they have been looked for.
    pub later: Vec<Rejection>,
}

/// The type at hand and the type needed.
#[derive(Clone, Debug)]
pub struct Mismatch {
    pub place: Path,
    pub found: Option<Type>,
    pub needed: Type,
}

impl Rejection {
    /// Whether the kernel could not decide, as opposed to having found the premise false.
    pub fn is_undecided(&self) -> bool {
        self.premise == Premise::Terminates || matches!(self.implication, Some((.., Verdict::Unknown)))
    }
}
