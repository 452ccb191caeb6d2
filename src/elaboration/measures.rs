//! Applies T-Measure where a type speaks of a measure, and carries what is known of measures past annotations.

use super::body::{Body, State};
use super::join::is_null;
use crate::checker::Checked;
use crate::logic::{Term, Var};
use crate::syntax::annotation::{DefinitionId, MeasureId, Query};
use crate::syntax::core::{Action, FunctionId, Path, Projection, Value};
use crate::syntax::{ShapeId, Span};
use crate::typing::{Environment, Frame, FunctionType, Reading, Rule, Target, Type};
use itertools::Itertools;
use std::cmp::Reverse;

/// The pointers in a type with their places, each after those beneath it.
fn pointers(ty: &Type, place: &Path) -> Vec<(Path, Type)> {
    let mut found = Vec::new();
    for (leaf, steps) in ty.leaves().into_iter().zip(ty.leaf_paths()) {
        let Some(pointer) = leaf.as_pointer() else { continue };
        let place = place.join(&steps);
        if let Target::Cell(_, contents) = &pointer.target {
            found.extend(pointers(contents, &place.then(Projection::Deref)));
        }
        found.push((place, leaf.clone()));
    }
    found
}

fn readings(ty: &Type) -> &[Reading] {
    ty.as_pointer().map_or(&[], |pointer| &pointer.readings)
}

fn is_folded(ty: &Type) -> bool {
    ty.as_pointer().is_some_and(|pointer| matches!(pointer.target, Target::Folded(_)))
}

fn is_beneath_null(env: &Environment, place: &Path) -> bool {
    (0..place.steps.len()).any(|length| env.at(&place.prefix(length)).is_some_and(is_null))
}

/// The name of each labelled leaf of `ty`, if it were the type at `place`.
fn labels(env: &Environment, ty: &Type, place: &Path, names: &mut Vec<(Var, Term)>) {
    for (leaf, steps) in ty.leaves().into_iter().zip(ty.leaf_paths()) {
        let place = place.join(&steps);
        names.extend(leaf.refinement().and_then(|own| own.binder).zip(env.at(&place).and_then(Type::name)));
        if let Some(contents) = leaf.step(Projection::Deref) {
            labels(env, contents, &place.then(Projection::Deref), names);
        }
    }
}

impl Body<'_> {
    fn has_measures(&self) -> bool {
        self.globals.program.definitions.iter().any(|definition| !definition.measures.is_empty())
    }

    /// The name of a measure of the pointer at `place`. `None` if the pointer owns too little to have one.
    fn measure(
        &mut self,
        state: &mut State,
        place: &Path,
        query: &Query,
        span: Span,
    ) -> Checked<Option<Term>> {
        let definitions = &self.globals.definitions;
        let is_wanted =
            |ty: &Type| ty.reading(query, definitions).is_none() && ty.covers(query.measure, definitions);
        if state.env.at(place).is_some_and(is_wanted) {
            let rule = Rule::Measure(place.clone(), query.clone());
            self.apply(state, (rule, span), |kernel, env, rule| kernel.structural(env, rule))?;
        }
        Ok(state.env.at(place).and_then(|ty| ty.reading(query, definitions)))
    }

    /// Names each measure that `frame` speaks of, and mends the witness of each ghost that a reading binds.
    pub fn take_readings(
        &mut self,
        state: &mut State,
        (frame, places): (&Frame, &[Path]),
        witnesses: &mut [Term],
        span: Span,
    ) -> Checked {
        let entries = frame.entries.iter().filter(|_| self.has_measures());
        let mut wanted: Vec<_> = entries.flat_map(|(x, ty)| pointers(ty, &(*x).into())).collect();
        wanted.retain(|(place, ty)| !readings(ty).is_empty() && !is_beneath_null(&state.env, place));
        // Unfolding a pointer, or measuring it, drops the readings of those above it.
        wanted.iter().try_for_each(|(place, _)| self.reach(state, place, span))?;
        for (place, ty) in &wanted {
            for Reading { query, value } in readings(ty) {
                let mut sigma: Vec<_> = frame.ghosts.iter().copied().zip(witnesses.iter().cloned()).collect();
                frame.entries.iter().for_each(|(x, ty)| labels(&state.env, ty, &(*x).into(), &mut sigma));
                let query = query.substitute(&sigma[..]).substitute(&state.env);
                let name = self.measure(state, place, &query, span)?;
                let binds = |(ghost, home): (&Var, &Path)| value.as_var() == Some(*ghost) && home == place;
                if let (Some(index), Some(name)) = (frame.ghosts.iter().zip(places).position(binds), name) {
                    witnesses[index] = name;
                }
            }
        }
        Ok(())
    }

    /// What a callee's `@k` are to stand for: this function's own, and then the variables of Γ that its calls
    /// and its signature ask a measure about, the latest first.
    pub fn sought(&self, state: &State) -> Vec<Var> {
        let program = self.globals.program;
        let asked_of = |id: FunctionId| {
            let FunctionType { input, output } = &self.globals.signatures[id.0 as usize];
            let entries = input.entries.iter().chain(&output.entries);
            let queries = entries
                .flat_map(|(x, ty)| pointers(ty, &(*x).into()))
                .flat_map(|(_, ty)| readings(&ty).to_vec());
            queries
                .flat_map(|reading| reading.query.arguments)
                .filter_map(|argument| argument.as_var())
                .collect_vec()
        };
        let (own, mut calls) = (program.function(self.function), Vec::new());
        own.body.each_statement(&mut |statement| {
            let Action::Let(_, Value::Call { function, arguments, .. }) = &statement.kind else { return };
            let (asked, pairs) =
                (asked_of(*function), program.function(*function).parameters.iter().zip(arguments));
            calls.extend(
                pairs.filter(|(x, _)| asked.contains(x)).map(|(_, y)| (Reverse(statement.span.end), *y)),
            );
        });
        let variables = calls.into_iter().sorted().map(|(_, y)| y).chain(asked_of(self.function));
        own.signature
            .ghosts
            .iter()
            .copied()
            .chain(variables.filter(|x| state.env.get(*x).is_some()).unique())
            .collect()
    }

    /// The measures of a shape that take no argument, and those of `asked` that are of this shape.
    fn queries(&self, shape: ShapeId, asked: &[Query]) -> Vec<Query> {
        let definitions = (0..).map(DefinitionId).zip(&self.globals.program.definitions);
        let mut queries = Vec::new();
        for (definition, written) in
            definitions.filter(|(_, written)| self.globals.program.shapes.is_alike(written.shape, shape))
        {
            let plain = written.measures.iter().enumerate().filter(|(_, one)| one.parameters.is_empty());
            queries.extend(
                plain.map(|(index, _)| Query {
                    measure: MeasureId { definition, index },
                    arguments: Vec::new(),
                }),
            );
            queries.extend(asked.iter().filter(|query| query.measure.definition == definition).cloned());
        }
        queries
    }

    /// Names the measures of the folded pointers at `place`, so that both parts of a split agree on them.
    pub fn measure_all(&mut self, state: &mut State, place: &Path, span: Span) -> Checked {
        let Some(whole) = state.env.at(place).filter(|_| self.has_measures()) else { return Ok(()) };
        for (place, _) in pointers(whole, place).iter().filter(|(_, ty)| is_folded(ty)) {
            for query in self.queries(self.globals.program.shape_at(place), &[]) {
                self.measure(state, place, &query, span)?;
            }
        }
        Ok(())
    }

    /// `ty`, the new type of `x`, with a reading on each folded pointer for what all the states can measure.
    /// `name` makes one term of theirs.
    pub fn carry_readings(
        &mut self,
        states: &mut [State],
        (x, shape): (Var, ShapeId),
        mut ty: Type,
        name: &mut dyn FnMut(Vec<Term>) -> Term,
        span: Span,
    ) -> Checked<Type> {
        if !self.has_measures() {
            return Ok(ty);
        }
        let known = states.iter().filter_map(|state| state.env.get(x)).flat_map(|ty| pointers(ty, &x.into()));
        let asked: Vec<_> =
            known.flat_map(|(_, ty)| readings(&ty).to_vec()).map(|reading| reading.query).collect();
        for (place, folded) in pointers(&ty, &x.into()).iter().filter(|(_, ty)| is_folded(ty)) {
            let mut carried = readings(folded).to_vec();
            for query in self.queries(self.globals.program.shapes.at(shape, &place.steps), &asked) {
                if carried.iter().any(|reading| reading.query == query)
                    || !folded.covers(query.measure, &self.globals.definitions)
                {
                    continue;
                }
                let live = states.iter_mut().filter(|state| !is_beneath_null(&state.env, place));
                let values = live.map(|state| self.measure(state, place, &query, span));
                let values = values.collect::<Checked<Option<Vec<_>>>>()?.filter(|values| !values.is_empty());
                carried.extend(values.map(|values| Reading { query, value: name(values) }));
            }
            ty = with_readings_at(&ty, &place.steps, carried);
        }
        Ok(ty)
    }
}

/// Unlike [`Type::replace`], it leaves the pointers on the way their own readings.
fn with_readings_at(ty: &Type, steps: &[Projection], new: Vec<Reading>) -> Type {
    let Some((step, rest)) = steps.split_first() else {
        return ty.as_pointer().map_or_else(|| ty.clone(), |pointer| pointer.with_readings(new));
    };
    match ty.step(*step).and_then(|inner| ty.replace(&[*step], with_readings_at(inner, rest, new))) {
        Some(changed) => with_readings_at(&changed, &[], readings(ty).to_vec()),
        None => ty.clone(),
    }
}
