//! Lists every run of a program whose inputs have few values.

use crate::logic::{self, Formula, Integer, Kind, Term, Var};
use crate::semantics::{Config, Listed, Stop};
use crate::syntax::core::Program;
use itertools::Itertools;

const MOST_RUNS: usize = 5_000;
/// In all the runs together.
const MOST_STEPS: u64 = 1_000_000;
/// The most elements of an array, and cells of a structure, that a table lists.
pub const LONGEST: usize = 100;

/// The inputs of each run, or `None` if the runs are too many or too long.
pub fn all(program: &Program) -> Option<Vec<Vec<Integer>>> {
    let (mut runs, mut pending, mut steps) = (Vec::new(), vec![Config::new(program)], 0);
    while let Some(mut config) = pending.pop() {
        let mut asked = None;
        let mut note = |bounds: &Formula| {
            asked = Some(bounds.clone());
            None
        };
        match config.run(&mut note, MOST_STEPS - steps) {
            Stop::OutOfFuel | Stop::Limit(_) => return None,
            _ if logic::Stop::is_due_here() => return None,
            _ => {}
        }
        let values = asked.map_or(Some(Vec::new()), |bounds| solutions(&bounds))?;
        if values.is_empty() {
            runs.push(config.inputs().cloned().collect());
            steps = Some(steps + config.steps()).filter(|steps| *steps < MOST_STEPS)?;
        }
        (runs.len() + pending.len() + values.len() <= MOST_RUNS).then_some(())?;
        for value in values {
            let mut next = config.clone();
            next.step(&mut Listed::new([value])).ok()?;
            pending.push(next);
        }
    }
    Some(runs)
}

/// The values of ν that meet the bounds, if they are plainly few.
fn solutions(bounds: &Formula) -> Option<Vec<Integer>> {
    let mut values = Vec::new();
    for case in bounds.disjuncts().iter().filter(|case| !case.is_bottom()) {
        let (mut n, last) = (limit(case, false)?, limit(case, true)?);
        (&last - &n <= (MOST_RUNS as i64).into()).then_some(())?;
        while n <= last {
            values.extend(case.eval(&|_| n.clone()).then(|| n.clone()));
            n = &n + &Integer::ONE;
        }
    }
    Some(values.into_iter().unique().collect())
}

/// A number that no solution is above, or with `!is_upper` below.
fn limit(formula: &Formula, is_upper: bool) -> Option<Integer> {
    let order = |a: &Integer, b: &Integer| if is_upper { a.cmp(b) } else { b.cmp(a) };
    let root = |term: &Term| term.solved_for(Var::NU)?.as_constant().cloned();
    match formula.kind() {
        Kind::Zero(term) => root(term),
        Kind::NonPositive(term) => root(term).filter(|_| (term.summands()[0].1 > Integer::ZERO) == is_upper),
        Kind::And(parts) => parts.iter().filter_map(|part| limit(part, is_upper)).min_by(order),
        Kind::Or(parts) => parts
            .iter()
            .map(|part| limit(part, is_upper))
            .collect::<Option<Vec<_>>>()?
            .into_iter()
            .max_by(order),
        _ => None,
    }
}
