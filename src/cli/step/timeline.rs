//! A run that can go backwards: it returns to a checkpoint, and replays the inputs from there.

use crate::logic::{Formula, Integer};
use crate::semantics::{Config, Inputs, Step, Stop};

/// With more, every second one goes.
const CHECKPOINTS: usize = 128;

pub struct Timeline<'p> {
    pub now: Config<'p>,
    /// Every input given so far, some of which may lie ahead.
    inputs: Vec<Integer>,
    /// The configurations whose step counts are multiples of `spacing`.
    checkpoints: Vec<Config<'p>>,
    spacing: u64,
}

impl<'p> Timeline<'p> {
    pub fn new(start: Config<'p>, inputs: Vec<Integer>) -> Timeline<'p> {
        Timeline { checkpoints: vec![start.clone()], now: start, inputs, spacing: 256 }
    }

    /// `more` is asked only for an input that has not been given.
    pub fn step(&mut self, more: &mut dyn Inputs) -> Result<Step<'p>, Stop> {
        let (inputs, position) = (&mut self.inputs, self.now.inputs().len());
        let step = self.now.step(&mut |bounds: &Formula| {
            if position == inputs.len() {
                inputs.push(more.next(bounds)?);
            }
            inputs.get(position).cloned()
        })?;
        if self.now.steps() == self.spacing * self.checkpoints.len() as u64 {
            self.checkpoints.push(self.now.clone());
            if self.checkpoints.len() > CHECKPOINTS {
                self.checkpoints = self.checkpoints.drain(..).step_by(2).collect();
                self.spacing *= 2;
            }
        }
        Ok(step)
    }

    pub fn back(&mut self, count: u64) {
        let target = self.now.steps().saturating_sub(count);
        self.checkpoints.truncate((target / self.spacing) as usize + 1);
        self.now = self.checkpoints.last().expect("the start is always kept").clone();
        let mut ahead = self.inputs[self.now.inputs().len()..].iter();
        self.now.run(&mut |_: &Formula| ahead.next().cloned(), target);
    }

    /// Drops the inputs that lie ahead, and says how many there were.
    pub fn forget(&mut self) -> usize {
        self.inputs.drain(self.now.inputs().len()..).count()
    }
}
