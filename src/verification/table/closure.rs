//! Adds the rows that follow from those at hand, by asking Z3 for one that is missing. A call that a run repeats
//! a million times costs one row.

use super::Failure;
use super::rows::{Key, Table};
use crate::inference::{Clause, Goal, Solution, System, instantiate};
use crate::logic::{Answer, Application, Formula, Integer, Solver, Term};
use std::collections::BTreeSet;
use std::time::Duration;

/// Each costs a query that holds the tables.
pub const MOST_ADDED: usize = 500;
const PATIENCE: Duration = Duration::from_secs(2);

struct Closure<'a> {
    system: &'a System,
    /// By unknown.
    tables: &'a mut [Option<Table>],
    /// By the system's predicate.
    formulas: Vec<Formula>,
    solver: Solver,
}

/// Gives whether a table has changed. `system` tells no call strings apart.
pub fn close(system: &System, tables: &mut [Option<Table>]) -> Result<bool, Failure> {
    let formula =
        |table: &Option<Table>| table.as_ref().map_or_else(Formula::top, |it| it.formula(Key::Values));
    let formulas =
        system.predicates.iter().map(|(unknown, _)| formula(&tables[unknown.0 as usize])).collect();
    let mut closure = Closure { system, tables, formulas, solver: Solver::new(PATIENCE) };
    let (mut pending, mut next, mut added) = (BTreeSet::from_iter(0..system.clauses.len()), 0, 0_usize);
    let mut yields = vec![0_usize; system.clauses.len()];
    while let Some(index) = pending.range(next..).next().or(pending.first()).copied() {
        pending.remove(&index);
        next = index + 1;
        let clause = &system.clauses[index];
        match &clause.goal {
            // More rows can only make it worse.
            Goal::Check(goal) if closure.counterexample(clause, goal, &[])?.is_some() => {
                return Err(Failure::NoProof);
            }
            Goal::Head(head) if closure.extend(clause, head, (yields[index] + 1).is_power_of_two())? => {
                yields[index] += 1;
                added += 1;
                if added > MOST_ADDED {
                    return Err(Failure::TooLarge);
                }
                let users =
                    system.clauses.iter().enumerate().filter(|(_, it)| it.uses.contains(&head.predicate));
                pending.extend(users.map(|(index, _)| index).chain([index]));
            }
            _ => {}
        }
    }
    Ok(added > 0)
}

impl Closure<'_> {
    /// The values of `terms` in a case where the clause's body holds and `goal` does not.
    fn counterexample(
        &mut self,
        clause: &Clause,
        goal: &Formula,
        terms: &[Term],
    ) -> Result<Option<Vec<Integer>>, Failure> {
        let denial =
            Formula::all(clause.body.iter().cloned()).and(&!goal).substitute(&Solution(&self.formulas));
        match self.solver.solve([&denial], terms) {
            (Answer::Unsatisfiable, _) => Ok(None),
            (Answer::Satisfiable, values) => Ok(Some(values)),
            (Answer::Unknown, _) => Err(Failure::NoProof),
        }
    }

    /// Gives whether the head's table lacked a row. With `is_suspicious` it also looks for endless columns.
    fn extend(&mut self, clause: &Clause, head: &Application, is_suspicious: bool) -> Result<bool, Failure> {
        let index = self.system.predicates[head.predicate.0 as usize].0.0 as usize;
        let goal = Formula::unknown(head.clone());
        let Some(values) = self.counterexample(clause, &goal, &head.arguments)? else { return Ok(false) };
        let seen =
            self.tables.iter().flatten().filter_map(Table::largest).chain(values.iter().map(Integer::abs));
        let margin = &seen.max().unwrap_or(Integer::ZERO) + &i64::from(u32::MAX).into();
        let far = Term::from(&margin * &margin);
        let mut table = self.tables[index].take().ok_or(Failure::NoProof)?;
        // A value that can be far beyond every other comes from an input without bounds.
        if is_suspicious {
            for (position, matters) in Vec::from_iter(table.listed()) {
                let value = &head.arguments[position];
                let is_near = Formula::at_most(&-&far, value).and(&Formula::at_most(value, &far));
                if self.counterexample(clause, &instantiate(&matters, head).implies(&is_near), &[])?.is_some()
                {
                    table.forget(position);
                }
            }
        }
        table.add(&values);
        self.formulas[head.predicate.0 as usize] = table.formula(Key::Values);
        self.tables[index] = Some(table);
        Ok(true)
    }
}
