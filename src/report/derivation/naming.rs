//! Names for the values of one function. Each stays true wherever it is read, so a type is shown only once.
//!
//! `x` is a variable's value, `*p₁` and `*p₂` are what was at `*p` at two times, `‹e›` is a temporary, and
//! `x′` is a second variable called `x`. The states of a table `value` are `value₁`, `value₂` and so on.

use super::Entry;
use crate::checker::{Origin, Origins};
use crate::logic::{Formula, Names, Sort, Term, Var};
use crate::report::Glossary;
use crate::report::names::{FORMULA_SIZE, collect_places};
use crate::syntax::core::{Path, Projection};
use crate::typing::{Refinement, Target, Type};
use rustc_hash::FxHashMap;
use std::cell::RefCell;

/// For a ghost that was named after a cell or a temporary, the variable that has since read it.
pub(super) type Readers = im::HashMap<Var, Var>;

pub(super) struct Naming<'a> {
    glossary: &'a Glossary<'a>,
    origins: &'a Origins,
    /// These hold only in the scope of their variables.
    pub readers: Readers,
    given: RefCell<Given>,
    /// The ghosts that are named after a variable or a temporary, with what is known of each from the start.
    held: FxHashMap<Var, (Path, Vec<Formula>)>,
}

#[derive(Default)]
struct Given {
    names: FxHashMap<Var, (String, Sort)>,
    counts: FxHashMap<String, usize>,
}

impl<'a> Naming<'a> {
    pub fn new(glossary: &'a Glossary<'a>, origins: &'a Origins) -> Naming<'a> {
        let (readers, given, held) = Default::default();
        Naming { glossary, origins, readers, given, held }
    }

    fn count(&self, stem: &str) -> usize {
        *self.given.borrow_mut().counts.entry(stem.to_owned()).and_modify(|count| *count += 1).or_insert(1)
    }

    fn primed(&self, stem: String) -> String {
        match self.count(&stem) {
            1 => stem,
            2 => stem + "′",
            count => format!("{stem}′{}", count - 1),
        }
    }

    fn numbered(&self, stem: String) -> String {
        let lower = |digit: char| char::from_u32('₀' as u32 + digit.to_digit(10)?);
        let digits: String = self.count(&stem).to_string().chars().filter_map(lower).collect();
        stem + &digits
    }

    fn given(&self, var: Var, first: impl FnOnce() -> (String, Sort)) -> String {
        let known = self.given.borrow().names.get(&var).cloned();
        known
            .unwrap_or_else(|| {
                let new = first();
                self.given.borrow_mut().names.insert(var, new.clone());
                new
            })
            .0
    }

    /// Unique for the user's variables. A temporary needs that only when a formula mentions it.
    fn variable(&self, var: Var) -> String {
        match self.glossary.written(var) {
            _ if let Some((table, _)) = self.glossary.table(var) => table,
            Some(name) => self.given(var, || (self.primed(name.to_owned()), Sort::Int)),
            None if var == Var::NU => "‹result›".into(),
            None => format!("‹{}›", self.glossary.excerpt(self.glossary.program.var(var).span, 24)),
        }
    }

    fn path(&self, path: &Path) -> String {
        Projection::spell(self.variable(path.root), &path.steps)
    }

    fn is_lasting(&self, path: &Path) -> bool {
        self.glossary.written(path.root).is_some()
            && self.glossary.table(path.root).is_none()
            && !path.steps.contains(&Projection::Deref)
    }

    fn christen(&self, ghost: Var, home: Option<&Path>) -> String {
        if let Some(((table, _), _)) = self.glossary.state_of(self.origins, ghost) {
            return self.numbered(table);
        }
        let written = match self.origins.get(&ghost) {
            Some(Origin::Frame(binder, _)) => self.glossary.written(binder.as_free()),
            Some(Origin::Reading(path, query, _)) => {
                let name = query.measure.find(self.glossary.definitions).map_or("?", |found| &found.name);
                return self.numbered(format!("{name}({})", self.path(path)));
            }
            _ => None,
        };
        match (home, written) {
            (Some(path), _) if self.is_lasting(path) => self.path(path),
            (_, Some(name)) => self.primed(name.to_owned()),
            (Some(path), _) if path.steps.contains(&Projection::Deref) => self.numbered(self.path(path)),
            (Some(path), _) => self.primed(self.path(path)),
            (None, None) => self.numbered("g".into()),
        }
    }

    fn lookup(&self, var: Var) -> String {
        let home = self.origins.get(&var).and_then(|origin| match origin {
            Origin::Place(path, _) => Some(path),
            Origin::Frame(..) | Origin::Reading(..) => None,
        });
        match var {
            _ if var.is_ghost() => self.given(var, || (self.christen(var, home), self.sort(var))),
            _ if var >= Var::FIRST_ARBITRARY => format!("ν{}", var.0 - Var::FIRST_ARBITRARY.0),
            _ if var.is_bound() => self.glossary.variable(var.as_free()),
            _ => self.variable(var),
        }
    }

    /// Shows the variables that one rule set, and the facts that it assumed and no type has absorbed.
    pub fn extension(&mut self, set: &[(Var, &Type)], facts: &[&Formula]) -> (Vec<Entry>, Vec<String>) {
        let mut places = Vec::new();
        set.iter().for_each(|(var, ty)| collect_places(ty, (*var).into(), &mut places));
        places.sort_by_key(|(_, path, _)| (self.glossary.written(path.root).is_none(), path.steps.len()));
        let mut new = Vec::new();
        for (ghost, path, sort) in &places {
            if !self.given.borrow().names.contains_key(ghost) {
                self.given(*ghost, || (self.christen(*ghost, Some(path)), *sort));
                let is_mutable =
                    self.glossary.table(path.root).is_some() || path.steps.contains(&Projection::Deref);
                if path.root != Var::NU && !is_mutable {
                    self.held.insert(*ghost, (path.clone(), Vec::new()));
                    new.push(*ghost);
                }
            }
        }
        let is_array = |ghost| places.iter().any(|place| place.0 == ghost && place.2 == Sort::Array);
        let mut loose = Vec::new();
        for fact in Vec::from_iter(facts.iter().map(|fact| self.tidy(fact)).filter(|fact| !fact.is_top())) {
            let subject = fact.vars().last().copied().filter(|ghost| new.contains(ghost));
            match subject.and_then(|ghost| Some((ghost, self.held.get_mut(&ghost)?))) {
                // No length is negative.
                Some((ghost, _)) if is_array(ghost) && fact == Formula::at_most(&0.into(), &ghost.into()) => {
                }
                Some((ghost, (_, known))) => known.push(fact.substitute(&[(ghost, Term::from(Var::NU))][..])),
                None => loose.push(fact),
            }
        }
        let entries = set.iter().map(|(var, ty)| self.entry(*var, ty)).collect();
        for (ghost, path, _) in &places {
            let is_named = self.held.get(ghost).is_some_and(|(home, _)| self.is_lasting(home));
            if path.steps.is_empty() && self.is_lasting(path) && !is_named {
                self.readers.entry(*ghost).or_insert(path.root);
            }
        }
        (entries, loose.iter().map(|fact| fact.show(self)).collect())
    }

    fn entry(&self, var: Var, ty: &Type) -> Entry {
        let mut ownership = Vec::new();
        self.shares(ty, var.into(), &mut ownership);
        let refine = |leaf: &Type, place: Option<&Path>| self.refinement(leaf, place);
        let table = self.glossary.table(var);
        Entry {
            id: var.0,
            name: self.variable(var),
            temporary: var != Var::NU && table.is_none() && self.glossary.written(var).is_none(),
            ty: match (table, ty.name().and_then(|name| name.as_var())) {
                (Some((_, true)), Some(state)) => format!("table {}", self.name(state)),
                _ => self.glossary.type_text(self, ty, Some(&var.into()), &refine),
            },
            ownership,
            replaces: false,
        }
    }

    fn refinement(&self, leaf: &Type, place: Option<&Path>) -> Refinement {
        let Some(refinement) = leaf.refinement() else { return Refinement::top() };
        let ghost = leaf.name().and_then(|name| name.as_var());
        match ghost.map(|ghost| (ghost, self.held.get(&ghost))) {
            Some((_, Some((home, known)))) if Some(home) == place => {
                Formula::all(known.iter().cloned()).into()
            }
            // That one reference is null just when another is goes without saying.
            Some((ghost, _)) if self.sort(ghost) == Sort::Ref => Refinement::top(),
            Some((ghost, _)) if self.readers.get(&ghost).map(|var| Path::from(*var)).as_ref() == place => {
                Refinement::top()
            }
            _ => Refinement { binder: refinement.binder, formula: self.tidy(&refinement.formula) },
        }
    }

    fn shares(&self, ty: &Type, path: Path, found: &mut Vec<(String, String)>) {
        match ty {
            Type::Int(_) | Type::Shared(..) => {}
            Type::Tuple(parts) => {
                for (index, part) in parts.iter().enumerate() {
                    self.shares(part, path.then(Projection::Field(index)), found);
                }
            }
            Type::Pointer(pointer) => {
                found.push((self.path(&path), self.glossary.first_cell(&pointer.target).0.to_string()));
                if let Target::Cell(_, contents) = &pointer.target {
                    self.shares(contents, path.then(Projection::Deref), found);
                }
            }
        }
    }

    fn tidy(&self, formula: &Formula) -> Formula {
        self.glossary.tidy(self, formula)
    }

    /// `None` for a formula that says nothing.
    pub fn formula(&self, formula: &Formula) -> Option<String> {
        let tidy = self.tidy(formula);
        (!tidy.is_top()).then(|| tidy.show(self))
    }
}

impl Names for Naming<'_> {
    fn name(&self, var: Var) -> String {
        self.readers.get(&var).map_or_else(|| self.lookup(var), |reader| self.variable(*reader))
    }

    fn sort(&self, var: Var) -> Sort {
        let known = self.given.borrow().names.get(&var).filter(|_| var.is_ghost()).map(|(_, sort)| *sort);
        known.unwrap_or_else(|| self.glossary.sort_of(self.origins, var))
    }

    fn budget(&self) -> u32 {
        FORMULA_SIZE
    }
}
