//! The affine equalities that some points have in common.
//!
//! The arithmetic is modulo a large prime, so that no number grows. An equality with small factors is read back from
//! its residues, and any other is taken for an accident of the points.

use super::atoms::Linear;
use crate::logic::Integer;

const PRIME: u64 = (1 << 61) - 1;
const LARGEST_DENOMINATOR: u64 = 24;
const LARGEST_FACTOR: u64 = 100;
const LARGEST_CONSTANT: u64 = 1 << 40;

#[derive(Clone, Default)]
pub struct Hull {
    /// Each row has a factor for every parameter and then a constant. The rows are in echelon form, each led by its
    /// last parameter, whose factor is 1.
    rows: Vec<Vec<u64>>,
    pub points: usize,
}

fn times(a: u64, b: u64) -> u64 {
    let product = u128::from(a) * u128::from(b);
    plus(product as u64 & PRIME, (product >> 61) as u64)
}

fn plus(a: u64, b: u64) -> u64 {
    if a + b >= PRIME { a + b - PRIME } else { a + b }
}

/// By Fermat's little theorem.
fn inverse(a: u64) -> u64 {
    (0..61)
        .rev()
        .fold(1, |power, bit| times(times(power, power), if (PRIME - 2) >> bit & 1 == 1 { a } else { 1 }))
}

fn reduced(n: i64) -> u64 {
    n.rem_euclid(PRIME as i64) as u64
}

/// What stands for a number of any size in a point.
pub fn modular(n: &Integer) -> i64 {
    n.remainder(&(PRIME as i64).into()).and_then(|residue| residue.to_i64()).expect("the prime is small")
}

/// What stands for a product in a point.
pub fn product(a: i64, b: i64) -> i64 {
    times(reduced(a), reduced(b)) as i64
}

/// The number of least magnitude with this residue, if that is at most `largest`.
fn lifted(residue: u64, largest: u64) -> Option<i64> {
    let n = if residue > PRIME / 2 { residue as i64 - PRIME as i64 } else { residue as i64 };
    (n.unsigned_abs() <= largest).then_some(n)
}

fn residue(row: &[u64], point: &[i64]) -> u64 {
    let mut sum = row[point.len()];
    for (k, value) in row.iter().zip(point) {
        if *k != 0 {
            sum = plus(sum, times(*k, reduced(*value)));
        }
    }
    sum
}

impl Hull {
    /// `visible` are the parameters that an equality may mention.
    pub fn add(&mut self, point: &[i64], visible: &[usize]) {
        self.points += 1;
        if self.points == 1 {
            let row = |at: &usize| {
                let mut row = vec![0; point.len() + 1];
                (row[*at], row[point.len()]) = (1, reduced(-point[*at]));
                row
            };
            self.rows = visible.iter().map(row).collect();
        }
        let Some(position) = self.rows.iter().position(|row| residue(row, point) != 0) else { return };
        let pivot = self.rows.remove(position);
        let scale = PRIME - inverse(residue(&pivot, point));
        for row in &mut self.rows[position..] {
            let factor = times(residue(row, point), scale);
            for (own, other) in row.iter_mut().zip(&pivot).filter(|_| factor != 0) {
                *own = plus(*own, times(*other, factor));
            }
        }
    }

    pub fn is_everything(&self) -> bool {
        self.points > 0 && self.rows.is_empty()
    }

    /// Whether an equality gives this parameter in terms of those before it.
    pub fn determines(&self, parameter: usize) -> bool {
        self.rows.iter().any(|row| row[..row.len() - 1].iter().rposition(|k| *k != 0) == Some(parameter))
    }

    /// The equalities that `point` breaks.
    pub fn broken_by(&self, point: &[i64]) -> impl Iterator<Item = Linear> {
        self.rows.iter().filter(move |row| residue(row, point) != 0).filter_map(|row| equality(row))
    }

    pub fn equalities(&self) -> impl Iterator<Item = Linear> {
        self.rows.iter().filter_map(|row| equality(row))
    }
}

/// A row with small whole factors, if it has such a form.
fn equality(row: &[u64]) -> Option<Linear> {
    let (constant, factors) = row.split_last()?;
    (1..=LARGEST_DENOMINATOR).find_map(|denominator| {
        let summands = factors.iter().enumerate().filter(|(_, k)| **k != 0);
        let summands = summands.map(|(at, k)| Some((at, lifted(times(*k, denominator), LARGEST_FACTOR)?)));
        let summands = summands.collect::<Option<_>>()?;
        Some(Linear { summands, constant: lifted(times(*constant, denominator), LARGEST_CONSTANT)? })
    })
}
