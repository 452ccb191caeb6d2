//! The names in scope at a point of the source.

use crate::logic::Var;
use std::fmt;
use std::sync::Arc;

/// The variables and ghosts in scope, the innermost first. A shared list, so it is cheap to keep at every point.
#[derive(Clone, Default)]
pub struct Scope(Option<Arc<Entry>>);

struct Entry {
    name: Arc<str>,
    var: Var,
    outer: Scope,
}

impl Scope {
    pub fn bind(&mut self, name: Arc<str>, var: Var) {
        let outer = std::mem::take(self);
        self.0 = Some(Arc::new(Entry { name, var, outer }));
    }

    /// The variable written as `name` with `carets` times `^` after it: each caret skips one shadowing.
    pub fn resolve(&self, name: &str, carets: usize) -> Option<Var> {
        self.named(name).nth(carets)
    }

    /// How an annotation here refers to `var`, whose name is `name`.
    pub fn spell(&self, name: &str, var: Var) -> Option<String> {
        let carets = self.named(name).position(|other| other == var)?;
        Some(format!("{name}{}", "^".repeat(carets)))
    }

    /// Everything in scope, shadowed or not, the innermost first.
    pub fn vars(&self) -> impl Iterator<Item = Var> {
        self.entries().map(|entry| entry.var)
    }

    fn named(&self, name: &str) -> impl Iterator<Item = Var> {
        self.entries().filter(move |entry| *entry.name == *name).map(|entry| entry.var)
    }

    fn entries(&self) -> impl Iterator<Item = &Entry> {
        std::iter::successors(self.0.as_deref(), |entry| entry.outer.0.as_deref())
    }
}

/// The derived drop would recurse once for each name.
impl Drop for Scope {
    fn drop(&mut self) {
        while let Some(mut entry) = self.0.take().and_then(Arc::into_inner) {
            self.0 = entry.outer.0.take();
        }
    }
}

impl fmt::Debug for Scope {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.entries().map(|entry| &entry.name)).finish()
    }
}
