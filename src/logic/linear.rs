//! Exact linear constraints over unknowns between 0 and 1, by Z3.

use super::Answer;
use super::solver::{check, core_of, uninterrupted};
use num_rational::BigRational;
use num_traits::{One, Zero};
use rustc_hash::FxHashMap;
use std::sync::Arc;
use z3::Params;
use z3::ast::{Bool, Real};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Amount {
    Zero,
    One,
    Fraction(Arc<BigRational>),
    Unknown(u32),
}

#[derive(Clone, Debug)]
pub enum Constraint {
    /// The first sum is at most the second.
    AtMost(Vec<Amount>, Vec<Amount>),
    Positive(Amount),
    All(Vec<Constraint>),
    Any(Vec<Constraint>),
}

impl From<&BigRational> for Amount {
    fn from(ratio: &BigRational) -> Amount {
        match ratio {
            _ if ratio.is_zero() => Amount::Zero,
            _ if ratio.is_one() => Amount::One,
            _ => Amount::Fraction(Arc::new(ratio.clone())),
        }
    }
}

impl Amount {
    pub fn value(&self, unknown: &impl Fn(u32) -> BigRational) -> BigRational {
        match self {
            Amount::Zero => BigRational::zero(),
            Amount::One => BigRational::one(),
            Amount::Fraction(ratio) => (**ratio).clone(),
            Amount::Unknown(index) => unknown(*index),
        }
    }
}

impl Constraint {
    pub fn at_most(a: &Amount, b: &Amount) -> Constraint {
        Constraint::AtMost(vec![a.clone()], vec![b.clone()])
    }

    pub fn each_unknown(&self, visit: &mut impl FnMut(u32)) {
        let mut amount = |amount: &Amount| {
            if let Amount::Unknown(index) = amount {
                visit(*index);
            }
        };
        match self {
            Constraint::AtMost(left, right) => left.iter().chain(right).for_each(amount),
            Constraint::Positive(only) => amount(only),
            Constraint::All(parts) | Constraint::Any(parts) => {
                parts.iter().for_each(|part| part.each_unknown(visit))
            }
        }
    }

    pub fn holds(&self, unknown: &impl Fn(u32) -> BigRational) -> bool {
        let sum =
            |amounts: &[Amount]| amounts.iter().map(|amount| amount.value(unknown)).sum::<BigRational>();
        match self {
            Constraint::AtMost(left, right) => sum(left) <= sum(right),
            Constraint::Positive(amount) => !amount.value(unknown).is_zero(),
            Constraint::All(parts) => parts.iter().all(|part| part.holds(unknown)),
            Constraint::Any(parts) => parts.iter().any(|part| part.holds(unknown)),
        }
    }
}

pub struct LinearSolver {
    z3: z3::Solver,
    unknowns: FxHashMap<u32, Real>,
    /// Each stands for a constraint that holds only when it is assumed.
    switches: Vec<Bool>,
}

impl Default for LinearSolver {
    fn default() -> LinearSolver {
        // Naming the logic spares the making of tactics for all the others.
        let z3 = uninterrupted(z3::Solver::new_for_logic("QF_LRA").unwrap_or_default());
        // The older simplex answers many small questions sooner.
        let mut params = Params::new();
        params.set_u32("arith.solver", 2);
        z3.set_params(&params);
        z3.push();
        LinearSolver { z3, unknowns: FxHashMap::default(), switches: Vec::new() }
    }
}

impl LinearSolver {
    /// Forgets everything.
    pub fn clear(&mut self) {
        self.z3.pop(1);
        self.z3.push();
        self.unknowns.clear();
        self.switches.clear();
    }

    pub fn require(&mut self, constraint: &Constraint) {
        let constraint = self.constraint(constraint);
        self.z3.assert(constraint);
    }

    /// A number by which the constraint can be assumed.
    pub fn optional(&mut self, constraint: &Constraint) -> usize {
        let (switch, constraint) =
            (Bool::new_const(format!("s{}", self.switches.len())), self.constraint(constraint));
        self.z3.assert(switch.implies(constraint));
        self.switches.push(switch);
        self.switches.len() - 1
    }

    /// Requires an optional constraint from now on.
    pub fn adopt(&mut self, optional: usize) {
        self.z3.assert(&self.switches[optional]);
    }

    /// The answer and, if it is "unsatisfiable", some of `assumed` that are enough for that.
    pub fn check(&mut self, assumed: &[usize]) -> (Answer, Vec<usize>) {
        let switches: Vec<_> = assumed.iter().map(|number| self.switches[*number].clone()).collect();
        let answer = check(|| self.z3.check_assumptions(&switches));
        let core = if answer == Answer::Unsatisfiable { core_of(&self.z3, &switches) } else { Vec::new() };
        (answer, core.into_iter().map(|position| assumed[position]).collect())
    }

    /// The solution that the last satisfiable check found.
    pub fn values(&self) -> Option<Vec<(u32, BigRational)>> {
        let model = self.z3.get_model()?;
        let value = |unknown: &Real| {
            let value = model.eval(unknown, true)?;
            if let Some((numerator, denominator)) = value.as_rational() {
                return Some(BigRational::new(numerator.into(), denominator.into()));
            }
            let text = value.to_string().replace(".0", "");
            let mut numbers =
                text.split(|c: char| !c.is_ascii_digit()).filter_map(|digits| digits.parse().ok());
            Some(BigRational::new(numbers.next()?, numbers.next().unwrap_or_else(One::one)))
        };
        self.unknowns.iter().map(|(index, unknown)| Some((*index, value(unknown)?))).collect()
    }

    fn constraint(&mut self, constraint: &Constraint) -> Bool {
        let mut each =
            |parts: &[Constraint]| parts.iter().map(|part| self.constraint(part)).collect::<Vec<_>>();
        match constraint {
            Constraint::All(parts) => Bool::and(&each(parts)),
            Constraint::Any(parts) => Bool::or(&each(parts)),
            Constraint::AtMost(left, right) => self.sum(left).le(self.sum(right)),
            Constraint::Positive(amount) => self.amount(amount).gt(self.amount(&Amount::Zero)),
        }
    }

    fn sum(&mut self, amounts: &[Amount]) -> Real {
        match amounts {
            [] => self.amount(&Amount::Zero),
            [only] => self.amount(only),
            _ => Real::add(&amounts.iter().map(|amount| self.amount(amount)).collect::<Vec<_>>()),
        }
    }

    fn amount(&mut self, amount: &Amount) -> Real {
        match amount {
            Amount::Zero => Real::from_rational(0, 1),
            Amount::One => Real::from_rational(1, 1),
            Amount::Fraction(ratio) => {
                Real::from_rational_str(&ratio.numer().to_string(), &ratio.denom().to_string())
                    .expect("decimal numerals")
            }
            Amount::Unknown(index) => {
                let fresh = || {
                    let unknown = Real::new_const(format!("r{index}"));
                    self.z3.assert(unknown.ge(Real::from_rational(0, 1)));
                    self.z3.assert(unknown.le(Real::from_rational(1, 1)));
                    unknown
                };
                self.unknowns.entry(*index).or_insert_with(fresh).clone()
            }
        }
    }
}
