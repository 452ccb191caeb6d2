//! The rules for arrays of integers. `φ array r` says that φ holds of each element ν at its index ι.

use super::{Checked, Kernel, Premise};
use crate::logic::{Formula, Term, Var};
use crate::typing::{Environment, Ownership, Refinement, Target, Type};

pub(super) fn in_bounds(index: &Term, length: &Term) -> Formula {
    unsound!(LengthIsInBounds => let length = &(length + &1.into()));
    unsound!(NegativeIsInBounds => return Formula::less(index, length));
    Formula::at_most(&0.into(), index).and(&Formula::less(index, length))
}

/// `ι = index ⟹ ν = value`
fn holds_at(index: &Term, value: &Term) -> Formula {
    Formula::equal(&Var::INDEX.into(), index).implies(&Formula::equal(&Var::NU.into(), value))
}

impl Kernel<'_> {
    /// ```text
    /// Γ ⊨ n ≥ 0     Γ, x: (ν = 0) array 1, x.length = n ⊢ e : τ ⇒ Γ′
    /// ─────────────────────────────────────────────────────────────── T-MkArray
    /// Γ ⊢ let x = mkarray n in e : τ ⇒ Γ′
    /// ```
    pub(super) fn t_mkarray(&mut self, env: &mut Environment, x: Var, n: Var) -> Checked {
        let length = self.integer(env, n)?;
        self.prove(env, Premise::Length, Formula::at_most(&0.into(), &length))?;
        let zeros = Target::Array(Ownership::full(), Formula::zero(Var::NU.into()));
        self.bind(env, x, Type::pointer(Refinement::exactly(&length), None, zeros))
    }

    /// ```text
    /// Γ, x: {ν | ν = a.length} ⊢ e : τ ⇒ Γ′
    /// ──────────────────────────────────────────────────── T-Length
    /// Γ[a: φ array r] ⊢ let x = a.length in e : τ ⇒ Γ′
    /// ```
    pub(super) fn t_length(&mut self, env: &mut Environment, x: Var, a: Var) -> Checked {
        let length = match self.shared_length(env, a)? {
            Some(length) => length,
            None => self.array(env, a)?.0,
        };
        self.bind(env, x, Type::exactly(&length))
    }

    /// ```text
    /// Γ ⊨ 0 ≤ i < a.length     φ′ = φ ∧ (ι = i ⟹ ν = x) if r > 0, and φ otherwise
    /// Γ[a ↩ φ′ array r], x: {ν | [i/ι]φ} ⊢ e : τ ⇒ Γ′
    /// ──────────────────────────────────────────────────────────────────────────── T-Index
    /// Γ[a: φ array r] ⊢ let x = a[i] in e : τ ⇒ Γ′
    /// ```
    pub(super) fn t_index(&mut self, env: &mut Environment, x: Var, a: Var, i: Var) -> Checked {
        let ((length, ownership, elements), index) = (self.array(env, a)?, self.integer(env, i)?);
        self.prove(env, Premise::InBounds, in_bounds(&index, &length))?;
        let element = Refinement::from(elements.substitute(&[(Var::INDEX, index.clone())][..]));
        let already_named = element.names().next().is_some();
        self.bind(env, x, Type::Int(element))?;
        unsound!(IndexStrengthensUnowned if ownership.is_none() => return self.name_element(env, a, holds_at(&index, &self.integer(env, x)?)));
        if ownership.is_none() || already_named {
            return Ok(());
        }
        let strengthened = elements.and(&holds_at(&index, &self.integer(env, x)?));
        self.refine(env, a, ownership, strengthened)
    }

    /// ```text
    /// Γ ⊨ 0 ≤ i < a.length     Γ[a ↩ ((ι ≠ i ⟹ φ) ∧ (ι = i ⟹ ν = x)) array 1] ⊢ e : τ ⇒ Γ′
    /// ─────────────────────────────────────────────────────────────────────────────────────── T-Update
    /// Γ[a: φ array 1] ⊢ a[i] <- x; e : τ ⇒ Γ′
    /// ```
    pub(super) fn t_update(&mut self, env: &mut Environment, a: Var, i: Var, x: Var) -> Checked {
        let ((length, ownership, elements), index) = (self.array(env, a)?, self.integer(env, i)?);
        self.writable(env, a)?;
        self.prove(env, Premise::InBounds, in_bounds(&index, &length))?;
        let elsewhere = Formula::equal(&Var::INDEX.into(), &index).or(&elements);
        unsound!(UpdateKeepsOld => let elsewhere = elements);
        let updated = holds_at(&index, &self.integer(env, x)?).and(&elsewhere);
        self.refine(env, a, ownership, updated)
    }

    /// The length, ownership and element refinement of an array variable.
    fn array(&self, env: &Environment, a: Var) -> Checked<(Term, Ownership, Formula)> {
        let ty = self.type_at(env, &a.into())?;
        match (ty.name(), ty.as_pointer().map(|pointer| &pointer.target)) {
            (Some(length), Some(Target::Array(ownership, elements))) => {
                Ok((length, ownership.clone(), elements.clone()))
            }
            _ => Err(self.reject(env, Premise::Shape)),
        }
    }

    fn refine(&mut self, env: &mut Environment, a: Var, ownership: Ownership, elements: Formula) -> Checked {
        self.retype(env, a, &[Type::pointer(Refinement::top(), None, Target::Array(ownership, elements))])
    }
}
