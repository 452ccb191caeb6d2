//! Runs on the machine: with drawn inputs, and to confirm what symbolic execution finds.

use super::Wanted;
use crate::logic::{self, Formula, Integer};
use crate::semantics::{Config, DEFAULT_FUEL, Inputs, Listed, Seeded, Stop};
use crate::syntax::core::{Action, Program, Value};
use itertools::Itertools;
use std::time::{Duration, Instant};

/// Steps between two looks at the clock.
const STRIDE: u64 = 20_000;
const MOST_CONSTANTS: usize = 8;

pub enum Trial {
    Failed(Vec<Integer>),
    /// No input has been asked for, so there is only one run so far.
    OnlyRun {
        finished: bool,
    },
    /// That one run has met the machine's limits.
    Stuck,
    Passed,
}

pub struct Runner<'p> {
    /// The part that all runs share, before the first input.
    start: Config<'p>,
    wanted: Wanted,
    seed: u64,
    /// The program's own constants and their quotients. A failure often needs an input near one.
    landmarks: Vec<Integer>,
    landmarks_tried: usize,
}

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

fn landmarks(program: &Program) -> Vec<Integer> {
    let mut constants = Vec::new();
    for function in &program.functions {
        function.body.each_statement(&mut |statement| match &statement.kind {
            Action::Let(_, Value::Int(n)) => constants.push(n.abs()),
            Action::Assert(formula) => formula.each_literal(&mut |literal| {
                constants.extend(literal.terms().iter().map(|term| term.constant().abs()))
            }),
            _ => {}
        });
    }
    let constants: Vec<_> = constants.into_iter().unique().take(MOST_CONSTANTS).collect();
    let quotients = constants
        .iter()
        .chain([&Integer::ONE])
        .cartesian_product(&constants)
        .filter_map(|(divisor, n)| n.quotient(divisor))
        .collect_vec();
    let large = quotients.into_iter().filter(|n| *n > 10.into());
    large.flat_map(|n| [&n + &Integer::ONE, &n - &Integer::ONE, n]).unique().collect()
}

impl<'p> Runner<'p> {
    pub fn new(program: &'p Program, wanted: Wanted) -> Runner<'p> {
        Runner {
            start: Config::new(program),
            wanted,
            seed: 0,
            landmarks: landmarks(program),
            landmarks_tried: 0,
        }
    }

    pub fn turn(&mut self, turn: u32, length: Duration) -> Trial {
        let end = Instant::now() + length;
        loop {
            match self.start.run(&mut Listed::default(), DEFAULT_FUEL.min(self.start.steps() + STRIDE)) {
                Stop::OutOfInputs => break,
                Stop::Failed(failure) if self.wanted.includes(failure) => return Trial::Failed(Vec::new()),
                Stop::OutOfFuel if self.start.steps() < DEFAULT_FUEL && Instant::now() < end => {}
                Stop::OutOfFuel if self.start.steps() < DEFAULT_FUEL => {
                    return Trial::OnlyRun { finished: false };
                }
                Stop::OutOfFuel | Stop::Limit(_) => return Trial::Stuck,
                _ => return Trial::OnlyRun { finished: true },
            }
        }
        for attempt in 0..16 << turn.min(8) {
            self.seed += 1;
            let fuel = if attempt == 0 { 4_000 << (2 * turn).min(12) } else { 2_000 << turn.min(4) };
            if let Some(inputs) = self.fails(&mut biased(self.seed), self.start.steps() + fuel) {
                return Trial::Failed(self.shorten(inputs));
            }
            if Instant::now() >= end {
                break;
            }
        }
        // Most failures need no more than the above, so the first turn goes without these longer runs.
        while turn > 0 && self.landmarks_tried < self.landmarks.len() && Instant::now() < end + length {
            let (mut first, mut rest) =
                (Some(self.landmarks[self.landmarks_tried].clone()), biased(self.seed));
            let mut inputs = |bounds: &Formula| {
                first.take_if(|n| bounds.eval(&|_| n.clone())).or_else(|| rest.next(bounds))
            };
            self.landmarks_tried += 1;
            if let Some(inputs) = self.fails(&mut inputs, self.start.steps() + 25 * STRIDE) {
                return Trial::Failed(self.shorten(inputs));
            }
        }
        Trial::Passed
    }

    /// The inputs that the run used, if it fails.
    pub fn replay(&self, inputs: Vec<Integer>) -> Option<Vec<Integer>> {
        self.fails(&mut Listed::new(inputs), DEFAULT_FUEL)
    }

    fn fails(&self, inputs: &mut dyn Inputs, fuel: u64) -> Option<Vec<Integer>> {
        let mut config = self.start.clone();
        loop {
            match config.run(inputs, fuel.min(DEFAULT_FUEL).min(config.steps() + STRIDE)) {
                Stop::Failed(failure) if self.wanted.includes(failure) => {
                    return Some(config.inputs().cloned().collect());
                }
                Stop::OutOfFuel if config.steps() < fuel.min(DEFAULT_FUEL) && !logic::Stop::is_due_here() => {
                }
                _ => return None,
            }
        }
    }

    /// Tries leaving out stretches of a long list of inputs.
    fn shorten(&self, mut inputs: Vec<Integer>) -> Vec<Integer> {
        let end = Instant::now() + Duration::from_millis(20);
        let mut width = inputs.len() / 2;
        while width > 0 && inputs.len() > 4 && Instant::now() < end {
            let without =
                |start: usize| [&inputs[..start], &inputs[(start + width).min(inputs.len())..]].concat();
            let mut starts = (0..inputs.len()).step_by(width).take_while(|_| Instant::now() < end);
            match starts.find_map(|start| {
                self.fails(&mut Listed::new(without(start)), self.start.steps() + 50 * STRIDE)
            }) {
                Some(shorter) => (width, inputs) = (width.min(shorter.len() / 2), shorter),
                None => width /= 2,
            }
        }
        inputs
    }
}
