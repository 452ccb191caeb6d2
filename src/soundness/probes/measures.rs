//! A list with measures: built, shared, folded and updated in place, with exact claims between the steps.
//!
//! It has a model of its own, in which every key is a constant. Each cell is `(key, box, rest)`.

use super::{Generator, Slip};
use itertools::Itertools;

/// `#` makes the names unique, `$fact` is what is claimed of every size, and `$d` is what `raise` adds.
const DEFINITIONS: &str = "\
type Box# = (x1: int) ref 1
  measure held#(p) { ifnull p then 0 else x1 }
type M#[r, s] = (x1: int, p1: int ref s, l1: M#[r, s]) ref r
  measure size#(l) -> {v: int | $fact} { ifnull l then 0 else size#(l1) + 1 }
  measure total#(l) { ifnull l then 1 else x1 + held#(p1) + total#(l1) }
  measure top#(l) { ifnull l then 0 else if l1 = null then x1 else max(x1, top#(l1)) }
  measure count#(l, x2) { ifnull l then 0 else count#(l1, x2) + (if x1 = x2 then 1 else 0) }
raise#(l: M# @(size#: g1, total#: g2)) => (l: M# @(size# = g1, total# = g2 + $d * g1)) {
  ifnull l then 0 else let (x1, p1, l1) = *l in { raise#(l1); l := (x1 + $d, p1, l1) }
}
peek#(l: (int, int ref 0, M#[1/2, 0] @(size# = x1)) ref 1/2 @(size#: g1), x1: int) -> {v: int | l != null ==> v = g1} {
  x1 + 1
}";

struct List {
    /// What stands for `#`.
    unique: u32,
    name: String,
    keys: Vec<i64>,
    total: i64,
    /// The total before the last update.
    stale: i64,
    /// Whether the types know each key, and whether they know the measures that do not add up.
    is_open: bool,
    is_counted: bool,
}

impl List {
    /// Each measure that the types know, with its value. The size comes first, and then the total.
    fn readings(&self) -> Vec<(String, i64)> {
        let (n, count) = (self.unique, |x: i64| self.keys.iter().filter(|key| **key == x).count() as i64);
        let sums = [(format!("size{n}"), self.keys.len() as i64), (format!("total{n}"), self.total)];
        let top = (format!("top{n}"), self.keys.iter().copied().max().unwrap_or(0));
        let others = [top, (format!("count{n}(0)"), count(0)), (format!("count{n}(1)"), count(1))];
        sums.into_iter().chain(others.into_iter().filter(|_| self.is_counted)).collect()
    }

    fn add(&mut self, amount: i64) {
        (self.stale, self.total) = (self.total, self.total + amount);
    }
}

impl Generator<'_> {
    pub(super) fn measured_list(&mut self) -> Option<()> {
        (self.style.extended && !self.style.check_null).then_some(())?;
        let (unique, step) = (1000 + self.number(), self.choices.between(1, 2));
        let fact = match self.choices.one_in(3) && self.slips(Slip::Measure) {
            true => self.choices.among(["v > 0", "v <= 1", "l = null ==> v = 1"]),
            false => self.choices.among(["v >= 0", "v >= 0 && (l != null ==> v > 0)"]),
        };
        let text = DEFINITIONS
            .replace('#', &unique.to_string())
            .replace("$fact", fact)
            .replace("$d", &step.to_string());
        self.definitions.extend(text.lines().map(str::to_owned));
        let name = format!("l{}", self.number());
        self.line(format!("let {name}: M{unique} = null in"));
        let mut list =
            List { unique, name, keys: Vec::new(), total: 1, stale: 0, is_open: true, is_counted: true };
        for _ in 0..self.choices.between(0, 3) {
            self.push_cell(&mut list);
        }
        for _ in 0..self.choices.between(1, 4) {
            self.measured_step(&mut list, step);
            self.claim(&list, &list.name, "_", list.readings());
        }
        self.budget = self.budget.saturating_sub(3);
        Some(())
    }

    fn measured_step(&mut self, list: &mut List, step: i64) {
        let (n, name, length) = (list.unique, list.name.clone(), list.keys.len());
        match self.choices.below(10) {
            0 => {
                self.claim(list, &name, &format!("M{n}"), list.readings());
                list.is_open = false;
            }
            1 => {
                self.line(format!("raise{n}({name});"));
                list.keys.iter_mut().for_each(|key| *key += step);
                list.add(step * length as i64);
                (list.is_open, list.is_counted) = (false, false);
            }
            2 if length == 0 || self.choices.one_in(2) => {
                self.line(format!("peek{n}(null, {});", 2 * step - 3))
            }
            2 => self.line(format!("assert(peek{n}({name}, {}) = {length});", length - 1)),
            3 => self.observed(list, &format!("M{n}[1/2, 1/2]"), 2, |_, _| {}),
            4 if length > 0 => {
                self.observed(list, &format!("M{n}[1/2, 0]"), 1, |this, list| this.bump_box(list, step))
            }
            5 if length > 1 => {
                let head = format!("(int, int ref 0, M{n}[0, 0]) ref 1/2");
                self.observed(list, &head, 0, |this, list| this.bump_key(list, 1, step));
            }
            6 if length > 0 => self.bump_key(list, 0, step),
            7 if length > 0 => {
                self.line("if _ then {");
                self.bump_key(list, 0, step);
                list.add(-step);
                self.line("} else {");
                self.bump_box(list, step);
                self.line("};");
                list.is_counted = false;
            }
            8 if length > 0 => {
                self.claim(list, &name, "_", list.readings());
                self.line(format!("{name} := ({step}, mkref 0, null);"));
                (list.keys, list.is_open, list.is_counted) = (vec![step], true, true);
                list.add(1 + step - list.total);
            }
            _ => self.push_cell(list),
        }
    }

    /// Gives `name` the type `base` with these readings.
    fn claim(&mut self, list: &List, name: &str, base: &str, mut readings: Vec<(String, i64)>) {
        if !readings.is_empty() && self.slips(Slip::Measure) {
            let last = readings.len() - 1;
            match self.choices.below(3) {
                0 if last > 0 => readings[1].1 = list.stale,
                1 if last > 0 => readings[last].1 = readings[last - 1].1,
                _ => readings[self.choices.below(last + 1)].1 += 1,
            }
        }
        if !readings.is_empty() {
            let readings = readings.iter().map(|(measure, value)| format!("{measure} = {value}")).join(", ");
            self.line(format!("0 => ({name}: {base} @({readings}));"));
        }
    }

    /// Another variable has the type `share` while `update` is made. That covers so many of the first readings.
    fn observed(
        &mut self,
        list: &mut List,
        share: &str,
        covered: usize,
        update: impl Fn(&mut Self, &mut List),
    ) {
        let other = format!("l{}", self.number());
        self.line(format!("let {other}: {share} = {} in", list.name));
        let mut readings = list.readings();
        readings.truncate(if self.slips(Slip::Measure) { 2 } else { covered });
        self.claim(list, &other, "_", readings);
        update(self, list);
        self.line(format!("@same({other} = {});", list.name));
    }

    fn push_cell(&mut self, list: &mut List) {
        let (key, held, name) =
            (self.choices.between(0, 2), self.choices.between(0, 2), format!("l{}", self.number()));
        self.line(format!("let {name} = mkref ({key}, mkref {held}, {}) in", list.name));
        list.keys.insert(0, key);
        list.add(key + held);
        list.name = name;
    }

    fn bump_box(&mut self, list: &mut List, step: i64) {
        let (p, name) = (format!("p{}", self.number()), &list.name);
        self.line(format!("let (_, {p}, _) = *{name} in"));
        self.line(format!("{p} := *{p} + {step};"));
        self.line(format!("@same({p} = (*{name}).1);"));
        list.add(step);
    }

    /// Of the first cell, or of the second.
    fn bump_key(&mut self, list: &mut List, position: usize, step: i64) {
        let (number, name) = (self.number(), &list.name);
        let cell = if position == 0 { name.clone() } else { format!("l{}", self.number()) };
        if position > 0 {
            self.line(format!("let (_, _, {cell}) = *{name} in"));
        }
        self.line(format!("let (x{number}, p{number}, l{number}) = *{cell} in"));
        self.line(format!("{cell} := (x{number} + {step}, p{number}, l{number});"));
        if position > 0 {
            self.line(format!("@same({cell} = (*{name}).2);"));
        }
        list.keys[position] += step;
        list.is_counted &= list.is_open;
        list.add(step);
    }
}
