//! The linear terms whose bounds are tracked.

use super::effort::{Effort, Hints};
use super::region::Template;
use crate::logic::{Atom, Formula, Integer};
use itertools::Itertools;
use std::sync::Arc;

/// Sums and differences are tracked among this many of the last parameters.
const MOST_PAIRED: usize = 14;
/// With more parameters than this, only the simplest terms are tracked.
const FEW: usize = 5;

/// Zero and the constants, with their neighbours and negations, in descending order.
fn around(constants: &[i64]) -> Arc<[i128]> {
    let signed =
        constants.iter().chain([&0]).flat_map(|constant| [i128::from(*constant), -i128::from(*constant)]);
    signed
        .flat_map(|constant| [constant - 1, constant, constant + 1])
        .sorted()
        .rev()
        .dedup()
        .collect_vec()
        .into()
}

/// Measures bring many parameters and many cases, and mostly need only the simplest bounds in each.
fn is_rich(hints: &Hints, effort: Effort) -> bool {
    effort == Effort::Thorough || effort == Effort::Conditional && !hints.is_measured
}

/// `±x ± k·y`, since a loop that adds at most k each turn stays below k times its count.
pub fn scaled_templates(values: &[usize], hints: &Hints, effort: Effort) -> Vec<Template> {
    let factors = hints
        .constants
        .iter()
        .filter(|k| (2..=1000).contains(*k) && is_rich(hints, effort) && values.len() <= FEW)
        .take(2);
    let mut templates = Vec::new();
    for (k, pair) in factors.cartesian_product(values.iter().permutations(2).collect_vec()) {
        let largest = hints
            .constants
            .iter()
            .filter_map(|constant| constant.checked_mul(*k))
            .sorted()
            .rev()
            .take(3)
            .collect_vec();
        for (a, b) in [(1, *k), (1, -k), (-1, *k), (-1, -k)] {
            templates.push(Template {
                summands: vec![(*pair[0], a), (*pair[1], b)],
                thresholds: around(&largest),
                has_congruence: false,
            });
        }
    }
    templates
}

pub fn templates(values: &[usize], hints: &Hints, effort: Effort) -> Vec<Template> {
    let (many, few) = (around(hints.constants), around(&[]));
    let congruences = hints.has_remainder || effort >= Effort::Patterned;
    let is_patterned = effort == Effort::Patterned;
    let mut templates: Vec<Template> = Vec::new();
    let mut add = |summands: Vec<(usize, i64)>, thresholds: &Arc<[i128]>, has_congruence: bool| {
        let opposite = summands.iter().map(|(position, k)| (*position, -k)).collect();
        for (summands, has_congruence) in [(summands, has_congruence), (opposite, false)] {
            if templates.iter().all(|template| template.summands != summands) {
                templates.push(Template { summands, thresholds: thresholds.clone(), has_congruence });
            }
        }
    };
    values.iter().for_each(|value| add(vec![(*value, 1)], &many, congruences));
    for term in hints.conditions.iter().flat_map(Formula::terms) {
        let linear = |(atom, k): &(Atom, Integer)| match atom {
            Atom::Var(var) => {
                Some((var.as_free().index(), k.to_i64().filter(|k| k.unsigned_abs() < 1 << 32)?))
            }
            _ => None,
        };
        term.summands()
            .iter()
            .map(linear)
            .collect::<Option<Vec<_>>>()
            .into_iter()
            .for_each(|summands| add(summands, &many, congruences));
    }
    let paired = &values[values.len().saturating_sub(MOST_PAIRED)..];
    for (a, b) in paired.iter().tuple_combinations() {
        add(
            vec![(*a, 1), (*b, -1)],
            if is_rich(hints, effort) { &many } else { &few },
            is_patterned || hints.has_remainder && effort > Effort::Plain,
        );
        if effort > Effort::Plain || hints.is_measured {
            add(vec![(*a, 1), (*b, 1)], if effort == Effort::Thorough { &many } else { &few }, is_patterned);
        }
    }
    if is_rich(hints, effort) && paired.len() <= FEW {
        for (a, b, c) in paired.iter().tuple_combinations() {
            [[-1, 1, 1], [1, -1, 1], [1, 1, -1]]
                .into_iter()
                .for_each(|k| add(vec![(*a, k[0]), (*b, k[1]), (*c, k[2])], &few, false));
        }
    }
    templates
}
