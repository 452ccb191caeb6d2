//! The literals from which the learner builds a predicate's lemmas.
//!
//! Two parameters are compared only if the clauses let them meet, so an index is not compared with an element.

use super::system::{Goal, System, parameter};
use crate::inference::annotations::Unknown;
use crate::logic::{Application, Atom, Classes, Formula, Integer, Kind, Term};
use itertools::Itertools;
use rustc_hash::FxHashMap;

const MOST_CONSTANTS: usize = 4;
const MOST_CONDITIONS: usize = 8;
/// Sums of three parameters are tried in a class of at most this many.
const FEW: usize = 6;

/// `Σ factor · parameter + constant`
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Linear {
    pub summands: Vec<(usize, i64)>,
    pub constant: i64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    NonPositive,
    Zero,
    MultipleOf(i64),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Literal {
    pub term: Linear,
    pub relation: Relation,
    pub is_positive: bool,
}

/// What a literal may be in a lemma. Each may also be what the ones before it may.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Use {
    Conclusion,
    Guard,
    /// The guard of an affine equality.
    Case,
}

pub struct Candidate {
    pub literal: Literal,
    pub usage: Use,
    /// How far-fetched it is.
    pub cost: u8,
}

impl Linear {
    fn of(term: &Term) -> Option<Linear> {
        let summand = |(atom, k): &(Atom, Integer)| match atom {
            Atom::Var(var) if var.is_bound() => Some((var.as_free().index(), k.to_i64()?)),
            _ => None,
        };
        Some(Linear {
            summands: term.summands().iter().map(summand).collect::<Option<_>>()?,
            constant: term.constant().to_i64()?,
        })
    }

    /// A point's values are below 2⁶⁰, so a dozen products fit.
    #[inline]
    fn value(&self, point: &[i64]) -> i128 {
        let mut sum = i128::from(self.constant);
        for (position, k) in &self.summands {
            sum = sum.wrapping_add(i128::from(point[*position]) * i128::from(*k));
        }
        sum
    }

    fn term(&self) -> Term {
        self.summands
            .iter()
            .fold(self.constant.into(), |sum, (at, k)| &sum + &parameter(*at).scaled(&(*k).into()))
    }
}

impl Literal {
    /// `None` unless it is a linear comparison of parameters.
    pub fn of(formula: &Formula) -> Option<Literal> {
        match formula.kind() {
            Kind::Not(inner) => {
                Literal::of(inner).map(|literal| Literal { is_positive: !literal.is_positive, ..literal })
            }
            Kind::Zero(term) => {
                Some(Literal { term: Linear::of(term)?, relation: Relation::Zero, is_positive: true })
            }
            Kind::NonPositive(term) => {
                Some(Literal { term: Linear::of(term)?, relation: Relation::NonPositive, is_positive: true })
            }
            _ => None,
        }
    }

    pub fn holds(&self, point: &[i64]) -> bool {
        let value = self.term.value(point);
        self.is_positive
            == match self.relation {
                Relation::NonPositive => value <= 0,
                Relation::Zero => value == 0,
                Relation::MultipleOf(modulus) => value % i128::from(modulus) == 0,
            }
    }

    pub fn formula(&self) -> Formula {
        let term = self.term.term();
        let formula = match self.relation {
            Relation::NonPositive => Formula::non_positive(term),
            Relation::Zero => Formula::zero(term),
            Relation::MultipleOf(modulus) => {
                let rest = (-self.term.constant).rem_euclid(modulus);
                Formula::equal(&term.with_constant(Integer::ZERO).remainder(&modulus.into()), &rest.into())
            }
        };
        if self.is_positive { formula } else { !formula }
    }
}

/// A parameter of a predicate, or an atom of a clause.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Node {
    Parameter(u32, usize),
    Atom(usize, Atom),
}

/// What the clauses suggest.
pub struct Vocabulary {
    classes: Classes<Node>,
    /// By class, how often each constant stands beside it.
    constants: FxHashMap<Node, FxHashMap<i64, usize>>,
    /// By predicate, the clauses' own literals that can be said of its parameters.
    conditions: Vec<Vec<Literal>>,
    moduli: Vec<i64>,
    factors: Vec<i64>,
}

impl Vocabulary {
    pub fn new(system: &System) -> Vocabulary {
        let (mut classes, mut beside, mut moduli) = (Classes::default(), Vec::new(), Vec::new());
        let mut conditions = vec![Vec::new(); system.predicates.len()];
        for (index, clause) in system.clauses.iter().enumerate() {
            let goal = match &clause.goal {
                Goal::Head(head) => &Formula::unknown(head.clone()),
                Goal::Check(formula) => formula,
            };
            let (mut literals, mut applications) = (Vec::new(), Vec::new());
            let mut link = |first: Option<Node>, term: &Term| {
                let mut nodes = first.into_iter().collect_vec();
                leaves(term, &mut |atom| nodes.push(Node::Atom(index, atom.clone())), &mut moduli);
                nodes.iter().tuple_windows().for_each(|(a, b)| classes.unite(a, b));
                beside.extend(nodes.into_iter().next().zip(term.constant().abs().to_i64()));
            };
            for formula in clause.body.iter().chain([goal]) {
                formula.each_nested_literal(&mut |literal| match literal.kind() {
                    Kind::Unknown(application) => {
                        let parameter = |position| Some(Node::Parameter(application.predicate.0, position));
                        application
                            .arguments
                            .iter()
                            .enumerate()
                            .for_each(|(at, term)| link(parameter(at), term));
                        applications.push(application.clone());
                    }
                    _ => {
                        literal.terms().iter().for_each(|term| link(None, term));
                        literals.push(literal.clone());
                    }
                });
            }
            let literals = literals.into_iter().unique().collect_vec();
            for application in applications.iter().unique_by(|one| one.predicate).chain(applications.last()) {
                conditions[application.predicate.0 as usize].extend(restated(application, &literals));
            }
        }
        let mut constants: FxHashMap<_, FxHashMap<_, _>> = FxHashMap::default();
        let factors = beside
            .iter()
            .map(|(_, k)| *k)
            .filter(|k| (2..=10).contains(k))
            .unique()
            .sorted()
            .take(3)
            .collect();
        for (node, constant) in beside.into_iter().filter(|(_, constant)| (2..1 << 40).contains(constant)) {
            *constants.entry(classes.root(&node)).or_default().entry(constant).or_default() += 1;
        }
        let moduli = moduli.into_iter().filter(|modulus| (2..=16).contains(modulus)).unique().collect();
        Vocabulary { classes, constants, conditions, moduli, factors }
    }

    pub fn candidates(&mut self, predicate: usize, unknown: &Unknown) -> Vec<Candidate> {
        let parameters = &unknown.parameters;
        let class = (0..parameters.len())
            .map(|at| self.classes.root(&Node::Parameter(predicate as u32, at)))
            .collect_vec();
        let (flags, values): (Vec<_>, Vec<_>) = (0..parameters.len()).partition(|at| parameters[*at].is_flag);
        let mut list = List::default();
        for condition in self.conditions[predicate].iter().unique().take(4 * MOST_CONDITIONS) {
            list.add(&condition.term.summands, condition.term.constant, condition.relation, Use::Case, 0);
        }
        for range in parameters.iter().flat_map(|parameter| &parameter.in_range).filter_map(Literal::of) {
            list.add(&range.term.summands, range.term.constant, range.relation, Use::Case, 1);
        }
        flags.iter().for_each(|flag| list.add(&[(*flag, 1)], 0, Relation::Zero, Use::Case, 0));
        for x in values.iter().copied() {
            if parameters[x].is_pointer {
                list.add(&[(x, 1)], 0, Relation::Zero, Use::Case, 1);
                continue;
            }
            let counted = self.constants.get(&class[x]).into_iter().flatten();
            let constants = counted.sorted_by_key(|(constant, count)| (usize::MAX - **count, **constant));
            for (c, cost) in
                [(0, 1), (1, 2)].into_iter().chain(constants.take(MOST_CONSTANTS).map(|(c, _)| (*c, 3)))
            {
                list.compare(&[(x, 1)], -c, if c == 0 { Use::Case } else { Use::Guard }, cost);
                list.compare(&[(x, 1)], c, Use::Conclusion, cost + 1);
            }
            for (modulus, rest) in
                self.moduli.iter().flat_map(|modulus| (0..*modulus).map(move |rest| (*modulus, rest)))
            {
                list.add(&[(x, 1)], -rest, Relation::MultipleOf(modulus), Use::Guard, 2);
            }
        }
        for (x, y) in values.iter().copied().tuple_combinations().filter(|(x, y)| class[*x] == class[*y]) {
            // What is new in a frame is seldom what a case depends on.
            let is_given = |at: usize| {
                parameters[at].is_quantified || at < unknown.first_own || parameters[at].earlier.is_none()
            };
            let is_index = parameters[x].is_quantified || parameters[y].is_quantified;
            let difference = [(x, 1), (y, -1)];
            list.compare(&difference, 0, if is_given(x) && is_given(y) { Use::Case } else { Use::Guard }, 1);
            if parameters[x].is_pointer || parameters[y].is_pointer {
                continue;
            }
            [-1, 1].into_iter().for_each(|c| {
                list.compare(&difference, c, if is_index { Use::Guard } else { Use::Conclusion }, 3)
            });
            for modulus in &self.moduli {
                list.add(&difference, 0, Relation::MultipleOf(*modulus), Use::Conclusion, 3);
            }
        }
        let numbers = values.into_iter().filter(|at| !parameters[*at].is_pointer).collect_vec();
        self.sums(&mut list, unknown, &numbers, &class);
        // Under a `forall`, what is concluded of the context alone belongs to the predicate outside it.
        let is_own = |(at, _): &(usize, i64)| parameters[*at].subject != 0 || parameters[*at].is_quantified;
        let is_quantified = parameters.iter().any(|parameter| parameter.is_quantified);
        list.candidates.retain(|it| {
            !is_quantified || it.usage > Use::Conclusion || it.literal.term.summands.iter().any(is_own)
        });
        list.candidates
    }

    /// A change against a multiple of something, or against another change.
    fn sums(&self, list: &mut List, unknown: &Unknown, values: &[usize], class: &[Node]) {
        let parameters = &unknown.parameters;
        let is_few = |x: usize| values.iter().filter(|y| class[**y] == class[x]).count() <= FEW;
        let is_change = |x: usize, y: usize| match parameters[x].earlier {
            Some(earlier) => earlier == y,
            None => {
                y < unknown.first_own
                    && x >= unknown.first_own
                    && class[x] == class[y]
                    && is_few(x)
                    && !parameters[x].is_quantified
            }
        };
        let changes = values
            .iter()
            .copied()
            .cartesian_product(values.iter().copied())
            .filter(|(x, y)| is_change(*x, *y))
            .collect_vec();
        let is_plain = |z: &usize| {
            parameters.iter().all(|other| other.earlier != Some(*z)) && parameters[*z].earlier.is_none()
        };
        let others = values.iter().copied().filter(is_plain).take(2 * FEW).collect_vec();
        for ((x, y), z) in
            changes.iter().copied().cartesian_product(&others).filter(|((x, y), z)| ![x, y].contains(z))
        {
            for k in [1].iter().chain(&self.factors).flat_map(|k| [*k, -k]) {
                list.bound(&[(x, 1), (y, -1), (*z, k)], 0, Use::Conclusion, 4);
            }
        }
        for (x, y) in &changes {
            self.factors
                .iter()
                .flat_map(|k| [*k, -k])
                .for_each(|k| list.bound(&[(*x, 1), (*y, -1)], k, Use::Conclusion, 4));
        }
        for ((a, b), (c, d)) in changes
            .iter()
            .copied()
            .take(FEW)
            .tuple_combinations()
            .filter(|((a, b), (c, d))| a != c && b != d && class[*a] == class[*c])
        {
            let gap = [(a, 1), (b, -1), (c, -1), (d, 1)];
            list.bound(&gap, 0, Use::Conclusion, 5);
            for (z, k) in others.iter().filter(|z| ![a, b, c, d].contains(z)).cartesian_product([1, -1]) {
                list.bound(&[&gap[..], &[(*z, k)]].concat(), 0, Use::Conclusion, 6);
            }
        }
    }
}

#[derive(Default)]
struct List {
    candidates: Vec<Candidate>,
    known: rustc_hash::FxHashSet<Formula>,
}

impl List {
    fn add(&mut self, summands: &[(usize, i64)], constant: i64, relation: Relation, usage: Use, cost: u8) {
        for is_positive in [true, false] {
            let literal =
                Literal { term: Linear { summands: summands.to_vec(), constant }, relation, is_positive };
            if self.known.insert(literal.formula()) {
                self.candidates.push(Candidate { literal, usage, cost });
            }
        }
    }

    /// `≤` and `≥`
    fn bound(&mut self, summands: &[(usize, i64)], constant: i64, usage: Use, cost: u8) {
        self.add(summands, constant, Relation::NonPositive, usage, cost);
        self.add(summands, constant + 1, Relation::NonPositive, usage, cost);
    }

    fn compare(&mut self, summands: &[(usize, i64)], constant: i64, usage: Use, cost: u8) {
        self.bound(summands, constant, usage, cost);
        self.add(summands, constant, Relation::Zero, usage, cost);
    }
}

/// Visits the atoms whose values flow into the term's, and notes the moduli on the way.
fn leaves(term: &Term, visit: &mut dyn FnMut(&Atom), moduli: &mut Vec<i64>) {
    for (atom, _) in term.summands() {
        match atom {
            Atom::Var(_) | Atom::Entry(_) => visit(atom),
            other => other.operands().1.iter().for_each(|operand| leaves(operand, visit, moduli)),
        }
        if let Atom::Remainder(operands) = atom {
            moduli.extend(operands[1].as_constant().and_then(Integer::to_i64));
        }
    }
}

/// Those of the literals that can be said of the application's parameters.
fn restated(application: &Application, literals: &[Formula]) -> Vec<Literal> {
    let inverse = |(position, argument): (usize, &Term)| match argument.summands() {
        [(atom, k)] if *k == Integer::ONE => {
            Some((atom.clone(), &parameter(position) - &argument.constant().clone().into()))
        }
        _ => None,
    };
    let inverse: FxHashMap<Atom, Term> =
        application.arguments.iter().enumerate().rev().filter_map(inverse).collect();
    let restate = |literal: &Formula| {
        let (term, relation) = match literal.kind() {
            Kind::Zero(term) => (term, Relation::Zero),
            Kind::NonPositive(term) => (term, Relation::NonPositive),
            _ => return None,
        };
        let sum = Term::from(term.constant().clone());
        let sum = term
            .summands()
            .iter()
            .try_fold(sum, |sum, (atom, k)| Some(&sum + &inverse.get(atom)?.scaled(k)))?;
        Some(Literal { term: Linear::of(&sum)?, relation, is_positive: true })
    };
    literals
        .iter()
        .filter_map(restate)
        .filter(|literal| !literal.term.summands.is_empty())
        .take(2 * MOST_CONDITIONS)
        .collect()
}
