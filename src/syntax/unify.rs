//! Shape inference: unification of graphs that may have cycles.

use super::annotation::RegionId;
use super::{Shape, ShapeId, Shapes, Span, limits};
use itertools::Itertools;

/// Shapes in the making. An id stands for a shape, for another id, or for nothing yet.
pub(super) struct Unifier {
    nodes: Vec<Node>,
    /// For messages.
    owners: Vec<(ShapeId, Span)>,
    pub region_names: Vec<std::sync::Arc<str>>,
}

#[derive(Clone)]
struct Node {
    parent: ShapeId,
    rank: u8,
    shape: Option<Shape>,
    discipline: Option<Discipline>,
}

/// What an annotation has said of a pointer.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Discipline {
    Owned,
    Shared(RegionId),
}

pub(super) enum Fault {
    TooLarge,
    /// A tuple contains itself, with no reference or array in between.
    Infinite,
}

impl Unifier {
    pub fn new() -> Unifier {
        let mut unifier = Unifier { nodes: Vec::new(), owners: Vec::new(), region_names: Vec::new() };
        unifier.known(Shape::Int);
        unifier
    }

    pub fn unknown(&mut self) -> ShapeId {
        let id = ShapeId(self.nodes.len() as u32);
        self.nodes.push(Node { parent: id, rank: 0, shape: None, discipline: None });
        id
    }

    pub fn known(&mut self, shape: Shape) -> ShapeId {
        let id = self.unknown();
        self.nodes[id.0 as usize].shape = Some(shape);
        id
    }

    pub fn annotated(&mut self, shape: Shape, discipline: Discipline) -> ShapeId {
        let id = self.known(shape);
        self.nodes[id.0 as usize].discipline = Some(discipline);
        id
    }

    /// A pointer that the annotation at `span` speaks of as owned.
    pub fn owned(&mut self, shape: Shape, span: Span) -> ShapeId {
        let id = self.annotated(shape, Discipline::Owned);
        self.owners.push((id, span));
        id
    }

    pub fn discipline(&self, id: ShapeId) -> Option<Discipline> {
        self.nodes[self.root(id).0 as usize].discipline
    }

    pub fn root(&self, mut id: ShapeId) -> ShapeId {
        while self.nodes[id.0 as usize].parent != id {
            id = self.nodes[id.0 as usize].parent;
        }
        id
    }

    pub fn get(&self, id: ShapeId) -> Option<&Shape> {
        self.nodes[self.root(id).0 as usize].shape.as_ref()
    }

    /// Whether the two could be made equal. If not, nothing has changed, so both can still be described.
    pub fn unify(&mut self, a: ShapeId, b: ShapeId) -> bool {
        let (mut first, mut pending, mut trail) = (Some((a, b)), Vec::new(), Vec::new());
        while let Some((a, b)) = first.take().or_else(|| pending.pop()) {
            let (a, b) = (self.root(a), self.root(b));
            let agree = self.discipline(a).zip(self.discipline(b)).is_none_or(|(a, b)| a == b);
            match (self.get(a), self.get(b)) {
                _ if a == b => continue,
                (None, _) | (_, None) => {}
                (Some(Shape::Ref(a)), Some(Shape::Ref(b)))
                | (Some(Shape::Array(a)), Some(Shape::Array(b)))
                    if agree =>
                {
                    pending.push((*a, *b))
                }
                (Some(Shape::Tuple(a)), Some(Shape::Tuple(b))) if a.len() == b.len() => {
                    pending.extend(a.iter().copied().zip(b.iter().copied()));
                }
                _ => {
                    trail.into_iter().rev().for_each(|(at, node)| self.nodes[at] = node);
                    return false;
                }
            }
            let mut ends = [a.0 as usize, b.0 as usize];
            ends.sort_by_key(|at| self.nodes[*at].rank);
            if !pending.is_empty() {
                trail.extend(ends.map(|at| (at, self.nodes[at].clone())));
            }
            let [low, high] = self.nodes.get_disjoint_mut(ends).expect("the roots differ");
            low.parent = high.parent;
            high.rank = high.rank.max(low.rank + 1);
            high.shape = high.shape.take().or(low.shape.take());
            high.discipline = high.discipline.or(low.discipline);
        }
        true
    }

    /// Whether it is an array of integers, or of what nothing has described.
    fn is_plain_array(&self, id: ShapeId) -> bool {
        matches!(self.get(id), Some(Shape::Array(element)) if matches!(self.get(*element), None | Some(Shape::Int)))
    }

    /// The shape as a noun phrase, for a message.
    pub fn describe(&self, id: ShapeId) -> String {
        if let Some(Discipline::Shared(region)) = self.discipline(id) {
            return format!("a pointer into the region `{}`", self.region_names[region.0 as usize]);
        }
        let noun = match self.get(id) {
            Some(Shape::Shared(_)) => "a pointer",
            None | Some(Shape::Int) => return "an integer".to_owned(),
            Some(Shape::Array(_)) if self.is_plain_array(id) => return "an array".to_owned(),
            Some(Shape::Array(_)) => "an array",
            Some(Shape::Ref(contents)) if self.get(*contents).is_none() => return "a reference".to_owned(),
            Some(Shape::Ref(_)) => "a reference",
            Some(Shape::Tuple(_)) => "a tuple",
        };
        format!("{noun} `{}`", self.spell(id, 4))
    }

    fn spell(&self, id: ShapeId, depth: usize) -> String {
        const WIDTH: usize = 6;
        if let Some(Discipline::Shared(region)) = self.discipline(id) {
            return self.region_names[region.0 as usize].to_string();
        }
        match self.get(id) {
            None | Some(Shape::Shared(_)) => "_".to_owned(),
            Some(Shape::Int) => "int".to_owned(),
            _ if self.is_plain_array(id) => "int array".to_owned(),
            _ if depth == 0 => "…".to_owned(),
            Some(Shape::Array(element)) => format!("{} array", self.spell(*element, depth - 1)),
            Some(Shape::Ref(contents)) => format!("{} ref", self.spell(*contents, depth - 1)),
            Some(Shape::Tuple(parts)) => {
                let shown = parts.iter().take(WIDTH).map(|part| self.spell(*part, depth - 1)).join(", ");
                match parts.len() {
                    1 => format!("({shown},)"),
                    n if n > WIDTH => format!("({shown}, and {} more)", n - WIDTH),
                    _ => format!("({shown})"),
                }
            }
        }
    }
}

/// Copies shapes out of a [`Unifier`], finding their cycles (by Tarjan's algorithm) and their sizes.
pub(super) struct Export<'a> {
    unifier: &'a Unifier,
    /// By the unifier's id. New ids are given in the order of the search.
    ids: Vec<Option<ShapeId>>,
    nodes: Vec<(Shape, bool)>,
    /// By new id. `None` until the shape's whole cycle has been seen.
    sizes: Vec<Option<usize>>,
    open: Vec<usize>,
}

impl<'a> Export<'a> {
    pub fn new(unifier: &'a Unifier) -> Export<'a> {
        let mut ids = vec![None; unifier.nodes.len()];
        ids[unifier.root(Shapes::INT).0 as usize] = Some(Shapes::INT);
        Export { unifier, ids, nodes: vec![(Shape::Int, false)], sizes: vec![Some(1)], open: Vec::new() }
    }

    pub fn shape(&mut self, id: ShapeId) -> Result<ShapeId, Fault> {
        Ok(self.visit(id)?.0)
    }

    /// `regions` has the new id of each region's pointers.
    pub fn finish(self, regions: impl Iterator<Item = ShapeId>) -> Shapes {
        let exported =
            |(old, span): &(ShapeId, Span)| Some((self.ids[self.unifier.root(*old).0 as usize]?, *span));
        let owned = self.unifier.owners.iter().rev().filter_map(exported).collect();
        let mut shapes = Shapes { nodes: self.nodes, regions: Vec::new(), owned };
        regions.for_each(|shape| _ = shapes.share(shape));
        shapes
    }

    /// The new id, and the earliest open shape that this one reaches.
    fn visit(&mut self, id: ShapeId) -> Result<(ShapeId, usize), Fault> {
        let root = self.unifier.root(id).0 as usize;
        let Some(shape) = self.unifier.get(id) else { return Ok((Shapes::INT, usize::MAX)) };
        if let Some(id) = self.ids[root] {
            return Ok((id, if self.sizes[id.0 as usize].is_none() { id.0 as usize } else { usize::MAX }));
        }
        if self.open.len() > limits::SHAPE_SIZE {
            return Err(Fault::TooLarge);
        }
        let (at, opened) = (self.nodes.len(), self.open.len());
        self.ids[root] = Some(ShapeId(at as u32));
        self.nodes.push((Shape::Int, false));
        self.sizes.push(None);
        self.open.push(at);
        let mut earliest = usize::MAX;
        let mut child = |id: &ShapeId| {
            let (id, reached) = self.visit(*id)?;
            earliest = earliest.min(reached);
            Ok(id)
        };
        let shape = match shape {
            Shape::Ref(contents) => Shape::Ref(child(contents)?),
            Shape::Tuple(parts) => Shape::Tuple(parts.iter().map(child).collect::<Result<_, _>>()?),
            Shape::Array(element) => Shape::Array(child(element)?),
            leaf @ (Shape::Int | Shape::Shared(_)) => leaf.clone(),
        };
        self.nodes[at] = (shape, earliest <= at);
        if earliest >= at {
            let members = self.open.split_off(opened);
            let size = self.size(&members)?;
            members.iter().for_each(|member| self.sizes[*member] = Some(size));
            earliest = usize::MAX;
        }
        Ok((ShapeId(at as u32), earliest))
    }

    /// The size of shapes that all reach each other: the contents of each pointer among them count once.
    /// An array of integers is one part.
    fn size(&self, members: &[usize]) -> Result<usize, Fault> {
        let contents = |at: &usize| match self.nodes[*at].0 {
            Shape::Array(Shapes::INT) => None,
            Shape::Ref(contents) | Shape::Array(contents) => Some((contents.0 as usize, 0)),
            _ => None,
        };
        let mut pending = members.iter().filter_map(contents).collect_vec();
        let mut size = pending.len();
        if pending.is_empty() {
            pending.push((members[0], 0));
        }
        while let Some((at, depth)) = pending.pop() {
            size += self.sizes[at].unwrap_or(1);
            if let (None, Shape::Tuple(parts)) = (self.sizes[at], &self.nodes[at].0) {
                if depth >= members.len() {
                    return Err(Fault::Infinite);
                }
                pending.extend(parts.iter().map(|part| (part.0 as usize, depth + 1)));
            }
            if size > limits::SHAPE_SIZE {
                return Err(Fault::TooLarge);
            }
        }
        Ok(size)
    }
}
