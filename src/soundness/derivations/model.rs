//! The generator's own idea of the paper's types. Each is a supertype of the one that the rules give.

use itertools::Itertools;
use std::collections::BTreeMap;

/// Ownerships are counted in these parts of 1.
pub const WHOLE: u8 = 6;

/// A variable's number, and how many references stand above its integer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Name(pub usize, pub usize);

impl std::fmt::Display for Name {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}{}", ["x", "p", "q", "r"][self.1], self.0)
    }
}

pub const DEEPEST: usize = 3;

/// `base + low ≤ ν ≤ base + high`
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Range {
    pub base: Option<Name>,
    pub low: Option<i64>,
    pub high: Option<i64>,
}

impl Range {
    pub fn exactly(base: Option<Name>, offset: i64) -> Range {
        Range { base, low: Some(offset), high: Some(offset) }
    }

    pub fn is_top(self) -> bool {
        self.low.is_none() && self.high.is_none()
    }

    pub fn widened(self, down: i64, up: i64) -> Range {
        Range { low: self.low.map(|low| low - down), high: self.high.map(|high| high + up), ..self }
    }

    pub fn hull(self, other: Range) -> Range {
        let bound = |a: Option<i64>, b, pick: fn(i64, i64) -> i64| a.zip(b).map(|(a, b)| pick(a, b));
        let (low, high) = (bound(self.low, other.low, i64::min), bound(self.high, other.high, i64::max));
        if self.base == other.base { Range { low, high, ..self } } else { Range::default() }
    }

    pub fn of(self, subject: &str) -> String {
        let term = |offset: i64| match (self.base, offset) {
            (None, _) => offset.to_string(),
            (Some(base), 0) => base.to_string(),
            (Some(base), _) => format!("{base} {} {}", if offset < 0 { '-' } else { '+' }, offset.abs()),
        };
        match (self.low, self.high) {
            (None, None) => "true".into(),
            (Some(low), Some(high)) if low == high => format!("{subject} = {}", term(low)),
            (low, high) => {
                let bounds = [(">=", low), ("<=", high)].into_iter();
                bounds
                    .filter_map(|(sign, bound)| Some(format!("{subject} {sign} {}", term(bound?))))
                    .join(" && ")
            }
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Type {
    /// Outermost first.
    pub shares: Vec<u8>,
    pub range: Range,
}

impl Type {
    /// Nothing stands beneath ownership 0.
    pub fn new(mut shares: Vec<u8>, range: Range) -> Type {
        let Some(first) = shares.iter().position(|share| *share == 0) else { return Type { shares, range } };
        shares[first..].fill(0);
        Type { shares, range: Range::default() }
    }

    pub fn int(range: Range) -> Type {
        Type { shares: Vec::new(), range }
    }

    pub fn contents(&self) -> Type {
        Type::new(self.shares[1..].to_vec(), self.range)
    }

    pub fn under(&self, share: u8) -> Type {
        Type::new([&[share], &self.shares[..]].concat(), self.range)
    }

    pub fn combined(&self, other: &Type, share: fn(u8, u8) -> u8, range: Range) -> Type {
        Type::new(self.shares.iter().zip(&other.shares).map(|(a, b)| share(*a, *b)).collect(), range)
    }

    /// The type where only the variables that `stays` picks are in scope.
    pub fn within(&self, stays: impl Fn(Name) -> bool) -> Type {
        Type::new(
            self.shares.clone(),
            if self.range.base.is_none_or(stays) { self.range } else { Range::default() },
        )
    }

    pub fn with_formula(&self, formula: &str) -> String {
        let int = if formula == "true" { "int".into() } else { format!("{{v: int | {formula}}}") };
        self.shares
            .iter()
            .rev()
            .fold(int, |inner, share| format!("{inner} ref {}", num_rational::Ratio::new(*share, WHOLE)))
    }
}

impl std::fmt::Display for Type {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.with_formula(&self.range.of("v")))
    }
}

#[derive(Clone, Default)]
pub struct Gamma {
    pub types: BTreeMap<Name, Type>,
    /// `x = y`, or `x = *y` if `y` is one reference deeper.
    pub aliases: Vec<[Name; 2]>,
}

impl Gamma {
    pub fn names(&self, wanted: impl Fn(Name, &Type) -> bool) -> Vec<Name> {
        self.types.iter().filter(|(x, ty)| wanted(**x, ty)).map(|(x, _)| *x).collect()
    }

    pub fn entries(&self, names: &[Name]) -> String {
        names.iter().map(|x| format!("{x}: {}", self.types[x])).join(", ")
    }

    pub fn whole(&self) -> String {
        self.entries(&self.names(|_, _| true))
    }

    /// Any cell of this depth may have been overwritten.
    pub fn overwrite(&mut self, depth: usize) {
        self.aliases.retain(|[x, y]| x.1 == y.1 || y.1 != depth);
    }
}
