//! What a certificate adds to the source, as texts to show at offsets.

use crate::syntax::core::{Function, Program};
use crate::syntax::{Source, Span};
use crate::verification::Certificate;
use itertools::Itertools;

/// A proof by a table has signatures of many pages.
const MOST_CHARS: usize = 300;

/// Each is on one line. They are in order.
pub fn hints(source: &Source, program: &Program, certificate: &Certificate) -> Vec<(u32, String)> {
    let annotated = certificate.theorem.program();
    let mut hints = Vec::new();
    for (span, text) in &certificate.splices.0 {
        let number = program.functions.partition_point(|function| function.header.start < span.start);
        let Some(function) = program.functions.get(number).filter(|_| span.start < span.end) else {
            hints.push((span.start, one_line(text)));
            continue;
        };
        // A header is written anew, and only the parts that differ are worth showing.
        let parts = |text, program, function| parts(program, function).map(move |at| (at, part(text, at)));
        let inferred = parts(&certificate.text, annotated, &annotated.functions[number]);
        for ((at, old), (_, new)) in parts(source.text(), program, function).zip(inferred) {
            if old.replace(' ', "") != new.replace(' ', "") {
                hints.push((at.end, new.strip_prefix(&old).unwrap_or(&new).to_owned()));
            }
        }
    }
    for (_, text) in &mut hints {
        if let Some((end, _)) = text.char_indices().nth(MOST_CHARS) {
            text.replace_range(end.., "…");
        }
    }
    hints
}

/// The type of each parameter, the fact after them, and what follows their parenthesis. Any may be empty.
fn parts(program: &Program, function: &Function) -> std::vec::IntoIter<Span> {
    let inputs = &function.signature.inputs;
    let typed = |var| inputs.entries.iter().find(|(other, _)| *other == var).map(|(_, ty)| ty.span);
    let types = function.parameters.iter().map(|var| {
        let name = program.var(*var).span;
        Span { start: name.end, end: typed(*var).unwrap_or(name).end }
    });
    let mut parts = types.collect_vec();
    parts.push(Span {
        start: parts.last().map_or(inputs.span.start + 1, |last| last.end),
        end: inputs.span.end - 1,
    });
    parts.push(Span { start: inputs.span.end, end: function.header.end });
    parts.into_iter()
}

fn part(text: &str, span: Span) -> String {
    one_line(text[span.range()].trim_end_matches(|c: char| c == ',' || c.is_whitespace()))
}

pub(super) fn one_line(text: &str) -> String {
    text.replace('\n', " ").chars().dedup_by(|a, b| *a == ' ' && *b == ' ').collect()
}
