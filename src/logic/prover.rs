//! Validity of `facts ∧ hypothesis ⇒ goal`. Z3 sees the facts nearest to the goal first.

use super::{Answer, Chain, Formula, Integer, Kind, Solver, Term, Var, equations, ground};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::time::Duration;

/// ⟦Γ⟧, one conjunct at a time.
pub type Facts = Chain<Formula>;

/// How many facts the first attempt takes. Each later one takes eight times as many.
const NEAREST: usize = 24;
/// How many rounds of instances a query with a `forall` gets at most.
const ROUNDS: usize = 3;
/// How deeply calls are unfolded, in one try after another.
const UNFOLDINGS: [usize; 2] = [1, 3];
/// A query above this size gets no further round.
const LARGEST_GROWING: u32 = 50_000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    Valid,
    /// Values under which all the facts and the hypothesis hold, and the goal does not.
    Refuted(BTreeMap<Var, Integer>),
    Unknown,
}

pub struct Prover {
    patience: Duration,
    /// Made on first use: many programs need no solver.
    solver: Option<Solver>,
    index: FactIndex,
}

impl Default for Prover {
    fn default() -> Prover {
        Prover::new(Duration::from_secs(10))
    }
}

impl Prover {
    /// A prover that gives up on a query after `patience`.
    pub fn new(patience: Duration) -> Prover {
        Prover { patience, solver: None, index: FactIndex::default() }
    }

    /// Whether the nearest facts are enough. "No" is cheap, and says nothing.
    pub fn follows_readily(&mut self, facts: &Facts, hypothesis: &Formula, goal: &Formula) -> bool {
        self.index.follow(facts);
        let denial = hypothesis.and(&!goal);
        let near = self.index.nearest(&denial.vars(), NEAREST);
        let solver = self.solver.get_or_insert_with(|| Solver::new(self.patience));
        solver.solve(near.into_iter().chain([&denial]), &[]).0 == Answer::Unsatisfiable
    }

    /// The conjuncts of the goal that the connectives do not build from what is given.
    pub fn unsettled(&mut self, facts: &Facts, hypothesis: &Formula, goal: &Formula) -> Formula {
        fn is_built(formula: &Formula, depth: usize, is_given: &dyn Fn(&Formula) -> bool) -> bool {
            let is_built = |part| is_built(part, depth - 1, is_given);
            is_given(formula)
                || depth > 0
                    && match formula.kind() {
                        Kind::And(parts) => parts.iter().all(is_built),
                        Kind::Or(parts) => parts.iter().any(is_built),
                        _ => false,
                    }
        }
        self.index.follow(facts);
        let is_given = |part: &Formula| self.index.holds(part) || hypothesis.conjuncts().contains(part);
        Formula::all(goal.conjuncts().iter().filter(|part| !is_built(part, 2, &is_given)).cloned())
    }

    pub fn prove(&mut self, facts: &Facts, hypothesis: &Formula, goal: &Formula) -> Verdict {
        let open = self.unsettled(facts, hypothesis, goal);
        let denial = hypothesis.and(&!&open);
        if denial.is_bottom() || self.index.holds(&Formula::bottom()) {
            return Verdict::Valid;
        }
        let solver = self.solver.get_or_insert_with(|| Solver::new(self.patience));
        let mut limit = NEAREST;
        let mut wanted = hypothesis.vars();
        wanted.extend(goal.vars());
        let nearest = [self.index.nearest(&wanted, NEAREST), vec![&denial]].concat();
        if super::cases::refutes(&nearest, solver, self.patience) {
            return Verdict::Valid;
        }
        let near = loop {
            let near = self.index.nearest(&wanted, limit);
            if near.len() == facts.len() {
                break near;
            }
            // Fewer facts can only make the goal harder to prove, so only "unsatisfiable" is final.
            match solve(solver, near.iter().copied().chain([&denial]).collect(), 1, &[]).0 {
                Answer::Unsatisfiable => return Verdict::Valid,
                Answer::Satisfiable if near.len() == limit => limit *= 8,
                _ => break near,
            }
        };
        wanted.extend(near.iter().flat_map(|fact| fact.vars()));
        let terms: Vec<_> = wanted.iter().copied().map(Term::from).collect();
        unsound!(GivingUpProves if solver.solve(facts.iter().chain([&denial]), &[]).0 != Answer::Satisfiable => return Verdict::Valid);
        match solve(solver, facts.iter().chain([&denial]).collect(), ROUNDS, &terms) {
            (Answer::Unsatisfiable, _) => Verdict::Valid,
            (Answer::Satisfiable, values) => Verdict::Refuted(wanted.into_iter().zip(values).collect()),
            (Answer::Unknown, _) => Verdict::Unknown,
        }
    }
}

/// With a `forall`, "satisfiable" says only that the instances in sight do not contradict each other.
fn solve(solver: &mut Solver, query: Vec<&Formula>, rounds: usize, terms: &[Term]) -> (Answer, Vec<Integer>) {
    if !query.iter().any(|part| part.has_quantifier()) {
        return solve_unfolding(solver, &query, terms);
    }
    let query = Formula::all(query.into_iter().cloned());
    let (mut tried, mut result) = (Formula::top(), (Answer::Unknown, Vec::new()));
    for round in 1..=rounds {
        let instances = ground(&query, &Formula::top(), round);
        if round > 1 && instances == tried {
            break;
        }
        result = solve_unfolding(solver, &[&instances], terms);
        if result.0 != Answer::Satisfiable || instances.size() > LARGEST_GROWING {
            break;
        }
        tried = instances;
    }
    result
}

/// With a call, "satisfiable" says only that the equations in sight allow it.
fn solve_unfolding(solver: &mut Solver, query: &[&Formula], terms: &[Term]) -> (Answer, Vec<Integer>) {
    let (mut tried, mut result) = (Formula::top(), solver.solve(query.iter().copied(), terms));
    for depth in UNFOLDINGS {
        if result.0 == Answer::Unsatisfiable || !solver.has_met_calls() {
            break;
        }
        let known = equations(&Formula::all(query.iter().copied().cloned()), depth);
        if known != tried {
            result = solver.solve(query.iter().copied().chain([&known]), terms);
            tried = known;
        }
    }
    result
}

/// The equations that refute a query, unfolded no deeper than they need be. Needless ones lead a solver astray.
pub(super) fn enough_equations(query: &Formula) -> Formula {
    let [shallow, deep] = UNFOLDINGS.map(|depth| equations(query, depth));
    let is_enough = shallow == deep
        || Solver::new(Duration::from_secs(10)).solve([query, &shallow], &[]).0 == Answer::Unsatisfiable;
    if is_enough { shallow } else { deep }
}

/// Finds the facts that mention a variable. Moving it to a nearby chain costs only the difference.
#[derive(Default)]
pub struct FactIndex {
    chain: Facts,
    facts: Vec<(Formula, BTreeSet<Var>)>,
    mentions: FxHashMap<Var, Vec<usize>>,
    counts: FxHashMap<Formula, usize>,
}

impl FactIndex {
    pub fn follow(&mut self, chain: &Facts) {
        let shared = self.chain.shared_len(chain);
        for (fact, vars) in self.facts.drain(shared..) {
            vars.iter().for_each(|var| _ = self.mentions.entry(*var).or_default().pop());
            unsound!(FactsLinger => continue);
            *self.counts.entry(fact).or_default() -= 1;
        }
        for fact in chain.since(shared) {
            let vars = fact.vars();
            vars.iter().for_each(|var| self.mentions.entry(*var).or_default().push(self.facts.len()));
            *self.counts.entry(fact.clone()).or_default() += 1;
            self.facts.push((fact.clone(), vars));
        }
        self.chain = chain.clone();
    }

    pub fn first(&self) -> Option<&Formula> {
        self.facts.first().map(|(fact, _)| fact)
    }

    /// Whether `formula` is one of the facts.
    pub fn holds(&self, formula: &Formula) -> bool {
        self.counts.get(formula).is_some_and(|count| *count > 0)
    }

    /// Up to `limit` facts connected to `vars`, nearest first. If there are no more than that, all of them.
    pub fn nearest(&self, vars: &BTreeSet<Var>, limit: usize) -> Vec<&Formula> {
        if self.facts.len() <= limit.min(NEAREST) {
            return self.facts.iter().map(|(fact, _)| fact).collect();
        }
        self.connected(vars, limit)
    }

    /// Up to `limit` facts that share variables with `vars`, directly or through other facts.
    pub fn connected(&self, vars: &BTreeSet<Var>, limit: usize) -> Vec<&Formula> {
        let mut queue: VecDeque<_> = vars.iter().copied().collect();
        let mut reached: FxHashSet<_> = vars.iter().copied().collect();
        let mut taken = BTreeSet::new();
        while let Some(var) = queue.pop_front() {
            let mentions = self.mentions.get(&var).map_or(&[][..], Vec::as_slice);
            // The oldest fact about a variable usually defines it, and the newest are the path's conditions.
            for &position in mentions.first().into_iter().chain(mentions.iter().rev()) {
                if taken.len() == limit {
                    break;
                }
                if taken.insert(position) {
                    queue.extend(self.facts[position].1.iter().filter(|var| reached.insert(**var)));
                }
            }
        }
        taken.into_iter().map(|position| &self.facts[position].0).collect()
    }
}
