//! Finds the temporaries that only stand for a place, as `*p` does in `**p` or `f(*p)`.
//!
//! The user cannot name a temporary, so it must not strand ownership. It takes what its one use needs, and
//! returns it afterwards by T-Same.

use super::pointers_within;
use crate::logic::Var;
use crate::syntax::core::{Action, Block, End, Path, Program, Projection, Value};
use crate::syntax::{Shape, ShapeId, Shapes};
use rustc_hash::FxHashMap;

/// A pointer further inside a new value than this is not followed.
const DEEPEST: usize = 8;

/// A pointer inside a temporary, and the place that it came from.
#[derive(Clone, Debug)]
pub struct Loan {
    pub pointer: Path,
    pub place: Path,
    /// Whether the temporary takes ownership when it is made, and not just for its use. It must if it is a
    /// new tuple or cell, or if the place may be overwritten in between.
    pub early: bool,
}

/// Where a temporary's value comes from.
#[derive(Clone)]
enum Source {
    /// A place, as it was after this many writes.
    Copy(Path, usize),
    /// The pointers that were put into it, each with its place.
    Built(Vec<(Vec<Projection>, Path)>),
}

struct Finder<'a> {
    program: &'a Program,
    sources: FxHashMap<Var, Source>,
    /// For each write or call so far, the shapes of the cells that it may overwrite.
    writes: Vec<Vec<ShapeId>>,
    loans: FxHashMap<Var, Vec<Loan>>,
}

pub fn find(program: &Program, body: &Block) -> FxHashMap<Var, Vec<Loan>> {
    let mut finder =
        Finder { program, sources: FxHashMap::default(), writes: Vec::new(), loans: FxHashMap::default() };
    finder.block(body);
    finder.loans
}

/// The operands whose ownership a statement needs, and leaves with them.
pub fn inspected(action: &Action) -> Vec<Var> {
    match action {
        Action::Let(_, Value::Deref(var) | Value::Index { array: var, .. })
        | Action::Assign { target: var, .. }
        | Action::Update { array: var, .. } => vec![*var],
        Action::Let(_, Value::Call { arguments, .. }) => arguments.clone(),
        _ => Vec::new(),
    }
}

/// The way to each pointer of a shape that lies beneath no other.
fn pointer_leaves(shapes: &Shapes, shape: ShapeId) -> Vec<Vec<Projection>> {
    match shapes.get(shape) {
        Shape::Int | Shape::Shared(_) => Vec::new(),
        Shape::Tuple(parts) => {
            let within = |(index, part): (usize, &ShapeId)| {
                pointer_leaves(shapes, *part)
                    .into_iter()
                    .map(move |steps| [vec![Projection::Field(index)], steps].concat())
            };
            parts.iter().enumerate().flat_map(within).collect()
        }
        _ => vec![Vec::new()],
    }
}

impl Finder<'_> {
    fn block(&mut self, block: &Block) {
        for statement in &block.statements {
            for var in inspected(&statement.kind).into_iter() {
                if !self.sources.contains_key(&var) {
                    continue;
                }
                let early = self.current_place(var).is_none();
                let loan = |(steps, place)| Loan { pointer: Path { root: var, steps }, place, early };
                self.loans.insert(var, self.pointers(var).into_iter().map(loan).collect());
            }
            self.statement(&statement.kind);
        }
        if let End::Branch(branch) = &block.end.kind {
            branch.arms.iter().for_each(|arm| self.block(arm));
        }
    }

    fn statement(&mut self, action: &Action) {
        let copy = |this: &Self, y: Var, step: Option<Projection>| {
            let mut place = this.current_place(y).unwrap_or_else(|| y.into());
            place.steps.extend(step);
            Source::Copy(place, this.writes.len())
        };
        let within = |this: &Self, step: Projection, y: Var| {
            this.pointers(y).into_iter().map(move |(steps, place)| ([vec![step], steps].concat(), place))
        };
        let shape = |var: &Var| self.program.var(*var).shape;
        match action {
            Action::Let(x, Value::Var(y)) => self.note(x.var, |this| copy(this, *y, None)),
            Action::Let(x, Value::Deref(y)) => self.note(x.var, |this| match this.sources.get(y) {
                // A new cell returns its loans once it has been read, so it has nothing to lend later.
                Some(Source::Built(pointers)) => Source::Built(
                    pointers
                        .iter()
                        .filter_map(|(steps, place)| Some((steps.get(1..)?.to_vec(), place.clone())))
                        .collect(),
                ),
                _ => copy(this, *y, Some(Projection::Deref)),
            }),
            Action::Unpack(xs, y) => {
                xs.iter().enumerate().for_each(|(index, x)| {
                    self.note(*x, |this| copy(this, y.var, Some(Projection::Field(index))))
                });
            }
            Action::Let(x, Value::MkRef(y)) => {
                self.note(x.var, |this| Source::Built(within(this, Projection::Deref, y.var).collect()))
            }
            Action::Let(x, Value::Tuple(ys)) => self.note(x.var, |this| {
                Source::Built(
                    ys.iter()
                        .enumerate()
                        .flat_map(|(index, y)| within(this, Projection::Field(index), y.var))
                        .collect(),
                )
            }),
            Action::Assign { target, .. } => self.writes.push(vec![shape(target)]),
            Action::Let(_, Value::Call { arguments, .. }) => {
                self.writes.push(pointers_within(&self.program.shapes, arguments.iter().map(shape)));
            }
            other => other.block().into_iter().for_each(|inner| self.block(inner)),
        }
    }

    fn note(&mut self, x: Var, source: impl FnOnce(&Self) -> Source) {
        if self.program.var(x).name.is_none() && self.program.var(x).shape != Shapes::INT {
            self.sources.insert(x, source(self));
        }
    }

    /// The place that a temporary copies, if no cell on the way to it can have been overwritten since.
    fn current_place(&self, var: Var) -> Option<Path> {
        let Source::Copy(place, since) = self.sources.get(&var)? else { return None };
        let mut shape = self.program.var(place.root).shape;
        for step in &place.steps {
            shape = match (self.program.shapes.get(shape), step) {
                (Shape::Tuple(parts), Projection::Field(index)) => parts[*index],
                (Shape::Ref(contents), _)
                    if self.writes[*since..].iter().all(|written| !written.contains(&shape)) =>
                {
                    *contents
                }
                _ => return None,
            };
        }
        Some(place.clone())
    }

    /// The pointers in a variable's value that have a place, each with the way to it.
    fn pointers(&self, var: Var) -> Vec<(Vec<Projection>, Path)> {
        let whole = match (self.sources.get(&var), &self.program.var(var).name) {
            (Some(Source::Built(pointers)), _) => {
                return pointers.iter().filter(|(steps, _)| steps.len() < DEEPEST).cloned().collect();
            }
            (Some(Source::Copy(place, _)), _) => place.clone(),
            (None, Some(_)) => var.into(),
            (None, None) => return Vec::new(),
        };
        let leaves = pointer_leaves(&self.program.shapes, self.program.var(var).shape).into_iter();
        leaves.map(|steps| (steps.clone(), whole.join(&steps))).collect()
    }
}
