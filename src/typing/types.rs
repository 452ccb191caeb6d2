//! Types, τ.
//!
//! The *leaves* of a type are its integers and pointers that lie beneath no pointer: the type itself, or
//! what its tuples hold.

use super::{Instance, Ownership, Reading};
use crate::logic::{Formula, Kind, Term, Var};
use crate::syntax::annotation::RegionId;
use crate::syntax::core::Projection;
use std::sync::Arc;

/// `O` is what stands where an ownership goes. Only the body of a definition has something else there.
#[derive(Clone, Debug, PartialEq)]
pub enum Type<O = Ownership> {
    /// `{ν: int | φ}`
    Int(Refinement),
    /// `{ν: R | φ}`, a pointer into a region. It owns nothing, and its measure is its cell's number.
    Shared(RegionId, Refinement),
    Tuple(Vec<Type<O>>),
    Pointer(Arc<Pointer<O>>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Refinement {
    /// A name for this leaf's measure, in scope in all the leaves beside it and everything beneath them.
    pub binder: Option<Var>,
    pub formula: Formula,
}

/// A reference or an array. Under null, nothing that the target says has to hold.
#[derive(Clone, Debug, PartialEq)]
pub struct Pointer<O = Ownership> {
    /// Of an array's length, or of whether a reference is null.
    pub measure: Refinement,
    /// A ghost that holds the address. Two pointers with one identity must alias.
    pub identity: Option<Var>,
    pub target: Target<O>,
    /// They hold of this target alone, so a pointer that gets another one starts without them.
    pub readings: Vec<Reading>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Target<O = Ownership> {
    /// `τ ref r`
    Cell(O, Type<O>),
    /// An array whose every element ν, at index ι, satisfies the formula.
    Array(O, Formula),
    /// A reference whose type is the sum of these named types. Never empty.
    Folded(Vec<Instance<O>>),
}

impl Refinement {
    pub fn top() -> Refinement {
        Formula::top().into()
    }

    /// `ν = term`
    pub fn exactly(term: &Term) -> Refinement {
        Formula::equal(&Var::NU.into(), term).into()
    }

    /// The terms that the formula equates with ν and that mean the same outside this type.
    pub fn names(&self) -> impl Iterator<Item = Term> {
        self.formula.conjuncts().iter().filter_map(|conjunct| {
            let Kind::Zero(difference) = conjunct.kind() else { return None };
            let name = difference.solved_for(Var::NU)?;
            let mut closed = true;
            name.each_var(&mut |var| closed &= !var.is_bound());
            closed.then_some(name)
        })
    }
}

impl From<Formula> for Refinement {
    fn from(formula: Formula) -> Refinement {
        Refinement { binder: None, formula }
    }
}

impl<O> Type<O> {
    pub fn pointer(measure: Refinement, identity: Option<Var>, target: Target<O>) -> Type<O> {
        Type::Pointer(Arc::new(Pointer { measure, identity, target, readings: Vec::new() }))
    }

    pub fn as_pointer(&self) -> Option<&Pointer<O>> {
        match self {
            Type::Pointer(pointer) => Some(pointer),
            _ => None,
        }
    }

    /// `None` for a tuple.
    pub fn refinement(&self) -> Option<&Refinement> {
        match self {
            Type::Int(refinement) | Type::Shared(_, refinement) => Some(refinement),
            Type::Pointer(pointer) => Some(&pointer.measure),
            Type::Tuple(_) => None,
        }
    }

    /// The term that this type equates with its value's measure. In Γ, every leaf has one.
    pub fn name(&self) -> Option<Term> {
        self.refinement()?.names().next()
    }

    /// The leaves, from the left.
    pub fn leaves(&self) -> Vec<&Type<O>> {
        match self {
            Type::Tuple(components) => components.iter().flat_map(Type::leaves).collect(),
            leaf => vec![leaf],
        }
    }

    /// The way to each leaf.
    pub fn leaf_paths(&self) -> Vec<Vec<Projection>> {
        let Type::Tuple(components) = self else { return vec![Vec::new()] };
        let within = |(index, component): (usize, &Type<O>)| {
            component
                .leaf_paths()
                .into_iter()
                .map(move |path| [vec![Projection::Field(index)], path].concat())
        };
        components.iter().enumerate().flat_map(within).collect()
    }

    /// The same tuples around other leaves.
    pub fn map_leaves<P>(&self, change: &mut impl FnMut(&Type<O>) -> Type<P>) -> Type<P> {
        match self {
            Type::Tuple(components) => {
                Type::Tuple(components.iter().map(|part| part.map_leaves(change)).collect())
            }
            leaf => change(leaf),
        }
    }

    /// Whether the two types have the same tuples around their leaves.
    pub fn has_layout_of(&self, other: &Type<O>) -> bool {
        match (self, other) {
            (Type::Tuple(a), Type::Tuple(b)) => {
                a.len() == b.len() && a.iter().zip(b).all(|(a, b)| a.has_layout_of(b))
            }
            (Type::Shared(a, _), Type::Shared(b, _)) => a == b,
            (Type::Int(_), Type::Int(_)) | (Type::Pointer(_), Type::Pointer(_)) => true,
            _ => false,
        }
    }

    /// ⊤ₙ: the type of the same shape that owns nothing and says nothing.
    pub fn top(&self) -> Type {
        self.map_leaves(&mut |leaf| match leaf {
            Type::Pointer(pointer) => Type::pointer(Refinement::top(), None, pointer.target.top()),
            number => number.refined(Refinement::top()),
        })
    }

    /// An integer or a shared pointer like this one, with another refinement.
    pub fn refined<P>(&self, refinement: Refinement) -> Type<P> {
        match self {
            Type::Shared(region, _) => Type::Shared(*region, refinement),
            _ => Type::Int(refinement),
        }
    }

    pub fn step(&self, step: Projection) -> Option<&Type<O>> {
        match (self, step) {
            (Type::Tuple(components), Projection::Field(index)) => components.get(index),
            (Type::Pointer(pointer), Projection::Deref) => match &pointer.target {
                Target::Cell(_, contents) => Some(contents),
                _ => None,
            },
            _ => None,
        }
    }

    pub fn at(&self, steps: &[Projection]) -> Option<&Type<O>> {
        steps.iter().try_fold(self, |outer, step| outer.step(*step))
    }
}

impl<O> Target<O> {
    pub fn top(&self) -> Target {
        match self {
            Target::Cell(_, contents) => Target::Cell(Ownership::none(), contents.top()),
            Target::Array(..) => Target::Array(Ownership::none(), Formula::top()),
            Target::Folded(instances) => {
                Target::Folded(instances.iter().take(1).map(Instance::top).collect())
            }
        }
    }
}

impl Target {
    /// Whether it owns nothing and says nothing.
    pub fn is_top(&self) -> bool {
        match self {
            Target::Cell(ownership, contents) => ownership.is_none() && contents.is_top(),
            Target::Array(ownership, elements) => ownership.is_none() && elements.is_top(),
            Target::Folded(instances) => instances.iter().all(Instance::owns_nothing),
        }
    }
}

impl Pointer {
    pub fn with_target(&self, target: Target) -> Type {
        Type::pointer(self.measure.clone(), self.identity, target)
    }
}

impl Type {
    /// `{ν: int | ν = term}`
    pub fn exactly(term: &Term) -> Type {
        Type::Int(Refinement::exactly(term))
    }

    pub fn is_top(&self) -> bool {
        match self {
            Type::Int(refinement) | Type::Shared(_, refinement) => refinement.formula.is_top(),
            Type::Tuple(components) => components.iter().all(Type::is_top),
            Type::Pointer(pointer) => {
                pointer.measure.formula.is_top()
                    && pointer.identity.is_none()
                    && pointer.readings.is_empty()
                    && pointer.target.is_top()
            }
        }
    }

    /// What is true of the value whatever happens to the heap: its leaves' refinements, and no ownership.
    /// It is unfolded only as far as `other`, which must have the same layout.
    pub fn bare_as(&self, other: &Type) -> Option<Type> {
        let mut others = other.leaves().into_iter();
        self.has_layout_of(other).then(|| {
            self.map_leaves(&mut |leaf| match (leaf, others.next()) {
                (Type::Pointer(own), Some(Type::Pointer(other))) => own.with_target(other.target.top()),
                _ => leaf.clone(),
            })
        })
    }

    /// This type with `new` at the end of `steps`, if they lead anywhere.
    pub fn replace(&self, steps: &[Projection], new: Type) -> Option<Type> {
        let Some((step, rest)) = steps.split_first() else { return Some(new) };
        let inner = self.step(*step)?.replace(rest, new)?;
        match (self, step) {
            (Type::Tuple(components), Projection::Field(index)) => {
                let mut components = components.clone();
                components[*index] = inner;
                Some(Type::Tuple(components))
            }
            _ => match self.as_pointer()? {
                pointer @ Pointer { target: Target::Cell(ownership, _), .. } => {
                    Some(pointer.with_target(Target::Cell(ownership.clone(), inner)))
                }
                _ => None,
            },
        }
    }
}
