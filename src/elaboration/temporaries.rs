//! What the temporaries of a body should own. The user cannot name one, so none may strand ownership.
//!
//! A temporary takes what its one use demands. One that only reads or writes through a place, as `*p` does
//! in `**p` or `f(*p)`, is a loan: it takes ownership for that one statement and then returns it by T-Same.

use super::Demand;
use crate::logic::Var;
use crate::syntax::Shape;
use crate::syntax::core::{Action, Binding, Block, End, FunctionId, Path, Program, Projection, Value};
use crate::typing::Definition;
use rustc_hash::FxHashMap;

#[derive(Clone, Debug)]
pub struct Loan {
    pub place: Path,
    /// Whether the place may be overwritten before the use, so that ownership must be taken at once.
    pub early: bool,
}

pub struct Temporaries<'a> {
    program: &'a Program,
    definitions: &'a [Definition],
    parameter: &'a dyn Fn(FunctionId, usize) -> Demand,
    result: Demand,
    demands: FxHashMap<Var, Demand>,
    loans: FxHashMap<Var, Loan>,
}

impl<'a> Temporaries<'a> {
    /// `parameter` and `result` say what the signatures demand.
    pub fn new(
        program: &'a Program,
        definitions: &'a [Definition],
        body: &Block,
        (parameter, result): (&'a dyn Fn(FunctionId, usize) -> Demand, Demand),
    ) -> Temporaries<'a> {
        let (demands, loans) = Default::default();
        let mut this =
            Temporaries { program, definitions, parameter, result: result.clone(), demands, loans };
        this.find_loans(body, &mut FxHashMap::default(), &mut 0);
        this.find_demands(body, &result);
        this
    }

    pub fn loan(&self, var: Var) -> Option<&Loan> {
        self.loans.get(&var)
    }

    /// What a newly bound variable takes if it has no annotation.
    pub fn of_var(&self, var: Var) -> Demand {
        match self.demands.get(&var) {
            _ if !self.is_temporary(var) => Demand::All,
            Some(demand) if self.loan(var).is_none_or(|loan| loan.early) => demand.clone(),
            _ => Demand::nothing(),
        }
    }

    /// What the innermost annotation demands, or else `otherwise`.
    pub fn annotated(&self, binding: &Binding, otherwise: Demand) -> Demand {
        binding.types.first().map_or(otherwise, |annotation| Demand::of_annotation(self.program, annotation))
    }

    pub fn of_binding(&self, binding: &Binding) -> Demand {
        self.annotated(binding, self.of_var(binding.var))
    }

    pub fn of_pattern(&self, vars: &[Var]) -> Demand {
        Demand::Tuple(vars.iter().map(|var| self.of_var(*var)).collect())
    }

    fn is_temporary(&self, var: Var) -> bool {
        self.program.var(var).name.is_none()
    }

    /// `writes` counts the statements so far that may have overwritten a pointer.
    fn find_loans(&mut self, block: &Block, copies: &mut FxHashMap<Var, (Path, u32)>, writes: &mut u32) {
        for statement in &block.statements {
            for var in inspected(&statement.kind) {
                if let (Some((place, since)), Shape::Ref(_) | Shape::Array) =
                    (copies.get(&var), self.program.shape_of(var))
                {
                    self.loans.insert(var, Loan { place: place.clone(), early: since != writes });
                }
            }
            let place = |var: Var| match copies.get(&var) {
                Some((place, since)) if since == writes => place.clone(),
                _ => var.into(),
            };
            let copied = match &statement.kind {
                Action::Let(x, Value::Var(y)) if x.types.is_empty() => vec![(x.var, place(*y))],
                Action::Let(x, Value::Deref(y)) if x.types.is_empty() => {
                    vec![(x.var, place(*y).then(Projection::Deref))]
                }
                Action::Unpack(xs, y) if y.types.is_empty() => xs
                    .iter()
                    .enumerate()
                    .map(|(index, x)| (*x, place(y.var).then(Projection::Field(index))))
                    .collect(),
                _ => Vec::new(),
            };
            copies.extend(
                copied
                    .into_iter()
                    .filter(|(x, _)| self.is_temporary(*x))
                    .map(|(x, place)| (x, (place, *writes))),
            );
            match &statement.kind {
                Action::Seq(inner) | Action::Let(_, Value::Block(inner)) => {
                    self.find_loans(inner, copies, writes)
                }
                Action::Assign { .. } | Action::Let(_, Value::Call { .. }) => *writes += 1,
                _ => {}
            }
        }
        if let End::Branch(branch) = &block.end.kind {
            branch.arms.iter().for_each(|arm| self.find_loans(arm, copies, writes));
        }
    }

    /// Works backwards, from each use to the temporary's definition.
    fn find_demands(&mut self, block: &Block, value: &Demand) {
        match &block.end.kind {
            End::Value(x) => self.demand(x, value.clone()),
            End::Return(x) => self.demand(x, self.result.clone()),
            End::Fail => {}
            End::Branch(branch) => branch.arms.iter().for_each(|arm| self.find_demands(arm, value)),
        }
        for statement in block.statements.iter().rev() {
            self.demands.extend(inspected(&statement.kind).into_iter().map(|var| (var, Demand::All)));
            match &statement.kind {
                Action::Let(x, value) => self.find_operand_demands(self.of_binding(x), value),
                Action::Unpack(xs, y) => self.demand(y, self.of_pattern(xs)),
                Action::Assign { source, .. } => self.demand(source, Demand::All),
                Action::Seq(inner) => self.find_demands(inner, &Demand::nothing()),
                _ => {}
            }
        }
    }

    fn find_operand_demands(&mut self, whole: Demand, value: &Value) {
        match value {
            Value::Var(y) => _ = self.demands.insert(*y, whole),
            Value::MkRef(y) => self.demand(y, whole.step(Projection::Deref, self.definitions)),
            Value::Tuple(ys) => {
                for (index, y) in ys.iter().enumerate() {
                    self.demand(y, whole.step(Projection::Field(index), self.definitions));
                }
            }
            Value::Call { function, arguments, .. } => {
                self.demands.extend(
                    arguments.iter().enumerate().map(|(index, y)| (*y, (self.parameter)(*function, index))),
                );
            }
            Value::Block(inner) => self.find_demands(inner, &whole),
            _ => {}
        }
    }

    fn demand(&mut self, operand: &Binding, demand: Demand) {
        if self.is_temporary(operand.var) {
            self.demands.insert(operand.var, self.annotated(operand, demand));
        }
    }
}

/// The operands whose ownership a statement needs, and leaves with them.
pub fn inspected(action: &Action) -> Vec<Var> {
    match action {
        Action::Let(_, Value::Deref(var) | Value::Index { array: var, .. })
        | Action::Assign { target: var, .. }
        | Action::Update { array: var, .. } => vec![*var],
        Action::Let(_, Value::Call { arguments, .. }) => arguments.clone(),
        _ => Vec::new(),
    }
}
