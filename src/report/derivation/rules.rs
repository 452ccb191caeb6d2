//! Each rule in general form, to show beside its applications.

use super::Outline;
use serde::Serialize;

#[derive(Debug, Serialize)]
pub struct Schema {
    pub name: &'static str,
    pub premises: &'static [&'static str],
    pub conclusion: &'static str,
}

const fn rule(name: &'static str, premises: &'static [&'static str], conclusion: &'static str) -> Schema {
    Schema { name, premises, conclusion }
}

/// In the paper a statement's rule also types the statements after it. Here they are the next steps.
#[rustfmt::skip]
const RULES: &[Schema] = &[
    rule("T-Prog", &["Θ is well formed", "each function has its type in Θ", "• ⊢ e : τ ⇒ Γ"], "⊢ ⟨D, e⟩"),
    rule("T-Funs", &["dom(D) = dom(Θ)", "Θ ⊢ d for each d in D"], "Θ ⊢ D"),
    rule("T-FunDef", &["Θ(f) = (x: τ | φ) → F", "x: τ, φ ⊢ e : τ′ ⇒ Γ′", "Γ′, τ′ ≤ F"], "Θ ⊢ f(x) e"),
    rule("T-Exit", &["Γ, τ ≤ F, the output of the function's type"], "the body ends in Γ with a value of type τ"),
    rule("T-Var", &[], "Γ[x: τ₁ + τ₂] ⊢ x : τ₂ ⇒ Γ[x: τ₁]"),
    rule("T-Let", &[], "Γ[y: τ₁ + τ₂] ⊢ let x = y ⇒ Γ[y: τ₁], x: τ₂"),
    rule("T-LetInt", &[], "Γ ⊢ let x = n ⇒ Γ, x: {v: int | v = n}"),
    rule("T-Prim", &["Γ ⊨ z ≠ 0, if op divides"], "Γ ⊢ let x = y op z ⇒ Γ, x: {v: int | v = y op z}"),
    rule("T-Input", &["φ is well formed"], "Γ ⊢ let x = (_ : φ) ⇒ Γ, x: {v: int | φ}"),
    rule("T-MkRef", &[], "Γ[y: τ₁ + τ₂] ⊢ let x = mkref y ⇒ Γ[y: τ₁], x: τ₂ ref 1"),
    rule("T-Null", &["τ ref r is well formed"], "Γ ⊢ let x = null ⇒ Γ, x: τ ref r, x = null"),
    rule("T-Deref", &[], "Γ[y: (τ₁ + τ₂) ref r] ⊢ let x = *y ⇒ Γ[y: τ₁ ref r], x: τ₂"),
    rule("T-Assign", &["y has ownership 1", "τ and τ₂ have one shape"], "Γ[x: τ₁ + τ₂][y: τ ref 1] ⊢ y := x ⇒ Γ[x: τ₁][y: τ₂ ref 1]"),
    rule("T-Alias", &["Γ ⊢ τ₁ + τ₂ ≤ τ₃ + τ₄"], "Γ[x: τ₁][y: τ₂] ⊢ alias(x = y) ⇒ Γ[x: τ₃][y: τ₄]"),
    rule("T-AliasPtr", &["Γ ⊢ τ₁ + τ₂ ≤ τ₃ + τ₄"], "Γ[x: τ₁][y: τ₂ ref r] ⊢ alias(x = *y) ⇒ Γ[x: τ₃][y: τ₄ ref r]"),
    rule("T-Same", &["p and q are known to be one pointer", "Γ ⊢ τ₁ + τ₂ ≤ τ₃ + τ₄"], "Γ[p: τ₁][q: τ₂] ⇒ Γ[p: τ₃][q: τ₄]"),
    rule("T-Assert", &["Γ ⊨ φ"], "Γ ⊢ assert(φ) ⇒ Γ"),
    rule("T-Fail", &["Γ ⊨ false"], "Γ ⊢ fail"),
    rule("T-Call", &["Θ(f) = (x: τ₁ | φ) → (x: τ₂ | τ | φ′)", "σ = [y/x] at this call site", "Γ ⊨ σφ"], "Γ[y: τ₀ + στ₁] ⊢ let z = f(y) ⇒ Γ[y: τ₀ + στ₂], z: στ, σφ′"),
    rule("T-Seq", &["Γ ⊢ e : τ ⇒ Γ′"], "Γ ⊢ e; ⇒ Γ′"),
    rule("T-Bind", &["Γ ⊢ e : τ ⇒ Γ′"], "Γ ⊢ let x = e ⇒ Γ′, x: τ"),
    rule("T-If", &["Γ, x = 0 ⊢ e₁ : τ ⇒ Γ′", "Γ, x ≠ 0 ⊢ e₂ : τ ⇒ Γ′"], "Γ ⊢ if x then e₁ else e₂ : τ ⇒ Γ′"),
    rule("T-IfNull", &["Γ, x = null ⊢ e₁ : τ ⇒ Γ′", "Γ, x ≠ null ⊢ e₂ : τ ⇒ Γ′"], "Γ ⊢ ifnull x then e₁ else e₂ : τ ⇒ Γ′"),
    rule("T-Arm", &["Γ, φ ⊢ e : τ ⇒ Γ′"], "Γ ⊢ e : τ ⇒ Γ′, on the branch where φ holds"),
    rule("T-Sub", &["Γ ≤ Γ′"], "Γ ⇒ Γ′"),
    rule("T-Unfold", &["N is defined as τ ref r"], "Γ[p: N] ⇒ Γ[p: τ ref r]"),
    rule("T-Measure", &["τ owns part of every cell that m reads", "g is fresh"], "Γ[p: τ] ⇒ Γ[p: τ @(m = g)], the equations of m for g"),
    rule("T-Tuple", &[], "Γ[y: τ₁ + τ₂], … ⊢ let x = (y, …) ⇒ Γ[y: τ₁], …, x: (τ₂, …)"),
    rule("T-Unpack", &[], "Γ[y: τ₁ + (τ₂, …)] ⊢ let (x, …) = y ⇒ Γ[y: τ₁], x: τ₂, …"),
    rule("T-MkArray", &["Γ ⊨ n ≥ 0"], "Γ ⊢ let a = mkarray n ⇒ Γ, a: {v: int | v = 0} array 1, a.length = n"),
    rule("T-Index", &["Γ ⊨ 0 ≤ i < a.length"], "Γ[a: {v: int | φ} array r] ⊢ let x = a[i] ⇒ Γ, x: {v: int | φ at i}"),
    rule("T-Update", &["a has ownership 1", "Γ ⊨ 0 ≤ i < a.length"], "Γ[a: {v: int | φ} array 1] ⊢ a[i] <- x ⇒ Γ[a: {v: int | v = x at i, and φ elsewhere} array 1]"),
    rule("T-Length", &[], "Γ ⊢ let x = a.length ⇒ Γ, x: {v: int | v = a.length}"),
];

impl Outline {
    /// The rules that it applies.
    pub fn schemas(&self) -> Vec<&'static Schema> {
        RULES.iter().filter(|rule| self.steps.iter().any(|step| step.rule == rule.name)).collect()
    }
}
