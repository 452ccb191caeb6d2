//! Making, reading and writing arrays.

use super::describe::assume_element;
use super::facts::{Side, Symbol, Value};
use super::integers::Integer;
use super::model::{Leaf, Model, Nullness, Pointer, Target};
use super::places::Place;
use super::values::Expression;
use super::{Generator, Slip, text};

impl Generator<'_> {
    pub(super) fn new_array(&mut self) -> Expression {
        let (text, value) = self.integer();
        let range = Side::BOTH.map(|side| self.scope.facts.constant_bound(value, side));
        let least = if self.slips(Slip::Length) { -1 } else { self.choices.among([1, 2, 2, 3, 0]) };
        let offset = least - range[0].unwrap_or_default();
        match range {
            [Some(low), Some(high)] if low < high => self.zeros((text::plus(&text, offset), value + offset)),
            // The operand is evaluated all the same, since the model has learnt from its reads.
            _ if text.contains('*') => self.zeros((format!("0 * ({text}) + {least}"), least.into())),
            _ => self.zeros((least.to_string(), least.into())),
        }
    }

    pub(super) fn zeros(&mut self, (text, length): Integer) -> Expression {
        let target = Target::Array { length: Leaf::of(length), elements: [Some(0.into()); 2], known: None };
        (format!("mkarray {text}"), self.pointer(Nullness::Unproved, target))
    }

    /// An index that is within the bounds, often at their very end.
    fn index(&mut self, array: &str, length: Value, known: Option<Value>) -> Option<Integer> {
        if self.slips(Slip::Index) {
            return Some(
                self.choices.among([("-1".into(), Value::from(-1)), (format!("{array}.length"), length)]),
            );
        }
        let last = self.scope.facts.constant_bound(length, Side::Low).filter(|least| *least > 0)? - 1;
        let again = known.and_then(|index| Some((self.scope.expression(index)?, index)));
        match self.choices.below(4) {
            0 | 1 if again.is_some() => again,
            0 => Some((format!("{array}.length - 1"), length + -1)),
            1 => self.input(0.into(), Some(last.into())),
            _ => Some(self.constant(0, last)),
        }
    }

    pub(super) fn array_access(&mut self) -> Option<()> {
        self.style.arrays.then_some(())?;
        let writes = self.choices.one_in(2);
        self.attempt(|this| {
            let place = match writes {
                true => this.writable(Pointer::is_array)?,
                false => this.some_place(|_, model| model.as_pointer().is_some_and(Pointer::is_array))?,
            };
            let ((model, owned), array) = (this.follow(&place), this.spell(&place));
            let Model::Pointer(pointer) = model else { return None };
            let Target::Array { length, mut elements, known } = pointer.target else { return None };
            let (index, at) = this.index(&array, length.value, known.map(|[index, _]| index))?;
            let value = if writes {
                if this.choices.one_in(3) {
                    this.peek(&place, at);
                }
                let (source, value) = this.integer();
                this.line(format!("{array}[{index}] <- {source};"));
                elements = Side::BOTH.map(|side| this.widen(elements[side as usize]?, side, [at, value]));
                value
            } else {
                let value = known
                    .filter(|[index, _]| *index == at)
                    .map_or_else(|| this.symbol().into(), |[_, it]| it);
                assume_element(&mut this.scope.facts, &pointer.target, [at, value]);
                let element = format!("{array}[{index}]");
                if !this.choices.one_in(2)
                    || this.attempt(|it| it.assert_of((element.clone(), value))).is_none()
                {
                    this.bind(None, &element, value.into());
                }
                value
            };
            if owned && pointer.owns() && !this.slips(Slip::Stale) {
                let target = Target::Array { length, elements, known: Some([at, value]) };
                this.model_mut(&place).as_pointer_mut()?.target = target;
            }
            Some(())
        })
    }

    /// Reads an element through an alias that owns nothing, so that a write can make the reading stale.
    fn peek(&mut self, array: &Place, index: Value) -> Option<()> {
        let index = self.scope.expression(index)?;
        let alias = self.lend(array, 0.into());
        self.line(format!("{}[{index}];", self.spell(&Place::of(alias))));
        Some(())
    }

    /// A bound on the elements that also holds of a new one.
    fn widen(&self, bound: Value, side: Side, [index, element]: [Value; 2]) -> Option<Value> {
        let gap = self.scope.facts.bounds(element, side).from(bound.replace(Symbol::INDEX, index))?;
        Some(if gap * side.outward() > 0 { bound + gap } else { bound })
    }
}
