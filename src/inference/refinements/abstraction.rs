//! The candidate invariants of one predicate: a [`Region`] for each of some cases.
//!
//! They are the strongest that the points seen so far allow, and each new point can only weaken them.

use super::effort::{Effort, Hints};
use super::orders::{Orders, cases_of_measures};
use super::region::{Region, Template};
use super::system::parameter;
use super::templates::{scaled_templates, templates};
use crate::inference::annotations::{Unknown, UnknownKind};
use crate::inference::measures::Gauge;
use crate::logic::{Formula, Integer, Kind, Term, Var};
use itertools::Itertools;

const MOST_CASES: usize = 60;

struct Case {
    guard: Formula,
    /// The parameters that mean something where the guard holds.
    visible: Vec<usize>,
    /// The cases that include this one.
    wider: Vec<usize>,
    /// How many of the templates it tracks.
    templates: usize,
    region: Option<Region>,
}

pub struct Abstraction {
    templates: Vec<Template>,
    cases: Vec<Case>,
    orders: Orders,
    /// An equality that mentions no parameter from here on is known elsewhere, and left out.
    first_own: usize,
}

fn trichotomy(difference: &Term) -> [Formula; 3] {
    let zero = Term::from(0);
    [Formula::less(difference, &zero), Formula::zero(difference.clone()), Formula::less(&zero, difference)]
}

impl Abstraction {
    pub fn new(unknown: &Unknown, hints: &Hints, effort: Effort) -> Abstraction {
        let parameters = &unknown.parameters;
        let (flags, mut values): (Vec<_>, Vec<_>) =
            (0..parameters.len()).partition(|position| parameters[*position].is_flag);
        values.retain(|value| !parameters[*value].gauge.is_some_and(Gauge::is_of_keys));
        let has_own = values.last() >= Some(&unknown.first_own) || unknown.kind == UnknownKind::Contents;
        let first_own = if has_own && effort < Effort::Thorough { unknown.first_own } else { 0 };
        let null = |flag: usize| Formula::zero(parameter(flag));
        let not_null = |flags: &[usize]| Formula::all(flags.iter().sorted().map(|flag| !null(*flag)));
        let required: Vec<_> = values.iter().map(|value| &parameters[*value].beneath).unique().collect();
        let mut guards = vec![Formula::top()];
        guards.extend(required.iter().map(|flags| not_null(flags)));
        guards.extend(required.iter().tuple_combinations().map(|(a, b)| not_null(&[&a[..], b].concat())));
        guards.push(not_null(&required.iter().flat_map(|flags| flags.iter().copied()).collect_vec()));
        let unconditional = guards.iter().unique().count();
        for condition in conditions(unknown, &values, hints, effort) {
            let flags = condition
                .vars()
                .into_iter()
                .flat_map(|var| parameters[var.as_free().index()].beneath.clone());
            guards.push(not_null(&flags.collect_vec()).and(&condition));
        }
        // Short of the most effort, all that is asked of these cases is whether they occur.
        let detailed = if effort == Effort::Thorough { usize::MAX } else { guards.iter().unique().count() };
        for flag in flags.iter().copied().filter(|flag| *flag >= unknown.first_own || effort > Effort::Plain)
        {
            let above = &parameters[flag].beneath;
            guards.extend([not_null(&[&above[..], &[flag]].concat()), not_null(above).and(&null(flag))]);
        }
        if effort > Effort::Plain {
            guards.extend(
                flags.iter().permutations(2).take(12).map(|pair| not_null(&[*pair[0]]).and(&null(*pair[1]))),
            );
        }
        let guards: Vec<_> =
            guards.into_iter().unique().take(MOST_CASES.max(hints.ranges.len() + 1)).collect();
        let is_own =
            |template: &Template| template.summands.iter().any(|(position, _)| *position >= first_own);
        let mut templates: Vec<_> = templates(&values, hints, effort).into_iter().filter(is_own).collect();
        let common = templates.len();
        templates.extend(scaled_templates(&values, hints, effort).into_iter().filter(is_own));
        let case = |(index, guard): (usize, &Formula)| {
            let implies =
                |other: &Formula| other.conjuncts().iter().all(|part| guard.conjuncts().contains(part));
            let is_visible =
                |value: &usize| index < detailed && implies(&not_null(&parameters[*value].beneath));
            let (visible, wider) = (
                values.iter().copied().filter(is_visible).collect(),
                guards[..index].iter().positions(implies).collect(),
            );
            let templates = if index < unconditional { templates.len() } else { common };
            Case { guard: guard.clone(), visible, wider, templates, region: None }
        };
        let cases = guards.iter().enumerate().map(case).collect();
        // Within a narrow case the context has equalities of its own. Left out, they let in points that no run has.
        let first_own = if effort == Effort::Patterned || hints.is_measured { 0 } else { first_own };
        Abstraction { templates, cases, orders: Orders::new(unknown, hints.constants), first_own }
    }

    /// `is_forced` says that a clause demands the point, and not that a run reached it.
    pub fn add(&mut self, point: &[Integer], is_forced: bool) {
        self.orders.add(point);
        let Some(small) = point.iter().map(Integer::to_i64).collect::<Option<Vec<_>>>() else {
            return if is_forced {
                self.give_up()
            };
        };
        for case in self
            .cases
            .iter_mut()
            .filter(|case| case.guard.eval(&|var: Var| point[var.as_free().index()].clone()))
        {
            match &mut case.region {
                Some(region) => region.add(&small, &self.templates, is_forced),
                None => {
                    case.region = Some(Region::new(&small, &case.visible, &self.templates[..case.templates]))
                }
            }
        }
    }

    pub fn give_up(&mut self) {
        self.cases.clear();
        self.orders = Orders::default();
    }

    /// With `is_coarse`, only the weakest form of each bound.
    pub fn lemmas(&self, is_coarse: bool) -> Vec<Formula> {
        let mut lemmas = Vec::new();
        for case in &self.cases {
            let Some(wider) =
                case.wider.iter().map(|index| self.cases[*index].region.as_ref()).collect::<Option<Vec<_>>>()
            else {
                continue;
            };
            match &case.region {
                Some(region) => {
                    let informative = region
                        .formulas(&self.templates, &wider, self.first_own, is_coarse)
                        .into_iter()
                        .filter(|formula| !case.guard.conjuncts().contains(formula));
                    lemmas.extend(informative.map(|formula| unless(&case.guard, formula)));
                }
                None => lemmas.push(unless(&case.guard, Formula::bottom())),
            }
        }
        if self.cases.first().is_some_and(|case| case.region.is_some()) {
            lemmas.extend(self.orders.lemmas());
        }
        lemmas.into_iter().filter(|lemma| !lemma.is_top()).unique().collect()
    }
}

/// `guard ⇒ formula`, as one flat disjunction.
fn unless(guard: &Formula, formula: Formula) -> Formula {
    Formula::any(guard.conjuncts().iter().map(|part| !part).chain([formula]))
}

fn conditions(unknown: &Unknown, values: &[usize], hints: &Hints, effort: Effort) -> Vec<Formula> {
    if !hints.ranges.is_empty() {
        return hints.ranges.clone();
    }
    let mut conditions = Vec::new();
    let index = unknown.index();
    let limits = index.map(|index| {
        values.iter().filter(move |value| **value < index).map(|value| parameter(*value)).collect_vec()
    });
    let (index, limits) = (parameter(index.unwrap_or_default()), limits.unwrap_or_default());
    conditions.extend(
        limits.iter().flat_map(|limit| [Formula::less(&index, limit), Formula::at_most(limit, &index)]),
    );
    if effort >= Effort::Conditional {
        conditions.extend(cases_of_measures(unknown));
        let is_of_program = |var: &Var| unknown.parameters[var.as_free().index()].gauge.is_none();
        let is_wanted =
            |condition: &&Formula| effort >= Effort::Thorough || condition.vars().iter().all(is_of_program);
        for condition in hints.conditions.iter().filter(is_wanted) {
            match condition.kind() {
                Kind::Zero(difference) => conditions.extend(trichotomy(difference)),
                _ => conditions.extend([condition.clone(), !condition]),
            }
        }
        conditions.extend(
            limits
                .iter()
                .permutations(2)
                .take(12)
                .map(|range| Formula::at_most(range[0], &index).and(&Formula::less(&index, range[1]))),
        );
    }
    if effort >= Effort::Thorough {
        conditions.extend(values.iter().flat_map(|value| trichotomy(&parameter(*value))));
        conditions.extend(
            values
                .iter()
                .rev()
                .tuple_combinations()
                .flat_map(|(a, b)| trichotomy(&(&parameter(*a) - &parameter(*b)))),
        );
    }
    conditions
}
