//! Named types for the rest of a recursive structure.
//!
//! Each cell's refinement may depend on values from outside, which are handed down unchanged, and on the
//! integers of the cell before it.

use super::UnknownKind;
use super::template::{Builder, Scalar};
use super::vocabulary::{capitalised, unused};
use crate::elaboration::pointers_within;
use crate::logic::{Term, Var};
use crate::syntax::annotation::{Definition, DefinitionId, Share, Type, TypeKind};
use crate::syntax::{Shape, ShapeId, Shapes};
use itertools::Itertools;
use num_rational::BigRational;
use num_traits::Zero;
use std::sync::Arc;

/// The definitions for one shape and the recursive shapes within it, while one of them is built.
struct Group {
    members: Vec<(ShapeId, DefinitionId)>,
    /// The pointer shapes that the definition's ownership parameters stand for.
    pointers: Vec<ShapeId>,
    is_refined: bool,
    outside: Vec<Var>,
    /// The names in use in the definition.
    taken: Vec<Arc<str>>,
}

fn plain(var: Var) -> Scalar {
    Scalar { var, is_flag: false, beneath: Vec::new() }
}

/// Exactly `count` terms, if any, padded with zeros.
fn padded(values: &[Var], count: usize) -> impl Iterator<Item = Term> {
    values.iter().copied().map(Term::from).chain(std::iter::repeat(0.into())).take(count)
}

impl Builder<'_> {
    /// ⊤ₙ
    pub fn unowned(&mut self, shape: ShapeId) -> Type {
        let (shapes, zero) = (&self.program.shapes, || Share::Exact(BigRational::zero()));
        let kind = match shapes.get(shape) {
            Shape::Int => TypeKind::Int,
            Shape::Shared(region) => TypeKind::Shared(*region),
            Shape::Tuple(parts) => TypeKind::Tuple(parts.iter().map(|part| self.unowned(*part)).collect()),
            Shape::Array(_) => TypeKind::Array(Box::new(self.ty(TypeKind::Int)), zero()),
            Shape::Ref(_) if shapes.is_recursive(shape) => {
                let shares = pointers_within(shapes, [shape]).iter().map(|_| zero()).collect();
                TypeKind::Named {
                    definition: self.plain_definition(shape),
                    shares,
                    arguments: Some(Vec::new()),
                }
            }
            Shape::Ref(contents) => TypeKind::Ref(Box::new(self.unowned(*contents)), zero()),
        };
        self.ty(kind)
    }

    pub fn plain_definition(&mut self, shape: ShapeId) -> DefinitionId {
        self.known_plain(shape).unwrap_or_else(|| {
            let members = self.define(shape, None);
            self.plain.extend(&members);
            members[0].1
        })
    }

    pub fn known_plain(&self, shape: ShapeId) -> Option<DefinitionId> {
        self.plain
            .iter()
            .find(|(other, _)| self.program.shapes.is_alike(*other, shape))
            .map(|(_, found)| *found)
    }

    /// A new named type, said of `outside` and of the integers in the cell before.
    pub fn refined_rest(
        &mut self,
        shape: ShapeId,
        shares: Vec<Share>,
        outside: &[Var],
        previous: &[Var],
    ) -> TypeKind {
        let definition = self.define(shape, Some(outside))[0].1;
        let count = self.annotations.definitions[definition.0 as usize].parameters.len() - outside.len();
        TypeKind::Named {
            definition,
            shares,
            arguments: Some(padded(outside, outside.len()).chain(padded(previous, count)).collect()),
        }
    }

    /// Without `outside`, the definitions have no refinements.
    fn define(&mut self, shape: ShapeId, outside: Option<&[Var]>) -> Vec<(ShapeId, DefinitionId)> {
        let shapes = &self.program.shapes;
        let contents =
            |shape| if let Shape::Ref(contents) = shapes.get(shape) { *contents } else { Shapes::INT };
        let recursive =
            pointers_within(shapes, [shape]).into_iter().filter(|inner| shapes.is_recursive(*inner));
        let members: Vec<_> =
            recursive.zip((self.annotations.definitions.len() as u32..).map(DefinitionId)).collect();
        let integers = |shape| {
            shapes
                .leaves(contents(shape))
                .into_iter()
                .filter(|leaf| !matches!(shapes.get(*leaf), Shape::Ref(_)))
                .count()
        };
        let remembered =
            outside.and(members.iter().map(|(shape, _)| integers(*shape).min(3)).max()).unwrap_or_default();
        for (shape, _) in &members {
            let pointers = pointers_within(shapes, [*shape]);
            let shares = (1..=pointers.len()).map(|n| format!("r{n}").into()).collect_vec();
            let mut group = Group {
                members: members.clone(),
                pointers,
                is_refined: outside.is_some(),
                outside: Vec::new(),
                taken: shares.clone(),
            };
            for var in outside.unwrap_or_default() {
                let name = self.annotations.vars[var.index()].name.clone().unwrap_or_else(|| "n".into());
                let parameter = self.local(&mut group, &name, Shapes::INT);
                group.outside.push(parameter);
            }
            let previous: Vec<_> =
                (0..remembered).map(|_| self.local(&mut group, "prev", Shapes::INT)).collect();
            let parameters = [&group.outside[..], &previous].concat();
            let cell = self.cell(
                &mut group,
                contents(*shape),
                parameters.iter().copied().map(plain).collect(),
                padded(&previous, remembered).collect(),
            );
            let body = self.ty(TypeKind::Ref(Box::new(cell), Share::Parameter(0)));
            let is_taken = |name: &str| self.annotations.definitions.iter().any(|other| *other.name == *name);
            let name = unused(&capitalised(self.vocabulary.structure(*shape)), is_taken).into();
            self.annotations.definitions.push(Definition {
                name,
                span: self.span,
                shares,
                parameters,
                body,
                shape: *shape,
                measures: Vec::new(),
            });
        }
        members
    }

    fn local(&mut self, group: &mut Group, stem: &str, shape: ShapeId) -> Var {
        let name = Some(Arc::from(unused(stem, |name| group.taken.iter().any(|other| **other == *name))));
        group.taken.extend(name.clone());
        self.declare(name, shape)
    }

    /// The contents of one cell, with a predicate over `scope` and its own values.
    fn cell(
        &mut self,
        group: &mut Group,
        shape: ShapeId,
        mut scope: Vec<Scalar>,
        mut previous: Vec<Term>,
    ) -> Type {
        let mut labels = Vec::new();
        for (leaf, name) in
            self.program.shapes.leaves(shape).into_iter().zip(self.vocabulary.leaves_of(shape))
        {
            let kind = self.scalar_kind(leaf).filter(|_| group.is_refined);
            labels.push(kind.map(|is_flag| Scalar { is_flag, ..plain(self.local(group, &name, leaf)) }));
        }
        let integers: Vec<_> =
            labels.iter().flatten().filter(|label| !label.is_flag).map(|label| label.var).collect();
        if !integers.is_empty() {
            previous = padded(&integers, previous.len()).collect();
        }
        let about: Vec<_> = scope.iter().chain(labels.iter().flatten()).cloned().collect();
        let fact =
            (about.len() > scope.len()).then(|| self.predicate(&about, scope.len(), UnknownKind::Contents));
        scope.extend(integers.into_iter().map(plain));
        let contents = self.contents(group, shape, &mut labels.into_iter(), (&scope, &previous));
        fact.into_iter().fold(contents, |contents, fact| self.ty(TypeKind::Such(Box::new(contents), fact)))
    }

    fn contents(
        &mut self,
        group: &mut Group,
        shape: ShapeId,
        labels: &mut impl Iterator<Item = Option<Scalar>>,
        known: (&[Scalar], &[Term]),
    ) -> Type {
        let (shapes, (scope, previous)) = (&self.program.shapes, known);
        let share = |group: &Group, shape| {
            Share::Parameter(group.pointers.iter().position(|other| *other == shape).unwrap_or_default())
        };
        let kind = match (shapes.get(shape), group.members.iter().find(|(member, _)| *member == shape)) {
            (Shape::Tuple(parts), _) => {
                let components =
                    parts.iter().map(|part| self.contents(group, *part, labels, known)).collect();
                return self.ty(TypeKind::Tuple(components));
            }
            (Shape::Int, _) => TypeKind::Int,
            (Shape::Shared(region), _) => TypeKind::Shared(*region),
            (Shape::Array(_), _) if group.is_refined => {
                TypeKind::Array(self.element(scope), share(group, shape))
            }
            (Shape::Array(_), _) => TypeKind::Array(Box::new(self.ty(TypeKind::Int)), share(group, shape)),
            (_, Some((_, definition))) => TypeKind::Named {
                definition: *definition,
                shares: pointers_within(shapes, [shape])
                    .into_iter()
                    .map(|inner| share(group, inner))
                    .collect(),
                arguments: Some(
                    padded(&group.outside, group.outside.len()).chain(previous.iter().cloned()).collect(),
                ),
            },
            (Shape::Ref(contents), None) => TypeKind::Ref(
                Box::new(self.cell(group, *contents, scope.to_vec(), previous.to_vec())),
                share(group, shape),
            ),
        };
        let ty = if group.is_refined { self.never_null(self.ty(kind), shape) } else { self.ty(kind) };
        labels
            .next()
            .flatten()
            .into_iter()
            .fold(ty, |ty, label| self.ty(TypeKind::Labelled(label.var, Box::new(ty))))
    }
}
