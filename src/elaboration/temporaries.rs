//! What each temporary of a body should own: what its one use demands, or nothing yet if it is a loan.

use super::Demand;
use super::loans::{self, Loan, inspected};
use crate::logic::Var;
use crate::syntax::core::{Action, Binding, Block, End, FunctionId, Program, Projection, Value};
use crate::typing::Definition;
use rustc_hash::FxHashMap;

pub struct Temporaries<'a> {
    program: &'a Program,
    definitions: &'a [Definition],
    parameter: &'a dyn Fn(FunctionId, usize) -> Demand,
    result: Demand,
    demands: FxHashMap<Var, Demand>,
    loans: FxHashMap<Var, Vec<Loan>>,
}

impl<'a> Temporaries<'a> {
    /// `parameter` and `result` say what the signatures demand.
    pub fn new(
        program: &'a Program,
        definitions: &'a [Definition],
        body: &Block,
        (parameter, result): (&'a dyn Fn(FunctionId, usize) -> Demand, Demand),
    ) -> Temporaries<'a> {
        let (demands, loans) = (FxHashMap::default(), loans::find(program, body));
        let mut this =
            Temporaries { program, definitions, parameter, result: result.clone(), demands, loans };
        this.find_demands(body, &result);
        this
    }

    pub fn loans(&self, var: Var) -> &[Loan] {
        self.loans.get(&var).map_or(&[], Vec::as_slice)
    }

    /// Whether it takes its ownership only for its use.
    pub fn borrows_late(&self, var: Var) -> bool {
        self.loans(var).iter().any(|loan| !loan.early)
    }

    /// What a newly bound variable takes if it has no annotation.
    pub fn of_var(&self, var: Var) -> Demand {
        match self.demands.get(&var) {
            _ if !self.is_temporary(var) => Demand::All,
            Some(demand) if !self.borrows_late(var) => demand.clone(),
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

    /// Works backwards, from each use to the temporary's definition.
    fn find_demands(&mut self, block: &Block, value: &Demand) {
        match &block.end.kind {
            End::Value(x) => self.demand(x, value.clone()),
            End::Return(x) => self.demand(x, self.result.clone()),
            End::Fail | End::Again => {}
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
