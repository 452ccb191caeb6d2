//! The generator's own logic: bounds on differences. It is enough to know the tightest bound on a value.

use std::ops::Add;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Symbol(pub u32);

impl Symbol {
    pub const ZERO: Symbol = Symbol(0);
    /// The index, in the bounds on an array's elements.
    pub const INDEX: Symbol = Symbol(1);
}

/// `symbol + offset`
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Value {
    pub symbol: Symbol,
    pub offset: i64,
}

impl From<i64> for Value {
    fn from(offset: i64) -> Value {
        Value { symbol: Symbol::ZERO, offset }
    }
}

impl From<Symbol> for Value {
    fn from(symbol: Symbol) -> Value {
        Value { symbol, offset: 0 }
    }
}

impl Add<i64> for Value {
    type Output = Value;
    fn add(self, more: i64) -> Value {
        Value { offset: self.offset + more, ..self }
    }
}

impl Value {
    pub fn as_constant(self) -> Option<i64> {
        (self.symbol == Symbol::ZERO).then_some(self.offset)
    }

    pub fn replace(self, symbol: Symbol, by: Value) -> Value {
        if self.symbol == symbol { by + self.offset } else { self }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Low,
    High,
}

impl Side {
    pub const BOTH: [Side; 2] = [Side::Low, Side::High];

    /// The direction in which a bound on this side grows weaker.
    pub fn outward(self) -> i64 {
        if self == Side::Low { -1 } else { 1 }
    }
}

/// Each pair `[a, b]` says `a ≤ b`.
#[derive(Clone, Debug, Default)]
pub struct Facts(pub Vec<[Value; 2]>);

/// The tightest bound on one side of a value, in terms of each symbol that gives one.
pub struct Bounds(Vec<Value>);

impl Bounds {
    /// The `k` for which `anchor + k` is the bound.
    pub fn from(&self, anchor: Value) -> Option<i64> {
        self.0.iter().find(|bound| bound.symbol == anchor.symbol).map(|bound| bound.offset - anchor.offset)
    }
}

impl Facts {
    pub fn assume(&mut self, low: Value, high: Value) {
        if low.symbol != high.symbol {
            self.0.push([low, high]);
        }
    }

    pub fn equate(&mut self, a: Value, b: Value) {
        self.assume(a, b);
        self.assume(b, a);
    }

    pub fn bound(&mut self, value: Value, side: Side, bound: Value) {
        if side == Side::Low { self.assume(bound, value) } else { self.assume(value, bound) }
    }

    /// Bellman-Ford. Every round is sound, so stopping early, as contradictory facts force, is too.
    pub fn bounds(&self, value: Value, side: Side) -> Bounds {
        const ROUNDS: usize = 8;
        let mut bounds = Bounds(vec![value]);
        for _ in 0..ROUNDS {
            let mut settled = true;
            for &[low, high] in self.0.iter().rev() {
                let (near, far) = if side == Side::Low { (high, low) } else { (low, high) };
                let Some(new) = bounds.from(near).map(|gap| far + gap) else { continue };
                match bounds.0.iter_mut().find(|old| old.symbol == new.symbol) {
                    Some(old) if (old.offset - new.offset) * side.outward() <= 0 => continue,
                    Some(old) => *old = new,
                    None => bounds.0.push(new),
                }
                settled = false;
            }
            if settled {
                break;
            }
        }
        bounds
    }

    pub fn is_within(&self, value: Value, side: Side, bound: Value) -> bool {
        self.bounds(value, side).from(bound).is_some_and(|gap| gap * side.outward() <= 0)
    }

    pub fn at_most(&self, a: Value, b: Value) -> bool {
        self.is_within(a, Side::High, b)
    }

    pub fn constant_bound(&self, value: Value, side: Side) -> Option<i64> {
        self.bounds(value, side).from(0.into())
    }
}
