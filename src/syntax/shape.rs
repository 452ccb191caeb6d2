//! Shapes: the paper's simple types, as a graph that may have cycles.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ShapeId(pub u32);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    Int,
    Array(ShapeId),
    Ref(ShapeId),
    Tuple(Vec<ShapeId>),
}

/// The shapes of one program. Shapes that were unified have one id, as have all arrays of integers.
/// Every cycle passes a `Ref` or an `Array`.
#[derive(Clone, Debug)]
pub struct Shapes {
    /// Each shape, and whether it lies on a cycle.
    pub(super) nodes: Vec<(Shape, bool)>,
}

impl Shapes {
    /// The id of `int`, in every program.
    pub const INT: ShapeId = ShapeId(0);

    pub fn get(&self, id: ShapeId) -> &Shape {
        &self.nodes[id.0 as usize].0
    }

    /// Whether the shape contains itself.
    pub fn is_recursive(&self, id: ShapeId) -> bool {
        self.nodes[id.0 as usize].1
    }
}
