//! The rules that make, read and write references.

use super::kernel::blame;
use super::opening::not_null;
use super::{Checked, Kernel, Premise};
use crate::logic::{Formula, Term, Var};
use crate::syntax::core::{Path, Projection};
use crate::typing::{Environment, Ownership, Refinement, Split, Target, Type};
use itertools::Itertools;

impl Kernel<'_> {
    /// ```text
    /// Γ[y ↩ τ₁], x: τ₂ ref 1, x ≠ null ⊢ e : τ ⇒ Γ′
    /// ─────────────────────────────────────────────── T-MkRef
    /// Γ[y: τ₁ + τ₂] ⊢ let x = mkref y in e : τ ⇒ Γ′
    /// ```
    pub(super) fn t_mkref(&mut self, env: &mut Environment, x: Var, y: Var, split: &Split) -> Checked {
        let contents = self.split(env, &y.into(), split)?;
        let cell = Target::Cell(Ownership::full(), contents);
        self.bind(env, x, Type::pointer(Refinement::exactly(&1.into()), None, cell))
    }

    /// ```text
    /// Γ ⊢ τ′ ref r     Γ, x: τ′ ref r, x = null ⊢ e : τ ⇒ Γ′
    /// ─────────────────────────────────────────────────────── T-Null
    /// Γ ⊢ let x = null in e : τ ⇒ Γ′
    /// ```
    pub(super) fn t_null(&mut self, env: &mut Environment, x: Var, ty: &Type) -> Checked {
        self.wf_place(env, &x.into(), ty)?;
        if let Type::Shared(region, _) = ty {
            self.region(env, *region, false)?;
            return self.bind(env, x, ty.refined(Refinement::exactly(&0.into())));
        }
        let resolved = env.resolve(ty);
        let target = match resolved.as_pointer().filter(|pointer| pointer.measure.binder.is_none()) {
            Some(pointer) if !matches!(pointer.target, Target::Array(..)) => pointer.target.clone(),
            _ => return Err(self.reject(env, Premise::Shape)),
        };
        let null = Type::pointer(Refinement::exactly(&0.into()), None, target.top());
        let typed = Type::pointer(Refinement::top(), None, target);
        // A named type may say that it is not null.
        blame(self.subtype(env, &null, std::slice::from_ref(&typed)), &x.into(), Some(&null), &typed)?;
        self.bind(env, x, null)?;
        self.retype(env, x, &[typed])
    }

    /// ```text
    /// Γ[y ↩ τ₁ ref r], x: τ₂, y ≠ null ⊢ e : τ ⇒ Γ′
    /// ──────────────────────────────────────────────────── T-Deref
    /// Γ[y: (τ₁ + τ₂) ref r] ⊢ let x = *y in e : τ ⇒ Γ′
    /// ```
    ///
    /// If r > 0 the contents have a name, which both parts keep. If r = 0 they are ⊤ₙ, and only x gets one.
    pub(super) fn t_deref(&mut self, env: &mut Environment, x: Var, y: Var, split: &Split) -> Checked {
        let contents = Path::from(y).then(Projection::Deref);
        self.follow(env, &contents)?;
        let given = self.split(env, &contents, split)?;
        unsound!(DerefStrengthensUnowned => self.strengthen_unowned(env, &contents, &given));
        self.bind(env, x, given)?;
        self.assume_made(env, x)
    }

    /// ```text
    /// x ≠ y     τ′ and τ₂ have one shape     Γ[x ↩ τ₁][y ↩ τ₂ ref 1], y ≠ null ⊢ e : τ ⇒ Γ′
    /// ────────────────────────────────────────────────────────────────────────────────────── T-Assign
    /// Γ[x: τ₁ + τ₂][y: τ′ ref 1] ⊢ y := x; e : τ ⇒ Γ′
    /// ```
    pub(super) fn t_assign(&mut self, env: &mut Environment, y: Var, x: Var, split: &Split) -> Checked {
        self.require(env, Premise::Distinct, x != y)?;
        let contents = Path::from(y).then(Projection::Deref);
        let old = self.type_at(env, &contents)?;
        self.writable(env, y)?;
        self.follow(env, &contents)?;
        let new = self.split(env, &x.into(), split)?;
        self.subtype(env, &new, &[old.top()])?;
        unsound!(WriteKeepsOld => let new = old.clone());
        unsound!(WriteKeepsIdentity => let new = super::wrong::with_identity_of(&new, &old));
        unsound!(WriteKeepsReadings => return self.write_keeping_readings(env, &contents, new));
        self.retype_at(env, &contents, new)
    }

    /// ```text
    /// Γ, x: {ν | ν = (y = z)} ⊢ e : τ ⇒ Γ′           Γ, x: {ν | (ν = 0 ∨ ν = 1) ∧ φ} ⊢ e : τ ⇒ Γ′
    /// ─────────────────────────────────────── T-Equal ────────────────────────────────────────────────────
    /// Γ[y: R][z: R] ⊢ let x = (y = z) in e            Γ[y: τ ref r][z: τ′ ref s] ⊢ let x = (y = z) in e
    /// ```
    ///
    /// φ says that one pointer has one measure, and that null is null. Two places with one identity are one pointer,
    /// and two that together own more than 1 are not, unless both are null.
    pub(super) fn t_equal(&mut self, env: &mut Environment, x: Var, operands: [Var; 2]) -> Checked {
        let [y, z] = [self.type_at(env, &operands[0].into())?, self.type_at(env, &operands[1].into())?];
        self.require(env, Premise::Shape, y.has_layout_of(&z) && !matches!(y, Type::Int(_)))?;
        let names = [self.name_of(env, &y)?, self.name_of(env, &z)?];
        let alike = Formula::equal(&names[0], &names[1]);
        let (Some(y), Some(z)) = (y.as_pointer(), z.as_pointer()) else {
            return self.bind(env, x, Type::exactly(&Term::truth(alike)));
        };
        let owned = |target: &Target| match target {
            Target::Cell(ownership, _) | Target::Array(ownership, _) => ownership.clone(),
            Target::Folded(_) => Ownership::none(),
        };
        let is_reference = !matches!(y.target, Target::Array(..));
        let are_null = Formula::all([is_reference.into(), Formula::zero(names[0].clone()), alike.clone()]);
        let has_null = is_reference && names.contains(&0.into());
        let total = owned(&y.target).plus(&owned(&z.target));
        unsound!(HalvesDiffer if total.is_full() => let total = total.plus(&total));
        unsound!(NullsDiffer if total > Ownership::full() => let are_null = Formula::bottom());
        let (surely, possibly) = if y.identity.is_some() && y.identity == z.identity {
            (Formula::top(), Formula::top())
        } else if has_null || total > Ownership::full() {
            (are_null.clone(), are_null)
        } else {
            unsound!(AlikeIsEqual => let are_null = alike.clone());
            (are_null, alike)
        };
        if surely == possibly {
            return self.bind(env, x, Type::exactly(&Term::truth(surely)));
        }
        let is = |truth: i64| Formula::equal(&Var::NU.into(), &truth.into());
        self.bind(env, x, Type::Int(is(0).and(&possibly).or(&is(1).and(&!surely)).into()))
    }

    pub(super) fn writable(&self, env: &Environment, y: Var) -> Checked {
        let found = self.type_at(env, &y.into())?;
        let (ownership, needed) = match found.as_pointer().map(|pointer| &pointer.target) {
            Some(Target::Cell(ownership, contents)) => {
                (ownership, Target::Cell(Ownership::full(), contents.top()))
            }
            Some(Target::Array(ownership, _)) => (ownership, Target::Array(Ownership::full(), true.into())),
            _ => return Err(self.reject(env, Premise::Shape)),
        };
        let needed = Type::pointer(Refinement::top(), None, needed);
        blame(self.require(env, Premise::Writable, ownership.is_full()), &y.into(), Some(&found), &needed)
    }

    /// The machine is about to follow `path`. It stops at null, so from here on no reference on it is null.
    pub(super) fn follow(&mut self, env: &mut Environment, path: &Path) -> Checked {
        for not_null in self.references_on(env, path)? {
            unsound!(UnnamedIsNotNull if not_null.is_none() => continue);
            self.pass(env, not_null)?;
        }
        Ok(())
    }

    /// The machine is about to follow a reference, of which `not_null` says that it is not null.
    pub(super) fn pass(&mut self, env: &mut Environment, not_null: Option<Formula>) -> Checked {
        if self.options.check_null {
            self.prove(env, Premise::NotNull, not_null.clone().unwrap_or_else(Formula::bottom))?;
        }
        // A run of reads through one reference would repeat the fact.
        if let Some(new) = not_null.filter(|new| !env.facts.iter().take(8).any(|fact| fact == new)) {
            env.assume(new);
        }
        Ok(())
    }

    /// A formula which implies that no reference on `path` is null.
    pub(super) fn is_reachable(&self, env: &Environment, path: &Path) -> Checked<Formula> {
        let each = self.references_on(env, path)?.into_iter();
        Ok(Formula::all(each.map(|not_null| not_null.unwrap_or_else(Formula::bottom))))
    }

    /// For each reference that `path` follows, the formula that it is not null. One that lies under ownership 0
    /// has no name and so no formula: nothing can be shown of it, and nothing is learnt.
    fn references_on(&self, env: &Environment, path: &Path) -> Checked<Vec<Option<Formula>>> {
        let reference = |length: usize| {
            let pointer = self.type_at(env, &path.prefix(length))?;
            Ok(pointer.name().as_ref().map(not_null))
        };
        let lengths = path.steps.iter().positions(|step| *step == Projection::Deref);
        unsound!(FirstReferenceOnly => return lengths.take(1).map(reference).collect());
        lengths.map(reference).collect()
    }
}
