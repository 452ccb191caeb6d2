//! Well-formedness of refinements (WF-Phi and the rules above it) and of ownerships.

use super::kernel::blame;
use super::{Checked, Kernel, Premise};
use crate::logic::{Formula, Label, Substitution, Term, Var};
use crate::syntax::core::Path;
use crate::typing::{
    Definition, Environment, Frame, Instance, Instantiation, Ownership, Target, Type, Weight,
};
use itertools::Itertools;
use std::cell::Cell;

impl Kernel<'_> {
    /// ```text
    /// every variable of φ is bound by a type around it, is a ghost, or has a measure in Γ
    /// φ queries the context only if L is a context variable
    /// ─────────────────────────────────────────────────────────────────────────── WF-Phi
    /// L | Γ ⊢ φ
    /// ```
    ///
    /// A definition has a context variable of its own, so its queries pass here once, and the main body may
    /// use it. They are then proved for every call string, of which the empty one is a case.
    pub(super) fn wf_formula(&self, env: &Environment, bound: &[Var], formula: &Formula) -> Checked {
        let mut in_scope = true;
        formula.each_var(&mut |var| in_scope &= self.is_in_scope(env, bound, var));
        self.require(env, Premise::Scope, in_scope)?;
        self.require(
            env,
            Premise::Context,
            self.function != self.program.main() || !formula.queries_context(),
        )
    }

    pub(super) fn wf_term(&self, env: &Environment, bound: &[Var], term: &Term) -> Checked {
        self.wf_formula(env, bound, &Formula::zero(term.clone()))?;
        // Normalising an equation can settle it, and so hide its variables.
        let mut in_scope = true;
        term.each_var(&mut |var| in_scope &= self.is_in_scope(env, bound, var));
        self.require(env, Premise::Scope, in_scope)
    }

    fn is_in_scope(&self, env: &Environment, bound: &[Var], var: Var) -> bool {
        bound.contains(&var) || self.origins.contains_key(&var) || env.var(var).is_some()
    }

    fn wf_binders(&self, env: &Environment, bound: &[Var], binders: &[Var]) -> Checked<Vec<Var>> {
        let fresh = binders.iter().all(|binder| binder.is_bound() && !bound.contains(binder));
        self.require(env, Premise::Fresh, fresh && binders.iter().all_unique())?;
        Ok([bound, binders].concat())
    }

    /// ```text
    /// L | Γ ⊢ φ                   L | Γ ⊢ τ     r ≤ 1     r = 0 ⟹ τ = ⊤ₙ
    /// ─────────────────── WF-Int  ────────────────────────────────────── WF-Ref, WF-Ownership
    /// L | Γ ⊢ {ν: int | φ}        L | Γ ⊢ τ ref r
    /// ```
    pub(super) fn wf_type(&self, env: &Environment, bound: &[Var], ty: &Type) -> Checked {
        unsound!(DeepTypesUnformed => let ty = &super::wrong::shallow(ty, super::wrong::DEEP));
        let leaves = ty.leaves();
        let binders: Vec<_> = leaves.iter().filter_map(|leaf| leaf.refinement()?.binder).collect();
        let bound = self.wf_binders(env, bound, &binders)?;
        let with = |extra: &[Var]| [&bound[..], extra].concat();
        for leaf in leaves {
            leaf.refinement().map_or(Ok(()), |own| self.wf_formula(env, &with(&[Var::NU]), &own.formula))?;
            if let Type::Shared(region, _) = leaf {
                self.any_region(env, *region)?;
            }
            let Some(pointer) = leaf.as_pointer() else { continue };
            self.require(
                env,
                Premise::Scope,
                pointer.identity.is_none_or(|ghost| self.origins.contains_key(&ghost)),
            )?;
            match &pointer.target {
                Target::Cell(ownership, contents) => {
                    self.wf_ownership(env, ownership, contents.is_top())?;
                    self.wf_type(env, &bound, contents)?;
                }
                Target::Array(ownership, elements) => {
                    self.wf_ownership(env, ownership, elements.is_top())?;
                    self.wf_formula(env, &with(&[Var::NU, Var::INDEX]), elements)?;
                }
                Target::Folded(instances) => {
                    self.require(env, Premise::Shape, !instances.is_empty())?;
                    instances.iter().try_for_each(|instance| self.wf_instance(env, &bound, instance))?;
                }
            }
            pointer.readings.iter().try_for_each(|reading| self.wf_reading(env, &bound, leaf, reading))?;
        }
        Ok(())
    }

    /// Well-formedness of the type that a place is about to get.
    pub(super) fn wf_place(&self, env: &Environment, place: &Path, ty: &Type) -> Checked {
        blame(self.wf_type(env, &[], ty), place, None, ty)
    }

    fn wf_ownership(&self, env: &Environment, ownership: &Ownership, says_nothing: bool) -> Checked {
        self.require(env, Premise::Range, *ownership <= Ownership::full())?;
        self.require(env, Premise::Unowned, !ownership.is_none() || says_nothing)
    }

    fn wf_instance(&self, env: &Environment, bound: &[Var], instance: &Instance) -> Checked {
        self.definitions
            .get(instance.definition.0 as usize)
            .filter(|found| {
                found.shares == instance.shares.len() && found.parameters.len() == instance.arguments.len()
            })
            .ok_or_else(|| self.reject(env, Premise::Definition))?;
        instance.shares.iter().try_for_each(|share| self.wf_ownership(env, share, true))?;
        instance.arguments.iter().try_for_each(|argument| self.wf_term(env, bound, argument))
    }

    /// WF-Env and WF-Result. Gives the bound variables in scope within the frame.
    pub(super) fn wf_frame(&self, env: &Environment, bound: &[Var], frame: &Frame) -> Checked<Vec<Var>> {
        let bound = self.wf_binders(env, bound, &frame.ghosts)?;
        self.require(env, Premise::Distinct, frame.entries.iter().map(|(var, _)| var).all_unique())?;
        for (var, ty) in &frame.entries {
            blame(self.wf_type(env, &bound, ty), &(*var).into(), None, ty)?;
        }
        self.wf_formula(env, &bound, &frame.fact)?;
        Ok(bound)
    }

    /// The body is well formed with every ownership parameter at 1, and scales named types by 0 or 1 only,
    /// and adds no call to their context, so that unfolding meets finitely many ownerships and contexts.
    pub(super) fn wf_definition(&self, definition: &Definition) -> Checked {
        let env = Environment::default();
        let declared = Cell::new(true);
        let factor = |weight: &Weight| {
            declared.set(declared.get() && weight.parameter < definition.shares);
            weight.factor.clone()
        };
        let contents = definition.contents.convert(&Instantiation::default(), &factor);
        let regular = is_regular(&contents);
        let body = Type::pointer(
            definition.measure.clone().into(),
            None,
            Target::Cell(factor(&definition.ownership), contents),
        );
        if !(declared.get() && regular) {
            return Err(self.reject(&env, Premise::Definition));
        }
        let bound = self.wf_binders(&env, &[], &definition.parameters)?;
        self.wf_type(&env, &bound, &body)
    }
}

fn is_regular(ty: &Type) -> bool {
    ty.leaves().into_iter().filter_map(Type::as_pointer).all(|pointer| match &pointer.target {
        _ if !pointer.readings.is_empty() => false,
        Target::Cell(_, contents) => is_regular(contents),
        Target::Array(..) => true,
        Target::Folded(instances) => {
            matches!(&instances[..], [only] if only.shares.iter().all(|share| share.is_none() || share.is_full())
                && only.calls.last().is_none_or(|label| *label == Label::NONE))
        }
    })
}
