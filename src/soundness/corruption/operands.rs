//! Puts one variable for two operands of a core statement, which lowering never does.

use crate::elaboration::elaborate;
use crate::logic::Var;
use crate::soundness::Choices;
use crate::syntax::core::{Action, Block, End, Hint, Program, Value};
use crate::syntax::{ShapeId, Shapes};
use crate::typing::Derivation;
use itertools::iproduct;

/// Changes the first statement of some kind that allows it.
pub fn repeat_operand(program: &mut Program, derivation: &mut Derivation, choices: &mut Choices) {
    let shapes: Vec<_> = program.vars.iter().map(|info| info.shape).collect();
    let (first_kind, backwards) = (choices.below(KINDS), choices.one_in(2));
    let kind = (first_kind..first_kind + KINDS).map(|kind| kind % KINDS).find(|kind| {
        let change = |action: &mut Action| repeat(action, *kind, backwards, &shapes);
        program.functions.iter_mut().any(|function| change_first(&mut function.body, &change))
    });
    // The elaborator would ask no more of an alias with itself than it has.
    if kind.is_some_and(|kind| kind != ALIAS)
        && let Ok(new) = elaborate(program)
    {
        *derivation = new;
    }
}

const KINDS: usize = 4;
const ALIAS: usize = 0;

fn change_first(block: &mut Block, change: &impl Fn(&mut Action) -> bool) -> bool {
    block.statements.iter_mut().any(|statement| match &mut statement.kind {
        Action::Seq(inner) | Action::Let(_, Value::Block(inner)) => change_first(inner, change),
        action => change(action),
    }) || match &mut block.end.kind {
        End::Branch(branch) => branch.arms.iter_mut().any(|arm| change_first(arm, change)),
        _ => false,
    }
}

fn repeat(action: &mut Action, kind: usize, backwards: bool, shapes: &[ShapeId]) -> bool {
    let mut operands: Vec<&mut Var> = match (kind, action) {
        (ALIAS, Action::Alias { left, right, .. } | Action::Hint(Hint::Same(left, right))) => {
            if backwards {
                right.clone_from(left)
            } else {
                left.clone_from(right)
            }
            return true;
        }
        (1, Action::Let(_, Value::Tuple(components))) => {
            components.iter_mut().map(|it| &mut it.var).collect()
        }
        (2, Action::Assign { target, source }) => vec![target, &mut source.var],
        (3, Action::Let(_, Value::Call { arguments, .. })) => arguments.iter_mut().collect(),
        _ => return false,
    };
    if backwards {
        operands.reverse();
    }
    let shape = |position: usize| shapes[operands[position].index()];
    let mut pairs = iproduct!(0..operands.len(), 0..operands.len());
    let pair = pairs.find(|(a, b)| a != b && shape(*a) == shape(*b) && shape(*a) != Shapes::INT);
    pair.map(|(a, b)| *operands[a] = *operands[b]).is_some()
}
