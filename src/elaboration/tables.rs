//! Which tables of the regions a function or a loop may change.

use crate::logic::Var;
use crate::syntax::core::{Action, Block, FunctionId, Program, Value};
use std::collections::BTreeSet;

/// By function, with all that it calls.
pub struct Changes(Vec<BTreeSet<Var>>);

impl Changes {
    pub fn new(program: &Program) -> Changes {
        let mut changes = Changes(vec![BTreeSet::new(); program.functions.len()]);
        while !program.regions.is_empty() {
            let next = program.functions.iter().map(|function| changes.of_block(program, &function.body));
            let next: Vec<_> = next.collect();
            if std::mem::replace(&mut changes.0, next) == changes.0 {
                break;
            }
        }
        changes
    }

    pub fn of_function(&self, function: FunctionId) -> &BTreeSet<Var> {
        &self.0[function.0 as usize]
    }

    pub fn of_block(&self, program: &Program, block: &Block) -> BTreeSet<Var> {
        let mut tables = BTreeSet::new();
        let region = |var: Var| program.region_of(var).map(|id| program.region(id));
        block.each_statement(&mut |statement| match &statement.kind {
            Action::Let(x, Value::MkRef(_) | Value::MkArray(_)) => {
                tables.extend(region(x.var).map(|region| region.count.now))
            }
            Action::Assign { target: x, .. } | Action::Update { array: x, .. } => {
                tables.extend(region(*x).iter().flat_map(|region| &region.fields).map(|field| field.now))
            }
            Action::Let(_, Value::Call { function, .. }) => tables.extend(self.of_function(*function)),
            _ => {}
        });
        tables
    }
}
