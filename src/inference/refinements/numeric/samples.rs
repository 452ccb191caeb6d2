//! The values of which runs showed one predicate to hold, and the linear relations among terms over them.

use super::super::hull::{Hull, modular};
use super::super::system::parameter;
use super::super::{Goal, Observation, System};
use crate::inference::annotations::UnknownKind;
use crate::logic::{Formula, Integer, Kind, Term, Var};
use itertools::Itertools;
use rustc_hash::FxBuildHasher;
use std::hash::BuildHasher;

/// With fewer points than this, almost anything holds.
const FEWEST: usize = 5;
/// An equality counts only if this many more points satisfy it than it takes to fit one.
const SURPLUS: usize = 3;
const MOST_VARIABLES: usize = 12;
const MOST_CASES: usize = 8;

#[derive(Clone, Default)]
pub struct Samples {
    /// What all the points satisfy.
    guards: Vec<Formula>,
    points: Vec<Vec<Integer>>,
    /// The integer parameters that vary.
    pub variables: Vec<usize>,
    /// Those of them that are no affine function of the ones before.
    pub free: Vec<usize>,
    /// What mentions no parameter from here on is known elsewhere.
    first_own: usize,
    /// The index of an array's element.
    index: Option<usize>,
}

/// A term's value at each point, modulo the hull's prime, where it has one.
#[derive(Clone)]
pub struct Column {
    pub term: Term,
    pub values: Vec<Option<i64>>,
}

impl Column {
    pub fn times(&self, other: &Column) -> Column {
        let product = |(a, b): (&Option<i64>, &Option<i64>)| Some(super::super::hull::product((*a)?, (*b)?));
        Column {
            term: self.term.times(&other.term),
            values: self.values.iter().zip(&other.values).map(product).collect(),
        }
    }
}

impl Samples {
    /// By predicate. One on which no check depends gets none.
    pub fn of_each(system: &System, observations: &[Observation]) -> Vec<Samples> {
        let mut points = vec![Vec::new(); system.predicates.len()];
        for Observation { unknown, string, values } in observations {
            if let Some(number) = system.number(*unknown, string.iter().copied()) {
                points[number.0 as usize].push(values.clone());
            }
        }
        let samples = |(index, points): (usize, Vec<Vec<Integer>>)| {
            let defines =
                |goal: &Goal| matches!(goal, Goal::Head(head) if head.predicate.0 as usize == index);
            if !system.clauses.iter().any(|clause| defines(&clause.goal)) {
                return Samples::default();
            }
            let parameters = &system.unknown_of(index).parameters;
            let variables = parameters.iter().positions(|own| !own.is_flag && !own.is_pointer).collect_vec();
            let flags = variables.iter().flat_map(|at| &parameters[*at].beneath).unique();
            let guards = flags.map(|flag| !Formula::zero(parameter(*flag))).collect();
            let unknown = system.unknown_of(index);
            let first_own = if unknown.kind == UnknownKind::Contents { 0 } else { unknown.first_own };
            let points = points.into_iter().unique().collect();
            Samples { points, variables, first_own, index: unknown.index(), ..Samples::default() }
                .within(guards)
        };
        points.into_iter().enumerate().map(samples).collect()
    }

    fn within(&self, guards: Vec<Formula>) -> Samples {
        let Samples { points, variables, .. } = self;
        let is_inside = |point: &&Vec<Integer>| guards.iter().all(|guard| guard.eval(&at(point)));
        let points = points.iter().filter(is_inside).cloned().collect_vec();
        if points.len() < FEWEST {
            return Samples::default();
        }
        let varying =
            variables.iter().copied().filter(|at| !points.iter().map(|point| &point[*at]).all_equal());
        let variables = varying.tail(MOST_VARIABLES).collect_vec();
        let mut hull = Hull::default();
        points.iter().for_each(|point| hull.add(&point.iter().map(modular).collect_vec(), &variables));
        let free = variables.iter().copied().filter(|at| !hull.determines(*at)).collect();
        Samples { guards, points, variables, free, ..*self }
    }

    /// At most `count` of the points, from all the runs.
    pub fn thinned(&self, count: usize) -> Samples {
        let order = self.points.iter().enumerate().sorted_by_key(|(number, _)| scattered(*number, 0));
        Samples { points: order.map(|(_, point)| point.clone()).take(count).collect(), ..self.clone() }
    }

    /// Points in which each parameter comes from another of these.
    pub fn shuffled(&self) -> Vec<Vec<Integer>> {
        let value =
            |number: usize, at: usize| self.points[scattered(number, at + 1) % self.points.len()][at].clone();
        let point =
            |(number, point): (usize, &Vec<_>)| (0..point.len()).map(|at| value(number, at)).collect();
        self.points.iter().enumerate().map(point).collect()
    }

    pub fn is_news(&self, lemma: &Formula) -> bool {
        lemma.vars().last() >= Some(&Var::parameter(self.first_own))
    }

    /// The points on each side of each condition that divides them.
    pub fn cases(&self, conditions: &[Formula]) -> impl Iterator<Item = Samples> {
        let sides = |condition: &Formula| match condition.kind() {
            Kind::Zero(term) => {
                vec![Formula::less(&0.into(), term), Formula::less(term, &0.into()), !condition]
            }
            _ => vec![condition.clone(), !condition],
        };
        let limits = self.variables.iter().filter(|at| Some(**at) < self.index).cartesian_product(self.index);
        let ranges = limits.map(|(limit, index)| Formula::less(&parameter(index), &parameter(*limit)));
        let conditions = conditions
            .iter()
            .filter(|it| !it.has_atom(|atom| atom.operands().1.iter().any(|term| term.size() > 2)));
        let cases = ranges.chain(conditions.flat_map(sides)).map(|side| self.within(vec![side]));
        let proper = cases.filter(|case| (1..self.points.len()).contains(&case.points.len()));
        proper.unique_by(|case| case.points.clone()).take(MOST_CASES).collect_vec().into_iter()
    }

    /// `lemma`, said only of such points as these.
    pub fn guarded(&self, lemma: &Formula) -> Formula {
        Formula::any(self.guards.iter().map(|guard| !guard).chain([lemma.clone()]))
    }

    pub fn points(&self) -> &[Vec<Integer>] {
        &self.points
    }

    pub fn values(&self, term: &Term) -> impl Iterator<Item = Integer> {
        self.points.iter().map(|point| term.eval(&at(point)))
    }

    pub fn satisfy(&self, formula: &Formula) -> bool {
        !self.points.is_empty() && self.points.iter().all(|point| formula.eval(&at(point)))
    }

    pub fn column(&self, position: usize) -> Column {
        let values = self.points.iter().map(|point| Some(modular(&point[position]))).collect();
        Column { term: parameter(position), values }
    }
}

/// A fixed number that looks drawn at random.
fn scattered(number: usize, salt: usize) -> usize {
    (FxBuildHasher.hash_one(FxBuildHasher.hash_one((number, salt)).swap_bytes()) >> 8) as usize
}

pub fn at(point: &[Integer]) -> impl Fn(Var) -> Integer {
    |var| point[var.as_free().index()].clone()
}

/// Each column that is an affine function of those before it, with a term that is zero for that reason.
pub fn relations(columns: &[&Column]) -> Vec<(usize, Term)> {
    let (mut hull, all) = (Hull::default(), (0..columns.len()).collect_vec());
    for row in 0..columns.first().map_or(0, |column| column.values.len()) {
        if let Some(point) = columns.iter().map(|column| column.values[row]).collect::<Option<Vec<_>>>() {
            hull.add(&point, &all);
        }
        if hull.is_everything() {
            return Vec::new();
        }
    }
    let mut found = Vec::new();
    for equality in hull.equalities() {
        let Some((last, _)) = equality.summands.last() else { continue };
        let fitted = (0..*last).filter(|at| !hull.determines(*at)).count();
        if hull.points > fitted + SURPLUS {
            let summands = equality.summands.iter().map(|(at, k)| columns[*at].term.scaled(&(*k).into()));
            found.push((*last, summands.fold(Term::from(equality.constant), |sum, term| &sum + &term)));
        }
    }
    found
}
