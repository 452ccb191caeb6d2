//! Explores a program's paths, and asks Z3 for inputs that take one to a failure.

use super::Wanted;
use super::symbolic::{Event, Thread};
use crate::logic::{Answer, Facts, Formula, Integer, Solver, Stop, Term};
use crate::syntax::core::Program;
use std::collections::VecDeque;
use std::time::{Duration, Instant};

/// Steps that a path takes before the others have a turn.
const QUANTUM: usize = 2_000;
const MOST_WAITING: usize = 100_000;
/// Each this many turns goes to the newest path, which reaches depths that breadth alone would not.
const DIVE: usize = 4;
const LONGEST_EXTREME: usize = 40;

pub enum Progress {
    Failure(Vec<Integer>),
    Exhausted,
    Going,
}

/// Gives the inputs that a run used, if the machine fails on these.
type Replay<'a> = &'a mut dyn FnMut(Vec<Integer>) -> Option<Vec<Integer>>;

pub struct Explorer<'p> {
    wanted: Wanted,
    /// Each with whether its condition is known to have a solution.
    waiting: VecDeque<(Thread<'p>, bool)>,
    solver: Solver,
    /// What the solver holds, one scope a fact.
    asserted: Facts,
    /// Whether no path has been dropped undecided.
    is_complete: bool,
    turns: usize,
}

impl<'p> Explorer<'p> {
    pub fn new(program: &'p Program, wanted: Wanted) -> Explorer<'p> {
        let (waiting, solver) = ([(Thread::new(program), true)].into(), Solver::new(Duration::from_secs(1)));
        Explorer { wanted, waiting, solver, asserted: Facts::default(), is_complete: true, turns: 0 }
    }

    pub fn advance(&mut self, length: Duration, replay: Replay) -> Progress {
        let end = Instant::now() + length;
        while Instant::now() < end && !Stop::is_due_here() {
            self.turns += 1;
            let dives = (self.turns / 64).is_multiple_of(DIVE) && self.turns > 64;
            let Some((thread, is_feasible)) =
                (if dives { self.waiting.pop_back() } else { self.waiting.pop_front() })
            else {
                return if self.is_complete { Progress::Exhausted } else { Progress::Going };
            };
            if (is_feasible || self.is_satisfiable(&thread, &Formula::top()))
                && let Some(inputs) = self.run(thread, replay)
            {
                return Progress::Failure(inputs);
            }
        }
        Progress::Going
    }

    fn run(&mut self, mut thread: Thread<'p>, replay: Replay) -> Option<Vec<Integer>> {
        for _ in 0..QUANTUM {
            match thread.step() {
                Event::Quiet => {}
                Event::Ended => return None,
                Event::Requires(holds, _) if holds.is_top() => {}
                Event::Requires(holds, failure) => {
                    if self.wanted.includes(failure) && self.is_satisfiable(&thread, &!&holds) {
                        let confirmed = self.inputs(&thread, &!&holds).and_then(&mut *replay);
                        if confirmed.is_some() {
                            return confirmed;
                        }
                        self.is_complete = false;
                        thread.condition.push(holds.clone());
                    }
                    (!holds.is_bottom() && !Stop::is_due_here()).then_some(())?;
                }
                Event::Constrained => return self.wait(thread, false),
                Event::Forked(other) => {
                    let mut arms = [thread, *other];
                    arms.rotate_left(self.turns / 256 % 2);
                    for arm in arms {
                        // A path that has always gone one way is an extreme, which breadth would reach last.
                        if arm.turns.contains(&0) && arm.condition.len() <= LONGEST_EXTREME {
                            self.waiting.push_front((arm, false));
                        } else {
                            self.wait(arm, false);
                        }
                    }
                    return None;
                }
            }
        }
        self.wait(thread, true)
    }

    fn wait(&mut self, thread: Thread<'p>, is_feasible: bool) -> Option<Vec<Integer>> {
        if self.waiting.len() < MOST_WAITING {
            self.waiting.push_back((thread, is_feasible));
        } else {
            self.is_complete = false;
        }
        None
    }

    fn is_satisfiable(&mut self, thread: &Thread, also: &Formula) -> bool {
        let shared = self.asserted.shared_len(&thread.condition);
        self.solver.pop(self.asserted.len() - shared);
        for fact in thread.condition.since(shared) {
            self.solver.push();
            self.solver.assert(fact);
        }
        self.asserted = thread.condition.clone();
        let (answer, _) = self.solver.solve([also], &[]);
        self.is_complete &= answer != Answer::Unknown;
        answer == Answer::Satisfiable
    }

    /// Small inputs if there are any, since large ones may exceed the machine's limits.
    fn inputs(&mut self, thread: &Thread, failing: &Formula) -> Option<Vec<Integer>> {
        let inputs: Vec<Term> = thread.inputs.since(0).into_iter().cloned().collect();
        let within = |most: i64| {
            Formula::all(inputs.iter().flat_map(|input| {
                [Formula::at_most(input, &most.into()), Formula::at_most(&(-most).into(), input)]
            }))
        };
        let mut attempts = [within(10), within(10_000), Formula::top()]
            .into_iter()
            .map(|small| self.solver.solve([failing, &small], &inputs));
        attempts.find(|(answer, _)| *answer == Answer::Satisfiable).map(|(_, values)| values)
    }
}
