//! Explores a program's paths, and asks Z3 for inputs that take one to a failure.

use super::Wanted;
use super::frontier::{Frontier, Order, Waiting};
use super::symbolic::{Event, Thread};
use crate::logic::{Answer, Facts, Formula, Integer, Solver, Stop, Term};
use crate::semantics::Seeded;
use crate::syntax::core::Program;
use itertools::Itertools;
use std::time::{Duration, Instant};

/// Steps that a path takes before the others have a turn.
const QUANTUM: usize = 500;

pub enum Progress {
    Failure(Vec<Integer>),
    Exhausted,
    Going,
}

/// Gives the inputs that a run used, if the machine fails on these.
type Replay<'a> = &'a mut dyn FnMut(Vec<Integer>) -> Option<Vec<Integer>>;

pub struct Explorer<'p> {
    wanted: Wanted<'p>,
    frontier: Frontier<'p>,
    solver: Solver,
    /// What the solver holds, one scope a fact.
    asserted: Facts,
    /// Whether no path has been dropped undecided.
    is_complete: bool,
}

impl<'p> Explorer<'p> {
    pub fn new(program: &'p Program, wanted: Wanted<'p>) -> Explorer<'p> {
        let (mut frontier, solver) = (Frontier::default(), Solver::new(Duration::from_secs(1)));
        frontier.add(Order::Breadth, [Waiting { thread: Thread::new(program), is_feasible: true }]);
        Explorer { wanted, frontier, solver, asserted: Facts::default(), is_complete: true }
    }

    pub fn advance(&mut self, length: Duration, replay: Replay) -> Progress {
        let end = Instant::now() + length;
        while Instant::now() < end && !Stop::is_due_here() {
            let start = Instant::now();
            let Some((order, Waiting { thread, is_feasible })) = self.frontier.take() else {
                let is_complete = self.is_complete && !self.frontier.has_dropped;
                return if is_complete { Progress::Exhausted } else { Progress::Going };
            };
            if (is_feasible || self.is_feasible(&thread))
                && let Some(inputs) = self.run(order, thread, replay)
            {
                return Progress::Failure(inputs);
            }
            self.frontier.charge(order, start.elapsed());
        }
        Progress::Going
    }

    fn run(&mut self, order: Order, mut thread: Thread<'p>, replay: Replay) -> Option<Vec<Integer>> {
        for _ in 0..QUANTUM {
            let point = thread.point();
            match thread.step() {
                Event::Quiet => {}
                Event::Ended => return None,
                Event::Requires(holds, _) if holds.is_top() => {}
                Event::Requires(holds, failure) => {
                    if !self.wanted.includes(failure, point) {
                        thread.condition.push(holds.clone());
                    } else if self.is_satisfiable(&thread, &!&holds) {
                        let confirmed = self.inputs(&thread, &!&holds).and_then(&mut *replay);
                        if confirmed.is_some() {
                            return confirmed;
                        }
                        self.is_complete = false;
                        thread.condition.push(holds.clone());
                    }
                    (!holds.is_bottom() && !Stop::is_due_here()).then_some(())?;
                }
                Event::Constrained => self.is_feasible(&thread).then_some(())?,
                Event::Oversized => {
                    self.is_complete = false;
                    return None;
                }
                Event::Forked(other) => {
                    self.frontier
                        .add(order, [thread, *other].map(|thread| Waiting { thread, is_feasible: false }));
                    return None;
                }
            }
        }
        self.frontier.rotate(Waiting { thread, is_feasible: true });
        None
    }

    fn is_feasible(&mut self, thread: &Thread) -> bool {
        is_plainly_feasible(&thread.condition) || self.is_satisfiable(thread, &Formula::top())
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

/// Whether `condition` surely has a solution, given that it has one without its last fact. Most forks test an
/// input that nothing else speaks of, and those need no solver.
fn is_plainly_feasible(condition: &Facts) -> bool {
    let Some((last, earlier)) = condition.split_last() else { return true };
    let Ok(var) = last.vars().into_iter().exactly_one() else { return false };
    earlier.iter().all(|fact| !fact.vars().contains(&var)) && Seeded::meets(last)
}
