//! Takes the quantifiers out of a query, so that Z3 sees none.
//!
//! A `forall` that is denied gets fresh variables, and one that is assumed gives way to some of its instances. Both
//! keep a satisfiable query satisfiable, whichever instances are chosen: the choice decides only what can be proved.

use super::{Atom, Classes, Formula, Kind, Term, Var};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// For one `forall`.
const MOST_INSTANCES: usize = 2_000;

/// A table, and the position of one of its indices.
type Slot = (Term, usize);

/// A formula that is satisfiable if `query` is. The indices in `beside` count as in sight. Each of `rounds` but the
/// first also uses those that the one before brought up, and the ends of the ranges.
pub fn ground(query: &Formula, beside: &Formula, rounds: usize) -> Formula {
    if !query.has_quantifier() {
        return query.clone();
    }
    let (mut skolems, mut assumed) = (0, BTreeSet::new());
    let query = replace(query, true, &mut FxHashMap::default(), &mut |forall, body, is_assumed| {
        if is_assumed {
            assumed.insert(body.clone());
            return forall.clone();
        }
        unsound!(SkolemsAreReused => skolems = 0);
        skolemised(body, &mut skolems)
    });
    let mut indices = Indices::new(&query, &assumed);
    indices.collect(beside);
    (0..rounds).fold(query.clone(), |latest, round| {
        if round == 1 {
            assumed.iter().for_each(|body| indices.collect_ends(body));
        }
        indices.collect(&latest);
        // A `forall` that is denied here stood inside another.
        replace(&query, true, &mut FxHashMap::default(), &mut |forall, body, is_assumed| match is_assumed {
            true => indices.instances(body),
            false => forall.clone(),
        })
    })
}

/// A consequence of `formula` that denies no `forall`. Trying some values can refute a `forall`, but never confirm one.
pub fn refutable(formula: &Formula) -> Formula {
    replace(formula, true, &mut FxHashMap::default(), &mut |forall, _, is_assumed| match is_assumed {
        true => forall.clone(),
        false => Formula::bottom(),
    })
}

/// The body of a `forall`, said of variables that nothing else mentions. `count` is how many are in use.
pub fn skolemised(body: &Formula, count: &mut u32) -> Formula {
    let fresh = |var| {
        *count += 1;
        unsound!(SkolemsAreOne => *count = 1);
        (var, Var::skolem(*count).into())
    };
    body.substitute(&body.quantified().into_iter().map(fresh).collect_vec()[..])
}

/// Puts `change(forall, body, is_assumed)` for each `forall` among the connectives. One inside a term stays, and the
/// solver takes it for a proposition of which nothing is known.
fn replace(
    formula: &Formula,
    is_assumed: bool,
    done: &mut FxHashMap<(Formula, bool), Formula>,
    change: &mut impl FnMut(&Formula, &Formula, bool) -> Formula,
) -> Formula {
    if !formula.has_quantifier() {
        return formula.clone();
    }
    if let Some(known) = done.get(&(formula.clone(), is_assumed)) {
        return known.clone();
    }
    unsound!(DeniedIsAssumed if matches!(formula.kind(), Kind::Forall(_)) => let is_assumed = true);
    let mut within = |part, is_assumed| replace(part, is_assumed, done, change);
    let result = match formula.kind() {
        Kind::Not(inner) => !within(inner, !is_assumed),
        Kind::And(parts) => Formula::all(parts.iter().map(|part| within(part, is_assumed))),
        Kind::Or(parts) => Formula::any(parts.iter().map(|part| within(part, is_assumed))),
        Kind::Forall(body) => change(formula, body, is_assumed),
        _ => formula.clone(),
    };
    done.insert((formula.clone(), is_assumed), result.clone());
    result
}

/// The terms at which each table is read. Tables that may be equal, or that a `forall` relates, pool theirs.
#[derive(Default)]
struct Indices {
    tables: Classes<Term>,
    slots: Classes<Slot>,
    terms: FxHashMap<Slot, BTreeSet<Term>>,
}

/// Links each two variables that some literal equates.
pub(super) fn equated(formula: &Formula) -> Classes<Term> {
    let mut classes = Classes::default();
    formula.each_literal(&mut |literal| {
        if let Kind::Zero(difference) = literal.kind()
            && let [(a @ Atom::Var(_), _), (b @ Atom::Var(_), _)] = difference.summands()
            && difference.constant().is_zero()
        {
            classes.unite(&a.clone().into(), &b.clone().into());
        }
    });
    classes
}

fn each_index(formula: &Formula, visit: &mut dyn FnMut(Slot, &Term)) {
    formula.each_atom(&mut |atom| {
        if let Atom::Entry(terms) = atom {
            terms.iter().enumerate().skip(1).for_each(|(at, index)| visit((terms[0].clone(), at), index));
        }
    });
}

pub(super) fn is_ground(term: &Term) -> bool {
    let mut is_ground = true;
    term.each_var(&mut |var| is_ground &= !var.is_quantified());
    is_ground
}

impl Indices {
    fn new(query: &Formula, assumed: &BTreeSet<Formula>) -> Indices {
        let mut indices = Indices { tables: equated(query), ..Indices::default() };
        for body in assumed {
            let mut first = FxHashMap::default();
            each_index(body, &mut |slot, index| {
                if let Some(var) = index.as_var().filter(|var| var.is_quantified()) {
                    let slot = indices.root(slot);
                    indices.slots.unite(first.entry(var).or_insert_with(|| slot.clone()), &slot);
                }
            });
        }
        indices
    }

    fn root(&mut self, (table, position): Slot) -> Slot {
        self.slots.root(&(self.tables.root(&table), position))
    }

    fn collect(&mut self, formula: &Formula) {
        each_index(formula, &mut |slot, index| {
            if is_ground(index) {
                let root = self.root(slot);
                self.terms.entry(root).or_default().insert(index.clone());
            }
        });
    }

    /// For each bound on a variable, the last value for which the body says anything.
    fn collect_ends(&mut self, body: &Formula) {
        each_index(body, &mut |slot, index| {
            let Some(var) = index.as_var().filter(|var| var.is_quantified()) else { return };
            let root = self.root(slot);
            body.each_literal(&mut |literal| {
                if let Kind::NonPositive(term) = literal.kind() {
                    let ends = (term - &1.into()).solved_for(var).filter(is_ground);
                    self.terms.entry(root.clone()).or_default().extend(ends);
                }
            });
        });
    }

    /// Each variable takes the values that make an index in `body` one of those in sight.
    fn instances(&mut self, body: &Formula) -> Formula {
        let mut patterns = BTreeSet::new();
        each_index(body, &mut |slot, index| _ = patterns.insert((self.root(slot), index.clone())));
        let values = |var: Var| {
            let patterns = patterns.iter().filter(|(_, index)| index.solved_for(var).is_some()).collect_vec();
            let matches = patterns.iter().flat_map(|(slot, index)| {
                self.terms
                    .get(slot)
                    .into_iter()
                    .flatten()
                    .filter_map(move |term| (index - term).solved_for(var))
            });
            let mut values: BTreeSet<_> = matches.filter(is_ground).collect();
            if patterns.is_empty() {
                values.extend(self.terms.values().flatten().cloned());
            }
            values.into_iter().map(move |value| (var, value)).collect_vec()
        };
        let choices = body.quantified().into_iter().map(values).multi_cartesian_product();
        unsound!(InstancesLoseGuards => let body = body.disjuncts().last().unwrap_or(body));
        Formula::all(choices.take(MOST_INSTANCES).map(|choice| body.substitute(&choice[..])))
    }
}
