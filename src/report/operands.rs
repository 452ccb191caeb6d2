//! The temporaries that a frame has computed and has yet to use.

use crate::logic::Var;
use crate::syntax::core::{Action, End, FunctionId, Point, Program};
use rustc_hash::FxHashMap;

/// How many of the latest temporaries are looked at.
const SEARCHED: usize = 64;

/// Points are numbered in the order that their steps are taken.
pub(super) struct Operands {
    /// Each function's temporaries, with the point that binds each.
    bound: Vec<Vec<(Point, Var)>>,
    last_use: FxHashMap<Var, Point>,
}

impl Operands {
    pub fn new(program: &Program) -> Operands {
        let (mut bound, mut last_use) = (Vec::new(), FxHashMap::default());
        let mut note = |var: Var, point: Point| {
            last_use.entry(var).and_modify(|last: &mut Point| *last = point.max(*last)).or_insert(point);
        };
        for function in &program.functions {
            let mut temporaries = Vec::new();
            function.body.each_block(&mut |block| {
                for statement in &block.statements {
                    reads(&statement.kind).into_iter().for_each(|var| note(var, statement.point));
                    match &statement.kind {
                        Action::Let(x, _) => temporaries.push((statement.point, x.var)),
                        Action::Unpack(xs, _) => temporaries.extend(xs.iter().map(|x| (statement.point, *x))),
                        _ => {}
                    }
                }
                if let End::Value(x) | End::Return(x) = &block.end.kind {
                    note(x.var, block.end.point);
                }
            });
            temporaries.retain(|(_, var)| program.var(*var).name.is_none());
            temporaries.sort_unstable();
            bound.push(temporaries);
        }
        Operands { bound, last_use }
    }

    /// The latest first. A frame that `waits` for a call has used the call's arguments.
    pub fn pending(&self, function: FunctionId, point: Point, waits: bool) -> impl Iterator<Item = Var> {
        let bound = &self.bound[function.0 as usize];
        let earlier = bound[..bound.partition_point(|(at, _)| *at < point)].iter().rev().take(SEARCHED);
        let is_ahead = move |last: &Point| *last > point || *last == point && !waits;
        earlier.map(|(_, var)| *var).filter(move |var| self.last_use.get(var).is_some_and(is_ahead))
    }
}

/// An `alias` or an annotation names variables, but waits for no value.
fn reads(action: &Action) -> Vec<Var> {
    match action {
        Action::Alias { .. } | Action::Loop(_) | Action::Hint(_) => Vec::new(),
        _ => action.operands(),
    }
}
