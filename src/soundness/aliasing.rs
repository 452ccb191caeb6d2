//! Plain programs that alias freely, with no types in mind, and that are safe on every input.
//!
//! They have no loop and no recursion, and of most inputs they ask only whether it is 0. The others are added and
//! stored but never tested, so each integer is affine in them. A few runs therefore show all that an expression
//! can be, and an assertion says just that.

use super::Choices;
use crate::semantics::{Config, DEFAULT_FUEL, Listed, Stop};
use crate::syntax::{Source, compile};
use itertools::Itertools;

/// Each doubles the runs.
const MOST_COINS: usize = 5;
/// An assertion that would list more values gives way to a later one.
const MOST_VALUES: usize = 4;
const UNKNOWNS: [&str; 2] = ["x1", "x2"];

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Int,
    /// An integer that is only tested.
    Flag,
    Cell,
    /// A cell that holds a [`Kind::Cell`].
    Holder,
    /// A cell that holds an integer and a [`Kind::Cell`].
    Record,
    /// Of two integers.
    Array,
}

const POINTERS: [Kind; 4] = [Kind::Cell, Kind::Holder, Kind::Record, Kind::Array];

#[derive(Clone)]
struct Helper {
    name: String,
    parameters: Vec<Kind>,
    result: Kind,
    coins: usize,
}

struct Writer<'c> {
    choices: &'c mut Choices,
    /// Whether there are [`UNKNOWNS`]. Without them a test may read a cell.
    has_unknowns: bool,
    /// The kinds of pointer that this program uses, each as often as it should come up.
    pointers: Vec<Kind>,
    scope: Vec<(String, Kind)>,
    helpers: Vec<Helper>,
    names: usize,
    /// At most so many inputs are tested in one run of the body at hand.
    coins: usize,
}

pub fn aliasing_program(choices: &mut Choices) -> String {
    let others = POINTERS[1..].iter().copied().filter(|_| choices.one_in(3)).collect_vec();
    let (has_unknowns, pointers) = (choices.one_in(2), [vec![Kind::Cell; 2], others].concat());
    let (scope, helpers) = Default::default();
    Writer { choices, has_unknowns, pointers, scope, helpers, names: 0, coins: 0 }.program()
}

impl Writer<'_> {
    fn program(&mut self) -> String {
        let mut text: String = (0..self.choices.below(4)).map(|_| self.helper()).collect();
        (self.scope, self.coins) = (Vec::new(), 0);
        for unknown in UNKNOWNS.iter().filter(|_| self.has_unknowns) {
            text += &format!("let {unknown} = _ in\n");
            self.scope.push((unknown.to_string(), Kind::Int));
        }
        for _ in 0..self.choices.between(1, 2) {
            self.coins += 1;
            text += &format!("let {} = _ in\n", self.declare(Kind::Flag));
        }
        for kind in self.pointers.clone() {
            let value = self.fresh(kind, 0);
            text += &format!("let {} = {value} in\n", self.declare(kind));
        }
        for _ in 0..self.choices.between(3, 8) {
            text += &format!("{}\n", self.statement());
            if self.choices.one_in(4) {
                text += &self.assertion(&text, MOST_VALUES).unwrap_or_default();
            }
        }
        let last = (MOST_VALUES..).find_map(|most| self.assertion(&text, most)).unwrap_or_default();
        format!("{text}{last}0\n")
    }

    fn helper(&mut self) -> String {
        (self.scope, self.coins) = (Vec::new(), 0);
        let first = self.some_pointer();
        let mut parameters = vec![first, if self.choices.one_in(3) { self.some_pointer() } else { first }];
        parameters.truncate(if self.choices.one_in(4) { 1 } else { 2 });
        parameters.extend(self.choices.among([None, Some(Kind::Flag), Some(Kind::Int)]));
        let names = parameters.iter().map(|kind| self.declare(*kind)).join(", ");
        let body: String = (0..self.choices.below(4)).map(|_| format!("  {}\n", self.statement())).collect();
        let result = self.choices.among([first, first, Kind::Cell, Kind::Int]);
        let (name, value) = (format!("f{}", self.helpers.len() + 1), self.value(result, 1));
        let text = format!("{name}({names}) {{\n{body}  {value}\n}}\n");
        self.helpers.push(Helper { name, parameters, result, coins: self.coins });
        text
    }

    fn declare(&mut self, kind: Kind) -> String {
        self.names += 1;
        self.scope.push((format!("{}{}", ["n", "c", "p", "h", "r", "a"][kind as usize], self.names), kind));
        self.scope[self.scope.len() - 1].0.clone()
    }

    fn variable(&mut self, kind: Kind) -> Option<String> {
        self.choices.pick(self.scope.iter().filter(|(_, own)| *own == kind).map(|(name, _)| name.clone()))
    }

    /// A kind that some variable has, if any is in scope.
    fn some_pointer(&mut self) -> Kind {
        let held = self.scope.iter().map(|(_, kind)| *kind).filter(|kind| POINTERS.contains(kind));
        self.choices.pick(held).or_else(|| self.choices.pick(self.pointers.clone())).unwrap_or(Kind::Cell)
    }

    fn statement(&mut self) -> String {
        let kind = self.some_pointer();
        match self.choices.weighted(&[4, 1, 8, 2]) {
            0 => {
                let value = self.value(kind, 2);
                format!("let {} = {value} in", self.declare(kind))
            }
            1 => {
                let value = self.contents(kind);
                format!("let {} = {value} in", self.declare(Kind::Int))
            }
            2 => format!("{};", self.effect()),
            _ => format!(
                "if {} then {{ {}; () }} else {{ {}; () }};",
                self.test(),
                self.effect(),
                self.effect()
            ),
        }
    }

    fn effect(&mut self) -> String {
        let kind = self.some_pointer();
        if let Some(call) = self.choices.one_in(3).then(|| self.call(None, 1)).flatten() {
            return call;
        }
        let index = self.choices.below(2);
        match (self.choices.below(5), kind) {
            (0, Kind::Array) => {
                let [a, b] = [self.value(kind, 1), self.value(kind, 0)];
                format!(
                    "{{ let a = {a} in let b = {b} in let t = a[0] in a[0] <- b[{index}]; b[{index}] <- t }}"
                )
            }
            (0 | 1, Kind::Cell | Kind::Holder | Kind::Record) => {
                let [a, b] = [self.value(kind, 1), self.value(kind, 0)];
                format!("{{ let a = {a} in let b = {b} in let t = *a in a := *b; b := t }}")
            }
            (_, Kind::Array) => format!("{}[{index}] <- {}", self.value(kind, 1), self.value(Kind::Int, 1)),
            _ => format!("{} := {}", self.value(kind, 1), self.stored(kind, 1)),
        }
    }

    /// What a cell of this kind can hold.
    fn stored(&mut self, kind: Kind, depth: usize) -> String {
        match kind {
            Kind::Holder => self.value(Kind::Cell, depth),
            Kind::Record => format!("({}, {})", self.value(Kind::Int, 0), self.value(Kind::Cell, depth)),
            _ => self.value(Kind::Int, depth),
        }
    }

    fn fresh(&mut self, kind: Kind, depth: usize) -> String {
        match kind {
            Kind::Int => self.choices.between(0, 9).to_string(),
            Kind::Flag => self.choices.below(2).to_string(),
            Kind::Array => "(mkarray 2)".into(),
            _ => format!("(mkref {})", self.stored(kind, depth)),
        }
    }

    /// An expression that needs no parentheses around it.
    fn value(&mut self, kind: Kind, depth: usize) -> String {
        let found = match (if depth == 0 { 0 } else { self.choices.below(8) }, kind) {
            (0..=2, Kind::Int) if self.choices.one_in(2) => None,
            (0..=2, _) | (_, Kind::Flag) => self.variable(kind),
            (3..=5, Kind::Int) => {
                let pointer = self.some_pointer();
                Some(format!("({} + {})", self.contents(pointer), self.value(kind, depth - 1)))
            }
            (3 | 4, _) => {
                let (test, first) = (self.test(), self.value(kind, depth - 1));
                Some(format!("(if {test} then {first} else {})", self.value(kind, depth - 1)))
            }
            (5, Kind::Cell) => (self.variable(Kind::Holder).map(|holder| format!("(*{holder})")))
                .or_else(|| self.variable(Kind::Record).map(|record| format!("((*{record}).1)"))),
            (5, _) => None,
            _ => self.call(Some(kind), depth - 1).or_else(|| self.variable(kind)),
        };
        found.unwrap_or_else(|| self.fresh(kind, 0))
    }

    fn call(&mut self, result: Option<Kind>, depth: usize) -> Option<String> {
        let fits = |helper: &&Helper| {
            result.is_none_or(|kind| kind == helper.result) && self.coins + helper.coins <= MOST_COINS
        };
        let helper = self.choices.pick(self.helpers.iter().filter(fits).cloned())?;
        self.coins += helper.coins;
        let arguments = helper.parameters.iter().map(|kind| self.value(*kind, depth)).join(", ");
        Some(format!("{}({arguments})", helper.name))
    }

    /// An integer behind a variable, read with no effect.
    fn contents(&mut self, kind: Kind) -> String {
        let (pointer, side) = (self.value(kind, 0), self.choices.below(2));
        match kind {
            Kind::Holder => format!("**{pointer}"),
            Kind::Record if side == 0 => format!("(*{pointer}).0"),
            Kind::Record => format!("*((*{pointer}).1)"),
            Kind::Array => format!("{pointer}[{side}]"),
            _ => format!("*{pointer}"),
        }
    }

    fn test(&mut self) -> String {
        if self.coins < MOST_COINS && self.choices.one_in(3) {
            self.coins += 1;
            return "_".into();
        }
        self.question()
    }

    /// A test with no effect, whose outcome does not depend on the [`UNKNOWNS`].
    fn question(&mut self) -> String {
        let (kind, choice) = (self.some_pointer(), self.choices.below(4));
        match self.variable(Kind::Flag) {
            Some(flag) if choice < 2 => format!("{flag} = 0"),
            _ if choice % 2 == 0 && !self.has_unknowns => {
                format!("{} < {}", self.contents(kind), self.contents(kind))
            }
            _ => format!("{} = {}", self.value(kind, 0), self.value(kind, 0)),
        }
    }

    /// One that holds after `text` in every run. `None` if it would list more than `most` values.
    fn assertion(&mut self, text: &str, most: usize) -> Option<String> {
        let kinds = [self.some_pointer(), self.some_pointer()];
        let subject = match self.choices.below(4) {
            0 | 1 => self.contents(kinds[0]),
            sign => {
                format!("{} {} {}", self.contents(kinds[0]), ["+", "-"][sign - 2], self.contents(kinds[1]))
            }
        };
        let guard = self.choices.one_in(2).then(|| self.question());
        let values = self.values(&format!("{text}({}, {subject})", guard.as_deref().unwrap_or("0")));
        if values.is_empty() || values.len() > most {
            return None;
        }
        let claim = values.iter().map(|value| format!("seen = {value}")).join(" || ");
        let guard = guard.map(|guard| format!("{guard} ==> ")).unwrap_or_default();
        Some(format!("let seen = {subject} in\nassert({guard}{claim});\n"))
    }

    /// The program gives a pair. These are the terms that the second can be where the first is true.
    fn values(&self, text: &str) -> Vec<String> {
        let program =
            compile(&Source::new("", text)).unwrap_or_else(|error| panic!("{}\n{text}", error.message));
        let unknowns = if self.has_unknowns { &UNKNOWNS[..] } else { &[] };
        let run = |coins: usize, unit: Option<usize>| {
            let inputs = (0..unknowns.len()).map(|at| Some(at) == unit);
            let inputs = inputs.chain((0..self.coins).map(|at| coins >> at & 1 == 1));
            let mut inputs = Listed::new(inputs.map(|bit| i64::from(bit).into()));
            let Stop::Halted(pair) = Config::new(&program).run(&mut inputs, DEFAULT_FUEL) else {
                panic!("a run does not halt:\n{text}")
            };
            let (guard, value) = pair.components().iter().filter_map(|it| it.as_int()).collect_tuple()?;
            guard.is_zero().then(|| value.clone())
        };
        let term = |coins| {
            let origin = run(coins, None)?;
            unknowns.iter().enumerate().try_fold(origin.to_string(), |term, (at, unknown)| {
                let slope = &run(coins, Some(at))? - &origin;
                Some(if slope.is_zero() { term } else { format!("{term} + {slope} * {unknown}") })
            })
        };
        (0..1 << self.coins).filter_map(term).unique().collect()
    }
}
