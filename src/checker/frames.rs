//! Frames, `∃g⃗. (x⃗: τ⃗ | φ)`: showing that Γ meets one, and going on from one. T-Sub does both.

use super::kernel::blame;
use super::{Checked, Event, Kernel, Origin, Premise};
use crate::logic::{Term, Var};
use crate::typing::{Environment, Frame, Instantiation, Subsumption, Type};

impl Kernel<'_> {
    /// ```text
    /// Γ ≤ [t⃗/g⃗]F     g⃗′ fresh     Γ[[g⃗′/g⃗]F] ⊢ e : τ ⇒ Γ′
    /// ───────────────────────────────────────────────────── T-Sub
    /// Γ ⊢ e : τ ⇒ Γ′
    /// ```
    ///
    /// After the end of a block it weakens the result and the output environment instead (S-Res).
    pub fn t_sub(&mut self, env: &mut Environment, sub: &Subsumption) -> Checked<Instantiation> {
        self.wf_frame(env, &[], &sub.frame)?;
        let frame = env.resolve_frame(&sub.frame);
        self.establish(env, &frame, &sub.witnesses, &[])?;
        self.adopt(env, &frame, &[])
    }

    /// ```text
    /// Γ ⊢ Γ(xᵢ) ≤ keptᵢ + [t⃗/g⃗]τᵢ for each i     Γ ⊨ [t⃗/g⃗]φ
    /// ────────────────────────────────────────────────────── S-TyEnv
    /// Γ ≤ [t⃗/g⃗](x⃗: τ⃗ | φ)
    /// ```
    ///
    /// Only a call keeps anything. Gives `[t⃗/g⃗]`.
    pub(super) fn establish(
        &mut self,
        env: &Environment,
        frame: &Frame,
        witnesses: &[Term],
        kept: &[Type],
    ) -> Checked<Instantiation> {
        if witnesses.len() != frame.ghosts.len() {
            return Err(self.reject(env, Premise::Covers));
        }
        witnesses.iter().try_for_each(|witness| self.wf_term(env, &[], witness))?;
        let witnesses: Vec<_> = witnesses.iter().map(|witness| witness.substitute(env)).collect();
        self.note(|| Event::Witnessed(witnesses.clone()));
        let sigma = Instantiation::of(frame.ghosts.iter().copied().zip(witnesses).collect());
        for (position, (x, ty)) in frame.entries.iter().enumerate() {
            let (found, needed) = (self.type_at(env, &(*x).into())?, ty.substitute(&sigma));
            let parts: Vec<_> = [&needed].into_iter().chain(kept.get(position)).cloned().collect();
            unsound!(CallerKeepsAnything => let parts = parts[..1].to_vec());
            blame(self.subtype(env, &found, &parts), &(*x).into(), Some(&found), &needed)?;
        }
        self.prove(env, Premise::Fact, frame.fact.substitute(&sigma))?;
        Ok(sigma)
    }

    /// `Γ[xᵢ ↩ keptᵢ + [g⃗′/g⃗]τᵢ], [g⃗′/g⃗]φ` for fresh `g⃗′`. A variable that Γ lacks is bound. Gives `[g⃗′/g⃗]`.
    pub(super) fn adopt(
        &mut self,
        env: &mut Environment,
        frame: &Frame,
        kept: &[Type],
    ) -> Checked<Instantiation> {
        let ghosts = frame.ghosts.iter().map(|ghost| self.fresh(env, Origin::Frame(*ghost, self.span)));
        let ghosts: Vec<Var> = ghosts.collect::<Checked<_>>()?;
        self.note(|| Event::Received(ghosts.clone()));
        unsound!(GhostsShareAName => let ghosts = ghosts.iter().map(|_| ghosts[0]).collect());
        let sigma =
            Instantiation::of(frame.ghosts.iter().copied().zip(ghosts.into_iter().map(Term::from)).collect());
        for (position, (x, ty)) in frame.entries.iter().enumerate() {
            let new = ty.substitute(&sigma);
            unsound!(FramesKeepTables if self.program.is_table(*x) => continue);
            match env.get(*x) {
                _ if self.program.is_table(*x) => self.retype_table(env, *x, new)?,
                Some(_) => self.retype(
                    env,
                    *x,
                    &kept.get(position).cloned().into_iter().chain([new]).collect::<Vec<_>>(),
                )?,
                None => self.bind(env, *x, new)?,
            }
        }
        env.assume(frame.fact.substitute(&sigma));
        frame.entries.iter().try_for_each(|(x, _)| self.assume_made(env, *x))?;
        Ok(sigma)
    }
}
