//! Which variables a statement or a block takes from outside.

use super::core::{Action, Block, End, Hint, Value};
use crate::logic::Var;
use std::collections::BTreeSet;

impl Action {
    /// Its operands, but not those of a block that it holds.
    pub fn operands(&self) -> Vec<Var> {
        match self {
            Action::Let(_, value) => match value {
                Value::Var(y) | Value::Deref(y) | Value::MkArray(y) | Value::Length(y) => vec![*y],
                Value::MkRef(y) => vec![y.var],
                Value::Call { arguments, .. } => arguments.clone(),
                Value::Primitive(_, operands) | Value::Equal(operands) => operands.to_vec(),
                Value::Input(bounds) => bounds.vars().into_iter().filter(|var| *var != Var::NU).collect(),
                Value::Tuple(ys) => ys.iter().map(|y| y.var).collect(),
                Value::Index { array, index } => vec![*array, *index],
                Value::Int(_) | Value::Null | Value::Block(_) => Vec::new(),
            },
            Action::Unpack(_, y) => vec![y.var],
            Action::Assign { target, source } => vec![*target, source.var],
            Action::Update { array, index, source } => vec![*array, *index, *source],
            Action::Alias { left, right, .. } | Action::Hint(Hint::Same(left, right)) => {
                vec![left.root, right.root]
            }
            Action::Assert(formula) => formula.vars().into_iter().collect(),
            Action::Hint(Hint::Ascribe(frame)) => frame.entries.iter().map(|(x, _)| *x).collect(),
            Action::Loop(repeated) => {
                repeated.invariant.iter().flat_map(|frame| &frame.entries).map(|(x, _)| *x).collect()
            }
            Action::Seq(_) | Action::Hint(Hint::Leave) => Vec::new(),
        }
    }
}

impl Block {
    /// The variables that it uses and does not bind.
    pub fn free_vars(&self) -> BTreeSet<Var> {
        let (mut used, mut bound) = (BTreeSet::new(), BTreeSet::new());
        self.each_statement(&mut |statement| {
            used.extend(statement.kind.operands());
            match &statement.kind {
                Action::Let(x, _) => _ = bound.insert(x.var),
                Action::Unpack(xs, _) => bound.extend(xs),
                _ => {}
            }
        });
        self.each_block(&mut |block| match &block.end.kind {
            End::Value(x) | End::Return(x) => _ = used.insert(x.var),
            End::Branch(branch) => _ = used.insert(branch.subject),
            End::Fail | End::Again => {}
        });
        &used - &bound
    }
}
