//! The affine equalities that some points have in common.

use super::atoms::Linear;
use num_integer::Integer as _;

/// An equality with a larger factor is dropped, which keeps the arithmetic within 128 bits.
const LARGEST_FACTOR: u128 = 1 << 40;

#[derive(Clone, Default)]
pub struct Hull {
    /// Each row has a factor for every parameter and then a constant. The rows are in echelon form, each led by its
    /// last parameter.
    rows: Vec<Vec<i128>>,
    pub points: usize,
}

fn residue(row: &[i128], point: &[i64]) -> i128 {
    let values = point.iter().map(|value| i128::from(*value)).chain([1]);
    row.iter().zip(values).map(|(k, value)| k.saturating_mul(value)).fold(0, i128::saturating_add)
}

impl Hull {
    /// `visible` are the parameters that an equality may mention.
    pub fn add(&mut self, point: &[i64], visible: &[usize]) {
        self.points += 1;
        if self.points == 1 {
            let row = |at: &usize| {
                let mut row = vec![0; point.len() + 1];
                (row[*at], row[point.len()]) = (1, -i128::from(point[*at]));
                row
            };
            self.rows = visible.iter().map(row).collect();
        }
        let Some(position) = self.rows.iter().position(|row| residue(row, point) != 0) else { return };
        let pivot = self.rows.remove(position);
        let weight = residue(&pivot, point);
        self.rows.retain_mut(|row| {
            let excess = residue(row, point);
            if excess == 0 {
                return true;
            }
            let combined = row
                .iter()
                .zip(&pivot)
                .map(|(a, b)| a.checked_mul(weight)?.checked_sub(b.checked_mul(excess)?));
            let Some(combined) = combined.collect::<Option<Vec<_>>>() else { return false };
            let divisor = combined
                .iter()
                .fold(0_u128, |divisor, k| divisor.gcd(&k.unsigned_abs()))
                .clamp(1, i128::MAX as u128);
            *row = combined.into_iter().map(|k| k / divisor as i128).collect();
            row.iter().all(|k| k.unsigned_abs() < LARGEST_FACTOR)
        });
    }

    /// Those that `point` breaks, or without a point all of them.
    pub fn equalities(&self, point: Option<&[i64]>) -> impl Iterator<Item = Linear> {
        self.rows.iter().filter(move |row| point.is_none_or(|point| residue(row, point) != 0)).filter_map(
            |row| {
                let (constant, factors) = row.split_last()?;
                let summands =
                    factors.iter().enumerate().filter(|(_, k)| **k != 0).map(|(at, k)| (at, *k as i64));
                Some(Linear { summands: summands.collect(), constant: i64::try_from(*constant).ok()? })
            },
        )
    }
}
