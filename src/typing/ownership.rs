//! Ownerships, r: exact rationals.

use num_rational::BigRational;
use num_traits::{One, Zero};
use std::fmt;
use std::sync::{Arc, LazyLock};

/// Never negative. Well-formedness keeps those in types at or below 1; a sum may be larger.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Ownership(Arc<BigRational>);

impl Ownership {
    /// A negative `ratio` counts as 0.
    pub fn new(ratio: BigRational) -> Ownership {
        Ownership(Arc::new(ratio.max(BigRational::zero())))
    }

    pub fn fraction(numerator: u32, denominator: u32) -> Ownership {
        Ownership::new(BigRational::new(numerator.into(), denominator.into()))
    }

    pub fn none() -> Ownership {
        static NONE: LazyLock<Ownership> = LazyLock::new(|| Ownership::fraction(0, 1));
        NONE.clone()
    }

    pub fn full() -> Ownership {
        static FULL: LazyLock<Ownership> = LazyLock::new(|| Ownership::fraction(1, 1));
        FULL.clone()
    }

    pub fn ratio(&self) -> &BigRational {
        &self.0
    }

    pub fn is_none(&self) -> bool {
        self.0.is_zero()
    }

    pub fn is_full(&self) -> bool {
        unsound!(NearlyAllIsAll => return num_traits::ToPrimitive::to_f64(&*self.0) == Some(1.0));
        self.0.is_one()
    }

    pub fn plus(&self, other: &Ownership) -> Ownership {
        match (self.is_none(), other.is_none()) {
            (true, _) => other.clone(),
            (_, true) => self.clone(),
            _ => Ownership::new(self.ratio() + other.ratio()),
        }
    }

    /// What is left without `other`, or 0.
    pub fn minus(&self, other: &Ownership) -> Ownership {
        match other {
            _ if other.is_none() => self.clone(),
            _ if other >= self => Ownership::none(),
            _ => Ownership::new(self.ratio() - other.ratio()),
        }
    }

    pub fn times(&self, other: &Ownership) -> Ownership {
        if self.is_full() { other.clone() } else { Ownership::new(self.ratio() * other.ratio()) }
    }

    /// No more than 1.
    pub fn capped(self) -> Ownership {
        self.min(Ownership::full())
    }
}

impl fmt::Display for Ownership {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl fmt::Debug for Ownership {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
