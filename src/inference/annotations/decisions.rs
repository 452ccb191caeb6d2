//! Annotations for the plan's decisions inside a body.

use super::Edit;
use super::template::{Builder, Scalar};
use crate::inference::ownership::{Decision, Held, Slot, Tree};
use crate::logic::{Formula, Var};
use crate::syntax::annotation::{Frame, Share, Type, TypeKind};
use crate::syntax::core::{Located, Loop, Path, Point, Projection};
use crate::syntax::{Scope, Shape, ShapeId};
use itertools::Itertools;
use num_traits::Zero;
use rustc_hash::FxHashMap;

impl Builder<'_> {
    pub fn decide<T>(
        &mut self,
        at: &Located<T>,
        (scope, repeated): (&Scope, Option<&Loop>),
        decisions: &FxHashMap<Point, Vec<&Decision>>,
        inputs: &[Scalar],
    ) {
        self.span = at.span;
        for decision in decisions.get(&at.point).into_iter().flatten() {
            let edit = match decision {
                Decision::Share(slot, tree) => Edit::Type(*slot, self.share(tree)),
                Decision::Shuffle(sides) => Edit::After(self.shuffle(sides)),
                Decision::Recover(sides @ [(left, _), (right, _)]) => {
                    match sides.iter().position(|(_, tree)| {
                        tree.amounts().iter().all(|amount| self.plan.value(amount).is_zero())
                    }) {
                        Some(0) => Edit::Same(left.clone(), right.clone(), None),
                        Some(_) => Edit::Same(right.clone(), left.clone(), None),
                        None => Edit::Same(left.clone(), right.clone(), Some(self.shuffle(sides))),
                    }
                }
                Decision::Join(trees) => {
                    let entries =
                        trees.iter().map(|(x, tree)| (*x, self.joined(*x, tree, scope, inputs))).collect();
                    Edit::After(Frame { span: self.span, entries, fact: Formula::top() })
                }
                Decision::Invariant(trees) => match repeated {
                    Some(repeated) => self.invariant(repeated, trees),
                    None => continue,
                },
                Decision::JoinedValue(tree) => {
                    Edit::Type(Slot::Bound, self.joined(Var::NU, tree, scope, inputs))
                }
            };
            self.annotations.edits.entry(at.point).or_default().push(edit);
        }
    }

    /// A type that fixes the ownership and keeps the refinements.
    fn share(&mut self, tree: &Tree) -> Type {
        let uniform = tree.amounts().into_iter().map(|amount| self.plan.value(amount)).all_equal_value();
        let kind = match (tree, tree.node().map(|node| (&node.held, self.program.shapes.get(node.shape)))) {
            (Tree::Tuple(parts), _) => TypeKind::Tuple(parts.iter().map(|part| self.share(part)).collect()),
            (_, None) => TypeKind::Hole(None),
            (_, Some((Held::Open(own, contents), Shape::Ref(_))))
                if uniform.is_err() || !tree.is_recursive(&self.program.shapes) =>
            {
                TypeKind::Ref(Box::new(self.share(contents)), Share::Exact(self.plan.value(own)))
            }
            (Tree::Pointer(node), Some((Held::Folded(shares), _))) if uniform.is_err() => {
                let shares = shares.iter().map(|share| Share::Exact(self.plan.value(share))).collect();
                TypeKind::Named { definition: self.plain_definition(node.shape), shares, arguments: None }
            }
            _ => TypeKind::Hole(uniform.ok()),
        };
        self.ty(kind)
    }

    /// Gives one side its share, which leaves the rest to the other.
    fn shuffle(&mut self, sides: &[(Path, Tree); 2]) -> Frame {
        let (path, tree) = &sides[usize::from(sides[1].0.steps.len() < sides[0].0.steps.len())];
        let inner = self.share(tree);
        let ty = self.around(self.program.var(path.root).shape, &path.steps, inner);
        Frame { span: self.span, entries: vec![(path.root, ty)], fact: Formula::top() }
    }

    /// A type of `shape` with `inner` at the end of `steps`, and holes everywhere else.
    fn around(&self, shape: ShapeId, steps: &[Projection], inner: Type) -> Type {
        self.ty(match (self.program.shapes.get(shape), steps) {
            (Shape::Ref(contents), [_, rest @ ..]) => {
                TypeKind::Ref(Box::new(self.around(*contents, rest, inner)), Share::Known)
            }
            (Shape::Tuple(parts), [Projection::Field(index), rest @ ..]) => {
                let mut components = vec![self.ty(TypeKind::Hole(None)); parts.len()];
                components[*index] = self.around(parts[*index], rest, inner);
                TypeKind::Tuple(components)
            }
            _ => return inner,
        })
    }
}
