//! The operations on integers.

use super::{Failure, Limit, Stop};
use crate::logic::{Atom, Formula, Integer, Term, Var};
use crate::syntax::Operator;

/// A result may have up to `bits` bits.
#[inline(always)]
pub(super) fn apply(operator: Operator, a: &Integer, b: &Integer, bits: u64) -> Result<Integer, Stop> {
    let truth = |holds: bool| Ok(Integer::from(i64::from(!holds)));
    let result = match operator {
        Operator::Or => return truth(a.is_zero() || b.is_zero()),
        Operator::And => return truth(a.is_zero() && b.is_zero()),
        Operator::Not => return truth(!a.is_zero()),
        Operator::Equal => return truth(a == b),
        Operator::NotEqual => return truth(a != b),
        Operator::Less => return truth(a < b),
        Operator::AtMost => return truth(a <= b),
        Operator::Greater => return truth(a > b),
        Operator::AtLeast => return truth(a >= b),
        Operator::Negate => -a,
        Operator::Add => a + b,
        Operator::Subtract => a - b,
        Operator::Multiply => a * b,
        Operator::Divide => a.quotient(b).ok_or(Failure::DivisionByZero)?,
        Operator::Remainder => a.remainder(b).ok_or(Failure::DivisionByZero)?,
    };
    if result.bits() > bits { Err(Limit::IntegerSize.into()) } else { Ok(result) }
}

/// Refuses a formula whose products could be far larger than `bits`, before anything computes them.
pub(super) fn affordable<'a>(
    formula: &Formula,
    value: &impl Fn(Var) -> &'a Integer,
    bits: u64,
) -> Result<(), Limit> {
    let mut largest = 0;
    formula.each_nested_literal(&mut |literal| {
        largest = literal.terms().iter().map(|term| size(term, value)).fold(largest, u64::max);
    });
    if largest > bits.saturating_mul(2) { Err(Limit::IntegerSize) } else { Ok(()) }
}

/// The bits of the largest summand, at most, leaving out the coefficients.
fn size<'a>(term: &Term, value: &impl Fn(Var) -> &'a Integer) -> u64 {
    let summand = |(atom, _): &(Atom, Integer)| match atom {
        Atom::Var(Var::NU) => 0,
        Atom::Var(var) => value(*var).bits(),
        Atom::Product(pair) => size(&pair[0], value) + size(&pair[1], value),
        _ => atom.operands().1.iter().map(|operand| size(operand, value)).fold(0, u64::max),
    };
    term.summands().iter().map(summand).fold(0, u64::max)
}
