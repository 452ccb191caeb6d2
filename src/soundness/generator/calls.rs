//! Calls: matching arguments to a signature, and going on from its output.

use super::facts::{Facts, Side, Symbol, Value};
use super::functions::Function;
use super::model::{Model, Nullness, Pointer, Target};
use super::places::Place;
use super::values::Expression;
use super::{Generator, Slip, describe, text};
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// What a call puts for the symbols of a signature.
#[derive(Clone, Default)]
pub struct Instantiation(pub FxHashMap<Symbol, Value>);

impl Instantiation {
    fn of(&self, value: Value) -> Value {
        self.0.get(&value.symbol).map_or(value, |actual| *actual + value.offset)
    }

    fn within(&self, facts: &Facts, value: Value, bounds: [Option<Value>; 2]) -> bool {
        let holds = |(side, bound): (Side, Option<Value>)| {
            bound.is_none_or(|it| facts.is_within(value, side, self.of(it)))
        };
        Side::BOTH.into_iter().zip(bounds).all(holds)
    }
}

impl Generator<'_> {
    /// Whether `found ≤ needed`. The leaves of `needed` come to stand for those of `found`.
    pub(super) fn fits(
        &mut self,
        facts: &mut Facts,
        found: &Model,
        needed: &Model,
        sigma: &mut Instantiation,
    ) -> bool {
        found.clone().open(facts);
        let mut fits = found.leaf().zip(needed.leaf()).is_none_or(|(found, needed)| {
            sigma.0.insert(needed.value.symbol, found.value);
            sigma.within(facts, found.value, needed.bounds)
        });
        let outer = facts.0.len();
        if let Some((found, wanted)) = found.as_pointer().zip(needed.as_pointer()) {
            if found.nullness == Nullness::Null {
                self.instantiate(&mut needed.clone(), sigma);
                return wanted.nullness == Nullness::Maybe;
            }
            fits &= found.nullness >= wanted.nullness && found.share >= wanted.share;
            if !wanted.owns() {
                return fits;
            }
            fits &= self.target_fits(facts, found, &wanted.target, sigma);
        }
        for (found, needed) in found.parts().iter().zip(needed.parts()) {
            fits &= self.fits(facts, found, needed, sigma);
        }
        facts.0.truncate(if found.as_pointer().is_some() { outer } else { usize::MAX });
        fits
    }

    fn target_fits(
        &mut self,
        facts: &mut Facts,
        found: &Pointer,
        needed: &Target,
        sigma: &mut Instantiation,
    ) -> bool {
        match (&found.target, needed) {
            (Target::List { least: found, .. }, Target::List { least, .. }) => {
                facts.at_most(sigma.of(*least), *found)
            }
            (array, Target::Array { elements, .. }) => {
                let [index, element] = [(); 2].map(|()| Value::from(self.symbol()));
                sigma.0.insert(Symbol::INDEX, index);
                let fits = !describe::assume_element(facts, array, [index, element])
                    || sigma.within(facts, element, *elements);
                sigma.0.remove(&Symbol::INDEX);
                fits
            }
            _ => true,
        }
    }

    /// Turns a type of a signature into one for a new value.
    fn instantiate(&mut self, model: &mut Model, sigma: &mut Instantiation) {
        if let Some(leaf) = model.leaf_mut() {
            let value = Value::from(self.symbol());
            sigma.0.insert(leaf.value.symbol, value);
            (leaf.value, leaf.bounds) = (value, leaf.bounds.map(|bound| Some(sigma.of(bound?))));
        }
        if let Model::Pointer(pointer) = model {
            (pointer.identity, pointer.address) = (self.symbol(), self.symbol());
            match &mut pointer.target {
                Target::Array { elements, .. } => *elements = elements.map(|bound| Some(sigma.of(bound?))),
                Target::List { least, .. } => *least = sigma.of(*least),
                Target::Cell(_) => {}
            }
        }
        model.parts_mut().iter_mut().for_each(|part| self.instantiate(part, sigma));
    }

    /// A new value that is likely to have the type.
    pub(super) fn build(&mut self, needed: &Model, sigma: &mut Instantiation) -> Option<Expression> {
        let mut integer = None;
        if let Some(leaf) = needed.leaf() {
            let bound = self.choices.pick(leaf.bounds.into_iter().flatten()).map(|bound| sigma.of(bound));
            let value = bound.unwrap_or_else(|| self.constant(0, 3).1);
            sigma.0.insert(leaf.value.symbol, value);
            integer = Some((self.scope.expression(value)?, value));
        }
        let parts: Option<Vec<_>> = needed.parts().iter().map(|part| self.build(part, sigma)).collect();
        Some(match (needed, needed.as_pointer().map(|pointer| (pointer.nullness, &pointer.target))) {
            (_, Some((Nullness::Maybe, Target::Cell(contents)))) if self.choices.one_in(2) => {
                self.null(contents)
            }
            (_, Some((_, Target::Cell(_)))) => self.allocate(parts?.pop()?),
            (_, Some((_, Target::List { order, .. }))) => self.empty_list(*order),
            (_, Some(_)) => {
                let length = integer.filter(|(_, length)| self.scope.facts.at_most(0.into(), *length))?;
                self.zeros(length)
            }
            (Model::Int(_), _) => integer.map(|(text, value)| (text, value.into()))?,
            _ => {
                let (texts, models): (Vec<_>, _) = parts?.into_iter().unzip();
                (text::tuple(texts), Model::Tuple(models))
            }
        })
    }

    /// Whether the variable has the type. If so, `sigma` is extended.
    pub(super) fn variable_fits(
        &mut self,
        variable: usize,
        needed: &Model,
        sigma: &mut Instantiation,
    ) -> bool {
        let (found, mut extended) = (self.scope.variables[variable].model.clone(), sigma.clone());
        let fits = self.fits(&mut self.scope.facts.clone(), &found, needed, &mut extended)
            || self.slips(Slip::Argument);
        if fits {
            *sigma = extended;
        }
        fits
    }

    fn argument(&mut self, needed: &Model, taken: &[usize], sigma: &mut Instantiation) -> Option<usize> {
        let places = self.places(|place, model| {
            place.is_variable() && !taken.contains(&place.variable) && model.has_shape_of(needed)
        });
        let mut variables = places.iter().rev().map(|place| place.variable);
        variables.find(|variable| self.variable_fits(*variable, needed, sigma)).or_else(|| {
            let (text, model) = self.build(needed, &mut sigma.clone())?;
            let variable = self.bind(None, &text, model);
            self.variable_fits(variable, needed, sigma).then_some(variable)
        })
    }

    /// Finds the arguments after the given ones, and makes the call.
    pub(super) fn find_arguments(
        &mut self,
        function: &Function,
        (label, context): (Option<u32>, Value),
        mut arguments: Vec<usize>,
    ) -> Option<()> {
        let mut sigma = Instantiation::default();
        sigma.0.extend(function.context.map(|symbol| (symbol, context)));
        for (position, needed) in function.inputs.iter().enumerate() {
            match arguments.get(position) {
                Some(given) => self.variable_fits(*given, needed, &mut sigma).then_some(())?,
                None => arguments.push(self.argument(needed, &arguments, &mut sigma)?),
            }
        }
        let holds = function
            .requires
            .is_none_or(|[low, high]| self.scope.facts.at_most(sigma.of(low), sigma.of(high)));
        (holds || self.slips(Slip::Argument)).then(|| self.call(function, label, &arguments, sigma))
    }

    /// `let x = f(arguments) in`
    pub(super) fn call(
        &mut self,
        function: &Function,
        label: Option<u32>,
        arguments: &[usize],
        mut sigma: Instantiation,
    ) {
        for ((variable, input), output) in arguments.iter().zip(&function.inputs).zip(&function.outputs) {
            let mut model = self.scope.variables[*variable].model.clone();
            if model.has_pointer() && !self.slips(Slip::Stale) {
                let mut output = output.clone();
                self.take(&mut model, input);
                self.instantiate(&mut output, &mut sigma);
                self.add(&mut model, output);
                self.scope.variables[*variable].model = model;
            }
        }
        let mut result = function.result.clone();
        self.instantiate(&mut result, &mut sigma);
        function
            .ensures
            .into_iter()
            .for_each(|[low, high]| self.scope.facts.assume(sigma.of(low), sigma.of(high)));
        let label = label.map_or(String::new(), |label| format!(":{label}"));
        let arguments = arguments.iter().map(|variable| self.spell(&Place::of(*variable))).join(", ");
        self.bind(None, &format!("{}{label}({arguments})", function.name), result);
    }

    /// Calls a function that exists.
    pub(super) fn call_again(&mut self) -> Option<()> {
        let position = self
            .choices
            .recent(self.functions.iter().positions(|it| it.context.is_none() || it.spare.is_some()))?;
        self.attempt(|this| {
            let site = this.functions[position].spare.take();
            let (function, mut arguments) = (this.functions[position].clone(), Vec::new());
            if function.is_recursive {
                arguments.push(this.counter());
            }
            this.find_arguments(
                &function,
                (site.map(|(label, _)| label), site.map_or(0, |(_, n)| n).into()),
                arguments,
            )
        })
    }
}
