//! `=> (| body())`: an output that says all that the body does.
//!
//! The output gets a ghost for each of the body's own, and its fact is that what is known at one of the body's ends
//! holds of them. The kernel checks that like any other output, so it needs no rule.

use super::{Globals, body, callees};
use crate::logic::{Formula, Term, Var};
use crate::syntax::core::FunctionId;
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// The fact of a call holds those of the calls in it, so it can double at each level. A larger one says nothing.
const LARGEST: u32 = 100_000;

/// What a body knows at its ends.
#[derive(Default)]
pub(super) struct Ends {
    /// The ghosts that name parameters, tables and the input's ghosts, each with what it names.
    pub entry: FxHashMap<Var, Term>,
    /// The facts at each, and the terms for the output's ghosts.
    pub exits: Vec<(Formula, Vec<Term>)>,
}

impl Globals<'_> {
    /// Callees first. Within a cycle of calls, one that is not done yet counts as saying nothing.
    pub(super) fn complete_outputs(&mut self, can_start: &dyn Fn(FunctionId) -> bool) {
        let program = self.program;
        let mut is_open =
            program.functions.iter().map(|function| function.signature.is_transparent).collect_vec();
        let mut pending = program.function_ids().map(|id| (id, false)).collect_vec();
        while let Some((id, has_callees_done)) = pending.pop() {
            if has_callees_done {
                self.complete_output(id);
            } else if std::mem::take(&mut is_open[id.0 as usize]) && can_start(id) && !self.is_recursive(id) {
                pending.push((id, true));
                pending.extend(callees(program.function(id)).into_iter().map(|callee| (callee, false)));
            }
        }
    }

    fn is_recursive(&self, id: FunctionId) -> bool {
        let (mut pending, mut seen) = (callees(self.program.function(id)), Vec::new());
        while let Some(next) = pending.pop().filter(|_| !seen.contains(&id)) {
            if !seen.contains(&next) {
                seen.push(next);
                pending.extend(callees(self.program.function(next)));
            }
        }
        seen.contains(&id)
    }

    fn complete_output(&mut self, id: FunctionId) {
        let Ends { mut entry, exits } = body::elaborate(self, id).1;
        let output = &mut self.signatures[id.0 as usize].output;
        let end = |(facts, witnesses): &(Formula, Vec<Term>)| {
            let named = output
                .ghosts
                .iter()
                .zip(witnesses)
                .map(|(ghost, term)| Formula::equal(&(*ghost).into(), term));
            facts.and(&Formula::all(named))
        };
        let fact = Formula::any(exits.iter().map(end));
        if fact.size() > LARGEST {
            return;
        }
        let locals =
            fact.vars().into_iter().filter(|var| var.is_ghost() && !entry.contains_key(var)).collect_vec();
        let bound = (self.program.vars.len() as u32..).map(|number| Var(number).as_bound());
        for (local, bound) in locals.iter().zip(bound) {
            entry.insert(*local, bound.into());
            output.ghosts.push(bound);
        }
        output.fact = fact.substitute(&entry);
        self.locals.insert(id, locals);
    }
}
