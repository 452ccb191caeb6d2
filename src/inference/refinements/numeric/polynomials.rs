//! The polynomial equalities that some points satisfy. They are affine equalities over monomials.

use super::samples::{Column, Samples, relations};
use crate::logic::Formula;
use itertools::Itertools;
use std::collections::BTreeSet;

const HIGHEST_DEGREE: usize = 4;
/// A degree that would take more is not tried.
const MOST_MONOMIALS: usize = 130;
/// By degree. One with more summands is likelier an accident of the points, and slow to refute.
const MOST_SUMMANDS: [usize; HIGHEST_DEGREE + 1] = [0, 0, 10, 9, 4];
const MOST_EQUALITIES: usize = 5;

/// The positions of its variables, in order and with repeats.
type Monomial = Vec<usize>;

/// Those of the lowest degrees. A multiple of a monomial that one of them determines is not tried, so none is a mere
/// multiple of another.
pub fn equalities(samples: &Samples) -> Vec<Formula> {
    let mut columns: Vec<(Monomial, Column)> =
        samples.free.iter().map(|at| (vec![*at], samples.column(*at))).collect();
    let (variables, mut found) = (columns.clone(), Vec::new());
    for (degree, most_summands) in MOST_SUMMANDS.into_iter().enumerate().skip(2) {
        let open: BTreeSet<_> = columns.iter().map(|(monomial, _)| monomial.clone()).collect();
        let mut higher = Vec::new();
        for (lower, column) in columns.iter().filter(|(monomial, _)| monomial.len() == degree - 1) {
            for (last, factor) in variables.iter().filter(|(last, _)| last.last() >= lower.last()) {
                let monomial = [&lower[..], last].concat();
                if monomial.iter().copied().combinations(degree - 1).all(|divisor| open.contains(&divisor)) {
                    higher.push((monomial, column.times(factor)));
                }
            }
        }
        if higher.is_empty() || columns.len() + higher.len() > MOST_MONOMIALS {
            break;
        }
        columns.extend(higher);
        for (last, term) in
            relations(&columns.iter().map(|(_, column)| column).collect_vec()).into_iter().rev()
        {
            columns.remove(last);
            let (is_short, equality) = (term.summands().len() <= most_summands, Formula::zero(term));
            // One in a single variable says only that the runs gave it few values.
            if is_short && equality.vars().len() > 1 && samples.is_news(&equality) {
                found.push((degree, equality));
            }
        }
    }
    found.sort_by_key(|(degree, equality)| (*degree, equality.size()));
    found.into_iter().map(|(_, equality)| equality).take(MOST_EQUALITIES).collect()
}
