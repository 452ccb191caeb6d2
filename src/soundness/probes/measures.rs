//! A list with measures: built, shared, folded and updated in place, with exact claims between the steps.
//!
//! Every key is a constant. A cell is `(key, rest)`, or `(key, box, rest)` with a second ownership for the boxes.

use super::Probe;
use itertools::Itertools;

/// What stands between `‹` and `›` is there only if the cells have boxes. `$fact` is claimed of every size.
const DEFINITIONS: &str = "\
‹type Box = (x1: int) ref 1
  measure held(p) { ifnull p then 0 else x1 }
›type M[r‹, s›] = (x1: int, ‹p1: int ref s, ›l1: M[r‹, s›]) ref r
  measure size(l) -> {v: int | $fact} { ifnull l then 0 else size(l1) + 1 }
  measure total(l) { ifnull l then 1 else x1 + ‹held(p1) + ›total(l1) }
  measure top(l) { ifnull l then 0 else if l1 = null then x1 else max(x1, top(l1)) }
  measure count(l, x2) { ifnull l then 0 else count(l1, x2) + (if x1 = x2 then 1 else 0) }";

const RAISE: &str = "\
raise(l: M @(size: g1, total: g2)) => (l: M @(size = g1, total = g2 + $step * g1)) {
  ifnull l then 0 else let (x1, ‹p1, ›l1) = *l in { raise(l1); l := (x1 + $step, ‹p1, ›l1) }
}";

const PEEK: &str = "\
peek(l: (int, ‹int ref 0, ›M[1/2‹, 0›] @(size = x1)) ref 1/2 @(size: g1), x1: int) -> {v: int | l != null ==> v = g1} {
  x1 + 1
}";

type Readings = Vec<(&'static str, i64)>;

#[derive(Clone, Copy, PartialEq)]
enum Fault {
    /// What is claimed of every size is false of some.
    Fact,
    /// The readings from before an update are claimed after it.
    Stale,
    /// One reading gets the value of another, or is off by one.
    Value,
    /// A second pointer has a reading of cells that it does not own, while they change.
    Uncovered,
}

struct List {
    has_boxes: bool,
    /// What an update adds.
    step: i64,
    name: String,
    keys: Vec<i64>,
    total: i64,
    /// Whether the types know each key, and whether they know the measures that do not add up.
    is_open: bool,
    is_counted: bool,
    functions: Vec<&'static str>,
    statements: Vec<String>,
}

impl List {
    /// Each measure that the types know, with its value. The size comes first, and then the total.
    fn readings(&self) -> Readings {
        let count = |x: i64| self.keys.iter().filter(|key| **key == x).count() as i64;
        let sums = [("size", self.keys.len() as i64), ("total", self.total)];
        let top = ("top", self.keys.iter().copied().max().unwrap_or(0));
        let others = [top, ("count(0)", count(0)), ("count(1)", count(1))];
        sums.into_iter().chain(others.into_iter().filter(|_| self.is_counted)).collect()
    }

    fn line(&mut self, text: impl Into<String>) {
        self.statements.push(text.into());
    }

    /// A number for a new variable.
    fn number(&self) -> usize {
        10 + self.statements.len()
    }

    fn claim(&mut self, name: &str, base: &str, readings: &[(&str, i64)]) {
        if !readings.is_empty() {
            let readings = readings.iter().map(|(measure, value)| format!("{measure} = {value}")).join(", ");
            self.line(format!("0 => ({name}: {base} @({readings}));"));
        }
    }

    fn restate(&mut self, base: &str) {
        self.claim(&self.name.clone(), base, &self.readings());
    }

    fn push_cell(&mut self, key: i64, held: i64) {
        let name = format!("l{}", self.number());
        self.line(format!("let {name} = mkref ({key}, ‹mkref {held}, ›{}) in", self.name));
        self.keys.insert(0, key);
        self.total += key + held * i64::from(self.has_boxes);
        self.name = name;
    }

    fn raise(&mut self) {
        self.functions.push(RAISE);
        self.line(format!("raise({});", self.name));
        self.keys.iter_mut().for_each(|key| *key += self.step);
        self.total += self.step * self.keys.len() as i64;
        (self.is_open, self.is_counted) = (false, false);
    }

    fn overwrite(&mut self) {
        self.restate("_");
        self.line(format!("{} := ({}, ‹mkref 0, ›null);", self.name, self.step));
        (self.keys, self.total, self.is_open, self.is_counted) = (vec![self.step], 1 + self.step, true, true);
    }

    fn bump_box(&mut self) {
        let (p, name) = (format!("p{}", self.number()), self.name.clone());
        self.line(format!("let (_, {p}, _) = *{name} in\n{p} := *{p} + $step;\n@same({p} = (*{name}).1);"));
        self.total += self.step;
    }

    /// Of the first cell, or of the second.
    fn bump_key(&mut self, position: usize) {
        let (n, name) = (self.number(), self.name.clone());
        let cell = if position == 0 { name.clone() } else { format!("k{n}") };
        if position > 0 {
            self.line(format!("let (_, ‹_, ›{cell}) = *{name} in"));
        }
        self.line(format!("let (x{n}, ‹p{n}, ›l{n}) = *{cell} in\n{cell} := (x{n} + $step, ‹p{n}, ›l{n});"));
        if position > 0 {
            self.line(format!("@same({cell} = (*{name}).{});", 1 + usize::from(self.has_boxes)));
        }
        self.keys[position] += self.step;
        self.is_counted &= self.is_open;
        self.total += self.step;
    }

    /// Another variable has the type `share`, with so many of the first readings, while `update` is made.
    fn observed(&mut self, share: &str, readings: usize, update: impl Fn(&mut List)) {
        let other = format!("l{}", self.number());
        self.line(format!("let {other}: {share} = {} in", self.name));
        self.claim(&other, "_", &self.readings()[..readings]);
        update(self);
        self.line(format!("@same({other} = {});", self.name));
    }

    /// An update of the boxes or of the second key, beside a pointer that does not own them.
    fn bump_beside(&mut self, boxes: bool, claims_total: bool) {
        let readings = |covered| if claims_total { 2 } else { covered };
        if boxes {
            self.observed("M[1/2, 0]", readings(1), List::bump_box);
        } else {
            self.observed("(int, ‹int ref 0, ›M[0‹, 0›]) ref 1/2", readings(0), |list| {
                list.bump_key(1)
            });
        }
    }

    fn text(&self, fact: &str) -> String {
        let parts = [DEFINITIONS].into_iter().chain(self.functions.iter().copied().unique());
        let text = parts.chain(self.statements.iter().map(String::as_str)).chain(["0"]).join("\n");
        let kept = text.split(['‹', '›']).step_by(if self.has_boxes { 1 } else { 2 });
        String::from_iter(kept).replace("$step", &self.step.to_string()).replace("$fact", fact)
    }
}

impl Probe<'_> {
    pub(super) fn measures(&mut self) {
        use Fault::*;
        let fault = Some(self.choices.among([Fact, Stale, Value, Value, Uncovered])).filter(|_| self.slips);
        let mut list = List {
            has_boxes: self.choices.one_in(2),
            step: self.choices.between(1, 2),
            name: "l1".into(),
            keys: Vec::new(),
            total: 1,
            is_open: true,
            is_counted: true,
            functions: Vec::new(),
            statements: vec!["let l1: M = null in".into()],
        };
        (0..self.choices.between(0, 3)).for_each(|_| self.push_cell(&mut list));
        for _ in usize::from(self.slips)..=self.choices.below(3) {
            self.measured_step(&mut list);
            list.restate("_");
        }
        match fault {
            Some(Stale) => self.stale_claim(&mut list),
            Some(Value) => self.wrong_claim(&mut list),
            Some(Uncovered) => {
                (list.keys.len()..2).for_each(|_| self.push_cell(&mut list));
                list.bump_beside(list.has_boxes && self.choices.one_in(2), true);
            }
            Some(Fact) | None => {}
        }
        let fact = match fault {
            Some(Fact) => self.choices.among(["v > 0", "v <= 1", "l = null ==> v = 1"]),
            _ => self.choices.among(["v >= 0", "v >= 0 && (l != null ==> v > 0)"]),
        };
        self.write(list.text(fact));
    }

    fn push_cell(&mut self, list: &mut List) {
        list.push_cell(self.choices.between(0, 2), self.choices.between(0, 2));
    }

    fn measured_step(&mut self, list: &mut List) {
        let length = list.keys.len();
        match self.choices.below(10) {
            0 => {
                list.restate("M");
                list.is_open = false;
            }
            1 => list.raise(),
            2 => {
                list.functions.push(PEEK);
                list.line(match length == 0 || self.choices.one_in(2) {
                    true => format!("peek(null, {});", 2 * list.step - 3),
                    false => format!("assert(peek({}, {}) = {length});", list.name, length - 1),
                });
            }
            3 => list.observed("M[1/2‹, 1/2›]", 2, |_| {}),
            4 if length > 0 && list.has_boxes => list.bump_beside(true, false),
            5 if length > 1 => list.bump_beside(false, false),
            6 if length > 0 => list.bump_key(0),
            7 if length > 0 && list.has_boxes => {
                list.line("if _ then {");
                list.bump_key(0);
                list.line("} else {");
                list.bump_box();
                list.line("};");
                (list.total, list.is_counted) = (list.total - list.step, false);
            }
            8 if length > 0 => list.overwrite(),
            _ => self.push_cell(list),
        }
    }

    fn stale_claim(&mut self, list: &mut List) {
        (list.keys.len()..2).for_each(|_| self.push_cell(list));
        list.restate("_");
        let stale = list.readings();
        match self.choices.below(5) {
            0 => list.raise(),
            1 if list.has_boxes => list.bump_box(),
            2 => list.bump_key(self.choices.below(2)),
            _ => list.overwrite(),
        }
        list.claim(&list.name.clone(), "_", &stale[..2]);
    }

    fn wrong_claim(&mut self, list: &mut List) {
        let mut readings = list.readings();
        let last = readings.len() - 1;
        match self.choices.one_in(2) && readings[last].1 != readings[last - 1].1 {
            true => readings[last].1 = readings[last - 1].1,
            false => readings[self.choices.below(last + 1)].1 += 1,
        }
        list.claim(&list.name.clone(), "_", &readings);
    }
}
