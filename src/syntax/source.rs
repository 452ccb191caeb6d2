//! Source text, decoded from however it was saved.

use super::{Span, encoding};

/// A named text whose lines end in `\n`. Every [`Span`] refers to this text, not to the file's bytes.
#[derive(Clone, Debug)]
pub struct Source {
    name: String,
    text: String,
    line_starts: Vec<usize>,
}

/// A line and a column in characters, both counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

impl Source {
    pub fn new(name: impl Into<String>, text: &str) -> Source {
        let text = text.trim_start_matches('\u{feff}');
        // A CRLF file that is converted to CRLF again has `\r\r\n`.
        let text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
        let line_starts = std::iter::once(0).chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect();
        Source { name: name.into(), text, line_starts }
    }

    /// Reads UTF-8, UTF-16 or UTF-32. Bytes that are not UTF-8 are read as Windows-1252.
    pub fn decode(name: impl Into<String>, bytes: &[u8]) -> Source {
        Source::new(name, &encoding::decode(bytes))
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn slice(&self, span: Span) -> &str {
        &self.text[span.range()]
    }

    pub fn line_of(&self, offset: u32) -> usize {
        self.line_starts.partition_point(|start| *start <= offset as usize)
    }

    pub fn position(&self, offset: u32) -> Position {
        let line = self.line_of(offset);
        Position { line, column: self.text[self.line_starts[line - 1]..offset as usize].chars().count() + 1 }
    }

    /// A line without its end, counting from 1.
    pub fn line_span(&self, line: usize) -> Span {
        let end = self.line_starts.get(line).map_or(self.text.len(), |next| next - 1);
        Span::from(self.line_starts[line - 1]..end)
    }
}
