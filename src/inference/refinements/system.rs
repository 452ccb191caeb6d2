//! The kernel's obligations as Horn clauses, with a copy of each function for each of its call strings.

use crate::checker::{Obligation, Premise};
use crate::inference::annotations::{Unknown, UnknownKind};
use crate::inference::ownership::is_declared;
use crate::logic::{
    Application, FactIndex, Formula, Kind, Label, Predicate, Prover, Substitution, Term, Var, Verdict,
    equations, ground, skolemised,
};
use crate::syntax::Span;
use crate::syntax::core::{Action, FunctionId, Program, Value};
use crate::typing::Instantiation;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

/// A depth that would need more clauses than this is not tried.
const MOST_CLAUSES: usize = 50_000;
/// A path with more facts than this is long.
pub const LONG: usize = 48;
const NEARBY: usize = 16;

/// `body ⇒ goal`. Unknowns occur in the body only positively.
#[derive(Clone, Debug)]
pub struct Clause {
    pub body: Vec<Formula>,
    /// The predicates in the body.
    pub uses: Vec<Predicate>,
    pub goal: Goal,
    pub span: Span,
    pub premise: Premise,
}

#[derive(Clone, Debug)]
pub enum Goal {
    Head(Application),
    Check(Formula),
}

/// Which clauses a system has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    Whole,
    /// Each clause but a function's last check has only the facts nearest to its goal.
    Nearby,
    /// Only those that define postconditions, which must then hold without any precondition.
    Summaries,
}

#[derive(Clone)]
pub struct System {
    pub depth: usize,
    pub extent: Extent,
    pub unknowns: Vec<Unknown>,
    /// Its own predicates: an unknown, and a call string of the unknown's function.
    pub predicates: Vec<(Predicate, Vec<Label>)>,
    pub clauses: Vec<Clause>,
    strings: usize,
    numbers: FxHashMap<(Predicate, Vec<Label>), Predicate>,
}

/// Splits an obligation into its conjuncts, and keeps those that depend on what the predicates are.
pub fn open_parts(obligation: &Obligation, prover: &mut Prover) -> Vec<Obligation> {
    let goal = prover.unsettled(&obligation.facts, &obligation.hypothesis, &obligation.goal);
    let instance = |part: &Formula| match part.kind() {
        // A body's own denied `forall`s are numbered from 0.
        Kind::Forall(body) => skolemised(body, &mut (1 << 20)),
        _ => part.clone(),
    };
    let (heads, checks): (Vec<_>, Vec<_>) =
        goal.conjuncts().iter().map(instance).partition(|part| head_of(part).is_some());
    let heads = heads.into_iter().filter(|head| !obligation.hypothesis.conjuncts().contains(head));
    let mut holds = |goal: &Formula| match goal.has_unknown() {
        true => prover.prove(&obligation.facts, &obligation.hypothesis, goal) == Verdict::Valid,
        false => prover.follows_readily(&obligation.facts, &obligation.hypothesis, goal),
    };
    let check = Some(Formula::all(checks)).filter(|check| !check.is_top() && !holds(check));
    heads.chain(check).map(|goal| Obligation { goal, ..obligation.clone() }).collect()
}

/// `guard ⇒ P(…)`, taken apart.
fn head_of(goal: &Formula) -> Option<(Formula, &Application)> {
    let (unknown, known): (Vec<_>, Vec<_>) = goal.disjuncts().iter().partition(|part| part.has_unknown());
    match unknown.into_iter().exactly_one().ok()?.kind() {
        Kind::Unknown(application) => Some((Formula::all(known.into_iter().map(|part| !part)), application)),
        _ => None,
    }
}

/// For each function, the call strings that reach it, cut to `depth`. One that starts in the main body ends in
/// [`Label::NONE`]. A function with a written signature must check in every context, so it has the empty one.
fn call_strings(program: &Program, depth: usize) -> Option<Vec<BTreeSet<Vec<Label>>>> {
    let mut strings = vec![BTreeSet::new(); program.functions.len()];
    let mut pending: Vec<(FunctionId, Vec<Label>)> = vec![(program.main(), vec![Label::NONE])];
    pending.extend(
        program.function_ids().filter(|id| is_declared(program.function(*id))).map(|id| (id, Vec::new())),
    );
    let mut count = 0;
    while let Some((function, mut string)) = pending.pop() {
        string.truncate(if is_declared(program.function(function)) { 0 } else { depth });
        if strings[function.0 as usize].insert(string.clone()) {
            count += 1;
            (depth == 0 || count < MOST_CLAUSES).then_some(())?;
            program.function(function).body.each_statement(&mut |statement| {
                if let Action::Let(_, Value::Call { function, label, .. }) = &statement.kind {
                    pending.push((*function, [&[*label], &string[..]].concat()));
                }
            });
        }
    }
    Some(strings)
}

/// Puts a call string for λ, and the system's own predicates for the unknowns.
struct Specialisation<'a> {
    context: Instantiation,
    system: &'a System,
}

impl Substitution for Specialisation<'_> {
    fn context(&self, prefix: &[Label]) -> Option<Formula> {
        self.context.context(prefix)
    }

    fn unknown(&self, application: Application) -> Formula {
        let string = application.calls.iter().chain(&self.context.calls).copied();
        let predicate = self.system.number(application.predicate, string);
        predicate.map_or_else(Formula::bottom, |predicate| {
            Formula::unknown(Application { predicate, calls: Vec::new(), ..application })
        })
    }
}

impl System {
    /// `None` if it would be too large.
    pub fn new(
        program: &Program,
        unknowns: &[Unknown],
        obligations: &[Obligation],
        depth: usize,
        extent: Extent,
    ) -> Option<System> {
        let strings = call_strings(program, depth)?;
        let copies = |function: FunctionId| &strings[function.0 as usize];
        (depth == 0
            || obligations.iter().map(|obligation| copies(obligation.function).len()).sum::<usize>()
                < MOST_CLAUSES)
            .then_some(())?;
        let copy = |(unknown, number): (&Unknown, u32)| {
            copies(unknown.owner).iter().map(move |string| (Predicate(number), string.clone()))
        };
        let predicates: Vec<_> = unknowns.iter().zip(0..).flat_map(copy).collect();
        let numbers = predicates.iter().cloned().zip((0..).map(Predicate)).collect();
        let mut system = System {
            depth,
            extent,
            unknowns: unknowns.to_vec(),
            predicates,
            clauses: Vec::new(),
            strings: strings.iter().map(BTreeSet::len).sum(),
            numbers,
        };
        let (mut index, mut clauses) = (FactIndex::default(), Vec::new());
        let defines = |obligation: &Obligation| {
            head_of(&obligation.goal).map(|(_, head)| unknowns[head.predicate.0 as usize].kind)
        };
        let last_checks: FxHashMap<_, _> = obligations
            .iter()
            .enumerate()
            .filter(|(_, one)| defines(one).is_none())
            .map(|(position, one)| (one.function, position))
            .collect();
        for (position, obligation) in obligations.iter().enumerate() {
            let reach = match extent {
                Extent::Summaries if defines(obligation) != Some(UnknownKind::Postcondition) => continue,
                Extent::Nearby if last_checks.get(&obligation.function) != Some(&position) => NEARBY,
                _ => usize::MAX,
            };
            let body = since_waypoint(obligation, unknowns)
                .unwrap_or_else(|| relevant_facts(&mut index, obligation, reach));
            let body = match body.iter().any(Formula::has_quantifier) {
                true => ground(&Formula::all(body), &obligation.goal, 1).conjuncts().to_vec(),
                false => body,
            };
            let known = equations(&Formula::all(body.iter().chain([&!&obligation.goal]).cloned()), 1);
            let body = [&body[..], known.conjuncts()].concat();
            for string in copies(obligation.function) {
                clauses.extend(system.specialise(obligation, &body, string));
            }
        }
        system.clauses =
            if extent == Extent::Summaries { clauses } else { needed(clauses, system.predicates.len()) };
        Some(system)
    }

    /// The predicate for an unknown in a context that starts with `string`.
    pub fn number(&self, unknown: Predicate, string: impl Iterator<Item = Label>) -> Option<Predicate> {
        let string: Vec<_> = string.chain([Label::NONE]).take(self.depth).collect();
        (0..=string.len())
            .rev()
            .find_map(|length| self.numbers.get(&(unknown, string[..length].to_vec())).copied())
    }

    /// Whether it tells more call strings apart.
    pub fn is_finer_than(&self, other: &System) -> bool {
        self.strings > other.strings
    }

    pub fn unknown_of(&self, predicate: usize) -> &Unknown {
        &self.unknowns[self.predicates[predicate].0.0 as usize]
    }

    fn specialise(&self, obligation: &Obligation, body: &[Formula], string: &[Label]) -> Option<Clause> {
        let sigma = Specialisation {
            context: Instantiation { terms: Vec::new(), calls: string.to_vec() },
            system: self,
        };
        let goal = obligation.goal.substitute(&sigma);
        let (guard, goal) = match head_of(&goal) {
            Some((guard, head)) => (guard, Goal::Head(head.clone())),
            None => (Formula::top(), Goal::Check(Some(goal).filter(|goal| !goal.is_top())?)),
        };
        let body = Formula::all(body.iter().map(|fact| fact.substitute(&sigma)).chain([guard]));
        let mut uses = BTreeSet::new();
        body.each_literal(&mut |literal| {
            if let Kind::Unknown(application) = literal.kind() {
                uses.insert(application.predicate);
            }
        });
        let (span, premise) = (obligation.span, obligation.premise);
        (!body.is_bottom()).then(|| Clause {
            body: body.conjuncts().to_vec(),
            uses: uses.into_iter().collect(),
            goal,
            span,
            premise,
        })
    }

    /// A formula for each unknown, from one for each of its call strings.
    pub fn assemble(&self, solution: &[Formula]) -> Vec<Formula> {
        let mut cases = vec![Vec::new(); self.unknowns.len()];
        for ((unknown, string), formula) in self.predicates.iter().zip(solution) {
            let context =
                Formula::context(string.iter().copied().filter(|label| *label != Label::NONE).collect());
            cases[unknown.0 as usize].push((context, formula));
        }
        let assemble = |(cases, unknown): (Vec<(Formula, &Formula)>, &Unknown)| {
            // A precondition also rules out every other context, so the function's other predicates may ignore them.
            match cases.iter().map(|(_, formula)| *formula).all_equal_value() {
                _ if unknown.kind == UnknownKind::Precondition => {
                    Formula::any(cases.iter().map(|(context, formula)| context.and(formula)))
                }
                Ok(uniform) => uniform.clone(),
                Err(_) => Formula::all(cases.iter().map(|(context, formula)| context.implies(formula))),
            }
        };
        cases.into_iter().zip(&self.unknowns).map(assemble).collect()
    }
}

/// The hypothesis and the facts from the last waypoint on, if there is one. The one before it says what its branch did.
fn since_waypoint(obligation: &Obligation, unknowns: &[Unknown]) -> Option<Vec<Formula>> {
    unknowns.iter().find(|unknown| unknown.kind == UnknownKind::Waypoint)?;
    let is_waypoint = |fact: &Formula| matches!(fact.kind(), Kind::Unknown(it) if unknowns[it.predicate.0 as usize].kind == UnknownKind::Waypoint);
    let count = obligation.facts.iter().position(is_waypoint)? + 2;
    Some(obligation.facts.iter().take(count).chain([&obligation.hypothesis]).cloned().collect())
}

/// The hypothesis, and up to `reach` facts that bear on the goal. In a long function, that leaves out most.
fn relevant_facts(index: &mut FactIndex, obligation: &Obligation, reach: usize) -> Vec<Formula> {
    let Obligation { facts, hypothesis, goal, .. } = obligation;
    index.follow(facts);
    let mut vars = hypothesis.vars();
    vars.extend(goal.vars());
    // The first fact is the precondition. With the latest ones it decides whether this point is reached at all.
    let is_short = facts.len() <= LONG || !goal.has_unknown() && reach == usize::MAX;
    let near = || facts.iter().take(if is_short { LONG } else { 0 }).chain(index.first());
    let closed = near().filter(|fact| fact.vars().is_empty());
    vars.extend(near().flat_map(Formula::vars));
    index.connected(&vars, reach).into_iter().chain(closed).chain([hypothesis]).cloned().collect()
}

/// Drops the clauses for predicates on which no check depends. Those can be true.
fn needed(clauses: Vec<Clause>, count: usize) -> Vec<Clause> {
    let (mut defining, mut pending) = (vec![Vec::new(); count], Vec::new());
    for clause in &clauses {
        match &clause.goal {
            Goal::Head(head) => defining[head.predicate.0 as usize].push(clause),
            Goal::Check(_) => pending.push(clause),
        }
    }
    let mut reached = FxHashSet::default();
    while let Some(clause) = pending.pop() {
        pending.extend(
            clause
                .uses
                .iter()
                .filter(|used| reached.insert(**used))
                .flat_map(|used| &defining[used.0 as usize]),
        );
    }
    clauses
        .into_iter()
        .filter(|clause| !matches!(&clause.goal, Goal::Head(head) if !reached.contains(&head.predicate)))
        .collect()
}

/// The terms that stand for a predicate's arguments in its formula.
pub fn parameter(position: usize) -> Term {
    Var::parameter(position).into()
}
