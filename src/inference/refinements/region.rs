//! What some points have in common: affine equalities, bounds on linear terms, and congruences.

use super::system::parameter;
use crate::logic::{Atom, Formula, Integer, Term, Var};
use num_integer::Integer as _;
use std::sync::Arc;

/// After this many changes a bound falls straight to the thresholds around zero.
const PATIENCE: u8 = 4;
const LARGEST_MODULUS: i128 = 64;

/// A linear term over parameters, and the lower bounds worth stating of it, in descending order.
#[derive(Clone, Debug)]
pub struct Template {
    pub summands: Vec<(usize, i64)>,
    pub thresholds: Arc<[i128]>,
    pub has_congruence: bool,
}

#[derive(Clone, Debug)]
struct Bound {
    template: usize,
    first: i128,
    lowest: Option<i128>,
    changes: u8,
    /// Divides every difference from `first`. 0 while the term has had one value.
    step: i128,
}

#[derive(Clone, Debug)]
pub struct Region {
    /// Terms that are zero at every point.
    equalities: Vec<Term>,
    bounds: Vec<Bound>,
}

impl Template {
    fn value(&self, point: &[i64]) -> i128 {
        self.summands
            .iter()
            .map(|(position, k)| i128::from(point[*position]) * i128::from(*k))
            .fold(0, i128::saturating_add)
    }

    fn term(&self) -> Term {
        self.summands
            .iter()
            .fold(Term::from(0), |sum, (position, k)| &sum + &parameter(*position).scaled(&(*k).into()))
    }

    fn weakest(&self, lowest: i128) -> i128 {
        self.thresholds.last().map_or(lowest, |last| lowest.min(*last))
    }

    fn threshold(&self, value: i128) -> Option<i128> {
        self.thresholds.iter().copied().find(|threshold| *threshold <= value)
    }
}

fn constant(value: i128) -> Term {
    Integer::from_big(value.into()).into()
}

impl Region {
    /// One point, seen through the parameters in `visible`.
    pub fn new(point: &[i64], visible: &[usize], templates: &[Template]) -> Region {
        let bound = |(index, template): (usize, &Template)| {
            let first = template.value(point);
            let is_visible = template.summands.iter().all(|(position, _)| visible.contains(position));
            is_visible.then(|| Bound {
                template: index,
                first,
                lowest: template.threshold(first),
                changes: 0,
                step: 0,
            })
        };
        Region {
            equalities: visible
                .iter()
                .map(|position| &parameter(*position) - &point[*position].into())
                .collect(),
            bounds: templates.iter().enumerate().filter_map(bound).collect(),
        }
    }

    /// Weakens everything that `point` contradicts. `is_forced` says that a clause demands it, not a run.
    pub fn add(&mut self, point: &[i64], templates: &[Template], is_forced: bool) {
        let residue = |term: &Term| term.eval(&|var: Var| point[var.as_free().index()].into());
        // The equalities are in echelon form, each led by its last parameter, and eliminating by the first keeps that.
        if let Some(position) = self.equalities.iter().position(|equality| !residue(equality).is_zero()) {
            let pivot = self.equalities.remove(position);
            let weight = residue(&pivot);
            for equality in &mut self.equalities[position..] {
                let excess = residue(equality);
                if !excess.is_zero() {
                    let combined = Formula::zero(&equality.scaled(&weight) - &pivot.scaled(&excess));
                    *equality = combined.terms().first().cloned().unwrap_or_else(|| 0.into());
                }
            }
        }
        self.bounds.retain_mut(|bound| {
            let template = &templates[bound.template];
            let value = template.value(point);
            bound.step = bound.step.gcd(&value.saturating_sub(bound.first).max(-i128::MAX));
            if bound.lowest.is_some_and(|lowest| value < lowest) {
                bound.changes = bound.changes.saturating_add(u8::from(is_forced));
                let ceiling = if bound.changes > PATIENCE { value.min(1) } else { value };
                bound.lowest =
                    template.threshold(ceiling).filter(|lowest| bound.changes <= PATIENCE || *lowest >= -1);
            }
            bound.lowest.is_some() || template.has_congruence && bound.step != 1
        });
    }

    fn lowest(&self, template: usize) -> Option<i128> {
        self.bounds[self.bounds.binary_search_by_key(&template, |bound| bound.template).ok()?].lowest
    }

    /// What holds of the points, less the bounds that follow at a glance from the rest or from `wider`.
    pub fn formulas(
        &self,
        templates: &[Template],
        wider: &[&Region],
        first_own: usize,
        is_coarse: bool,
    ) -> Vec<Formula> {
        let is_own = |equality: &&Term| {
            equality.summands().last().is_some_and(|(last, _)| *last >= Atom::Var(Var::parameter(first_own)))
        };
        let is_new = |equality: &&Term| wider.iter().all(|wider| !wider.equalities.contains(equality));
        let mut formulas: Vec<_> =
            self.equalities.iter().filter(is_own).filter(is_new).cloned().map(Formula::zero).collect();
        let alone = |summand: &(usize, i64)| {
            let bound = self.bounds.iter().find(|bound| templates[bound.template].summands == [*summand])?;
            if bound.step == 0 { Some(bound.first) } else { bound.lowest }
        };
        for bound in self.bounds.iter().filter(|bound| bound.step != 0) {
            let template = &templates[bound.template];
            let from_parts = || {
                template
                    .summands
                    .iter()
                    .map(alone)
                    .sum::<Option<i128>>()
                    .filter(|_| template.summands.len() > 1)
            };
            let is_new = |lowest: &i128| {
                wider.iter().all(|wider| wider.lowest(bound.template) < Some(*lowest))
                    && from_parts() < Some(*lowest)
            };
            formulas.extend(
                bound
                    .lowest
                    .filter(is_new)
                    .map(|lowest| if is_coarse { template.weakest(lowest) } else { lowest })
                    .map(|lowest| Formula::at_most(&constant(lowest), &template.term())),
            );
            if template.has_congruence && (2..=LARGEST_MODULUS).contains(&bound.step) {
                formulas.push(Formula::equal(
                    &template.term().remainder(&constant(bound.step)),
                    &constant(bound.first.rem_euclid(bound.step)),
                ));
            }
        }
        formulas
    }
}
