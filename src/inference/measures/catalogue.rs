//! The measures that a proof might use: those that are written, the program's own, and the usual ones.
//!
//! Here a [`MeasureId`] is a position in the catalogue, and each measure numbers its variables from the start.

use super::{facts, readers, standard};
use crate::inference::annotations::{Effects, Vocabulary, cell_leaves};
use crate::logic::{Formula, Term, Var};
use crate::syntax::annotation::{DefinitionId, Measure, MeasureId, Query, Read};
use crate::syntax::core::{FunctionId, Program};
use crate::syntax::{ShapeId, Shapes, Span};
use itertools::Itertools;
use rustc_hash::FxHashMap;

pub const POINTER: Var = Var(Var::RESERVED);
pub const MOST_PARAMETERS: usize = 4;

/// What kind of lemma is worth trying of a measure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gauge {
    /// It adds up, and is no key.
    Amount,
    /// It may be an amount or a key.
    Plain,
    /// 0 or 1.
    Truth,
    /// A key. For null it counts as above all others.
    Least,
    /// A key. For null it counts as below all others.
    Greatest,
    /// Whether the keys are in one order, which is this entry of the catalogue.
    Order(usize),
}

impl Gauge {
    pub fn is_of_keys(self) -> bool {
        matches!(self, Gauge::Least | Gauge::Greatest | Gauge::Order(_))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    Written(MeasureId),
    /// A function that only reads: its result, or whether its assertions hold.
    Function(FunctionId),
    Size,
    /// Least, greatest and the orders.
    Keys,
    /// Sum, height and the first key.
    Other,
    /// It only lets another measure read beyond its own cell.
    Part,
}

pub struct Entry {
    pub shape: ShapeId,
    pub measure: Measure,
    pub gauge: Gauge,
    pub source: Source,
}

pub struct Catalogue {
    /// `None` for one that is being defined, or that turned out to be no measure.
    pub(super) entries: Vec<Option<Entry>>,
    /// The shapes whose pointers a signature measures: the recursive ones that can be null.
    pub structures: Vec<ShapeId>,
    parts: FxHashMap<(ShapeId, Vec<usize>, Option<usize>), usize>,
}

/// The measures that the signatures of one attempt name.
pub struct Selection<'a> {
    pub catalogue: &'a Catalogue,
    pub shown: Vec<usize>,
    /// Whether the cells also get refinements, as they do without measures.
    pub refines_cells: bool,
    /// Whether each function gets an `@k` to ask the measures about.
    pub has_ghost_parameters: bool,
}

/// A measure whose terms are being put together.
pub(super) struct Draft {
    pub shape: ShapeId,
    pub parameters: usize,
    reads: Vec<Read>,
}

pub(super) struct Compiler<'a> {
    pub program: &'a Program,
    pub vocabulary: Vocabulary<'a>,
    pub catalogue: Catalogue,
}

pub(super) fn parameter(position: usize) -> Var {
    Var(POINTER.0 + 1 + position as u32)
}

pub(super) fn query(index: usize, arguments: Vec<Term>) -> Query {
    Query { measure: MeasureId { definition: DefinitionId(0), index }, arguments }
}

impl Catalogue {
    /// `None` if the program has no list or tree.
    pub fn new(program: &Program) -> Option<Catalogue> {
        let effects = Effects::new(program);
        let shapes = program.vars.iter().map(|info| info.shape).unique();
        let structures = shapes
            .filter(|shape| program.shapes.is_recursive(*shape) && effects.is_nullable(*shape))
            .collect_vec();
        if structures.is_empty() {
            return None;
        }
        let catalogue = Catalogue { entries: Vec::new(), structures, parts: FxHashMap::default() };
        let mut compiler = Compiler { program, vocabulary: Vocabulary::new(program), catalogue };
        compiler.add_written();
        readers::add(&mut compiler);
        standard::add(&mut compiler);
        let mut catalogue = compiler.catalogue;
        for index in 0..catalogue.entries.len() {
            if catalogue.closure(&[index]).is_none() {
                catalogue.entries[index] = None;
            }
        }
        facts::add(&mut catalogue);
        Some(catalogue)
    }

    /// The first structure that is like this one. A measure of one is a measure of all.
    pub(super) fn representative(&self, shapes: &Shapes, shape: ShapeId) -> ShapeId {
        self.structures.iter().copied().find(|other| shapes.is_alike(*other, shape)).unwrap_or(shape)
    }

    pub fn entry(&self, index: usize) -> &Entry {
        self.entries[index].as_ref().expect("an entry reads only entries")
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (usize, &Entry)> {
        self.entries.iter().enumerate().filter_map(|(index, entry)| Some((index, entry.as_ref()?)))
    }

    /// These measures and all that they read. `None` if one of those is missing.
    pub fn closure(&self, roots: &[usize]) -> Option<Vec<usize>> {
        let (mut found, mut next) = (roots.to_vec(), 0);
        while let Some(index) = found.get(next) {
            for query in self.entries[*index].as_ref()?.measure.reads.iter().flat_map(|read| &read.query) {
                found.extend(Some(query.measure.index).filter(|inner| !found.contains(inner)));
            }
            next += 1;
        }
        Some(found)
    }
}

impl Draft {
    pub fn new(shape: ShapeId, parameters: usize) -> Draft {
        Draft { shape, parameters, reads: Vec::new() }
    }
}

impl Compiler<'_> {
    fn add_written(&mut self) {
        let definitions = (0..).map(DefinitionId).zip(&self.program.definitions);
        let written = definitions.flat_map(|(definition, owner)| {
            let each = move |(index, measure)| (MeasureId { definition, index }, owner.shape, measure);
            owner.measures.iter().enumerate().map(each)
        });
        let written: Vec<(_, _, &Measure)> = written.collect();
        for (id, shape, measure) in &written {
            let mut measure = (*measure).clone();
            for inner in measure.reads.iter_mut().flat_map(|read| &mut read.query) {
                let index =
                    written.iter().position(|(other, ..)| *other == inner.measure).unwrap_or_default();
                *inner = query(index, inner.arguments.clone());
            }
            let (shape, source) = (*shape, Source::Written(*id));
            self.catalogue.entries.push(Some(Entry { shape, measure, gauge: Gauge::Plain, source }));
        }
    }

    /// A position for a measure that may read itself.
    pub fn reserve(&mut self) -> usize {
        self.catalogue.entries.push(None);
        self.catalogue.entries.len() - 1
    }

    /// The value at the end of `path`, or a measure of it. Each step is a leaf, of the cell or of one beneath it.
    pub fn read(&mut self, draft: &mut Draft, path: &[usize], asked: Option<Query>) -> Term {
        let (leaf, rest) = (path[0], &path[1..]);
        let asked = match rest {
            [] => asked,
            _ => Some(self.part(cell_leaves(&self.program.shapes, draft.shape)[leaf], rest, asked)),
        };
        if let Some(known) = draft.reads.iter().find(|read| read.leaf == leaf && read.query == asked) {
            return known.var.into();
        }
        let var = parameter(MOST_PARAMETERS + draft.reads.len());
        draft.reads.push(Read { var, leaf, query: asked });
        var.into()
    }

    /// The measure of `shape` that only reads `path`. For null, where a program would have stopped, it is 0.
    fn part(&mut self, shape: ShapeId, path: &[usize], asked: Option<Query>) -> Query {
        let inner = asked.as_ref().map(|query| query.measure.index);
        let (key, arguments) =
            ((shape, path.to_vec(), inner), asked.map(|query| query.arguments).unwrap_or_default());
        if !self.catalogue.parts.contains_key(&key) {
            let (index, mut draft) = (self.reserve(), Draft::new(shape, arguments.len()));
            let own = (0..arguments.len()).map(|position| parameter(position).into()).collect();
            let cell = self.read(&mut draft, path, inner.map(|inner| query(inner, own)));
            let name = format!("{}_of", self.vocabulary.leaves(shape)[path[0]]);
            self.define(index, draft, (&name, Gauge::Plain, Source::Part), [0.into(), cell]);
            self.catalogue.parts.insert(key.clone(), index);
        }
        query(self.catalogue.parts[&key], arguments)
    }

    pub fn define(
        &mut self,
        index: usize,
        draft: Draft,
        about: (&str, Gauge, Source),
        [null, cell]: [Term; 2],
    ) {
        let (Draft { shape, parameters, reads: drafted }, (name, gauge, source)) = (draft, about);
        let mut reads: Vec<Read> = Vec::new();
        for read in drafted.into_iter().rev() {
            let arguments = reads.iter().flat_map(|later| &later.query).flat_map(|query| &query.arguments);
            if arguments.chain([&cell]).any(|term| term.mentions(read.var)) {
                reads.insert(0, read);
            }
        }
        let (name, span, parameters) =
            (name.into(), Span::default(), (0..parameters).map(parameter).collect());
        let measure =
            Measure { name, span, pointer: POINTER, parameters, fact: Formula::top(), null, cell, reads };
        self.catalogue.entries[index] = Some(Entry { shape, measure, gauge, source });
    }
}
