//! How a type enters Γ: its leaves get names, and their refinements become facts.
//!
//! ```text
//! g is fresh     the path to the leaf has positive ownership at every reference
//! ───────────────────────────────────────────────────────────────────────────────── T-Name
//! Γ[path: {ν | φ}]   becomes   Γ[path: {ν | ν = g}], (no reference on the path is null ⟹ [g/ν]φ)
//! ```
//!
//! This is the paper's strengthening `τ ∧ x =τ y`, done once for all rules. Like T-Deref, it names nothing
//! under ownership 0, where an alias may write.
//!
//! Where φ has a conjunct `ν = t`, the term `t` serves as the name, and no ghost is made. Beneath null, where
//! there is no value for `t` to equal, neither the type nor the guarded fact claims anything.

use super::{Checked, Event, Kernel, Origin, Premise};
use crate::logic::{Formula, Term, Var};
use crate::syntax::core::{Path, Projection};
use crate::typing::{Environment, Instance, Refinement, Sum, SumTarget, Target, Type, name_leaves};
use itertools::izip;

/// A term larger than this gets a ghost of its own, which keeps terms from doubling at every statement.
const LARGEST_NAME: u32 = 32;

/// For each leaf of the summands, a term that they equate with it, if there is one. Constants come first.
pub(super) fn known_names(summands: &[Type]) -> Vec<Option<Term>> {
    let mut names: Vec<Option<Term>> = vec![None; summands[0].leaves().len()];
    for summand in summands {
        for (best, leaf) in names.iter_mut().zip(summand.leaves()) {
            for name in leaf.refinement().into_iter().flat_map(Refinement::names) {
                let is_better = |old: &Term| old.as_constant().is_none() && name.as_constant().is_some();
                if name.size() <= LARGEST_NAME && best.as_ref().is_none_or(is_better) {
                    *best = Some(name);
                }
            }
        }
    }
    names
}

/// Whether the type is an integer or a shared pointer `{ν = t}` already, as most are.
fn is_opened_number(ty: &Type) -> bool {
    matches!(ty, Type::Int(own @ Refinement { binder: None, formula }) | Type::Shared(_, own @ Refinement { binder: None, formula })
        if formula.conjuncts().len() == 1 && formula.size() <= LARGEST_NAME && own.names().next().is_some())
}

pub(super) fn not_null(name: &Term) -> Formula {
    !Formula::zero(name.clone())
}

impl Kernel<'_> {
    /// `Γ, x: τ`
    pub(super) fn bind(&mut self, env: &mut Environment, x: Var, ty: Type) -> Checked {
        self.require(env, Premise::Fresh, env.get(x).is_none())?;
        let opened = self.open(env, &x.into(), &[ty])?;
        env.set(x, opened, self.span);
        Ok(())
    }

    /// `Γ[x ↩ τ₁ + … + τₙ]`. A variable is immutable, so what was known of its own value still holds.
    pub(super) fn retype(&mut self, env: &mut Environment, x: Var, summands: &[Type]) -> Checked {
        let old = self.type_at(env, &x.into())?;
        if matches!(summands, [only] if *only == old) {
            return Ok(());
        }
        let known = old.bare_as(&summands[0]).ok_or_else(|| self.reject(env, Premise::Shape))?;
        let opened = self.open(env, &x.into(), &[&[known], summands].concat())?;
        env.set(x, opened, self.span);
        Ok(())
    }

    /// `Γ[path ↩ τ]`
    pub(super) fn retype_at(&mut self, env: &mut Environment, path: &Path, ty: Type) -> Checked {
        let root = self.type_at(env, &path.root.into())?;
        let new = root.replace(&path.steps, ty).ok_or_else(|| self.reject(env, Premise::Shape))?;
        if path.steps.contains(&Projection::Deref) && new != root {
            // The new type may lie under an ownership 0.
            self.wf_place(env, &path.root.into(), &new)?;
        }
        self.retype(env, path.root, &[new])
    }

    /// The sum of some types of the value at `place`, opened.
    pub(super) fn open(&mut self, env: &mut Environment, place: &Path, summands: &[Type]) -> Checked<Type> {
        self.open_under(env, place, &Formula::top(), summands)
    }

    /// Opens the leaves that lie in one cell, or in no cell, and through `open_leaf` the cells beneath them.
    ///
    /// `guard` says that no reference on the way to `place` is null. The summands hold only then, since null
    /// has every type, so each fact is assumed under it.
    fn open_under(
        &mut self,
        env: &mut Environment,
        place: &Path,
        guard: &Formula,
        summands: &[Type],
    ) -> Checked<Type> {
        let layout = &summands[0];
        if summands.len() == 1 && is_opened_number(layout) {
            return Ok(layout.clone());
        }
        if !summands.iter().all(|summand| summand.has_layout_of(layout)) {
            return Err(self.reject(env, Premise::Shape));
        }
        let path = |steps: Vec<_>| place.join(&steps);
        let paths: Vec<_> = layout.leaf_paths().into_iter().map(path).collect();
        // All are named before any is opened, since a refinement may mention the leaves beside it.
        let names = known_names(summands).into_iter().zip(&paths);
        let names = names.map(|(known, path)| known.map_or_else(|| self.name(env, path), Ok));
        let names: Vec<_> = names.collect::<Checked<_>>()?;
        let mut opened = Vec::new();
        for (leaf, name, path) in izip!(name_leaves(summands, &names), &names, &paths) {
            let sum = self.add(env, &leaf, false)?;
            opened.push(self.open_leaf(env, path, guard, name, sum)?);
        }
        let mut opened = opened.into_iter();
        Ok(layout.map_leaves(&mut |_| opened.next().expect("one for each leaf")))
    }

    fn name(&mut self, env: &Environment, path: &Path) -> Checked<Term> {
        let ghost = self.fresh(env, Origin::Place(path.clone(), self.span))?;
        self.note(|| Event::Measured(ghost, path.clone()));
        Ok(ghost.into())
    }

    /// Makes a fact of one leaf's refinement, and leaves it the type `ν = name`. A pointer also gets an identity.
    ///
    /// A sum above 1 is cut down to 1. That only weakens it, and it can arise only under null or in dead code.
    pub(super) fn open_leaf(
        &mut self,
        env: &mut Environment,
        path: &Path,
        guard: &Formula,
        name: &Term,
        sum: Sum,
    ) -> Checked<Type> {
        unsound!(NullLeaks => let guard = &Formula::top());
        unsound!(DeepNullLeaks if path.steps.len() >= super::wrong::DEEP => let guard = &Formula::top());
        unsound!(EmptyArrayLeaks => self.assume_an_element(env, &sum));
        env.assume(guard.implies(&sum.formula.of(name)));
        let target = match sum.target {
            SumTarget::Number(like) => return Ok(like.refined(Refinement::exactly(name))),
            SumTarget::Cell(ownership, contents) if ownership.is_none() => {
                Target::Cell(ownership, self.unowned(&contents))
            }
            SumTarget::Cell(ownership, contents) => {
                let guard = guard.and(&not_null(name));
                Target::Cell(
                    ownership.capped(),
                    self.open_under(env, &path.then(Projection::Deref), &guard, &contents)?,
                )
            }
            SumTarget::Array(ownership, elements) => {
                // An array with an identity has been opened before.
                if sum.identities.is_empty() {
                    env.assume(guard.implies(&Formula::at_most(&0.into(), name)));
                }
                Target::Array(ownership.capped(), elements)
            }
            SumTarget::Folded(instances) => Target::Folded(tidy(instances)),
        };
        let identity = match sum.identities.first() {
            Some(known) => *known,
            None => {
                let ghost = self.fresh(env, Origin::Place(path.clone(), self.span))?;
                self.note(|| Event::Identified(ghost, path.clone()));
                ghost
            }
        };
        let mut opened = Type::pointer(Refinement::exactly(name), Some(identity), target);
        for reading in sum.readings {
            self.open_reading(env, (path, guard), &mut opened, reading)?;
        }
        Ok(opened)
    }

    /// The contents under ownership 0. Well-formedness has made each summand ⊤ₙ.
    fn unowned(&self, contents: &[Type]) -> Type {
        contents[contents.len() - 1].clone()
    }
}

/// Drops the summands that own nothing, but for one that remembers the shape.
fn tidy(instances: Vec<Instance>) -> Vec<Instance> {
    let shape = instances[0].top();
    let capped = |old: Instance| Instance {
        shares: old.shares.into_iter().map(|share| share.capped()).collect(),
        ..old
    };
    let owning: Vec<_> =
        instances.into_iter().filter(|instance| !instance.owns_nothing()).map(capped).collect();
    if owning.is_empty() { vec![shape] } else { owning }
}
