//! Equalities in which one or two calls of the program's own functions take part, each alone or times a variable, and
//! bounds by one call.

use super::super::hull::modular;
use super::super::system::parameter;
use super::Pure;
use super::bounds::tight;
use super::samples::{Column, Samples, at, relations};
use crate::logic::{Calculator, Formula, Function, Integer, Stop, Term, Valuation, Var};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use std::cell::{Cell, RefCell};
use std::sync::Arc;

/// For one value.
const FUEL: usize = 150;
/// No value is computed for an argument of more bits.
const MOST_BITS: u64 = 8;
const MOST_POINTS: usize = 64;
/// Of one function, in one predicate.
const MOST_CALLS: usize = 48;
/// Only this many of the first calls are paired.
const MOST_PAIRED: usize = 20;
const MOST_EQUALITIES: usize = 4;
/// A call with fewer values, such as a test, fits too many equalities. It is only compared with the variables.
const FEWEST_VALUES: usize = 4;

type Values = FxHashMap<(Arc<Function>, Vec<Integer>), Option<Integer>>;

pub struct Specifications<'a> {
    pure: &'a Pure,
    calculator: Calculator,
    /// The calculator remembers no failure.
    known: RefCell<Values>,
}

/// A point at which a call may have no value.
struct Trial<'a> {
    specifications: &'a Specifications<'a>,
    point: &'a [Integer],
    is_undefined: Cell<bool>,
}

impl Valuation for Trial<'_> {
    fn value(&self, var: Var) -> Integer {
        at(self.point)(var)
    }

    fn call(&self, function: &Arc<Function>, values: Vec<Integer>) -> Integer {
        let Specifications { calculator, known, .. } = self.specifications;
        let compute = |(_, values): &(_, Vec<Integer>)| {
            values
                .iter()
                .all(|value| value.bits() <= MOST_BITS)
                .then(|| calculator.value(function, values.clone(), FUEL))?
        };
        let value = known.borrow_mut().entry((function.clone(), values)).or_insert_with_key(compute).clone();
        self.is_undefined.set(self.is_undefined.get() || value.is_none());
        value.unwrap_or(Integer::ZERO)
    }
}

impl Specifications<'_> {
    pub fn new(pure: &Pure) -> Specifications<'_> {
        Specifications { pure, calculator: Calculator::default(), known: RefCell::default() }
    }

    pub fn equalities(&self, samples: &Samples) -> Vec<Formula> {
        let samples = &samples.thinned(MOST_POINTS);
        let (variables, shuffled) =
            (samples.free.iter().map(|at| samples.column(*at)).collect_vec(), samples.shuffled());
        // One that also holds of most unrelated values is a law of the function, and says little of these.
        let is_telling = |term: &Term| {
            let values = shuffled.iter().filter_map(|point| self.value(term, point)).collect_vec();
            3 * values.iter().filter(|value| value.is_zero()).count() < 2 * values.len()
        };
        let simplest = |calls: &[&Column], multiples: &[&Vec<Column>]| {
            let columns =
                variables.iter().chain(calls.iter().copied()).chain(multiples.iter().copied().flatten());
            let mut found = relations(&columns.collect_vec()).into_iter();
            found
                .find(|(last, term)| *last >= variables.len() && is_telling(term))
                .map(|(_, term)| Formula::zero(term))
        };
        let mut found = Vec::new();
        for (_, function) in self.pure.iter().take_while(|_| !Stop::is_due_here()) {
            let (mut own, mut open) = (Vec::new(), Vec::new());
            for call in self.calls(function, samples) {
                let is_varied = call.values.iter().flatten().unique().count() >= FEWEST_VALUES;
                let multiples =
                    variables.iter().filter(|_| is_varied).map(|it| it.times(&call)).collect_vec();
                match simplest(&[&call], &[&multiples]) {
                    Some(equality) => own.push(equality),
                    None => open.extend(is_varied.then_some((call, multiples))),
                }
            }
            for ((a, by_a), (b, by_b)) in open.iter().take(MOST_PAIRED).tuple_combinations() {
                own.extend(simplest(&[a, b], &[by_a, by_b]));
            }
            let own =
                own.into_iter().filter(|equality| equality.vars().len() > 1 && samples.is_news(equality));
            found.extend(own.unique().sorted_by_key(Formula::size).take(MOST_EQUALITIES));
        }
        found
    }

    /// `x ≤ f(…)` and `x ≥ f(…)`, strict or not, where several points meet the bound exactly.
    pub fn bounds(&self, samples: &Samples) -> Vec<Formula> {
        let samples = &samples.thinned(MOST_POINTS);
        let bound = |gap: Term, x: usize| {
            let seen = samples.points().iter().filter_map(|at| Some((self.value(&gap, at)?, at[x].clone())));
            let seen =
                Some(seen.collect_vec()).filter(|seen| !seen.iter().map(|(gap, _)| gap).all_equal())?;
            tight(&gap, seen).filter(|bound| bound.vars().len() > 1 && samples.is_news(bound))
        };
        let of_function = |(_, function): &(_, Arc<Function>)| {
            let calls = self.calls(function, samples).take(MOST_PAIRED).map(|call| call.term);
            let bounds = calls.cartesian_product(&samples.variables).flat_map(|(call, x)| {
                let gap = &call - &parameter(*x);
                [bound(-&gap, *x), bound(gap, *x)]
            });
            bounds.flatten().take(MOST_EQUALITIES).collect_vec()
        };
        self.pure.iter().flat_map(of_function).collect()
    }

    fn value(&self, term: &Term, point: &[Integer]) -> Option<Integer> {
        let trial = Trial { specifications: self, point, is_undefined: Cell::new(false) };
        Some(term.eval(&trial)).filter(|_| !trial.is_undefined.get())
    }

    /// Those that have a value at most points, and not always the same.
    fn calls(&self, function: &Arc<Function>, samples: &Samples) -> impl Iterator<Item = Column> {
        let column = |arguments: Vec<Term>| {
            let (term, mut allowed) = (function.call(arguments), samples.points().len() / 2);
            let mut values = Vec::new();
            for point in samples.points() {
                values.push(self.value(&term, point).as_ref().map(modular));
                allowed = allowed.checked_sub(usize::from(values.last() == Some(&None)))?;
            }
            (!values.iter().flatten().all_equal()).then_some(Column { term, values })
        };
        let seen =
            |arguments: &Vec<Term>| arguments.iter().flat_map(|term| samples.values(term)).collect_vec();
        arguments(samples, function.arity()).into_iter().unique_by(seen).take(MOST_CALLS).filter_map(column)
    }
}

/// The variables, and then the same with one of them off by one, or counted from another.
fn arguments(samples: &Samples, arity: usize) -> Vec<Vec<Term>> {
    let variables = samples.variables.iter().map(|at| parameter(*at));
    let variables = variables.unique_by(|term| samples.values(term).collect_vec()).collect_vec();
    // Parameters are mostly passed on in their own order.
    let ordered = variables.iter().cloned().combinations(arity);
    let plain =
        ordered.chain(variables.iter().cloned().permutations(arity)).unique().take(MOST_CALLS).collect_vec();
    let mut all = plain.clone();
    let mut vary = |change: &dyn Fn(&Term) -> Term| {
        for (arguments, position) in plain.iter().cartesian_product(0..arity) {
            let mut varied = arguments.clone();
            varied[position] = change(&arguments[position]);
            all.push(varied);
        }
    };
    [1, -1].into_iter().for_each(|by| vary(&|term| term + &by.into()));
    for (by, other) in [0, 1].into_iter().cartesian_product(&variables) {
        vary(&|term| &(term - other) + &by.into());
    }
    all
}
