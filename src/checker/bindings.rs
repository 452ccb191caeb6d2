//! The rules for variables, integers and tuples. Each leaves in `env` the Γ that types what follows.

use super::opening::not_null;
use super::{Checked, Kernel, Premise};
use crate::logic::{Formula, Integer, Var};
use crate::syntax::Operator;
use crate::syntax::core::Binding;
use crate::typing::{Environment, Split, Type};

impl Kernel<'_> {
    /// ```text
    /// ───────────────────────────────────── T-Var
    /// Γ[x: τ₁ + τ₂] ⊢ x : τ₂ ⇒ Γ[x ↩ τ₁]
    /// ```
    pub fn t_var(&mut self, env: &mut Environment, x: Var, split: &Split) -> Checked {
        self.t_let(env, Var::NU, x, split)
    }

    /// ```text
    /// Γ[y ↩ τ₁], x: τ₂ ⊢ e : τ ⇒ Γ′
    /// ───────────────────────────────────────── T-Let
    /// Γ[y: τ₁ + τ₂] ⊢ let x = y in e : τ ⇒ Γ′
    /// ```
    pub(super) fn t_let(&mut self, env: &mut Environment, x: Var, y: Var, split: &Split) -> Checked {
        let given = self.split(env, &y.into(), split)?;
        self.bind(env, x, given)
    }

    /// ```text
    /// Γ, x: {ν | ν = n} ⊢ e : τ ⇒ Γ′
    /// ─────────────────────────────── T-LetInt
    /// Γ ⊢ let x = n in e : τ ⇒ Γ′
    /// ```
    pub(super) fn t_let_int(&mut self, env: &mut Environment, x: Var, n: &Integer) -> Checked {
        self.bind(env, x, Type::exactly(&n.clone().into()))
    }

    /// ```text
    /// Γ ⊨ φ     Γ ⊢ φ     Γ ⊢ e : τ ⇒ Γ′
    /// ─────────────────────────────────── T-Assert
    /// Γ ⊢ assert(φ); e : τ ⇒ Γ′
    /// ```
    pub(super) fn t_assert(&mut self, env: &mut Environment, formula: &Formula) -> Checked {
        self.wf_formula(env, &[], formula)?;
        let fact = formula.substitute(env);
        self.prove(env, Premise::Assertion, fact.clone())?;
        // It follows from Γ already, but a later proof can start from it and need not look further back.
        env.assume(fact);
        Ok(())
    }

    /// ```text
    /// Γ ⊨ z ≠ 0 if ∘ divides     Γ, x: {ν | ν = y ∘ z} ⊢ e : τ ⇒ Γ′
    /// ────────────────────────────────────────────────────────────── T-Prim
    /// Γ ⊢ let x = y ∘ z in e : τ ⇒ Γ′
    /// ```
    pub(super) fn t_primitive(
        &mut self,
        env: &mut Environment,
        x: Var,
        operator: Operator,
        [y, z]: [Var; 2],
    ) -> Checked {
        let (y, z) = (self.integer(env, y)?, self.integer(env, z)?);
        if operator.divides() {
            self.prove(env, Premise::Divisor, not_null(&z))?;
        }
        self.bind(env, x, Type::exactly(&operator.term(&y, &z)))
    }

    /// ```text
    /// Γ ⊢ φ     Γ, x: {ν | φ} ⊢ e : τ ⇒ Γ′
    /// ───────────────────────────────────── T-Input
    /// Γ ⊢ let x = (_ : φ) in e : τ ⇒ Γ′
    /// ```
    pub(super) fn t_input(&mut self, env: &mut Environment, x: Var, bounds: &Formula) -> Checked {
        self.wf_formula(env, &[Var::NU], bounds)?;
        self.bind(env, x, Type::Int(bounds.substitute(env).into()))
    }

    /// ```text
    /// Γ[yᵢ ↩ τᵢ], x: (τ⃗′) ⊢ e : τ ⇒ Γ′     (split from the left, one after another)
    /// ─────────────────────────────────────────────── T-Tuple
    /// Γ[yᵢ: τᵢ + τᵢ′] ⊢ let x = (y⃗) in e : τ ⇒ Γ′
    /// ```
    pub(super) fn t_tuple(
        &mut self,
        env: &mut Environment,
        x: Var,
        ys: &[Binding],
        splits: &[Split],
    ) -> Checked {
        if ys.len() != splits.len() {
            return Err(self.reject(env, Premise::Covers));
        }
        unsound!(TupleSplitsAtOnce => return self.tuple_at_once(env, x, ys, splits));
        let components = ys.iter().zip(splits).map(|(y, split)| self.split(env, &y.var.into(), split));
        let tuple = Type::Tuple(components.collect::<Checked<_>>()?);
        self.bind(env, x, tuple)
    }

    /// ```text
    /// Γ[y ↩ τ₁], x⃗: τ⃗ ⊢ e : τ ⇒ Γ′
    /// ─────────────────────────────────────────────── T-Unpack
    /// Γ[y: τ₁ + (τ⃗)] ⊢ let (x⃗) = y in e : τ ⇒ Γ′
    /// ```
    pub(super) fn t_unpack(&mut self, env: &mut Environment, xs: &[Var], y: Var, split: &Split) -> Checked {
        match self.split(env, &y.into(), split)? {
            Type::Tuple(components) if components.len() == xs.len() => {
                xs.iter().zip(components).try_for_each(|(x, ty)| self.bind(env, *x, ty))
            }
            _ => Err(self.reject(env, Premise::Shape)),
        }
    }
}
