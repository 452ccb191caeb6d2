//! What kind of fact a proof lacks, and where a user would write it.

use super::annotations::{Annotations, UnknownKind, forms};
use super::ownership::is_declared;
use super::refinements::{Clause, Goal, System};
use crate::elaboration::callees;
use crate::logic::{FactIndex, Facts, Formula, Kind, Predicate};
use crate::syntax::core::{FunctionId, Program};
use crate::syntax::{Diagnostic, Span};
use itertools::Itertools;
use std::collections::BTreeSet;

const MOST_FUNCTIONS: usize = 3;
const MOST_WRITES: usize = 2;

#[derive(Clone, Debug)]
pub struct Missing {
    fact: String,
    /// Type definitions and signatures, with `…` for each unknown predicate.
    forms: Vec<String>,
    contested: Vec<Span>,
}

impl Missing {
    /// For a check that the lemmas at hand do not prove. At `contested`, writes have made cells shared.
    pub fn new(
        program: &Program,
        annotations: &Annotations,
        contested: &[Span],
        system: &System,
        check: &Clause,
    ) -> Missing {
        let reached = dependencies(system, check);
        let unknowns = reached.iter().map(|predicate| system.unknown_of(predicate.0 as usize)).collect_vec();
        let owners = unknowns.iter().map(|unknown| unknown.owner).unique().take(MOST_FUNCTIONS).collect_vec();
        let defining = system.clauses.iter().filter(|clause| match &clause.goal {
            Goal::Head(head) => reached.contains(&head.predicate),
            Goal::Check(_) => false,
        });
        let is_polynomial = defining.chain([check]).any(|clause| match &clause.goal {
            Goal::Check(goal) => is_nonlinear(goal),
            Goal::Head(head) => is_nonlinear(&Formula::unknown(head.clone())),
        });
        let contents = unknowns.iter().find(|unknown| unknown.kind == UnknownKind::Contents);
        let (of, written) = (names(program, &owners), names(program, &written_near(program, check)));
        let fact = match contents.map(|unknown| unknown.index().is_some()) {
            _ if is_polynomial && owners.is_empty() => "a fact of non-linear arithmetic".into(),
            None if owners.is_empty() && !written.is_empty() => {
                format!("a fact that the written signature of {written} leaves out")
            }
            None if owners.is_empty() => "a fact that no signature can supply".into(),
            _ if is_polynomial => format!("a non-linear fact about {of}"),
            Some(true) => format!("a fact about the elements of an array in {of}"),
            Some(false) => format!("a fact about a whole list or tree in {of}"),
            None if unknowns[0].kind == UnknownKind::Invariant => {
                format!("an invariant of a loop in {}", names(program, &owners[..1]))
            }
            None if unknowns[0].kind == UnknownKind::Precondition => {
                format!("a fact that holds at every call of {}", names(program, &owners[..1]))
            }
            None => format!("a fact that relates the results of {of} to the arguments"),
        };
        let is_of_shared = unknowns.first().is_some_and(|it| it.parameters.iter().any(|own| own.is_pointer));
        Missing {
            fact,
            contested: contested
                .iter()
                .copied()
                .filter(|_| is_of_shared)
                .unique()
                .take(MOST_WRITES)
                .collect(),
            forms: if owners.is_empty() { Vec::new() } else { forms(program, annotations, &owners) },
        }
    }

    pub fn add_to(&self, diagnostic: Diagnostic) -> Diagnostic {
        let mut diagnostic = diagnostic.note(format!("the proof seems to need {}", self.fact));
        for write in &self.contested {
            diagnostic =
                diagnostic.label(*write, "no division of ownership allows this write, so its cell is shared");
        }
        if !self.contested.is_empty() {
            diagnostic = diagnostic.note(
                "past a loop or a recursion that writes it, a shared cell is known only by an invariant",
            );
        }
        match self.forms.is_empty() {
            true => diagnostic,
            false => diagnostic.help(format!("write it in place of a `…` in:\n{}", self.forms.join("\n"))),
        }
    }
}

/// The predicates that a clause rests on, nearest first.
fn dependencies(system: &System, clause: &Clause) -> Vec<Predicate> {
    let mut sources = vec![Vec::new(); system.predicates.len()];
    for clause in &system.clauses {
        if let Goal::Head(head) = &clause.goal {
            sources[head.predicate.0 as usize].extend(&clause.uses);
        }
    }
    // What a call has just given is a likelier gap than what the function was entered with.
    let is_entry = |it: &Predicate| system.unknown_of(it.0 as usize).kind == UnknownKind::Precondition;
    let mut reached = bearing_on_goal(clause).into_iter().unique().sorted_by_key(is_entry).collect_vec();
    let mut seen: rustc_hash::FxHashSet<_> = reached.iter().copied().collect();
    for next in 0.. {
        let Some(predicate) = reached.get(next) else { break };
        reached.extend(sources[predicate.0 as usize].iter().copied().filter(|source| seen.insert(*source)));
    }
    reached
}

/// The predicates in a clause's body whose arguments have to do with its goal. For `fail`, that is all of them.
fn bearing_on_goal(clause: &Clause) -> Vec<Predicate> {
    let vars = if let Goal::Check(goal) = &clause.goal { goal.vars() } else { BTreeSet::new() };
    if vars.is_empty() {
        return clause.uses.clone();
    }
    let (mut facts, mut index, mut found) = (Facts::default(), FactIndex::default(), Vec::new());
    clause.body.iter().for_each(|fact| facts.push(fact.clone()));
    index.follow(&facts);
    for fact in index.connected(&vars, usize::MAX).into_iter().rev() {
        fact.each_literal(&mut |literal| {
            if let Kind::Unknown(application) = literal.kind() {
                found.push(application.predicate);
            }
        });
    }
    found
}

fn is_nonlinear(formula: &Formula) -> bool {
    let mut found = false;
    formula.each_nested_literal(&mut |literal| {
        found |= literal.terms().iter().flat_map(|term| term.summands()).any(|(atom, _)| atom.is_nonlinear());
    });
    found
}

/// The function that holds a check, and those that it calls, as far as their signatures are written.
fn written_near(program: &Program, check: &Clause) -> Vec<FunctionId> {
    let around = program.function_at(check.span);
    let near = [around].into_iter().chain(callees(program.function(around)));
    near.filter(|id| is_declared(program.function(*id))).unique().take(MOST_FUNCTIONS).collect()
}

fn names(program: &Program, functions: &[FunctionId]) -> String {
    let name = |id: &FunctionId| match *id == program.main() {
        true => "the main body".to_owned(),
        false => format!("`{}`", program.function(*id).name),
    };
    functions.iter().map(name).join(" or ")
}
