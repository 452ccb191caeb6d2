//! The paper's figures "Subtyping rules" and "Well-formedness of types and environments".

use super::record::{About, Checked, Checker, Premise, about};
use super::types::{Environment, FunctionType, Ownership, Type};
use crate::logic::{Formula, Var};
use num_traits::{One, Zero};

impl Checker<'_> {
    /// ```text
    /// Γ ⊨ φ₁ ⟹ φ₂                                    r₁ ≥ r₂     Γ ⊢ τ₁ ≤ τ₂
    /// ──────────────────────────────────── S-Int     ───────────────────────── S-Ref
    /// Γ ⊢ {ν: int | φ₁} ≤ {ν: int | φ₂}              Γ ⊢ τ₁ ref r₁ ≤ τ₂ ref r₂
    /// ```
    fn subtype(&mut self, gamma: &Environment, tau1: &Type, tau2: &Type, whole: About) -> Checked {
        match (tau1, tau2) {
            (Type::Int(phi1), Type::Int(phi2)) => {
                if phi1 != phi2 && !phi2.is_top() {
                    self.entail(gamma, [phi1, phi2], Premise::Refinement, whole);
                }
                Ok(())
            }
            (Type::Ref(tau1, r1), Type::Ref(tau2, r2)) => {
                self.require(r1 >= r2, Premise::Ownership, whole)?;
                self.subtype(gamma, tau1, tau2, whole)
            }
            _ => Err(self.fail(Premise::Shape, whole)),
        }
    }

    /// ```text
    /// ∀x ∈ dom(Γ′). Γ ⊢ Γ(x) ≤ Γ′(x)               Γ, x: τ ≤ Γ′, x: τ′     x ∉ dom(Γ)
    /// ────────────────────────────── S-TyEnv       ────────────────────────────────── S-Res
    /// Γ ≤ Γ′                                       Γ, τ ≤ Γ′, τ′
    /// ```
    pub fn s_ty_env(&mut self, gamma: &Environment, weaker: &Environment) -> Checked {
        for (x, tau2) in weaker {
            let tau1 = self.lookup(gamma, *x)?;
            self.subtype(gamma, tau1, tau2, about(*x, &[tau1, tau2]))?;
        }
        Ok(())
    }

    /// `τ₁ ≈ τ₂` iff `• ⊢ τ₁ ≤ τ₂` and `• ⊢ τ₂ ≤ τ₁`
    pub fn equivalent(&mut self, tau1: &Type, tau2: &Type, whole: About) -> Checked {
        self.subtype(&Environment::new(), tau1, tau2, whole)?;
        self.subtype(&Environment::new(), tau2, tau1, whole)
    }

    /// ```text
    /// ∀x ∈ FPV(φ) \ {ν}. Γ(x) = {ν: int | _}     FCV(φ) ⊆ CV(L)
    /// ───────────────────────────────────────────────────────── WF-Phi
    /// L | Γ ⊢ φ
    /// ```
    pub fn wf_phi(&mut self, gamma: &Environment, phi: &Formula, has_context: bool, whole: About) -> Checked {
        let is_bound = |x: Var| x == Var::NU || matches!(gamma.get(&x), Some(Type::Int(_)));
        self.require(phi.vars().into_iter().all(is_bound), Premise::Scope, whole)?;
        self.require(has_context || !phi.queries_context(), Premise::Context, whole)
    }

    /// WF-Int and WF-Ref, and ownership well-formedness: `τ ref 0` has `τ = ⊤ᵢ`.
    pub fn wf_type(&mut self, gamma: &Environment, tau: &Type, whole: About) -> Checked {
        match tau {
            Type::Int(phi) => self.wf_phi(gamma, phi, self.in_function, whole),
            Type::Ref(contents, r) => {
                self.require(Ownership::zero() <= *r && *r <= Ownership::one(), Premise::Range, whole)?;
                self.require(!r.is_zero() || **contents == contents.top(), Premise::Unowned, whole)?;
                self.wf_type(gamma, contents, whole)
            }
        }
    }

    /// ```text
    /// ∀x ∈ dom(Γ). L | Γ ⊢ Γ(x)
    /// ───────────────────────── WF-Env
    /// L ⊢ Γ
    /// ```
    pub fn wf_env(&mut self, gamma: &Environment) -> Checked {
        gamma.iter().try_for_each(|(x, tau)| self.wf_type(gamma, tau, about(*x, &[tau])))
    }

    /// ```text
    /// λ ⊢ x⃗: τ⃗     λ ⊢ x⃗: τ⃗′     λ | x⃗: τ⃗′ ⊢ τ
    /// ───────────────────────────────────────── WF-FunType
    /// ⊢ ∀λ. ⟨x⃗: τ⃗⟩ → ⟨x⃗: τ⃗′ | τ⟩
    /// ```
    pub fn wf_fun_type(&mut self, ty: &FunctionType, result: Var) -> Checked {
        let outputs = ty.outputs.iter().cloned().collect();
        self.wf_env(&ty.inputs.iter().cloned().collect())?;
        self.wf_env(&outputs)?;
        self.wf_type(&outputs, &ty.result, about(result, &[&ty.result]))
    }
}
