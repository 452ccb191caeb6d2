//! Substitution in types: σₓ for variables, and σα = [ℓ⃗ : λ / λ] for the calling context.

use super::{Frame, Instance, Pointer, Refinement, Target, Type};
use crate::logic::{Application, Formula, Label, Substitution, Term, Var};

/// A simultaneous substitution of terms for variables, and of `calls : λ` for λ.
///
/// If `calls` ends in [`Label::NONE`], it is a whole call string and λ is gone.
#[derive(Clone, Debug, Default)]
pub struct Instantiation {
    pub terms: Vec<(Var, Term)>,
    pub calls: Vec<Label>,
}

impl Instantiation {
    pub fn of(terms: Vec<(Var, Term)>) -> Instantiation {
        Instantiation { terms, calls: Vec::new() }
    }

    fn extend(&self, inner: &[Label]) -> Vec<Label> {
        if inner.last() == Some(&Label::NONE) { inner.to_vec() } else { [inner, &self.calls].concat() }
    }
}

impl Substitution for Instantiation {
    fn var(&self, var: Var) -> Option<Term> {
        self.terms[..].var(var)
    }

    /// `ℓ ℓ⃗ ⪯ ℓ : λ` is `ℓ⃗ ⪯ λ`, and `ℓ′ ℓ⃗ ⪯ ℓ : λ` is false.
    fn context(&self, prefix: &[Label]) -> Option<Formula> {
        unsound!(ContextShiftsTooFar if !self.calls.is_empty() => let prefix = &prefix[prefix.len().min(2) - 1..]);
        let agrees = prefix.iter().zip(&self.calls).all(|(asked, made)| asked == made);
        let rest = prefix.get(self.calls.len()..).unwrap_or_default();
        unsound!(ContextDropsOuterCalls if !self.calls.is_empty() => let rest = &[]);
        unsound!(ContextIgnoresLabel => let agrees = true);
        Some(if agrees { Formula::context(rest.to_vec()) } else { Formula::bottom() })
    }

    fn unknown(&self, application: Application) -> Formula {
        Formula::unknown(Application { calls: self.extend(&application.calls), ..application })
    }
}

impl<O> Type<O> {
    /// Rebuilds the type with its formulas and named types under `sigma`, and each ownership converted.
    pub fn convert<P>(&self, sigma: &Instantiation, ownership: &impl Fn(&O) -> P) -> Type<P> {
        let refinement =
            |old: &Refinement| Refinement { binder: old.binder, formula: old.formula.substitute(sigma) };
        let instance = |old: &Instance<O>| Instance {
            definition: old.definition,
            shares: old.shares.iter().map(ownership).collect(),
            arguments: old.arguments.iter().map(|argument| argument.substitute(sigma)).collect(),
            calls: sigma.extend(&old.calls),
        };
        match self {
            Type::Int(old) | Type::Shared(_, old) => self.refined(refinement(old)),
            Type::Tuple(parts) => {
                Type::Tuple(parts.iter().map(|part| part.convert(sigma, ownership)).collect())
            }
            Type::Pointer(pointer) => {
                let target = match &pointer.target {
                    Target::Cell(r, contents) => {
                        Target::Cell(ownership(r), contents.convert(sigma, ownership))
                    }
                    Target::Array(r, elements) => Target::Array(ownership(r), elements.substitute(sigma)),
                    Target::Folded(instances) => Target::Folded(instances.iter().map(instance).collect()),
                };
                let readings = pointer.readings.iter().map(|reading| reading.substitute(sigma)).collect();
                let (measure, identity) = (refinement(&pointer.measure), pointer.identity);
                Type::Pointer(Pointer { measure, identity, target, readings }.into())
            }
        }
    }

    /// Visits every variable in the type's formulas and arguments, bound or not.
    pub fn each_var(&self, visit: &mut dyn FnMut(Var)) {
        for leaf in self.leaves() {
            leaf.refinement().into_iter().for_each(|refinement| refinement.formula.each_var(visit));
            for reading in leaf.as_pointer().into_iter().flat_map(|pointer| &pointer.readings) {
                reading.terms().for_each(|term| term.each_var(visit));
            }
            match leaf.as_pointer().map(|pointer| &pointer.target) {
                Some(Target::Cell(_, contents)) => contents.each_var(visit),
                Some(Target::Array(_, elements)) => elements.each_var(visit),
                Some(Target::Folded(instances)) => {
                    instances
                        .iter()
                        .flat_map(|instance| &instance.arguments)
                        .for_each(|term| term.each_var(visit));
                }
                None => {}
            }
        }
    }
}

impl Type {
    pub fn substitute(&self, sigma: &Instantiation) -> Type {
        if sigma.terms.is_empty() && sigma.calls.is_empty() {
            self.clone()
        } else {
            self.convert(sigma, &Clone::clone)
        }
    }
}

impl Frame {
    pub fn substitute(&self, sigma: &Instantiation) -> Frame {
        let entries = self.entries.iter().map(|(var, ty)| (*var, ty.substitute(sigma))).collect();
        Frame { ghosts: self.ghosts.clone(), entries, fact: self.fact.substitute(sigma) }
    }
}
