//! The longer steps of the unsound variants. None of this is compiled without the feature `unsound`.

use super::subtyping::Position;
use super::{Checked, Kernel, Premise, RuleName};
use crate::logic::{Formula, Var};
use crate::syntax::core::{Binding, Path};
use crate::typing::{Environment, Frame, Instantiation, Ownership, Split, Sum, SumTarget, Target, Type};
use crate::unsound::Flaw;

/// The elaborator's kernel is not told which rule it applies, so it waives the premise in all.
pub fn waives(rule: RuleName, premise: Premise) -> bool {
    matches!(Flaw::active(), Some(Flaw::Waives(name, rules))
        if (rules.is_empty() || rule.is_empty() || rules.contains(&rule)) && format!("{premise:?}") == name)
}

pub fn with_identity_of(new: &Type, old: &Type) -> Type {
    match new.as_pointer().zip(old.as_pointer()) {
        Some((new, old)) => Type::pointer(new.measure.clone(), old.identity, new.target.clone()),
        None => new.clone(),
    }
}

pub fn with_inputs(output: &Frame, input: &Frame) -> Frame {
    let result = output.entries.last();
    Frame { entries: input.entries.iter().chain(result).cloned().collect(), ..output.clone() }
}

pub fn reversed(sigma: &Instantiation) -> Instantiation {
    let pairs = sigma.terms.iter().zip(sigma.terms.iter().rev());
    Instantiation::of(pairs.map(|((var, _), (_, term))| (*var, term.clone())).collect())
}

/// The reference, counted from the outermost, at which the variants for deep types go wrong.
pub const DEEP: usize = 4;

/// The type with ⊤ for the target of each `depth`th reference.
pub fn shallow(ty: &Type, depth: usize) -> Type {
    at_depth(ty, depth, &Target::top)
}

fn at_depth(ty: &Type, depth: usize, change: &impl Fn(&Target) -> Target) -> Type {
    ty.map_leaves(&mut |leaf| match leaf.as_pointer().map(|pointer| (pointer, &pointer.target)) {
        Some((pointer, target @ Target::Cell(..))) if depth == 1 => pointer.with_target(change(target)),
        Some((pointer, Target::Cell(share, contents))) => {
            pointer.with_target(Target::Cell(share.clone(), at_depth(contents, depth - 1, change)))
        }
        _ => leaf.clone(),
    })
}

pub fn without_deep_contents(types: &[Type]) -> Vec<Type> {
    let emptied = |target: &Target| match target {
        Target::Cell(share, contents) => Target::Cell(share.clone(), contents.top()),
        other => other.clone(),
    };
    types.iter().map(|ty| at_depth(ty, DEEP, &emptied)).collect()
}

pub fn with_one_deep_owner(types: &[Type]) -> Vec<Type> {
    types.iter().take(1).cloned().chain(types.iter().skip(1).map(|ty| shallow(ty, DEEP))).collect()
}

impl Position {
    pub fn taken_for_null(self) -> Position {
        Position { under_null: self.under_null || !self.hypothesis.is_top(), ..self }
    }
}

impl Kernel<'_> {
    pub(super) fn fit_separately(
        &mut self,
        env: &Environment,
        whole: &Type,
        parts: [Type; 2],
    ) -> Checked<[Type; 2]> {
        parts.chunks(1).try_for_each(|part| self.subtype(env, whole, part))?;
        Ok(parts)
    }

    pub(super) fn write_keeping_readings(
        &mut self,
        env: &mut Environment,
        contents: &Path,
        new: Type,
    ) -> Checked {
        let before = self.type_at(env, &contents.root.into())?;
        self.retype_at(env, contents, new)?;
        if let Some((old, new)) = before.as_pointer().zip(env.get(contents.root).and_then(Type::as_pointer)) {
            env.set(contents.root, new.with_readings(old.readings.clone()), self.span);
        }
        Ok(())
    }

    pub(super) fn strengthen_unowned(&self, env: &mut Environment, contents: &Path, read: &Type) {
        let root =
            env.get(contents.root).filter(|root| root.as_pointer().is_some_and(|it| it.target.is_top()));
        if let Some(new) = root.and_then(|root| root.replace(&contents.steps, read.bare_as(read)?)) {
            env.set(contents.root, new, self.span);
        }
    }

    pub(super) fn name_element(&self, env: &mut Environment, a: Var, element: Formula) -> Checked {
        let array = self.type_at(env, &a.into())?;
        let new =
            array.as_pointer().map(|pointer| pointer.with_target(Target::Array(Ownership::none(), element)));
        env.set(a, new.unwrap_or(array), self.span);
        Ok(())
    }

    pub(super) fn assume_an_element(&mut self, env: &mut Environment, sum: &Sum) {
        if let SumTarget::Array(_, elements) = &sum.target
            && self.entail(env, Premise::Elements, elements, Formula::bottom()).is_ok()
        {
            env.assume(Formula::bottom());
        }
    }

    pub(super) fn tuple_at_once(
        &mut self,
        env: &mut Environment,
        x: Var,
        ys: &[Binding],
        splits: &[Split],
    ) -> Checked {
        let (before, mut components) = (env.clone(), Vec::new());
        for (y, split) in ys.iter().zip(splits) {
            env.set(y.var, self.type_at(&before, &y.var.into())?, self.span);
            components.push(self.split(env, &y.var.into(), split)?);
        }
        self.bind(env, x, Type::Tuple(components))
    }
}
