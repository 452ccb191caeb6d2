//! Direct evaluation of terms and formulas, without a solver.

use super::substitute::SHARED;
use super::{Application, Atom, Calculator, Formula, Function, Integer, Kind, Label, Term, Var};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// How many calls the value of one may take.
pub(super) const FUEL: usize = 2_000;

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

    /// What the table with the first number holds at the others.
    fn entry(&self, _values: &[Integer]) -> Integer {
        Integer::ZERO
    }

    /// It is 0 where [`Formula::is_computable`] fails.
    fn call(&self, function: &Arc<Function>, values: Vec<Integer>) -> Integer {
        Calculator::default().value(function, values, FUEL).unwrap_or(Integer::ZERO)
    }

    /// The values at which a `forall` is tried. Evaluation cannot try them all.
    fn domain(&self) -> Vec<Integer> {
        Vec::new()
    }
}

/// A valuation with values for the quantified variables too.
struct Extended<'a, V: ?Sized>(&'a V, &'a [(Var, Integer)]);

impl<V: Valuation + ?Sized> Valuation for Extended<'_, V> {
    fn value(&self, var: Var) -> Integer {
        self.1
            .iter()
            .find(|(own, _)| *own == var)
            .map_or_else(|| self.0.value(var), |(_, value)| value.clone())
    }

    fn in_context(&self, prefix: &[Label]) -> bool {
        self.0.in_context(prefix)
    }

    fn satisfies(&self, application: &Application, values: Vec<Integer>) -> bool {
        self.0.satisfies(application, values)
    }

    fn entry(&self, values: &[Integer]) -> Integer {
        self.0.entry(values)
    }

    fn domain(&self) -> Vec<Integer> {
        self.0.domain()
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
                Atom::Call(function, arguments) => {
                    valuation.call(function, arguments.iter().map(|term| term.eval(valuation)).collect())
                }
                Atom::Entry(terms) => {
                    valuation.entry(&terms.iter().map(|term| term.eval(valuation)).collect_vec())
                }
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

    /// Whether `test` holds however the quantified variables are drawn from the valuation's domain.
    pub fn for_all(
        &self,
        valuation: &(impl Valuation + ?Sized),
        test: &mut dyn FnMut(&dyn Valuation) -> bool,
    ) -> bool {
        const MOST_TRIED: usize = 100_000;
        let domain = valuation.domain();
        let values = |var| domain.iter().map(move |value| (var, value.clone()));
        let choices = self.quantified().into_iter().map(values).multi_cartesian_product();
        choices.take(MOST_TRIED).all(|choice| test(&Extended(valuation, &choice)))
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
            Kind::Forall(body) => body.for_all(valuation, &mut |extended| body.eval(extended)),
        };
        if shared {
            done.insert(self, value);
        }
        value
    }
}

impl Formula {
    /// Visits the applications that must hold for the formula to hold, each with the values of its arguments.
    pub fn each_claim(&self, valuation: &dyn Valuation, visit: &mut dyn FnMut(&Application, Vec<Integer>)) {
        let mut needed = Vec::new();
        select(self, valuation, &mut needed);
        for claim in needed {
            match claim.kind() {
                Kind::Unknown(application) => visit(
                    application,
                    application.arguments.iter().map(|term| term.eval(valuation)).collect(),
                ),
                Kind::Forall(body) if body.has_unknown() => {
                    body.for_all(valuation, &mut |extended| {
                        body.each_claim(extended, visit);
                        true
                    });
                }
                _ => {}
            }
        }
    }
}

/// Whether the formula holds if every application and `forall` does. If so, adds those that it needs.
fn select<'f>(formula: &'f Formula, valuation: &dyn Valuation, selected: &mut Vec<&'f Formula>) -> bool {
    let start = selected.len();
    match formula.kind() {
        Kind::Unknown(_) | Kind::Forall(_) => {
            selected.push(formula);
            true
        }
        Kind::And(parts) => {
            let holds = parts.iter().all(|part| select(part, valuation, selected));
            selected.truncate(if holds { selected.len() } else { start });
            holds
        }
        Kind::Or(parts) => {
            let mut first = None;
            for part in parts {
                if select(part, valuation, selected) {
                    if selected.len() == start {
                        return true;
                    }
                    first.get_or_insert(selected.split_off(start));
                }
            }
            first.map(|needed| selected.extend(needed)).is_some()
        }
        _ => formula.eval(valuation),
    }
}
