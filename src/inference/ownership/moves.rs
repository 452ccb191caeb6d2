//! How each simple statement moves ownership.

use super::ledger::{Priority, Reason};
use super::state::{Flow, State};
use super::tree::{Held, Tree};
use super::{Boundary, Decision, Slot};
use crate::elaboration::{Demand, Move, inspected};
use crate::logic::{Amount, Constraint, Var};
use crate::syntax::annotation::Frame;
use crate::syntax::core::{Action, Binding, FunctionId, Point, Projection, Site, Statement, Value};

/// Each statement walks the types that it touches. So a structure that is built cell by cell gets a named type whenever
/// it has this many, and from then on is known by an invariant.
const LARGEST_UNFOLDED: usize = 40;

impl Flow<'_, '_> {
    pub fn give_result(&mut self, state: &mut State, x: &Binding) -> Tree {
        let promised = self.boundaries[self.function.0 as usize].outputs.last().cloned().unwrap_or(Tree::Int);
        let whole = self.tree(state, x.var);
        let given = match x.types.first() {
            Some(ty) => self.ledger.demanded(
                &whole,
                &Demand::of_annotation(self.program, ty),
                self.definitions,
                &mut Clone::clone,
            ),
            None => promised,
        };
        state.insert(x.var, self.ledger.remainder(Reason::Return, &whole, &given, &Amount::One));
        given
    }

    pub fn simple(&mut self, state: &mut State, statement: &Statement, frame: Option<&Frame>) {
        let (point, used) = (statement.point, inspected(&statement.kind));
        for (index, operand) in used.iter().enumerate() {
            let wanted = match &statement.kind {
                Action::Let(_, Value::Call { function, .. }) => {
                    Some(&self.boundaries[function.0 as usize].inputs[index])
                }
                _ => None,
            };
            self.borrow(state, *operand, wanted);
        }
        self.access(state, &statement.kind);
        let moves = self.temporaries.moves(&statement.kind, frame);
        let mut parts: Vec<_> = moves.into_iter().map(|one| self.give(state, point, one)).collect();
        match &statement.kind {
            Action::Let(x, value) => {
                let mut tree = self.value(state, point, x, value, parts);
                let can_fold =
                    matches!(value, Value::MkRef(_)) && x.types.is_empty() && x.site != Site::Implicit;
                if can_fold
                    && tree.amounts().len() > LARGEST_UNFOLDED
                    && self.program.shapes.is_recursive(self.program.var(x.var).shape)
                {
                    let folded = self.fold(Some(&mut tree), x.var);
                    self.offer(point, Decision::JoinedValue(folded), None);
                }
                self.bind(state, x.var, tree);
                x.types.iter().for_each(|ty| self.ascribe(state, x.var, ty));
            }
            Action::Unpack(xs, _) => {
                if let Some(Tree::Tuple(parts)) = parts.pop() {
                    xs.iter().zip(parts).for_each(|(x, part)| self.bind(state, *x, part));
                }
            }
            Action::Assign { target, .. } => {
                if let Some((tree, value)) = state.get_mut(target).zip(parts.pop()) {
                    *tree.reach(&self.program.shapes, &[Projection::Deref]).0 = value;
                }
            }
            _ => {}
        }
        used.iter().rev().for_each(|operand| self.repay(state, *operand));
    }

    /// A write needs all of an owned pointer, and a read wants some.
    fn access(&mut self, state: &State, action: &Action) {
        let own = |x: &Var| state.get(x).and_then(Tree::node).map_or(Amount::Zero, |node| node.own().clone());
        let is_owned = |x: &Var| self.program.region_of(*x).is_none();
        match action {
            Action::Assign { target: x, .. } | Action::Update { array: x, .. } if is_owned(x) => {
                self.ledger.require(Reason::Write, Constraint::at_most(&Amount::One, &own(x)))
            }
            Action::Let(_, Value::Deref(x) | Value::Index { array: x, .. }) if is_owned(x) => {
                self.ledger.wish(Priority::Read, Constraint::Positive(own(x)))
            }
            _ => {}
        }
    }

    /// `parts` has what each move gave.
    fn value(
        &mut self,
        state: &mut State,
        point: Point,
        x: &Binding,
        value: &Value,
        mut parts: Vec<Tree>,
    ) -> Tree {
        let shape = self.program.var(x.var).shape;
        match value {
            Value::Var(_) | Value::Deref(_) => parts.pop().unwrap_or_else(|| self.tree(&State::new(), x.var)),
            Value::MkRef(_) => parts.pop().map_or(Tree::Int, |contents| {
                Tree::pointer(shape, Vec::new(), Held::Open(Amount::One, contents))
            }),
            Value::Tuple(_) => Tree::Tuple(parts),
            Value::Call { function, arguments, .. } => self.call(state, point, *function, arguments),
            _ => Tree::of_shape(&self.program.shapes, shape, &mut |_| Amount::One),
        }
    }

    fn call(&mut self, state: &mut State, point: Point, function: FunctionId, arguments: &[Var]) -> Tree {
        let Boundary { inputs, outputs } = &self.boundaries[function.0 as usize];
        for ((y, input), output) in arguments.iter().zip(inputs).zip(outputs) {
            let Some(whole) = state.get(y) else { continue };
            let kept = self.ledger.remainder(Reason::Call, whole, input, &Amount::One);
            if self.liveness.is_needed_after(point, *y) || self.has_aliases(state, *y) {
                let unknowns =
                    kept.amounts().into_iter().filter(|amount| matches!(amount, Amount::Unknown(_)));
                unknowns.for_each(|amount| {
                    self.ledger.wish(Priority::Frame, Constraint::Positive(amount.clone()))
                });
            }
            state.insert(*y, self.ledger.sum([&kept, output]));
        }
        outputs.last().cloned().unwrap_or(Tree::Int)
    }

    /// Where the demand is for all there is, and the source could use some later, an annotation may take less.
    pub fn give(&mut self, state: &mut State, point: Point, one: Move) -> Tree {
        let Move { slot, binding, source: place, demand } = one;
        let is_named = self.program.var(place.root).name.is_some();
        let outlives = self.liveness.is_needed_after(point, place.root)
            || self.has_aliases(state, place.root)
            || !self.temporaries.loans(place.root).is_empty();
        let is_open = binding.types.is_empty()
            && binding.site != Site::Implicit
            && (slot != Slot::Bound || !self.temporaries.borrows_late(binding.var));
        let has_choice = is_open && outlives && (is_named || slot == Slot::Bound);
        let Some(root) = state.get_mut(&place.root) else { return self.tree(&State::new(), binding.var) };
        let (source, holder) = root.reach(&self.program.shapes, &place.steps);
        if !place.steps.is_empty() {
            source.leaves_mut().into_iter().for_each(|node| node.marks.push(self.ledger.mark()));
        }
        let mut given = self.ledger.demanded(source, &demand, self.definitions, &mut Clone::clone);
        if has_choice && given.amounts().iter().any(|amount| **amount != Amount::Zero) {
            let default = given;
            given = self.ledger.part_of(&default, &Amount::One);
            let kept = self.ledger.remainder(Reason::Split, source, &given, &holder);
            let needless = self.ledger.within(&[&kept, &default], source);
            *source = kept;
            self.offer(point, Decision::Share(slot, given.clone()), Some(needless));
        } else if given == *source {
            *source = source.emptied(&self.program.shapes);
        } else {
            *source = self.ledger.remainder(Reason::Split, source, &given, &holder);
        }
        for mark in given.leaves_mut().into_iter().flat_map(|node| &mut node.marks) {
            mark.evidence = self.ledger.least(&mark.evidence, &holder);
        }
        given
    }
}
