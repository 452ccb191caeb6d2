//! Asks of one clause whether some lemmas make its body imply a goal.

use super::{Clause, Goal};
use crate::inference::annotations::instantiate;
use crate::logic::{
    Answer, Application, Atom, Formula, Integer, Kind, Predicate, Solver, Term, Valuation, Var,
};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;
use std::time::Duration;

/// The values of a predicate's arguments.
pub type Point = Vec<i64>;

pub enum Outcome {
    /// With the lemmas that it took.
    Holds(Vec<usize>),
    Fails,
    Unknown,
}

/// What a counterexample gives to the applications.
pub struct Counterexample {
    /// Those that the body needs to hold, each by its position among the body's.
    pub body: Vec<(usize, Point)>,
    pub head: Option<Point>,
}

pub struct Inquiry<'a> {
    clause: &'a Clause,
    solver: Solver,
    body: Formula,
    pub applications: Vec<Application>,
    /// What a model must give values to, inner ones first.
    atoms: Vec<Term>,
    /// The lemmas that the solver has been told, each under a switch.
    told: FxHashSet<usize>,
}

#[derive(Default)]
struct Model {
    vars: FxHashMap<Var, Integer>,
    entries: FxHashMap<Vec<Integer>, Integer>,
}

impl Valuation for Model {
    fn value(&self, var: Var) -> Integer {
        self.vars.get(&var).cloned().unwrap_or(Integer::ZERO)
    }

    fn entry(&self, values: &[Integer]) -> Integer {
        self.entries.get(values).cloned().unwrap_or(Integer::ZERO)
    }
}

/// `None` if a value is too large to compute with.
pub fn point(values: &[Integer]) -> Option<Point> {
    values.iter().map(|value| value.to_i64().filter(|value| value.unsigned_abs() < 1 << 60)).collect()
}

fn switch(lemma: usize) -> Formula {
    Formula::unknown(Application {
        predicate: Predicate(u32::MAX - lemma as u32),
        calls: Vec::new(),
        arguments: Vec::new(),
    })
}

impl<'a> Inquiry<'a> {
    pub fn new(clause: &'a Clause, patience: Duration) -> Inquiry<'a> {
        let (body, mut solver) = (Formula::all(clause.body.iter().cloned()), Solver::new(patience));
        let (mut applications, mut atoms) = (Vec::new(), BTreeSet::new());
        body.each_literal(&mut |literal| {
            if let Kind::Unknown(application) = literal.kind() {
                applications.push(application.clone());
            }
        });
        let mut note = |atom: &Atom| {
            atoms.extend(matches!(atom, Atom::Var(_) | Atom::Entry(_)).then(|| Term::from(atom.clone())))
        };
        body.each_atom(&mut note);
        if let Goal::Head(head) = &clause.goal {
            head.arguments.iter().for_each(|argument| argument.each_atom(&mut note));
        }
        solver.push();
        solver.assert(&body);
        let (applications, atoms) = (
            applications.into_iter().unique().collect(),
            atoms.into_iter().sorted_by_key(Term::size).collect(),
        );
        Inquiry { clause, solver, body, applications, atoms, told: FxHashSet::default() }
    }

    /// Makes a lemma of `predicate` ready to be assumed, by its number.
    pub fn tell(&mut self, number: usize, predicate: usize, lemma: &Formula) {
        if self.told.insert(number) {
            let own =
                self.applications.iter().filter(|application| application.predicate.0 as usize == predicate);
            let instances = own.map(|application| {
                Formula::unknown(application.clone()).implies(&instantiate(lemma, application))
            });
            self.solver.assert(&switch(number).implies(&Formula::all(instances)));
        }
    }

    pub fn ask(&mut self, lemmas: &[usize], goal: &Formula) -> Outcome {
        let assumptions = lemmas.iter().copied().map(switch).chain([!goal]).collect_vec();
        match self.solver.assuming(&assumptions) {
            (Answer::Unsatisfiable, core) => {
                Outcome::Holds(core.into_iter().filter_map(|at| lemmas.get(at).copied()).collect())
            }
            (Answer::Satisfiable, _) => Outcome::Fails,
            (Answer::Unknown, _) => Outcome::Unknown,
        }
    }

    /// Of the last question, which failed.
    pub fn counterexample(&mut self) -> Option<Counterexample> {
        let (mut model, values) = (Model::default(), self.solver.values(&self.atoms)?);
        for ((atom, _), value) in self.atoms.iter().flat_map(Term::summands).zip(values) {
            match atom {
                Atom::Var(var) => _ = model.vars.insert(*var, value),
                entry => {
                    let indices = entry.operands().1.iter().map(|term| term.eval(&model)).collect();
                    model.entries.insert(indices, value);
                }
            }
        }
        let mut body = Vec::new();
        self.body.each_claim(&model, &mut |application, values| {
            body.extend(self.applications.iter().position(|other| other == application).zip(point(&values)))
        });
        let head = match &self.clause.goal {
            Goal::Head(head) => point(&head.arguments.iter().map(|term| term.eval(&model)).collect_vec()),
            Goal::Check(_) => None,
        };
        Some(Counterexample { body, head })
    }
}
