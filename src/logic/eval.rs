//! Direct evaluation of terms and formulas, without a solver.

use super::substitute::SHARED;
use super::{Application, Atom, Formula, Integer, Kind, Label, Term, Var};
use rustc_hash::FxHashMap;

/// Values for the variables, and the call string.
pub trait Valuation {
    fn value(&self, var: Var) -> Integer;

    /// Whether the call string starts with `prefix`. [`Label::NONE`] matches its end.
    fn in_context(&self, _prefix: &[Label]) -> bool {
        false
    }

    /// Whether an unknown predicate holds of these values of its arguments.
    fn satisfies(&self, _application: &Application, _values: Vec<Integer>) -> bool {
        true
    }
}

impl<F: Fn(Var) -> Integer> Valuation for F {
    fn value(&self, var: Var) -> Integer {
        self(var)
    }
}

impl Term {
    /// SMT-LIB leaves a division by zero open, so a valid formula holds for any choice. Here it gives 0.
    pub fn eval(&self, valuation: &(impl Valuation + ?Sized)) -> Integer {
        self.summands().iter().fold(self.constant().clone(), |sum, (atom, k)| {
            let both = |pair: &[Term; 2]| pair.each_ref().map(|term| term.eval(valuation));
            let divide = |pair, how: fn(&Integer, &Integer) -> Option<Integer>| {
                let [a, b] = both(pair);
                how(&a, &b).unwrap_or(Integer::ZERO)
            };
            let value = match atom {
                Atom::Var(var) => valuation.value(*var),
                Atom::Product(pair) => both(pair).iter().fold(Integer::ONE, |a, b| &a * b),
                Atom::Quotient(pair) => divide(pair, Integer::quotient),
                Atom::Remainder(pair) => divide(pair, Integer::remainder),
                Atom::If(condition, pair) => pair[usize::from(!condition.eval(valuation))].eval(valuation),
            };
            &sum + &(k * &value)
        })
    }
}

impl Formula {
    /// Conjunctions and disjunctions are evaluated from the left, and only as far as needed.
    pub fn eval(&self, valuation: &(impl Valuation + ?Sized)) -> bool {
        self.eval_shared(valuation, &mut FxHashMap::default())
    }

    fn eval_shared<'a>(
        &'a self,
        valuation: &(impl Valuation + ?Sized),
        done: &mut FxHashMap<&'a Formula, bool>,
    ) -> bool {
        let shared = self.size() > SHARED;
        if shared && let Some(value) = done.get(self) {
            return *value;
        }
        let value = match self.kind() {
            Kind::Bool(value) => *value,
            Kind::Zero(term) => term.eval(valuation).is_zero(),
            Kind::NonPositive(term) => term.eval(valuation) <= Integer::ZERO,
            Kind::Context(prefix) => valuation.in_context(prefix),
            Kind::Unknown(application) => {
                let values = application.arguments.iter().map(|term| term.eval(valuation)).collect();
                valuation.satisfies(application, values)
            }
            Kind::Not(inner) => !inner.eval_shared(valuation, done),
            Kind::And(parts) => parts.iter().all(|part| part.eval_shared(valuation, done)),
            Kind::Or(parts) => parts.iter().any(|part| part.eval_shared(valuation, done)),
        };
        if shared {
            done.insert(self, value);
        }
        value
    }
}
