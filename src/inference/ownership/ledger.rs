//! The constraints on ownership, and the operations on trees that produce them.

use super::tree::{Held, Mark, Node, Tree, zip};
use crate::elaboration::{Demand, pointers_within};
use crate::logic::{Amount, Constraint};
use crate::syntax::core::Projection;
use crate::syntax::{Shape, ShapeId, Shapes, Span};
use crate::typing::{Definition, Ownership};
use itertools::Itertools;

/// Why a constraint must hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Reason {
    Write,
    Split,
    Call,
    Return,
    Join,
    Turn,
    Shuffle,
    Annotation,
    Element,
}

/// What to get if it can be had, most wanted first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Priority {
    /// A read has some ownership, and so learns what was written.
    Read,
    /// A structure owns as much of its head as of its rest, and so can be measured.
    Uniform,
    /// A caller keeps some ownership, and so what it knew.
    Frame,
    /// An `alias` is provable.
    Evidence,
    /// No `@same` is needed inside an expression.
    Outside,
    /// No annotation is needed.
    Default,
    /// An annotation is simple.
    Simple,
    /// A fraction in a signature is a half.
    Half,
    /// A fraction is a half or a quarter.
    Round,
}

pub struct Wish {
    pub priority: Priority,
    pub constraint: Constraint,
    pub span: Span,
}

pub struct Ledger<'a> {
    pub shapes: &'a Shapes,
    /// The shapes of the structures that are to have measures.
    measured: &'a [ShapeId],
    pub unknowns: u32,
    /// Each with its cause, unless it only keeps the unknowns well formed.
    pub required: Vec<(Constraint, Option<(Span, Reason)>)>,
    pub wishes: Vec<Wish>,
    /// The statement at hand.
    pub span: Span,
    marks: u32,
}

/// That an amount is one of these many quarters.
pub fn is_among(amount: &Amount, quarters: &[u32]) -> Constraint {
    let equals = |quarters: &u32| {
        let value = Amount::from(Ownership::fraction(*quarters, 4).ratio());
        Constraint::All(vec![Constraint::at_most(amount, &value), Constraint::at_most(&value, amount)])
    };
    Constraint::Any(quarters.iter().map(equals).collect())
}

impl<'a> Ledger<'a> {
    pub fn new(shapes: &'a Shapes, measured: &'a [ShapeId]) -> Ledger<'a> {
        Ledger {
            shapes,
            measured,
            unknowns: 0,
            required: Vec::new(),
            wishes: Vec::new(),
            span: Span::default(),
            marks: 0,
        }
    }

    pub fn unknown(&mut self) -> Amount {
        self.unknowns += 1;
        Amount::Unknown(self.unknowns - 1)
    }

    pub fn mark(&mut self) -> Mark {
        self.marks += 1;
        Mark { number: self.marks, evidence: Amount::One }
    }

    pub fn require(&mut self, reason: Reason, constraint: Constraint) {
        match constraint {
            Constraint::All(parts) => parts.into_iter().for_each(|part| self.require(reason, part)),
            other => self.required.push((other, Some((self.span, reason)))),
        }
    }

    pub fn wish(&mut self, priority: Priority, constraint: Constraint) {
        self.wishes.push(Wish { priority, constraint, span: self.span });
    }

    /// An amount that is at most each of the two.
    pub fn least(&mut self, a: &Amount, b: &Amount) -> Amount {
        match (a, b) {
            (Amount::Zero, _) | (_, Amount::Zero) => Amount::Zero,
            (Amount::One, other) | (other, Amount::One) => other.clone(),
            _ if a == b => a.clone(),
            _ => {
                let least = self.unknown();
                [a, b]
                    .into_iter()
                    .for_each(|bound| self.required.push((Constraint::at_most(&least, bound), None)));
                least
            }
        }
    }

    /// An amount that is at most the sum of the two, and at most 1.
    pub fn plus(&mut self, a: &Amount, b: &Amount) -> Amount {
        match (a, b) {
            (Amount::Zero, other) | (other, Amount::Zero) => other.clone(),
            (Amount::One, _) | (_, Amount::One) => Amount::One,
            _ => {
                let sum = self.unknown();
                self.required.push((Constraint::AtMost(vec![sum.clone()], vec![a.clone(), b.clone()]), None));
                sum
            }
        }
    }

    /// Nothing in `tree` has ownership beneath a reference that has none. `holder` holds the tree itself.
    pub fn well_formed(&mut self, tree: &Tree, holder: &Amount) {
        let mut pairs = Vec::new();
        tree.each_node(&mut |_, node, outer| {
            pairs.push((node.own().clone(), outer.map_or(holder, Node::own).clone()));
            let Held::Folded(shares) = &node.held else { return };
            let pointers = pointers_within(self.shapes, [node.shape]);
            for (shape, share) in pointers.iter().zip(shares) {
                let Shape::Ref(contents) = self.shapes.get(*shape) else { continue };
                for inner in Tree::of_shape(self.shapes, *contents, &mut |_| Amount::Zero).leaves_mut() {
                    pairs.extend(
                        pointers
                            .iter()
                            .position(|other| *other == inner.shape)
                            .map(|index| (shares[index].clone(), share.clone())),
                    );
                }
            }
        });
        for (inner, outer) in pairs
            .into_iter()
            .filter(|(inner, outer)| *inner != Amount::Zero && *outer != Amount::One && inner != outer)
        {
            self.required.push((
                Constraint::Any(vec![
                    Constraint::at_most(&inner, &Amount::Zero),
                    Constraint::Positive(outer),
                ]),
                None,
            ));
        }
    }

    /// A tree like `tree` with an unknown wherever that has ownership.
    pub fn part_of(&mut self, tree: &Tree, holder: &Amount) -> Tree {
        let part =
            tree.map(&mut |amount| if *amount == Amount::Zero { Amount::Zero } else { self.unknown() });
        self.well_formed(&part, holder);
        part
    }

    /// A tree of unknowns, with the head of each recursive structure apart from its rest.
    pub fn template(&mut self, shape: ShapeId) -> Tree {
        let owning =
            Tree::of_shape(self.shapes, shape, &mut |_| Amount::One).with_heads(self.shapes, &mut Vec::new());
        let template = self.part_of(&owning, &Amount::One);
        template.each_node(&mut |steps, node, _| {
            let Some(structure) = template.at(steps).filter(|_| self.measured.contains(&node.shape)) else {
                return;
            };
            let amounts = structure.amounts_by_shape(self.shapes);
            let pairs = amounts.iter().cartesian_product(&amounts).filter(|(a, b)| a.0 == b.0 && a.1 != b.1);
            self.wish(
                Priority::Uniform,
                Constraint::All(pairs.map(|(a, b)| Constraint::at_most(a.1, b.1)).collect()),
            );
        });
        template
    }

    /// `tree`, unfolded as far as `other` too.
    pub fn aligned(&self, tree: &Tree, other: &Tree) -> Tree {
        zip((self.shapes, &mut ()), [tree, other], None, &|_, own, _| own.clone(), &|_, [own, _], _| {
            own.marks.clone()
        })
    }

    /// `parts₁ + … + partsₙ ≤ whole`, pointer by pointer.
    pub fn within(&self, parts: &[&Tree], whole: &Tree) -> Constraint {
        let whole = parts.iter().fold(whole.clone(), |whole, part| self.aligned(&whole, part));
        let parts: Vec<_> = parts.iter().map(|part| self.aligned(part, &whole)).collect();
        let parts: Vec<_> = parts.iter().map(Tree::amounts).collect();
        let bounds = whole.amounts().into_iter().enumerate().filter_map(|(index, bound)| {
            let sum: Vec<_> = parts
                .iter()
                .map(|part| part[index].clone())
                .filter(|amount| *amount != Amount::Zero)
                .collect();
            (!sum.is_empty() && sum != [bound.clone()]).then(|| Constraint::AtMost(sum, vec![bound.clone()]))
        });
        Constraint::All(bounds.collect())
    }

    /// `after₁ + after₂ ≤ before₁ + before₂`, pointer by pointer.
    pub fn conserved(&self, after: [&Tree; 2], before: [&Tree; 2]) -> Constraint {
        let layout = after
            .iter()
            .chain(&before)
            .fold(Tree::clone(after[0]), |layout, tree| self.aligned(&layout, tree));
        let trees = [after[0], after[1], before[0], before[1]].map(|tree| self.aligned(tree, &layout));
        let [a, b, c, d] = trees.each_ref().map(Tree::amounts);
        let bound = |(a, b, c, d): (&Amount, &Amount, &Amount, &Amount)| {
            Constraint::AtMost(vec![a.clone(), b.clone()], vec![c.clone(), d.clone()])
        };
        Constraint::All(itertools::izip!(a, b, c, d).map(bound).collect())
    }

    /// What is left of `whole` once `given` has gone. It is unfolded as far as both.
    pub fn remainder(&mut self, reason: Reason, whole: &Tree, given: &Tree, holder: &Amount) -> Tree {
        if given.amounts().iter().all(|amount| **amount == Amount::Zero) {
            return whole.clone();
        }
        let kept = self.part_of(&self.aligned(whole, given), holder);
        self.require(reason, self.within(&[&kept, given], whole));
        kept
    }

    /// Two trees of one value, added. What only one knows of an inner pointer lasts if that one owns its cell.
    pub fn sum(&mut self, trees: [&Tree; 2]) -> Tree {
        let marks = |this: &mut Self, nodes: [&Node; 2], holders: Option<[&Amount; 2]>| {
            let mut marks: Vec<Mark> = Vec::new();
            for (side, node) in nodes.iter().enumerate() {
                for mark in &node.marks {
                    let is_shared = nodes[1 - side].marks.contains(mark);
                    let holder = holders.filter(|_| !is_shared).map_or(&Amount::One, |holders| holders[side]);
                    let evidence = this.least(&mark.evidence, holder);
                    match marks.iter_mut().find(|other| other.number == mark.number) {
                        Some(_) if is_shared => {}
                        Some(other) => other.evidence = this.plus(&other.evidence, &evidence),
                        None => marks.extend(
                            (evidence != Amount::Zero).then_some(Mark { number: mark.number, evidence }),
                        ),
                    }
                }
            }
            marks
        };
        zip((self.shapes, self), trees, None, &Ledger::plus, &marks)
    }

    /// One side of a shuffle. It keeps its own marks, and what it learns of inner pointers rests on `evidence`.
    pub fn learning(&mut self, new: &Tree, old: &Tree, evidence: &Amount) -> Tree {
        let marks = |this: &mut Self, [new, old]: [&Node; 2], holders: Option<[&Amount; 2]>| {
            let mut learn = |mark: &Mark| match old.marks.iter().any(|own| own.number == mark.number) {
                true => mark.clone(),
                false => Mark { number: mark.number, evidence: this.least(&mark.evidence, evidence) },
            };
            if holders.is_some() { new.marks.iter().map(&mut learn).collect() } else { old.marks.clone() }
        };
        zip((self.shapes, self), [new, old], None, &|_, new, _| new.clone(), &marks)
    }

    /// What holds after either of two branches.
    pub fn meet(&mut self, trees: [&Tree; 2]) -> Tree {
        let marks = |this: &mut Self, [a, b]: [&Node; 2], _: Option<[&Amount; 2]>| {
            a.common_marks(b)
                .map(|(a, b)| Mark { number: a.number, evidence: this.least(&a.evidence, &b.evidence) })
                .collect()
        };
        let met = zip((self.shapes, self), trees, None, &Ledger::least, &marks);
        self.well_formed(&met, &Amount::One);
        met
    }

    /// What `demand` takes from `source`. Where it asks for all there is, `all` says how much that is.
    pub fn demanded(
        &self,
        source: &Tree,
        demand: &Demand,
        definitions: &[Definition],
        all: &mut impl FnMut(&Amount) -> Amount,
    ) -> Tree {
        match (source, demand) {
            (_, Demand::All) | (Tree::Int, _) => source.map(all),
            (_, Demand::Each(own)) => source.map(&mut |_| own.ratio().into()),
            (Tree::Tuple(parts), _) => {
                let part = |(index, part)| {
                    self.demanded(part, &demand.step(Projection::Field(index), definitions), definitions, all)
                };
                Tree::Tuple(parts.iter().enumerate().map(part).collect())
            }
            (Tree::Pointer(node), Demand::Named(_)) if matches!(node.held, Held::Folded(_)) => Tree::pointer(
                node.shape,
                node.marks.clone(),
                Held::Folded(self.shares(node.shape, demand, definitions)),
            ),
            (Tree::Pointer(node), _) => {
                let ((own, contents), (wanted, inner)) =
                    (node.opened(self.shapes), demand.of_cell(definitions));
                let own = wanted.map_or_else(|| all(&own), |wanted| wanted.ratio().into());
                let inner = if own == Amount::Zero { Demand::nothing() } else { inner };
                Tree::pointer(
                    node.shape,
                    node.marks.clone(),
                    Held::Open(own, self.demanded(&contents, &inner, definitions, all)),
                )
            }
        }
    }

    /// What a named type owns of each pointer shape, where it first meets that shape.
    fn shares(&self, shape: ShapeId, demand: &Demand, definitions: &[Definition]) -> Vec<Amount> {
        let pointers = pointers_within(self.shapes, [shape]);
        let (mut shares, mut pending) = (vec![None; pointers.len()], vec![(shape, demand.clone())]);
        while let Some((shape, demand)) = pending.pop() {
            let (own, contents) = demand.of_cell(definitions);
            match (self.shapes.get(shape), pointers.iter().position(|other| *other == shape)) {
                (Shape::Tuple(parts), _) => {
                    pending.extend(
                        parts
                            .iter()
                            .enumerate()
                            .map(|(index, part)| (*part, demand.step(Projection::Field(index), definitions))),
                    );
                }
                (pointer, Some(index)) if shares[index].is_none() => {
                    shares[index] = Some(own.map_or(Amount::Zero, |own| own.ratio().into()));
                    if let Shape::Ref(inner) = pointer {
                        pending.push((*inner, contents));
                    }
                }
                _ => {}
            }
        }
        shares.into_iter().map(|share| share.unwrap_or(Amount::Zero)).collect()
    }
}
