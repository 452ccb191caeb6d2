//! What each temporary of a body should own: what its one use demands, or nothing yet if it is a loan.
//! Also what is written further on of a split: after its `let`, or on another component of its tuple.

use super::loans::{self, Loan, inspected};
use super::{Demand, Move, ascription_in};
use crate::logic::Var;
use crate::syntax::core::{Action, Binding, Block, End, FunctionId, Program, Statement, Value};
use crate::typing::Definition;
use rustc_hash::FxHashMap;

pub struct Temporaries<'a> {
    pub(super) program: &'a Program,
    pub(super) definitions: &'a [Definition],
    parameter: &'a dyn Fn(FunctionId, usize) -> Demand,
    result: Demand,
    demands: FxHashMap<Var, Demand>,
    loans: FxHashMap<Var, Vec<Loan>>,
    /// What the `() => (…)` after its `let` demands for a variable.
    written: FxHashMap<Var, Demand>,
    /// For a temporary that goes into a tuple, the variable of the outermost one.
    wholes: FxHashMap<Var, Var>,
    /// For such a whole and a variable, what its parts demand of the variable, last first, each with the part.
    claims: FxHashMap<(Var, Var), Vec<(Var, Demand)>>,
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
        let (written, wholes, claims) = Default::default();
        let mut this = Temporaries {
            program,
            definitions,
            parameter,
            result: result.clone(),
            demands,
            loans,
            written,
            wholes,
            claims,
        };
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
            _ if !self.is_temporary(var) => self.written.get(&var).cloned().unwrap_or(Demand::All),
            Some(demand) if !self.borrows_late(var) => demand.clone(),
            _ => Demand::nothing(),
        }
    }

    /// What the innermost annotation demands, or else `otherwise`.
    pub(super) fn annotated(&self, binding: &Binding, otherwise: Demand) -> Demand {
        binding.types.first().map_or(otherwise, |annotation| Demand::of_annotation(self.program, annotation))
    }

    pub fn of_binding(&self, binding: &Binding) -> Demand {
        self.annotated(binding, self.of_var(binding.var))
    }

    /// What `part` must leave in `source` for the parts of the same tuple that are split off after it.
    pub fn later_claims(&self, part: Var, source: Var) -> impl Iterator<Item = &Demand> {
        let claims = self.wholes.get(&part).and_then(|whole| self.claims.get(&(*whole, source)));
        claims.into_iter().flatten().take_while(move |(other, _)| *other != part).map(|(_, demand)| demand)
    }

    fn is_temporary(&self, var: Var) -> bool {
        self.program.var(var).name.is_none()
    }

    /// Works backwards, from each use to the temporary's definition.
    fn find_demands(&mut self, block: &Block, value: &Demand) {
        match &block.end.kind {
            End::Value(x) => self.demand(&self.operand(0, x, value.clone())),
            End::Return(x) => self.demand(&self.operand(0, x, self.result.clone())),
            End::Fail | End::Again => {}
            End::Branch(branch) => branch.arms.iter().for_each(|arm| self.find_demands(arm, value)),
        }
        for (index, statement) in block.statements.iter().enumerate().rev() {
            self.find_written_demands(statement, &block.statements[index + 1..]);
            self.demands.extend(inspected(&statement.kind).into_iter().map(|var| (var, Demand::All)));
            let moves = self.moves(&statement.kind, None);
            moves.iter().for_each(|one| self.demand(one));
            match &statement.kind {
                Action::Let(_, Value::Call { function, arguments, .. }) => self.demands.extend(
                    arguments.iter().enumerate().map(|(index, y)| (*y, (self.parameter)(*function, index))),
                ),
                Action::Let(x, Value::Block(inner)) => self.find_demands(inner, &self.of_binding(x)),
                Action::Let(x, value) => self.find_claims(x, value, moves),
                Action::Loop(repeated) => self.find_demands(&repeated.body, &Demand::nothing()),
                Action::Seq(inner) => self.find_demands(inner, &Demand::nothing()),
                _ => {}
            }
        }
    }

    /// The `() => (…)` after a `let` is the environment that its body starts from.
    fn find_written_demands(&mut self, statement: &Statement, following: &[Statement]) {
        let bound = match &statement.kind {
            Action::Let(x, _) => std::slice::from_ref(&x.var),
            Action::Unpack(xs, _) => xs,
            _ => return,
        };
        for x in bound {
            let written = Demand::at(self.program, self.definitions, ascription_in(following), &(*x).into());
            self.written.extend(written.filter(Demand::is_exact).map(|demand| (*x, demand)));
        }
    }

    /// A variable in a tuple is split when the tuple is made, which is after the other components are.
    fn find_claims(&mut self, x: &Binding, value: &Value, moves: Vec<Move>) {
        let whole = match (self.wholes.get(&x.var), value) {
            (Some(whole), _) => *whole,
            (None, Value::Tuple(_)) => x.var,
            (None, _) => return,
        };
        for Move { source, demand, .. } in moves {
            match (self.is_temporary(source.root), source.steps.is_empty()) {
                (true, true) => _ = self.wholes.insert(source.root, whole),
                (false, true) => self.claims.entry((whole, source.root)).or_default().push((x.var, demand)),
                // A read claims nothing, but marks its place among the parts.
                (false, false) => {
                    self.claims.entry((whole, source.root)).or_default().push((x.var, Demand::nothing()))
                }
                (true, false) => {}
            }
        }
    }

    fn demand(&mut self, Move { source, demand, .. }: &Move) {
        if source.steps.is_empty() && self.is_temporary(source.root) {
            self.demands.insert(source.root, demand.clone());
        }
    }
}
