//! Shapes: the paper's simple types, as a graph that may have cycles.

use super::Span;
use super::annotation::RegionId;
use super::core::Projection;
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ShapeId(pub u32);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    Int,
    Array(ShapeId),
    Ref(ShapeId),
    Tuple(Vec<ShapeId>),
    /// A reference or an array in a region. To the types it is a number, with nothing beneath it.
    Shared(RegionId),
}

/// The shapes of one program. Shapes that were unified have one id, and no others but `int`.
/// Every cycle passes a `Ref` or an `Array`.
#[derive(Clone, Debug)]
pub struct Shapes {
    /// Each shape, and whether it lies on a cycle.
    pub(super) nodes: Vec<(Shape, bool)>,
    /// By region, what its pointers are to the machine.
    pub(super) regions: Vec<Shape>,
    /// The pointers that an annotation speaks of as owned, each with the first that does.
    pub(super) owned: FxHashMap<ShapeId, Span>,
}

impl Shapes {
    /// The id of `int`, in every program.
    pub const INT: ShapeId = ShapeId(0);

    pub fn get(&self, id: ShapeId) -> &Shape {
        &self.nodes[id.0 as usize].0
    }

    /// The shape as the machine sees it, which is never [`Shape::Shared`].
    pub fn concrete(&self, id: ShapeId) -> &Shape {
        match self.get(id) {
            Shape::Shared(region) => &self.regions[region.0 as usize],
            other => other,
        }
    }

    /// What a reference or an array holds, shared or not.
    pub fn contents(&self, id: ShapeId) -> ShapeId {
        if let Shape::Ref(contents) | Shape::Array(contents) = self.concrete(id) {
            *contents
        } else {
            Shapes::INT
        }
    }

    /// The shape at the end of a path. One that leads nowhere gives `int`.
    pub fn at(&self, id: ShapeId, steps: &[Projection]) -> ShapeId {
        steps.iter().fold(id, |outer, step| match (step, self.get(outer)) {
            (Projection::Field(index), Shape::Tuple(parts)) => {
                parts.get(*index).copied().unwrap_or(Shapes::INT)
            }
            (Projection::Field(_), _) => Shapes::INT,
            (Projection::Deref, _) => self.contents(outer),
        })
    }

    /// The integers and pointers of a shape that lie beneath no pointer, from the left.
    pub fn leaves(&self, id: ShapeId) -> Vec<ShapeId> {
        match self.get(id) {
            Shape::Tuple(parts) => parts.iter().flat_map(|part| self.leaves(*part)).collect(),
            _ => vec![id],
        }
    }

    /// The annotation that gives pointers of this shape an ownership, if one does.
    pub fn owner(&self, id: ShapeId) -> Option<Span> {
        self.owned.get(&id).copied()
    }

    /// Makes the next region of a shape of pointers, as if an annotation had named it.
    pub fn share(&mut self, id: ShapeId) -> RegionId {
        let region = RegionId(self.regions.len() as u32);
        self.regions
            .push(std::mem::replace(&mut self.nodes[id.0 as usize], (Shape::Shared(region), false)).0);
        region
    }

    /// Whether the two are one graph but for its ids, so that one type fits both.
    pub fn is_alike(&self, a: ShapeId, b: ShapeId) -> bool {
        let (mut paired, mut pending) = (Vec::new(), vec![(a, b)]);
        while let Some(pair @ (a, b)) = pending.pop() {
            match (paired.iter().find(|(x, y)| *x == a || *y == b), self.get(a), self.get(b)) {
                (Some(old), ..) if *old == pair => continue,
                (None, Shape::Ref(a), Shape::Ref(b)) | (None, Shape::Array(a), Shape::Array(b)) => {
                    pending.push((*a, *b))
                }
                (None, Shape::Tuple(a), Shape::Tuple(b)) if a.len() == b.len() => {
                    pending.extend(a.iter().copied().zip(b.iter().copied()))
                }
                (None, a, b) if a == b => {}
                _ => return false,
            }
            paired.push(pair);
        }
        true
    }

    /// Whether the shape contains itself.
    pub fn is_recursive(&self, id: ShapeId) -> bool {
        self.nodes[id.0 as usize].1
    }
}
