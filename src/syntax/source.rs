//! Source text, decoded from however it was saved.

use super::Span;
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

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
        let text = match bytes {
            [0xff, 0xfe, 0, 0, ..] => utf32(bytes, u32::from_le_bytes),
            [0, 0, 0xfe, 0xff, ..] => utf32(bytes, u32::from_be_bytes),
            _ => match utf16_order(bytes) {
                Some(encoding) => encoding.decode_without_bom_handling(bytes).0.into_owned(),
                None => bytes.utf8_chunks().fold(String::new(), |text, chunk| {
                    text + chunk.valid() + &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0
                }),
            },
        };
        Source::new(name, &text)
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

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> String {
    let (units, _) = bytes.as_chunks();
    units.iter().map(|bytes| char::from_u32(unit(*bytes)).unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

/// Without a byte-order mark, UTF-16 shows in the zero half of each ASCII character.
fn utf16_order(bytes: &[u8]) -> Option<&'static Encoding> {
    if let Some((encoding, _)) = Encoding::for_bom(bytes) {
        return [UTF_16LE, UTF_16BE].contains(&encoding).then_some(encoding);
    }
    let zeros = |half| bytes.iter().skip(half).step_by(2).filter(|byte| **byte == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    (even.max(odd) > bytes.len() / 8).then_some(if odd > even { UTF_16LE } else { UTF_16BE })
}
