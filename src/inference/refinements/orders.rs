//! Candidate lemmas about measures that are no amounts: how keys compare, and which truths go together.
//!
//! Each is a disjunction of a few literals, and stands until a point contradicts it.

use super::system::parameter;
use crate::inference::annotations::Unknown;
use crate::inference::measures::Gauge;
use crate::logic::{Formula, Integer, Term, Var};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

const MOST_CONSTANTS: usize = 4;
/// With more values to choose from, a disjunction has two literals and not three.
const FEW: usize = 8;

#[derive(Default)]
pub struct Orders {
    literals: Vec<Formula>,
    numbers: FxHashMap<Formula, usize>,
    /// Each is sorted.
    clauses: Vec<Vec<usize>>,
}

/// A value that may be compared with a key.
#[derive(Clone)]
struct Key {
    term: Term,
    gauge: Option<Gauge>,
    /// Where this holds, there is no such value.
    absent: Formula,
    is_own: bool,
}

/// `low + gap ≤ high`. It holds of a value that is absent, unless that is a least on the left or a greatest on
/// the right, which then lies beyond all others.
fn below(low: &Key, high: &Key, gap: i64) -> Formula {
    let sides = [(low, Gauge::Least), (high, Gauge::Greatest)];
    let (needed, excused): (Vec<_>, Vec<_>) =
        sides.iter().partition(|(key, beyond)| key.gauge == Some(*beyond));
    let holds = Formula::at_most(&(&low.term + &gap.into()), &high.term);
    let holds = Formula::all(needed.iter().map(|(key, _)| !&key.absent).chain([holds]));
    Formula::any(excused.iter().map(|(key, _)| key.absent.clone()).chain([holds]))
}

impl Orders {
    pub fn new(unknown: &Unknown, constants: &[i64]) -> Orders {
        let mut orders = Orders::default();
        if unknown.parameters.iter().any(|one| one.gauge.is_some()) {
            let comparisons = orders.compare_keys(unknown, constants);
            orders.relate_truths(unknown, &comparisons);
            orders.clauses = std::mem::take(&mut orders.clauses).into_iter().unique().collect();
        }
        orders
    }

    fn propose(&mut self, literals: impl IntoIterator<Item = Formula>) {
        let number = |literal: Formula| {
            *self.numbers.entry(literal.clone()).or_insert_with(|| {
                self.literals.push(literal);
                self.literals.len() - 1
            })
        };
        let clause = literals.into_iter().map(number).sorted().dedup().collect();
        self.clauses.push(clause);
    }

    /// Each key against another, and against the least or the greatest of a few from the other end of the call.
    /// Gives the single comparisons, each with whether it speaks of the predicate's own values.
    fn compare_keys(&mut self, unknown: &Unknown, constants: &[i64]) -> Vec<(Formula, bool)> {
        let keys = unknown.parameters.iter().enumerate().filter(|(_, one)| {
            !one.is_flag
                && !one.is_length
                && matches!(one.gauge, None | Some(Gauge::Plain | Gauge::Least | Gauge::Greatest))
        });
        let keys = keys.map(|(position, one)| Key {
            term: parameter(position),
            gauge: one.gauge,
            absent: Formula::any(one.beneath.iter().map(|flag| Formula::zero(parameter(*flag)))),
            is_own: position >= unknown.first_own,
        });
        let keys = keys.collect_vec();
        let constants = [0].iter().chain(constants).unique().take(MOST_CONSTANTS);
        let constants =
            constants.map(|n| Key { term: (*n).into(), gauge: None, absent: false.into(), is_own: false });
        let (constants, mut comparisons) = (constants.collect_vec(), Vec::new());
        // Bounds between two amounts or integers are tracked elsewhere.
        let is_extreme = |key: &Key| matches!(key.gauge, Some(Gauge::Least | Gauge::Greatest));
        for (a, b) in keys.iter().chain(&constants).tuple_combinations() {
            for (gap, (low, high)) in [0, 1].into_iter().cartesian_product([(a, b), (b, a)]) {
                comparisons.extend(
                    (is_extreme(a) || is_extreme(b)).then(|| (below(low, high, gap), a.is_own || b.is_own)),
                );
            }
        }
        comparisons.iter().filter(|(_, is_own)| *is_own).for_each(|(one, _)| self.propose([one.clone()]));
        for key in keys.iter().filter(|key| key.gauge.is_some()) {
            for (is_above, far) in [(true, Gauge::Greatest), (false, Gauge::Least)] {
                let others = keys.iter().filter(|other| {
                    other.is_own != key.is_own && ![key.gauge, other.gauge].contains(&Some(far))
                });
                let literals =
                    others.map(|other| if is_above { below(other, key, 0) } else { below(key, other, 0) });
                let literals = literals.collect_vec();
                for count in 2..=2 + usize::from(literals.len() <= FEW) {
                    literals.iter().cloned().combinations(count).for_each(|clause| self.propose(clause));
                }
            }
        }
        comparisons
    }

    fn relate_truths(&mut self, unknown: &Unknown, comparisons: &[(Formula, bool)]) {
        let parameters = &unknown.parameters;
        let is_own = |position: &usize| *position >= unknown.first_own;
        let signs =
            |position: &usize| [Formula::zero(parameter(*position)), !Formula::zero(parameter(*position))];
        let results = parameters.iter().positions(|one| one.gauge.is_none() && !one.is_flag);
        let results = results.filter(|position| is_own(position) && unknown.first_own > 0).collect_vec();
        let truths = parameters.iter().positions(|one| one.gauge == Some(Gauge::Truth)).collect_vec();
        let orders =
            parameters.iter().positions(|one| matches!(one.gauge, Some(Gauge::Order(_)))).collect_vec();
        for order in &orders {
            let [holds, fails] = signs(order);
            if is_own(order) {
                self.propose([holds]);
                continue;
            }
            let kept = orders
                .iter()
                .filter(|other| is_own(other) && parameters[**other].gauge == parameters[*order].gauge);
            let outcomes =
                kept.map(|other| Formula::zero(parameter(*other))).chain(results.iter().flat_map(signs));
            outcomes.for_each(|outcome| self.propose([fails.clone(), outcome]));
        }
        for (truth, (comparison, speaks_of_own)) in truths.iter().cartesian_product(comparisons) {
            if *speaks_of_own || is_own(truth) {
                signs(truth).into_iter().for_each(|sign| self.propose([sign, comparison.clone()]));
            }
        }
        let flags = parameters.iter().positions(|one| one.is_flag);
        let tests = truths
            .iter()
            .chain(&results)
            .copied()
            .chain(flags)
            .map(|position| (Formula::zero(parameter(position)), is_own(&position)));
        let tests = tests.chain(coincidences(unknown).map(|test| (test, false))).enumerate().collect_vec();
        for chosen in
            (1..=2 + usize::from(tests.len() <= 2 * FEW)).flat_map(|count| tests.iter().combinations(count))
        {
            if chosen[0].0 < truths.len() && chosen.iter().any(|(_, (_, is_own))| *is_own) {
                let signs = chosen.into_iter().map(|(_, (test, _))| [test.clone(), !test]);
                signs.multi_cartesian_product().for_each(|clause| self.propose(clause));
            }
        }
    }

    pub fn add(&mut self, point: &[Integer]) {
        let value = |var: Var| point[var.as_free().index()].clone();
        let holds = self.literals.iter().map(|literal| literal.eval(&value)).collect_vec();
        self.clauses.retain(|clause| clause.iter().any(|literal| holds[*literal]));
    }

    /// Those that stand, less the ones that have a shorter one inside.
    pub fn lemmas(&self) -> Vec<Formula> {
        let standing: FxHashSet<_> = self.clauses.iter().collect();
        let is_least = |clause: &&Vec<usize>| {
            (1..clause.len())
                .all(|count| clause.iter().copied().combinations(count).all(|part| !standing.contains(&part)))
        };
        let formula =
            |clause: &Vec<usize>| Formula::any(clause.iter().map(|literal| self.literals[*literal].clone()));
        self.clauses.iter().filter(is_least).map(formula).collect()
    }
}

/// Cases in which amounts may differ: a structure given is null or not, a truth holds or not, two integers are
/// equal or not, and an amount is
/// below or above another value that is given with it.
pub fn cases_of_measures(unknown: &Unknown) -> Vec<Formula> {
    let given = &unknown.parameters[..if unknown.is_measured() { unknown.first_own } else { 0 }];
    let tests = given.iter().positions(|one| one.is_flag || one.gauge == Some(Gauge::Truth));
    let amounts = given.iter().positions(|one| one.gauge == Some(Gauge::Amount)).collect_vec();
    let integers = given.iter().positions(|one| !one.is_flag && one.gauge.is_none()).collect_vec();
    let pairs = amounts.iter().cartesian_product(&integers).chain(amounts.iter().tuple_combinations());
    let comparisons =
        pairs.map(|(a, b)| Formula::less(&parameter(*b), &parameter(*a))).collect_vec().into_iter();
    let tests = tests.map(|position| Formula::zero(parameter(position)));
    comparisons.chain(coincidences(unknown)).chain(tests).flat_map(|test| [!&test, test]).collect()
}

/// That two of the integers given to a function are equal, as when one is sought and the other is inserted.
fn coincidences(unknown: &Unknown) -> impl Iterator<Item = Formula> {
    let given = &unknown.parameters[..if unknown.is_measured() { unknown.first_own } else { 0 }];
    let integers = given.iter().positions(|one| !one.is_flag && one.gauge.is_none()).collect_vec();
    integers
        .into_iter()
        .tuple_combinations()
        .take(3)
        .map(|(a, b)| Formula::equal(&parameter(a), &parameter(b)))
}
