//! Chooses the shuffle at an `alias`, at an `@same`, and around a loan.

use super::body::{Body, State};
use super::{Demand, Loan};
use crate::checker::Checked;
use crate::logic::{Formula, Var};
use crate::syntax::Span;
use crate::syntax::annotation;
use crate::syntax::core::{Path, Projection};
use crate::typing::{Frame, Rule, Split, Target, Type};

impl Body<'_> {
    /// Without an annotation, each side keeps what it owns.
    pub fn alias(
        &mut self,
        state: &mut State,
        paths: [&Path; 2],
        frame: Option<&annotation::Frame>,
        span: Span,
    ) -> Checked {
        paths.iter().try_for_each(|path| self.reach(state, path, span))?;
        let unchanged = state.env.at(paths[0]).map(Demand::of_type);
        let demands = self.demands(paths, frame).unwrap_or([unchanged, None]);
        self.shuffle(state, paths, demands, true, span)
    }

    /// Without an annotation, the left side gives everything to the right.
    pub fn same(
        &mut self,
        state: &mut State,
        paths: [&Path; 2],
        frame: Option<&annotation::Frame>,
        span: Span,
    ) -> Checked {
        paths.iter().try_for_each(|path| self.reach(state, path, span))?;
        if self.globals.program.is_shared(paths[0]) {
            let [left, right] = paths.map(|path| state.env.at(path).and_then(Type::name));
            let fact =
                left.zip(right).map_or_else(Formula::bottom, |(left, right)| Formula::equal(&left, &right));
            return self.subsume(state, (Frame { fact, ..Frame::of(Vec::new()) }, Vec::new()), span);
        }
        let demands = self.demands(paths, frame).unwrap_or([Some(Demand::nothing()), None]);
        self.shuffle(state, paths, demands, false, span)
    }

    /// If `operand` is a loan, fetches what it needs from its place.
    pub fn borrow(&mut self, state: &mut State, operand: Var, demand: &Demand, span: Span) -> Checked {
        for Loan { pointer, place, .. } in
            self.standing_loans(state, operand).into_iter().filter(|loan| !loan.early)
        {
            let demand = demand.along(&pointer.steps, &self.globals.definitions);
            let (env, length) = (state.env.clone(), state.proof.len());
            if self.shuffle(state, [&pointer, &place], [Some(demand), None], false, span).is_err() {
                // The place has too little. Take that, so that the fault is found at the statement that the user wrote.
                state.env = env;
                state.proof.truncate(length);
                self.shuffle(state, [&pointer, &place], [Some(Demand::All), None], false, span)?;
            }
        }
        Ok(())
    }

    pub fn repay(&mut self, state: &mut State, operand: Var, span: Span) -> Checked {
        self.standing_loans(state, operand).iter().try_for_each(|Loan { pointer, place, .. }| {
            self.shuffle(state, [pointer, place], [Some(Demand::nothing()), None], false, span)
        })
    }

    /// The loans of `operand` whose place is known to hold the same pointer still.
    fn standing_loans(&self, state: &State, operand: Var) -> Vec<Loan> {
        let identity = |path: &Path| state.env.at(path)?.as_pointer()?.identity;
        let stands =
            |loan: &&Loan| identity(&loan.place).is_some_and(|own| identity(&loan.pointer) == Some(own));
        self.temporaries.loans(operand).iter().filter(stands).cloned().collect()
    }

    /// What the annotation after a shuffle asks for each side, if it says anything of either.
    fn demands(&self, paths: [&Path; 2], frame: Option<&annotation::Frame>) -> Option<[Option<Demand>; 2]> {
        let demands = paths.map(|path| self.demand_at(frame, path));
        demands.iter().any(Option::is_some).then_some(demands)
    }

    /// A side without a demand gets what the other leaves.
    fn shuffle(
        &mut self,
        state: &mut State,
        paths: [&Path; 2],
        demands: [Option<Demand>; 2],
        trusted: bool,
        span: Span,
    ) -> Checked {
        for demand in demands.iter().flatten() {
            paths.iter().try_for_each(|path| self.align(state, path, demand, span))?;
        }
        let [left, right] = paths;
        let shape = self.globals.program.shape_at(left);
        let top = self.globals.plain.top(shape);
        let holds = paths.map(|path| can_hold(state, path));
        let mut node = self.node(Rule::Fail, span);
        let env = &mut state.env;
        let sum = if trusted {
            self.kernel.pool_trusted(env, left, right)
        } else {
            self.kernel.pool_proved(env, left, right)
        };
        let mut rest = sum.as_ref().map_or_else(|_| top.clone(), Type::clone);
        let mut parts = [top.clone(), top];
        for side in if demands[0].is_some() { [0, 1] } else { [1, 0] } {
            if holds[side] {
                let split = self.globals.divide(&rest, shape, demands[side].as_ref().unwrap_or(&Demand::All));
                (rest, parts[side]) = (split.kept, split.given);
            }
        }
        let [kept, given] = parts;
        let split = Split { kept, given };
        let result = sum.and_then(|sum| self.kernel.shuffle(env, left, right, &sum, &split));
        node.rule = if trusted {
            Rule::Alias(split)
        } else {
            Rule::Same { left: left.clone(), right: right.clone(), split }
        };
        state.proof.push(node);
        result
    }
}

/// Whether the place lies under no ownership 0, and so can have a type other than ⊤.
fn can_hold(state: &State, place: &Path) -> bool {
    let Some(last) = place.steps.iter().rposition(|step| *step == Projection::Deref) else { return true };
    let parent = state.env.at(&place.prefix(last));
    matches!(parent.and_then(Type::as_pointer).map(|pointer| &pointer.target), Some(Target::Cell(own, _)) if !own.is_none())
}
