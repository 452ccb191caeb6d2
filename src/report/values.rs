//! Variables and values, short enough for a message.

use crate::logic::Var;
use crate::semantics::{Heap, Object, Value};
use crate::syntax::core::Program;
use crate::syntax::{Shape, Source};
use itertools::Itertools;

const NAME_CHARS: usize = 32;
const SHOWN_DIGITS: usize = 20;
const SHOWN_PARTS: usize = 8;

/// The user's name for a variable. A temporary is named by the expression whose value it holds.
pub fn name_of(source: &Source, program: &Program, var: Var) -> String {
    let info = program.var(var);
    if let Some(name) = &info.name {
        return name.to_string();
    }
    // `mkarray n of e` counts its elements with integers that have no text of their own.
    if *program.shape_of(var) == Shape::Int && source.slice(info.span).starts_with("mkarray ") {
        return "counting".into();
    }
    let words = source.slice(info.span).split_whitespace().take(NAME_CHARS).join(" ");
    match words.char_indices().nth(NAME_CHARS) {
        Some((end, _)) => format!("{}…", words[..end].trim_end()),
        None => words,
    }
}

/// A value, with what its addresses point at to a depth of `depth`. An array, being wide, counts twice.
pub fn show(value: &Value, heap: &Heap, depth: usize) -> String {
    match value {
        Value::Int(n) => match n.to_string() {
            text if text.len() <= 3 * SHOWN_DIGITS => text,
            text => {
                let (first, last) = (&text[..SHOWN_DIGITS], &text[text.len() - SHOWN_DIGITS..]);
                format!("{first}…{last} ({} digits)", text.trim_start_matches('-').len())
            }
        },
        Value::Address(address) if depth > 0 => match heap.get(*address) {
            Object::Cell(contents) => format!("{address} ↦ {}", show(contents, heap, depth - 1)),
            Object::Array(array) => {
                let elements =
                    (0..array.length()).map(|index| show(&array.get(index), heap, depth.saturating_sub(2)));
                format!("{address} ↦ [{}]", list(elements))
            }
        },
        Value::Tuple(parts) => {
            let comma = if parts.len() == 1 { "," } else { "" };
            format!("({}{comma})", list(parts.iter().map(|part| show(part, heap, depth))))
        }
        _ => value.to_string(),
    }
}

/// The first few, and how many more there are.
pub(super) fn list(mut parts: impl ExactSizeIterator<Item = String>) -> String {
    let shown = parts.by_ref().take(SHOWN_PARTS).join(", ");
    match parts.len() {
        0 => shown,
        more => format!("{shown}, and {more} more"),
    }
}
