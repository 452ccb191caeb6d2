//! Solves the ledger exactly, granting as many wishes as fit, one independent part at a time.
//!
//! The solutions form a convex set, so the reads that can each be positive can all be positive at once.

use super::Failure;
use super::ledger::{Ledger, Reason, Wish};
use crate::logic::{Answer, Constraint, LinearSolver};
use crate::syntax::Span;
use itertools::Itertools;
use num_rational::BigRational;
use num_traits::Zero;
use std::collections::BTreeMap;

/// Statements whose demands on ownership cannot all be met, though any fewer can.
pub type Conflict = Vec<(Span, Reason)>;

type Required = (Constraint, Option<(Span, Reason)>);

#[derive(Default)]
struct Part<'a> {
    required: Vec<&'a Required>,
    wishes: Vec<&'a Wish>,
}

pub fn solve(ledger: &Ledger) -> Result<Vec<BigRational>, Failure> {
    let mut values = vec![BigRational::zero(); ledger.unknowns as usize];
    let mut solver = None;
    for (unknown, part) in parts(ledger) {
        if unknown.is_none() {
            let broken =
                part.required.iter().find(|(constraint, _)| !constraint.holds(&|_| BigRational::zero()));
            broken.map_or(Ok(()), |(_, cause)| Err(Failure::Conflict(cause.iter().copied().collect())))?;
            continue;
        }
        let solver = solver.get_or_insert_with(LinearSolver::default);
        solver.clear();
        for (index, value) in solve_part(solver, &part)? {
            values[index as usize] = value;
        }
    }
    Ok(values)
}

/// The constraints, grouped by the unknowns that they connect. Those without any come first.
fn parts<'a>(ledger: &'a Ledger) -> BTreeMap<Option<u32>, Part<'a>> {
    let mut parents: Vec<u32> = (0..ledger.unknowns).collect();
    let mut root = |constraint: &Constraint| {
        let mut first = None;
        constraint.each_unknown(&mut |mut index| {
            while parents[index as usize] != index {
                parents[index as usize] = parents[parents[index as usize] as usize];
                index = parents[index as usize];
            }
            parents[index as usize] = *first.get_or_insert(index);
        });
        first
    };
    let constraints = ledger.required.iter().map(|(constraint, _)| constraint);
    constraints
        .chain(ledger.wishes.iter().map(|wish| &wish.constraint))
        .for_each(|constraint| _ = root(constraint));
    let mut parts: BTreeMap<_, Part> = BTreeMap::new();
    ledger
        .required
        .iter()
        .for_each(|required| parts.entry(root(&required.0)).or_default().required.push(required));
    ledger.wishes.iter().for_each(|wish| parts.entry(root(&wish.constraint)).or_default().wishes.push(wish));
    parts
}

fn solve_part(solver: &mut LinearSolver, part: &Part) -> Result<Vec<(u32, BigRational)>, Failure> {
    part.required.iter().for_each(|(constraint, _)| solver.require(constraint));
    if check(solver, &[])?.is_some() {
        return Err(Failure::Conflict(conflict(solver, part)?));
    }
    let wishes = part.wishes.iter().sorted_by_key(|wish| wish.priority).chunk_by(|wish| wish.priority);
    for (_, tier) in &wishes {
        let tier: Vec<_> = tier.map(|wish| solver.optional(&wish.constraint)).collect();
        grant(solver, &tier)?;
    }
    check(solver, &[])?;
    solver.values().ok_or(Failure::GaveUp)
}

/// Adopts a maximal set of `wishes`, preferring the earlier ones.
fn grant(solver: &mut LinearSolver, wishes: &[usize]) -> Result<(), Failure> {
    let Some(core) = check(solver, wishes)? else {
        wishes.iter().for_each(|wish| solver.adopt(*wish));
        return Ok(());
    };
    if wishes.len() > 1 {
        let split = wishes
            .iter()
            .rposition(|wish| core.contains(wish))
            .unwrap_or_default()
            .clamp(1, wishes.len().div_ceil(2));
        grant(solver, &wishes[..split])?;
        grant(solver, &wishes[split..])?;
    }
    Ok(())
}

/// `None` if the assumptions can be met, and otherwise some that cannot.
fn check(solver: &mut LinearSolver, assumed: &[usize]) -> Result<Option<Vec<usize>>, Failure> {
    match solver.check(assumed) {
        (Answer::Satisfiable, _) => Ok(None),
        (Answer::Unsatisfiable, core) => Ok(Some(core)),
        (Answer::Unknown, _) => Err(Failure::GaveUp),
    }
}

fn conflict(solver: &mut LinearSolver, part: &Part) -> Result<Conflict, Failure> {
    solver.clear();
    let mut by_cause: BTreeMap<_, Vec<Constraint>> = BTreeMap::new();
    for (constraint, cause) in &part.required {
        match cause {
            Some(cause) => by_cause.entry(*cause).or_default().push(constraint.clone()),
            None => solver.require(constraint),
        }
    }
    let causes: Vec<_> = by_cause.keys().copied().collect();
    let all: Vec<_> =
        by_cause.into_values().map(|constraints| solver.optional(&Constraint::All(constraints))).collect();
    let mut core = check(solver, &all)?.unwrap_or(all);
    for candidate in core.clone() {
        let others: Vec<_> = core.iter().copied().filter(|other| *other != candidate).collect();
        core = check(solver, &others)?.unwrap_or(core);
    }
    Ok(core.into_iter().map(|index| causes[index]).collect())
}
