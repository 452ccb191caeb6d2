//! Runs on the machine: with drawn inputs, and to confirm what symbolic execution finds.

use super::Wanted;
use super::draws::Draws;
use crate::logic::{self, Integer};
use crate::semantics::{Config, DEFAULT_FUEL, Inputs, Listed, Stop};
use crate::syntax::core::Program;
use std::time::{Duration, Instant};

/// Steps between two looks at the clock.
const STRIDE: u64 = 20_000;
/// Runs go on side by side in lanes, each with its own fuel, and all take steps at one rate. So a run that
/// never ends delays only those of its own lane. The last lane is for landmarks.
const LANES: [u64; 7] = [500, 4_000, 32_000, 250_000, 2_000_000, 16_000_000, 500_000];
/// Steps that a lane takes before the next has a turn.
const SLICE: u64 = 2_000;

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
    wanted: Wanted<'p>,
    draws: Draws,
    lanes: [Option<Run<'p>>; LANES.len()],
    /// The lane that took the last slice.
    lane: usize,
}

struct Run<'p> {
    config: Config<'p>,
    inputs: Box<dyn Inputs>,
}

impl<'p> Runner<'p> {
    pub fn new(program: &'p Program, wanted: Wanted<'p>) -> Runner<'p> {
        Runner {
            start: Config::new(program),
            wanted,
            draws: Draws::new(program),
            lanes: Default::default(),
            lane: 0,
        }
    }

    pub fn turn(&mut self, turn: u32, length: Duration) -> Trial {
        let end = Instant::now() + length;
        loop {
            match self.start.run(&mut Listed::default(), DEFAULT_FUEL.min(self.start.steps() + STRIDE)) {
                Stop::OutOfInputs => break,
                Stop::Failed(failure) if self.wanted.includes(failure, self.start.point()) => {
                    return Trial::Failed(Vec::new());
                }
                Stop::OutOfFuel if self.start.steps() < DEFAULT_FUEL && Instant::now() < end => {}
                Stop::OutOfFuel if self.start.steps() < DEFAULT_FUEL => {
                    return Trial::OnlyRun { finished: false };
                }
                Stop::OutOfFuel | Stop::Limit(_) => return Trial::Stuck,
                _ => return Trial::OnlyRun { finished: true },
            }
        }
        let mut allowed = 16 << turn.min(8);
        while allowed > 0 {
            // Most failures need few steps, so the first turn goes without the longer runs.
            self.lane = (self.lane + 1) % if turn == 0 { 2 } else { LANES.len() };
            if let Some(failed) = self.advance(self.lane, &mut allowed) {
                return Trial::Failed(self.shorten(&failed));
            }
            if Instant::now() >= end {
                break;
            }
        }
        Trial::Passed
    }

    /// Takes a slice of steps in a lane, and counts each run that it starts against `allowed`. Gives a run that
    /// has failed.
    fn advance(&mut self, lane: usize, allowed: &mut u32) -> Option<Config<'p>> {
        /// What starting a run costs, in steps.
        const START: u64 = 100;
        let (fuel, mut left) = (DEFAULT_FUEL.min(self.start.steps() + LANES[lane]), SLICE);
        while left > 0 {
            let mut run = match self.lanes[lane].take() {
                Some(run) => run,
                None => {
                    let inputs =
                        if lane + 1 == LANES.len() { self.draws.next_landmark()? } else { self.draws.next() };
                    *allowed = allowed.saturating_sub(1);
                    Run { config: self.start.clone(), inputs }
                }
            };
            let before = run.config.steps();
            let stop = run.config.run(&mut *run.inputs, fuel.min(before + left));
            left = left.saturating_sub(START.max(run.config.steps() - before));
            match stop {
                Stop::Failed(failure) if self.wanted.includes(failure, run.config.point()) => {
                    return Some(run.config);
                }
                Stop::OutOfFuel if run.config.steps() < fuel => self.lanes[lane] = Some(run),
                // Steps on integers near the limit are slow.
                Stop::Limit(_) => break,
                _ => {}
            }
        }
        None
    }

    /// The inputs that the run used, if it fails.
    pub fn replay(&self, inputs: Vec<Integer>) -> Option<Vec<Integer>> {
        self.fails(&mut Listed::new(inputs), DEFAULT_FUEL)
    }

    fn fails(&self, inputs: &mut dyn Inputs, fuel: u64) -> Option<Vec<Integer>> {
        let mut config = self.start.clone();
        loop {
            match config.run(inputs, fuel.min(DEFAULT_FUEL).min(config.steps() + STRIDE)) {
                Stop::Failed(failure) if self.wanted.includes(failure, config.point()) => {
                    return Some(config.inputs().cloned().collect());
                }
                Stop::OutOfFuel if config.steps() < fuel.min(DEFAULT_FUEL) && !logic::Stop::is_due_here() => {
                }
                _ => return None,
            }
        }
    }

    /// Tries leaving out stretches of a long list of inputs.
    fn shorten(&self, failed: &Config<'p>) -> Vec<Integer> {
        let mut inputs = Vec::from_iter(failed.inputs().cloned());
        // A run that takes more steps is no simpler, and may never end.
        let fuel = (failed.steps() + 1).min(self.start.steps() + 50 * STRIDE);
        let end = Instant::now() + Duration::from_millis(20);
        let mut width = inputs.len() / 2;
        while width > 0 && inputs.len() > 4 && Instant::now() < end {
            let without =
                |start: usize| [&inputs[..start], &inputs[(start + width).min(inputs.len())..]].concat();
            let mut starts = (0..inputs.len()).step_by(width).take_while(|_| Instant::now() < end);
            match starts.find_map(|start| self.fails(&mut Listed::new(without(start)), fuel)) {
                Some(shorter) => (width, inputs) = (width.min(shorter.len() / 2), shorter),
                None => width /= 2,
            }
        }
        inputs
    }
}
