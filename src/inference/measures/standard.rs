//! The usual measures of a list or a tree: size, height, sum, first, least, greatest, and the orders.

use super::catalogue::{Compiler, Draft, Gauge, Source, query};
use crate::inference::annotations::cell_leaves;
use crate::logic::{Formula, Term};
use crate::syntax::{Shape, ShapeId, Shapes};
use itertools::Itertools;

const MOST_KEYS: usize = 2;
const MOST_CHILDREN: usize = 3;
/// How many references may lie between a cell and its key or child.
const DEEPEST: usize = 2;

/// Where all the keys of a child lie from its parent's, and whether they may equal it.
#[derive(Clone, Copy)]
enum Side {
    Below(Gap),
    Above(Gap),
}

/// 1 if the keys must differ, and else 0.
type Gap = i64;

/// The ways from a cell to its integers and to the structures of its own shape.
#[derive(Default)]
struct Layout {
    keys: Vec<Vec<usize>>,
    children: Vec<Vec<usize>>,
}

impl Layout {
    fn explore(
        &mut self,
        shapes: &Shapes,
        structures: &[ShapeId],
        (root, shape): (ShapeId, ShapeId),
        path: &[usize],
    ) {
        for (index, leaf) in cell_leaves(shapes, shape).into_iter().enumerate() {
            let path = [path, &[index]].concat();
            match shapes.get(leaf) {
                _ if leaf == root => self.children.push(path),
                Shape::Int => self.keys.push(path),
                Shape::Ref(_) if path.len() <= DEEPEST && !structures.contains(&leaf) => {
                    self.explore(shapes, structures, (root, leaf), &path)
                }
                _ => {}
            }
        }
    }
}

fn orders(children: usize) -> Vec<(&'static str, Vec<Side>)> {
    use Side::*;
    match children {
        1 => vec![
            ("ascending", vec![Above(0)]),
            ("increasing", vec![Above(1)]),
            ("descending", vec![Below(0)]),
            ("decreasing", vec![Below(1)]),
        ],
        _ => {
            let searches = [
                ("ordered", vec![Below(1), Above(1)]),
                ("ordered_ties_left", vec![Below(0), Above(1)]),
                ("ordered_ties_right", vec![Below(1), Above(0)]),
                ("weakly_ordered", vec![Below(0), Above(0)]),
                ("reversed", vec![Above(1), Below(1)]),
            ];
            let heaps = [("min_heap", vec![Above(0); children]), ("max_heap", vec![Below(0); children])];
            searches.into_iter().filter(|_| children == 2).chain(heaps).collect()
        }
    }
}

/// What a measure's term for a cell has at hand.
struct Cell<'c, 'a> {
    compiler: &'c mut Compiler<'a>,
    draft: Draft,
    own: usize,
}

impl Cell<'_, '_> {
    fn value(&mut self, path: &[usize]) -> Term {
        self.compiler.read(&mut self.draft, path, None)
    }

    fn measure(&mut self, index: usize, path: &[usize]) -> Term {
        self.compiler.read(&mut self.draft, path, Some(query(index, Vec::new())))
    }

    fn own(&mut self, path: &[usize]) -> Term {
        self.measure(self.own, path)
    }
}

/// Adds a measure that is 0 for null.
fn define(
    compiler: &mut Compiler,
    shape: ShapeId,
    about: (&str, Gauge, Source),
    term: impl FnOnce(&mut Cell) -> Term,
) -> usize {
    let own = compiler.reserve();
    let mut cell = Cell { compiler, draft: Draft::new(shape, 0), own };
    let term = term(&mut cell);
    cell.compiler.define(own, cell.draft, about, [0.into(), term]);
    own
}

pub(super) fn add(compiler: &mut Compiler) {
    for shape in compiler.catalogue.structures.clone() {
        if compiler.catalogue.representative(&compiler.program.shapes, shape) != shape {
            continue;
        }
        let mut layout = Layout::default();
        layout.explore(&compiler.program.shapes, &compiler.catalogue.structures, (shape, shape), &[]);
        let Layout { keys, children } = &layout;
        if !(1..=MOST_CHILDREN).contains(&children.len()) {
            continue;
        }
        let total =
            |cell: &mut Cell, first: Term| children.iter().fold(first, |sum, child| &sum + &cell.own(child));
        let size = if children.len() == 1 { "length" } else { "size" };
        define(compiler, shape, (size, Gauge::Amount, Source::Size), |cell| total(cell, 1.into()));
        if children.len() > 1 {
            define(compiler, shape, ("height", Gauge::Amount, Source::Other), |cell| {
                let heights = children.iter().map(|child| cell.own(child));
                &heights.reduce(|a, b| a.greatest(&b)).expect("it has children") + &1.into()
            });
        }
        for key in keys.iter().take(MOST_KEYS) {
            let label = compiler.vocabulary.leaves(shape).swap_remove(key[0]);
            let name = |stem: &str| if keys.len() == 1 { stem.to_owned() } else { format!("{stem}_{label}") };
            define(compiler, shape, (&name("sum"), Gauge::Amount, Source::Other), |cell| {
                let first = cell.value(key);
                total(cell, first)
            });
            define(compiler, shape, (&name("first"), Gauge::Plain, Source::Other), |cell| cell.value(key));
            add_orders(compiler, shape, (key, children), &name);
        }
    }
}

fn add_orders(
    compiler: &mut Compiler,
    shape: ShapeId,
    (key, children): (&[usize], &[Vec<usize>]),
    name: &dyn Fn(&str) -> String,
) {
    let extremes = [("least", Gauge::Least), ("greatest", Gauge::Greatest)];
    let [least, greatest] = extremes.map(|(stem, gauge)| {
        define(compiler, shape, (&name(stem), gauge, Source::Keys), |cell| {
            let own = cell.value(key);
            let candidates = children
                .iter()
                .map(|child| Term::choose(Formula::zero(cell.value(child)), own.clone(), cell.own(child)));
            candidates.collect_vec().iter().fold(own, |best, other| match gauge {
                Gauge::Least => best.least(other),
                _ => best.greatest(other),
            })
        })
    });
    for (stem, sides) in orders(children.len()) {
        let gauge = Gauge::Order(compiler.catalogue.entries.len());
        define(compiler, shape, (&name(stem), gauge, Source::Keys), |cell| {
            let own = cell.value(key);
            let each = children.iter().zip(sides).map(|(child, side)| {
                let apart = match side {
                    Side::Below(gap) => {
                        Formula::at_most(&(&cell.measure(greatest, child) + &gap.into()), &own)
                    }
                    Side::Above(gap) => Formula::at_most(&(&own + &gap.into()), &cell.measure(least, child)),
                };
                Formula::zero(cell.value(child)).or(&apart).and(&Formula::zero(cell.own(child)))
            });
            Term::truth(Formula::all(each.collect_vec()))
        });
    }
}
