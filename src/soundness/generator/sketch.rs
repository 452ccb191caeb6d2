//! What an annotation in the making may mention, and what is known in each situation that it must fit.

use super::Scope;
use super::facts::{Facts, Side, Symbol, Value};
use super::model::Model;
use itertools::Itertools;

/// Something that an annotation may mention, and its value in each situation.
#[derive(Clone, Copy)]
pub struct Anchor {
    pub written: Value,
    pub actual: [Option<Value>; 2],
}

/// An annotation in the making.
pub struct Sketch {
    /// By situation.
    pub facts: Vec<Facts>,
    pub anchors: Vec<Anchor>,
    /// The anchor whose value depends on the calling context.
    pub context: Option<Symbol>,
    /// `None` where none may be bound.
    pub ghosts: Option<Vec<Symbol>>,
    /// A signature knows no identity, and no constant null.
    pub is_signature: bool,
}

/// The type in each situation where the place is not under null.
pub type Seen<'m> = [(usize, &'m Model)];

impl Sketch {
    /// An annotation that may mention what is in `scope`.
    pub fn within(scope: &Scope, facts: Vec<Facts>) -> Sketch {
        let context = scope.context.as_ref().map(|context| context.symbol);
        let values = scope.names.iter().map(|name| name.value.symbol).chain([Symbol::ZERO]).chain(context);
        let anchors =
            values.unique().map(Value::from).map(|written| Anchor { written, actual: [Some(written); 2] });
        Sketch { facts, anchors: anchors.collect(), context, ghosts: None, is_signature: false }
    }

    pub fn anchor(&mut self, written: Value, seen: &[(usize, Value)]) {
        let actual =
            [0, 1].map(|situation| seen.iter().find(|(at, _)| *at == situation).map(|(_, value)| *value));
        self.anchors.push(Anchor { written, actual });
    }

    /// The tightest bound in terms of each anchor that gives one.
    pub fn candidates(&self, seen: &[(usize, Value)], side: Side) -> Vec<Value> {
        let bounds: Vec<_> =
            seen.iter().map(|(at, value)| (*at, self.facts[*at].bounds(*value, side))).collect();
        let weakest = |anchor: &Anchor| {
            let gaps =
                bounds.iter().map(|(at, bounds)| Some(bounds.from(anchor.actual[*at]?)? * side.outward()));
            Some(anchor.written + gaps.collect::<Option<Vec<_>>>()?.into_iter().max()? * side.outward())
        };
        self.anchors.iter().filter_map(weakest).collect()
    }

    pub fn opened(&mut self, seen: &Seen) -> Vec<(usize, Value)> {
        let open = |(at, model): &(usize, &Model)| {
            (*model).clone().open(&mut self.facts[*at]);
            Some((*at, model.leaf()?.value))
        };
        seen.iter().filter_map(open).collect()
    }

    /// What `work` assumes holds only beneath a pointer.
    pub fn beneath<T>(&mut self, work: impl FnOnce(&mut Sketch) -> T) -> T {
        let lengths: Vec<_> = self.facts.iter().map(|facts| facts.0.len()).collect();
        let result = work(self);
        self.facts.iter_mut().zip(lengths).for_each(|(facts, length)| facts.0.truncate(length));
        result
    }
}
