//! Unbounded integers that stay unboxed while they are small.

use num_bigint::{BigInt, Sign};
use num_traits::{Euclid, ToPrimitive};
use std::cmp::Ordering;
use std::sync::Arc;
use std::{fmt, ops, str::FromStr};

/// An integer of any size.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Integer(Repr);

/// The text is no decimal integer.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("not an integer")]
#[non_exhaustive]
pub struct NotAnInteger;

/// `Big` never holds a value that fits `Small`, so equal integers have equal representations.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Repr {
    Small(i64),
    Big(Arc<BigInt>),
}

impl Integer {
    pub(crate) const ZERO: Integer = Integer(Repr::Small(0));
    pub(crate) const ONE: Integer = Integer(Repr::Small(1));

    /// The value, if it fits 64 bits.
    #[inline]
    pub fn to_i64(&self) -> Option<i64> {
        match self.0 {
            Repr::Small(n) => Some(n),
            Repr::Big(_) => None,
        }
    }

    pub(crate) fn to_big(&self) -> BigInt {
        match &self.0 {
            Repr::Small(n) => BigInt::from(*n),
            Repr::Big(n) => (**n).clone(),
        }
    }

    pub(crate) fn from_big(n: BigInt) -> Integer {
        Integer(n.to_i64().map_or_else(|| Repr::Big(Arc::new(n)), Repr::Small))
    }

    #[inline]
    pub(crate) fn is_zero(&self) -> bool {
        matches!(self.0, Repr::Small(0))
    }

    pub(crate) fn is_negative(&self) -> bool {
        match &self.0 {
            Repr::Small(n) => *n < 0,
            Repr::Big(n) => n.sign() == Sign::Minus,
        }
    }

    /// The number of bits in the magnitude.
    #[inline]
    pub(crate) fn bits(&self) -> u64 {
        match &self.0 {
            Repr::Small(n) => u64::from(64 - n.unsigned_abs().leading_zeros()),
            Repr::Big(n) => n.bits(),
        }
    }

    pub(crate) fn abs(&self) -> Integer {
        if self.is_negative() { -self } else { self.clone() }
    }

    /// Euclidean division, as in SMT-LIB. `None` for a zero divisor.
    pub(crate) fn quotient(&self, divisor: &Integer) -> Option<Integer> {
        (!divisor.is_zero()).then(|| self.apply(divisor, i64::checked_div_euclid, |a, b| a.div_euclid(&b)))
    }

    /// The Euclidean remainder, which is never negative. `None` for a zero divisor.
    pub(crate) fn remainder(&self, divisor: &Integer) -> Option<Integer> {
        (!divisor.is_zero()).then(|| self.apply(divisor, i64::checked_rem_euclid, |a, b| a.rem_euclid(&b)))
    }

    pub(crate) fn gcd(&self, other: &Integer) -> Integer {
        use num_integer::Integer as _;
        let small = |a: i64, b: i64| i64::try_from(a.unsigned_abs().gcd(&b.unsigned_abs())).ok();
        self.apply(other, small, |a, b| a.gcd(&b))
    }

    #[inline]
    fn apply(
        &self,
        other: &Integer,
        small: impl Fn(i64, i64) -> Option<i64>,
        big: fn(BigInt, BigInt) -> BigInt,
    ) -> Integer {
        if let (Repr::Small(a), Repr::Small(b)) = (&self.0, &other.0)
            && let Some(n) = small(*a, *b)
        {
            return Integer(Repr::Small(n));
        }
        self.apply_big(other, big)
    }

    #[cold]
    fn apply_big(&self, other: &Integer, big: fn(BigInt, BigInt) -> BigInt) -> Integer {
        Integer::from_big(big(self.to_big(), other.to_big()))
    }
}

macro_rules! operator {
    ($name:ident, $method:ident, $checked:ident) => {
        impl ops::$name for &Integer {
            type Output = Integer;
            #[inline]
            fn $method(self, other: &Integer) -> Integer {
                self.apply(other, i64::$checked, ops::$name::$method)
            }
        }
    };
}
operator!(Add, add, checked_add);
operator!(Sub, sub, checked_sub);
operator!(Mul, mul, checked_mul);

impl ops::Neg for &Integer {
    type Output = Integer;
    fn neg(self) -> Integer {
        &Integer::ZERO - self
    }
}

impl Ord for Integer {
    #[inline]
    fn cmp(&self, other: &Integer) -> Ordering {
        match (&self.0, &other.0) {
            (Repr::Small(a), Repr::Small(b)) => a.cmp(b),
            _ => self.to_big().cmp(&other.to_big()),
        }
    }
}

impl PartialOrd for Integer {
    #[inline]
    fn partial_cmp(&self, other: &Integer) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl From<i64> for Integer {
    #[inline]
    fn from(n: i64) -> Integer {
        Integer(Repr::Small(n))
    }
}

impl FromStr for Integer {
    type Err = NotAnInteger;
    fn from_str(text: &str) -> Result<Integer, NotAnInteger> {
        text.parse().map(Integer::from_big).map_err(|_| NotAnInteger)
    }
}

impl fmt::Display for Integer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Repr::Small(n) => n.fmt(f),
            Repr::Big(n) => n.fmt(f),
        }
    }
}

impl fmt::Debug for Integer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
