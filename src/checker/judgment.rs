//! The kernel's record of what it checked, for the monitor and for display. No verdict depends on it.

use super::{Premise, RuleName};
use crate::logic::{Formula, Term, Var};
use crate::syntax::Span;
use crate::syntax::annotation::{Query, RegionId};
use crate::syntax::core::{Path, Point};
use crate::typing::Environment;
use rustc_hash::FxHashMap;

/// One rule application.
#[derive(Clone, Debug)]
pub struct Judgment {
    pub rule: RuleName,
    pub span: Span,
    /// The statement or block end that it types. `None` for a structural rule, which takes no step.
    pub point: Option<Point>,
    pub before: Environment,
    /// `None` where control does not go on.
    pub after: Option<Environment>,
    /// In order. Those past an [`Event::Descend`] happen when the callee or the inner block has finished.
    pub events: Vec<Event>,
    /// The body for T-FunDef, T-Seq and T-Bind, and the arms for T-If. An arm starts with a `T-Arm` judgment
    /// that assumes its condition and, if there is a join, ends with the `T-Sub` that reaches it.
    pub blocks: Vec<Vec<Judgment>>,
    /// Whether the check stopped at this rule or inside its blocks.
    pub rejected: bool,
}

#[derive(Clone, Debug)]
pub enum Event {
    /// A premise that is an implication held: `⟦Γ⟧ ∧ hypothesis ⇒ goal`.
    Proved { premise: Premise, hypothesis: Formula, goal: Formula },
    /// A ghost names the measure found at a path once the rule's step is taken. Under null, any value will do.
    Measured(Var, Path),
    /// The same for a measure of the structure at a path.
    Read(Var, Path, Query),
    /// A ghost names the address at a path.
    Identified(Var, Path),
    /// The terms given for the ghosts of a frame: of T-Sub's, a join's, a callee's input, or the own output.
    Witnessed(Vec<Term>),
    /// Fresh ghosts for those of a frame. They take the values last witnessed, here or across a call or return.
    Received(Vec<Var>),
    /// The variable holds a new cell of the region.
    Allocated(RegionId, Var),
    /// Control passes to a callee or an inner block. During a call, this is what the caller holds.
    Descend(Environment),
}

/// What each ghost of a function stands for.
pub type Origins = FxHashMap<Var, Origin>;

#[derive(Clone, Debug)]
pub enum Origin {
    /// What was at a path when the rule at the span was applied.
    Place(Path, Span),
    /// A measure of what was at a path.
    Reading(Path, Query, Span),
    /// A ghost of a frame.
    Frame(Var, Span),
}
