//! The generator's model of types. It owes nothing to the kernel or the elaborator, and never knows more
//! than the rules give.

use super::facts::{Facts, Side, Symbol, Value};
use num_rational::Rational64;
use num_traits::Zero;

pub type Share = Rational64;

#[derive(Clone, Debug, PartialEq)]
pub enum Model {
    Int(Leaf),
    Tuple(Vec<Model>),
    Pointer(Box<Pointer>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Leaf {
    pub value: Value,
    /// By [`Side`]. They become facts only once no reference above the leaf can be null.
    pub bounds: [Option<Value>; 2],
    pub binder: Option<Binder>,
}

/// How an annotation names a leaf.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Binder {
    Ghost,
    Label,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Pointer {
    pub share: Share,
    pub nullness: Nullness,
    /// Equal where the rules prove an alias.
    pub identity: Symbol,
    /// Equal where there is an alias at run time.
    pub address: Symbol,
    pub target: Target,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Nullness {
    Maybe,
    /// Not null at run time, although no type says so.
    Unproved,
    Proved,
    Null,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Target {
    Cell(Model),
    /// `known` is an index and the element there.
    Array {
        length: Leaf,
        elements: [Option<Value>; 2],
        known: Option<[Value; 2]>,
    },
    List {
        order: Order,
        least: Value,
    },
}

/// What a list says of an element and those after it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Order {
    List,
    Sorted,
    Rising,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Step {
    Deref,
    Field(usize),
}

impl Leaf {
    pub fn of(value: Value) -> Leaf {
        Leaf { value, bounds: [None; 2], binder: None }
    }

    pub fn is_exact(&self) -> bool {
        self.bounds[0].is_some() && self.bounds[0] == self.bounds[1]
    }

    pub fn open(&mut self, facts: &mut Facts) -> Value {
        let exact = self.bounds[0].filter(|_| self.is_exact());
        let bounds = std::mem::take(&mut self.bounds);
        for (side, bound) in Side::BOTH.into_iter().zip(bounds) {
            bound.into_iter().for_each(|bound| facts.bound(self.value, side, bound));
        }
        self.value = exact.unwrap_or(self.value);
        self.value
    }
}

impl From<Pointer> for Model {
    fn from(pointer: Pointer) -> Model {
        Model::Pointer(Box::new(pointer))
    }
}

impl From<Value> for Model {
    fn from(value: Value) -> Model {
        Model::Int(Leaf::of(value))
    }
}

impl Pointer {
    pub fn owns(&self) -> bool {
        !self.share.is_zero()
    }

    pub fn is_array(&self) -> bool {
        matches!(self.target, Target::Array { .. })
    }

    pub fn is_cell(&self) -> bool {
        matches!(self.target, Target::Cell(_))
    }
}

impl Model {
    pub fn as_pointer(&self) -> Option<&Pointer> {
        if let Model::Pointer(pointer) = self { Some(pointer) } else { None }
    }

    pub fn as_pointer_mut(&mut self) -> Option<&mut Pointer> {
        if let Model::Pointer(pointer) = self { Some(pointer) } else { None }
    }

    pub fn as_value(&self) -> Option<Value> {
        if let Model::Int(leaf) = self { Some(leaf.value) } else { None }
    }

    /// A tuple's components, or a cell's contents.
    pub fn parts(&self) -> &[Model] {
        match (self, self.as_pointer().map(|pointer| &pointer.target)) {
            (Model::Tuple(components), _) => components,
            (_, Some(Target::Cell(contents))) => std::slice::from_ref(contents),
            _ => &[],
        }
    }

    pub fn parts_mut(&mut self) -> &mut [Model] {
        match self {
            Model::Int(_) => &mut [],
            Model::Tuple(components) => components,
            Model::Pointer(pointer) => match &mut pointer.target {
                Target::Cell(contents) => std::slice::from_mut(contents),
                _ => &mut [],
            },
        }
    }

    pub fn at(&self, steps: &[Step]) -> &Model {
        steps.iter().fold(self, |outer, step| &outer.parts()[step.position()])
    }

    pub fn at_mut(&mut self, steps: &[Step]) -> &mut Model {
        steps.iter().fold(self, |outer, step| &mut outer.parts_mut()[step.position()])
    }

    /// Makes facts of the bounds on the leaves that lie beneath no pointer.
    pub fn open(&mut self, facts: &mut Facts) {
        match self {
            Model::Int(leaf) => _ = leaf.open(facts),
            Model::Tuple(components) => components.iter_mut().for_each(|component| component.open(facts)),
            Model::Pointer(pointer) => {
                if let Target::Array { length, .. } = &mut pointer.target {
                    facts.assume(0.into(), length.value);
                    length.open(facts);
                }
            }
        }
    }

    /// The integer, or the array's length.
    pub fn leaf(&self) -> Option<&Leaf> {
        match (self, self.as_pointer().map(|pointer| &pointer.target)) {
            (Model::Int(leaf), _) | (_, Some(Target::Array { length: leaf, .. })) => Some(leaf),
            _ => None,
        }
    }

    pub fn leaf_mut(&mut self) -> Option<&mut Leaf> {
        match self {
            Model::Int(leaf) => Some(leaf),
            other => match &mut other.as_pointer_mut()?.target {
                Target::Array { length, .. } => Some(length),
                _ => None,
            },
        }
    }

    pub fn has_shape_of(&self, other: &Model) -> bool {
        let alike = match [self, other].map(|model| model.as_pointer().map(|pointer| &pointer.target)) {
            [Some(Target::List { order: a, .. }), Some(Target::List { order: b, .. })] => a == b,
            [Some(a), Some(b)] => std::mem::discriminant(a) == std::mem::discriminant(b),
            _ => std::mem::discriminant(self) == std::mem::discriminant(other),
        };
        alike
            && self.parts().len() == other.parts().len()
            && self.parts().iter().zip(other.parts()).all(|(a, b)| a.has_shape_of(b))
    }

    pub fn any(&self, wanted: &impl Fn(&Model) -> bool) -> bool {
        wanted(self) || self.parts().iter().any(|part| part.any(wanted))
    }

    pub fn has_pointer(&self) -> bool {
        self.any(&|part| part.as_pointer().is_some())
    }

    pub fn size(&self) -> usize {
        1 + self.parts().iter().map(Model::size).sum::<usize>()
    }
}

impl Step {
    fn position(self) -> usize {
        if let Step::Field(index) = self { index } else { 0 }
    }
}
