//! The actual value of a measure.

use super::valuation::measure;
use crate::logic::{Integer, Term, Var};
use crate::semantics::{Address, Heap, Value};
use crate::syntax::annotation::{Measure, MeasureId};
use crate::typing::Definition;
use rustc_hash::FxHashMap;

/// A measure that takes more steps than this is taken to have no value. Only an unsound type has one of a cycle.
const MOST_STEPS: usize = 4_000_000;

/// A measure of one cell, part of the way through its reads.
struct Pending<'a> {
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
    let mut is_open = FxHashMap::default();
    for _ in 0..MOST_STEPS {
        let answer = match asked.take() {
            Some((id, values, Value::Null)) => {
                let measure = id.find(definitions)?;
                eval(&measure.null, measure, &values)
            }
            Some((id, values, pointer)) => {
                let (measure, address) = (id.find(definitions)?, pointer.as_address()?);
                if is_open.insert((std::ptr::from_ref(measure), address), true) == Some(true) {
                    return None;
                }
                visit(address);
                stack.push(Pending { measure, address, leaves: heap.cell(address)?.leaves(), values });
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
                        is_open.insert((std::ptr::from_ref(done.measure), done.address), false);
                        eval(&done.measure.cell, done.measure, &done.values)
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
