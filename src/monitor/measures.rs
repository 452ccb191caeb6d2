//! The actual value of a measure.

use super::valuation::measure;
use crate::logic::{Integer, Term, Var};
use crate::semantics::{Address, Heap, Value};
use crate::syntax::annotation::{Measure, MeasureId};
use crate::typing::Definition;
use rustc_hash::FxHashMap;

/// A measure that asks ever more questions of each cell is given up, as the kernel gives it up.
const STEPS_FOR_EACH_CELL: usize = 1_000;
/// So many cells' steps may be taken ahead.
const CREDIT: usize = 100;

/// A measure of one cell, part of the way through its reads.
struct Pending<'a> {
    id: MeasureId,
    measure: &'a Measure,
    address: Address,
    leaves: Vec<&'a Value>,
    /// Its parameters, and then what it has read.
    values: Vec<Integer>,
}

fn eval(term: &Term, measure: &Measure, values: &[Integer]) -> Integer {
    term.eval(&|var: Var| {
        let mut vars = measure.parameters.iter().chain(measure.reads.iter().map(|read| &read.var));
        vars.position(|other| *other == var)
            .and_then(|index| values.get(index))
            .cloned()
            .unwrap_or(Integer::ZERO)
    })
}

/// `None` if the structure has a cycle or another shape. `visit` sees each cell that is read.
pub(super) fn evaluate(
    (heap, definitions): (&Heap, &[Definition]),
    (id, arguments): (MeasureId, Vec<Integer>),
    pointer: &Value,
    visit: &mut dyn FnMut(Address),
) -> Option<Integer> {
    // A long list must not make a deep recursion.
    let (mut stack, mut asked) = (Vec::<Pending>::new(), Some((id, arguments, pointer)));
    let (mut is_open, mut known) = (FxHashMap::default(), FxHashMap::default());
    for steps in 0.. {
        (steps < STEPS_FOR_EACH_CELL * (is_open.len() + CREDIT)).then_some(())?;
        let answer = match asked.take() {
            Some((id, values, Value::Null)) => {
                let measure = id.find(definitions)?;
                eval(&measure.null, measure, &values)
            }
            Some((id, values, pointer))
                if let Some(value) = known.get(&(id, pointer.as_address()?, values.clone())) =>
            {
                Integer::clone(value)
            }
            Some((id, values, pointer)) => {
                let (measure, address) = (id.find(definitions)?, pointer.as_address()?);
                if is_open.insert((id, address), true) == Some(true) {
                    return None;
                }
                visit(address);
                stack.push(Pending { id, measure, address, leaves: heap.cell(address)?.leaves(), values });
                continue;
            }
            None => {
                let Pending { measure: own, leaves, values, .. } = stack.last()?;
                match own.reads.get(values.len().checked_sub(own.parameters.len())?) {
                    Some(read) => {
                        let leaf = *leaves.get(read.leaf)?;
                        let Some(query) = &read.query else {
                            stack.last_mut()?.values.push(measure(leaf, heap));
                            continue;
                        };
                        let arguments = query.arguments.iter().map(|term| eval(term, own, values)).collect();
                        asked = Some((query.measure, arguments, leaf));
                        continue;
                    }
                    None => {
                        let done = stack.pop()?;
                        is_open.insert((done.id, done.address), false);
                        let value = eval(&done.measure.cell, done.measure, &done.values);
                        let arguments = done.values[..done.measure.parameters.len()].to_vec();
                        known.insert((done.id, done.address, arguments), value.clone());
                        value
                    }
                }
            }
        };
        match stack.last_mut() {
            Some(waiting) => waiting.values.push(answer),
            None => return Some(answer),
        }
    }
    None
}
