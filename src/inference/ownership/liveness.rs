//! Which variables that can hold ownership are still needed at each point.

use crate::elaboration::{Temporaries, inspected};
use crate::logic::Var;
use crate::syntax::Shapes;
use crate::syntax::core::{Action, Block, End, Function, Hint, Point, Program, Value};
use rustc_hash::FxHashMap;

type Live = im::OrdSet<Var>;

pub struct Liveness {
    /// What is needed directly after each statement, and after each end.
    after: FxHashMap<Point, Live>,
    before: FxHashMap<Point, Live>,
    parameters: Live,
    /// What is needed at the start of each loop around the point at hand.
    heads: Vec<Live>,
}

/// The variables whose ownership a statement may use or move.
pub fn operands(action: &Action) -> Vec<Var> {
    match action {
        Action::Let(_, Value::Var(y)) => vec![*y],
        Action::Let(_, Value::MkRef(y)) | Action::Unpack(_, y) => vec![y.var],
        Action::Let(_, Value::Tuple(ys)) => ys.iter().map(|y| y.var).collect(),
        Action::Assign { target, source } => vec![*target, source.var],
        Action::Alias { left, right, .. } | Action::Hint(Hint::Same(left, right)) => {
            vec![left.root, right.root]
        }
        Action::Hint(Hint::Ascribe(frame)) => frame.entries.iter().map(|(x, _)| *x).collect(),
        Action::Loop(repeated) => repeated.body.free_vars().into_iter().chain(action.operands()).collect(),
        other => inspected(other),
    }
}

impl Liveness {
    pub fn new(program: &Program, function: &Function, temporaries: &Temporaries) -> Liveness {
        let parameters: Live = function.parameters.iter().copied().collect();
        let mut liveness = Liveness {
            after: FxHashMap::default(),
            before: FxHashMap::default(),
            parameters: parameters.clone(),
            heads: Vec::new(),
        };
        liveness.block((program, temporaries), &function.body, parameters);
        liveness
    }

    pub fn is_needed_at(&self, point: Point, var: Var) -> bool {
        self.before[&point].contains(&var)
    }

    pub fn is_needed_after(&self, point: Point, var: Var) -> bool {
        self.after[&point].contains(&var)
    }

    fn block(&mut self, context: (&Program, &Temporaries), block: &Block, live: Live) -> Live {
        let mut live = self.statements(context, &block.after, live);
        match block.end.kind {
            End::Return(_) | End::Fail => live = self.parameters.clone(),
            End::Again => live = self.heads.last().cloned().unwrap_or_default(),
            _ => {}
        }
        self.after.insert(block.end.point, live.clone());
        match &block.end.kind {
            End::Value(x) | End::Return(x) => _ = live.insert(x.var),
            End::Fail | End::Again => {}
            End::Branch(branch) => {
                let [first, second] =
                    branch.arms.each_ref().map(|arm| self.block(context, arm, live.clone()));
                live = if first.ptr_eq(&second) { first } else { first.union(second) };
            }
        }
        self.before.insert(block.end.point, live.clone());
        self.statements(context, &block.statements, live)
    }

    fn statements(
        &mut self,
        context: (&Program, &Temporaries),
        statements: &[crate::syntax::core::Statement],
        mut live: Live,
    ) -> Live {
        let (program, temporaries) = context;
        for statement in statements.iter().rev() {
            self.after.insert(statement.point, live.clone());
            match &statement.kind {
                Action::Let(x, _) => _ = live.remove(&x.var),
                Action::Unpack(xs, _) => xs.iter().for_each(|x| _ = live.remove(x)),
                _ => {}
            }
            if let Action::Seq(inner) | Action::Let(_, Value::Block(inner)) = &statement.kind {
                live = self.block(context, inner, live);
            }
            for var in
                operands(&statement.kind).into_iter().filter(|var| program.var(*var).shape != Shapes::INT)
            {
                live.extend(
                    [var].into_iter().chain(temporaries.loans(var).iter().map(|loan| loan.place.root)),
                );
            }
            if let Action::Loop(repeated) = &statement.kind {
                self.heads.push(live.clone());
                self.block(context, &repeated.body, self.after[&statement.point].clone());
                self.heads.pop();
            }
            self.before.insert(statement.point, live.clone());
        }
        live
    }
}
