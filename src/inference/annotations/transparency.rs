//! The functions whose output can be `body()`, and so needs no predicate.

use crate::elaboration::pointers_within;
use crate::inference::ownership::is_declared;
use crate::syntax::Shape;
use crate::syntax::core::{Action, Function, FunctionId, Program, Value};
use rustc_hash::FxHashMap;

/// In statements, with those of the calls counted in.
const LARGEST: usize = 400;

/// Those that are small, and that have no loop, recursion, owned array or owned structure, even through a call. Any
/// of these would bring a predicate into what the body knows.
pub fn transparent(program: &Program) -> Vec<FunctionId> {
    let mut sizes = FxHashMap::default();
    loop {
        let open = program.function_ids().filter(|id| *id != program.main() && !sizes.contains_key(id));
        let found: Vec<_> =
            open.filter_map(|id| Some((id, size(program, program.function(id), &sizes)?))).collect();
        if found.is_empty() {
            return program.function_ids().filter(|id| sizes.contains_key(id)).collect();
        }
        sizes.extend(found);
    }
}

fn size(program: &Program, function: &Function, sizes: &FxHashMap<FunctionId, usize>) -> Option<usize> {
    let mut size = function.signature.outputs.is_none().then_some(0).filter(|_| !is_declared(function));
    let mut vars = [&function.parameters[..], &[function.result]].concat();
    function.body.each_statement(&mut |statement| {
        let own = match &statement.kind {
            Action::Loop(_) => None,
            Action::Let(_, Value::Call { function, .. }) if !is_declared(program.function(*function)) => {
                sizes.get(function).copied()
            }
            _ => Some(1),
        };
        size = size.zip(own).map(|(size, own)| size + own);
        if let Action::Let(x, _) = &statement.kind {
            vars.push(x.var);
        }
    });
    let shapes = &program.shapes;
    let is_plain = |shape| matches!(shapes.get(shape), Shape::Ref(_)) && !shapes.is_recursive(shape);
    size.filter(|size| {
        *size <= LARGEST
            && pointers_within(shapes, vars.iter().map(|x| program.var(*x).shape)).into_iter().all(is_plain)
    })
}
