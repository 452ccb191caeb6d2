//! Families of mutually recursive types, which may first differ at any cell.
//!
//! A ring is a sequence of definitions, each of whose tail is the next. The last leads back to an earlier one.

use super::Probe;
use super::nest::fraction;
use super::transfer::{PARAMETER, Subject};
use crate::soundness::Choices;
use crate::soundness::generator::text::{plus, refined, tuple};
use itertools::Itertools;

/// A definition's two parameters, and the label of its key.
const NAMES: [&str; 3] = ["x3", "x4", "x5"];

/// `factor * NAMES[source] + offset`
#[derive(Clone, Copy)]
struct Linear {
    factor: i64,
    source: usize,
    offset: i64,
}

#[derive(Clone)]
struct Link {
    /// Of the key, and of what the payload holds.
    bounds: [(&'static str, Linear); 2],
    not_null: bool,
    /// Of the cell and of its payload.
    owns: [&'static str; 2],
    /// The tail's ownerships and arguments.
    passes: &'static str,
    arguments: [Linear; 2],
}

#[derive(Clone)]
struct Ring {
    name: char,
    /// Whether the definitions declare `[r, s]`. Otherwise one ownership scales their fractions.
    divides: bool,
    has_payload: bool,
    /// Whether the payload is an array, whose length is bounded, or a reference.
    holds_array: bool,
    /// Whether the tail lies in a cell of its own.
    boxes_tail: bool,
    links: Vec<Link>,
    back: usize,
}

/// One cell of the value: the link that describes it, and the values of [`NAMES`] there.
type Cell = (usize, [i64; 3]);

/// The two ownerships of a named type.
type Quarters = [i64; 2];

/// Those before `Argument` lie in a definition.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Fault {
    Bound,
    /// The tail's argument differs by a constant.
    Offset,
    /// It is computed from another name.
    Source,
    /// It is the same the first time round, and differs later.
    Factor,
    /// The tail gets another ownership parameter.
    Passes,
    Fraction,
    /// The end of the value is said not to be null.
    Endless,
    /// The ring leads back to another link.
    Back,
    Argument,
    Share,
    /// A summand that owns no cell adds its share of the payloads.
    Revival,
}

const FAULTS: [Fault; 18] = {
    use Fault::*;
    [
        Bound, Bound, Offset, Source, Source, Factor, Factor, Factor, Passes, Passes, Fraction, Endless,
        Back, Argument, Argument, Share, Share, Revival,
    ]
};

impl Linear {
    fn new(choices: &mut Choices, sources: usize) -> Linear {
        let factor = choices.among([1, 1, 1, 1, 1, 2, -1, 0]);
        Linear { factor, source: choices.below(sources), offset: choices.among([0, 0, 1, 1, -1, 2]) }
    }

    fn value(self, values: [i64; 3]) -> i64 {
        self.factor * values[self.source] + self.offset
    }

    fn text(self) -> String {
        match self.factor {
            0 => self.offset.to_string(),
            1 => plus(NAMES[self.source], self.offset),
            factor => plus(&format!("{factor} * {}", NAMES[self.source]), self.offset),
        }
    }
}

impl Link {
    fn new(choices: &mut Choices, divides: bool) -> Link {
        let bounds = [2, 3].map(|sources| (choices.among([">=", "<=", "="]), Linear::new(choices, sources)));
        let arguments = [(); 2].map(|()| Linear::new(choices, 3));
        let (owns, passes) = match divides {
            true => (["r", "s"], choices.among(["[r, s]", "[r, s]", "[r, s]", "[s, r]", "[r, 0]"])),
            false => ([(); 2].map(|()| choices.among(["1", "1/2"])), ""),
        };
        Link { bounds, not_null: choices.one_in(3), owns, passes, arguments }
    }

    /// Moves one bound by `step`. A positive one weakens it.
    fn loosen(&mut self, which: usize, step: i64) {
        let (relation, bound) = &mut self.bounds[which];
        *relation = if *relation == "=" && step > 0 { "<=" } else { relation };
        bound.offset += if *relation == "<=" { step } else { -step };
    }
}

impl Ring {
    fn new(choices: &mut Choices, length: usize, fault: Option<Fault>) -> Ring {
        let [divides, has_payload, boxes_tail, is_steady] = [2, 2, 6, 3].map(|times| choices.one_in(times));
        let divides = matches!(fault, Some(Fault::Passes | Fault::Revival))
            || divides && fault != Some(Fault::Fraction);
        let mut links: Vec<_> = (0..length).map(|_| Link::new(choices, divides)).collect();
        // Where the arguments never change, a goal comes round again before anything is generalised.
        for link in links.iter_mut().filter(|_| is_steady) {
            link.arguments = [0, 1].map(|source| Linear { factor: 1, source, offset: 0 });
        }
        let holds_array = choices.one_in(4);
        for link in links.iter_mut().filter(|_| holds_array) {
            link.bounds[1].1 = Linear { factor: 0, source: 0, offset: choices.among([0, 0, 2]) };
        }
        let back = choices.below(length);
        Ring { name: 'A', divides, has_payload: has_payload || divides, holds_array, boxes_tail, links, back }
    }

    fn after(&self, link: usize) -> usize {
        if link + 1 < self.links.len() { link + 1 } else { self.back }
    }

    /// The same infinite type under other names, with `more` links before it leads back.
    fn unrolled(&self, more: usize, choices: &mut Choices) -> Ring {
        let (length, period) = (self.links.len() + more, self.links.len() - self.back);
        let links = std::iter::successors(Some(0), |link| Some(self.after(*link))).take(length);
        let back = length - period * (1 + choices.below((length - self.back) / period));
        Ring { name: 'B', links: links.map(|link| self.links[link].clone()).collect(), back, ..*self }
    }

    /// The first cells of the value that meets every bound exactly.
    fn cells(&self, [mut first, mut second]: [i64; 2], count: usize) -> Vec<Cell> {
        let links = std::iter::successors(Some(0), |link| Some(self.after(*link)));
        let cell = |link: usize| {
            let values = [first, second, self.links[link].bounds[0].1.value([first, second, 0])];
            [first, second] = self.links[link].arguments.map(|argument| argument.value(values));
            (link, values)
        };
        links.take(count).map(cell).collect()
    }

    /// Whether its bounds hold, from these arguments, of the value that has these cells of `maker`.
    fn admits(&self, [mut first, mut second]: [i64; 2], maker: &Ring, cells: &[Cell]) -> bool {
        let links = std::iter::successors(Some(0), |link| Some(self.after(*link)));
        links.zip(cells).all(|(link, (made_by, made))| {
            let (link, values) = (&self.links[link], [first, second, made[2]]);
            [first, second] = link.arguments.map(|argument| argument.value(values));
            let held = [made[2], maker.links[*made_by].bounds[1].1.value(*made)];
            let mut bounds = link.bounds.iter().zip(held).take(1 + usize::from(self.has_payload));
            bounds.all(|((relation, bound), held)| {
                relation.contains(['<', '=', '>'][(held.cmp(&bound.value(values)) as i8 + 1) as usize])
            })
        })
    }

    fn value(&self, cells: &[Cell]) -> String {
        cells.iter().rev().fold("null".into(), |tail, (link, values)| {
            let maker = if self.holds_array { "mkarray" } else { "mkref" };
            let payload = format!("{maker} {}", self.links[*link].bounds[1].1.value(*values));
            let tail = if self.boxes_tail { format!("mkref {tail}") } else { tail };
            format!("mkref {}", self.contents(values[2].to_string(), payload, tail))
        })
    }

    fn contents(&self, key: String, payload: String, tail: String) -> String {
        tuple([key].into_iter().chain(self.has_payload.then_some(payload)).chain([tail]))
    }

    /// A type that keeps what is known, and spells out so many cells.
    fn holes(&self, cells: usize) -> String {
        (0..cells).fold("_".into(), |tail, _| {
            let tail = if self.boxes_tail { format!("{tail} ref _") } else { tail };
            format!("{} ref _", self.contents("_".into(), "_".into(), tail))
        })
    }

    fn definitions(&self) -> String {
        let (name, declared) = (self.name, if self.divides { "[r, s]" } else { "" });
        let definition = |(position, link): (usize, &Link)| {
            let [key, held] = link.bounds.map(|(relation, bound)| format!("{relation} {}", bound.text()));
            let ([own, payload], arguments) = (link.owns, link.arguments.map(Linear::text).join(", "));
            let tail = format!("{name}{}{}({arguments})", self.after(position), link.passes);
            let tail = if self.boxes_tail { format!("{tail} ref {own}") } else { tail };
            let payload = match self.holds_array {
                true => format!("{{a: int array {payload} | a.length {held}}}"),
                false => format!("{{v: int | v {held}}} ref {payload}"),
            };
            let contents = self.contents(format!("x5: {{v: int | v {key}}}"), payload, tail);
            let body =
                refined("p", format!("{contents} ref {own}"), link.not_null.then(|| "p != null".into()));
            format!("type {name}{position}{declared}(x3, x4) = {body}")
        };
        self.links.iter().enumerate().map(definition).join("\n")
    }

    fn instance(&self, shares: Quarters, arguments: &[String; 2]) -> String {
        let shares = shares.iter().take(1 + usize::from(self.divides)).map(|n| fraction(*n, 4)).format(", ");
        format!("{}0[{shares}]({})", self.name, arguments.join(", "))
    }

    /// Makes a fault that lies in the definitions. `cells` are this ring's, and the last of them is null.
    fn spoil(&mut self, fault: Fault, cells: &[Cell], choices: &mut Choices) {
        let (position, values) = cells[choices.below(self.links.len())];
        let (link, which, step) = (&mut self.links[position], choices.below(2), choices.among([1, -1]));
        let argument = &mut link.arguments[which];
        match fault {
            Fault::Bound => link.loosen(which * usize::from(self.has_payload), -1),
            Fault::Offset => argument.offset += step,
            Fault::Source => argument.source = (argument.source + 1) % NAMES.len(),
            Fault::Factor => {
                argument.factor += step;
                argument.offset -= step * values[argument.source];
            }
            Fault::Passes => link.passes = if link.passes == "[r, s]" { "[r, r]" } else { "[r, s]" },
            Fault::Fraction => link.owns[which] = "1",
            Fault::Endless => cells.last().into_iter().for_each(|(end, _)| self.links[*end].not_null = true),
            Fault::Back => self.back = (self.back + 1) % self.links.len(),
            Fault::Argument | Fault::Share | Fault::Revival => {}
        }
    }
}

/// Two rings, and a value of the first.
struct Pair {
    ring: Ring,
    /// `None` if it is the same, under the same names.
    other: Option<Ring>,
    /// The arguments of each.
    starts: [[i64; 2]; 2],
    /// The last is null.
    cells: Vec<Cell>,
}

impl Pair {
    fn new(choices: &mut Choices, fault: Option<Fault>) -> Pair {
        // In a ring of one link every fault but the first cell's is left to coinduction.
        let is_short = choices.one_in(2) && fault != Some(Fault::Back);
        let (length, more) = if is_short { (1, 0) } else { (choices.among([1, 2, 2, 3]), choices.below(6)) };
        let mut ring = Ring::new(choices, length, fault);
        let mut starts = [[(); 2].map(|()| choices.between(0, 3)); 2];
        let cells = ring.cells(starts[0], length + more + choices.between(2, 4) as usize);
        ring.links[cells[cells.len() - 1].0].not_null = false;
        let renames = fault.is_some_and(|fault| fault < Fault::Argument) || choices.one_in(2);
        let mut other = renames.then(|| ring.unrolled(more, choices));
        match (&mut other, fault) {
            (_, Some(Fault::Argument)) => starts[1][choices.below(2)] += choices.among([1, -1]),
            (Some(other), Some(fault)) => other.spoil(fault, &other.cells(starts[0], cells.len()), choices),
            (Some(other), None) => choices.pick(&mut other.links).into_iter().for_each(|it| it.loosen(0, 1)),
            (None, _) => {}
        }
        Pair { ring, other, starts, cells }
    }

    fn present(&self) -> &[Cell] {
        &self.cells[..self.cells.len() - 1]
    }

    fn other(&self) -> &Ring {
        self.other.as_ref().unwrap_or(&self.ring)
    }

    /// A wrong argument is often harmless, because no bound depends on it. Such a pair is drawn again.
    fn showing(choices: &mut Choices, fault: Option<Fault>) -> Pair {
        use Fault::*;
        let draws = if matches!(fault, Some(Offset | Source | Factor | Back | Argument)) { 12 } else { 0 };
        let shows = |pair: &Pair| !pair.other().admits(pair.starts[1], &pair.ring, pair.present());
        (0..draws).map(|_| Pair::new(choices, fault)).find(shows).unwrap_or_else(|| Pair::new(choices, fault))
    }
}

impl Probe<'_> {
    pub(super) fn ring(&mut self) {
        let fault = self.choices.pick(FAULTS).filter(|_| self.slips);
        let pair = Pair::showing(self.choices, fault);
        let (ring, other, [start, other_start]) = (&pair.ring, pair.other(), pair.starts);
        self.write([ring].into_iter().chain(&pair.other).map(Ring::definitions).join("\n"));

        let (found, needed) = self.ring_shares(fault);
        let is_symbolic = self.choices.one_in(2) && fault != Some(Fault::Factor);
        let write = |name: &str, values: [i64; 2]| {
            values.map(|value| if is_symbolic { plus(name, value - PARAMETER) } else { value.to_string() })
        };
        // S-Args shows that `x2` does for `x1`, but only where one named type meets itself undivided.
        let wanted = write(if pair.other.is_none() && found == needed { "x2" } else { "x1" }, other_start);
        let subject =
            Subject { value: ring.value(pair.present()), top: ring.instance([0; 2], &write("x1", [0; 2])) };
        let found = found.iter().map(|shares| ring.instance(*shares, &write("x1", start))).collect_vec();
        let needed = needed.iter().map(|shares| other.instance(*shares, &wanted)).collect_vec();
        match (&found[..], &needed[..]) {
            ([a, b], [c, d]) => self.shuffle(subject, [a.clone(), b.clone()], [c.clone(), d.clone()]),
            // What the cells past the end of the value say must not become a fact.
            _ if !self.slips && self.choices.one_in(4) => {
                self.restate(subject, &found[0], &ring.holes(pair.cells.len() + 1))
            }
            _ => self.transfer(subject, &found[0], &needed[0]),
        }
    }

    /// The ownerships of one or two summands, before and after. A caller that hands over all of the cells
    /// keeps nothing of the payloads either, and then a claim to more of them goes unseen.
    fn ring_shares(&mut self, fault: Option<Fault>) -> (&'static [Quarters], &'static [Quarters]) {
        type Change = (&'static [Quarters], &'static [Quarters]);
        const SOUND: [Change; 8] = [
            (&[[4, 4]], &[[4, 4]]),
            (&[[3, 2]], &[[3, 2]]),
            (&[[2, 1]], &[[2, 1]]),
            (&[[2, 0]], &[[2, 0]]),
            (&[[2, 3]], &[[1, 3]]),
            (&[[2, 1], [1, 1]], &[[1, 1], [2, 1]]),
            (&[[1, 1], [2, 1]], &[[3, 2], [0, 0]]),
            (&[[4, 4], [0, 0]], &[[2, 2], [2, 2]]),
        ];
        const EXCESSIVE: [Change; 5] = [
            (&[[2, 2]], &[[3, 2]]),
            (&[[2, 2]], &[[2, 3]]),
            (&[[2, 0]], &[[2, 1]]),
            (&[[1, 1], [1, 1]], &[[2, 1], [1, 1]]),
            (&[[1, 1], [1, 1]], &[[1, 1], [1, 2]]),
        ];
        match fault {
            Some(Fault::Share) => self.choices.among(EXCESSIVE),
            Some(Fault::Revival) => (&[[2, 0], [0, 2]], &[[2, 2], [0, 0]]),
            _ => self.choices.among(SOUND),
        }
    }
}
