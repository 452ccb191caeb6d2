//! Measures in a template: their definitions, and a ghost for each measure of each structure in a signature.
//!
//! Among a signature's names, the nth reading of a pointer stands where its nth component would.

use super::signatures::{Names, Naming};
use super::template::{Builder, Role, Scalar};
use super::vocabulary::{cell_leaves, unused};
use crate::elaboration::pointers_within;
use crate::inference::measures::{Selection, Source};
use crate::inference::ownership::{Held, Tree};
use crate::logic::{Term, Var};
use crate::syntax::annotation::{
    Answer, Definition, DefinitionId, Measure, MeasureId, Query, Read, Share, Type, TypeKind,
};
use crate::syntax::core::{Path, Projection};
use crate::syntax::{Shape, ShapeId, Shapes};
use itertools::Itertools;
use num_rational::BigRational;
use num_traits::{One, Zero};
use std::cmp::Reverse;

/// How many of a function's integers are tried as the argument of one measure.
const MOST_ARGUMENTS: usize = 2;

impl Builder<'_> {
    /// Gives each selected measure, and each that those read, a place in a definition.
    pub fn define_measures(&mut self, Selection { catalogue, shown, .. }: &Selection) {
        let mut needed = catalogue.closure(shown).unwrap_or_default();
        // The definition of a shape brings those of the shapes within it.
        needed.sort_by_key(|index| {
            Reverse(pointers_within(&self.program.shapes, [catalogue.entry(*index).shape]).len())
        });
        let mut new = Vec::new();
        for index in needed {
            let entry = catalogue.entry(index);
            if let Source::Written(id) = entry.source {
                self.measures.insert(index, id);
                continue;
            }
            let definition = self.carrier(entry.shape);
            let is_taken = |name: &str| {
                let mut measures = self.annotations.definitions.iter().flat_map(|one| &one.measures);
                // A formula may call a function of integers, and a measure of that name would hide it.
                let mut namesakes = self.program.functions.iter().filter(|function| *function.name == *name);
                let is_integer = |x: &Var| self.program.var(*x).shape == Shapes::INT;
                namesakes.any(|function| function.parameters.iter().all(is_integer))
                    || ["min", "max", "ctx"].contains(&name)
                    || measures.any(|other| *other.name == *name)
            };
            let name = unused(&entry.measure.name, is_taken).into();
            let measures = &mut self.annotations.definitions[definition.0 as usize].measures;
            self.measures.insert(index, MeasureId { definition, index: measures.len() });
            measures.push(Measure { name, ..entry.measure.clone() });
            new.push(self.measures[&index]);
        }
        for MeasureId { definition, index } in new {
            let measure = self.with_own_variables(definition, index);
            self.annotations.definitions[definition.0 as usize].measures[index] = measure;
        }
    }

    /// The definition that holds the measures of a shape. Each leaf of its cell has a label.
    fn carrier(&mut self, shape: ShapeId) -> DefinitionId {
        let shapes = &self.program.shapes;
        if let (Shape::Ref(contents), false) =
            (shapes.get(shape), shapes.is_recursive(shape) || self.known_plain(shape).is_some())
        {
            let contents = self.unowned(*contents);
            let body = self.ty(TypeKind::Ref(Box::new(contents), Share::Exact(BigRational::one())));
            let (name, span, shares, parameters, measures) = Default::default();
            self.plain.push((shape, DefinitionId(self.annotations.definitions.len() as u32)));
            self.annotations.definitions.push(Definition {
                name,
                span,
                shares,
                parameters,
                body,
                shape,
                measures,
            });
        }
        let id = self.plain_definition(shape);
        let Definition { mut body, measures, .. } = self.annotations.definitions[id.0 as usize].clone();
        if let (TypeKind::Ref(contents, _), true) = (&mut body.kind, measures.is_empty()) {
            let mut names: Vec<String> = Vec::new();
            for name in self.vocabulary.leaves(shape) {
                names.push(unused(&name, |name| names.iter().any(|other| other == name)));
            }
            let labels = names.into_iter().zip(cell_leaves(shapes, shape));
            let labels = labels.map(|(name, leaf)| self.declare(Some(name.into()), leaf)).collect_vec();
            label(contents, &mut labels.into_iter());
            self.annotations.definitions[id.0 as usize].body = body;
        }
        id
    }

    /// A measure from the catalogue, with variables of this program and its references to others mended.
    fn with_own_variables(&mut self, id: DefinitionId, index: usize) -> Measure {
        let definition = self.annotations.definitions[id.0 as usize].clone();
        let (old, labels) = (&definition.measures[index], definition.body.cell_labels());
        let mut taken = labels
            .iter()
            .flatten()
            .filter_map(|label| self.annotations.vars[label.index()].name.clone())
            .collect_vec();
        let structure = self.vocabulary.structure(definition.shape);
        let mut declare = |stem: &str, shape| {
            taken.push(unused(stem, |name| taken.iter().any(|other| **other == *name)).into());
            self.declare(taken.last().cloned(), shape)
        };
        let pointer = declare(structure, definition.shape);
        let parameters = old.parameters.iter().map(|_| declare("x", Shapes::INT)).collect_vec();
        let vars = old.reads.iter().map(|read| match (&read.query, labels[read.leaf]) {
            (None, Some(label)) => label,
            _ => self.declare(None, Shapes::INT),
        });
        let vars = vars.collect_vec();
        let olds = [old.pointer]
            .into_iter()
            .chain(old.parameters.iter().copied())
            .chain(old.reads.iter().map(|read| read.var));
        let sigma =
            olds.zip([&[pointer], &parameters[..], &vars].concat().into_iter().map(Term::from)).collect_vec();
        let reads = old.reads.iter().zip(vars).map(|(read, var)| {
            let query = |old: &Query| Query {
                measure: self.measures[&old.measure.index],
                ..old.substitute(&sigma[..])
            };
            Read { var, leaf: read.leaf, query: read.query.as_ref().map(query) }
        });
        let [null, cell] = [&old.null, &old.cell].map(|term| term.substitute(&sigma[..]));
        let fact = old.fact.substitute(&sigma[..]);
        Measure { pointer, parameters, fact, null, cell, reads: reads.collect(), ..old.clone() }
    }

    /// Whether the cells of a structure go without refinements.
    pub fn has_plain_cells(&self) -> bool {
        self.selection.is_some_and(|selection| !selection.refines_cells)
    }

    /// Whether a structure with measures lies within a value of this shape.
    pub fn holds_measured(&self, shape: ShapeId) -> bool {
        self.selection.is_some_and(|selection| {
            pointers_within(&self.program.shapes, [shape])
                .iter()
                .any(|inner| selection.catalogue.structures.contains(inner))
        })
    }

    /// The `@k` of the function at hand, each put among `names`. It gets one if the attempt calls for that,
    /// unless it is a measure itself.
    pub fn ghost_parameters(&mut self, names: &mut Names) -> Vec<Var> {
        let is_wanted = |Selection { catalogue, shown, has_ghost_parameters, .. }: &Selection| {
            *has_ghost_parameters
                && shown.iter().all(|index| catalogue.entry(*index).source != Source::Function(self.function))
        };
        if self.sought.is_empty() && self.selection.is_some_and(is_wanted) {
            self.sought = vec![self.fresh("any", Shapes::INT)];
        }
        for var in self.sought.iter().copied() {
            names.insert(var.into(), (Scalar { var, is_flag: false, beneath: Vec::new() }, Naming::Variable));
        }
        self.sought.clone()
    }

    /// What the signature at hand asks of a structure: each measure, with its position in the catalogue.
    fn queries(&self, shape: ShapeId) -> Vec<(usize, Query)> {
        let Some(Selection { catalogue, shown, .. }) = self.selection else { return Vec::new() };
        let parameters = self.program.function(self.function).parameters.iter();
        let parameters =
            parameters.filter(|x| self.program.var(**x).shape == Shapes::INT && self.sought.is_empty());
        let integers = self.sought.iter().chain(parameters).copied().map(Term::from).collect_vec();
        let each = shown
            .iter()
            .filter(|index| self.program.shapes.is_alike(catalogue.entry(**index).shape, shape))
            .flat_map(|index| {
                let choices =
                    integers.iter().cloned().combinations(catalogue.entry(*index).measure.parameters.len());
                choices
                    .take(MOST_ARGUMENTS)
                    .map(|arguments| (*index, Query { measure: self.measures[index], arguments }))
            });
        each.collect()
    }

    /// The ownerships that a tree has of the cells of one shape.
    fn shares_of(&self, tree: &Tree, shape: ShapeId) -> Vec<BigRational> {
        tree.amounts_by_shape(&self.program.shapes)
            .into_iter()
            .filter(|(own, _)| *own == shape)
            .map(|(_, amount)| self.plan.value(amount))
            .collect()
    }

    /// Names each measure that the pointer at `path` owns enough for. Gives whether that is all to say of it.
    pub fn name_readings(
        &mut self,
        (tree, path): (&Tree, &Path),
        beneath: &[Var],
        names: &mut Names,
        earlier: Option<(&Tree, &Names)>,
    ) -> bool {
        let Some(Selection { catalogue, .. }) = self.selection.filter(|_| self.role != Role::Join) else {
            return false;
        };
        let node = tree.node().filter(|node| catalogue.structures.contains(&node.shape));
        let Some(node) = node.filter(|node| matches!(node.held, Held::Open(..))) else { return false };
        let count = names.len();
        for (position, (index, query)) in self.queries(node.shape).into_iter().enumerate() {
            let (shapes, closure) = (&self.program.shapes, catalogue.closure(&[index]).unwrap_or_default());
            let mut read = pointers_within(shapes, [node.shape]);
            read.retain(|shape| {
                closure.iter().any(|inner| shapes.is_alike(catalogue.entry(*inner).shape, *shape))
            });
            if read.iter().flat_map(|shape| self.shares_of(tree, *shape)).any(|share| share.is_zero()) {
                continue;
            }
            let place = path.then(Projection::Field(position));
            let may_change = |before: &Tree| {
                let is_whole = |shape| self.shares_of(before, shape).iter().any(One::is_one);
                read.iter().any(|shape| self.effects.may_write(self.function, *shape, is_whole(*shape)))
            };
            let (var, naming) = match earlier
                .filter(|(before, _)| !may_change(before))
                .and_then(|(_, names)| names.get(&place))
            {
                Some((scalar, _)) => (scalar.var, Naming::Unchanged),
                None => {
                    let measure = &self.annotations.definitions[query.measure.definition.0 as usize].measures
                        [query.measure.index];
                    let prime = if self.role == Role::Output && path.root != Var::NU { "1" } else { "" };
                    let stem = format!("{}_{}{prime}", self.place_name(path), measure.name);
                    (self.fresh(&stem, Shapes::INT), Naming::Ghost)
                }
            };
            let gauge = catalogue.entry(index).gauge;
            self.gauges.insert(var, (gauge, read));
            // The last flag is the pointer's own. Null has no keys, but every other measure has a value for it.
            let beneath =
                if gauge.is_of_keys() { beneath } else { &beneath[..beneath.len().saturating_sub(1)] };
            names.insert(place, (Scalar { var, is_flag: false, beneath: beneath.to_vec() }, naming));
        }
        names.len() > count && self.has_plain_cells()
    }

    /// A structure of plain cells as a named type, if nothing beneath it has a name and its head owns what its rest does.
    pub fn folded(&mut self, tree: &Tree, path: &Path, names: &Names) -> Option<TypeKind> {
        let node = tree.node().filter(|_| self.has_plain_cells())?;
        if let Held::Open(..) = node.held {
            let inside = path.then(Projection::Deref);
            let is_whole =
                self.selection?.catalogue.structures.contains(&node.shape) && self.role != Role::Join;
            (is_whole
                && !names
                    .keys()
                    .any(|other| other.steps.len() > path.steps.len() && other.overlaps(&inside)))
            .then_some(())?;
        }
        let pointers = pointers_within(&self.program.shapes, [node.shape]).into_iter();
        let shares = pointers
            .map(|shape| self.shares_of(tree, shape).into_iter().all_equal_value().ok().map(Share::Exact));
        let shares = shares.collect::<Option<_>>()?;
        Some(TypeKind::Named {
            definition: self.plain_definition(node.shape),
            shares,
            arguments: Some(Vec::new()),
        })
    }

    /// `ty` with the readings that `names` has for the pointer at `path`.
    pub fn with_readings(&self, ty: Type, shape: ShapeId, path: &Path, names: &Names) -> Type {
        let readings = self.queries(shape).into_iter().enumerate().filter_map(|(position, (_, query))| {
            Some(match names.get(&path.then(Projection::Field(position)))? {
                (scalar, Naming::Unchanged) => (query, Answer::Equal(scalar.var.into())),
                (scalar, _) => (query, Answer::Ghost(scalar.var)),
            })
        });
        let readings = readings.collect_vec();
        if readings.is_empty() { ty } else { self.ty(TypeKind::Measured(Box::new(ty), readings)) }
    }
}

fn label(ty: &mut Type, labels: &mut impl Iterator<Item = Var>) {
    match &mut ty.kind {
        TypeKind::Tuple(components) => components.iter_mut().for_each(|component| label(component, labels)),
        _ => ty.kind = TypeKind::Labelled(labels.next().expect("one for each leaf"), Box::new(ty.clone())),
    }
}
