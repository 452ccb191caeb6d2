//! Integer expressions, conditions, and assertions that are as strong as the model allows.

use super::facts::{Side, Value};
use super::{Generator, Slip, text};

pub type Integer = (String, Value);

impl Generator<'_> {
    pub(super) fn constant(&mut self, least: i64, most: i64) -> Integer {
        let n = self.choices.between(least, most);
        (n.to_string(), n.into())
    }

    /// The range is small, so that runs meet both its ends.
    pub(super) fn input(&mut self, low: Value, high: Option<Value>) -> Option<Integer> {
        let value = self.symbol().into();
        let mut text = format!("(_ : ~ >= {}", self.scope.expression(low)?);
        if let Some(high) = high {
            text += &format!(" && ~ <= {}", self.scope.expression(high)?);
            self.scope.facts.assume(value, high);
        }
        self.scope.facts.assume(low, value);
        Some((text + ")", value))
    }

    /// A variable, or an integer that is read from the heap or a tuple.
    pub(super) fn read(&mut self) -> Option<Integer> {
        let place = self.some_place(|_, model| model.leaf().is_some())?;
        let (model, text) = (self.follow(&place).0, self.spell(&place));
        let text = if model.has_pointer() { format!("{text}.length") } else { text };
        Some((text, model.leaf()?.value))
    }

    fn atom(&mut self) -> Integer {
        let atom = match self.choices.below(8) {
            0 | 1 => None,
            2 => {
                let low = self.constant(-2, 3).1;
                let high = low + self.choices.between(1, 2);
                let high = Some(high).filter(|_| !self.choices.one_in(4));
                self.input(low, high)
            }
            3 if self.choices.one_in(3) => Some(("_".into(), self.symbol().into())),
            _ => self.read(),
        };
        atom.unwrap_or_else(|| self.constant(-2, 6))
    }

    pub(super) fn integer(&mut self) -> Integer {
        let (left, a) = self.atom();
        let result = Value::from(self.symbol());
        match self.choices.below(16) {
            0..8 => (left, a),
            8..12 => {
                let offset = self.choices.among([1, 1, -1, 2]);
                (text::plus(&left, offset), a + offset)
            }
            12 | 13 => {
                let (right, b) = self.atom();
                for (side, [a, b]) in itertools::iproduct!(Side::BOTH, [[a, b], [b, a]]) {
                    let bound = self.scope.facts.constant_bound(b, side);
                    bound.into_iter().for_each(|bound| self.scope.facts.bound(result, side, a + bound));
                }
                (format!("{left} + {right}"), result)
            }
            14 => {
                let (right, b) = self.atom();
                for side in Side::BOTH {
                    let gap = self.scope.facts.bounds(a, side).from(b);
                    gap.into_iter().for_each(|gap| self.scope.facts.bound(result, side, gap.into()));
                }
                (format!("{left} - {right}"), result)
            }
            _ if self.choices.one_in(2) => {
                self.scope.facts.assume(0.into(), result);
                self.scope.facts.assume(result, 1.into());
                (format!("{left} % 2"), result)
            }
            _ => {
                for side in Side::BOTH {
                    let bound = self.scope.facts.constant_bound(a, side);
                    bound
                        .into_iter()
                        .for_each(|bound| self.scope.facts.bound(result, side, (2 * bound).into()));
                }
                (format!("2 * {left}"), result)
            }
        }
    }

    /// `let x: τ = e in`
    pub(super) fn let_integer(&mut self) -> Option<()> {
        let (expression, value) = self.integer();
        let (model, annotation) =
            if self.choices.one_in(3) { self.give(None, value.into(), true) } else { (value.into(), None) };
        self.bind(annotation, &expression, model);
        Some(())
    }

    /// A comparison that is true, and that would not be proved if it were stronger by one.
    fn tight_comparison(&mut self, (subject, value): Integer, slip: Slip) -> Option<String> {
        let relative = self.choices.one_in(2);
        let other = relative
            .then(|| self.attempt(|this| this.read().filter(|(other, _)| *other != subject)))
            .flatten();
        let (anchor, at) = other.unwrap_or((String::new(), 0.into()));
        let gaps = Side::BOTH.map(|side| self.scope.facts.bounds(value, side).from(at));
        let (relation, gap, step) = match gaps {
            [Some(low), Some(high)] if low == high => ("=", low, 1),
            [Some(low), high] if high.is_none() || self.choices.one_in(2) => (">=", low, 1),
            [_, high] => ("<=", high?, -1),
        };
        let gap = if self.slips(slip) { gap + step } else { gap };
        Some(format!(
            "{subject} {relation} {}",
            if anchor.is_empty() { gap.to_string() } else { text::plus(&anchor, gap) }
        ))
    }

    pub(super) fn assert_of(&mut self, subject: Integer) -> Option<()> {
        let comparison = self.tight_comparison(subject, Slip::Assertion)?;
        self.line(format!("assert({comparison});"));
        Some(())
    }

    pub(super) fn assertion(&mut self) -> Option<()> {
        self.attempt(|this| this.read().and_then(|subject| this.assert_of(subject)))
    }

    /// `if c then 0 else fail;`
    pub(super) fn dead_arm(&mut self) -> Option<()> {
        let comparison =
            self.attempt(|this| this.read().and_then(|subject| this.tight_comparison(subject, Slip::Fail)))?;
        self.line(format!("if {comparison} then 0 else fail;"));
        Some(())
    }

    /// Its value is dropped, which keeps the arithmetic linear.
    pub(super) fn division(&mut self) -> Option<()> {
        self.style.extended.then_some(())?;
        self.attempt(|this| {
            let (divisor, value) = this.read()?;
            let offset =
                1 - this.scope.facts.constant_bound(value, Side::Low)? - i64::from(this.slips(Slip::Divisor));
            let operator = this.choices.among(['/', '%']);
            this.line(format!("7 {operator} ({});", text::plus(&divisor, offset)));
            Some(())
        })
    }

    /// A condition that may go either way, and for each arm the facts `a ≤ b` that it gives.
    pub(super) fn condition(&mut self) -> (String, [Vec<[Value; 2]>; 2]) {
        let compared = self.attempt(|this| {
            let ((left, a), (right, b)) = (this.read()?, this.atom());
            let facts = &this.scope.facts;
            let (strict, open) = (!facts.at_most(b, a), !facts.at_most(a, b));
            match this.choices.below(3) {
                _ if facts.at_most(a + 1, b) || facts.at_most(b + 1, a) => None,
                0 if open => Some((format!("{left} <= {right}"), [vec![[a, b]], vec![[b + 1, a]]])),
                1 if strict => Some((format!("{left} < {right}"), [vec![[a + 1, b]], vec![[b, a]]])),
                _ if open || strict => {
                    Some((format!("{left} = {right}"), [vec![[a, b], [b, a]], Vec::new()]))
                }
                _ => None,
            }
        });
        let (text, mut facts) = compared.unwrap_or(("_".into(), Default::default()));
        if !facts[0].is_empty() && self.slips(Slip::Condition) {
            facts.swap(0, 1);
        }
        (text, facts)
    }
}
