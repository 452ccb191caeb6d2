//! Places, such as `x`, `**p` and `(*p).1`: reading them, writing them, and moving ownership out of them.

use super::model::{Model, Nullness, Pointer, Share, Step};
use super::{Generator, Slip, text};

#[derive(Clone, Debug, PartialEq)]
pub struct Place {
    pub variable: usize,
    pub steps: Vec<Step>,
}

impl Place {
    pub fn of(variable: usize) -> Place {
        Place { variable, steps: Vec::new() }
    }

    pub fn then(&self, step: Step) -> Place {
        Place { variable: self.variable, steps: [&self.steps[..], &[step]].concat() }
    }

    pub fn is_variable(&self) -> bool {
        self.steps.is_empty()
    }
}

impl Generator<'_> {
    pub(super) fn model(&self, place: &Place) -> &Model {
        self.scope.variables[place.variable].model.at(&place.steps)
    }

    pub(super) fn model_mut(&mut self, place: &Place) -> &mut Model {
        self.scope.variables[place.variable].model.at_mut(&place.steps)
    }

    pub(super) fn can_follow(&self, pointer: &Pointer) -> bool {
        match pointer.nullness {
            Nullness::Proved => true,
            Nullness::Unproved if !self.style.check_null => true,
            _ => self.may_slip(Slip::NotNull),
        }
    }

    /// The places that can be reached without meeting null, and whose types are wanted.
    pub(super) fn places(&self, wanted: impl Fn(&Place, &Model) -> bool) -> Vec<Place> {
        let visible = self.scope.variables.iter().enumerate().rev().filter(|(_, variable)| !variable.hidden);
        let mut pending: Vec<_> =
            visible.map(|(index, variable)| (Place::of(index), &variable.model)).collect();
        let mut places = Vec::new();
        while let Some((place, model)) = pending.pop() {
            let pointer = model.as_pointer();
            if pointer.is_none_or(|pointer| self.can_follow(pointer)) {
                let step = |index| if pointer.is_some() { Step::Deref } else { Step::Field(index) };
                pending.extend(
                    model.parts().iter().enumerate().map(|(index, part)| (place.then(step(index)), part)),
                );
            }
            if wanted(&place, model) {
                places.push(place);
            }
        }
        places
    }

    pub(super) fn some_place(&mut self, wanted: impl Fn(&Place, &Model) -> bool) -> Option<Place> {
        let mut places = self.places(wanted);
        let owns = |place: &Place| self.model(place).as_pointer().is_none_or(Pointer::owns);
        let owning: Vec<_> = places.iter().filter(|place| owns(place)).cloned().collect();
        if !owning.is_empty() && self.choices.one_in(2) {
            places = owning;
        }
        self.choices.recent(places)
    }

    /// The references that the way to a place follows.
    pub(super) fn references_on(&self, place: &Place) -> impl Iterator<Item = &Pointer> {
        let root = &self.scope.variables[place.variable].model;
        (0..place.steps.len()).filter_map(move |length| root.at(&place.steps[..length]).as_pointer())
    }

    pub(super) fn spell(&self, place: &Place) -> String {
        place.steps.iter().fold(
            self.scope.variables[place.variable].name.to_string(),
            |text, step| match step {
                Step::Deref => text::deref(&text),
                Step::Field(index) => text::field(&text, *index),
            },
        )
    }

    /// The run follows the way to a place. Gives what it finds there, and whether the type is the place's own:
    /// under ownership 0 it is not, and each read finds something new.
    pub(super) fn follow(&mut self, place: &Place) -> (Model, bool) {
        if self.may_slip(Slip::NotNull) {
            let least = if self.style.check_null { Nullness::Proved } else { Nullness::Unproved };
            let safe =
                self.references_on(place).all(|pointer| (least..Nullness::Null).contains(&pointer.nullness));
            self.slip = self.slip.filter(|_| safe);
        }
        let mut model = &mut self.scope.variables[place.variable].model;
        for step in &place.steps {
            if let Model::Pointer(pointer) = model {
                pointer.nullness = Nullness::Proved;
                if !pointer.owns() {
                    let mut found = self.top(&self.model(place).clone());
                    found.open(&mut self.scope.facts);
                    return (found, false);
                }
            }
            model = model.at_mut(&[*step]);
            model.open(&mut self.scope.facts);
        }
        (model.clone(), true)
    }

    /// Moves `whole`, which is at `place`, or else a portion. Gives it, with the annotation that asks for it.
    pub(super) fn give(
        &mut self,
        place: Option<&Place>,
        whole: Model,
        annotate: bool,
    ) -> (Model, Option<String>) {
        let (given, annotation) = match self.choices.below(4) {
            0 if !annotate => (whole, None),
            0 | 1 if whole.has_pointer() => {
                let given = self.portion(&whole);
                let annotation = text::shares(&given);
                (given, Some(annotation))
            }
            _ => {
                let portion = if place.is_some() { self.portion(&whole) } else { whole };
                let given = self.describe(&mut self.sketch(), &[&portion]);
                let annotation = self.scope.annotation(&given);
                (given, Some(annotation))
            }
        };
        place.into_iter().for_each(|place| self.move_out(place, &given));
        (given, annotation)
    }

    /// `let y: τ = place in`
    pub(super) fn let_place(&mut self) -> Option<()> {
        let integers = self.choices.one_in(3);
        let place =
            self.some_place(|place, model| model.has_pointer() || integers && !place.is_variable())?;
        let (whole, owned) = self.follow(&place);
        let (given, annotation) = self.give(owned.then_some(&place), whole, false);
        self.bind(annotation, &self.spell(&place), given);
        // A write is what shows that an alias knows too much.
        if self.choices.one_in(3) {
            self.write();
        }
        Some(())
    }

    /// Gives a new variable this part of every ownership at a place.
    pub(super) fn lend(&mut self, place: &Place, part: Share) -> usize {
        let (mut given, owned) = self.follow(place);
        self.scale(&mut given, &mut |_, share| share * part);
        if owned {
            self.move_out(place, &given);
        }
        self.bind(Some(text::shares(&given)), &self.spell(place), given)
    }

    fn move_out(&mut self, place: &Place, given: &Model) {
        let mut source = self.model(place).clone();
        self.take(&mut source, given);
        *self.model_mut(place) = source;
    }

    /// `let (x, y) = place in`
    pub(super) fn unpack(&mut self) -> Option<()> {
        let place = self.some_place(|_, model| matches!(model, Model::Tuple(_)))?;
        let (whole, owned) = self.follow(&place);
        let (given, annotation) = self.give(owned.then_some(&place), whole, false);
        let (mut given, annotation) = (given, annotation.map_or(String::new(), |text| format!(": {text}")));
        given.open(&mut self.scope.facts);
        let names: Vec<_> = given.parts().iter().map(|part| self.declare(part.clone()).to_string()).collect();
        self.line(format!("let {}{annotation} = {} in", text::tuple(names), self.spell(&place)));
        Some(())
    }

    /// A pointer that may be written through, or else one that a slip writes through.
    pub(super) fn writable(&mut self, kind: fn(&Pointer) -> bool) -> Option<Place> {
        let places = |this: &Self, full: bool| {
            this.places(|_, model| {
                let usable = |pointer: &Pointer| pointer.is_array() || this.can_follow(pointer);
                model.as_pointer().is_some_and(|it| kind(it) && usable(it) && (it.share >= 1.into()) == full)
            })
        };
        if self.may_slip(Slip::Write)
            && let Some(place) = self.choices.recent(places(self, true))
        {
            self.lend(&place, Share::new(1, 2));
        }
        let mut lacking = if self.may_slip(Slip::Write) { places(self, false) } else { Vec::new() };
        if !lacking.is_empty() && !self.choices.one_in(4) {
            lacking.retain(|place| {
                self.model(place).as_pointer().is_some_and(|it| it.owns() && self.is_shared(it))
            });
        }
        let candidates =
            if !lacking.is_empty() && self.slips(Slip::Write) { lacking } else { places(self, true) };
        self.choices.recent(candidates)
    }

    /// `place := e;`
    pub(super) fn write(&mut self) -> Option<()> {
        let target = self.writable(Pointer::is_cell)?;
        let shape = self.model(&target).parts()[0].clone();
        let (source, model) = self.value_like(&shape, Some(target.variable));
        self.assign(&target, &source, model);
        Some(())
    }

    pub(super) fn assign(&mut self, target: &Place, source: &str, model: Model) {
        let contents = target.then(Step::Deref);
        if self.follow(&contents).1 && !self.slips(Slip::Stale) {
            *self.model_mut(&contents) = model;
        }
        self.line(format!("{} := {source};", self.spell(target)));
    }

    /// `0 => (x: τ, …);`, which is T-Sub.
    pub(super) fn ascription(&mut self) -> Option<()> {
        let mut variables = Vec::new();
        for _ in 0..2 {
            variables
                .push(self.some_place(|place, model| place.is_variable() && model.has_pointer())?.variable);
        }
        variables.dedup();
        let frame = self.ascribe(&variables);
        self.line(format!("(){frame};"));
        Some(())
    }

    pub(super) fn ascribe(&mut self, variables: &[usize]) -> String {
        let models: Vec<_> =
            variables.iter().map(|index| self.scope.variables[*index].model.clone()).collect();
        let mut sketch = self.sketch();
        sketch.ghosts = Some(Vec::new());
        self.frame(
            sketch,
            variables.iter().zip(&models).map(|(index, model)| (*index, vec![model])).collect(),
        )
    }
}
