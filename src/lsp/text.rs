//! A document's text, and its positions as the client counts them.

use crate::syntax::{Source, Span, Splices};
use lsp_types::{Position, Range, TextDocumentContentChangeEvent, TextEdit};
use std::sync::Arc;

/// What a column counts.
#[derive(Clone, Copy)]
pub enum Encoding {
    Utf8,
    Utf16,
    Utf32,
}

impl Encoding {
    fn units(self, character: char) -> u32 {
        match self {
            Encoding::Utf8 => character.len_utf8() as u32,
            Encoding::Utf16 => character.len_utf16() as u32,
            Encoding::Utf32 => 1,
        }
    }
}

pub struct Text {
    pub source: Arc<Source>,
    encoding: Encoding,
    /// The client's, for the text that is sent to it.
    line_end: &'static str,
    /// The end of each character of several bytes, and how many more bytes than units lie before there.
    surplus: Vec<(u32, u32)>,
}

impl Text {
    pub fn new(name: &str, text: &str, encoding: Encoding) -> Text {
        // A source would drop a byte-order mark, and take `\r\r\n` for one line end. The client counts them.
        let plain = text.replace("\r\n", "\n").replace('\r', "\n");
        let plain = plain.strip_prefix('\u{feff}').map(|rest| format!("\u{200b}{rest}")).unwrap_or(plain);
        let wide = plain.char_indices().filter(|(_, character)| !character.is_ascii());
        let surplus = wide.scan(0, |sum, (at, character)| {
            *sum += character.len_utf8() as u32 - encoding.units(character);
            Some(((at + character.len_utf8()) as u32, *sum))
        });
        let line_end = if text.contains("\r\n") { "\r\n" } else { "\n" };
        Text { source: Arc::new(Source::new(name, &plain)), encoding, line_end, surplus: surplus.collect() }
    }

    pub fn changed(&self, change: TextDocumentContentChangeEvent) -> Text {
        let text = match change.range {
            Some(range) => {
                let spliced = Splices(vec![(self.span(range), change.text.replace("\r\n", "\n"))]);
                spliced.apply(self.source.text()).replace('\n', self.line_end)
            }
            None => change.text,
        };
        Text::new(self.source.name(), &text, self.encoding)
    }

    /// A position past the end of a line, or of the text, means that end.
    pub fn offset_in(&self, encoding: Encoding, Position { line, character }: Position) -> u32 {
        let end = self.source.text().len() as u32;
        if line as usize >= self.source.line_of(end) {
            return end;
        }
        let (span, mut units) = (self.source.line_span(line as usize + 1), 0);
        let reached = self.source.slice(span).char_indices().find(|(_, next)| {
            units += encoding.units(*next);
            units > character
        });
        reached.map_or(span.end, |(at, _)| span.start + at as u32)
    }

    pub fn offset(&self, position: Position) -> u32 {
        self.offset_in(self.encoding, position)
    }

    pub fn span(&self, Range { start, end }: Range) -> Span {
        Span { start: self.offset(start.min(end)), end: self.offset(start.max(end)) }
    }

    pub fn position(&self, offset: u32) -> Position {
        let units = |offset: u32| {
            let before = &self.surplus[..self.surplus.partition_point(|(end, _)| *end <= offset)];
            offset - before.last().map_or(0, |(_, sum)| *sum)
        };
        let line = self.source.line_of(offset);
        Position::new(line as u32 - 1, units(offset) - units(self.source.line_span(line).start))
    }

    pub fn range(&self, span: Span) -> Range {
        Range::new(self.position(span.start), self.position(span.end))
    }

    /// Splices that touch become one edit, since clients disagree on the order of those.
    pub fn edits(&self, splices: &Splices) -> Vec<TextEdit> {
        let mut edits: Vec<TextEdit> = Vec::new();
        for (span, new) in &splices.0 {
            let (range, new) = (self.range(*span), new.replace('\n', self.line_end));
            match edits.last_mut().filter(|last| last.range.end == range.start) {
                Some(last) => (last.range.end, last.new_text) = (range.end, last.new_text.clone() + &new),
                None => edits.push(TextEdit::new(range, new)),
            }
        }
        edits
    }
}
