//! Recursive types: subtyping by coinduction, and T-Unfold. Folding is subtyping.

use super::opening::not_null;
use super::subtyping::{Comparison, Position};
use super::{Checked, Kernel, Premise};
use crate::logic::{Formula, Term, Var};
use crate::syntax::core::{Path, Projection};
use crate::typing::{Environment, Instance, Ownership, Target, Type, add_leaves};
use itertools::Itertools;

/// An argument such as `n * n` doubles in size at each unfolding.
const LARGEST_ARGUMENT: u32 = 2_000;
const MOST_WORK: u32 = 200_000;
/// Each level keeps a copy of the assumptions above it.
const DEEPEST: usize = 1_000;

/// `∀ general. found ≤ needed`, assumed while the contents of the first cell are compared.
#[derive(Clone)]
pub(super) struct Assumption {
    found: Vec<Instance>,
    needed: Vec<Instance>,
    general: Vec<Var>,
}

impl Assumption {
    fn arguments(&self) -> impl Iterator<Item = &Term> {
        self.found.iter().chain(&self.needed).flat_map(|instance| &instance.arguments)
    }

    /// Whether the two differ in their arguments at most.
    fn resembles(&self, other: &Assumption) -> bool {
        let alike = |a: &[Instance], b: &[Instance]| {
            let key =
                |instance: &Instance| (instance.definition, instance.shares.clone(), instance.calls.clone());
            a.iter().map(key).eq(b.iter().map(key))
        };
        alike(&self.found, &other.found) && alike(&self.needed, &other.needed)
    }

    fn covers(&self, goal: &Assumption) -> bool {
        unsound!(AssumptionIgnoresArguments => return self.resembles(goal));
        let mut chosen = std::collections::BTreeMap::new();
        self.resembles(goal)
            && self.arguments().zip(goal.arguments()).all(|(pattern, term)| match pattern.as_var() {
                Some(var) if self.general.contains(&var) => *chosen.entry(var).or_insert(term) == term,
                _ => pattern == term,
            })
    }
}

impl Comparison<'_, '_> {
    /// ```text
    /// Γ, (∀k⃗. A(k⃗) ≤ B(k⃗)) ⊢ unfold A(k⃗) ≤ unfold B(k⃗)     k⃗ fresh
    /// ───────────────────────────────────────────────────────────── S-Rec
    /// Γ ⊢ A(t⃗) ≤ B(t⃗)
    /// ```
    ///
    /// The first meeting of two types generalises nothing. Later ones generalise every argument that is new
    /// since then, which leaves finitely many goals.
    pub fn s_rec(&mut self, mut position: Position, found: Vec<Instance>, needed: Vec<Instance>) -> Checked {
        let mut goal = Assumption { found, needed, general: Vec::new() };
        if is_division(&goal.found, &goal.needed) || position.assumptions.iter().any(|old| old.covers(&goal))
        {
            return Ok(());
        }
        unsound!(HeadOnly if !position.assumptions.is_empty() => return Ok(()));
        self.work += 1;
        if self.work > MOST_WORK || position.assumptions.len() > DEEPEST {
            return Err(self.kernel.reject(self.env, Premise::Terminates));
        }
        match position.assumptions.iter().find(|old| old.resembles(&goal)) {
            Some(first) => self.generalise(&mut goal, first),
            None => position.hypothesis = position.hypothesis.and(&!self.same_arguments(&goal)),
        }
        let unfold = |instances: &[Instance]| {
            let cells = instances.iter().map(|instance| instance.unfold(self.kernel.definitions));
            let (shares, contents): (Vec<_>, Vec<_>) = cells.unzip();
            (shares.iter().fold(Ownership::none(), |sum, share| sum.plus(share)), contents)
        };
        let ((r1, found), (r2, needed)) = (unfold(&goal.found), unfold(&goal.needed));
        position.assumptions.push(goal);
        self.s_ref(position, (r1, &found), (r2, &needed))
    }

    fn generalise(&mut self, goal: &mut Assumption, first: &Assumption) {
        let mut replaced = std::collections::BTreeMap::new();
        for argument in
            goal.found.iter_mut().chain(&mut goal.needed).flat_map(|instance| &mut instance.arguments)
        {
            if !first.arguments().contains(argument) {
                *argument = (*replaced.entry(argument.clone()).or_insert_with(|| self.arbitrary())).into();
            }
        }
        goal.general = replaced.into_values().collect();
    }

    /// When the goal is `A(s⃗) ≤ A(t⃗)`, the formula `s⃗ = t⃗`: where it holds, the refinements need no proof.
    fn same_arguments(&self, goal: &Assumption) -> Formula {
        let owning = |instances: &[Instance]| {
            instances.iter().filter(|one| !one.owns_nothing()).exactly_one().ok().cloned()
        };
        match owning(&goal.found).zip(owning(&goal.needed)) {
            Some((found, needed))
                if found.definition == needed.definition
                    && found.calls == needed.calls
                    && fits(&needed.shares, &found) =>
            {
                Formula::all(found.arguments.iter().zip(&needed.arguments).map(|(a, b)| Formula::equal(a, b)))
            }
            _ => Formula::bottom(),
        }
    }
}

fn fits(shares: &[Ownership], within: &Instance) -> bool {
    shares.iter().zip(&within.shares).all(|(share, most)| share <= most)
}

/// Whether `needed` only divides up the ownership of `found`. A definition is linear in its ownerships.
fn is_division(found: &[Instance], needed: &[Instance]) -> bool {
    needed.iter().all(|part| {
        if part.owns_nothing() {
            return found.iter().any(|whole| whole.definition == part.definition);
        }
        let alike = needed.iter().filter(|other| other.says_the_same(part));
        let total = alike.fold(vec![Ownership::none(); part.shares.len()], |sum, other| {
            sum.iter().zip(&other.shares).map(|(a, b)| a.plus(b)).collect()
        });
        unsound!(DivisionUnsummed => let total = part.shares.clone());
        found.iter().any(|whole| whole.says_the_same(part) && fits(&total, whole))
    })
}

impl Kernel<'_> {
    /// ```text
    /// type A[r⃗](x⃗) = τ
    /// ───────────────────────────────────────────────────────── T-Unfold
    /// Γ[path: A[s⃗](t⃗)]   becomes   Γ[path ↩ [s⃗/r⃗][t⃗/x⃗]τ]
    /// ```
    pub(super) fn t_unfold(&mut self, env: &mut Environment, path: &Path) -> Checked {
        let folded = self.type_at(env, path)?;
        if let Some(Target::Folded(instances)) = folded.as_pointer().map(|pointer| &pointer.target)
            && instances
                .iter()
                .flat_map(|instance| &instance.arguments)
                .any(|argument| argument.size() > LARGEST_ARGUMENT)
        {
            return Err(self.reject(env, Premise::Terminates));
        }
        let unfolded = match folded.name() {
            Some(name) => {
                let sum = add_leaves(std::slice::from_ref(&folded), true, self.definitions);
                let sum = sum.ok_or_else(|| self.reject(env, Premise::Shape))?;
                let guard = Formula::all(self.references_on(env, path)?);
                self.open_leaf(env, path, &guard, &name, sum)?
            }
            None => self.unfold_unowned(env, &folded)?,
        };
        self.retype_at(env, path, unfolded)
    }

    /// Under ownership 0 a pointer has no name, and unfolds from ⊤ to ⊤.
    fn unfold_unowned(&self, env: &Environment, folded: &Type) -> Checked<Type> {
        match folded.as_pointer().map(|pointer| (pointer, &pointer.target)) {
            Some((pointer, Target::Folded(instances))) => {
                let (ownership, contents) = instances[0].top().unfold(self.definitions);
                Ok(pointer.with_target(Target::Cell(ownership, contents)))
            }
            _ => Err(self.reject(env, Premise::Shape)),
        }
    }

    /// For each reference that `path` follows, the formula that it is not null. Under ownership 0 a
    /// reference has no name, and nothing can be said of it.
    pub(super) fn references_on(&self, env: &Environment, path: &Path) -> Checked<Vec<Formula>> {
        let mut formulas = Vec::new();
        for position in path.steps.iter().positions(|step| *step == Projection::Deref) {
            let pointer =
                self.type_at(env, &Path { root: path.root, steps: path.steps[..position].to_vec() })?;
            formulas.push(not_null(&pointer.name().unwrap_or_else(|| Var::FIRST_ARBITRARY.into())));
        }
        Ok(formulas)
    }
}
