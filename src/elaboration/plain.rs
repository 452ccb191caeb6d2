//! Types without refinements, for any shape. A recursive shape needs a named type, so each gets one.

use crate::logic::{Formula, Label};
use crate::syntax::annotation::DefinitionId;
use crate::syntax::core::Program;
use crate::syntax::{Shape, ShapeId, Shapes};
use crate::typing::{Definition, Instance, Ownership, Refinement, Target, Type, Weight};
use itertools::Itertools;
use rustc_hash::FxHashSet;

pub struct Plain<'a> {
    program: &'a Program,
    /// The recursive reference shapes, each with its [`pointers_within`]. Their definitions follow the user's.
    recursive: Vec<(ShapeId, Vec<ShapeId>)>,
}

/// The reference and array shapes that `roots` reach, depth first. A named type that the tool makes has one
/// ownership parameter for each, in this order.
pub fn pointers_within(shapes: &Shapes, roots: impl IntoIterator<Item = ShapeId>) -> Vec<ShapeId> {
    let mut pending: Vec<_> = roots.into_iter().collect();
    pending.reverse();
    let (mut seen, mut pointers) = (FxHashSet::default(), Vec::new());
    while let Some(shape) = pending.pop() {
        match shapes.get(shape) {
            _ if !seen.insert(shape) => {}
            Shape::Int | Shape::Shared(_) => {}
            Shape::Ref(contents) | Shape::Array(contents) => {
                pointers.push(shape);
                pending.push(*contents);
            }
            Shape::Tuple(components) => pending.extend(components.iter().rev()),
        }
    }
    pointers
}

impl<'a> Plain<'a> {
    pub fn new(program: &'a Program) -> Plain<'a> {
        let shapes = &program.shapes;
        let all = pointers_within(shapes, program.vars.iter().map(|info| info.shape).unique());
        let recursive = all
            .into_iter()
            .filter(|shape| shapes.is_recursive(*shape) && matches!(shapes.get(*shape), Shape::Ref(_)));
        Plain {
            program,
            recursive: recursive.map(|shape| (shape, pointers_within(shapes, [shape]))).collect(),
        }
    }

    pub fn definitions(&self) -> impl Iterator<Item = Definition> {
        self.recursive.iter().enumerate().map(|(number, (shape, pointers))| {
            let weight = |inner| Weight {
                factor: Ownership::full(),
                parameter: pointers.iter().position(|other| *other == inner).unwrap_or_default(),
            };
            Definition {
                name: format!("Any{}", if number == 0 { String::new() } else { (number + 1).to_string() })
                    .into(),
                shares: pointers.len(),
                parameters: Vec::new(),
                measure: Formula::top(),
                ownership: weight(*shape),
                contents: self.build(self.contents(*shape), &weight),
                measures: Vec::new(),
            }
        })
    }

    /// ⊤ₙ
    pub fn top(&self, shape: ShapeId) -> Type {
        self.build(shape, &|_| Ownership::none())
    }

    /// The type that owns everything and says nothing.
    pub fn owning(&self, shape: ShapeId) -> Type {
        self.build(shape, &|_| Ownership::full())
    }

    pub fn build<O>(&self, shape: ShapeId, ownership: &impl Fn(ShapeId) -> O) -> Type<O> {
        let target = match (self.program.shapes.get(shape), self.instance(shape, ownership)) {
            (_, Some(instance)) => Target::Folded(vec![instance]),
            (Shape::Int, _) => return Type::Int(Refinement::top()),
            (Shape::Shared(region), _) => return Type::Shared(*region, Refinement::top()),
            (Shape::Tuple(parts), _) => {
                return Type::Tuple(parts.iter().map(|part| self.build(*part, ownership)).collect());
            }
            (Shape::Array(_), _) => Target::Array(ownership(shape), Formula::top()),
            (Shape::Ref(contents), _) => Target::Cell(ownership(shape), self.build(*contents, ownership)),
        };
        Type::pointer(Refinement::top(), None, target)
    }

    /// `None` unless the shape is a recursive reference.
    pub fn instance<O>(&self, shape: ShapeId, ownership: &impl Fn(ShapeId) -> O) -> Option<Instance<O>> {
        let (number, (_, pointers)) = self.recursive.iter().find_position(|(other, _)| *other == shape)?;
        Some(Instance {
            definition: DefinitionId((self.program.definitions.len() + number) as u32),
            shares: pointers.iter().copied().map(ownership).collect(),
            arguments: Vec::new(),
            calls: vec![Label::NONE],
        })
    }

    /// The shape of what a reference holds.
    pub fn contents(&self, shape: ShapeId) -> ShapeId {
        self.program.shapes.contents(shape)
    }

    pub fn component(&self, shape: ShapeId, index: usize) -> ShapeId {
        match self.program.shapes.get(shape) {
            Shape::Tuple(components) => components.get(index).copied().unwrap_or(Shapes::INT),
            _ => Shapes::INT,
        }
    }
}
