//! Holds values to their annotations by T-Sub, unfolding recursive types where a rule must see inside.

use super::Demand;
use super::body::{Body, State};
use super::translate::{Places, Translator};
use crate::checker::Checked;
use crate::logic::{Formula, Term, Var};
use crate::syntax::annotation;
use crate::syntax::core::{Path, Projection};
use crate::syntax::{ShapeId, Span};
use crate::typing::{Frame, Rule, Subsumption, Target, Type, name_leaves};

impl Body<'_> {
    /// Unfolds the type at `place`, if it is a named one.
    pub fn unfold(&mut self, state: &mut State, place: &Path, span: Span) -> Checked {
        match state.env.at(place).and_then(Type::as_pointer).map(|pointer| &pointer.target) {
            Some(Target::Folded(_)) => {
                self.apply(state, (Rule::Unfold(place.clone()), span), |kernel, env, rule| {
                    kernel.structural(env, rule)
                })
            }
            _ => Ok(()),
        }
    }

    /// Unfolds whatever lies on the way to `place`.
    pub fn reach(&mut self, state: &mut State, place: &Path, span: Span) -> Checked {
        for (length, _) in place.steps.iter().enumerate().filter(|(_, step)| **step == Projection::Deref) {
            self.unfold(state, &place.prefix(length), span)?;
        }
        Ok(())
    }

    /// Unfolds the type at `place` as far as `demand` spells out its cells.
    pub fn align(&mut self, state: &mut State, place: &Path, demand: &Demand, span: Span) -> Checked {
        match demand {
            Demand::Tuple(components) => components.iter().enumerate().try_for_each(|(index, inner)| {
                self.align(state, &place.then(Projection::Field(index)), inner, span)
            }),
            Demand::Cell(_, contents) => {
                self.unfold(state, place, span)?;
                self.align(state, &place.then(Projection::Deref), contents, span)
            }
            _ => Ok(()),
        }
    }

    /// The names of the values at `places`, which bind the frame's ghosts. One under ownership 0 has none, and 0
    /// stands in for it. A place may also be a ghost of the function at hand.
    pub fn witnesses(
        &mut self,
        state: &mut State,
        frame: &Frame,
        places: &[Path],
        span: Span,
    ) -> Checked<Vec<Term>> {
        places.iter().try_for_each(|place| self.reach(state, place, span))?;
        let name = |place: &Path| {
            let held = state.env.at(place).and_then(Type::name);
            held.or_else(|| self.ghosts.get(&place.root).cloned()).unwrap_or_else(|| 0.into())
        };
        let mut witnesses: Vec<_> = places.iter().map(name).collect();
        self.take_readings(state, (frame, places), &mut witnesses, span)?;
        Ok(witnesses)
    }

    pub fn subsume(&mut self, state: &mut State, (frame, places): (Frame, Places), span: Span) -> Checked {
        let unchanged = frame.entries.iter().all(|(x, ty)| state.env.get(*x) == Some(ty));
        if unchanged && frame.ghosts.is_empty() && frame.fact.is_top() {
            return Ok(());
        }
        let sub = Subsumption { witnesses: self.witnesses(state, &frame, &places, span)?, frame };
        let names =
            self.apply(state, (Rule::Sub(sub.clone()), span), |kernel, env, _| kernel.t_sub(env, &sub))?;
        self.name_ghosts(names);
        Ok(())
    }

    /// `=> (x: τ, … | φ)`
    pub fn ascribe_frame(&mut self, state: &mut State, frame: &annotation::Frame) -> Checked {
        let entries: Vec<_> =
            frame.entries.iter().map(|(x, ty)| (Path::from(*x), self.shape(*x), ty)).collect();
        self.ascribe(state, &entries, &frame.fact, frame.span)
    }

    pub fn ascribe_each(
        &mut self,
        state: &mut State,
        place: &Path,
        shape: ShapeId,
        types: &[annotation::Type],
    ) -> Checked {
        types
            .iter()
            .try_for_each(|ty| self.ascribe(state, &[(place.clone(), shape, ty)], &Formula::top(), ty.span))
    }

    /// The places have distinct roots.
    fn ascribe(
        &mut self,
        state: &mut State,
        entries: &[(Path, ShapeId, &annotation::Type)],
        fact: &Formula,
        span: Span,
    ) -> Checked {
        for (place, _, ty) in entries {
            self.align(state, place, &Demand::of_annotation(self.globals.program, ty), span)?;
        }
        let mut translator = Translator::new(self.globals, &self.ghosts);
        entries.iter().for_each(|(place, _, ty)| translator.declare(ty, place));
        let types = entries.iter().filter_map(|(place, shape, ty)| {
            let new = translator.translate(ty, *shape, state.env.at(place));
            Some((place.root, state.env.get(place.root)?.replace(&place.steps, new)?))
        });
        let (mut frame, places) = translator.frame(types.collect(), fact, 0);
        for (x, ty) in &mut frame.entries {
            let shape = entries.iter().find(|(place, ..)| *place == (*x).into());
            let root = (*x, shape.map_or_else(|| self.shape(*x), |(_, shape, _)| *shape));
            let only = &mut |mut names: Vec<Term>| names.remove(0);
            *ty = self.carry_readings(std::slice::from_mut(state), root, ty.clone(), only, span)?;
        }
        self.subsume(state, (frame, places), span)
    }

    /// `let (x⃗): τ = y`, once the components have variables of their own.
    pub fn ascribe_pattern(
        &mut self,
        state: &mut State,
        xs: &[Var],
        y: Var,
        annotation: &annotation::Type,
    ) -> Checked {
        let demand = Demand::of_annotation(self.globals.program, annotation);
        for (index, x) in xs.iter().enumerate() {
            self.align(state, &(*x).into(), &demand.step(Projection::Field(index), &[]), annotation.span)?;
        }
        let known =
            Type::Tuple(xs.iter().map(|x| self.type_at(state, &(*x).into(), self.shape(*x))).collect());
        let mut translator = Translator::new(self.globals, &self.ghosts);
        translator.declare(annotation, &y.into());
        let whole: Type = translator.translate(annotation, self.shape(y), Some(&known));
        // The labels would be out of each other's reach in separate variables, so their names replace them.
        let names: Vec<_> =
            known.leaves().iter().map(|leaf| leaf.name().unwrap_or_else(|| 0.into())).collect();
        let mut leaves = name_leaves(std::slice::from_ref(&whole), &names).into_iter().flatten();
        let Type::Tuple(components) =
            whole.map_leaves(&mut |leaf| leaves.next().unwrap_or_else(|| leaf.clone()))
        else {
            return Ok(());
        };
        let (frame, mut places) =
            translator.frame(xs.iter().copied().zip(components).collect(), &Formula::top(), 0);
        for place in &mut places {
            if let Some(Projection::Field(index)) = place.steps.first().copied() {
                *place = Path { root: xs[index], steps: place.steps[1..].to_vec() };
            }
        }
        self.subsume(state, (frame, places), annotation.span)
    }
}
