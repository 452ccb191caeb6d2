//! Subtyping between sums: `Γ ⊢ τ₁ + … + τₘ ≤ τ₁′ + … + τₙ′`.
//!
//! ```text
//! Γ ⊨ φ₁ ⟹ φ₂                            r₁ ≥ r₂     Γ, ν ≠ null ⊢ τ₁ ≤ τ₂
//! ─────────────────────── S-Int          ────────────────────────────────── S-Ref
//! Γ ⊢ {ν | φ₁} ≤ {ν | φ₂}                Γ ⊢ τ₁ ref r₁ ≤ τ₂ ref r₂
//!
//! Γ, x⃗: τ⃗₁ ⊢ τ₁ᵢ ≤ τ₂ᵢ for each i        r₁ ≥ r₂     Γ ⊨ 0 ≤ ι < length ∧ φ₁ ⟹ φ₂
//! ─────────────────────── S-Tuple        ────────────────────────────────── S-Array
//! Γ ⊢ (x⃗: τ⃗₁) ≤ (x⃗: τ⃗₂)                  Γ ⊢ φ₁ array r₁ ≤ φ₂ array r₂
//! ```

use super::kernel::blame;
use super::opening::{known_names, not_null};
use super::unfolding::Goal;
use super::{Checked, Kernel, Premise};
use crate::logic::{Formula, Term, Var};
use crate::syntax::core::Path;
use crate::typing::{Environment, Ownership, Split, Sum, SumTarget, Target, Type, name_leaves};

/// What is known at one position inside the types being compared.
#[derive(Clone)]
pub(super) struct Position {
    pub hypothesis: Formula,
    /// Whether a reference above is the constant null, which has any type (S-Null).
    pub under_null: bool,
    pub assumptions: Vec<Goal>,
}

pub(super) struct Comparison<'k, 'a> {
    pub kernel: &'k mut Kernel<'a>,
    pub env: &'k Environment,
    /// How many arbitrary values have been taken, and how many recursive types unfolded.
    pub work: u32,
}

impl Kernel<'_> {
    /// `Γ ⊢ found ≤ needed₁ + … + neededₙ`
    pub(super) fn subtype(&mut self, env: &Environment, found: &Type, needed: &[Type]) -> Checked {
        unsound!(DeepContentsUnchecked => let needed = &super::wrong::without_deep_contents(needed)[..]);
        unsound!(DeepOwnershipUnsummed => let needed = &super::wrong::with_one_deep_owner(needed)[..]);
        let position = Position { hypothesis: Formula::top(), under_null: false, assumptions: Vec::new() };
        Comparison { kernel: self, env, work: 0 }.sums(position, std::slice::from_ref(found), needed)
    }

    /// `Γ[place: τ₁ + τ₂]`, after T-Sub. Gives both parts with their program variables resolved.
    pub(super) fn divide(
        &mut self,
        env: &Environment,
        place: &Path,
        whole: &Type,
        split: &Split,
    ) -> Checked<[Type; 2]> {
        if matches!(whole, Type::Int(_)) && split.kept == *whole && split.given == *whole {
            return Ok([whole.clone(), whole.clone()]);
        }
        self.wf_place(env, place, &split.given)?;
        self.wf_place(env, place, &split.kept)?;
        let parts = [env.resolve(&split.kept), env.resolve(&split.given)];
        unsound!(SplitUnsummed => return self.fit_separately(env, whole, parts));
        blame(self.subtype(env, whole, &parts), place, Some(whole), &split.given)?;
        Ok(parts)
    }

    /// `Γ[place: τ₁ + τ₂]` becomes `Γ[place ↩ τ₁]`. Gives τ₂, opened.
    pub(super) fn split(&mut self, env: &mut Environment, place: &Path, split: &Split) -> Checked<Type> {
        let whole = self.type_at(env, place)?;
        let [kept, given] = self.divide(env, place, &whole, split)?;
        unsound!(SplitDuplicates => let kept = whole);
        self.retype_at(env, place, kept)?;
        self.open(env, place, &[given])
    }
}

impl Comparison<'_, '_> {
    /// A variable that nothing mentions yet. What is proved of it holds of every value.
    pub fn arbitrary(&mut self) -> Var {
        self.work += 1;
        Var(Var::FIRST_ARBITRARY.0 + self.work)
    }

    /// S-Tuple, and S-Int for every leaf's measure.
    pub fn sums(&mut self, mut position: Position, found: &[Type], needed: &[Type]) -> Checked {
        if let [only @ Type::Int(_)] = found
            && needed.iter().all(|ty| ty == only || matches!(ty, Type::Int(_)) && ty.is_top())
        {
            return Ok(());
        }
        if !found.iter().chain(needed).all(|ty| ty.has_layout_of(&found[0])) {
            return Err(self.kernel.reject(self.env, Premise::Shape));
        }
        let names = known_names(found).into_iter();
        let names: Vec<_> = names.map(|known| known.unwrap_or_else(|| self.arbitrary().into())).collect();
        let (mut pairs, mut readings) = (Vec::new(), Vec::new());
        for (found, needed) in name_leaves(found, &names).iter().zip(&name_leaves(needed, &names)) {
            let pointers = found.iter().chain(needed).filter_map(Type::as_pointer);
            let unfold = pointers.into_iter().any(|pointer| matches!(pointer.target, Target::Cell(..)));
            readings.push(self.kernel.s_measure(found, needed));
            pairs.push((
                self.kernel.add(self.env, found, unfold)?,
                self.kernel.add(self.env, needed, unfold)?,
            ));
        }
        let mut goals = Vec::new();
        for ((found, needed), name) in pairs.iter().zip(&names) {
            position.hypothesis = position.hypothesis.and(&found.formula.of(name));
            // No length is negative. Γ says so already of those that it names.
            if matches!(found.target, SumTarget::Array(..)) && name.as_var().is_some_and(Var::is_arbitrary) {
                position.hypothesis = position.hypothesis.and(&Formula::at_most(&0.into(), name));
            }
            goals.push(needed.formula.of(name));
        }
        self.kernel.entail(
            self.env,
            Premise::Refinement,
            &position.hypothesis,
            Formula::all(goals.into_iter().chain(readings)),
        )?;
        pairs
            .into_iter()
            .zip(&names)
            .try_for_each(|((found, needed), name)| self.targets(&position, name, found, needed))
    }

    fn targets(&mut self, position: &Position, name: &Term, found: Sum, needed: Sum) -> Checked {
        let identified = needed.identities.iter().all(|identity| found.identities.contains(identity));
        self.kernel.require(self.env, Premise::Identity, identified || position.under_null)?;
        let beneath = || Position {
            hypothesis: position.hypothesis.and(&not_null(name)),
            under_null: position.under_null || not_null(name).is_bottom(),
            assumptions: position.assumptions.clone(),
        };
        match (found.target, needed.target) {
            (SumTarget::Number(_), SumTarget::Number(_)) => Ok(()),
            (SumTarget::Cell(r1, found), SumTarget::Cell(r2, needed)) => {
                self.s_ref(beneath(), (r1, &found), (r2, &needed))
            }
            (SumTarget::Folded(found), SumTarget::Folded(needed)) => self.s_rec(beneath(), found, needed),
            (SumTarget::Array(r1, found), SumTarget::Array(r2, needed)) => {
                self.owns(position, r1, &r2)?;
                self.s_array(position, name, &found, &needed)
            }
            _ => Err(self.kernel.reject(self.env, Premise::Shape)),
        }
    }

    fn owns(&self, position: &Position, found: Ownership, needed: &Ownership) -> Checked {
        self.kernel.require(self.env, Premise::Ownership, found >= *needed || position.under_null)
    }

    pub fn s_ref(
        &mut self,
        beneath: Position,
        found: (Ownership, &[Type]),
        needed: (Ownership, &[Type]),
    ) -> Checked {
        unsound!(MaybeNullIsNull => let beneath = beneath.taken_for_null());
        self.owns(&beneath, found.0, &needed.0)?;
        self.sums(beneath, found.1, needed.1)
    }

    fn s_array(&mut self, position: &Position, length: &Term, found: &Formula, needed: &Formula) -> Checked {
        if found == needed {
            return Ok(());
        }
        let (index, element) = (Term::from(self.arbitrary()), Term::from(self.arbitrary()));
        let in_range = super::arrays::in_bounds(&index, length);
        unsound!(ElementsSkipFirst => let in_range = in_range.and(&not_null(&index)));
        let at = [(Var::INDEX, index), (Var::NU, element)];
        let hypothesis = Formula::all([position.hypothesis.clone(), in_range, found.substitute(&at[..])]);
        self.kernel.entail(self.env, Premise::Elements, &hypothesis, needed.substitute(&at[..]))
    }
}
