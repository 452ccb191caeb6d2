//! Elaborates a branch, and finds the environment in which its arms meet.
//!
//! Where no annotation says otherwise the join is exact: each value on which the arms differ gets a ghost
//! that is one thing if the test held and the other if not. Only two different named types lose anything.

use super::Demand;
use super::body::{Body, Goal, State};
use super::division::total_share;
use super::translate::Translator;
use crate::checker::Checked;
use crate::logic::{Formula, Term, Var};
use crate::syntax::core::{Branch, Path, Projection, Test};
use crate::syntax::{ShapeId, Span};
use crate::typing::{Frame, Instance, Join, Ownership, Pointer, Refinement, Rule, Target, Type};
use itertools::Itertools;

/// The ghosts of an exact join, each with its value in either arm.
struct Meeting {
    test: Formula,
    ghosts: Vec<(Var, [Term; 2])>,
    first: u32,
}

impl Meeting {
    fn name(&mut self, terms: [Term; 2]) -> Term {
        if terms[0] == terms[1] {
            return terms[0].clone();
        }
        let known = self.ghosts.iter().find(|(_, other)| *other == terms).map(|(ghost, _)| *ghost);
        let ghost = known.unwrap_or(Var(self.first + self.ghosts.len() as u32).as_bound());
        self.ghosts.extend(known.is_none().then_some((ghost, terms)));
        ghost.into()
    }

    fn either(&self, [first, second]: [Formula; 2]) -> Formula {
        self.test.implies(&first).and(&self.test.or(&second))
    }

    fn fact(&self, ghost: Var, terms: &[Term; 2]) -> Formula {
        let ghost = Term::from(ghost);
        let exact = self.either(terms.each_ref().map(|term| Formula::equal(&ghost, term)));
        // These bounds follow, but a solver would find them only by trying every path through a run of joins.
        match (&terms[0] - &terms[1]).as_constant().map(|gap| usize::from(!gap.is_negative())) {
            Some(low) => Formula::all([
                exact,
                Formula::at_most(&terms[low], &ghost),
                Formula::at_most(&ghost, &terms[1 - low]),
            ]),
            None => exact,
        }
    }
}

pub fn is_null(ty: &Type) -> bool {
    ty.as_pointer().is_some_and(|pointer| !matches!(pointer.target, Target::Array(..)))
        && ty.name() == Some(0.into())
}

impl<'a> Body<'a> {
    /// Gives whether control goes on after the branch.
    pub fn branch(
        &mut self,
        state: &mut State,
        branch: &'a Branch,
        span: Span,
        goal: &Goal<'a>,
    ) -> Checked<bool> {
        let mut node = self.node(Rule::Fail, span);
        let (mut arms, mut join) = ([State::default(), State::default()], None);
        let result = self.arms(state, branch, span, goal, (&mut arms, &mut join));
        node.rule = Rule::If { arms: Box::new(arms.map(|arm| arm.proof)), join };
        state.proof.push(node);
        result
    }

    fn arms(
        &mut self,
        state: &mut State,
        branch: &'a Branch,
        span: Span,
        goal: &Goal<'a>,
        (arms, join): (&mut [State; 2], &mut Option<Join>),
    ) -> Checked<bool> {
        let mut goes_on = [false; 2];
        for (index, arm) in arms.iter_mut().enumerate() {
            self.kernel.begin("", span, self.kernel.next_ghost());
            arm.env = self.kernel.arm(&state.env, branch, index)?;
            if index == 0
                && branch.test == Test::Null
                && self.globals.program.region_of(branch.subject).is_none()
            {
                // Null has any type, so it may as well own everything.
                let owning = self.globals.plain.owning(self.shape(branch.subject));
                self.subsume(arm, (Frame::of(vec![(branch.subject, owning)]), Vec::new()), span)?;
            }
            goes_on[index] = self.block(arm, &branch.arms[index], goal)?;
        }
        match goes_on {
            [false, false] => return Ok(false),
            [true, false] | [false, true] => {
                state.env = std::mem::take(&mut arms[usize::from(goes_on[1])].env)
            }
            [true, true] => {
                let test = Formula::zero(
                    state.env.get(branch.subject).and_then(Type::name).unwrap_or_else(|| 0.into()),
                );
                let join = join.insert(self.find_join(state, arms, test, goal, span)?);
                let ends = arms.each_mut().map(|arm| std::mem::take(&mut arm.env));
                let (env, names) = self.kernel.join(&state.env, &ends, join, &mut [])?;
                state.env = env;
                self.name_ghosts(names);
                self.joined.extend(goal.frame.map(|frame| frame.span));
            }
        }
        Ok(true)
    }

    fn find_join(
        &mut self,
        before: &State,
        arms: &mut [State; 2],
        test: Formula,
        goal: &Goal,
        span: Span,
    ) -> Checked<Join> {
        let listed = goal.frame.iter().flat_map(|frame| &frame.entries).map(|(x, ty)| (*x, ty));
        let annotated: Vec<_> = listed.chain(goal.value_type.map(|ty| (Var::NU, ty))).collect();
        for (x, ty) in &annotated {
            let demand = Demand::of_annotation(self.globals.program, ty);
            arms.iter_mut().try_for_each(|arm| self.align(arm, &(*x).into(), &demand, span))?;
        }
        let changed = arms.iter().flat_map(|arm| arm.env.changed_since(&before.env));
        let differing =
            changed.filter(|x| before.env.get(*x).is_some() && arms[0].env.get(*x) != arms[1].env.get(*x));
        let vars = differing.chain(annotated.iter().map(|(x, _)| *x)).chain(goal.shape.map(|_| Var::NU));
        let shape =
            |x| if x == Var::NU { goal.shape.unwrap_or(crate::syntax::Shapes::INT) } else { self.shape(x) };
        let vars: Vec<_> = vars.unique().map(|x| (x, shape(x))).collect();

        let mut meeting = Meeting { test, ghosts: Vec::new(), first: self.globals.program.vars.len() as u32 };
        let (mut entries, mut tables) = (Vec::new(), Vec::new());
        for (x, shape) in &vars {
            self.unfold_alike(arms, &(*x).into(), span)?;
            let types = arms.each_ref().map(|arm| self.type_at(arm, &(*x).into(), *shape));
            let met = self.meet(&mut meeting, [&types[0], &types[1]], *shape);
            if self.globals.program.is_table(*x) {
                let names = types.each_ref().map(|ty| ty.name().unwrap_or_else(|| 0.into()));
                tables.push((*x, meeting.name(names)));
                entries.push((*x, met));
                continue;
            }
            entries.push((*x, before.env.get(*x).map_or(met.clone(), |old| with_leaves_of(old, &met))));
        }

        let mut translator = Translator::new(self.globals, &self.ghosts);
        translator.fixed.extend(tables);
        annotated.iter().for_each(|(x, ty)| translator.declare(ty, &(*x).into()));
        for ((x, met), (_, shape)) in entries.iter_mut().zip(&vars) {
            annotated
                .iter()
                .filter(|(y, _)| y == x)
                .for_each(|(_, ty)| *met = translator.translate(ty, *shape, Some(met)));
        }
        let (mut frame, places) =
            translator.frame(entries, &goal.frame.map_or_else(Formula::top, |frame| frame.fact.clone()), 0);
        for ((_, ty), root) in frame.entries.iter_mut().zip(&vars) {
            let name =
                &mut |names: Vec<Term>| meeting.name([names[0].clone(), names[names.len() - 1].clone()]);
            *ty = self.carry_readings(arms, *root, ty.clone(), name, span)?;
        }
        let [first, second] = arms.each_mut().map(|arm| self.witnesses(arm, &frame, &places, span));
        let mut witnesses = [first?, second?];

        let mut used = rustc_hash::FxHashSet::default();
        frame.entries.iter().for_each(|(_, ty)| ty.each_var(&mut |var| _ = used.insert(var)));
        for (ghost, terms) in meeting.ghosts.iter().filter(|(ghost, _)| used.contains(ghost)) {
            frame.ghosts.push(*ghost);
            frame.fact = frame.fact.and(&meeting.fact(*ghost, terms));
            witnesses.iter_mut().zip(terms).for_each(|(list, term)| list.push(term.clone()));
        }
        let span = goal.frame.map(|frame| frame.span).or(goal.value_type.map(|ty| ty.span)).unwrap_or(span);
        Ok(Join { frame, witnesses, first_ghost: self.kernel.next_ghost(), span })
    }

    /// Unfolds each arm's type at `place` as far as the other's.
    fn unfold_alike(&mut self, arms: &mut [State; 2], place: &Path, span: Span) -> Checked {
        let (Some(first), Some(second)) = (arms[0].env.at(place), arms[1].env.at(place)) else {
            return Ok(());
        };
        let targets = [first, second].map(|ty| ty.as_pointer().map(|pointer| &pointer.target));
        match (first, targets) {
            _ if first == second || is_null(first) || is_null(second) => Ok(()),
            (Type::Tuple(components), _) => (0..components.len())
                .try_for_each(|index| self.unfold_alike(arms, &place.then(Projection::Field(index)), span)),
            (_, [Some(a), Some(b)])
                if !a.is_top() && !b.is_top() && [a, b].iter().any(|one| matches!(one, Target::Cell(..))) =>
            {
                arms.iter_mut().try_for_each(|arm| self.unfold(arm, place, span))?;
                self.unfold_alike(arms, &place.then(Projection::Deref), span)
            }
            _ => Ok(()),
        }
    }

    fn meet(&self, meeting: &mut Meeting, types: [&Type; 2], shape: ShapeId) -> Type {
        let [first, second] = types;
        if first == second {
            return first.clone();
        }
        let names = first.name().zip(second.name());
        let measure = names.map_or_else(Refinement::top, |(a, b)| Refinement::exactly(&meeting.name([a, b])));
        match types {
            [Type::Tuple(a), Type::Tuple(b)] => {
                let components = a.iter().zip(b).enumerate();
                Type::Tuple(
                    components
                        .map(|(index, (a, b))| {
                            self.meet(meeting, [a, b], self.globals.plain.component(shape, index))
                        })
                        .collect(),
                )
            }
            [Type::Pointer(a), Type::Pointer(b)] => {
                let target = match (is_null(first), is_null(second)) {
                    (true, _) => Some(b.target.clone()),
                    (_, true) => Some(a.target.clone()),
                    _ => self.meet_targets(meeting, [a, b], shape),
                };
                let identity = a.identity.filter(|_| a.identity == b.identity);
                Type::pointer(measure, identity, target.unwrap_or_else(|| self.globals.unowned(shape)))
            }
            _ => first.refined(measure),
        }
    }

    /// `None` if one of the two owns nothing.
    fn meet_targets(&self, meeting: &mut Meeting, pointers: [&Pointer; 2], shape: ShapeId) -> Option<Target> {
        Some(match pointers.map(|pointer| &pointer.target) {
            [a, b] if a.is_top() || b.is_top() => return None,
            [a, b] if a == b => a.clone(),
            [Target::Cell(r1, a), Target::Cell(r2, b)] => Target::Cell(
                r1.min(r2).clone(),
                self.meet(meeting, [a, b], self.globals.plain.contents(shape)),
            ),
            [Target::Array(r1, a), Target::Array(r2, b)] => Target::Array(
                r1.min(r2).clone(),
                if a == b { a.clone() } else { meeting.either([a.clone(), b.clone()]) },
            ),
            [Target::Folded(a), Target::Folded(b)] => {
                Target::Folded(self.meet_instances(meeting, [a, b], shape)?)
            }
            _ => return None,
        })
    }

    /// The named types that both arms have, and the rest of the ownership without refinements.
    fn meet_instances(
        &self,
        meeting: &mut Meeting,
        sums: [&[Instance]; 2],
        shape: ShapeId,
    ) -> Option<Vec<Instance>> {
        let mut others: Vec<_> = sums[1].iter().collect();
        let mut common = Vec::new();
        for a in sums[0] {
            let alike = others.iter().position(|b| a.definition == b.definition && a.calls == b.calls);
            if let Some(b) = alike.map(|position| others.remove(position)) {
                let arguments =
                    a.arguments.iter().zip(&b.arguments).map(|(a, b)| meeting.name([a.clone(), b.clone()]));
                let shares = a.shares.iter().zip(&b.shares).map(|(a, b)| a.min(b).clone()).collect();
                common.push(Instance { shares, arguments: arguments.collect(), ..a.clone() });
            }
        }
        let mut rest = self.globals.plain.instance(shape, &|_| Ownership::none())?;
        let count = rest.shares.len();
        for (index, share) in rest.shares.iter_mut().enumerate() {
            let [a, b] = sums.map(|sum| total_share(sum, index, count));
            *share = a.min(b).minus(&total_share(&common, index, count)).capped();
        }
        common.extend((common.is_empty() || !rest.owns_nothing()).then_some(rest));
        Some(common)
    }
}

/// A variable's own value is as it was before the branch, whatever the arms came to call it.
fn with_leaves_of(old: &Type, new: &Type) -> Type {
    let mut old = old.leaves().into_iter();
    new.map_leaves(&mut |leaf| match (old.next(), leaf) {
        (_, Type::Pointer(new)) => Type::pointer(Refinement::top(), None, new.target.clone()),
        (old, _) => old.unwrap_or(leaf).clone(),
    })
}
