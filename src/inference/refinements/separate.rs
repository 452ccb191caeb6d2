//! Finds the simplest lemmas that hold of every point known to satisfy a predicate, and not of one other point.

use super::atoms::{Candidate, Literal, Relation, Use};
use super::hull::Hull;
use crate::inference::annotations::{Parameter, Unknown};
use crate::logic::Formula;
use fixedbitset::FixedBitSet;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

/// How many sets of guards one search looks at.
const MOST_STEPS: usize = 4_000;
const MOST_CASES: usize = 40;
/// Of the sets of guards that one search finds, only the likeliest are made into lemmas.
const MOST_RANKED: usize = 256;
/// Runs show few pairs of elements for each length, so a lemma about two holds by accident more often.
const PAIR_COST: f64 = 1.5;

/// That its literals do not all hold. The last is the negation of its conclusion.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Lemma(pub Vec<Literal>);

impl Lemma {
    pub fn holds(&self, point: &[i64]) -> bool {
        !self.0.iter().all(|literal| literal.holds(point))
    }

    pub fn formula(&self) -> Formula {
        Formula::any(self.0.iter().map(|literal| !literal.formula()))
    }
}

/// What is known of one predicate.
pub struct Evidence {
    candidates: Vec<Candidate>,
    /// By candidate, the bits that it gives a lemma, with the ends of its parameters' ranges.
    reaches: Vec<u8>,
    /// By parameter: the bits that it gives a lemma, and then those that a lemma needs.
    subjects: (Vec<u8>, u8),
    /// By parameter, the ends of its range that some run was outside of. A lemma speaks of it only within them.
    ranges: Vec<Vec<Literal>>,
    visible: Vec<usize>,
    /// Those of them that no equality of all the points determines.
    free: Vec<usize>,
    points: Vec<Vec<i64>>,
    seen: FxHashSet<Vec<i64>>,
    /// For each way in which the points make the candidates true, those that are false.
    rows: FxHashSet<FixedBitSet>,
    /// By candidate, at which points it holds.
    columns: Vec<FixedBitSet>,
    /// By guards: the hull of the points that meet them, and how many points it has looked at.
    hulls: FxHashMap<Vec<usize>, (Hull, usize)>,
    /// By candidate, the first that holds at the same points, and its weight. Empty when a point has just come.
    shares: Vec<(usize, f64)>,
}

/// A lemma, and how likely it is to be more than an accident of the points.
pub type Ranked = (Lemma, f64);

impl Evidence {
    pub fn new(unknown: &Unknown, candidates: Vec<Candidate>, samples: Vec<Vec<i64>>) -> Evidence {
        let subjects = unknown.parameters.iter().map(|parameter| parameter.subject).collect_vec();
        let needed = subjects.iter().fold(0, |all, bits| all | bits);
        let is_left = |end: &Literal| samples.iter().any(|point| !end.holds(point));
        let range = |parameter: &Parameter| {
            parameter.in_range.iter().filter_map(Literal::of).filter(is_left).collect()
        };
        let mut evidence = Evidence {
            ranges: unknown.parameters.iter().map(range).collect(),
            columns: vec![FixedBitSet::with_capacity(samples.len()); candidates.len()],
            candidates,
            reaches: Vec::new(),
            subjects: (subjects, needed),
            visible: unknown.parameters.iter().positions(|parameter| !parameter.is_flag).collect(),
            free: Vec::new(),
            points: Vec::new(),
            seen: FxHashSet::default(),
            rows: FxHashSet::default(),
            hulls: FxHashMap::default(),
            shares: Vec::new(),
        };
        let reach = |Candidate { literal, .. }: &Candidate| {
            evidence.ends(literal).fold(evidence.bits(literal), |bits, end| bits | evidence.bits(end))
        };
        evidence.reaches = evidence.candidates.iter().map(reach).collect();
        samples.into_iter().for_each(|point| evidence.add(point));
        evidence
    }

    /// Whether no lemma can exclude the point.
    pub fn has(&self, point: &[i64]) -> bool {
        self.seen.contains(point)
    }

    pub fn add(&mut self, point: Vec<i64>) {
        if !self.seen.insert(point.clone()) {
            return;
        }
        let mut row = self.true_at(&point);
        row.ones().for_each(|candidate| self.columns[candidate].grow_and_insert(self.points.len()));
        row.toggle_range(..);
        self.rows.insert(row);
        self.points.push(point);
        self.shares.clear();
    }

    fn true_at(&self, point: &[i64]) -> FixedBitSet {
        let mut row = FixedBitSet::with_capacity(self.candidates.len());
        let is_within = self.ranges.iter().map(|ends| ends.iter().all(|end| end.holds(point))).collect_vec();
        let holds = |Candidate { literal, .. }: &Candidate| {
            literal.holds(point) && literal.term.summands.iter().all(|(at, _)| is_within[*at])
        };
        row.extend(self.candidates.iter().positions(holds));
        row
    }

    fn bits(&self, literal: &Literal) -> u8 {
        literal.term.summands.iter().fold(0, |bits, (at, _)| bits | self.subjects.0[*at])
    }

    fn ends(&self, literal: &Literal) -> impl Iterator<Item = &Literal> {
        literal.term.summands.iter().flat_map(|(at, _)| &self.ranges[*at])
    }

    /// `None` if the lemma says nothing of the predicate's subjects, and so belongs to another predicate.
    fn ranked(&self, guards: &[usize], denial: Literal, weight: f64) -> Option<Ranked> {
        let mut literals =
            guards.iter().map(|guard| self.candidates[*guard].literal.clone()).chain([denial]).collect_vec();
        let ends = literals.iter().flat_map(|literal| self.ends(literal)).cloned().collect_vec();
        let is_of_pair = self.subjects.1.count_ones() > 1;
        let weight =
            weight - 0.4 * ends.iter().unique().count() as f64 - if is_of_pair { PAIR_COST } else { 0.0 };
        literals = ends.into_iter().chain(literals).unique().collect();
        literals.sort_by_key(|literal| self.bits(literal) != 0);
        let is_about = literals.iter().fold(0, |bits, literal| bits | self.bits(literal)) == self.subjects.1;
        is_about
            .then(|| (Lemma(literals), weight + guards.iter().map(|guard| self.weight(*guard)).sum::<f64>()))
    }

    fn weight(&self, candidate: usize) -> f64 {
        self.shares[candidate].1
    }

    /// A literal that often holds is seldom absent by chance.
    fn weigh(&mut self) {
        let (mut first, mut hull) = (FxHashMap::default(), Hull::default());
        self.points.iter().for_each(|point| hull.add(point, &self.visible));
        // A subject must stay, or no equality could be about it.
        let free = self
            .visible
            .iter()
            .copied()
            .filter(|at| !hull.determines(*at) || self.subjects.0[*at] != 0)
            .collect_vec();
        if std::mem::replace(&mut self.free, free) != self.free {
            self.hulls.clear();
        }
        for (at, (candidate, column)) in self.candidates.iter().zip(&self.columns).enumerate() {
            let share = (column.count_ones(..) as f64 + 1.0) / (self.points.len() as f64 + 2.0);
            let kind = (column.as_slice(), self.bits(&candidate.literal), candidate.usage >= Use::Guard);
            let group = if column.is_clear() { at } else { *first.entry(kind).or_insert(at) };
            self.shares.push((group, share.ln() - 0.6 * f64::from(candidate.cost)));
        }
    }

    /// Lemmas with this many guards that exclude each of `points`.
    pub fn separate(&mut self, points: &[&Vec<i64>], guards: usize) -> Vec<Ranked> {
        if self.points.is_empty() {
            return vec![(Lemma(Vec::new()), 0.0)];
        }
        if self.shares.is_empty() {
            self.weigh();
        }
        let rows = points.iter().map(|point| self.true_at(point));
        let common = rows.reduce(|a, b| &a & &b).unwrap_or_default();
        let cheapest = common.ones().sorted_by_key(|at| self.candidates[*at].cost);
        let mut true_here = FixedBitSet::with_capacity(self.candidates.len());
        true_here.extend(cheapest.unique_by(|at| self.shares[*at].0));
        let mut found = self.equalities(points[0], &true_here, guards);
        found.retain(|(lemma, _)| points.iter().all(|point| !lemma.holds(point)));
        if guards == 0 {
            let never = true_here.ones().filter(|at| self.columns[*at].is_clear());
            let weight = |at: usize| -0.6 * f64::from(self.candidates[at].cost);
            found.extend(
                never.filter_map(|at| self.ranked(&[], self.candidates[at].literal.clone(), weight(at))),
            );
            return found;
        }
        true_here
            .clone()
            .ones()
            .filter(|at| self.columns[*at].is_clear())
            .for_each(|at| true_here.remove(at));
        let mut rows = self.rows.iter().map(|row| row & &true_here).collect_vec();
        rows.sort_by_cached_key(|row| row.count_ones(..));
        let mut usable = true_here.clone();
        true_here
            .ones()
            .filter(|at| self.candidates[*at].usage < Use::Guard)
            .for_each(|at| usable.remove(at));
        let mut search = Search { rows: &rows, guards: Vec::new(), steps: 0, found: Vec::new() };
        search.extend(0, true_here, usable, guards);
        let completed = search.found.into_iter().filter_map(|(guards, denials)| {
            let given = guards.iter().fold(0, |bits, at| bits | self.reaches[*at]);
            let denials =
                denials.ones().filter(|at| given | self.reaches[*at] == self.subjects.1).collect_vec();
            let best = denials.iter().map(|at| self.weight(*at)).max_by(f64::total_cmp)?;
            Some((best + guards.iter().map(|at| self.weight(*at)).sum::<f64>(), guards, denials))
        });
        for (_, guards, denials) in completed.k_largest_by(MOST_RANKED, |a, b| a.0.total_cmp(&b.0)) {
            let lemma =
                |at: usize| self.ranked(&guards, self.candidates[at].literal.clone(), self.weight(at));
            found.extend(denials.into_iter().filter_map(lemma).max_by(|a, b| a.1.total_cmp(&b.1)));
        }
        found
    }

    fn equalities(&mut self, point: &[i64], true_here: &FixedBitSet, guards: usize) -> Vec<Ranked> {
        let is_telling = |at: &usize| {
            self.candidates[*at].usage == Use::Case
                && (1..self.points.len()).contains(&self.columns[*at].count_ones(..))
        };
        let cases =
            true_here.ones().filter(is_telling).sorted_by(|a, b| self.weight(*b).total_cmp(&self.weight(*a)));
        let cases =
            cases.take([0, 4 * MOST_CASES, MOST_CASES, MOST_CASES / 3][guards.min(3)]).sorted().collect_vec();
        let mut found = Vec::new();
        for guards in cases.into_iter().combinations(guards) {
            let (hull, looked) = self.hulls.entry(guards.clone()).or_default();
            let unseen = std::mem::replace(looked, self.points.len().max(*looked))..self.points.len();
            for at in unseen.filter(|at| guards.iter().all(|guard| self.columns[*guard].contains(*at))) {
                hull.add(&self.points[at], if guards.is_empty() { &self.visible } else { &self.free });
                if hull.is_everything() {
                    *looked = usize::MAX;
                    break;
                }
            }
            let (support, broken) = (hull.points, hull.broken_by(point).collect_vec());
            for term in
                broken.into_iter().filter(|term| guards.is_empty() || support > 2 * term.summands.len())
            {
                let largest = term.summands.iter().map(|(_, k)| k.abs()).max().unwrap_or(1) as f64;
                let weight = -0.5 * term.summands.len() as f64
                    - largest.ln()
                    - (1.0 + term.constant.abs() as f64).ln() / 2.0;
                found.extend(self.ranked(
                    &guards,
                    Literal { term, relation: Relation::Zero, is_positive: false },
                    weight,
                ));
            }
        }
        found
    }
}

/// Looks for guards and a last literal of which each row has one.
struct Search<'a> {
    rows: &'a [FixedBitSet],
    guards: Vec<usize>,
    steps: usize,
    /// Guards, each with the last literals that complete them.
    found: Vec<(Vec<usize>, FixedBitSet)>,
}

impl Search<'_> {
    /// The rows before `first` have a guard, or every one of `last`. `spare` more guards are to come from `usable`.
    fn extend(&mut self, first: usize, mut last: FixedBitSet, mut usable: FixedBitSet, spare: usize) {
        self.steps += 1;
        for (index, row) in self.rows.iter().enumerate().skip(first) {
            if self.guards.iter().any(|guard| row.contains(*guard)) {
                continue;
            }
            if spare > 0 && !last.is_subset(row) {
                for guard in (row & &usable).ones() {
                    usable.remove(guard);
                    if self.steps < MOST_STEPS {
                        self.guards.push(guard);
                        self.extend(index + 1, last.clone(), usable.clone(), spare - 1);
                        self.guards.pop();
                    }
                }
            }
            last &= row;
            if last.is_clear() {
                return;
            }
        }
        if spare == 0 {
            self.found.push((self.guards.clone(), last));
        }
    }
}
