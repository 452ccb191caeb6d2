//! Integer terms, always in linear normal form, so that `(s + 1) + 1` and `s + 2` are one term.

use super::{Formula, Function, Integer, Var};
use itertools::{EitherOrBoth, Itertools};
use std::ops;
use std::sync::Arc;

/// Constants above this size are left unmultiplied: repeated squaring would exhaust memory.
const FOLDED_BITS: u64 = 1 << 14;

/// `c + k₁·a₁ + … + kₙ·aₙ`, with the atoms sorted and no coefficient zero.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Term {
    constant: Integer,
    summands: Arc<[(Atom, Integer)]>,
}

/// A term that is no sum.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Atom {
    Var(Var),
    Product(Arc<[Term; 2]>),
    Quotient(Arc<[Term; 2]>),
    Remainder(Arc<[Term; 2]>),
    /// The first term where the formula holds, and the second elsewhere.
    If(Formula, Arc<[Term; 2]>),
    /// What a table holds at some indices. The first term is the table's number, and the rest are the indices.
    Entry(Arc<[Term]>),
    Call(Arc<Function>, Arc<[Term]>),
}

impl Term {
    pub fn constant(&self) -> &Integer {
        &self.constant
    }

    pub fn summands(&self) -> &[(Atom, Integer)] {
        &self.summands
    }

    pub fn as_constant(&self) -> Option<&Integer> {
        self.summands.is_empty().then_some(&self.constant)
    }

    pub fn as_var(&self) -> Option<Var> {
        match &*self.summands {
            [(Atom::Var(var), k)] if *k == Integer::ONE && self.constant.is_zero() => Some(*var),
            _ => None,
        }
    }

    pub fn with_constant(&self, constant: Integer) -> Term {
        Term { constant, summands: self.summands.clone() }
    }

    pub fn scaled(&self, factor: &Integer) -> Term {
        match factor.to_i64() {
            Some(0) => Term::from(0),
            Some(1) => self.clone(),
            _ => self.map_coefficients(|k| k * factor),
        }
    }

    /// `change` must keep non-zero coefficients non-zero.
    pub(super) fn map_coefficients(&self, change: impl Fn(&Integer) -> Integer) -> Term {
        let summands = self.summands.iter().map(|(atom, k)| (atom.clone(), change(k))).collect();
        Term { constant: change(&self.constant), summands }
    }

    pub fn times(&self, other: &Term) -> Term {
        let small = |term: &Term| term.constant.bits() < FOLDED_BITS;
        match (self.as_constant(), other.as_constant()) {
            (Some(k), _) if small(self) => other.scaled(k),
            (_, Some(k)) if small(other) => self.scaled(k),
            _ => Atom::Product(Arc::new([self.min(other).clone(), self.max(other).clone()])).into(),
        }
    }

    pub fn quotient(&self, divisor: &Term) -> Term {
        self.divided(divisor, Integer::quotient, Atom::Quotient)
    }

    pub fn remainder(&self, divisor: &Term) -> Term {
        self.divided(divisor, Integer::remainder, Atom::Remainder)
    }

    fn divided(
        &self,
        divisor: &Term,
        fold: fn(&Integer, &Integer) -> Option<Integer>,
        atom: fn(Arc<[Term; 2]>) -> Atom,
    ) -> Term {
        let folded = self.as_constant().zip(divisor.as_constant()).and_then(|(a, b)| fold(a, b));
        folded.map_or_else(|| atom(Arc::new([self.clone(), divisor.clone()])).into(), Term::from)
    }

    pub fn choose(condition: Formula, then: Term, otherwise: Term) -> Term {
        match condition.as_bool() {
            Some(true) => then,
            Some(false) => otherwise,
            None if then == otherwise => then,
            None => Atom::If(condition, Arc::new([then, otherwise])).into(),
        }
    }

    pub fn least(&self, other: &Term) -> Term {
        Term::choose(Formula::at_most(self, other), self.clone(), other.clone())
    }

    pub fn greatest(&self, other: &Term) -> Term {
        Term::choose(Formula::at_most(other, self), self.clone(), other.clone())
    }

    pub fn entry(table: &Term, indices: &[Term]) -> Term {
        Atom::Entry([table].into_iter().chain(indices).cloned().collect()).into()
    }

    /// A formula as a value. Truth is zero.
    pub fn truth(formula: Formula) -> Term {
        Term::choose(formula, Term::from(0), Term::from(1))
    }

    /// If `self = 0` says that `var` equals a term without `var`, that term.
    pub fn solved_for(&self, var: Var) -> Option<Term> {
        let (_, k) = self.summands.iter().find(|(atom, _)| *atom == Atom::Var(var))?;
        let solution = (k.abs() == Integer::ONE).then(|| &Term::from(var) - &self.scaled(k))?;
        (!solution.mentions(var)).then_some(solution)
    }

    /// The number of nodes, counted as a tree.
    pub fn size(&self) -> u32 {
        self.summands.iter().fold(1, |size, (atom, _)| {
            let (formula, operands) = atom.operands();
            let inner = formula.map(Formula::size).into_iter().chain(operands.iter().map(Term::size));
            inner.fold(size.saturating_add(1), u32::saturating_add)
        })
    }
}

impl Atom {
    /// Whether it multiplies two variables, or divides by one.
    pub fn is_nonlinear(&self) -> bool {
        match self {
            Atom::Product(_) => true,
            Atom::Quotient(pair) | Atom::Remainder(pair) => pair[1].as_constant().is_none(),
            _ => false,
        }
    }

    pub fn operands(&self) -> (Option<&Formula>, &[Term]) {
        match self {
            Atom::Var(_) => (None, &[]),
            Atom::Product(pair) | Atom::Quotient(pair) | Atom::Remainder(pair) => (None, &pair[..]),
            Atom::If(condition, pair) => (Some(condition), &pair[..]),
            Atom::Entry(terms) | Atom::Call(_, terms) => (None, terms),
        }
    }
}

impl ops::Add for &Term {
    type Output = Term;
    fn add(self, other: &Term) -> Term {
        let constant = &self.constant + &other.constant;
        if other.summands.is_empty() {
            return self.with_constant(constant);
        }
        if self.summands.is_empty() {
            return other.with_constant(constant);
        }
        let merged = self.summands.iter().merge_join_by(other.summands.iter(), |a, b| a.0.cmp(&b.0));
        let summands = merged
            .map(|summand| match summand {
                EitherOrBoth::Both((atom, a), (_, b)) => (atom.clone(), a + b),
                EitherOrBoth::Left(one) | EitherOrBoth::Right(one) => one.clone(),
            })
            .filter(|(_, k)| !k.is_zero())
            .collect();
        Term { constant, summands }
    }
}

impl ops::Neg for &Term {
    type Output = Term;
    fn neg(self) -> Term {
        self.map_coefficients(|k| -k)
    }
}

impl ops::Sub for &Term {
    type Output = Term;
    fn sub(self, other: &Term) -> Term {
        self + &-other
    }
}

impl From<Integer> for Term {
    fn from(constant: Integer) -> Term {
        Term { constant, summands: Arc::default() }
    }
}

impl From<i64> for Term {
    fn from(constant: i64) -> Term {
        Integer::from(constant).into()
    }
}

impl From<Atom> for Term {
    fn from(atom: Atom) -> Term {
        Term { constant: Integer::ZERO, summands: Arc::new([(atom, Integer::ONE)]) }
    }
}

impl From<Var> for Term {
    fn from(var: Var) -> Term {
        Atom::Var(var).into()
    }
}
