//! One statement of the paper's grammar for each rule, with the environment after it.

use super::model::{DEEPEST, Gamma, Name, Range, Type, WHOLE};
use crate::soundness::Choices;
use itertools::Itertools;

/// How deeply branches, blocks and calls nest.
const NESTING: usize = 2;

pub struct Writer<'a> {
    pub choices: &'a mut Choices,
    pub lines: Vec<String>,
    functions: Vec<String>,
    /// The functions that may be called again, with the depths of their parameters and result.
    pub callable: Vec<(String, Vec<usize>, usize)>,
    count: usize,
}

impl<'a> Writer<'a> {
    pub fn new(choices: &'a mut Choices) -> Writer<'a> {
        Writer { choices, lines: Vec::new(), functions: Vec::new(), callable: Vec::new(), count: 0 }
    }

    pub fn finish(self) -> Vec<String> {
        [self.functions, self.lines, vec!["0".into()]].concat()
    }

    pub fn fresh(&mut self, depth: usize) -> Name {
        self.count += 1;
        Name(self.count, depth)
    }

    fn pick(&mut self, gamma: &Gamma, wanted: impl Fn(Name, &Type) -> bool) -> Option<Name> {
        self.choices.recent(gamma.names(wanted))
    }

    pub fn statement(&mut self, gamma: &mut Gamma, nesting: usize) {
        let nested = if nesting < NESTING { 2 } else { 0 };
        let written = match self.choices.weighted(&[2, 2, 4, 5, 4, 4, 6, 3, 1, nested, nested / 2, nested, 1])
        {
            0 => None,
            1 => self.operator(gamma),
            2 => self.copy(gamma),
            3 => self.mkref(gamma),
            4 => self.deref(gamma),
            5 => self.assign(gamma),
            6 => self.alias(gamma),
            7 => self.assert(gamma),
            8 => self.weaken(gamma),
            9 => self.branch(gamma, nesting),
            10 => self.block(gamma, nesting),
            11 => self.call(gamma, nesting),
            _ => self.two_contexts(gamma),
        };
        if written.is_none() {
            self.integer(gamma);
        }
    }

    /// Writes the environment after a step: the whole of it, or the part that changed. Integers may go without.
    fn after(&mut self, gamma: &Gamma, changed: &[Name]) {
        match self.choices.below(3) {
            0 if changed.iter().all(|x| x.1 == 0) => {}
            1 => self.whole(gamma),
            _ => self.lines.push(format!("() => ({});", gamma.entries(changed))),
        }
    }

    /// Before any type is weakened, the others must be written down, since they may rest on it.
    fn whole(&mut self, gamma: &Gamma) {
        self.lines.push(format!("() => ({});", gamma.whole()));
    }

    fn bind(&mut self, gamma: &mut Gamma, value: &str, ty: Type, others: &[Name]) -> Name {
        let x = self.fresh(ty.shares.len());
        let is_inline = others.is_empty() && self.choices.one_in(4);
        self.lines.push(format!(
            "let {x}{} = {value} in",
            if is_inline { format!(": {ty}") } else { String::new() }
        ));
        gamma.types.insert(x, ty);
        self.after(gamma, &[others, &[x]].concat());
        x
    }

    fn split(&mut self, ty: &Type) -> [Type; 2] {
        let each = ty.shares.iter().map(|share| {
            let given = self.choices.among([*share, *share, share / 2, share / 3, 0]);
            (share - given, given)
        });
        let (kept, given) = each.unzip();
        [Type::new(kept, ty.range), Type::new(given, ty.range)]
    }

    /// The type of an integer's copy is its own, or says that the two are equal.
    fn give(&mut self, gamma: &mut Gamma, y: Name) -> (Type, Vec<Name>) {
        let [kept, given] = self.split(&gamma.types[&y]);
        gamma.types.insert(y, kept);
        match y.1 {
            0 if self.choices.one_in(2) => (Type::int(Range::exactly(Some(y), 0)), Vec::new()),
            0 => (given, Vec::new()),
            _ => (given, vec![y]),
        }
    }

    fn integer(&mut self, gamma: &mut Gamma) -> Name {
        let n = self.choices.between(0, 9);
        let range = Range::exactly(self.pick(gamma, |x, _| x.1 == 0).filter(|_| n % 2 == 0), n).widened(1, 2);
        let (value, range) = match self.choices.below(4) {
            0 => ("_".into(), Range::default()),
            1 => (format!("(_ : {})", range.of("~")), range),
            _ => (n.to_string(), Range::exactly(None, n)),
        };
        self.bind(gamma, &value, Type::int(range), &[])
    }

    fn operator(&mut self, gamma: &mut Gamma) -> Option<()> {
        let (y, n) = (self.pick(gamma, |x, _| x.1 == 0)?, self.choices.between(1, 4));
        let (value, range) = match self.choices.below(3) {
            0 => (format!("{y} + {n}"), gamma.types[&y].range.widened(-n, n)),
            1 => (format!("{y} - {n}"), Range::exactly(Some(y), -n)),
            _ => (format!("{y} % {n}"), Range { base: None, low: Some(0), high: Some(n - 1) }),
        };
        self.bind(gamma, &value, Type::int(range), &[]);
        Some(())
    }

    fn copy(&mut self, gamma: &mut Gamma) -> Option<()> {
        let y = self.pick(gamma, |_, _| true)?;
        let (ty, source) = self.give(gamma, y);
        let x = self.bind(gamma, &y.to_string(), ty, &source);
        gamma.aliases.extend((y.1 > 0).then_some([x, y]));
        Some(())
    }

    fn mkref(&mut self, gamma: &mut Gamma) -> Option<()> {
        let y = self.pick(gamma, |x, _| x.1 < DEEPEST)?;
        let (ty, source) = self.give(gamma, y);
        let x = self.bind(gamma, &format!("mkref {y}"), ty.under(WHOLE), &source);
        gamma.aliases.extend((y.1 > 0).then_some([y, x]));
        Some(())
    }

    fn deref(&mut self, gamma: &mut Gamma) -> Option<()> {
        let y = self.pick(gamma, |x, _| x.1 > 0)?;
        let [mut kept, given] = self.split(&gamma.types[&y].contents());
        if y.1 == 1 && self.choices.one_in(2) {
            kept.range = Range::exactly(Some(Name(self.count + 1, 0)), 0);
        }
        gamma.types.insert(y, kept.under(gamma.types[&y].shares[0]));
        let x = self.bind(gamma, &format!("*{y}"), given, &[y]);
        gamma.aliases.extend((x.1 > 0).then_some([x, y]));
        Some(())
    }

    fn assign(&mut self, gamma: &mut Gamma) -> Option<()> {
        let y = self.pick(gamma, |_, ty| ty.shares.first() == Some(&WHOLE))?;
        let x = self.pick(gamma, |x, _| x.1 + 1 == y.1)?;
        let (ty, source) = self.give(gamma, x);
        gamma.types.insert(y, ty.under(WHOLE));
        gamma.overwrite(y.1);
        gamma.aliases.extend((x.1 > 0).then_some([x, y]));
        self.lines.push(format!("{y} := {x};"));
        self.after(gamma, &[&source[..], &[y]].concat());
        Some(())
    }

    fn alias(&mut self, gamma: &mut Gamma) -> Option<()> {
        let usable = |[x, y]: &&[Name; 2]| x.1 == y.1 || gamma.types[y].shares[0] > 0;
        let [x, y] = *self.choices.recent(gamma.aliases.iter().filter(usable))?;
        let (left, whole) = (&gamma.types[&x], gamma.types[&y].clone());
        let right = if x.1 == y.1 { whole.clone() } else { whole.contents() };
        let sum =
            left.combined(&right, |a, b| a + b, if left.range.is_top() { right.range } else { left.range });
        // Only a branch that no run takes can hold more than 1.
        sum.shares.iter().all(|share| *share <= WHOLE).then_some(())?;
        let [left, right] = self.split(&sum);
        gamma.types.extend([(x, left), (y, if x.1 == y.1 { right } else { right.under(whole.shares[0]) })]);
        self.lines.push(format!("alias({x} = {}{y});", "*".repeat(y.1 - x.1)));
        self.after(gamma, &[x, y]);
        Some(())
    }

    fn assert(&mut self, gamma: &mut Gamma) -> Option<()> {
        let x = self.pick(gamma, |x, ty| x.1 == 0 && !ty.range.is_top())?;
        self.lines.push(format!("assert({});", gamma.types[&x].range.of(&x.to_string())));
        Some(())
    }

    fn weaken(&mut self, gamma: &mut Gamma) -> Option<()> {
        let x = self.pick(gamma, |_, _| true)?;
        let [_, less] = self.split(&gamma.types[&x]);
        let wider = less.range.widened(0, 1);
        gamma.types.insert(x, Type::new(less.shares, self.choices.among([wider, Range::default()])));
        self.whole(gamma);
        Some(())
    }

    /// A few statements from `gamma`, and the variables of `gamma` as they are afterwards.
    fn inner(&mut self, mut gamma: Gamma, nesting: usize) -> (Gamma, Gamma) {
        let outer = gamma.clone();
        (0..1 + self.choices.below(4)).for_each(|_| self.statement(&mut gamma, nesting + 1));
        let stays = |x: Name| outer.types.contains_key(&x);
        let types = outer.types.keys().map(|x| (*x, gamma.types[x].within(stays))).collect();
        let aliases = gamma.aliases.iter().filter(|pair| pair.iter().all(|x| stays(*x))).copied().collect();
        (Gamma { types, aliases }, gamma)
    }

    fn block(&mut self, gamma: &mut Gamma, nesting: usize) -> Option<()> {
        self.lines.push("{".into());
        *gamma = self.inner(gamma.clone(), nesting).0;
        self.lines.extend(["0".into(), format!("}} => ({});", gamma.whole())]);
        Some(())
    }

    fn branch(&mut self, gamma: &mut Gamma, nesting: usize) -> Option<()> {
        let (x, n) = (self.pick(gamma, |x, _| x.1 == 0)?, self.choices.between(0, 5));
        let (test, ranges) = if self.choices.one_in(2) {
            (format!("ifz {x}"), [Range::exactly(None, 0), gamma.types[&x].range])
        } else {
            let top = Range::default();
            (format!("if {x} < {n}"), [Range { high: Some(n - 1), ..top }, Range { low: Some(n), ..top }])
        };
        let mut openings = [format!("{test} then {{"), "} else {".into()].into_iter();
        let [first, second] = ranges.map(|range| {
            self.lines.extend(openings.next());
            let mut start = gamma.clone();
            start.types.insert(x, Type::int(range));
            self.whole(&start);
            let end = self.inner(start, nesting).0;
            self.lines.push("0".into());
            end
        });
        let join = |(x, a): (&Name, &Type)| {
            (*x, a.combined(&second.types[x], u8::min, a.range.hull(second.types[x].range)))
        };
        gamma.types = first.types.iter().map(join).collect();
        gamma.aliases = first.aliases.into_iter().filter(|pair| second.aliases.contains(pair)).collect();
        self.lines.push(format!("}} => ({});", gamma.whole()));
        Some(())
    }

    /// A new function, whose parameters have the names and the types of the arguments.
    fn call(&mut self, gamma: &mut Gamma, nesting: usize) -> Option<()> {
        let picked = (0..1 + self.choices.below(3)).filter_map(|_| self.pick(gamma, |_, _| true));
        let arguments = picked.unique_by(|x| x.0).collect_vec();
        let is_parameter = |x: Name| arguments.contains(&x);
        let types = arguments.iter().map(|x| (*x, gamma.types[x].within(is_parameter))).collect();
        let inputs = Gamma { types, aliases: Vec::new() };
        let (name, caller) = (format!("f{}", self.fresh(0).0), std::mem::take(&mut self.lines));
        let (mut outputs, end) = self.inner(inputs.clone(), nesting);
        let value = self.pick(&end, |_, _| true).unwrap_or(Name(0, 0));
        let [kept, result] =
            self.split(&end.types.get(&value).map(|ty| ty.within(is_parameter)).unwrap_or_default());
        outputs.types.entry(value).and_modify(|ty| *ty = kept);
        let header =
            format!("{name}({}) -> {result} => ({}) {{", inputs.entries(&arguments), outputs.whole());
        let body = std::mem::replace(&mut self.lines, caller);
        let value = if end.types.is_empty() { "0".into() } else { value.to_string() };
        self.functions.extend([vec![header], body, vec![value, "}".into()]].concat());
        self.callable.push((name.clone(), arguments.iter().map(|x| x.1).collect(), result.shares.len()));
        self.whole(gamma);
        gamma.types.extend(outputs.types);
        (1..=DEEPEST).for_each(|depth| gamma.overwrite(depth));
        self.bind(gamma, &format!("{name}({})", arguments.iter().join(", ")), result, &arguments);
        Some(())
    }

    /// The paper's examples of 1-CFA and 2-CFA: one reader, whose type differs between two call sites.
    fn two_contexts(&mut self, gamma: &mut Gamma) -> Option<()> {
        let is_readable = |x: Name, ty: &Type| x.1 == 1 && ty.shares[0] > 0;
        let cells = [self.pick(gamma, is_readable)?, self.pick(gamma, is_readable)?];
        let share = cells.iter().map(|p| gamma.types[p].shares[0]).min()?;
        let ranges = cells.map(|p| gamma.types[&p].within(|_| false).range);
        // Labels are written apart from those that other calls are given.
        let [inner, first, second] = [(); 3].map(|()| 1000 + self.fresh(0).0);
        let mut define = |name: usize, prefix: &str, value: &str| {
            let cases = [first, second].into_iter().zip(ranges);
            let formula = cases
                .map(|(site, range)| format!("(ctx({prefix}{site}) ==> {})", range.of("v")))
                .join(" && ");
            let result = Type::default().with_formula(&formula);
            let cell = Type::default().under(share).with_formula(&formula);
            self.functions.push(format!("f{name}(p0: {cell}) -> {result} {{ let x0 = {value} in x0 }}"));
        };
        if inner % 2 == 0 {
            define(first, "", "*p0");
        } else {
            define(inner, &format!("{inner}, "), "*p0");
            define(first, "", &format!("f{inner}:{inner}(p0)"));
        }
        self.whole(gamma);
        for ((p, range), site) in cells.into_iter().zip(ranges).zip([first, second]) {
            gamma.types.insert(p, Type::int(range).under(share));
            self.bind(gamma, &format!("f{first}:{site}({p})"), Type::int(range), &[p]);
        }
        Some(())
    }
}
