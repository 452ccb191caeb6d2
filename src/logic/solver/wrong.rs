//! The unsound variants of the translation to Z3. None of this is compiled without the feature `unsound`.

use crate::logic::{Atom, Formula, Integer, Term};
use num_bigint::BigInt;
use num_traits::Euclid;
use std::sync::Arc;

/// The atom that is translated in place of this one.
pub fn mistranslated(atom: &Atom) -> Atom {
    let by_sign = |term: &Term, positive: Term, negative: Term| {
        Term::choose(Formula::less(term, &0.into()), negative, positive)
    };
    match atom {
        Atom::Quotient(pair) => {
            let [a, b] = &**pair;
            let magnitude = by_sign(b, b.clone(), -b);
            unsound!(QuotientFloors => return Atom::Quotient(Arc::new([by_sign(b, a.clone(), -a), magnitude])));
            unsound!(DivisorLosesSign => return Atom::Quotient(Arc::new([a.clone(), magnitude])));
        }
        Atom::Remainder(pair) => {
            let [a, b] = &**pair;
            unsound!(RemainderOfMagnitude => return Atom::Remainder(Arc::new([by_sign(a, a.clone(), -a), b.clone()])));
        }
        Atom::Product(pair) => {
            unsound!(ProductIsSquare => return Atom::Product(Arc::new([pair[0].clone(), pair[0].clone()])));
        }
        Atom::If(condition, pair) => {
            unsound!(ChoiceSwapped => return Atom::If(!condition, pair.clone()));
        }
        _ => {}
    }
    atom.clone()
}

/// The value in two's complement with so many bits.
pub fn wrapped(n: &Integer, bits: u32) -> Integer {
    let half = BigInt::from(1) << (bits - 1);
    Integer::from_big((n.to_big() + &half).rem_euclid(&(&half * 2)) - half)
}
