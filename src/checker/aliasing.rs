//! The rules that shuffle ownership and refinements between two names for one pointer.
//!
//! ```text
//! neither path is a prefix of the other     Γ ⊢ τ₁ + τ₂ ≤ τ₁′ + τ₂′
//! Γ[p ↩ τ₁′][q ↩ τ₂′] is well formed        Γ[p ↩ τ₁′][q ↩ τ₂′] ⊢ e : τ ⇒ Γ′
//! ─────────────────────────────────────────────────────────────────────────── T-Alias, T-AliasPtr
//! Γ[p: τ₁][q: τ₂] ⊢ alias(p = q); e : τ ⇒ Γ′
//!
//! the premises of T-Alias     τ₁ and τ₂ have one identity     Γ ⊨ no reference on p or q is null
//! ─────────────────────────────────────────────────────────────────────────────────────────────── T-Same
//! Γ[p: τ₁][q: τ₂] ⊢ e : τ ⇒ Γ′
//! ```

use super::{Checked, Kernel, Premise};
use crate::syntax::core::Path;
use crate::typing::{Environment, Split, Type};

impl Kernel<'_> {
    /// The first half of T-Alias and T-AliasPtr, where the machine checks the alias. Gives τ₁ + τ₂.
    pub fn pool_trusted(&mut self, env: &mut Environment, left: &Path, right: &Path) -> Checked<Type> {
        self.follow(env, left)?;
        unsound!(AliasFollowsLeftOnly => return self.pool(env, left, right));
        self.follow(env, right)?;
        let is_proved = self.is_one_pointer(env, left, right)?;
        self.aliases.push((self.span, is_proved));
        self.pool(env, left, right)
    }

    /// The first half of T-Same, where nothing is checked at run time. Gives τ₁ + τ₂.
    pub fn pool_proved(&mut self, env: &mut Environment, left: &Path, right: &Path) -> Checked<Type> {
        self.require(env, Premise::Identity, self.is_one_pointer(env, left, right)?)?;
        let reachable = self.is_reachable(env, left)?.and(&self.is_reachable(env, right)?);
        unsound!(SameReachesLeftOnly => let reachable = self.is_reachable(env, left)?);
        self.prove(env, Premise::NotNull, reachable)?;
        self.pool(env, left, right)
    }

    fn is_one_pointer(&self, env: &Environment, left: &Path, right: &Path) -> Checked<bool> {
        let identity = |ty: Type| ty.as_pointer()?.identity;
        let (first, second) = (identity(self.type_at(env, left)?), identity(self.type_at(env, right)?));
        Ok(first.is_some() && first == second)
    }

    fn pool(&mut self, env: &mut Environment, left: &Path, right: &Path) -> Checked<Type> {
        self.require(env, Premise::Distinct, !left.overlaps(right))?;
        let both = [self.type_at(env, left)?, self.type_at(env, right)?];
        self.require(env, Premise::Shape, both.iter().all(|ty| ty.as_pointer().is_some()))?;
        unsound!(AliasCountsLeftTwice => let both = [both[0].clone(), both[0].clone()]);
        self.open(env, left, &both)
    }

    /// The second half. A cell's ownership in the sum is at most 1, and so it is in the new types, as Tadd-Ref asks.
    pub fn shuffle(
        &mut self,
        env: &mut Environment,
        left: &Path,
        right: &Path,
        sum: &Type,
        split: &Split,
    ) -> Checked {
        let [kept, given] = self.divide(env, right, sum, split)?;
        self.retype_at(env, left, kept)?;
        unsound!(AliasLeavesRight => return Ok(()));
        self.retype_at(env, right, given)
    }
}
