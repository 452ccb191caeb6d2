//! What each name in the text refers to. Lowering notes it on the way, so the rules of scope are written once.

use super::Lowerer;
use super::names::Bearer;
use crate::syntax::Span;
use crate::syntax::surface::{Name, Tree};
use itertools::Itertools;
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Function,
    Type,
    Measure,
    /// What a region names: a field, its count, or its arrays' lengths.
    Table,
    Parameter,
    Variable,
    /// A name that only annotations see: a ghost, a label, or the binder of a refinement.
    Ghost,
    Ownership,
}

#[derive(Clone, Debug)]
pub struct Occurrence {
    pub role: Role,
    /// The name where it is bound. For a name that a construct implies, that construct.
    pub declared: Span,
    /// Where the names that its carets skip are bound.
    pub skipped: Vec<Span>,
}

/// What kind of name can stand at a place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Context {
    Code,
    Formula,
    Type,
    Measure,
}

type Candidate = (Arc<str>, Role);

#[derive(Debug, Default)]
pub struct Index {
    /// Declarations and uses. An unbound name has none.
    pub occurrences: BTreeMap<Span, Occurrence>,
    /// The names that could stand in place of the probed one, the innermost first.
    pub candidates: Option<(Context, Vec<Candidate>)>,
    /// Whether an error hid the rest of some function or definition.
    pub is_partial: bool,
    probe: Option<u32>,
    parameters: FxHashSet<Span>,
    regions: Vec<Span>,
}

/// It goes on past unbound names and wrong shapes. `probe` is an offset within a name.
pub fn index(tree: &Tree, probe: Option<u32>) -> Index {
    let index = Index { probe, regions: tree.regions.iter().map(|it| it.span).collect(), ..Index::default() };
    let mut lowerer = Lowerer { index: Some(index), ..Lowerer::new(tree) };
    for definition in &tree.definitions {
        lowerer.note(definition.name.span, definition.name.span, Role::Type);
        definition.shares.iter().for_each(|name| lowerer.note(name.span, name.span, Role::Ownership));
        definition.measures.iter().for_each(|it| lowerer.note(it.name.span, it.name.span, Role::Measure));
        let parameters =
            definition.parameters.iter().chain(definition.measures.iter().flat_map(|it| &it.parameters));
        lowerer.part(parameters, |this| this.definition(definition).is_ok());
    }
    tree.regions.iter().for_each(|region| lowerer.note(region.name.span, region.name.span, Role::Type));
    let has_tables = lowerer.regions().is_ok();
    lowerer.part(std::iter::empty(), |_| has_tables);
    for (number, function) in tree.functions.iter().enumerate() {
        lowerer.note(function.name.span, function.name.span, Role::Function);
        let parameters = function.parameters.entries.iter().map(|(mention, _)| &mention.name);
        lowerer.part(parameters, |this| this.function(number, function).is_ok());
    }
    lowerer.part(std::iter::empty(), |this| this.main().is_ok());
    lowerer.index.unwrap_or_default()
}

impl Index {
    fn role(&self, bearer: &Bearer) -> Role {
        let is_around = |region: &Span| region.range().contains(&(bearer.declared.start as usize));
        match bearer.in_code {
            _ if self.regions.iter().any(is_around) => Role::Table,
            _ if self.parameters.contains(&bearer.declared) => Role::Parameter,
            true => Role::Variable,
            false => Role::Ghost,
        }
    }
}

impl<'t> Lowerer<'t> {
    fn part(&mut self, parameters: impl Iterator<Item = &'t Name>, lower: impl FnOnce(&mut Self) -> bool) {
        let Some(index) = &mut self.index else { return };
        index.parameters = parameters.map(|name| name.span).collect();
        let outer = self.names.mark();
        let is_whole = lower(self);
        self.names.restore(outer);
        self.index.iter_mut().for_each(|index| index.is_partial |= !is_whole);
    }

    /// Notes that the name at `span` is the one bound at `declared`.
    pub(super) fn note(&mut self, span: Span, declared: Span, role: Role) {
        if let Some(index) = &mut self.index {
            index.occurrences.insert(span, Occurrence { role, declared, skipped: Vec::new() });
        }
    }

    /// The same for a name in scope, which is written with this many carets.
    pub(super) fn note_bearer(&mut self, name: &str, span: Span, bearer: &Bearer, carets: usize) {
        if let Some(index) = self.index.as_mut().filter(|_| span.range().len() == name.len()) {
            let skipped = self.names.bearers(name).take(carets).map(|other| other.declared).collect();
            let role = index.role(bearer);
            index.occurrences.insert(span, Occurrence { role, declared: bearer.declared, skipped });
        }
    }

    /// Gathers the candidates, if the name at `span` is the probed one.
    pub(super) fn probe(&mut self, span: Span, context: Context) {
        let is_probed = |index: &&mut Index| index.probe.is_some_and(|at| span.start <= at && at < span.end);
        let Some(index) = self.index.as_mut().filter(is_probed) else { return };
        let is_visible = |bearer: &Bearer| bearer.in_code || context == Context::Formula;
        let variables = self.names.bound().unique().filter_map(|name| {
            self.names.bearers(name).find(is_visible).map(|bearer| (name.clone(), index.role(&bearer)))
        });
        let functions = self.tree.functions.iter().map(|it| (it.name.text.clone(), Role::Function));
        let measures = self.tree.definitions.iter().flat_map(|it| &it.measures);
        let measures = measures.map(|it| (it.name.text.clone(), Role::Measure));
        let regions = self.tree.regions.iter().map(|it| &it.name);
        let types = self.tree.definitions.iter().map(|it| &it.name).chain(regions);
        let candidates = match context {
            Context::Code => variables.chain(functions).collect(),
            Context::Formula => variables.chain(measures.filter(|_| self.cell.is_some())).collect(),
            Context::Measure => measures.collect(),
            Context::Type => types.map(|name| (name.text.clone(), Role::Type)).collect(),
        };
        index.candidates = Some((context, candidates));
    }
}
