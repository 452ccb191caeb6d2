//! Refutes a conjunction that holds a table, a case at a time. Z3 is slow and fickle with a thousand cases and a
//! product, but each case fixes some variables, and with their values put in the rest mostly folds away.

use super::{Answer, Formula, Kind, Solver, Stop, Term, Var};
use rustc_hash::FxHashMap;
use std::time::Duration;

/// A smaller table is left to Z3.
const LEAST_SIZE: u32 = 300;
/// A disjunction of fewer is a join. A row of joins has exponentially many cases, and Z3 is good at those.
const LEAST_CASES: usize = 8;
/// Cases that do not fold away. With more of them, the split was no gain.
const MOST_QUERIES: usize = 500;

struct Cases<'a> {
    solver: &'a mut Solver,
    stop: Stop,
    queries: usize,
}

/// Whether the formulas cannot all hold. "No" says nothing.
pub fn refutes(formulas: &[&Formula], solver: &mut Solver, patience: Duration) -> bool {
    let is_large_table =
        |part: &Formula| part.size() >= LEAST_SIZE && is_table(part) && !part.queries_context();
    formulas.iter().flat_map(|formula| formula.conjuncts()).any(is_large_table)
        && !formulas.iter().any(|formula| formula.has_quantifier())
        && Cases { solver, stop: Stop::here().within(patience), queries: 0 }
            .is_false(Formula::all(formulas.iter().copied().cloned()))
}

impl Cases<'_> {
    fn is_false(&mut self, mut formula: Formula) -> bool {
        // `x = c ∧ φ` has a solution exactly if `[c/x]φ` has.
        loop {
            let values: FxHashMap<Var, Term> = formula.conjuncts().iter().filter_map(fixed).collect();
            if values.is_empty() {
                break;
            }
            formula = formula.substitute(&values);
        }
        if formula.is_bottom() || self.stop.is_due() || self.queries == MOST_QUERIES {
            return formula.is_bottom();
        }
        let parts = formula.conjuncts();
        let Some(table) = parts.iter().filter(|part| is_table(part)).max_by_key(|part| part.size()) else {
            self.queries += 1;
            unsound!(OpenCaseRefuted if !formula.is_top() => return true);
            return self.solver.solve([&formula], &[]).0 == Answer::Unsatisfiable;
        };
        let rest = Formula::all(parts.iter().filter(|part| *part != table).cloned());
        unsound!(OneCaseRefutes => return table.disjuncts().iter().any(|case| self.is_false(case.and(&rest))));
        unsound!(FirstCaseSkipped => return table.disjuncts()[1..].iter().all(|case| self.is_false(case.and(&rest))));
        table.disjuncts().iter().all(|case| self.is_false(case.and(&rest)))
    }
}

/// The variable and its value, if the formula is `x = c`.
fn fixed(formula: &Formula) -> Option<(Var, Term)> {
    let Kind::Zero(term) = formula.kind() else { return None };
    let [(super::Atom::Var(var), _)] = term.summands() else { return None };
    unsound!(CaseNegatesValue => return Some((*var, &Term::from(0) - &term.solved_for(*var)?)));
    Some((*var, term.solved_for(*var)?))
}

/// Whether it is a wide disjunction in which most cases fix a variable.
fn is_table(formula: &Formula) -> bool {
    let cases = formula.disjuncts();
    let fixing = cases.iter().filter(|case| case.conjuncts().iter().any(|part| fixed(part).is_some()));
    // The type of an array that was often updated is wide too, but most of it is one case.
    let is_even = cases.iter().all(|case| case.size() <= formula.size() / 2);
    cases.len() >= LEAST_CASES && is_even && 2 * fixing.count() >= cases.len()
}
