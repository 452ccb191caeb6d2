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

/// How tightly a form binds, loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Level {
    /// `:=`, `<-`, and the forms that reach as far to the right as they can.
    Statement,
    Implication,
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Prefix,
    /// `a[i]` and `a.length`
    Element,
    Deref,
    /// `t.0`, and whatever has brackets of its own.
    Atom,
}

impl Operator {
    pub fn symbol(self) -> &'static str {
        match self {
            Operator::Or => "||",
            Operator::And => "&&",
            Operator::Equal => "=",
            Operator::NotEqual => "!=",
            Operator::Less => "<",
            Operator::AtMost => "<=",
            Operator::Greater => ">",
            Operator::AtLeast => ">=",
            Operator::Add => "+",
            Operator::Subtract | Operator::Negate => "-",
            Operator::Multiply => "*",
            Operator::Divide => "/",
            Operator::Remainder => "%",
            Operator::Not => "!",
        }
    }

    pub(super) fn level(self) -> Level {
        match self {
            Operator::Or => Level::Or,
            Operator::And => Level::And,
            Operator::Add | Operator::Subtract => Level::Sum,
            Operator::Multiply | Operator::Divide | Operator::Remainder => Level::Product,
            Operator::Negate | Operator::Not => Level::Prefix,
            _ => Level::Comparison,
        }
    }

    /// Whether it is `=` or `!=`, which also compare pointers.
    pub(super) fn equates(self) -> bool {
        matches!(self, Operator::Equal | Operator::NotEqual)
    }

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
