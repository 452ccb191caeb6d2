//! Type environments, Γ.
//!
//! Γ is kept *opened*. Each leaf of a variable's type, and each leaf beneath positive ownership, is
//! `{ν = t}` for a term `t` over ghosts, and what the refinements said of it is among the facts, ⟦Γ⟧. So no
//! type mentions a program variable, and none is left dangling when a variable goes out of scope.

use super::{Frame, Instantiation, Type};
use crate::logic::{Chain, Facts, Formula, Substitution, Term, Var};
use crate::syntax::Span;
use crate::syntax::core::Path;
use rustc_hash::FxBuildHasher;

/// The value of a block that has just ended stands under [`Var::NU`].
#[derive(Clone, Debug, Default)]
pub struct Environment {
    types: im::GenericHashMap<Var, Type, FxBuildHasher, im::shared_ptr::DefaultSharedPtr>,
    pub facts: Facts,
    /// Every change to `types`. A join reads it to find what the arms touched.
    pub history: Chain<Change>,
}

#[derive(Clone, Debug)]
pub struct Change {
    pub var: Var,
    pub span: Span,
    pub before: Option<Type>,
}

impl Environment {
    pub fn get(&self, var: Var) -> Option<&Type> {
        self.types.get(&var)
    }

    pub fn at(&self, path: &Path) -> Option<&Type> {
        self.get(path.root)?.at(&path.steps)
    }

    /// The variables and their types, in no particular order.
    pub fn iter(&self) -> impl Iterator<Item = (Var, &Type)> {
        self.types.iter().map(|(var, ty)| (*var, ty))
    }

    pub fn set(&mut self, var: Var, ty: Type, span: Span) {
        if self.get(var) != Some(&ty) {
            let before = self.types.insert(var, ty);
            self.history.push(Change { var, span, before });
        }
    }

    /// Takes out the value of the block that has just ended.
    pub fn take_result(&mut self) -> Option<Type> {
        self.types.remove(&Var::NU)
    }

    /// The variables whose types may differ from those in `earlier`, which this one descends from.
    pub fn changed_since(&self, earlier: &Environment) -> impl Iterator<Item = Var> {
        self.history.since(earlier.history.len()).into_iter().map(|change| change.var)
    }

    /// Puts its name for each program variable in `ty`.
    pub fn resolve(&self, ty: &Type) -> Type {
        let mut terms = Vec::new();
        ty.each_var(&mut |var| terms.extend(self.var(var).map(|name| (var, name))));
        ty.substitute(&Instantiation::of(terms))
    }

    pub fn resolve_frame(&self, frame: &Frame) -> Frame {
        let entries = frame.entries.iter().map(|(var, ty)| (*var, self.resolve(ty))).collect();
        Frame { ghosts: frame.ghosts.clone(), entries, fact: frame.fact.substitute(self) }
    }

    pub fn assume(&mut self, fact: Formula) {
        fact.conjuncts().iter().for_each(|conjunct| self.facts.push(conjunct.clone()));
    }
}

impl Substitution for Environment {
    fn var(&self, var: Var) -> Option<Term> {
        if var == Var::NU || var >= Var::FIRST_GHOST { None } else { self.get(var)?.name() }
    }
}
