//! Measures: integers that depend on a whole structure, by one equation for null and one for a cell.
//!
//! A pointer's type may hold *readings*, `m(t⃗) = u`, if it *covers* m: it has positive ownership of every cell
//! that m reads. No other pointer can write to those cells. This one can only through a rule that rebuilds its
//! type, and [`Type::pointer`] starts with no readings.

use super::opening::not_null;
use super::{Checked, Event, Kernel, Origin, Premise};
use crate::logic::{Atom, Formula, Kind, Term, Var};
use crate::syntax::annotation::{Measure, Query};
use crate::syntax::core::{Path, Projection};
use crate::typing::{Environment, Reading, Target, Type};
use itertools::Itertools;

/// A measure that asks two things of one pointer doubles them at each cell, as may an argument its size.
const MOST_READINGS: usize = 64;
const LARGEST_ARGUMENT: u32 = 2_000;
/// A type is opened anew at each split. So many facts are searched for what it said the last time.
const RECENT_FACTS: usize = 256;

impl<'a> Kernel<'a> {
    /// ```text
    /// Γ ⊢ t⃗     τ covers m     g fresh
    /// ─────────────────────────────────────────────────────── T-Measure
    /// Γ[path: τ]   becomes   Γ[path ↩ τ with m(t⃗) = g], opened
    /// ```
    pub(super) fn t_measure(&mut self, env: &mut Environment, path: &Path, query: &Query) -> Checked {
        let mut ty = self.type_at(env, path)?;
        self.wf_query(env, &[], &ty, query)?;
        let (query, guard) = (query.substitute(env), self.is_reachable(env, path)?);
        self.ask(env, (path, &guard), &mut ty, &query)?;
        let root = self.type_at(env, &path.root.into())?.replace(&path.steps, ty);
        env.set(path.root, root.ok_or_else(|| self.reject(env, Premise::Shape))?, self.span);
        Ok(())
    }

    /// The name of a measure of the opened pointer `ty`, which gets one if it has none.
    fn ask(
        &mut self,
        env: &mut Environment,
        (path, guard): (&Path, &Formula),
        ty: &mut Type,
        query: &Query,
    ) -> Checked<Term> {
        if let Some(known) = ty.reading(query, self.definitions) {
            return Ok(known);
        }
        let ghost = self.fresh(env, Origin::Reading(path.clone(), query.clone(), self.span))?;
        self.note(|| Event::Read(ghost, path.clone(), query.clone()));
        self.open_reading(env, (path, guard), ty, Reading { query: query.clone(), value: ghost.into() })?;
        Ok(ghost.into())
    }

    /// Adds a reading `m(t⃗) = u` to the opened pointer `ty`, named p, and these facts to Γ under `guard`:
    ///
    /// ```text
    /// p = null ⟹ u = m's term for null                   φ(u), for m's own fact φ
    /// p ≠ null ⟹ u = m's term for a cell, if unfolded    t⃗ = s⃗ ⟹ u = v, for each other reading m(s⃗) = v
    /// ```
    pub(super) fn open_reading(
        &mut self,
        env: &mut Environment,
        (path, guard): (&Path, &Formula),
        ty: &mut Type,
        reading: Reading,
    ) -> Checked {
        let (Some(pointer), Some(name)) = (ty.as_pointer(), ty.name()) else {
            return Err(self.reject(env, Premise::Shape));
        };
        let (mut pointer, Reading { query, value }) = (pointer.clone(), &reading);
        let is_small = query.arguments.iter().all(|argument| argument.size() <= LARGEST_ARGUMENT);
        if !is_small || pointer.readings.len() >= MOST_READINGS {
            return Err(self.reject(env, Premise::Terminates));
        }
        let measure = self.declared(env, query)?;
        let mut facts = vec![measure.known(&name, query, value)];
        for other in pointer.readings.iter().filter(|other| other.query.measure == query.measure) {
            let pairs = other.query.arguments.iter().zip(&query.arguments);
            let alike = Formula::all(pairs.map(|(a, b)| Formula::equal(a, b)));
            unsound!(ReadingsIgnoreArguments => let alike = Formula::top());
            facts.push(alike.implies(&Formula::equal(&other.value, value)));
        }
        if let (Target::Cell(_, contents), false) = (&mut pointer.target, name == 0.into()) {
            let place = (&path.then(Projection::Deref), &guard.and(&not_null(&name)));
            let of_cell = self.of_cell(env, place, contents, measure, measure.bind(&name, query))?;
            unsound!(NullIsACell => facts.push(Formula::equal(value, &of_cell)));
            facts.push(not_null(&name).implies(&Formula::equal(value, &of_cell)));
        }
        unsound!(ReadingsLeak => let guard = &Formula::top());
        for fact in Formula::all(facts).conjuncts().iter().map(|fact| guard.implies(fact)) {
            if !env.facts.iter().take(RECENT_FACTS).contains(&fact) {
                env.assume(fact);
            }
        }
        if pointer.readings.iter().all(|other| other.query != *query) {
            pointer.readings.push(reading);
        }
        *ty = Type::Pointer(pointer.into());
        Ok(())
    }

    /// The measure's term for the cell at `path`. The pointers in `contents` get the readings that it needs.
    fn of_cell(
        &mut self,
        env: &mut Environment,
        (path, guard): (&Path, &Formula),
        contents: &mut Type,
        measure: &Measure,
        mut sigma: Vec<(Var, Term)>,
    ) -> Checked<Term> {
        let (ways, mut leaves) =
            (contents.leaf_paths(), contents.leaves().into_iter().cloned().collect_vec());
        for read in &measure.reads {
            let leaf = leaves.get_mut(read.leaf).ok_or_else(|| self.reject(env, Premise::Shape))?;
            let value = match &read.query {
                Some(query) => {
                    let path = path.join(&ways[read.leaf]);
                    self.ask(env, (&path, guard), leaf, &query.substitute(&sigma[..]))?
                }
                None => leaf.name().ok_or_else(|| self.reject(env, Premise::Shape))?,
            };
            sigma.push((read.var, value));
        }
        let mut leaves = leaves.into_iter();
        *contents = contents.map_leaves(&mut |_| leaves.next().expect("one for each leaf"));
        Ok(measure.cell.substitute(&sigma[..]))
    }

    /// ```text
    /// τ₁ is null, or has m(t⃗) = u₁     Γ ⊨ u₁ = u₂     Γ ⊢ τ₁ ≤ τ₂
    /// ───────────────────────────────────────────────────────────── S-Measure
    /// Γ ⊢ τ₁ ≤ τ₂ with m(t⃗) = u₂
    /// ```
    ///
    /// Gives the formula to prove. For null, u₁ is m's term for null.
    pub(super) fn s_measure(&self, found: &[Type], needed: &[Type]) -> Formula {
        let readings = needed.iter().filter_map(Type::as_pointer).flat_map(|pointer| &pointer.readings);
        Formula::all(readings.map(|Reading { query, value }| {
            let known = found.iter().find_map(|ty| ty.reading(query, self.definitions));
            unsound!(ReadingsUncompared => return known.is_some().into());
            known.map_or_else(Formula::bottom, |known| Formula::equal(&known, value))
        }))
    }

    /// ```text
    /// Γ ⊢ τ     Γ ⊢ t⃗, u     τ covers m
    /// ────────────────────────────────── WF-Reading
    /// Γ ⊢ τ with m(t⃗) = u
    /// ```
    pub(super) fn wf_reading(
        &self,
        env: &Environment,
        bound: &[Var],
        ty: &Type,
        reading: &Reading,
    ) -> Checked {
        self.wf_query(env, bound, ty, &reading.query)?;
        self.wf_term(env, bound, &reading.value)
    }

    fn wf_query(&self, env: &Environment, bound: &[Var], ty: &Type, query: &Query) -> Checked {
        self.declared(env, query)?;
        query.arguments.iter().try_for_each(|argument| self.wf_term(env, bound, argument))?;
        self.require(env, Premise::Measurable, ty.covers(query.measure, self.definitions))
    }

    fn declared(&self, env: &Environment, query: &Query) -> Checked<&'a Measure> {
        query.declared(self.definitions).ok_or_else(|| self.reject(env, Premise::Measure))
    }

    /// ```text
    /// its terms are arithmetic on its parameters and on what it has read
    /// ⊨ φ(its term for null)     the facts of the measures that it reads ⊨ φ(its term for a cell)
    /// ─────────────────────────────────────────────────────────────────────────────────────────── WF-Measure
    /// ⊢ measure m(p, x⃗) -> {ν | φ}
    /// ```
    pub(super) fn wf_measure(&mut self, measure: &Measure) -> Checked {
        self.span = measure.span;
        let env = &Environment::default();
        let is_closed = |term: &Term, scope: &[Var]| {
            let mut closed = true;
            term.each_atom(&mut |atom| {
                closed &= match atom {
                    Atom::Var(var) => scope.contains(var),
                    other => !matches!(other, Atom::Entry(_) | Atom::Call(..)),
                }
            });
            term.each_literal(&mut |literal| {
                closed &= matches!(literal.kind(), Kind::Bool(_) | Kind::Zero(_) | Kind::NonPositive(_))
            });
            closed
        };
        let mut scope = measure.parameters.clone();
        let fact = Term::truth(measure.fact.clone());
        let mut closed = is_closed(&measure.null, &scope)
            && is_closed(&fact, &[&scope[..], &[Var::NU, measure.pointer]].concat());
        let (pointer, mut hypotheses) = (Term::from(measure.pointer), Vec::new());
        for read in &measure.reads {
            let leaf = u16::try_from(read.leaf).map_err(|_| self.reject(env, Premise::Measure))?;
            let (leaf, value) = (Var(Var::FIRST_ARBITRARY.0 + u32::from(leaf)).into(), read.var.into());
            hypotheses.push(match &read.query {
                Some(query) => {
                    closed &= query.arguments.iter().all(|argument| is_closed(argument, &scope));
                    self.declared(env, query)?.known(&leaf, query, &value)
                }
                None => Formula::equal(&leaf, &value),
            });
            scope.push(read.var);
        }
        closed &= is_closed(&measure.cell, &scope);
        scope.push(measure.pointer);
        let are_own = scope.iter().all(|var| (Var::RESERVED..Var::FIRST_GHOST.0).contains(&var.0));
        if !(closed && are_own && scope.iter().all_unique()) {
            return Err(self.reject(env, Premise::Measure));
        }
        let is_null = !not_null(&pointer);
        unsound!(InductionSkipsNull => let is_null = Formula::bottom());
        self.entail(env, Premise::Induction, &is_null, measure.fact.of(&measure.null))?;
        let hypothesis = Formula::all(hypotheses).and(&not_null(&pointer));
        self.entail(env, Premise::Induction, &hypothesis, measure.fact.of(&measure.cell))
    }
}
