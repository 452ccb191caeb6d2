//! Inputs for concrete runs: from a seed, and from the program's own constants.

use crate::logic::{Formula, Integer};
use crate::semantics::{Inputs, Seeded};
use crate::syntax::core::{Action, Program, Value};
use itertools::Itertools;
use rustc_hash::FxBuildHasher;
use std::hash::BuildHasher;

const MOST_CONSTANTS: usize = 8;

/// Inputs from a seed. Some seeds favour or shun zero, so that branches on `_` keep going one way.
pub fn biased(seed: u64) -> impl Inputs {
    let (mut draws, mut count) = (Seeded::new(seed), 0_u64);
    move |bounds: &Formula| {
        count += 1;
        let mut candidates =
            (0..if count.is_multiple_of(13) { 1 } else { 8 }).filter_map(|_| draws.next(bounds));
        match seed % 4 {
            1 => candidates.min_by_key(|n| !n.is_zero()),
            2 => candidates.min_by_key(Integer::is_zero),
            _ => candidates.next(),
        }
    }
}

pub(super) struct Draws {
    seed: u64,
    constants: Vec<Integer>,
    /// The larger constants and their quotients, last first. A failure often needs an input near one.
    landmarks: Vec<Integer>,
}

impl Draws {
    pub fn new(program: &Program) -> Draws {
        let mut constants = Vec::new();
        for function in &program.functions {
            function.body.each_statement(&mut |statement| match &statement.kind {
                Action::Let(_, Value::Int(n)) => constants.push(n.clone()),
                Action::Assert(formula) => formula.each_literal(&mut |literal| {
                    constants.extend(literal.terms().iter().map(|term| term.constant().abs()))
                }),
                _ => {}
            });
        }
        let constants = constants.into_iter().unique().take(MOST_CONSTANTS).collect_vec();
        let sizes = constants.iter().map(Integer::abs).collect_vec();
        let pairs = sizes.iter().chain([&Integer::ONE]).cartesian_product(&sizes);
        let large = pairs.filter_map(|(divisor, n)| n.quotient(divisor)).filter(|n| *n > 10.into());
        let mut landmarks =
            large.flat_map(|n| [&n + &Integer::ONE, &n - &Integer::ONE, n]).unique().collect_vec();
        landmarks.reverse();
        Draws { seed: 0, constants, landmarks }
    }

    /// In every fifth run, two inputs in three are one constant. It may be what ends a recursion.
    pub fn next(&mut self) -> Box<dyn Inputs> {
        self.seed += 1;
        let seed = self.seed;
        match (seed / 5).checked_rem(self.constants.len() as u64) {
            Some(index) if seed.is_multiple_of(5) => {
                let is_due = move |count| !(FxBuildHasher.hash_one((count, seed)) >> 8).is_multiple_of(3);
                favouring(self.constants[index as usize].clone(), is_due, seed)
            }
            _ => Box::new(biased(seed)),
        }
    }

    /// A run whose first input is the next landmark, while there is one.
    pub fn next_landmark(&mut self) -> Option<Box<dyn Inputs>> {
        self.seed += 1;
        let mut is_first = true;
        Some(favouring(self.landmarks.pop()?, move |_| std::mem::take(&mut is_first), self.seed))
    }
}

/// Gives `favourite` where it is within bounds and `is_due`, which is told how many inputs were asked for.
fn favouring(
    favourite: Integer,
    mut is_due: impl FnMut(u64) -> bool + 'static,
    seed: u64,
) -> Box<dyn Inputs> {
    let (mut others, mut count) = (biased(seed), 0);
    Box::new(move |bounds: &Formula| {
        count += 1;
        if bounds.eval(&|_| favourite.clone()) && is_due(count) {
            Some(favourite.clone())
        } else {
            others.next(bounds)
        }
    })
}
