//! Solves the ledger exactly, granting as many wishes as fit, one independent part at a time.
//!
//! The solutions form a convex set, so the reads that can each be positive can all be positive at once.

use super::Failure;
use super::ledger::{Ledger, Priority, Reason, Wish};
use super::presolve::{Fixed, verdict};
use crate::logic::{Amount, Answer, Constraint, LinearSolver};
use crate::syntax::Span;
use itertools::Itertools;
use num_rational::BigRational;
use num_traits::Zero;
use std::collections::BTreeMap;

const LARGEST_ROUNDED: usize = 600;

/// Statements whose demands on ownership cannot all be met, though any fewer can.
pub type Conflict = Vec<(Span, Reason)>;

type Required = (Constraint, Option<(Span, Reason)>);

#[derive(Default)]
struct Part<'a> {
    required: Vec<&'a Required>,
    wishes: Vec<&'a Wish>,
}

/// With `is_brief`, a conflict names only writes, which is quicker.
pub fn solve(ledger: &Ledger, is_brief: bool) -> Result<Vec<BigRational>, Failure> {
    let fixed =
        Fixed::new(ledger.unknowns, &ledger.required.iter().map(|(constraint, _)| constraint).collect_vec());
    let mut values = fixed
        .0
        .iter()
        .map(|amount| amount.as_ref().unwrap_or(&Amount::Zero).value(&|_| BigRational::zero()))
        .collect_vec();
    let required = ledger.required.iter().map(|(constraint, cause)| (fixed.simplify(constraint), *cause));
    let required = required.filter(|(constraint, _)| verdict(constraint) != Some(true)).collect_vec();
    let wishes =
        ledger.wishes.iter().map(|wish| Wish { constraint: fixed.simplify(&wish.constraint), ..*wish });
    let wishes = wishes.filter(|wish| verdict(&wish.constraint).is_none()).collect_vec();
    let mut solver = None;
    for part in parts(ledger.unknowns, &required, &wishes) {
        let solver = solver.get_or_insert_with(LinearSolver::default);
        match solve_part(solver, &part)? {
            Some(solution) => solution.into_iter().for_each(|(index, value)| values[index as usize] = value),
            None => return Err(Failure::Conflict(conflict(solver, &ledger.required, is_brief)?)),
        }
    }
    Ok(values)
}

/// The constraints, grouped by the unknowns that they connect.
fn parts<'a>(unknowns: u32, required: &'a [Required], wishes: &'a [Wish]) -> impl Iterator<Item = Part<'a>> {
    let mut parents: Vec<u32> = (0..unknowns).collect();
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
    let constraints = required.iter().map(|(constraint, _)| constraint);
    constraints.chain(wishes.iter().map(|wish| &wish.constraint)).for_each(|constraint| _ = root(constraint));
    let mut parts: BTreeMap<_, Part> = BTreeMap::new();
    required.iter().for_each(|required| parts.entry(root(&required.0)).or_default().required.push(required));
    wishes.iter().for_each(|wish| parts.entry(root(&wish.constraint)).or_default().wishes.push(wish));
    parts.into_values()
}

/// `None` if it has no solution.
fn solve_part(solver: &mut LinearSolver, part: &Part) -> Result<Option<Vec<(u32, BigRational)>>, Failure> {
    solver.clear();
    part.required.iter().for_each(|(constraint, _)| solver.require(constraint));
    if check(solver, &[])?.is_some() {
        return Ok(None);
    }
    let wishes = part.wishes.iter().sorted_by_key(|wish| wish.priority).chunk_by(|wish| wish.priority);
    for (priority, tier) in &wishes {
        // Round numbers are not worth a search through a large part.
        if priority < Priority::Half || part.required.len() <= LARGEST_ROUNDED {
            let tier: Vec<_> = tier.map(|wish| solver.optional(&wish.constraint)).collect();
            grant(solver, &tier)?;
        }
    }
    check(solver, &[])?;
    solver.values().map(Some).ok_or(Failure::GaveUp)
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

fn conflict(solver: &mut LinearSolver, required: &[Required], is_brief: bool) -> Result<Conflict, Failure> {
    solver.clear();
    let mut by_cause: BTreeMap<_, Vec<Constraint>> = BTreeMap::new();
    for (constraint, cause) in required {
        match cause.filter(|(_, reason)| !is_brief || *reason == Reason::Write) {
            Some(cause) => by_cause.entry(cause).or_default().push(constraint.clone()),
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
