//! Writes annotations: a type that holds in each of one or two situations, with its bounds tight.

use super::facts::{Facts, Side, Symbol, Value};
use super::model::{Binder, Leaf, Model, Nullness, Order, Pointer, Share, Target};
use super::sketch::{Anchor, Seen, Sketch};
use super::{Generator, Name, Slip, text};
use itertools::Itertools;

impl Generator<'_> {
    pub(super) fn sketch(&self) -> Sketch {
        Sketch::within(&self.scope, vec![self.scope.facts.clone()])
    }

    /// `models` has one for each situation.
    pub(super) fn describe(&mut self, sketch: &mut Sketch, models: &[&Model]) -> Model {
        self.describe_seen(sketch, models[0], &Vec::from_iter(models.iter().copied().enumerate()), true)
    }

    fn describe_seen(&mut self, sketch: &mut Sketch, shape: &Model, seen: &Seen, outermost: bool) -> Model {
        match shape {
            Model::Int(_) => {
                let values = sketch.opened(seen);
                let mut leaf = self.describe_leaf(sketch, &values);
                if !outermost
                    && let Some(ghosts) =
                        sketch.ghosts.as_mut().filter(|_| !leaf.is_exact() && !self.choices.one_in(3))
                {
                    leaf.binder = Some(Binder::Ghost);
                    ghosts.push(leaf.value.symbol);
                    sketch.anchor(leaf.value, &values);
                }
                Model::Int(leaf)
            }
            Model::Tuple(components) => self.describe_tuple(sketch, components, seen),
            Model::Pointer(pointer) => self.describe_pointer(sketch, pointer, seen).into(),
        }
    }

    fn describe_tuple(&mut self, sketch: &mut Sketch, shapes: &[Model], seen: &Seen) -> Model {
        let (mut components, mut labels) = (Vec::new(), Vec::new());
        for (index, shape) in shapes.iter().enumerate() {
            let inner: Vec<_> = seen.iter().map(|(at, model)| (*at, &model.parts()[index])).collect();
            let mut component = self.describe_seen(sketch, shape, &inner, false);
            if let Model::Int(leaf @ Leaf { binder: None, .. }) = &mut component
                && index + 1 < shapes.len()
                && self.choices.one_in(2)
            {
                leaf.binder = Some(Binder::Label);
                labels.push(leaf.value);
                let values = sketch.opened(&inner);
                sketch.anchor(leaf.value, &values);
            }
            components.push(component);
        }
        sketch.anchors.retain(|anchor| !labels.contains(&anchor.written));
        Model::Tuple(components)
    }

    fn describe_leaf(&mut self, sketch: &Sketch, seen: &[(usize, Value)]) -> Leaf {
        Leaf { bounds: self.describe_bounds(sketch, seen), ..Leaf::of(self.symbol().into()) }
    }

    fn describe_bounds(&mut self, sketch: &Sketch, seen: &[(usize, Value)]) -> [Option<Value>; 2] {
        if seen.is_empty() {
            // Under null, and of an empty array's elements, anything may be said.
            let low = self.choices.between(0, 4);
            return [Some(low.into()), Some(Value::from(low + self.choices.between(-1, 1)))];
        }
        let [lows, highs] = Side::BOTH.map(|side| sketch.candidates(seen, side));
        let exact: Vec<_> = lows.iter().copied().filter(|low| highs.contains(low)).collect();
        let mut bounds = match self.choices.below(8) {
            0..5 if !exact.is_empty() => [self.choose_bound(sketch, exact); 2],
            0..6 => [self.choose_bound(sketch, lows), self.choose_bound(sketch, highs)],
            _ => [self.choose_bound(sketch, lows), None],
        };
        if self.slips(Slip::Bound) {
            let side = self.choices.among(Side::BOTH);
            let invented = self.choices.pick(&sketch.anchors).map(|anchor| anchor.written);
            bounds = match bounds {
                [Some(low), Some(high)] if low == high => [Some(low + side.outward()); 2],
                _ => Side::BOTH.map(|own| match bounds[own as usize] {
                    bound if own == side => bound.map(|bound| bound + -side.outward()).or(invented),
                    bound => bound,
                }),
            };
        }
        bounds
    }

    fn choose_bound(&mut self, sketch: &Sketch, candidates: Vec<Value>) -> Option<Value> {
        let contextual = candidates.iter().copied().find(|bound| Some(bound.symbol) == sketch.context);
        contextual.filter(|_| self.choices.one_in(2)).or_else(|| self.choices.recent(candidates))
    }

    fn describe_pointer(&mut self, sketch: &mut Sketch, shape: &Pointer, seen: &Seen) -> Pointer {
        let pointers = || seen.iter().filter_map(|(at, model)| Some((*at, model.as_pointer()?)));
        let present: Vec<_> = pointers().filter(|(_, pointer)| pointer.nullness != Nullness::Null).collect();
        let nullness = match present.iter().map(|(_, pointer)| pointer.nullness).min() {
            None if !sketch.is_signature && !seen.is_empty() => Nullness::Null,
            Some(Nullness::Proved) if present.len() == seen.len() && !self.states_not_null() => {
                Nullness::Unproved
            }
            Some(least) if present.len() == seen.len() => least,
            _ => Nullness::Maybe,
        };
        let nullness = if nullness != Nullness::Proved && self.slips(Slip::NotNull) {
            Nullness::Proved
        } else {
            nullness
        };
        let mut common = |of: fn(&Pointer) -> Symbol| {
            let same = pointers().map(|(_, pointer)| of(pointer)).all_equal_value().ok();
            same.filter(|_| !sketch.is_signature).unwrap_or_else(|| self.symbol())
        };
        let (identity, address) = (common(|pointer| pointer.identity), common(|pointer| pointer.address));
        let least = present.iter().map(|(_, pointer)| pointer.share).min();
        let share = least.unwrap_or_else(|| Share::new(1, self.choices.between(1, 2)));
        let mut pointer = Pointer { share, nullness, identity, ..shape.clone() };
        self.overclaim(&mut pointer);
        pointer.address = address;
        if let Target::Array { length, .. } = &mut pointer.target {
            let lengths = sketch.opened(seen);
            *length = self.describe_leaf(sketch, &lengths);
        }
        if !pointer.owns()
            || !sketch.beneath(|sketch| self.describe_target(sketch, &mut pointer.target, &present))
        {
            self.disown(&mut pointer);
        } else if self.slips(Slip::Unowned) {
            pointer.share = 0.into();
        }
        pointer
    }

    fn states_not_null(&mut self) -> bool {
        self.style.check_null || self.style.nulls && self.choices.one_in(3)
    }

    /// Whether there is a way to write it.
    fn describe_target(
        &mut self,
        sketch: &mut Sketch,
        target: &mut Target,
        seen: &[(usize, &Pointer)],
    ) -> bool {
        let targets = seen.iter().map(|(at, pointer)| (*at, &pointer.target));
        match target {
            Target::Cell(contents) => {
                let inner = targets.filter_map(|(at, target)| match target {
                    Target::Cell(contents) => Some((at, contents)),
                    _ => None,
                });
                *contents = self.describe_seen(sketch, contents, &inner.collect_vec(), false);
            }
            Target::Array { elements, known, .. } => {
                let (index, element) = (Value::from(self.symbol()), Value::from(self.symbol()));
                let inner = targets
                    .filter(|(at, target)| assume_element(&mut sketch.facts[*at], target, [index, element]));
                let inner = inner.map(|(at, _)| (at, element)).collect_vec();
                sketch.anchors.push(Anchor { written: Symbol::INDEX.into(), actual: [Some(index); 2] });
                (*elements, *known) = (self.describe_bounds(sketch, &inner), None);
                sketch.anchors.pop();
            }
            Target::List { order, least } => {
                let inner = targets.filter_map(|(at, target)| match target {
                    Target::List { least, .. } => Some((at, *least)),
                    _ => None,
                });
                let mut bounds = sketch.candidates(&inner.collect_vec(), Side::Low);
                bounds.retain(|bound| Some(bound.symbol) != sketch.context);
                bounds.extend(seen.is_empty().then(|| Value::from(self.choices.between(0, 9))));
                let Some(bound) = self.choices.recent(bounds) else { return false };
                *least = bound
                    + i64::from(self.slips(Slip::Bound) || self.choices.one_in(2) && self.slips(Slip::Order))
                    + -i64::from(self.choices.one_in(4));
                if *order != Order::Rising && self.slips(Slip::Order) {
                    *order = if *order == Order::List { Order::Sorted } else { Order::Rising };
                    self.define(*order);
                }
            }
        }
        true
    }

    /// A fact for after the `|` of a frame, about one of its ghosts or parameters.
    pub(super) fn describe_fact(&mut self, sketch: &mut Sketch, subjects: &[Symbol]) -> Option<[Value; 2]> {
        let subject = self.choices.pick(subjects).filter(|_| self.choices.one_in(2))?;
        let position = sketch.anchors.iter().position(|anchor| anchor.written.symbol == *subject)?;
        let anchor = sketch.anchors.remove(position);
        let seen: Option<Vec<_>> = (0..sketch.facts.len()).map(|at| Some((at, anchor.actual[at]?))).collect();
        let bound = seen.and_then(|seen| self.choose_bound(sketch, sketch.candidates(&seen, Side::High)));
        sketch.anchors.insert(position, anchor);
        Some([anchor.written, bound? + -i64::from(self.slips(Slip::Fact))])
    }

    /// The text of `=> (…)` for some variables, which take the types that it gives them.
    pub(super) fn frame(&mut self, mut sketch: Sketch, entries: Vec<(usize, Vec<&Model>)>) -> String {
        let types: Vec<_> = entries.iter().map(|(_, models)| self.describe(&mut sketch, models)).collect();
        let ghosts = sketch.ghosts.take().unwrap_or_default();
        let fact = self.describe_fact(&mut sketch, &ghosts);
        let mut listed = Vec::new();
        for ((variable, _), model) in entries.iter().zip(types) {
            listed.push(format!(
                "{}: {}",
                self.scope.variables[*variable].name,
                self.scope.annotation(&model)
            ));
            self.retype(*variable, model);
        }
        let text = text::frame(&listed, fact.map(|fact| self.scope.fact(fact)));
        self.receive(&ghosts, fact);
        format!(" => {text}")
    }

    /// Brings a frame's ghosts into scope, and assumes its fact.
    pub(super) fn receive(&mut self, ghosts: &[Symbol], fact: Option<[Value; 2]>) {
        let name = |ghost: &Symbol| Name {
            text: format!("g{}", ghost.0).into(),
            value: (*ghost).into(),
            in_code: false,
        };
        self.scope.names.extend(ghosts.iter().map(name));
        fact.into_iter().for_each(|[low, high]| self.scope.facts.assume(low, high));
    }
}

/// Assumes that an array has this element at this index. False if it is known to be empty.
pub fn assume_element(facts: &mut Facts, array: &Target, [index, element]: [Value; 2]) -> bool {
    let Target::Array { length, elements, .. } = array else { return false };
    if facts.at_most(length.value, 0.into()) {
        return false;
    }
    facts.assume(0.into(), index);
    facts.assume(index + 1, length.value);
    Leaf { bounds: elements.map(|bound| Some(bound?.replace(Symbol::INDEX, index))), ..Leaf::of(element) }
        .open(facts);
    true
}
