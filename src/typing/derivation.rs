//! A derivation: each rule applied, with the choices that the rule leaves open. Nothing here is trusted.

use super::{Definition, Type};
use crate::logic::{Formula, Term, Var};
use crate::syntax::Span;
use crate::syntax::annotation::{Query, RegionId};
use crate::syntax::core::Path;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Derivation {
    pub definitions: Vec<Definition>,
    /// Θ, by function. The main body has a type too, with no inputs.
    pub signatures: Vec<FunctionType>,
    /// By function.
    pub bodies: Vec<Proof>,
}

/// `∃ ghosts. (x₁: τ₁, …, xₙ: τₙ | fact)`. The entry for [`Var::NU`] types the value of a block or a call.
#[derive(Clone, Debug, PartialEq)]
pub struct Frame {
    pub ghosts: Vec<Var>,
    pub entries: Vec<(Var, Type)>,
    pub fact: Formula,
}

/// `∀λ. input → output`. The input's ghosts are in scope in the output.
#[derive(Clone, Debug, PartialEq)]
pub struct FunctionType {
    /// An entry for each parameter, in order.
    pub input: Frame,
    /// An entry for each parameter, in order, then one for the result, and then one for each table that
    /// the function may change.
    pub output: Frame,
}

/// The derivation of a block: a node for each statement and one for the end, with structural nodes between.
pub type Proof = Vec<Node>;

#[derive(Clone, Debug, PartialEq)]
pub struct Node {
    pub rule: Rule,
    /// The ghosts that the rule introduces are numbered from here.
    pub first_ghost: Var,
    /// The source text that asked for the rule.
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Rule {
    Let(Split),
    LetInt,
    MkRef(Split),
    Deref(Split),
    Assign(Split),
    /// T-Alias, or T-AliasPtr if a path dereferences. The left path gets `kept` and the right `given`.
    Alias(Split),
    Assert,
    Call(Call),
    Seq(Proof),
    /// `let x = { … }`. `after` numbers the ghosts that name x.
    Bind {
        proof: Proof,
        after: Var,
    },
    Primitive,
    Input,
    /// The type, whose target is what counts.
    Null(Type),
    Tuple(Vec<Split>),
    Unpack(Split),
    MkArray,
    Index,
    Update,
    Length,
    Equal,
    /// `mkref` or `mkarray`, in a region.
    New(RegionId),
    /// `*y` or `y[i]`, of a shared pointer.
    Read,
    /// `y := x` or `y[i] <- x`, of a shared pointer.
    Write,
    /// An `alias` of shared pointers.
    Equate,
    Loop {
        invariant: Subsumption,
        proof: Proof,
    },

    Var(Split),
    Fail,
    /// Shows the invariant of the innermost loop, with these terms for its ghosts.
    Again(Vec<Term>),
    /// T-If or T-IfNull. There is a join if both arms go on.
    If {
        arms: Box<[Proof; 2]>,
        join: Option<Join>,
    },

    Sub(Subsumption),
    Unfold(Path),
    Measure(Path, Query),
    Same {
        left: Path,
        right: Path,
        split: Split,
    },
    /// Shows the function's output, with these terms for its ghosts.
    Exit(Vec<Term>),
}

/// τ₁ + τ₂
#[derive(Clone, Debug, PartialEq)]
pub struct Split {
    pub kept: Type,
    pub given: Type,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Subsumption {
    pub frame: Frame,
    /// A term for each ghost of the frame.
    pub witnesses: Vec<Term>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Call {
    /// A term for each ghost of the callee's input.
    pub witnesses: Vec<Term>,
    /// What the caller keeps of each argument.
    pub kept: Vec<Type>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Join {
    pub frame: Frame,
    /// For each arm, a term for each ghost of the frame.
    pub witnesses: [Vec<Term>; 2],
    pub first_ghost: Var,
    pub span: Span,
}

impl Frame {
    pub fn of(entries: Vec<(Var, Type)>) -> Frame {
        Frame { ghosts: Vec::new(), entries, fact: Formula::top() }
    }

    pub fn get(&self, var: Var) -> Option<&Type> {
        self.entries.iter().find(|(other, _)| *other == var).map(|(_, ty)| ty)
    }
}

impl Rule {
    /// Whether the rule types no program text, and so may stand anywhere in a proof.
    pub fn is_structural(&self) -> bool {
        matches!(self, Rule::Sub(_) | Rule::Unfold(_) | Rule::Measure(..) | Rule::Same { .. })
    }
}
