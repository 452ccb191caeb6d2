//! Learns lemmas on demand. Where guessing starts from all that the runs suggest, this starts from nothing, and adds
//! a lemma only to exclude a counterexample. So it copes with wide predicates, and with many instances of one.
//!
//! A counterexample to a clause is excluded by a lemma for its body that agrees with every point known so far. If
//! there is none, the head's point becomes known, and the lemmas that it breaks go.

use super::atoms::Vocabulary;
use super::separate::{Evidence, Lemma, Ranked};
use super::{Clause, Goal, Guess, Observation, System};
use crate::inference::annotations::instantiate;
use crate::logic::{Answer, Application, Atom, Formula, Integer, Kind, Solver, Stop, Term, Valuation, Var};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::time::{Duration, Instant};

/// How many lemmas one counterexample may add, if they have guards.
const MOST_AT_ONCE: usize = 3;

struct Learner<'a> {
    system: &'a System,
    solver: Solver,
    evidence: Vec<Evidence>,
    lemmas: Vec<Vec<(Lemma, Formula)>>,
    instances: FxHashMap<(Formula, Application), Formula>,
    /// The most guards in a lemma.
    guards: usize,
    deadline: Instant,
    /// The clauses that may not hold.
    pending: BTreeSet<usize>,
}

/// What a counterexample gives to the variables and the tables.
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

fn small(values: &[Integer]) -> Option<Vec<i64>> {
    values.iter().map(|value| value.to_i64().filter(|value| value.unsigned_abs() < 1 << 60)).collect()
}

/// Lemmas of up to `guards` guards. `None` if time ran out.
pub fn learn(
    system: &System,
    observations: &[Observation],
    guards: usize,
    patience: Duration,
) -> Option<Guess> {
    let mut vocabulary = Vocabulary::new(system);
    let evidence = |index| {
        Evidence::new(system.unknown_of(index), vocabulary.candidates(index, system.unknown_of(index)))
    };
    let mut learner = Learner {
        system,
        solver: Solver::new(patience / 2),
        evidence: (0..system.predicates.len()).map(evidence).collect(),
        lemmas: vec![Vec::new(); system.predicates.len()],
        instances: FxHashMap::default(),
        guards,
        deadline: Instant::now() + patience,
        pending: (0..system.clauses.len()).collect(),
    };
    for Observation { unknown, string, values } in observations {
        if let Some((number, point)) = system.number(*unknown, string.iter().copied()).zip(small(values)) {
            learner.evidence[number.0 as usize].add(point);
        }
    }
    let mut failed = None;
    // Heads come first, so that a false lemma is gone before others are built on it.
    let urgency = |index: &&usize| {
        (matches!(system.clauses[**index].goal, Goal::Check(_)), system.clauses[**index].uses.len())
    };
    while let Some(index) = learner.pending.iter().min_by_key(urgency).copied() {
        learner.pending.remove(&index);
        let is_check = matches!(system.clauses[index].goal, Goal::Check(_));
        if !(is_check && failed.is_some()) && !learner.mend(index)? {
            failed = Some(index);
        }
    }
    let lemmas = learner.lemmas.into_iter().map(|all| all.into_iter().map(|(_, formula)| formula).collect());
    Some(Guess { lemmas: lemmas.collect(), failed })
}

impl Learner<'_> {
    /// What is known of an application, lemma by lemma.
    fn said_of(&mut self, application: &Application) -> Formula {
        Formula::all(self.lemmas[application.predicate.0 as usize].iter().map(|(_, lemma)| {
            let instance = self.instances.entry((lemma.clone(), application.clone()));
            instance.or_insert_with(|| instantiate(lemma, application)).clone()
        }))
    }

    /// Makes one clause hold, or gives `false` for a check that cannot be made to.
    fn mend(&mut self, index: usize) -> Option<bool> {
        let clause = &self.system.clauses[index];
        if matches!(&clause.goal, Goal::Head(head) if self.lemmas[head.predicate.0 as usize].is_empty()) {
            return Some(true);
        }
        let body = Formula::all(clause.body.iter().cloned());
        let (applications, atoms) = parts(clause, &body);
        self.solver.push();
        self.solver.assert(&body);
        let holds = loop {
            (Instant::now() < self.deadline && !Stop::is_due_here()).then_some(())?;
            let goal = match &clause.goal {
                Goal::Head(head) => self.said_of(head),
                Goal::Check(goal) => goal.clone(),
            };
            let known =
                applications.iter().map(|one| Formula::unknown(one.clone()).implies(&self.said_of(one)));
            let query = known.chain([!goal]).collect_vec();
            let model = match self.solver.solve(&query, &atoms) {
                (Answer::Unsatisfiable, _) => break true,
                (Answer::Satisfiable, values) => Some(model(&atoms, values)),
                (Answer::Unknown, _) => None,
            };
            if model.as_ref().is_some_and(|model| self.exclude(&body, model)) {
                continue;
            }
            let Goal::Head(head) = &clause.goal else { break false };
            let point = model
                .and_then(|model| small(&head.arguments.iter().map(|term| term.eval(&model)).collect_vec()));
            self.admit(head.predicate.0 as usize, point);
        };
        self.solver.pop(1);
        self.pending.remove(&index);
        Some(holds)
    }

    /// Adds the simplest lemmas that the model breaks in the body. Gives whether there are any.
    fn exclude(&mut self, body: &Formula, model: &Model) -> bool {
        let mut points = BTreeSet::new();
        body.each_claim(model, &mut |application, values| {
            points.extend(small(&values).map(|point| (application.predicate.0 as usize, point)))
        });
        points.retain(|(predicate, point)| !self.evidence[*predicate].has(point));
        for (guards, is_quantified) in (0..=self.guards).cartesian_product([false, true]) {
            let mut found: Vec<(usize, Ranked)> = Vec::new();
            for (predicate, point) in &points {
                if self.evidence[*predicate].is_quantified() == is_quantified {
                    let lemmas = self.evidence[*predicate].separate(point, guards).into_iter();
                    found.extend(
                        lemmas
                            .take(if guards == 0 { usize::MAX } else { 1 })
                            .map(|lemma| (*predicate, lemma)),
                    );
                }
            }
            found.retain(|(predicate, (lemma, _))| {
                self.lemmas[*predicate].iter().all(|(old, _)| old != lemma)
            });
            found.sort_by(|(_, a), (_, b)| b.1.total_cmp(&a.1));
            let chosen = found.into_iter().map(|(predicate, (lemma, _))| (predicate, lemma)).unique();
            let chosen = chosen.take(if guards == 0 { usize::MAX } else { MOST_AT_ONCE }).collect_vec();
            for (predicate, lemma) in &chosen {
                if std::env::var_os("TRACE").is_some() {
                    eprintln!("+ {predicate} {}", trace(&lemma.formula()));
                }
                self.lemmas[*predicate].push((lemma.clone(), lemma.formula()));
                let defines = |clause: &Clause| matches!(&clause.goal, Goal::Head(head) if head.predicate.0 as usize == *predicate);
                self.pending.extend(self.system.clauses.iter().positions(defines));
            }
            if !chosen.is_empty() {
                return true;
            }
        }
        false
    }

    /// Takes a point to satisfy the predicate. One that is not known, or that changes nothing, costs every lemma.
    fn admit(&mut self, predicate: usize, point: Option<Vec<i64>>) {
        let lemmas = &mut self.lemmas[predicate];
        let point = point.filter(|point| lemmas.iter().any(|(lemma, _)| !lemma.holds(point)));
        if std::env::var_os("TRACE").is_some() {
            eprintln!("- {predicate} {point:?}");
        }
        lemmas.retain(|(lemma, _)| point.as_ref().is_some_and(|point| lemma.holds(point)));
        match point {
            Some(point) => self.evidence[predicate].add(point),
            None => self.evidence[predicate].give_up(),
        }
        let uses = |clause: &Clause| clause.uses.iter().any(|used| used.0 as usize == predicate);
        self.pending.extend(self.system.clauses.iter().positions(uses));
    }
}

pub fn trace(formula: &Formula) -> String {
    struct N;
    impl crate::logic::Names for N {
        fn name(&self, var: Var) -> String {
            format!("p{}", var.as_free().0)
        }
    }
    formula.show(&N)
}

/// The applications in a clause's body, and the atoms that a model must give values to, inner ones first.
fn parts(clause: &Clause, body: &Formula) -> (Vec<Application>, Vec<Term>) {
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
    (applications.into_iter().unique().collect(), atoms.into_iter().sorted_by_key(Term::size).collect())
}

fn model(atoms: &[Term], values: Vec<Integer>) -> Model {
    let mut model = Model::default();
    for (atom, value) in atoms.iter().flat_map(Term::summands).map(|(atom, _)| atom).zip(values) {
        match atom {
            Atom::Var(var) => _ = model.vars.insert(*var, value),
            entry => {
                let indices = entry.operands().1.iter().map(|term| term.eval(&model)).collect();
                model.entries.insert(indices, value);
            }
        }
    }
    model
}
