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
    rule("T-Equal", &["y and z are pointers of one kind"], "Γ ⊢ let x = (y = z) ⇒ Γ, x: {v: int | v = 0 just where they are one}"),
    rule("T-New", &["y has the shape that R holds, or is a length"], "Γ ⊢ let x = mkref y ⇒ Γ, x: {v: R | v = count + 1}, field[x] = y"),
    rule("T-Read", &["Γ ⊨ 0 ≤ i < length[y], for an array"], "Γ[y: R] ⊢ let x = *y ⇒ Γ, x: {v | v = field[y]}"),
    rule("T-Write", &["x has the shape that R holds", "Γ ⊨ 0 ≤ i < length[y], for an array"], "Γ[y: R] ⊢ y := x ⇒ Γ, field[y] = x, and field as it was elsewhere"),
    rule("T-Equate", &["p and q point into one region"], "Γ ⊢ alias(p = q) ⇒ Γ, p = q"),
    rule("T-Loop", &["Γ ≤ F, the invariant", "Γ[F] ⊢ e : τ ⇒ Γ′"], "Γ ⊢ loop e ⇒ Γ′"),
    rule("T-Again", &["Γ ≤ F, the invariant", "what F does not list has the type that it had"], "Γ ⊢ again"),
];

/// As the paper's figures have them, without Θ and L.
#[rustfmt::skip]
const PAPER: &[Schema] = &[
    rule("T-Prog", &["Θ ⊢ D", "Θ is well formed", "• ⊢ e : τ ⇒ Γ"], "⊢ ⟨D, e⟩"),
    rule("T-Funs", &["dom(D) = dom(Θ)", "Θ ⊢ d for each d in D"], "Θ ⊢ D"),
    rule("WF-FunType", &["x: τ₁ is well formed", "τ ⇒ x: τ₂ is well formed"], "⊢ ⟨x: τ₁⟩ → ⟨x: τ₂ | τ⟩"),
    rule("T-FunDef", &["Θ(f) = ⟨x: τ₁⟩ → ⟨x: τ₂ | τ⟩", "x: τ₁ ⊢ e : τ ⇒ x: τ₂"], "Θ ⊢ f(x) e"),
    rule("T-Var", &[], "Γ[x: τ₁ + τ₂] ⊢ x : τ₁ ⇒ Γ[x ↩ τ₂]"),
    rule("T-Let", &["Γ[y ↩ τ₁ ∧ y = x], x: τ₂ ∧ x = y ⊢ e : τ ⇒ Γ′", "x ∉ dom(Γ′)"], "Γ[y: τ₁ + τ₂] ⊢ let x = y in e : τ ⇒ Γ′"),
    rule("T-LetInt", &["Γ, x: {v: int | v = n} ⊢ e : τ ⇒ Γ′", "x ∉ dom(Γ′)"], "Γ ⊢ let x = n in e : τ ⇒ Γ′"),
    rule("T-If", &["Γ[x ↩ τ₀ ∧ x = 0] ⊢ e₁ : τ ⇒ Γ′", "Γ[x ↩ τ₀ ∧ x ≠ 0] ⊢ e₂ : τ ⇒ Γ′"], "Γ[x: τ₀] ⊢ ifz x then e₁ else e₂ : τ ⇒ Γ′"),
    rule("T-MkRef", &["Γ[y ↩ τ₁], x: (τ₂ ∧ x = y) ref 1 ⊢ e : τ ⇒ Γ′", "x ∉ dom(Γ′)"], "Γ[y: τ₁ + τ₂] ⊢ let x = mkref y in e : τ ⇒ Γ′"),
    rule("T-Seq", &["Γ ⊢ e₁ : τ′ ⇒ Γ′", "Γ′ ⊢ e₂ : τ″ ⇒ Γ″"], "Γ ⊢ e₁; e₂ : τ″ ⇒ Γ″"),
    rule("T-Deref", &["τ′ is τ₁ ∧ y = x if r > 0, and else τ₁", "Γ[y ↩ τ′ ref r], x: τ₂ ⊢ e : τ ⇒ Γ′", "x ∉ dom(Γ′)"], "Γ[y: (τ₁ + τ₂) ref r] ⊢ let x = *y in e : τ ⇒ Γ′"),
    rule("T-Assert", &["Γ ⊨ φ", "Γ ⊢ e : τ ⇒ Γ′"], "Γ ⊢ assert(φ); e : τ ⇒ Γ′"),
    rule("T-Assign", &["τ′ and τ₂ have one shape", "Γ[x ↩ τ₁][y ↩ (τ₂ ∧ y = x) ref 1] ⊢ e : τ ⇒ Γ′"], "Γ[x: τ₁ + τ₂][y: τ′ ref 1] ⊢ y := x; e : τ ⇒ Γ′"),
    rule("T-Alias", &["τ₁ + τ₂ ≈ τ₁′ + τ₂′", "Γ[x ↩ τ₁′][y ↩ τ₂′] ⊢ e : τ ⇒ Γ′"], "Γ[x: τ₁][y: τ₂] ⊢ alias(x = y); e : τ ⇒ Γ′"),
    rule("T-AliasPtr", &["τ₁ + τ₂ ≈ τ₁′ + τ₂′", "Γ[x ↩ τ₁′][y ↩ τ₂′ ref r] ⊢ e : τ ⇒ Γ′"], "Γ[x: τ₁][y: τ₂ ref r] ⊢ alias(x = *y); e : τ ⇒ Γ′"),
    rule("T-Sub", &["Γ ≤ Γ′", "Γ′ ⊢ e : τ ⇒ Γ″", "Γ″, τ ≤ Γ‴, τ′"], "Γ ⊢ e : τ′ ⇒ Γ‴"),
    rule("T-Call", &["Θ(f) = ⟨x: τ₁⟩ → ⟨x: τ₂ | τ₃⟩", "σ = [ℓ : L / λ][y / x]", "Γ[y ↩ στ₂], z: στ₃ ⊢ e : τ ⇒ Γ′", "z ∉ dom(Γ′)"], "Γ[y: στ₁] ⊢ let z = f:ℓ(y) in e : τ ⇒ Γ′"),
    rule("T-Prim", &["Γ ⊨ z ≠ 0, if op divides", "Γ[y ↩ τ₁ ∧ v = y][z ↩ τ₂ ∧ v = z], x: {v: int | v = y op z} ⊢ e : τ ⇒ Γ′", "x ∉ dom(Γ′)"], "Γ[y: τ₁][z: τ₂] ⊢ let x = y op z in e : τ ⇒ Γ′"),
    rule("T-Input", &["Γ, x: {v: int | φ} ⊢ e : τ ⇒ Γ′", "x ∉ dom(Γ′)"], "Γ ⊢ let x = (_ : φ) in e : τ ⇒ Γ′"),
];

impl Outline {
    /// The rules that it applies.
    pub fn schemas(&self) -> Vec<&'static Schema> {
        let rules = if self.is_literal { PAPER } else { RULES };
        rules.iter().filter(|rule| self.steps.iter().any(|step| step.rule == rule.name)).collect()
    }
}
