//! Fixes the unknowns that have only one value. A write fixes many, and that cuts a long program into small parts.

use crate::logic::{Amount, Constraint};
use num_rational::BigRational;
use num_traits::{One, Zero};

/// By unknown, its value if it is fixed.
pub struct Fixed(pub Vec<Option<Amount>>);

impl Fixed {
    pub fn new(unknowns: u32, required: &[&Constraint]) -> Fixed {
        let mut fixed = Fixed(vec![None; unknowns as usize]);
        let mut mentions = vec![Vec::new(); unknowns as usize];
        required.iter().for_each(|constraint| {
            constraint.each_unknown(&mut |index| mentions[index as usize].push(*constraint))
        });
        let mut pending = required.to_vec();
        while let Some(constraint) = pending.pop() {
            for (index, value) in forced(&fixed.simplify(constraint)) {
                if fixed.0[index as usize].is_none() {
                    fixed.0[index as usize] = Some(value);
                    pending.extend(&mentions[index as usize]);
                }
            }
        }
        fixed
    }

    fn amount(&self, amount: &Amount) -> Amount {
        match amount {
            Amount::Unknown(index) => self.0[*index as usize].as_ref().unwrap_or(amount).clone(),
            _ => amount.clone(),
        }
    }

    /// With the fixed values put in. What is then certain is an empty `All`, and what is impossible an empty `Any`.
    pub fn simplify(&self, constraint: &Constraint) -> Constraint {
        let decided = |holds| if holds { Constraint::All(Vec::new()) } else { Constraint::Any(Vec::new()) };
        let (parts, is_all) = match constraint {
            Constraint::AtMost(left, right) => {
                let [left, right] =
                    [left, right].map(|sum| sum.iter().map(|amount| self.amount(amount)).collect::<Vec<_>>());
                return match () {
                    _ if most(&left) <= least(&right) => decided(true),
                    _ if least(&left) > most(&right) => decided(false),
                    _ => Constraint::AtMost(left, right),
                };
            }
            Constraint::Positive(amount) => {
                return match self.amount(amount) {
                    open @ Amount::Unknown(_) => Constraint::Positive(open),
                    value => decided(value != Amount::Zero),
                };
            }
            Constraint::All(parts) => (parts, true),
            Constraint::Any(parts) => (parts, false),
        };
        let mut open = Vec::new();
        for part in parts.iter().map(|part| self.simplify(part)) {
            match verdict(&part) {
                Some(holds) if holds != is_all => return part,
                Some(_) => {}
                None => open.push(part),
            }
        }
        match open.len() {
            1 => open.remove(0),
            _ if is_all => Constraint::All(open),
            _ => Constraint::Any(open),
        }
    }
}

/// Whether a simplified constraint is certain or impossible.
pub fn verdict(constraint: &Constraint) -> Option<bool> {
    match constraint {
        Constraint::All(parts) if parts.is_empty() => Some(true),
        Constraint::Any(parts) if parts.is_empty() => Some(false),
        _ => None,
    }
}

fn total(sum: &[Amount], unknown: fn() -> BigRational) -> BigRational {
    let whole = |amount: &Amount| !matches!(amount, Amount::Fraction(_));
    // Adding rationals is slow, and nearly every amount is 0, 1 or unknown.
    if sum.iter().all(whole) {
        let ones = sum.iter().filter(|amount| {
            **amount == Amount::One || matches!(amount, Amount::Unknown(_)) && unknown().is_one()
        });
        return BigRational::from_integer(ones.count().into());
    }
    sum.iter().map(|amount| amount.value(&|_| unknown())).sum()
}

fn least(sum: &[Amount]) -> BigRational {
    total(sum, Zero::zero)
}

fn most(sum: &[Amount]) -> BigRational {
    total(sum, One::one)
}

fn forced(constraint: &Constraint) -> Vec<(u32, Amount)> {
    let set = |sum: &[Amount], value: Amount| {
        sum.iter()
            .filter_map(|amount| {
                if let Amount::Unknown(index) = amount { Some((*index, value.clone())) } else { None }
            })
            .collect::<Vec<_>>()
    };
    match constraint {
        Constraint::AtMost(left, right) if least(left) == most(right) => {
            [set(left, Amount::Zero), set(right, Amount::One)].concat()
        }
        Constraint::All(parts) => parts.iter().flat_map(forced).collect(),
        _ => Vec::new(),
    }
}
