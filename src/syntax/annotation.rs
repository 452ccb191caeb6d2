//! Annotations with their names resolved. Their shapes agree with those of what they annotate.

use super::{ShapeId, Span};
use crate::logic::{Formula, Term, Var};
use num_rational::BigRational;
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq)]
pub struct Type {
    pub span: Span,
    pub kind: TypeKind,
}

#[derive(Clone, Debug, PartialEq)]
pub enum TypeKind {
    /// `_` is whatever is known of the value. `_[r]` also sets every ownership in it to `r`.
    Hole(Option<BigRational>),
    /// `int`
    Int,
    /// A pointer into a region, by the region's name.
    Shared(RegionId),
    /// `τ ref r`
    Ref(Box<Type>, Share),
    /// `τ array r` or `τ array(i) r`. τ is a hole or a refined `int`, and `i` has become [`Var::INDEX`].
    Array(Box<Type>, Share),
    /// `(τ, τ)` or `(τ,)`
    Tuple(Vec<Type>),
    /// `Name[r, s](a, b)`. No shares means that each is 1. No arguments at all is `Name[r, s](_)`: the
    /// ownership of `Name`, with the refinements that are known.
    Named { definition: DefinitionId, shares: Vec<Share>, arguments: Option<Vec<Term>> },
    /// `{x: τ | φ}`, where τ is no tuple and `x` has become [`Var::NU`].
    Refined(Box<Type>, Formula),
    /// `(x: τ)`, also as a component of a tuple. τ is no tuple. `x` is in scope throughout the contents of
    /// the nearest reference around it, or throughout the whole type if there is none.
    Labelled(Var, Box<Type>),
    /// `(τ, τ | φ)` or `(τ | φ)`: a fact about the labels in scope.
    Such(Box<Type>, Formula),
    /// `τ @g`, where τ is no tuple. Not allowed in a definition or in the element type of an array.
    Ghost(Box<Type>, Var),
    /// `τ @(m: g, m(a) = t)`, where τ is a reference type. Not allowed in a definition.
    Measured(Box<Type>, Vec<(Query, Answer)>),
}

/// What a type says of the value of a measure.
#[derive(Clone, Debug, PartialEq)]
pub enum Answer {
    /// `m: g` binds a ghost to it.
    Ghost(Var),
    /// `m = t`
    Equal(Term),
}

/// An ownership as it is written.
#[derive(Clone, Debug, PartialEq)]
pub enum Share {
    /// Never negative. One above 1 is for the kernel to reject.
    Exact(BigRational),
    /// An ownership parameter of the definition around it, by position.
    Parameter(usize),
    /// `_`: as much as there is.
    Known,
}

/// `(x: τ, y: τ | φ)`: types for some variables, and a fact about them and the ghosts that the types bind.
#[derive(Clone, Debug, PartialEq)]
pub struct Frame {
    pub span: Span,
    pub entries: Vec<(Var, Type)>,
    pub fact: Formula,
}

/// `f(inputs) -> result => (outputs)`. It holds no hole.
#[derive(Clone, Debug, PartialEq)]
pub struct Signature {
    /// The parameters that have a type, in order.
    pub inputs: Frame,
    /// `f(…) @k`: integers that the signature holds for, whatever they are.
    pub ghosts: Vec<Var>,
    pub result: Option<Type>,
    pub outputs: Option<Frame>,
    /// Whether the outputs' fact is `body()`: all that the body knows at its end.
    pub is_transparent: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct DefinitionId(pub u32);

/// `type Name[r, s](a, b) = τ`, where τ is a reference type, perhaps refined, without holes or ghosts.
#[derive(Clone, Debug, PartialEq)]
pub struct Definition {
    pub name: Arc<str>,
    pub span: Span,
    /// The ownership parameters. With none declared there is one, which scales every ownership in τ.
    pub shares: Vec<Arc<str>>,
    pub parameters: Vec<Var>,
    pub body: Type,
    pub shape: ShapeId,
    /// They apply to every reference of this shape, whatever its type.
    pub measures: Vec<Measure>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct MeasureId {
    pub definition: DefinitionId,
    pub index: usize,
}

/// A measure, with its arguments after the structure.
#[derive(Clone, Debug, PartialEq)]
pub struct Query {
    pub measure: MeasureId,
    pub arguments: Vec<Term>,
}

/// `measure name(pointer, parameters) -> {ν: int | fact} { ifnull pointer then null else cell }`
#[derive(Clone, Debug, PartialEq)]
pub struct Measure {
    pub name: Arc<str>,
    pub span: Span,
    /// Only the fact mentions it.
    pub pointer: Var,
    pub parameters: Vec<Var>,
    pub fact: Formula,
    pub null: Term,
    /// Over the parameters and what is read.
    pub cell: Term,
    pub reads: Vec<Read>,
}

/// `var` stands for one leaf of the cell, counted from the left, or for a measure of that leaf.
#[derive(Clone, Debug, PartialEq)]
pub struct Read {
    pub var: Var,
    pub leaf: usize,
    /// Its arguments may mention the earlier reads.
    pub query: Option<Query>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RegionId(pub u32);

/// Cells or arrays whose pointers are shared freely. Formulas speak of what they hold through tables.
#[derive(Clone, Debug, PartialEq)]
pub struct Region {
    pub name: Arc<str>,
    pub span: Span,
    /// Of its pointers.
    pub shape: ShapeId,
    /// How many have been made. It takes no index.
    pub count: Table,
    /// For a region of arrays, and no other.
    pub length: Option<Table>,
    /// One for each leaf of what is held.
    pub fields: Vec<Table>,
}

/// The variables for a table as it is, and as it was when the function or the loop was entered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Table {
    pub now: Var,
    pub before: Var,
}

impl Region {
    /// Whether inference has added it, so that it has no text yet.
    pub fn is_inferred(&self) -> bool {
        self.span == Span::default()
    }

    pub fn tables(&self) -> impl Iterator<Item = Table> {
        [self.count].into_iter().chain(self.length).chain(self.fields.iter().copied())
    }
}

impl Type {
    /// For the body of a definition, the label of each leaf of its cell.
    pub fn cell_labels(&self) -> Vec<Option<Var>> {
        match &self.kind {
            TypeKind::Ref(contents, _) => contents.labels(),
            TypeKind::Refined(inner, _) => inner.cell_labels(),
            _ => Vec::new(),
        }
    }

    fn labels(&self) -> Vec<Option<Var>> {
        match &self.kind {
            TypeKind::Tuple(components) => components.iter().flat_map(Type::labels).collect(),
            TypeKind::Labelled(label, _) => vec![Some(*label)],
            TypeKind::Refined(inner, _) | TypeKind::Such(inner, _) => inner.labels(),
            _ => vec![None],
        }
    }
}
