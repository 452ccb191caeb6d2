//! The names in scope at a point of the source.

use crate::logic::Var;
use std::sync::Arc;

/// For each name, the variables and ghosts that bear it, the innermost last. Cheap to keep at every point.
#[derive(Clone, Debug, Default)]
pub struct Scope(im::OrdMap<Arc<str>, im::Vector<Var>>);

impl Scope {
    pub fn bind(&mut self, name: Arc<str>, var: Var) {
        self.0.entry(name).or_default().push_back(var);
    }

    /// The variable written as `name` with `carets` times `^` after it: each caret skips one shadowing.
    pub fn resolve(&self, name: &str, carets: usize) -> Option<Var> {
        self.0.get(name)?.iter().rev().nth(carets).copied()
    }

    /// How an annotation here refers to `var`, whose name is `name`.
    pub fn spell(&self, name: &str, var: Var) -> Option<String> {
        let carets = self.0.get(name)?.iter().rev().position(|other| *other == var)?;
        Some(format!("{name}{}", "^".repeat(carets)))
    }

    /// Everything in scope, shadowed or not.
    pub fn vars(&self) -> impl Iterator<Item = Var> {
        self.0.values().flatten().copied()
    }
}
