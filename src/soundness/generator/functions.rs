//! New functions. The input type describes the first call's arguments, and the output type the body's ends.

use super::calls::Instantiation;
use super::control::Arm;
use super::facts::{Symbol, Value};
use super::model::{Model, Step};
use super::places::Place;
use super::sketch::{Anchor, Sketch};
use super::{Context, Generator, Scope, Slip, text};
use itertools::Itertools;

#[derive(Clone)]
pub struct Function {
    pub name: String,
    pub inputs: Vec<Model>,
    pub requires: Option<[Value; 2]>,
    pub outputs: Vec<Model>,
    pub result: Model,
    pub ensures: Option<[Value; 2]>,
    /// Its first parameter counts down to 0, and its parameters come back at their input types.
    pub is_recursive: bool,
    pub context: Option<Symbol>,
    /// A label that the signature allows and no call has yet, with the value that the context then has.
    pub spare: Option<(u32, i64)>,
}

impl Generator<'_> {
    /// A variable that says how deep a recursion goes.
    pub(super) fn counter(&mut self) -> usize {
        let (text, value) = self.constant(1, 3);
        self.bind(None, &text, value.into())
    }

    pub(super) fn call_new(&mut self) -> Option<()> {
        self.may_nest()?;
        self.attempt(|this| {
            let is_recursive = this.choices.one_in(4);
            let mut arguments = Vec::new();
            for _ in 0..this.choices.between(1, 3) {
                let pointer = !this.choices.one_in(3);
                let place =
                    this.some_place(|place, model| place.is_variable() && model.has_pointer() == pointer);
                arguments.extend(place.map(|place| place.variable).filter(|new| !arguments.contains(new)));
            }
            arguments.first()?;
            arguments.splice(..0, is_recursive.then(|| this.counter()));
            this.define_and_call(&arguments, is_recursive)
        })
    }

    fn define_and_call(&mut self, arguments: &[usize], is_recursive: bool) -> Option<()> {
        let mut sketch = Sketch::within(&Scope::default(), vec![self.scope.facts.clone()]);
        (sketch.is_signature, sketch.ghosts) = (true, (!is_recursive).then(Vec::new));
        let contextual = !is_recursive && (self.scope.context.is_some() || self.choices.one_in(2));
        let mut context = contextual.then(|| self.context_for_callee(&mut sketch));
        let mut inputs = self.describe_inputs(&mut sketch, arguments, is_recursive);
        let subjects =
            sketch.anchors.iter().map(|anchor| anchor.written.symbol).skip(1 + usize::from(contextual));
        let subjects = subjects.collect_vec();
        let requires = self.describe_fact(&mut sketch, &subjects).filter(|_| !is_recursive);
        let mut sigma = Instantiation::default();
        sigma.0.extend(
            sketch.anchors.iter().filter_map(|anchor| Some((anchor.written.symbol, anchor.actual[0]?))),
        );
        for ghost in sketch.ghosts.iter().flatten() {
            sigma.0.entry(*ghost).or_insert_with(|| self.symbol().into());
        }
        for (input, argument) in inputs.iter_mut().zip(arguments) {
            // What is one pointer at the first call may be the subject of an `alias`.
            let actual = self.scope.variables[*argument].model.as_pointer();
            input
                .as_pointer_mut()
                .zip(actual)
                .into_iter()
                .for_each(|(input, actual)| input.address = actual.address);
        }
        let mut labels = context.iter().flat_map(|context| &context.cases).map(|(calls, n)| (calls[0], *n));
        let (label, spare) = (labels.next().map(|(label, _)| label), labels.next_back());
        if let Some(Context { cases, .. }) = &mut context
            && (cases.len() > 2 || self.choices.one_in(4))
            && self.slips(Slip::Label)
        {
            match self.choices.below(3) {
                0 => _ = cases.remove(0),
                1 if cases.len() > 2 => cases.iter_mut().for_each(|(calls, _)| calls.reverse()),
                _ => cases.iter_mut().for_each(|(calls, _)| calls[0] ^= 1),
            }
        }
        let mut function = Function {
            name: format!("f{}", self.number()),
            outputs: inputs.clone(),
            inputs,
            requires,
            result: Value::from(self.symbol()).into(),
            ensures: None,
            is_recursive,
            context: context.as_ref().map(|context| context.symbol),
            spare,
        };
        let scope = std::mem::replace(&mut self.scope, Scope { context, ..Scope::default() });
        let (lines, indent) = (std::mem::take(&mut self.lines), std::mem::replace(&mut self.indent, 1));
        self.depth += 1;
        let header = self.body(&mut function, &sketch.ghosts.unwrap_or_default());
        let body = std::mem::replace(&mut self.lines, lines);
        (self.scope, self.indent, self.depth) = (scope, indent, self.depth - 1);
        self.definitions.extend([header? + " {"].into_iter().chain(body).chain(["}".into()]));
        self.call(&function, label, arguments, sigma);
        self.functions.push(function);
        Some(())
    }

    /// Two call sites, and an integer that tells them apart. At the first it is the caller's own, if there
    /// is one, which makes the queries one call deeper.
    fn context_for_callee(&mut self, sketch: &mut Sketch) -> Context {
        let (symbol, [here, spare]) = (self.symbol(), [self.number(), self.number()]);
        let n = self.choices.between(0, 2);
        let (actual, mut cases) = match &self.scope.context {
            Some(outer) => {
                let deeper = outer.cases.iter().map(|(calls, n)| ([&[here], &calls[..]].concat(), *n));
                (outer.symbol.into(), deeper.collect())
            }
            None => (n.into(), vec![(vec![here], n)]),
        };
        cases.push((vec![spare], n + self.choices.between(1, 2)));
        sketch.anchors.push(Anchor { written: symbol.into(), actual: [Some(actual), None] });
        sketch.context = Some(symbol);
        Context { symbol, cases }
    }

    fn describe_inputs(
        &mut self,
        sketch: &mut Sketch,
        arguments: &[usize],
        is_recursive: bool,
    ) -> Vec<Model> {
        let mut inputs = Vec::new();
        for variable in arguments {
            let whole = self.scope.variables[*variable].model.clone();
            if is_recursive && inputs.is_empty() {
                inputs.push(self.top(&whole));
                continue;
            }
            let lent = if self.choices.one_in(2) { self.portion(&whole) } else { whole };
            let input = self.describe(sketch, &[&lent]);
            if let Some((written, actual)) = input.leaf().zip(lent.leaf()) {
                sketch.anchor(written.value, &[(0, actual.value)]);
            }
            inputs.push(input);
        }
        inputs
    }

    /// Writes the body, completes the signature, and gives its text.
    fn body(&mut self, function: &mut Function, ghosts: &[Symbol]) -> Option<String> {
        let names = function.inputs.iter().map(|input| self.declare(input.clone())).collect_vec();
        self.scope
            .borrowed
            .extend(function.inputs.iter().filter_map(|input| Some(input.as_pointer()?.address)));
        self.receive(ghosts, function.requires);
        let mut facts = Vec::from_iter(function.requires.map(|fact| self.scope.fact(fact)));
        if let Some(Context { symbol, cases }) = self.scope.context.clone() {
            facts.push(format!(
                "({})",
                cases.iter().map(|(calls, _)| format!("ctx({})", calls.iter().format(", "))).join(" || ")
            ));
            let (least, most) = cases.iter().map(|(_, n)| *n).minmax().into_option()?;
            self.scope.facts.assume(least.into(), symbol.into());
            self.scope.facts.assume(symbol.into(), most.into());
        }
        let entry = self.scope.clone();
        let entries = |types: &[Model], all: bool| {
            let listed = names.iter().zip(types).filter(|(_, model)| all || model.has_pointer());
            listed.map(|(name, model)| format!("{name}: {}", entry.annotation(model))).collect_vec()
        };
        let header = format!("{}{}", function.name, text::frame(&entries(&function.inputs, true), facts));
        if function.is_recursive {
            return self.recursion(function).map(|()| header);
        }
        let ends = self.ends();
        let mut sketch = Sketch::within(&entry, ends.iter().map(|(scope, _)| scope.facts.clone()).collect());
        (sketch.is_signature, sketch.ghosts) = (true, Some(Vec::new()));
        for (index, output) in function.outputs.iter_mut().enumerate().filter(|(_, it)| it.has_pointer()) {
            *output = self
                .describe(&mut sketch, &ends.iter().map(|(it, _)| &it.variables[index].model).collect_vec());
        }
        function.result = self.describe(&mut sketch, &ends.iter().map(|(_, result)| result).collect_vec());
        let ghosts = sketch.ghosts.take().unwrap_or_default();
        function.ensures = self.describe_fact(&mut sketch, &ghosts);
        let outputs =
            text::frame(&entries(&function.outputs, false), function.ensures.map(|fact| entry.fact(fact)));
        let outputs = if outputs == "()" { String::new() } else { format!(" => {outputs}") };
        Some(format!("{header} -> {}{outputs}", entry.annotation(&function.result)))
    }

    /// A body that ends in one place, in both arms of a branch, or also at a `return`.
    fn ends(&mut self) -> Vec<Arm<Model>> {
        self.budget += 1;
        if self.scope.context.is_some() && self.choices.one_in(3) {
            self.call_new();
        }
        self.some_statements();
        let (shape, mut ends) = (self.shape(1), Vec::new());
        match self.choices.below(6) {
            4 => {
                ends.extend(self.branch(|this, _| this.block_value(&shape)));
                self.line("}");
                return ends;
            }
            5 => {
                let [early, (later, _)] = self.branch(|this, index| {
                    let (text, model) =
                        if index == 0 { this.value_like(&shape, None) } else { ("0".into(), shape.clone()) };
                    this.line(if index == 0 { format!("return {text}") } else { text });
                    model
                });
                self.line("};");
                // The arm's own names have gone out of scope.
                let count = self.scope.variables.len();
                (self.scope.variables, self.scope.facts) = (later.variables[..count].to_vec(), later.facts);
                ends.push(early);
            }
            _ => {}
        }
        let result = self.block_value(&shape);
        ends.push((self.scope.clone(), result));
        ends
    }

    /// `if n <= 0 then 0 else { …; f(n - 1, …); …; the parameters get their types back }`
    fn recursion(&mut self, function: &Function) -> Option<()> {
        let (counter, n) = (self.spell(&Place::of(0)), self.scope.variables[0].model.as_value()?);
        let [_, (_, result)] = self.arms(&format!("if {counter} <= 0"), |this, index| {
            if index == 1 {
                let restore = |this: &mut Self| {
                    this.some_statements();
                    this.restore(function)
                };
                this.attempt(restore);
                let mut arguments = vec![this.bind(None, &format!("{counter} - 1"), (n + -1).into())];
                if !this.choices.one_in(3) {
                    arguments.extend(1..function.inputs.len());
                }
                this.find_arguments(function, (None, 0.into()), arguments)?;
                this.attempt(restore).or_else(|| this.restore(function))?;
            }
            this.line("0");
            Some(())
        });
        self.line("}");
        result
    }

    /// Writes to each parameter that no longer has its input type.
    fn restore(&mut self, function: &Function) -> Option<()> {
        let mut sigma = Instantiation::default();
        for (index, input) in function.inputs.iter().enumerate() {
            if !self.variable_fits(index, input, &mut sigma) {
                let target = Place::of(index);
                self.model(&target)
                    .as_pointer()
                    .filter(|it| it.is_cell() && it.share == 1.into() && self.can_follow(it))?;
                let (text, contents) = self.build(input.at(&[Step::Deref]), &mut sigma.clone())?;
                self.assign(&target, &text, contents);
                self.variable_fits(index, input, &mut sigma).then_some(())?;
            }
        }
        Some(())
    }
}
