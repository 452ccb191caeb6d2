//! The rules that branch and join.
//!
//! ```text
//! Γ, x = 0 ⊢ e₁ : τ₁ ⇒ Γ₁     Γ, x ≠ 0 ⊢ e₂ : τ₂ ⇒ Γ₂     Γ₁, τ₁ ≤ F     Γ₂, τ₂ ≤ F
//! Γ₁ and Γ₂ agree on each variable of Γ that F does not list
//! ─────────────────────────────────────────────────────────────────────────────────── T-If, T-IfNull
//! Γ ⊢ ifz x then e₁ else e₂ : F(ν) ⇒ Γ[F], (⟦Γ₁⟧ ∨ ⟦Γ₂⟧)
//! ```
//!
//! An arm's own variables leave Γ at the join. Its ghosts stay, as witnesses inside the disjunction.

use super::{Checked, Event, Judgment, Kernel, Premise};
use crate::logic::{Formula, Var};
use crate::syntax::core::{Branch, Test};
use crate::typing::{Environment, Instantiation, Join, Refinement, Target, Type};
use itertools::Itertools;

impl Kernel<'_> {
    /// The environment at the start of one arm.
    pub fn arm(&mut self, env: &Environment, branch: &Branch, arm: usize) -> Checked<Environment> {
        let mut env = env.clone();
        let subject = self.type_at(&env, &branch.subject.into())?;
        let fits = match (branch.test, &subject) {
            (Test::Zero, Type::Int(_)) | (Test::Null, Type::Shared(..)) => true,
            (Test::Null, Type::Pointer(pointer)) => !matches!(pointer.target, Target::Array(..)),
            _ => false,
        };
        let name = subject.name().filter(|_| fits).ok_or_else(|| self.reject(&env, Premise::Shape))?;
        let holds = Formula::zero(name);
        unsound!(SwappedBranches if branch.test == Test::Zero => let arm = 1 - arm);
        unsound!(SwappedNullBranches if branch.test == Test::Null => let arm = 1 - arm);
        env.assume(if arm == 0 { holds } else { !holds });
        if let (0, Some(pointer)) = (arm, subject.as_pointer()) {
            let null =
                Type::pointer(Refinement::exactly(&0.into()), pointer.identity, pointer.target.clone());
            env.set(branch.subject, null, self.span);
        }
        Ok(env)
    }

    /// The environment after both arms, and the names of the join's ghosts. `records` gets each arm's T-Sub.
    pub fn join(
        &mut self,
        before: &Environment,
        arms: &[Environment; 2],
        join: &Join,
        records: &mut [Vec<Judgment>],
    ) -> Checked<(Environment, Instantiation)> {
        self.begin("T-Sub", join.span, join.first_ghost);
        let mut env = before.clone();
        self.wf_frame(&env, &[], &join.frame)?;
        let frame = env.resolve_frame(&join.frame);
        self.require(
            &env,
            Premise::Bound,
            frame.entries.iter().all(|(x, _)| *x == Var::NU || env.get(*x).is_some()),
        )?;
        for (index, (arm, witnesses)) in arms.iter().zip(&join.witnesses).enumerate() {
            let judgment = self.judgment(None, arm);
            let flow = self.establish(arm, &frame, witnesses, &[]).map(|_| Some(arm.clone()));
            let judgment = self.close(judgment, &flow);
            records.get_mut(index).into_iter().for_each(|record| record.extend(judgment.clone()));
            flow.map_err(|mut rejection| {
                rejection.arm = Some(index);
                rejection
            })?;
        }
        self.rule = "T-If";
        for x in arms.iter().flat_map(|arm| arm.changed_since(before)).unique() {
            if before.get(x).is_some() && frame.get(x).is_none() {
                self.require(&env, Premise::Joined, arms[0].get(x) == arms[1].get(x))?;
                env.set(x, self.type_at(&arms[0], &x.into())?, self.span);
            }
        }
        let facts =
            |arm: &Environment| Formula::all(arm.facts.since(before.facts.len()).into_iter().cloned());
        let (first, second) = (facts(&arms[0]), facts(&arms[1]));
        unsound!(JoinKeepsFirstArm => let second = first.clone());
        if first != !&second {
            env.assume(first.or(&second));
        }
        let sigma = self.adopt(&mut env, &frame, &[])?;
        Ok((env, sigma))
    }

    /// ```text
    /// Γ ⊨ ⊥
    /// ───────────────── T-Fail
    /// Γ ⊢ fail : τ ⇒ Γ′
    /// ```
    pub(super) fn t_fail(&mut self, env: &Environment) -> Checked {
        self.prove(env, Premise::Assertion, Formula::bottom())
    }

    /// ```text
    /// Γ ⊢ e₁ : τ′ ⇒ Γ′     Γ′ ⊢ e₂ : τ ⇒ Γ″            Γ ⊢ e₁ : τ′ ⇒ Γ′     Γ′, x: τ′ ⊢ e₂ : τ ⇒ Γ″
    /// ────────────────────────────────────── T-Seq     ───────────────────────────────────────────── T-Bind
    /// Γ ⊢ e₁; e₂ : τ ⇒ Γ″                              Γ ⊢ let x = e₁ in e₂ : τ ⇒ Γ″
    /// ```
    ///
    /// Turns the environment after `e₁` into the one for `e₂`.
    pub fn resume(&mut self, env: &mut Environment, x: Option<Var>) -> Checked {
        match (env.take_result(), x) {
            (_, None) => Ok(()),
            (Some(value), Some(x)) => self.bind(env, x, value),
            (None, Some(_)) => Err(self.reject(env, Premise::Bound)),
        }
    }

    /// Marks, in the record, the point where control enters an inner block.
    pub(super) fn descend(&mut self, judgment: &mut Option<Judgment>, env: &Environment) {
        self.note(|| Event::Descend(env.clone()));
        judgment.iter_mut().for_each(|judgment| judgment.events.append(&mut self.events));
    }
}
