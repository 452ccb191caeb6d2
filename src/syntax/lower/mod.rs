//! From the surface tree to the core calculus. One pass resolves names, constrains shapes and emits statements.

mod control;
mod equality;
mod expression;
mod formula;
mod frames;
mod functions;
mod index;
mod loops;
mod measures;
mod names;
mod place;
mod regions;
mod sequence;
mod shapes;
mod types;

pub use index::{Context, Index, Occurrence, Role, index};

use super::annotation::{Definition, DefinitionId, Region, RegionId, Signature};
use super::core::{Action, Anchor, Function, FunctionId, Located, Point, Program, Side, Statement, VarInfo};
use super::surface::{self, Name, Tree};
use super::unify::{Discipline, Unifier};
use super::{Diagnostic, Result, Scope, Shape, ShapeId, Shapes, Span};
use crate::logic::{Formula, Label, Var};
use equality::Comparisons;
use functions::Called;
use names::{Names, distinct};
use place::{Place, Want};
use rustc_hash::FxHashMap;

struct Lowerer<'t> {
    tree: &'t Tree,
    functions: FxHashMap<&'t str, FunctionId>,
    /// For each function and the main body, the shapes of the parameters and of the result.
    interfaces: Vec<(Vec<ShapeId>, ShapeId)>,
    definitions: FxHashMap<&'t str, (DefinitionId, ShapeId)>,
    regions: FxHashMap<&'t str, (RegionId, ShapeId)>,
    /// How many indices each table takes.
    arities: FxHashMap<Var, usize>,
    labels: FxHashMap<Label, Span>,
    next_label: u32,

    unifier: Unifier,
    deferred: shapes::Deferred,
    comparisons: Comparisons,
    called: Called,
    names: Names,
    /// Until the end, the shapes are the unifier's.
    vars: Vec<VarInfo>,
    points: u32,

    /// The result's shape and the register count of the current function.
    result: ShapeId,
    slots: u32,
    /// The statements of the current block.
    out: Vec<Statement>,
    /// The anchor of the next statement.
    anchor: Anchor,
    /// The statement of a sequence that was entered last: its expression, and the whole of it.
    item: Option<(Span, Span)>,
    formula_depth: usize,
    /// Set within a measure's term for a cell.
    cell: Option<measures::Cell>,
    is_under_forall: bool,
    conjuncts: Vec<(Span, Formula)>,
    /// An error for each use of a name that is not bound. Lowering goes on past them.
    unbound: Vec<Diagnostic>,
    /// Only when the names are wanted, and not the program.
    index: Option<Index>,
}

pub fn lower(tree: &Tree) -> Result<Program> {
    distinct(tree.functions.iter().map(|function| &function.name), "function", "defined")?;
    distinct(tree.definitions.iter().flat_map(|it| &it.measures).map(|it| &it.name), "measure", "defined")?;
    let types = tree.definitions.iter().map(|definition| &definition.name);
    distinct(types.chain(tree.regions.iter().map(|region| &region.name)), "type", "defined")?;
    let (program, comparisons, called) = lower_with(tree, Comparisons::default(), Called::default())?;
    match comparisons.corrected(&program) {
        None if called.is_empty() => Ok(program),
        corrected => Ok(lower_with(tree, corrected.unwrap_or_default(), called.defined(&program)?)?.0),
    }
}

fn lower_with(
    tree: &Tree,
    comparisons: Comparisons,
    called: Called,
) -> Result<(Program, Comparisons, Called)> {
    let mut lowerer = Lowerer { comparisons, called, ..Lowerer::new(tree) };
    let lowered = lowerer.program();
    if let Some(errors) = Diagnostic::all(lowerer.unbound.drain(..).chain(lowered.as_ref().err().cloned())) {
        return Err(errors);
    }
    let (functions, definitions, regions) = lowered?;
    let (comparisons, called) =
        (std::mem::take(&mut lowerer.comparisons), std::mem::take(&mut lowerer.called));
    Ok((lowerer.finish(functions, definitions, regions)?, comparisons, called))
}

impl<'t> Lowerer<'t> {
    fn new(tree: &'t Tree) -> Lowerer<'t> {
        let mut unifier = Unifier::new();
        let arities = tree.functions.iter().map(|function| function.parameters.entries.len()).chain([0]);
        let interfaces =
            arities.map(|n| ((0..n).map(|_| unifier.unknown()).collect(), unifier.unknown())).collect();
        let definitions = tree.definitions.iter().zip(0..).map(|(definition, index)| {
            let contents = unifier.unknown();
            (
                &*definition.name.text,
                (DefinitionId(index), unifier.owned(Shape::Ref(contents), definition.name.span)),
            )
        });
        let definitions = definitions.collect();
        let regions = tree.regions.iter().zip((0..).map(RegionId)).map(|(region, id)| {
            let contents = unifier.unknown();
            let shape = if region.is_array { Shape::Array(contents) } else { Shape::Ref(contents) };
            unifier.region_names.push(region.name.text.clone());
            (&*region.name.text, (id, unifier.annotated(shape, Discipline::Shared(id))))
        });
        let placeholder = VarInfo { name: None, span: Span::default(), shape: Shapes::INT, slot: None };
        Lowerer {
            tree,
            functions: tree
                .functions
                .iter()
                .zip(0..)
                .map(|(f, index)| (&*f.name.text, FunctionId(index)))
                .collect(),
            interfaces,
            definitions,
            regions: regions.collect(),
            arities: FxHashMap::default(),
            labels: FxHashMap::default(),
            next_label: 1,
            unifier,
            deferred: shapes::Deferred::default(),
            comparisons: Comparisons::default(),
            called: Called::default(),
            names: Names::default(),
            vars: vec![placeholder; Var::RESERVED as usize],
            points: 0,
            result: Shapes::INT,
            slots: 0,
            out: Vec::new(),
            anchor: Anchor {
                span: Span::default(),
                side: Side::Before,
                in_sequence: false,
                scope: Scope::default(),
            },
            item: None,
            formula_depth: 0,
            cell: None,
            is_under_forall: false,
            conjuncts: Vec::new(),
            unbound: Vec::new(),
            index: None,
        }
    }

    fn program(&mut self) -> Result<(Vec<Function>, Vec<Definition>, Vec<Region>)> {
        let tree = self.tree;
        let definitions = tree.definitions.iter().map(|it| self.definition(it)).collect::<Result<_>>()?;
        let (regions, mut functions) = (self.regions()?, Vec::new());
        for (index, function) in tree.functions.iter().enumerate() {
            functions.push(self.function(index, function)?);
        }
        functions.push(self.main()?);
        Ok((functions, definitions, regions))
    }

    fn function(&mut self, index: usize, function: &'t surface::Function) -> Result<Function> {
        let (shapes, result) = self.interfaces[index].clone();
        (self.result, self.slots) = (result, 0);
        let names = function.parameters.entries.iter().map(|(mention, _)| &mention.name);
        distinct(names.clone(), "parameter", "declared")?;
        let outer = self.names.mark();
        let mut parameters = Vec::new();
        for (name, shape) in names.zip(shapes) {
            parameters.push(self.register(Some(name), name.span, shape));
            self.bind(parameters[parameters.len() - 1]);
        }
        let result = self.var(None, function.name.span, result);
        let signature = self.signature(function, &parameters)?;
        let body = self.arm(&function.body, Want::new(Place::Tail { unused: false }, self.result))?;
        self.names.restore(outer);
        let (name, header) = (function.name.text.clone(), function.header);
        Ok(Function { name, header, parameters, result, signature, body, slots: self.slots })
    }

    fn main(&mut self) -> Result<Function> {
        let items = &self.tree.main;
        let start = items.first().map_or(0, |item| item.span.start);
        let header = Span { start, end: start };
        (self.result, self.slots) = (self.interfaces[self.tree.functions.len()].1, 0);
        let result = self.var(None, header, self.result);
        let want = Want::new(Place::Tail { unused: false }, self.result);
        let body = self.block(want, |this, want| this.sequence(items, header, true, want))?;
        let inputs = super::annotation::Frame { span: header, entries: Vec::new(), fact: true.into() };
        let signature =
            Signature { inputs, ghosts: Vec::new(), result: None, outputs: None, is_transparent: false };
        Ok(Function {
            name: "main".into(),
            header,
            parameters: Vec::new(),
            result,
            signature,
            body,
            slots: self.slots,
        })
    }

    /// A variable that only types speak of.
    fn var(&mut self, name: Option<&Name>, span: Span, shape: ShapeId) -> Var {
        self.vars.push(VarInfo { name: name.map(|name| name.text.clone()), span, shape, slot: None });
        Var(self.vars.len() as u32 - 1)
    }

    /// A variable that holds a value in the current function.
    fn register(&mut self, name: Option<&Name>, span: Span, shape: ShapeId) -> Var {
        let var = self.var(name, span, shape);
        self.vars[var.index()].slot = Some(self.slots);
        self.slots += 1;
        var
    }

    fn shape_of(&self, var: Var) -> ShapeId {
        self.vars[var.index()].shape
    }

    fn locate<T>(&mut self, span: Span, kind: T) -> Located<T> {
        self.points += 1;
        Located { point: Point(self.points - 1), span, anchor: self.anchor.clone(), kind }
    }

    fn emit(&mut self, span: Span, action: Action) {
        let statement = self.locate(span, action);
        self.out.push(statement);
    }

    fn anchor_at(&self, side: Side, span: Span, in_sequence: bool) -> Anchor {
        Anchor { span, side, in_sequence, scope: self.names.scope.clone() }
    }

    /// The place after the expression at `span`, and after its `=> (…)` if it has one.
    fn site_after(&self, span: Span) -> Anchor {
        match self.item {
            Some((expression, whole)) if expression == span => self.anchor_at(Side::After, whole, true),
            _ => self.anchor_at(Side::After, span, false),
        }
    }

    /// The written label, or else the least that is written nowhere.
    fn label(&mut self, written: Option<(Label, Span)>) -> Result<Label> {
        let Some((label, span)) = written else {
            let label = (self.next_label..).map(Label).find(|label| !self.tree.labels.contains(label));
            let label = label.expect("a program has fewer calls than there are labels");
            self.next_label = label.0 + 1;
            return Ok(label);
        };
        match self.labels.insert(label, span) {
            None => Ok(label),
            Some(other) => {
                Err(Diagnostic::new(span.max(other), format!("the label {} names two calls", label.0))
                    .label(span.min(other), "first used here"))
            }
        }
    }
}

fn count(n: usize, noun: &str) -> String {
    format!("{n} {noun}{}", if n == 1 { "" } else { "s" })
}
