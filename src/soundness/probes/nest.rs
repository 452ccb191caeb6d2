//! A value up to seven references deep, together with one type for it.

use super::Probe;
use super::transfer::{PARAMETER, Subject};
use crate::soundness::Choices;
use crate::soundness::generator::text::{plus, refined, tuple};
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Zero};

#[derive(Clone)]
pub enum Nest {
    Int(Number),
    Tuple(Vec<Nest>),
    Pointer(Box<Pointer>),
}

#[derive(Clone)]
pub struct Number {
    value: i64,
    label: Option<String>,
    /// The greatest lower bound and the least upper bound, each as a name and an offset from it.
    limits: [(String, i64); 2],
    /// How far outside each limit the type's bound lies. A negative one is false.
    slack: [Option<i64>; 2],
    /// Whether two tight bounds are written as an equation, which gives the kernel a name.
    equates: bool,
}

#[derive(Clone)]
pub struct Pointer {
    pub share: BigRational,
    pub is_null: bool,
    /// Whether the type says that it is null, or that it is not.
    pub says_null: Option<bool>,
    /// Set where a slip writes the target's type although the share is 0.
    pub leaks: bool,
    pub target: Target,
}

#[derive(Clone)]
pub enum Target {
    Cell(Nest),
    /// The length, and the elements.
    Array([Number; 2]),
}

/// The position among its parent's parts of each value on the way to a place.
pub type Path = Vec<usize>;

/// The integers that a bound may mention, with their values.
type Anchors = Vec<(String, i64)>;

pub fn fraction(numerator: i64, denominator: i64) -> BigRational {
    BigRational::new(numerator.into(), denominator.into())
}

/// Lost in any arithmetic on ownerships that is not exact.
pub fn speck() -> BigRational {
    BigRational::new(BigInt::one(), BigInt::one() << 70)
}

impl Number {
    fn new(choices: &mut Choices, value: i64, anchors: &Anchors) -> Number {
        let (name, at) = choices.recent(anchors.iter().cloned()).unwrap_or_default();
        let limits = [(); 2].map(|()| (name.clone(), value - at));
        Number { value, label: None, limits, slack: [Some(0); 2], equates: choices.one_in(2) }
    }

    fn bounds(&self, subject: &str) -> Vec<String> {
        let bound = |side: usize, relation: &str, offset: i64| match &self.limits[side] {
            (name, limit) if name.is_empty() => format!("{subject} {relation} {}", limit + offset),
            (name, limit) => format!("{subject} {relation} {}", plus(name, limit + offset)),
        };
        match self.slack {
            [Some(0), Some(0)] if self.equates && self.limits[0] == self.limits[1] => vec![bound(0, "=", 0)],
            [low, high] => low
                .map(|low| bound(0, ">=", -low))
                .into_iter()
                .chain(high.map(|high| bound(1, "<=", high)))
                .collect(),
        }
    }
}

impl Nest {
    /// A reference, with the strongest type that it has. `nulls` lets some beneath it be null.
    pub fn new(choices: &mut Choices, nulls: bool) -> Nest {
        let depth = choices.between(1, 7) as usize;
        let anchors = vec![("x1".into(), PARAMETER), (String::new(), 0)];
        let mut nest = Nest::cell(Nest::contents(choices, depth - 1, anchors, &mut 0));
        let cells = nest.places().into_iter().skip(1).filter(|path| nest.at(path).is_cell());
        if let Some(path) = choices.pick(cells).filter(|_| nulls && choices.one_in(3)) {
            nest.at_mut(&path).make_null();
        }
        nest
    }

    fn cell(contents: Nest) -> Nest {
        Nest::pointer(Target::Cell(contents), Some(false))
    }

    fn pointer(target: Target, says_null: Option<bool>) -> Nest {
        let share = BigRational::one();
        Nest::Pointer(Box::new(Pointer { share, is_null: false, says_null, leaks: false, target }))
    }

    fn contents(choices: &mut Choices, depth: usize, mut anchors: Anchors, labels: &mut usize) -> Nest {
        let width = choices.among([0, 0, 0, 0, 0, 0, 0, 1, 2, 2, 3, 6]);
        if width == 0 {
            return Nest::component(choices, depth, &anchors, labels);
        }
        let deep = choices.below(width);
        let components = (0..width).map(|position| {
            let depth = if position == deep { depth } else { usize::from(choices.one_in(4)) };
            let mut component = match choices.one_in(8) {
                true => Nest::contents(choices, depth, anchors.clone(), labels),
                false => Nest::component(choices, depth, &anchors, labels),
            };
            if let Nest::Int(number) = &mut component {
                *labels += 1;
                let label = format!("g{labels}");
                anchors.push((label.clone(), number.value));
                number.label = Some(label);
            }
            component
        });
        Nest::Tuple(components.collect())
    }

    fn component(choices: &mut Choices, depth: usize, anchors: &Anchors, labels: &mut usize) -> Nest {
        if depth > 0 {
            return Nest::cell(Nest::contents(choices, depth - 1, anchors.clone(), labels));
        }
        let value = choices.between(1, 4);
        let number = Number::new(choices, value, anchors);
        if !choices.one_in(5) {
            return Nest::Int(number);
        }
        let mut elements = Number::new(choices, 0, anchors);
        if choices.one_in(2) {
            // One bound is tight at the last index only, and the other at the first.
            elements.limits = [("i".into(), 1 - value), ("i".into(), 0)];
        }
        Nest::pointer(Target::Array([number, elements]), None)
    }

    /// Null has every type, so what lies beneath it is made absurd.
    fn make_null(&mut self) {
        self.each(&mut |part| part.numbers().iter_mut().for_each(|number| number.slack[0] = Some(-1)));
        self.as_pointer_mut().into_iter().for_each(|it| (it.is_null, it.says_null) = (true, Some(true)));
    }

    pub fn as_pointer(&self) -> Option<&Pointer> {
        if let Nest::Pointer(pointer) = self { Some(pointer) } else { None }
    }

    pub fn as_pointer_mut(&mut self) -> Option<&mut Pointer> {
        if let Nest::Pointer(pointer) = self { Some(pointer) } else { None }
    }

    pub fn is_cell(&self) -> bool {
        self.as_pointer().is_some_and(|pointer| matches!(pointer.target, Target::Cell(_)))
    }

    pub fn parts(&self) -> &[Nest] {
        match (self, self.as_pointer().map(|pointer| &pointer.target)) {
            (Nest::Tuple(components), _) => components,
            (_, Some(Target::Cell(contents))) => std::slice::from_ref(contents),
            _ => &[],
        }
    }

    /// The values and the numbers that lie directly in this one.
    fn children(&mut self) -> (&mut [Nest], &mut [Number]) {
        match self {
            Nest::Int(number) => (&mut [], std::slice::from_mut(number)),
            Nest::Tuple(components) => (components, &mut []),
            Nest::Pointer(pointer) => match &mut pointer.target {
                Target::Cell(contents) => (std::slice::from_mut(contents), &mut []),
                Target::Array(numbers) => (&mut [], numbers),
            },
        }
    }

    fn numbers(&mut self) -> &mut [Number] {
        self.children().1
    }

    pub fn at(&self, path: &[usize]) -> &Nest {
        path.iter().fold(self, |outer, position| &outer.parts()[*position])
    }

    pub fn at_mut(&mut self, path: &[usize]) -> &mut Nest {
        path.iter().fold(self, |outer, position| &mut outer.children().0[*position])
    }

    /// The places that the run has and the type speaks of, each before those within it.
    pub fn places(&self) -> Vec<Path> {
        let is_open = self.as_pointer().is_none_or(|pointer| !pointer.is_null && !pointer.share.is_zero());
        let within = self.parts().iter().enumerate().filter(|_| is_open).flat_map(|(position, part)| {
            part.places().into_iter().map(move |path| [vec![position], path].concat())
        });
        [Vec::new()].into_iter().chain(within).collect()
    }

    fn each(&mut self, visit: &mut impl FnMut(&mut Nest)) {
        visit(self);
        self.children().0.iter_mut().for_each(|part| part.each(visit));
    }

    fn zip(&mut self, other: &mut Nest, visit: &impl Fn(&mut Nest, &mut Nest)) {
        visit(self, other);
        self.children()
            .0
            .iter_mut()
            .zip(other.children().0)
            .for_each(|(ours, theirs)| ours.zip(theirs, visit));
    }

    pub fn set_shares(&mut self, share: &BigRational) {
        self.each(&mut |part| part.as_pointer_mut().into_iter().for_each(|it| it.share = share.clone()));
    }

    pub fn top(&self) -> Nest {
        let mut top = self.clone();
        top.each(&mut |part| {
            part.numbers().iter_mut().for_each(|number| number.slack = [None; 2]);
            part.as_pointer_mut().into_iter().for_each(|it| (it.share, it.says_null) = (Zero::zero(), None));
        });
        top
    }

    /// With ⊤ under every ownership 0.
    pub fn masked(mut self) -> Nest {
        self.each(&mut |part| match part.as_pointer_mut().filter(|it| it.share.is_zero() && !it.leaks) {
            Some(Pointer { target: Target::Cell(contents), .. }) => *contents = contents.top(),
            Some(Pointer { target: Target::Array([_, elements]), .. }) => elements.slack = [None; 2],
            None => {}
        });
        self
    }

    /// A supertype.
    pub fn weakened(&self, choices: &mut Choices) -> Nest {
        let mut weaker = self.clone();
        weaker.each(&mut |part| {
            for slack in part.numbers().iter_mut().flat_map(|number| &mut number.slack) {
                let more = choices.among([0, 0, 0, 0, 0, 0, 1, -1]);
                *slack = slack.filter(|_| more >= 0).map(|slack| slack + more);
            }
            if let Some(pointer) = part.as_pointer_mut() {
                pointer.says_null = pointer.says_null.filter(|_| !choices.one_in(2));
                pointer.share *= match choices.below(24) {
                    0..10 => BigRational::one(),
                    10..18 => fraction(1, 2),
                    18..21 => fraction(2, 3),
                    21 => BigRational::one() - speck(),
                    22 => speck(),
                    _ => BigRational::zero(),
                };
            }
        });
        weaker.masked()
    }

    fn without(&self, taken: &Nest) -> Nest {
        let mut rest = self.clone();
        rest.zip(&mut taken.clone(), &|ours, theirs| {
            ours.as_pointer_mut().zip(theirs.as_pointer()).into_iter().for_each(|(a, b)| a.share -= &b.share);
        });
        rest.masked()
    }

    fn plus(&self, other: &Nest) -> Nest {
        let mut sum = self.clone();
        sum.zip(&mut other.clone(), &|ours, theirs| {
            for (a, b) in ours.numbers().iter_mut().zip(theirs.numbers()) {
                a.slack = [0, 1].map(|side| a.slack[side].into_iter().chain(b.slack[side]).min());
            }
            if let Some((a, b)) = ours.as_pointer_mut().zip(theirs.as_pointer()) {
                (a.share, a.says_null) = (&a.share + &b.share, a.says_null.or(b.says_null));
            }
        });
        sum
    }

    /// Makes one claim that is false, or that takes more than `available` has.
    fn overclaim(&mut self, available: &Nest, choices: &mut Choices) {
        let leaves = self.places().into_iter().filter(|path| !matches!(self.at(path), Nest::Tuple(_)));
        let path = choices.pick(leaves).unwrap_or_default();
        let most = available.at(&path).as_pointer().map_or_else(One::one, |pointer| pointer.share.clone());
        let (part, one) = (self.at_mut(&path), BigRational::one());
        let is_cell = part.is_cell();
        match part.as_pointer_mut() {
            Some(pointer) if most < one && choices.below(4) < 2 + usize::from(is_cell) => {
                pointer.share = choices.among([&most + speck(), &most + fraction(1, 2)]).min(one);
            }
            Some(pointer) if is_cell => pointer.says_null = Some(!pointer.is_null),
            _ => {
                let side = choices.below(2);
                choices.pick(part.numbers()).into_iter().for_each(|number| number.slack[side] = Some(-1));
            }
        }
    }

    /// An expression for the value, with `offset` added to each integer and length.
    pub fn value(&self, offset: i64) -> String {
        match self {
            Nest::Int(number) => (number.value + offset).to_string(),
            Nest::Tuple(components) => tuple(components.iter().map(|part| part.value(offset))),
            Nest::Pointer(pointer) => match &pointer.target {
                _ if pointer.is_null => "null".into(),
                Target::Cell(contents) => format!("mkref {}", contents.value(offset)),
                Target::Array([length, _]) => format!("mkarray {}", length.value + offset),
            },
        }
    }

    pub fn annotation(&self) -> String {
        let integer = |number: &Number| refined("v", "int".into(), number.bounds("v"));
        match self {
            Nest::Int(number) => integer(number),
            Nest::Tuple(components) => tuple(components.iter().map(|part| match part {
                Nest::Int(number @ Number { label: Some(label), .. }) if self.mentions(label) => {
                    format!("{label}: {}", integer(number))
                }
                _ => part.annotation(),
            })),
            Nest::Pointer(pointer) => match (&pointer.target, &pointer.share) {
                (Target::Cell(contents), share) => {
                    let nullness = pointer.says_null.map(|null| if null { "r = null" } else { "r != null" });
                    refined("r", format!("{} ref {share}", contents.annotation()), nullness.map(Into::into))
                }
                (Target::Array([length, elements]), share) => {
                    refined("a", format!("{} array(i) {share}", integer(elements)), length.bounds("a.length"))
                }
            },
        }
    }

    /// A label that nothing mentions is left out, since none may stand under ownership 0.
    fn mentions(&self, label: &str) -> bool {
        let mut found = false;
        self.clone().each(&mut |part| {
            found |= part.numbers().iter().any(|it| it.limits[0].0 == label && it.slack != [None; 2]);
        });
        found
    }
}

impl Probe<'_> {
    pub(super) fn nest(&mut self) {
        let mut whole = Nest::new(self.choices, true);
        // Beneath a cell that it hands over whole, the caller would keep nothing.
        whole.set_shares(&self.choices.among([fraction(1, 1), fraction(3, 4), fraction(3, 4)]));
        let subject = Subject { value: whole.value(0), top: whole.top().annotation() };
        let found = whole.weakened(self.choices);
        if self.choices.one_in(3) {
            let other = whole.without(&found).weakened(self.choices);
            let sum = found.plus(&other);
            let first = sum.weakened(self.choices);
            let second = self.needed(&sum.without(&first));
            let needed = self.choices.among([[&first, &second], [&second, &first]]);
            self.shuffle(subject, [&found, &other].map(Nest::annotation), needed.map(Nest::annotation));
        } else {
            let needed = self.needed(&found);
            self.transfer(subject, &found.annotation(), &needed.annotation());
        }
    }

    fn needed(&mut self, available: &Nest) -> Nest {
        let mut needed = available.weakened(self.choices);
        if self.slips {
            needed.overclaim(available, self.choices);
        }
        needed
    }
}
