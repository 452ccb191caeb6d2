//! Name resolution.

use super::{Context, Lowerer};
use crate::logic::Var;
use crate::syntax::surface::{Mention, Name};
use crate::syntax::{Diagnostic, Result, Scope, ShapeId, Span};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// Each costs a search for what was meant.
const MOST_UNBOUND: usize = 500;

#[derive(Default)]
pub(super) struct Names {
    /// What bears each name, the innermost last.
    bearers: FxHashMap<Arc<str>, Vec<Bearer>>,
    bound: Vec<Arc<str>>,
    pub scope: Scope,
}

#[derive(Clone, Copy)]
pub(super) struct Bearer {
    pub var: Var,
    /// Kept here because ν has a shape for each binder.
    pub shape: ShapeId,
    /// Whether program code can see it.
    pub in_code: bool,
    pub declared: Span,
}

pub(super) struct Mark(usize, Scope);

impl Names {
    fn bind(&mut self, name: &Arc<str>, bearer: Bearer) {
        self.bearers.entry(name.clone()).or_default().push(bearer);
        self.bound.push(name.clone());
        self.scope.bind(name.clone(), bearer.var);
    }

    pub fn mark(&self) -> Mark {
        Mark(self.bound.len(), self.scope.clone())
    }

    pub fn restore(&mut self, Mark(length, scope): Mark) {
        for name in self.bound.drain(length..) {
            self.bearers.get_mut(&name).and_then(Vec::pop);
        }
        self.scope = scope;
    }

    /// The innermost first.
    pub fn bound(&self) -> impl Iterator<Item = &Arc<str>> {
        self.bound.iter().rev()
    }

    /// The innermost first.
    pub fn bearers(&self, name: &str) -> impl Iterator<Item = Bearer> {
        self.bearers.get(name).into_iter().flatten().rev().copied()
    }
}

impl Lowerer<'_> {
    /// Brings a variable into scope, if it has a name.
    pub(super) fn bind(&mut self, var: Var) {
        let info = &self.vars[var.index()];
        let bearer = Bearer { var, shape: info.shape, in_code: info.slot.is_some(), declared: info.span };
        if let Some(name) = info.name.clone() {
            self.declare(&name, bearer);
        }
    }

    pub(super) fn declare(&mut self, name: &Arc<str>, bearer: Bearer) {
        self.names.bind(name, bearer);
        self.note_bearer(name, bearer.declared, &bearer, 0);
    }

    pub(super) fn resolve_in_code(&mut self, Mention { name, carets }: &Mention) -> Result<Var> {
        if *carets > 0 {
            return Err(Diagnostic::new(
                name.span,
                "only an annotation can name a shadowed variable with `^`",
            ));
        }
        let bearer = self.names.bearers(&name.text).find(|bearer| bearer.in_code);
        self.probe(name.span, Context::Code);
        bearer.inspect(|bearer| self.note_bearer(&name.text, name.span, bearer, 0));
        Ok(bearer.map_or_else(|| self.stand_in(name), Ok)?.var)
    }

    pub(super) fn resolve_in_annotation(&mut self, Mention { name, carets }: &Mention) -> Result<Bearer> {
        self.probe(name.span, Context::Formula);
        let bearer = self.names.bearers(&name.text).nth(*carets);
        if let Some(bearer) = bearer {
            self.note_bearer(&name.text, name.span, &bearer, *carets);
            return Ok(bearer);
        }
        match self.names.bearers(&name.text).count() {
            0 => self.stand_in(name),
            n => Err(Diagnostic::new(
                name.span,
                format!("`{}{}` is not in scope", name.text, "^".repeat(*carets)),
            )
            .note(format!(
                "each `^` skips one shadowing, and `{}` has {} here",
                name.text,
                n - 1
            ))),
        }
    }

    /// A name in an annotation that must be a variable of the program.
    pub(super) fn resolve_variable(&mut self, mention: &Mention) -> Result<Var> {
        match self.resolve_in_annotation(mention)? {
            Bearer { var, in_code: true, .. } => Ok(var),
            Bearer { var, .. } => {
                let Name { text, span } = &mention.name;
                Err(Diagnostic::new(*span, format!("`{text}` is a ghost, and a variable is needed here"))
                    .label(self.vars[var.index()].span, "the ghost"))
            }
        }
    }

    /// Notes that a name is not bound. It fails only when there have been too many.
    pub(super) fn note_unbound(&mut self, error: Diagnostic) -> Result<()> {
        if self.unbound.len() == MOST_UNBOUND {
            return Err(error.note("what follows this was not read"));
        }
        self.unbound.push(error);
        Ok(())
    }

    /// A variable that fits any use, so that an unbound name causes no other error.
    fn stand_in(&mut self, name: &Name) -> Result<Bearer> {
        self.note_unbound(self.unbound(name))?;
        let shape = self.unifier.unknown();
        Ok(Bearer { var: self.register(None, name.span, shape), shape, in_code: true, declared: name.span })
    }

    fn unbound(&self, Name { text, span }: &Name) -> Diagnostic {
        let error = Diagnostic::new(*span, format!("`{text}` is not in scope"));
        let earlier = self.vars.iter().rev().find(|info| info.name.as_ref() == Some(text));
        match earlier {
            Some(ghost) if self.names.bearers(text).next().is_some() => {
                error.label(ghost.span, "this is a ghost, which only annotations can see")
            }
            _ if self.functions.contains_key(&**text) => {
                error.help(format!("call the function: `{text}(…)`"))
            }
            Some(info) => error.label(info.span, format!("the scope of this `{text}` does not reach there")),
            None => match similar(text, self.names.bound().map(|name| &**name)) {
                Some(name) => error.help(format!("did you mean `{name}`?")),
                None => error,
            },
        }
    }
}

/// The first candidate that a slip of the hand could have turned into `name`.
pub(super) fn similar<'a>(name: &str, mut candidates: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    candidates.find(|other| {
        other.eq_ignore_ascii_case(name)
            || (3..40).contains(&name.len()) && other.len() < 40 && strsim::osa_distance(name, other) == 1
    })
}

pub(super) fn distinct<'a>(names: impl IntoIterator<Item = &'a Name>, noun: &str, verb: &str) -> Result<()> {
    let mut seen = FxHashMap::default();
    for Name { text, span } in names {
        if let Some(first) = seen.insert(text, *span) {
            return Err(Diagnostic::new(*span, format!("the {noun} `{text}` is {verb} twice"))
                .label(first, format!("first {verb} here")));
        }
    }
    Ok(())
}
