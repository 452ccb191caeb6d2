//! Recursive types: subtyping by coinduction, and T-Unfold. Folding is subtyping.

use super::subtyping::{Comparison, Position};
use super::{Checked, Kernel, Premise};
use crate::logic::{Formula, Term, Var};
use crate::syntax::core::Path;
use crate::typing::{Environment, Instance, Ownership, Sum, Target, Type, add_leaves};
use itertools::Itertools;
use std::collections::BTreeMap;

/// An argument such as `n * n` doubles in size at each unfolding.
const LARGEST_ARGUMENT: u32 = 10_000;
const MOST_WORK: u32 = 200_000;
/// Each level keeps a copy of the assumptions above it.
const DEEPEST: usize = 1_000;

/// `∀ general. found ≤ needed`: what S-Rec has to show, and assumes beneath the first cell.
///
/// Every other variable in it keeps one value throughout. So the hypothesis under which the goal was met
/// still holds wherever it is used, and need not be part of it.
#[derive(Clone)]
pub(super) struct Goal {
    found: Vec<Instance>,
    needed: Vec<Instance>,
    general: Vec<Var>,
}

impl Goal {
    fn arguments(&self) -> impl Iterator<Item = &Term> {
        self.found.iter().chain(&self.needed).flat_map(|instance| &instance.arguments)
    }

    /// Whether the two differ in their arguments at most.
    fn resembles(&self, other: &Goal) -> bool {
        let key = |instance: &Instance| {
            let key = (instance.definition, instance.shares.clone(), instance.calls.clone());
            unsound!(AssumptionIgnoresNames => return (crate::syntax::annotation::DefinitionId(0), key.1, key.2));
            unsound!(AssumptionIgnoresOwnership => return (key.0, Vec::new(), key.2));
            key
        };
        let alike = |a: &[Instance], b: &[Instance]| a.iter().map(key).eq(b.iter().map(key));
        alike(&self.found, &other.found) && alike(&self.needed, &other.needed)
    }

    /// Whether `other` is this goal with a term put for each general variable.
    fn covers(&self, other: &Goal) -> bool {
        unsound!(AssumptionIgnoresArguments => return self.resembles(other));
        let mut chosen = BTreeMap::new();
        self.resembles(other)
            && self.arguments().zip(other.arguments()).all(|(pattern, term)| match pattern.as_var() {
                Some(var) if self.general.contains(&var) => {
                    unsound!(GeneralTakesTwoValues => return true);
                    *chosen.entry(var).or_insert(term) == term
                }
                _ => pattern == term,
            })
    }

    /// The stronger goal in which each argument that `first` lacks is a general variable.
    ///
    /// Any choice of arguments would be sound, since the result covers this goal and no hypothesis mentions
    /// a fresh variable. This choice ends the comparison: an argument is now one of `first`'s or a variable,
    /// so there are finitely many goals. Equal arguments get one variable, which keeps `A(x) ≤ B(x)` provable.
    fn generalised(mut self, first: &Goal, mut fresh: impl FnMut() -> Var) -> Goal {
        let mut variables = BTreeMap::new();
        let instances = self.found.iter_mut().chain(&mut self.needed);
        for argument in instances.flat_map(|instance| &mut instance.arguments) {
            if !first.arguments().contains(argument) {
                unsound!(GeneralisingEquates => *argument = 0.into());
                *argument = (*variables.entry(argument.clone()).or_insert_with(&mut fresh)).into();
            }
        }
        Goal { general: variables.into_values().collect(), ..self }
    }

    /// A formula under which the goal holds by reflexivity: `s⃗ = t⃗` for `A[r⃗](s⃗) ≤ A[r⃗′](t⃗)` with
    /// `r⃗ ≥ r⃗′`, and ⊥ for any other goal.
    fn is_reflexive(&self) -> Formula {
        let owning = |instances: &[Instance]| {
            instances.iter().filter(|one| !one.owns_nothing()).exactly_one().ok().cloned()
        };
        let Some((found, needed)) = owning(&self.found).zip(owning(&self.needed)) else {
            return false.into();
        };
        unsound!(ReflexiveAcrossNames => let needed = Instance { definition: found.definition, ..needed });
        let alike = found.definition == needed.definition
            && found.calls == needed.calls
            && fits(&needed.shares, &found);
        let equations = found.arguments.iter().zip(&needed.arguments).map(|(a, b)| Formula::equal(a, b));
        unsound!(ReflexiveByOneArgument if alike => return Formula::any(equations));
        Formula::all(equations).and(&alike.into())
    }
}

impl Comparison<'_, '_> {
    /// ```text
    /// Γ, (∀k⃗. A(k⃗) ≤ B(k⃗)) ⊢ unfold A(k⃗) ≤ unfold B(k⃗)     k⃗ fresh     r⃗ ≥ r⃗′     Γ, s⃗ ≠ t⃗ ⊢ A[r⃗](s⃗) ≤ A[r⃗′](t⃗)
    /// ──────────────────────────────────────────────────────── S-Rec    ────────────────────────────────── S-Args
    /// Γ ⊢ A(t⃗) ≤ B(t⃗)                                                   Γ ⊢ A[r⃗](s⃗) ≤ A[r⃗′](t⃗)
    /// ```
    ///
    /// The first meeting of two types generalises nothing, and applies S-Args. That is a split into cases, of
    /// which `s⃗ = t⃗` needs no proof. Without it `List(n) ≤ List(m)` would not follow from `n = m`, since later
    /// meetings generalise `n - 1` and `m - 1` apart.
    pub fn s_rec(&mut self, mut position: Position, found: Vec<Instance>, needed: Vec<Instance>) -> Checked {
        let mut goal = Goal { found, needed, general: Vec::new() };
        if is_division(&goal.found, &goal.needed) || position.assumptions.iter().any(|old| old.covers(&goal))
        {
            return Ok(());
        }
        unsound!(HeadOnly if !position.assumptions.is_empty() => return Ok(()));
        unsound!(TwoCellsOnly if position.assumptions.len() >= 2 => return Ok(()));
        unsound!(FourCellsOnly if position.assumptions.len() >= 4 => return Ok(()));
        self.work += 1;
        if self.work > MOST_WORK || position.assumptions.len() > DEEPEST {
            return Err(self.kernel.reject(self.env, Premise::Terminates));
        }
        match position.assumptions.iter().find(|old| old.resembles(&goal)) {
            Some(first) => goal = goal.generalised(first, || self.arbitrary()),
            None => position.hypothesis = position.hypothesis.and(&!goal.is_reflexive()),
        }
        unsound!(GeneralisingEquates if position.assumptions.iter().any(|old| old.covers(&goal)) => return Ok(()));
        self.kernel.may_unfold(self.env, goal.found.iter().chain(&goal.needed))?;
        let unfold = |instances: &[Instance]| {
            let cells = instances.iter().map(|instance| instance.unfold(self.kernel.definitions));
            let (shares, contents): (Vec<_>, Vec<_>) = cells.unzip();
            (shares.iter().fold(Ownership::none(), |sum, share| sum.plus(share)), contents)
        };
        let ((r1, found), (r2, needed)) = (unfold(&goal.found), unfold(&goal.needed));
        position.assumptions.push(goal);
        self.s_ref(position, (r1, &found), (r2, &needed))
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
        let unfolded = match folded.name() {
            Some(name) => {
                let sum = self.add(env, std::slice::from_ref(&folded), true)?;
                let guard = self.is_reachable(env, path)?;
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

    /// The sum of the types of one leaf. Named types are unfolded if `unfold` is set or a summand is a cell.
    pub(super) fn add(&self, env: &Environment, leaf: &[Type], unfold: bool) -> Checked<Sum> {
        let targets = || leaf.iter().filter_map(Type::as_pointer).map(|pointer| &pointer.target);
        let unfold = unfold || targets().any(|target| matches!(target, Target::Cell(..)));
        for target in targets().filter(|_| unfold) {
            if let Target::Folded(instances) = target {
                self.may_unfold(env, instances)?;
            }
        }
        add_leaves(leaf, unfold, self.definitions).ok_or_else(|| self.reject(env, Premise::Shape))
    }

    /// Every unfolding that keeps its arguments passes here.
    fn may_unfold<'i>(
        &self,
        env: &Environment,
        instances: impl IntoIterator<Item = &'i Instance>,
    ) -> Checked {
        let mut arguments = instances.into_iter().flat_map(|instance| &instance.arguments);
        let are_small = arguments.all(|argument| argument.size() <= LARGEST_ARGUMENT);
        if are_small { Ok(()) } else { Err(self.reject(env, Premise::Terminates)) }
    }
}
