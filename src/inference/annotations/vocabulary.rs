//! Names for what inference adds, taken from the names that the program gives to the same things.

use crate::syntax::core::{Action, Program, Projection};
use crate::syntax::{Shape, ShapeId, Shapes};
use itertools::Itertools;
use rustc_hash::FxHashMap;

pub struct Vocabulary<'a> {
    program: &'a Program,
    /// The first name that a pattern gives to each component of a tuple.
    components: FxHashMap<(ShapeId, usize), &'a str>,
}

/// The shapes of the leaves of what a reference holds.
pub fn cell_leaves(shapes: &Shapes, reference: ShapeId) -> Vec<ShapeId> {
    shapes.leaves(shapes.contents(reference))
}

/// `stem`, or else the first of `stem2`, `stem3` and so on that is free.
pub fn unused(stem: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let spellings = (2..).map(|n| format!("{stem}{n}"));
    [stem.to_owned()].into_iter().chain(spellings).find(|name| !is_taken(name)).unwrap_or_default()
}

/// `check_sorted` as `CheckSorted`.
pub fn capitalised(name: &str) -> String {
    let word = |word: &str| {
        let mut letters = word.chars();
        letters.next().map(|first| first.to_ascii_uppercase()).into_iter().chain(letters).collect::<String>()
    };
    Some(name.split('_').map(word).join(""))
        .filter(|name| name.starts_with(char::is_alphabetic))
        .unwrap_or("T".into())
}

impl<'a> Vocabulary<'a> {
    pub fn new(program: &'a Program) -> Vocabulary<'a> {
        let mut components = FxHashMap::default();
        for function in &program.functions {
            function.body.each_statement(&mut |statement| {
                let Action::Unpack(xs, y) = &statement.kind else { return };
                for (index, x) in xs.iter().enumerate() {
                    if let Some(name) = &program.var(*x).name {
                        components.entry((program.var(y.var).shape, index)).or_insert(&**name);
                    }
                }
            });
        }
        Vocabulary { program, components }
    }

    /// A name for the last component on the way from a value of this shape, if there is one.
    pub fn component(&self, mut shape: ShapeId, steps: &[Projection]) -> Option<String> {
        let mut name = None;
        for step in steps {
            shape = match (self.program.shapes.get(shape), step) {
                (Shape::Tuple(parts), Projection::Field(index)) => {
                    name = Some(self.component_of(shape, parts, *index));
                    parts[*index]
                }
                (Shape::Ref(contents), _) => *contents,
                _ => break,
            };
        }
        name
    }

    fn component_of(&self, tuple: ShapeId, parts: &[ShapeId], index: usize) -> String {
        let is_link = |shape: &ShapeId| self.program.shapes.is_recursive(*shape);
        let fallback = match (is_link(&parts[index]), parts.iter().filter(|part| is_link(part)).count()) {
            (true, 2) if parts[..index].iter().any(is_link) => "right",
            (true, 2) => "left",
            (true, _) => "next",
            (false, 0) => ["first", "second", "third"].get(index).unwrap_or(&"item"),
            (false, _) => "key",
        };
        (*self.components.get(&(tuple, index)).unwrap_or(&fallback)).to_owned()
    }

    /// A name for each leaf of a value. They may repeat.
    pub fn leaves_of(&self, shape: ShapeId) -> Vec<String> {
        let Shape::Tuple(parts) = self.program.shapes.get(shape) else {
            return vec![if self.program.shapes.is_recursive(shape) { "link" } else { "value" }.into()];
        };
        let names = |(index, part): (usize, &ShapeId)| match self.program.shapes.get(*part) {
            Shape::Tuple(_) => self.leaves_of(*part),
            _ => vec![self.component_of(shape, parts, index)],
        };
        parts.iter().enumerate().flat_map(names).collect()
    }

    /// The same for what a reference holds.
    pub fn leaves(&self, reference: ShapeId) -> Vec<String> {
        if let Shape::Ref(contents) = self.program.shapes.get(reference) {
            self.leaves_of(*contents)
        } else {
            Vec::new()
        }
    }

    /// What parameters of this shape are mostly called, or else what the shape looks like.
    pub fn structure(&self, shape: ShapeId) -> &'a str {
        let program = self.program;
        let parameters = program.functions.iter().flat_map(|function| &function.parameters);
        let names = parameters.map(|x| program.var(*x)).filter(|info| info.shape == shape);
        let names = names
            .filter_map(|info| info.name.as_deref())
            .filter(|name| name.chars().count() > 3)
            .collect_vec();
        let counts = names.iter().counts();
        let links =
            cell_leaves(&program.shapes, shape).into_iter().map(|leaf| program.shapes.is_recursive(leaf));
        let looks = match links.collect_vec()[..] {
            [true] => "link",
            ref links => ["cell", "list", "tree"][links.iter().filter(|is_link| **is_link).count().min(2)],
        };
        names.iter().rev().max_by_key(|name| counts[name]).unwrap_or(&looks)
    }
}
