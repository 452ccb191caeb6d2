//! The inequalities, congruences and divisibilities that some points satisfy.

use super::super::system::parameter;
use super::samples::Samples;
use crate::logic::{Atom, Formula, Integer, Term};
use itertools::Itertools;

const MOST_FACTORS: usize = 4;
/// Of each kind, for one predicate.
const MOST: usize = 8;

/// The strongest way in which each of the program's comparisons comes out.
pub fn comparisons(samples: &Samples, conditions: &[Formula]) -> Vec<Formula> {
    let divides = |atom: &Atom| matches!(atom, Atom::Quotient(_) | Atom::Remainder(_));
    let conditions = conditions.iter().filter(|it| it.vars().len() > 1 && !it.has_atom(divides));
    let sides = conditions.flat_map(Formula::terms).flat_map(|term| [term.clone(), -term]);
    let strongest = |term: Term| {
        [-1, 0, 1]
            .into_iter()
            .map(|by| Formula::at_most(&term, &by.into()))
            .find(|bound| samples.satisfy(bound))
    };
    sides.filter_map(strongest).collect()
}

/// `x ≤ k·y` and `x ≥ k·y` for the program's constants, where some point other than 0 comes near that.
pub fn ratios<'a>(samples: &Samples, literals: impl Iterator<Item = &'a Formula>) -> Vec<Formula> {
    let constants = literals.flat_map(Formula::terms).map(|term| term.constant().abs());
    let factors = constants.filter(|k| *k > Integer::ONE).unique().take(MOST_FACTORS).collect_vec();
    let mut found = Vec::new();
    for (pair, k) in samples.variables.iter().permutations(2).cartesian_product(&factors) {
        let (x, scaled) = (parameter(*pair[0]), parameter(*pair[1]).scaled(k));
        for (low, high) in [(&x, &scaled), (&scaled, &x)] {
            let is_near = |(low, high): (Integer, Integer)| !low.is_zero() && &low + &low > high;
            let bound = Formula::at_most(low, high);
            if samples.satisfy(&bound) && samples.values(low).zip(samples.values(high)).any(is_near) {
                found.push(bound);
            }
        }
    }
    found.into_iter().take(MOST).collect()
}

/// `x·y ≤ z` and the like, where several points meet the bound exactly.
pub fn products(samples: &Samples) -> Vec<Formula> {
    let variables = samples.variables.iter().map(|at| parameter(*at)).collect_vec();
    let mut found = Vec::new();
    for (pair, z) in variables.iter().combinations_with_replacement(2).cartesian_product(&variables) {
        let gap = &pair[0].times(pair[1]) - z;
        for gap in [-&gap, gap].into_iter().filter(|_| !pair.contains(&z)) {
            found.extend(tight(&gap, samples.values(&gap).zip(samples.values(z)).collect()));
        }
    }
    found.into_iter().take(MOST).collect()
}

/// `gap ≤ c` for a `c` next to 0, if that is met exactly beside several values of a variable. Each of `seen` is a value
/// of the gap and one of the variable.
pub fn tight(gap: &Term, seen: Vec<(Integer, Integer)>) -> Option<Formula> {
    let largest = seen.iter().map(|(gap, _)| gap).max().filter(|largest| largest.abs() <= Integer::ONE)?;
    let meeting = seen.iter().filter(|(gap, _)| gap == largest).map(|(_, variable)| variable);
    (meeting.unique().count() > 2).then(|| Formula::at_most(gap, &largest.clone().into()))
}

/// `(x ± y ± z) % m = c` for the program's moduli, unless fewer variables say it. The sum may be constant at the
/// points, since short runs seldom take a counter round.
pub fn congruences<'a>(samples: &Samples, literals: impl Iterator<Item = &'a Formula>) -> Vec<Formula> {
    let mut moduli = Vec::new();
    literals.for_each(|literal| {
        literal.each_atom(&mut |atom| {
            if let Atom::Remainder(pair) = atom {
                moduli.extend(pair[1].as_constant().filter(|modulus| **modulus > Integer::ONE).cloned());
            }
        })
    });
    let mut found: Vec<Formula> = Vec::new();
    for modulus in moduli.into_iter().unique().take(MOST_FACTORS).map(Term::from) {
        let first = found.len();
        for variables in
            (1..=3).flat_map(|count| samples.variables.iter().map(|at| parameter(*at)).combinations(count))
        {
            let signed = variables[1..].iter().map(|x| [x.clone(), -x]).multi_cartesian_product();
            for sum in signed.map(|rest| rest.iter().fold(variables[0].clone(), |sum, x| &sum + x)) {
                let rest = sum.remainder(&modulus);
                let Ok(value) = samples.values(&rest).all_equal_value() else { continue };
                let claim = Formula::equal(&rest, &value.into());
                if !found[first..].iter().any(|simpler| simpler.vars().is_subset(&claim.vars())) {
                    found.push(claim);
                }
            }
        }
    }
    found.into_iter().take(MOST).collect()
}

/// `x % y = 0`, where the two are not always equal.
pub fn divisors(samples: &Samples) -> Vec<Formula> {
    let divides = |pair: Vec<&usize>| {
        let (x, y) = (parameter(*pair[0]), parameter(*pair[1]));
        let claim = Formula::zero(x.remainder(&y));
        let is_proper =
            samples.satisfy(&!Formula::zero(y.clone())) && !samples.satisfy(&Formula::equal(&x, &y));
        (is_proper && samples.satisfy(&claim)).then_some(claim)
    };
    samples.variables.iter().permutations(2).filter_map(divides).take(MOST).collect()
}
