//! Builds annotated programs by the typing rules, one statement after another, as source text.
//!
//! A program is well typed unless the generator was told to make one [`Slip`]. After a slip it goes on as if
//! nothing had happened, so a kernel that overlooks that one fault accepts the whole program.

mod aliases;
mod arrays;
mod calls;
mod control;
mod describe;
mod facts;
mod functions;
mod idioms;
mod integers;
mod lists;
mod model;
mod ownership;
mod places;
mod sketch;
mod slip;
mod statement;
pub mod text;
mod values;

pub use slip::Slip;

use super::Choices;
use facts::{Facts, Symbol, Value};
use functions::Function;
use model::{Model, Order};
use statement::{STATEMENTS, Statement};
use std::collections::BTreeSet;
use std::rc::Rc;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fragment {
    /// Integers, references, `alias`, calls and contexts, with ghosts.
    Paper,
    /// Also tuples, null, recursive types, arrays, division by a variable and `@same`.
    Extended,
    /// Regions, loops, comparisons of pointers and `forall`, which only probes have.
    Shared,
}

#[derive(Clone, Debug)]
pub struct Generated {
    /// One statement to a line.
    pub text: String,
    /// Whether the slip that was asked for found an occasion.
    pub slipped: bool,
    /// Whether it is also meant to be proved free of null dereferences.
    pub check_null: bool,
}

/// What one program leans towards. Leaving features out makes the others meet more often.
struct Style {
    extended: bool,
    tuples: bool,
    nulls: bool,
    arrays: bool,
    lists: bool,
    check_null: bool,
    /// Whether references are mostly nested, and up to six deep.
    deep: bool,
    /// For each of [`STATEMENTS`].
    weights: Vec<usize>,
}

#[derive(Clone)]
struct Variable {
    name: Rc<str>,
    model: Model,
    /// Set while its ownership is on loan.
    hidden: bool,
}

/// An integer that a formula can mention.
#[derive(Clone)]
struct Name {
    text: Rc<str>,
    value: Value,
    in_code: bool,
}

/// An integer that depends on the calling context: its value under each call string that there can be.
#[derive(Clone)]
struct Context {
    symbol: Symbol,
    cases: Vec<(Vec<u32>, i64)>,
}

#[derive(Clone, Default)]
struct Scope {
    variables: Vec<Variable>,
    names: Vec<Name>,
    facts: Facts,
    context: Option<Context>,
    /// The addresses in the parameters, of which a caller may own the rest.
    borrowed: Vec<Symbol>,
}

struct Generator<'c> {
    choices: &'c mut Choices,
    style: Style,
    scope: Scope,
    functions: Vec<Function>,
    orders: BTreeSet<Order>,
    /// The lines of the finished definitions, and of the body at hand.
    definitions: Vec<String>,
    lines: Vec<String>,
    indent: usize,
    /// How many blocks and functions are open.
    depth: usize,
    /// How many more statements to make.
    budget: usize,
    numbers: u32,
    /// The slip that is still to be made.
    slip: Option<Slip>,
    /// The kind of statement to make it in, and the kind at hand.
    occasion: Option<Statement>,
    current: Option<Statement>,
}

const DEEPEST: usize = 3;

pub fn generate(choices: &mut Choices, fragment: Fragment, slip: Option<Slip>) -> Generated {
    if fragment == Fragment::Shared {
        return super::probes::shared_probe(choices, slip.is_some());
    }
    let extended = fragment == Fragment::Extended;
    let [tuples, nulls, arrays, lists] = [(); 4].map(|()| extended && choices.one_in(2));
    let occasion = slip.and_then(|slip| choices.pick(slip.occasions())).copied();
    let needs = |kind, statement| extended && (slip == Some(kind) || occasion == Some(statement));
    let (nulls, lists) =
        (nulls || needs(Slip::NotNull, Statement::IfNull), lists || needs(Slip::Order, Statement::List));
    let arrays = arrays || needs(Slip::Length, Statement::Array);
    let tuples = tuples || extended && occasion == Some(Statement::Unpack);
    let check_null = nulls && choices.one_in(2);
    let deep = choices.one_in(7);
    let weight = |(kind, usual, _): &(Statement, usize, _)| match choices.among([1, 1, 1, 2, 4, 0]) {
        _ if Some(*kind) == occasion => 100,
        factor => 4 * usual * factor + 1,
    };
    let weights = STATEMENTS.iter().map(weight).collect();
    let (scope, functions, orders, definitions, lines) = Default::default();
    let mut generator = Generator {
        budget: choices.between(5, 14) as usize,
        choices,
        style: Style { extended, tuples, nulls, arrays, lists, check_null, deep, weights },
        scope,
        functions,
        orders,
        definitions,
        lines,
        indent: 0,
        depth: 0,
        numbers: Symbol::INDEX.0,
        slip,
        occasion,
        current: None,
    };
    generator.let_value();
    generator.statements(usize::MAX);
    generator.assertion();
    generator.end_block();
    let types = generator.orders.iter().map(|order| order.definition());
    let lines = types.chain(generator.definitions).chain(generator.lines);
    Generated { text: lines.map(|line| line + "\n").collect(), slipped: slip != generator.slip, check_null }
}

impl Generator<'_> {
    fn line(&mut self, text: impl AsRef<str>) {
        self.lines.push("  ".repeat(self.indent) + text.as_ref());
    }

    /// Ends a block whose value is not wanted.
    fn end_block(&mut self) {
        if !self.lines.last().is_some_and(|line| line.ends_with(';')) {
            self.line("0");
        }
    }

    fn number(&mut self) -> u32 {
        self.numbers += 1;
        self.numbers
    }

    fn symbol(&mut self) -> Symbol {
        Symbol(self.number())
    }

    fn may_slip(&self, kind: Slip) -> bool {
        self.slip == Some(kind) && self.current == self.occasion
    }

    /// Whether to make this slip now.
    fn slips(&mut self, kind: Slip) -> bool {
        self.may_slip(kind) && self.choices.one_in(2) && self.slip.take().is_some()
    }

    /// Undoes all that `work` wrote and learnt, if it fails.
    fn attempt<T>(&mut self, work: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let (scope, functions, slip) = (self.scope.clone(), self.functions.clone(), self.slip);
        let (lines, definitions) = (self.lines.len(), self.definitions.len());
        let result = work(self);
        if result.is_none() {
            (self.scope, self.functions, self.slip) = (scope, functions, slip);
            self.lines.truncate(lines);
            self.definitions.truncate(definitions);
        }
        result
    }

    /// Adds a variable to the scope, and gives its name. The first letter tells its shape.
    fn declare(&mut self, mut model: Model) -> Rc<str> {
        let letter = match model.as_pointer() {
            Some(pointer) if pointer.is_array() => 'a',
            Some(pointer) if pointer.is_cell() => 'p',
            Some(_) => 'l',
            None if model.as_value().is_some() => 'x',
            None => 't',
        };
        let name: Rc<str> = format!("{letter}{}", self.number()).into();
        let text = if letter == 'a' { format!("{name}.length").into() } else { name.clone() };
        self.scope.names.extend(model.leaf().map(|leaf| Name { text, value: leaf.value, in_code: true }));
        model.open(&mut self.scope.facts);
        self.scope.variables.push(Variable { name: name.clone(), model, hidden: false });
        name
    }

    /// `let x: τ = e in`. Gives the variable's position.
    fn bind(&mut self, annotation: Option<String>, expression: &str, model: Model) -> usize {
        let (name, annotation) =
            (self.declare(model), annotation.map_or(String::new(), |text| format!(": {text}")));
        self.line(format!("let {name}{annotation} = {expression} in"));
        self.scope.variables.len() - 1
    }
}
