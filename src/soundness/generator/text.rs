//! The model's types and values as source text.

use super::Scope;
use super::facts::{Symbol, Value};
use super::model::{Binder, Leaf, Model, Nullness, Target};
use itertools::Itertools;

pub fn plus(text: &str, offset: i64) -> String {
    match offset {
        0 => text.to_owned(),
        ..0 => format!("{text} - {}", -offset),
        _ => format!("{text} + {offset}"),
    }
}

pub fn deref(place: &str) -> String {
    format!("*{place}")
}

pub fn field(place: &str, index: usize) -> String {
    if place.starts_with('*') { format!("({place}).{index}") } else { format!("{place}.{index}") }
}

pub fn tuple(components: impl IntoIterator<Item = String>) -> String {
    match &Vec::from_iter(components)[..] {
        [only] => format!("({only},)"),
        several => format!("({})", several.join(", ")),
    }
}

/// `(entries | facts)`
pub fn frame(entries: &[String], facts: impl IntoIterator<Item = String>) -> String {
    match facts.into_iter().join(" && ") {
        fact if fact.is_empty() => format!("({})", entries.join(", ")),
        fact => format!("({} | {fact})", entries.join(", ")),
    }
}

/// The type's ownerships, with a hole for each refinement.
pub fn shares(model: &Model) -> String {
    match model {
        Model::Int(_) => "_".into(),
        Model::Tuple(components) => tuple(components.iter().map(shares)),
        Model::Pointer(pointer) => match &pointer.target {
            Target::Cell(contents) => format!("{} ref {}", shares(contents), pointer.share),
            Target::Array { .. } => format!("_ array {}", pointer.share),
            Target::List { order, .. } => format!("{order:?}[{}](_)", pointer.share),
        },
    }
}

pub fn refined(binder: &str, base: String, formulas: impl IntoIterator<Item = String>) -> String {
    match formulas.into_iter().join(" && ") {
        formula if formula.is_empty() => base,
        formula => format!("{{{binder}: {base} | {formula}}}"),
    }
}

impl Scope {
    /// An expression for the value, if the program has one.
    pub fn expression(&self, value: Value) -> Option<String> {
        let name = self.names.iter().rfind(|name| name.in_code && name.value.symbol == value.symbol);
        let named = || name.map(|name| plus(&name.text, value.offset - name.value.offset));
        value.as_constant().map(|n| n.to_string()).or_else(named)
    }

    fn term(&self, value: Value) -> String {
        match (value.symbol, self.names.iter().find(|name| name.value.symbol == value.symbol)) {
            (Symbol::ZERO, _) => value.offset.to_string(),
            (Symbol::INDEX, _) => plus("i", value.offset),
            (_, Some(name)) => plus(&name.text, value.offset - name.value.offset),
            (Symbol(number), None) => plus(&format!("g{number}"), value.offset),
        }
    }

    fn comparison(&self, subject: &str, relation: &str, bound: Value) -> String {
        match self.context.as_ref().filter(|context| context.symbol == bound.symbol) {
            Some(context) => {
                let case = |(calls, n): &(Vec<u32>, i64)| {
                    format!(
                        "(ctx({}) ==> {subject} {relation} {})",
                        calls.iter().format(", "),
                        n + bound.offset
                    )
                };
                context.cases.iter().map(case).join(" && ")
            }
            None => format!("{subject} {relation} {}", self.term(bound)),
        }
    }

    pub fn bounds(&self, subject: &str, bounds: [Option<Value>; 2]) -> Vec<String> {
        match bounds {
            [Some(low), Some(high)] if low == high => vec![self.comparison(subject, "=", low)],
            _ => {
                let each = bounds.into_iter().zip([">=", "<="]);
                each.filter_map(|(bound, relation)| Some(self.comparison(subject, relation, bound?)))
                    .collect()
            }
        }
    }

    pub fn fact(&self, [low, high]: [Value; 2]) -> String {
        self.comparison(&self.term(low), "<=", high)
    }

    pub fn annotation(&self, model: &Model) -> String {
        let pointer = match model {
            Model::Int(leaf) => return self.integer(leaf),
            Model::Tuple(components) => return tuple(components.iter().map(|part| self.annotation(part))),
            Model::Pointer(pointer) => pointer,
        };
        let share = pointer.share;
        let base = match &pointer.target {
            Target::Cell(contents) => format!("{} ref {share}", self.annotation(contents)),
            Target::List { order, least } => format!("{order:?}[{share}]({})", self.term(*least)),
            Target::Array { length, elements, .. } => {
                let indexed = elements.iter().flatten().any(|bound| bound.symbol == Symbol::INDEX);
                let element = refined("v", "int".into(), self.bounds("v", *elements));
                let base = format!("{element} array{} {share}", if indexed { "(i)" } else { "" });
                return refined("a", base, self.bounds("a.length", length.bounds));
            }
        };
        refined("r", base, (pointer.nullness == Nullness::Proved).then(|| "r != null".into()))
    }

    fn integer(&self, leaf: &Leaf) -> String {
        let text = refined("v", "int".into(), self.bounds("v", leaf.bounds));
        match leaf.binder {
            None => text,
            Some(Binder::Ghost) => format!("{text} @g{}", leaf.value.symbol.0),
            Some(Binder::Label) => format!("g{}: {text}", leaf.value.symbol.0),
        }
    }
}
