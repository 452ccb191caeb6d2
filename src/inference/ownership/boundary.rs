//! The ownership in a signature: as written, or else unknown.

use super::Boundary;
use super::ledger::{Ledger, Priority, is_among};
use super::tree::Tree;
use crate::elaboration::Demand;
use crate::logic::{Amount, Constraint, Var};
use crate::syntax::annotation;
use crate::syntax::core::{Function, FunctionId, Program};
use crate::typing::Definition;

/// Whether the user has written the whole signature, so that what it leaves out has its default.
pub fn is_declared(function: &Function) -> bool {
    let annotation::Signature { inputs, result, outputs, .. } = &function.signature;
    let written =
        !inputs.entries.is_empty() || result.is_some() || outputs.is_some() || !inputs.fact.is_top();
    written && inputs.entries.len() == function.parameters.len()
}

pub fn boundary(
    program: &Program,
    id: FunctionId,
    definitions: &[Definition],
    ledger: &mut Ledger,
) -> Boundary {
    let function = program.function(id);
    let annotation::Signature { inputs, result, outputs, .. } = &function.signature;
    ledger.span = function.header;
    let written = |frame: &annotation::Frame, x: Var| {
        frame.entries.iter().find(|(y, _)| *y == x).map(|(_, ty)| Demand::of_annotation(program, ty))
    };
    let mut tree = |x: Var, demand: Option<Demand>| {
        let shape = program.var(x).shape;
        match demand {
            Some(demand) => {
                let blank = Tree::of_shape(&program.shapes, shape, &mut |_| Amount::Zero);
                ledger.demanded(&blank, &demand, definitions, &mut Clone::clone)
            }
            None => ledger.template(shape),
        }
    };
    let given: Vec<_> = function.parameters.iter().map(|x| tree(*x, written(inputs, *x))).collect();
    let output =
        |x: &Var| outputs.as_ref().and_then(|frame| written(frame, *x)).or_else(|| written(inputs, *x));
    let mut returned: Vec<_> = function.parameters.iter().map(|x| tree(*x, output(x))).collect();
    let default = (is_declared(function) || id == program.main()).then(Demand::nothing);
    returned.push(tree(
        function.result,
        result.as_ref().map(|ty| Demand::of_annotation(program, ty)).or(default),
    ));
    for (before, after) in given.iter().zip(&returned).filter(|(before, _)| **before != Tree::Int) {
        ledger.wish(
            Priority::Simple,
            Constraint::All(vec![ledger.within(&[before], after), ledger.within(&[after], before)]),
        );
    }
    for amount in given
        .iter()
        .chain(&returned)
        .flat_map(Tree::amounts)
        .filter(|amount| matches!(amount, Amount::Unknown(_)))
    {
        ledger.wish(Priority::Half, is_among(amount, &[4, 2, 0]));
        ledger.wish(Priority::Round, is_among(amount, &[4, 2, 1, 0]));
    }
    Boundary { inputs: given, outputs: returned }
}
