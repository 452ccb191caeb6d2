//! How each simple statement moves ownership.

use super::ledger::{Priority, Reason};
use super::state::{Flow, State};
use super::tree::{Held, Tree};
use super::{Boundary, Decision, Slot};
use crate::elaboration::{Demand, inspected};
use crate::logic::{Amount, Constraint, Var};
use crate::syntax::core::{Action, Binding, FunctionId, Path, Point, Projection, Site, Statement, Value};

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

    pub fn simple(&mut self, state: &mut State, statement: &Statement) {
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
        match &statement.kind {
            Action::Let(x, value) => {
                let mut tree = self.value(state, point, x, value);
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
            Action::Unpack(xs, y) => {
                let demand = self.temporaries.of_pattern(xs);
                if let Tree::Tuple(parts) =
                    self.give(state, (point, Slot::Operand(0)), y, &y.var.into(), demand)
                {
                    xs.iter().zip(parts).for_each(|(x, part)| self.bind(state, *x, part));
                }
            }
            Action::Assign { target: x, .. } | Action::Update { array: x, .. }
                if self.program.region_of(*x).is_some() => {}
            Action::Assign { target, source } => {
                self.write(state, *target);
                let value =
                    self.give(state, (point, Slot::Operand(0)), source, &source.var.into(), Demand::All);
                state.get_mut(target).into_iter().for_each(|tree| {
                    *tree.reach(&self.program.shapes, &[Projection::Deref]).0 = value.clone()
                });
            }
            Action::Update { array, .. } => self.write(state, *array),
            _ => {}
        }
        used.iter().rev().for_each(|operand| self.repay(state, *operand));
    }

    fn own(&self, state: &State, x: Var) -> Amount {
        state.get(&x).and_then(Tree::node).map_or(Amount::Zero, |node| node.own().clone())
    }

    fn write(&mut self, state: &mut State, x: Var) {
        self.ledger.require(Reason::Write, Constraint::at_most(&Amount::One, &self.own(state, x)));
    }

    fn value(&mut self, state: &mut State, point: Point, x: &Binding, value: &Value) -> Tree {
        let (shape, demand) = (self.program.var(x.var).shape, self.temporaries.of_binding(x));
        let part = |step| demand.step(step, self.definitions);
        if let Value::Deref(y) | Value::Index { array: y, .. } = value
            && self.program.region_of(*y).is_none()
        {
            self.ledger.wish(Priority::Read, Constraint::Positive(self.own(state, *y)));
        }
        match value {
            Value::Deref(y) if self.program.region_of(*y).is_some() => self.tree(&State::new(), x.var),
            Value::MkRef(_) if self.program.region_of(x.var).is_some() => Tree::Int,
            Value::Var(y) => self.give(state, (point, Slot::Bound), x, &(*y).into(), demand),
            Value::Deref(y) => {
                self.give(state, (point, Slot::Bound), x, &Path::from(*y).then(Projection::Deref), demand)
            }
            Value::MkRef(y) => {
                let contents =
                    self.give(state, (point, Slot::Operand(0)), y, &y.var.into(), part(Projection::Deref));
                Tree::pointer(shape, Vec::new(), Held::Open(Amount::One, contents))
            }
            Value::Tuple(ys) => {
                let demands: Vec<_> = (0..ys.len()).map(|index| part(Projection::Field(index))).collect();
                let give = |(index, (y, demand)): (usize, (&Binding, _))| {
                    self.give(state, (point, Slot::Operand(index)), y, &y.var.into(), demand)
                };
                Tree::Tuple(ys.iter().zip(demands).enumerate().map(give).collect())
            }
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

    /// Moves the value at `place`, as `demand` or an annotation on `binding` says. Where the demand is for all
    /// there is, and the source could use some later, an annotation may take less.
    pub fn give(
        &mut self,
        state: &mut State,
        (point, slot): (Point, Slot),
        binding: &Binding,
        place: &Path,
        demand: Demand,
    ) -> Tree {
        let demand = self.temporaries.annotated(binding, demand);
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
