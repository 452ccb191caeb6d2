//! Calls, and the two ends of a function's body.

use super::{Checked, Event, Kernel, Premise};
use crate::logic::{Label, Term, Var};
use crate::syntax::core::FunctionId;
use crate::typing::{Call, Environment, Frame, FunctionType, Instantiation};
use itertools::Itertools;

impl Kernel<'_> {
    /// The callee's type under σα and σₓ, with entries for the arguments and for `x`.
    pub fn instantiate(
        &self,
        env: &Environment,
        (f, label): (FunctionId, Label),
        x: Var,
        ys: &[Var],
    ) -> Checked<FunctionType> {
        let FunctionType { input, output } = &self.signatures[f.0 as usize];
        if input.entries.len() != ys.len() {
            return Err(self.reject(env, Premise::Shape));
        }
        let mut sigma = Instantiation { terms: Vec::new(), calls: vec![label] };
        if self.function == self.program.main() {
            sigma.calls.push(Label::NONE);
        }
        for ((parameter, _), y) in input.entries.iter().zip(ys) {
            sigma.terms.extend(self.type_at(env, &(*y).into())?.name().map(|name| (*parameter, name)));
        }
        for table in self.program.tables() {
            sigma.terms.push((table.now, self.integer(env, table.now)?));
        }
        let rename = |frame: &Frame| {
            let mut frame = frame.substitute(&sigma);
            frame.entries.iter_mut().zip(ys.iter().chain([&x])).for_each(|((old, _), new)| *old = *new);
            frame
        };
        Ok(FunctionType { input: rename(input), output: rename(output) })
    }

    /// ```text
    /// Θ(f) = ∀λ, g⃗. (x⃗: τ⃗ | φ) → ∃h⃗. (x⃗: τ⃗′ | τ | φ′)     σ = [ℓ : L/λ][y⃗/x⃗][t⃗/g⃗]     y⃗ distinct
    /// Γ ⊨ σφ     h⃗ fresh     Γ[yᵢ ↩ keptᵢ + στᵢ′], x: στ, σφ′ ⊢ e : τ″ ⇒ Γ′
    /// ─────────────────────────────────────────────────────────────────────────────────────── T-Call
    /// Γ[yᵢ: keptᵢ + στᵢ] ⊢ let x = fˡ(y⃗) in e : τ″ ⇒ Γ′
    /// ```
    pub(super) fn t_call(
        &mut self,
        env: &mut Environment,
        x: Var,
        callee: (FunctionId, Label),
        ys: &[Var],
        call: &Call,
    ) -> Checked {
        self.require(env, Premise::Distinct, ys.iter().all_unique())?;
        self.require(env, Premise::Fresh, env.get(x).is_none())?;
        if call.kept.len() != ys.len() {
            return Err(self.reject(env, Premise::Covers));
        }
        let FunctionType { input, output } = self.instantiate(env, callee, x, ys)?;
        ys.iter().zip(&call.kept).try_for_each(|(y, kept)| self.wf_place(env, &(*y).into(), kept))?;
        let kept: Vec<_> = call.kept.iter().map(|kept| env.resolve(kept)).collect();
        let sigma = self.establish(env, &input, &call.witnesses, &kept)?;
        unsound!(OldArgumentTypes => let output = super::wrong::with_inputs(&output, &input));
        unsound!(GhostsReversed => let sigma = super::wrong::reversed(&sigma));
        if self.options.record {
            let mut suspended = env.clone();
            ys.iter().zip(&kept).for_each(|(y, kept)| suspended.set(*y, kept.clone(), self.span));
            self.note(|| Event::Descend(suspended));
        }
        self.adopt(env, &output.substitute(&sigma), &kept).map(drop)
    }

    /// ```text
    /// λ | x⃗, g⃗ ⊢ τ⃗, φ     λ | x⃗, g⃗, h⃗ ⊢ τ⃗′, τ, φ′     τᵢ and τᵢ′ have one shape
    /// ───────────────────────────────────────────────────────────────────────── WF-FunType
    /// ⊢ ∀λ, g⃗. (x⃗: τ⃗ | φ) → ∃h⃗. (x⃗: τ⃗′ | τ | φ′)
    /// ```
    ///
    /// Gives the parameters at their top types. It depends on no other signature.
    pub fn wf_function_type(&mut self) -> Checked<Environment> {
        let mut env = Environment::default();
        let FunctionType { input, output } = &self.signatures[self.function.0 as usize];
        let parameters = &self.program.function(self.function).parameters;
        let keys = |frame: &Frame| frame.entries.iter().map(|(var, _)| *var).collect::<Vec<_>>();
        let outputs = keys(output);
        let tables = outputs.strip_prefix(&[parameters, &[Var::NU][..]].concat()[..]);
        if keys(input) != *parameters
            || !tables.is_some_and(|all| all.iter().all(|x| self.program.is_table(*x)))
        {
            return Err(self.reject(&env, Premise::Covers));
        }
        self.open_regions(&mut env)?;
        for (x, ty) in &input.entries {
            self.wf_type(&env, &[], &ty.top())?;
            self.bind(&mut env, *x, ty.top())?;
        }
        // A caller can put something for the parameters, but for no ghost of this body.
        let origins = std::mem::take(&mut self.origins);
        let checked = self.wf_frame(&env, &[], input).and_then(|bound| self.wf_frame(&env, &bound, output));
        self.origins = origins;
        checked?;
        for ((_, before), (_, after)) in input.entries.iter().zip(&output.entries) {
            self.subtype(&env, &before.top(), &[after.top()])?;
        }
        Ok(env)
    }

    /// ```text
    /// Θ(f) = ∀λ, g⃗. (x⃗: τ⃗ | φ) → F     Θ | λ | x⃗: τ⃗, φ ⊢ e : τ ⇒ Γ′     Γ′, τ ≤ F
    /// ───────────────────────────────────────────────────────────────────────────── T-FunDef
    /// Θ ⊢ f ↦ (x⃗) e
    /// ```
    ///
    /// Gives the environment for the body, and the names of `g⃗`.
    pub fn enter(&mut self) -> Checked<(Environment, Instantiation)> {
        let mut env = self.wf_function_type()?;
        let FunctionType { input, output } = &self.signatures[self.function.0 as usize];
        if self.function == self.program.main() {
            // Nothing calls the main body, so nothing has shown its input.
            self.require(&env, Premise::Covers, *input == Frame::of(Vec::new()))?;
        }
        let (input, output) = (env.resolve_frame(input), env.resolve_frame(output));
        let sigma = self.adopt(&mut env, &input, &[])?;
        self.output = output.substitute(&sigma);
        // A caller keeps its name for each table that the output leaves out.
        for table in self.program.tables().filter(|table| output.get(table.now).is_none()) {
            unsound!(UnlistedTablesUnchecked => continue);
            self.output.entries.push((table.now, self.type_at(&env, &table.now.into())?));
        }
        Ok((env, sigma))
    }

    /// The last premise of T-FunDef, at one of the body's ends.
    pub fn exit(&mut self, env: &Environment, witnesses: &[Term]) -> Checked {
        self.establish(env, &self.output.clone(), witnesses, &[]).map(drop)
    }
}
