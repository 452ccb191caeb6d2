//! What the rules leave open and the text does not say. Nothing here is believed: the rules check each choice.

use super::types::{Environment, Ownership, Type};
use crate::logic::{Formula, Kind, Term, Var};
use crate::syntax::Span;
use itertools::Itertools;
use num_traits::Zero;
use std::collections::BTreeSet;

/// A conjunct that would be larger than this is left out of a chosen type.
const LARGEST: u32 = 400;

/// How many equations `ν = x` the second part of a split is given.
const EQUATIONS: usize = 8;

#[derive(Clone, Debug, PartialEq)]
pub enum Portion {
    Exactly(Ownership),
    /// Of what there is. It is enough for a read.
    Half,
}

/// The ownerships that one part of a split should have, outermost first. Past the end it has what is left.
pub type Wish = Vec<Portion>;

pub struct Wishes {
    pub parts: [Wish; 2],
    /// Where they are written.
    pub span: Option<Span>,
}

impl Wishes {
    /// The same where the second part lies beneath ownership 0, and so can hold nothing.
    pub fn under_no_ownership(&self) -> Wishes {
        Wishes { parts: [self.parts[0].clone(), nothing()], span: self.span }
    }
}

pub fn nothing() -> Wish {
    vec![Portion::Exactly(Ownership::zero())]
}

pub fn wish_for(tau: &Type) -> Wish {
    tau.ownerships().cloned().map(Portion::Exactly).collect()
}

/// τ₁ and τ₂ for `τ = τ₁ + τ₂`. Each has the refinement wherever it has ownership, and τ₂ has whatever
/// neither wishes for. Wishes for more than there is are granted, for the rule to refuse.
pub fn divide(tau: &Type, [first, second]: [&[Portion]; 2]) -> [Type; 2] {
    let Type::Ref(contents, r) = tau else { return [tau.clone(), Type::Int(abridged(tau.refinement()))] };
    let amount = |wish: &[Portion]| match wish.first()? {
        Portion::Exactly(share) => Some(share.clone()),
        Portion::Half => Some(r / Ownership::from_integer(2.into())),
    };
    let rest = |taken: &Ownership| (r - taken).max(Ownership::zero());
    let least = amount(first).unwrap_or_else(Ownership::zero);
    let r2 = amount(second).unwrap_or_else(|| rest(&least));
    let r1 = rest(&r2).max(least);
    let [tau1, tau2] = match (r1.is_zero(), r2.is_zero()) {
        (true, _) => [contents.top(), (**contents).clone()],
        (_, true) => [(**contents).clone(), contents.top()],
        _ => divide(contents, [first, second].map(|wish| wish.get(1..).unwrap_or_default())),
    };
    [tau1.reference(r1), tau2.reference(r2)]
}

/// Each read of a cell adds an equation to its type, so a copy that took them all would make Γ quadratic.
fn abridged(phi: &Formula) -> Formula {
    let is_equation = |part: &&Formula| solution(part, Var::NU).is_some_and(|term| term.as_var().is_some());
    let older: BTreeSet<_> = phi.conjuncts().iter().filter(is_equation).rev().skip(EQUATIONS).collect();
    Formula::all(phi.conjuncts().iter().filter(|part| !older.contains(part)).cloned())
}

/// The new types of an alias's two sides, whose old types add up to `sum`. Unless a type is written for one,
/// each keeps its ownership.
pub fn shuffle(sum: &Type, left: &Type, Wishes { parts: [first, second], .. }: &Wishes) -> [Type; 2] {
    let first = if first.is_empty() && second.is_empty() { &wish_for(left) } else { first };
    divide(sum, [first, second])
}

/// A term that φ equates `x` with.
pub fn solution(phi: &Formula, x: Var) -> Option<Term> {
    let solutions = phi.conjuncts().iter().filter_map(|part| match part.kind() {
        Kind::Zero(term) => term.solved_for(x),
        _ => None,
    });
    solutions.min_by_key(|term| (term.mentions(Var::NU), term.size()))
}

/// Γ with the written types, and with only the variables that `stays` picks. A type that mentions one of the
/// others is weakened until it does not.
pub fn restrict(gamma: &Environment, written: &[(Var, Type)], stays: impl Fn(Var) -> bool) -> Environment {
    let leaves = |x: Var| x != Var::NU && !stays(x);
    let mentions_one = |phi: &Formula| phi.vars().into_iter().any(leaves);
    let facts = std::cell::LazyCell::new(|| {
        let all = Type::denotation(gamma);
        all.since(0)
            .into_iter()
            .flat_map(Formula::conjuncts)
            .filter(|it| mentions_one(it))
            .cloned()
            .collect_vec()
    });
    let mut restricted = gamma.clone();
    for (x, tau) in gamma {
        match written.iter().find(|(y, _)| y == x) {
            _ if leaves(*x) => _ = restricted.remove(x),
            Some((_, listed)) => _ = restricted.insert(*x, listed.clone()),
            None if mentions_one(tau.refinement()) => {
                restricted.insert(*x, tau.with_refinement(eliminate(tau.refinement(), &facts, &leaves)));
            }
            None => {}
        }
    }
    restricted
}

/// A consequence of φ and the facts in which no variable that `leaves` occurs. One that an equation defines is
/// replaced, and what is known of any other is dropped.
fn eliminate(phi: &Formula, facts: &[Formula], leaves: &impl Fn(Var) -> bool) -> Formula {
    let (mut phi, mut unused) = (phi.clone(), facts.iter().map(|fact| (fact, fact.vars())).collect_vec());
    while let Some(x) = phi.vars().into_iter().rfind(|x| leaves(*x)) {
        let about = unused.extract_if(.., |(_, vars)| vars.contains(&x)).map(|(fact, _)| fact.clone());
        let known = Formula::all([phi].into_iter().chain(about));
        let solution = solution(&known, x);
        let parts = known.conjuncts().iter().filter_map(|part| match &solution {
            _ if !part.vars().contains(&x) => Some(part.clone()),
            Some(term) => Some(part.substitute(&[(x, term.clone())][..])).filter(|it| it.size() <= LARGEST),
            None => None,
        });
        phi = Formula::all(parts);
    }
    phi
}

/// Γ with the written types, and without the temporaries that neither the program nor another type needs. So
/// nothing that a derivation has given up lives on in a variable that its author cannot see.
pub fn rewrite(gamma: &Environment, written: &[(Var, Type)], is_needed: impl Fn(Var) -> bool) -> Environment {
    let mut rewritten = gamma.clone();
    rewritten.extend(written.iter().cloned());
    let (mut pending, mut spare): (Vec<Var>, BTreeSet<Var>) = Default::default();
    for x in rewritten.keys() {
        if is_needed(*x) { pending.push(*x) } else { _ = spare.insert(*x) }
    }
    while let Some(x) = pending.pop().filter(|_| !spare.is_empty()) {
        pending.extend(rewritten[&x].refinement().vars().into_iter().filter(|y| spare.remove(y)));
    }
    spare.iter().for_each(|x| _ = rewritten.remove(x));
    rewritten
}

/// A Γ′ that both arms of a branch on `subject` reach: the lesser of two ownerships, and the disjunction of two
/// refinements.
pub fn join([first, second]: [&Environment; 2], subject: Var) -> Environment {
    let zero = Formula::zero(Var::NU.into());
    let guards = [(first, zero.clone()), (second, !zero)].map(|(gamma, test)| {
        let holds = gamma.get(&subject).is_some_and(|tau| tau.refinement().conjuncts().contains(&test));
        if holds { test.of(&subject.into()) } else { Formula::top() }
    });
    let mut joined = first.clone();
    for (x, tau) in first {
        if let Some(other) = second.get(x).filter(|other| *other != tau) {
            joined.insert(*x, meet([tau, other], &guards));
        }
    }
    joined
}

fn meet(types: [&Type; 2], guards: &[Formula; 2]) -> Type {
    if let [Type::Ref(first, r1), Type::Ref(second, r2)] = types {
        let r = r1.min(r2).clone();
        return if r.is_zero() { types[0].top() } else { meet([first, second], guards).reference(r) };
    }
    let parts = types.map(|tau| tau.refinement().conjuncts());
    let common = parts[0].iter().filter(|part| parts[1].contains(part)).cloned().collect_vec();
    let [first, second] =
        parts.map(|all| Formula::all(all.iter().filter(|it| !common.contains(it)).cloned()));
    let either = guards[0].and(&first).or(&guards[1].and(&second));
    let says_something = first != !&second && !(first.is_top() && second.is_top());
    Type::Int(Formula::all(
        common.into_iter().chain((says_something && either.size() <= LARGEST).then_some(either)),
    ))
}
