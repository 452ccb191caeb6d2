//! What the pass over a function works on: the trees at the point at hand, and the ledger that it writes to.

use super::ledger::{Ledger, Priority, is_among};
use super::liveness::Liveness;
use super::tree::Tree;
use super::{Boundary, Decision};
use crate::elaboration::{Demand, Temporaries};
use crate::logic::{Amount, Constraint, Var};
use crate::syntax::core::{FunctionId, Point, Program};
use crate::typing::Definition;
use rustc_hash::FxHashSet;

/// The trees of the variables that are not integers. A block's value stands under ν.
pub type State = im::OrdMap<Var, Tree>;

/// What becomes of a block's value.
#[derive(Clone, Copy)]
pub enum Goal<'a> {
    Return,
    Give(&'a Demand),
}

/// A decision, and the condition under which the elaborator's default does as well.
pub struct Offer {
    pub point: Point,
    pub decision: Decision,
    pub needless: Option<Constraint>,
}

pub struct Flow<'a, 'p> {
    pub program: &'p Program,
    pub ledger: &'a mut Ledger<'p>,
    pub offers: &'a mut Vec<Offer>,
    pub banned: &'a FxHashSet<Point>,
    pub temporaries: Temporaries<'a>,
    pub liveness: Liveness,
    pub definitions: &'a [Definition],
    pub boundaries: &'a [Boundary],
    pub function: FunctionId,
    /// The state at the start of each loop around the statement at hand.
    pub heads: Vec<State>,
}

impl Flow<'_, '_> {
    pub fn offer(&mut self, point: Point, decision: Decision, needless: Option<Constraint>) {
        needless.iter().for_each(|needless| self.ledger.wish(Priority::Default, needless.clone()));
        let trees = match &decision {
            Decision::Share(_, tree) | Decision::JoinedValue(tree) => vec![tree],
            Decision::Shuffle(sides) | Decision::Recover(sides) => {
                sides.iter().map(|(_, tree)| tree).collect()
            }
            Decision::Join(trees) | Decision::Invariant(trees) => {
                trees.iter().map(|(_, tree)| tree).collect()
            }
        };
        let round = Constraint::All(
            trees.into_iter().flat_map(Tree::amounts).map(|amount| is_among(amount, &[4, 2, 1, 0])).collect(),
        );
        self.ledger.wish(Priority::Round, Constraint::Any(needless.iter().cloned().chain([round]).collect()));
        self.offers.push(Offer { point, decision, needless });
    }

    pub fn tree(&self, state: &State, var: Var) -> Tree {
        state.get(&var).cloned().unwrap_or_else(|| {
            Tree::of_shape(&self.program.shapes, self.program.var(var).shape, &mut |_| Amount::Zero)
        })
    }
}
