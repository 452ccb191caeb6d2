//! Declarations and their uses, also in a text that does not parse.

use crate::syntax::surface::Tree;
use crate::syntax::{Annotations, Index, Occurrence, Role, Source, Span, Splices, index, mend, parse};
use std::collections::BTreeMap;

pub struct Names<'a> {
    pub(super) source: &'a Source,
    pub(super) occurrences: BTreeMap<Span, Occurrence>,
    /// Each type, measure, region and function: its name, and the whole of it.
    parts: Vec<(Span, Span)>,
    /// Whether the text parses, and no error hid a name.
    pub(super) is_exact: bool,
}

/// A declaration, with the variables that it binds.
pub struct Symbol {
    pub name: Span,
    pub extent: Span,
    pub role: Role,
    pub members: Vec<Symbol>,
}

/// The tree of the text, or else of the text with the repairs that are given.
pub(super) fn read(source: &Source) -> Option<(Tree, Splices)> {
    if let Ok(tree) = parse(source, Annotations::Kept) {
        return Some((tree, Splices::default()));
    }
    let repairs = mend(source.text())?;
    let mended = Source::new(source.name(), &repairs.apply(source.text()));
    Some((parse(&mended, Annotations::Kept).ok()?, repairs))
}

impl<'a> Names<'a> {
    pub fn new(source: &'a Source) -> Names<'a> {
        let Some((tree, repairs)) = read(source) else {
            return Names { source, occurrences: BTreeMap::new(), parts: Vec::new(), is_exact: false };
        };
        let back = |span: Span| Span { start: repairs.backward(span.start), end: repairs.backward(span.end) };
        let Index { occurrences, is_partial, .. } = index(&tree, None);
        let occurrences = occurrences
            .into_iter()
            .map(|(span, it)| (back(span), Occurrence { declared: back(it.declared), ..it }));
        let definitions = tree.definitions.iter().flat_map(|it| {
            let measures = it.measures.iter().map(|measure| (measure.name.span, measure.span));
            std::iter::once((it.name.span, it.span.to(it.body.span))).chain(measures)
        });
        let definitions = definitions.chain(tree.regions.iter().map(|it| (it.name.span, it.span)));
        let functions = tree.functions.iter().map(|it| (it.name.span, it.header.to(it.body.span)));
        Names {
            source,
            occurrences: occurrences.filter(|(span, _)| span.start < span.end).collect(),
            parts: definitions.chain(functions).map(|(name, extent)| (back(name), back(extent))).collect(),
            is_exact: repairs.0.is_empty() && !is_partial,
        }
    }

    /// The name that holds the offset, or ends at it.
    pub fn at(&self, offset: u32) -> Option<(Span, &Occurrence)> {
        let (span, occurrence) =
            self.occurrences.range(..Span { start: offset, end: u32::MAX }).next_back()?;
        (offset <= span.end).then_some((*span, occurrence))
    }

    /// Every occurrence of the name at the offset, in order.
    pub fn references(&self, offset: u32) -> Vec<Span> {
        let Some((span, Occurrence { declared, .. })) = self.at(offset) else { return Vec::new() };
        // One construct may imply several names.
        let same = self.occurrences.iter().filter(|(other, it)| {
            it.declared == *declared && self.source.slice(**other) == self.source.slice(span)
        });
        same.map(|(span, _)| *span).collect()
    }

    /// The definitions, the functions, and the variables of the main body, in order.
    pub fn symbols(&self) -> Vec<Symbol> {
        let extents: BTreeMap<_, _> = self.parts.iter().copied().collect();
        let mut symbols: Vec<Symbol> = Vec::new();
        for (&name, &Occurrence { role, declared, .. }) in &self.occurrences {
            if declared != name || role == Role::Ghost {
                continue;
            }
            let symbol =
                Symbol { name, extent: *extents.get(&name).unwrap_or(&name), role, members: Vec::new() };
            match symbols.last_mut().filter(|outer| name.end <= outer.extent.end) {
                Some(outer) => outer.members.push(symbol),
                None => symbols.push(symbol),
            }
        }
        symbols
    }
}
