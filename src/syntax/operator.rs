//! The primitive operations on integers, and their meaning in the logic.

use crate::logic::{Formula, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    Or,
    And,
    Equal,
    NotEqual,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Negate,
    Not,
}

impl Operator {
    /// Whether the second operand must not be zero.
    pub fn divides(self) -> bool {
        matches!(self, Operator::Divide | Operator::Remainder)
    }

    /// The result as a term. A prefix operator ignores `b`.
    pub fn term(self, a: &Term, b: &Term) -> Term {
        let holds = |term: &Term| Formula::zero(term.clone());
        match self {
            Operator::Or => Term::truth(holds(a).or(&holds(b))),
            Operator::And => Term::truth(holds(a).and(&holds(b))),
            Operator::Equal => Term::truth(Formula::equal(a, b)),
            Operator::NotEqual => Term::truth(!Formula::equal(a, b)),
            Operator::Less => Term::truth(Formula::less(a, b)),
            Operator::AtMost => Term::truth(Formula::at_most(a, b)),
            Operator::Greater => Term::truth(Formula::less(b, a)),
            Operator::AtLeast => Term::truth(Formula::at_most(b, a)),
            Operator::Add => a + b,
            Operator::Subtract => a - b,
            Operator::Multiply => a.times(b),
            Operator::Divide => a.quotient(b),
            Operator::Remainder => a.remainder(b),
            Operator::Negate => -a,
            Operator::Not => Term::truth(!holds(a)),
        }
    }
}
