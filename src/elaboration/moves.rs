//! Which values a statement moves, in what order, and how much of each its destination asks for.
//!
//! The elaborator divides known ownerships by these moves, and inference divides unknown ones.

use super::{Demand, Temporaries};
use crate::logic::Var;
use crate::syntax::annotation::Frame;
use crate::syntax::core::{Action, Binding, Path, Projection, Value};

/// Which binding of a statement, or of a block's end, an annotation goes on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slot {
    Bound,
    Operand(usize),
}

pub struct Move<'p> {
    pub slot: Slot,
    /// The one in that slot. A type on it fixes the demand.
    pub binding: &'p Binding,
    pub source: Path,
    pub demand: Demand,
}

impl Temporaries<'_> {
    /// `frame` is the `=> (…)` after the statement. Nothing moves into or out of a region, and a call only lends.
    pub fn moves<'p>(&self, action: &'p Action, frame: Option<&Frame>) -> Vec<Move<'p>> {
        let is_owned = |pointer: Var| self.program.region_of(pointer).is_none();
        match action {
            Action::Let(x, value) => {
                let bound =
                    |source| Move { slot: Slot::Bound, binding: x, source, demand: self.of_binding(x) };
                let whole = self.of_binding(x);
                let part = |index, y, step| self.operand(index, y, whole.step(step, self.definitions));
                match value {
                    Value::Var(y) => vec![bound((*y).into())],
                    Value::Deref(y) if is_owned(*y) => vec![bound(Path::from(*y).then(Projection::Deref))],
                    Value::MkRef(y) if is_owned(x.var) => vec![part(0, y, Projection::Deref)],
                    Value::Tuple(ys) => ys
                        .iter()
                        .enumerate()
                        .map(|(index, y)| part(index, y, Projection::Field(index)))
                        .collect(),
                    _ => Vec::new(),
                }
            }
            Action::Unpack(xs, y) => {
                vec![self.operand(0, y, Demand::Tuple(xs.iter().map(|x| self.of_var(*x)).collect()))]
            }
            Action::Assign { target, source } if is_owned(*target) => {
                let contents = Path::from(*target).then(Projection::Deref);
                let written = Demand::at(self.program, self.definitions, frame, &contents);
                vec![self.operand(0, source, written.filter(Demand::is_exact).unwrap_or(Demand::All))]
            }
            _ => Vec::new(),
        }
    }

    /// The move of an operand, or of a block's value, to a destination that asks for `demand`.
    pub fn operand<'p>(&self, index: usize, binding: &'p Binding, demand: Demand) -> Move<'p> {
        let (source, demand) = (binding.var.into(), self.annotated(binding, demand));
        Move { slot: Slot::Operand(index), binding, source, demand }
    }
}
