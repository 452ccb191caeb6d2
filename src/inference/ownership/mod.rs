//! Finds ownerships, exactly: for signatures, for splits, and for shuffles.
//!
//! One pass over the program makes the elaborator's moves and loans, with unknowns for the amounts. It also
//! tracks which pointers must alias, and offers an `@same` wherever one of them is about to be used or
//! forgotten. The elaborator ends up with at least the ownership that this pass counts on.

mod aliases;
mod boundary;
mod flow;
mod ledger;
mod liveness;
mod loops;
mod moves;
mod presolve;
mod solve;
mod state;
mod tree;

pub use crate::elaboration::Slot;
pub use boundary::is_declared;
pub use ledger::Reason;
pub use solve::Conflict;
pub use tree::{Held, Tree};

use crate::logic::{Amount, Var};
use crate::syntax::core::{Path, Point, Program};
use crate::syntax::{ShapeId, Span};
use num_rational::BigRational;
use rustc_hash::FxHashSet;

/// The ownership in a signature. The outputs are the parameters' and then the result's.
#[derive(Clone, Debug)]
pub struct Boundary {
    pub inputs: Vec<Tree>,
    pub outputs: Vec<Tree>,
}

/// Something that an annotation must say, because the elaborator's default would not do.
#[derive(Clone, Debug)]
pub enum Decision {
    /// What a value takes with it.
    Share(Slot, Tree),
    /// What the two sides of an `alias` have afterwards.
    Shuffle([(Path, Tree); 2]),
    /// The same, for an `@same` to put before this point.
    Recover([(Path, Tree); 2]),
    /// What variables of recursive shape have after a branch.
    Join(Vec<(Var, Tree)>),
    /// What the value of a branch or a large new structure has, if its shape is recursive.
    JoinedValue(Tree),
    /// What the variables that a loop uses have at each turn.
    Invariant(Vec<(Var, Tree)>),
}

#[derive(Clone, Debug)]
pub struct Plan {
    /// By function.
    pub boundaries: Vec<Boundary>,
    /// In program order.
    pub decisions: Vec<(Point, Decision)>,
    /// The reads that no solution gives any ownership, and that so learn nothing.
    pub blind_reads: Vec<Span>,
    values: Vec<BigRational>,
}

pub enum Failure {
    Conflict(Conflict),
    GaveUp,
}

impl Plan {
    pub fn value(&self, amount: &Amount) -> BigRational {
        amount.value(&|index| self.values[index as usize].clone())
    }
}

/// No `@same` is put before the points in `banned`. With `is_brief`, a conflict names only writes. The structures of
/// the shapes in `measured` are to have measures.
pub fn plan(
    program: &Program,
    banned: &FxHashSet<Point>,
    is_brief: bool,
    measured: &[ShapeId],
) -> Result<Plan, Failure> {
    let (ledger, boundaries, offers) = flow::constrain(program, banned, measured);
    let values = solve::solve(&ledger, is_brief)?;
    let value = |index: u32| values[index as usize].clone();
    let needed = offers
        .into_iter()
        .filter(|offer| offer.needless.as_ref().is_none_or(|needless| !needless.holds(&value)));
    let decisions = needed.map(|offer| (offer.point, offer.decision)).collect();
    let blind = ledger
        .wishes
        .iter()
        .filter(|wish| wish.priority == ledger::Priority::Read && !wish.constraint.holds(&value));
    Ok(Plan { boundaries, decisions, blind_reads: blind.map(|wish| wish.span).collect(), values })
}
