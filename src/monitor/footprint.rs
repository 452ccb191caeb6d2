//! `SATv` and `own` for one value, as the appendix's lemmas speak of them.

use super::satisfaction::{Claims, Walk};
use super::valuation::{Ghosts, Meaning};
use crate::logic::{Formula, Label};
use crate::semantics::{Address, Heap, Value};
use crate::syntax::core::FunctionId;
use crate::typing::{Definition, Ownership, Type};
use std::collections::BTreeMap;

pub type Footprint = BTreeMap<Address, Ownership>;

/// What a type without ghosts owns of a value, if the value has that type under `calls`, innermost first.
pub fn footprint(
    (heap, value): (&Heap, &Value),
    (definitions, ty): (&[Definition], &Type),
    calls: &[Label],
) -> Option<Footprint> {
    let labels = calls.iter().chain([&Label::NONE]).rev();
    let stack: Vec<_> = labels.map(|label| Ghosts::new(FunctionId(0), *label)).collect();
    let mut owned = Footprint::new();
    Walk::new(heap, &stack, definitions, &mut owned).satisfies(value, ty).then_some(owned)
}

impl Claims for Footprint {
    fn holds(&mut self, formula: &Formula, meaning: Meaning) -> bool {
        formula.eval(&meaning)
    }

    fn owns(&mut self, address: Address, share: &Ownership) -> bool {
        *self.entry(address).and_modify(|own| *own = own.plus(share)).or_insert(share.clone())
            <= Ownership::full()
    }
}
