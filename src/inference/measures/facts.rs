//! Finds what holds of every value of a measure, by dropping candidates until the rest are inductive.

use super::catalogue::{Catalogue, Entry, Gauge, POINTER, Source};
use crate::logic::{Answer, Formula, Solver, Term, Var};
use std::time::Duration;

fn is_not_negative() -> Formula {
    Formula::at_most(&0.into(), &Var::NU.into())
}

fn is_at_most_one() -> Formula {
    Formula::at_most(&Var::NU.into(), &1.into())
}

fn is_sum(term: &Term) -> bool {
    term.summands().len() + usize::from(!term.constant().is_zero()) > 1
}

fn candidates(entry: &Entry) -> Vec<Formula> {
    let is_positive = Formula::zero(POINTER.into()).or(&Formula::less(&0.into(), &Var::NU.into()));
    match entry.source {
        Source::Written(_) | Source::Keys => Vec::new(),
        Source::Part => vec![is_not_negative(), is_at_most_one()],
        _ => vec![is_not_negative(), is_at_most_one(), is_positive],
    }
}

pub(super) fn add(catalogue: &mut Catalogue) {
    let guessed: Vec<_> = catalogue
        .iter()
        .map(|(index, entry)| (index, candidates(entry)))
        .filter(|(_, all)| !all.is_empty())
        .collect();
    let set = |catalogue: &mut Catalogue, index: usize, fact: &Formula| {
        catalogue.entries[index].iter_mut().for_each(|entry| entry.measure.fact = fact.clone())
    };
    guessed.iter().for_each(|(index, all)| set(catalogue, *index, &Formula::all(all.iter().cloned())));
    let (mut solver, mut is_stable) = (Solver::new(Duration::from_millis(200)), false);
    while !std::mem::replace(&mut is_stable, true) {
        for (index, _) in &guessed {
            let old = &catalogue.entry(*index).measure.fact;
            let holds = |fact: &&Formula| {
                let denial = counterexample(catalogue, catalogue.entry(*index), fact);
                denial.is_bottom() || solver.solve([&denial], &[]).0 == Answer::Unsatisfiable
            };
            let new = Formula::all(old.conjuncts().iter().filter(holds).cloned());
            is_stable &= new == *old;
            set(catalogue, *index, &new);
        }
    }
    for entry in catalogue.entries.iter_mut().flatten() {
        if [is_not_negative(), is_at_most_one()]
            .iter()
            .all(|bound| entry.measure.fact.conjuncts().contains(bound))
        {
            entry.gauge = Gauge::Truth;
        } else if entry.gauge == Gauge::Plain && is_sum(&entry.measure.cell) {
            entry.gauge = Gauge::Amount;
        }
    }
}

/// The denial of the two implications of WF-Measure.
fn counterexample(catalogue: &Catalogue, Entry { measure, .. }: &Entry, fact: &Formula) -> Formula {
    let beneath = measure.reads.iter().map(|read| {
        let (leaf, value) = (Term::from(Var(Var::FIRST_GHOST.0 + read.leaf as u32)), read.var.into());
        match &read.query {
            Some(query) => catalogue.entry(query.measure.index).measure.known(&leaf, query, &value),
            None => Formula::equal(&leaf, &value),
        }
    });
    let fails = |pointer: i64, term: &Term| {
        !fact.substitute(&[(POINTER, pointer.into()), (Var::NU, term.clone())][..])
    };
    fails(0, &measure.null).or(&Formula::all(beneath).and(&fails(1, &measure.cell)))
}
