//! Blanks out comments and unusual spaces, byte for byte, and refuses a text that is too large to parse.

use crate::syntax::{Diagnostic, Span, limits};

pub fn blank(text: &str) -> Result<String, Diagnostic> {
    let mut plain = String::with_capacity(text.len());
    let (mut tokens, mut depth, mut in_word) = (0, 0_usize, false);
    while let Some(c) = text[plain.len()..].chars().next() {
        let at = plain.len();
        let here = Span::from(at..at + c.len_utf8());
        let rest = &text[at..];
        let skipped = match c {
            '/' | '#' => comment_length(rest).ok_or_else(|| unclosed(at))?,
            // A byte-order mark, a zero-width space and a DOS end-of-file mark are as invisible as a space.
            '\u{feff}' | '\u{200b}' | '\u{1a}' => c.len_utf8(),
            _ if c.is_whitespace() => c.len_utf8(),
            _ => 0,
        };
        if skipped > 0 {
            plain.extend(rest[..skipped].bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' }));
            in_word = false;
            continue;
        }
        plain.push(c);
        let letter = c.is_alphanumeric() || c == '_';
        tokens += usize::from(!(in_word && letter));
        in_word = letter;
        match c {
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' => depth = depth.saturating_sub(1),
            _ => {}
        }
        if depth > limits::NESTING {
            return Err(limits::too_deep(here));
        }
        if tokens > limits::TOKENS {
            return Err(Diagnostic::new(
                here,
                format!("the program has more than {} tokens", limits::TOKENS),
            ));
        }
    }
    Ok(plain)
}

/// The length of the comment or `##pos` that `text` starts with, or 0. `None` if it is never closed.
pub fn comment_length(text: &str) -> Option<usize> {
    match text.as_bytes() {
        [b'/', b'/', ..] => Some(text.find('\n').unwrap_or(text.len())),
        [b'/', b'*', ..] => block_length(text),
        _ => Some(position_length(text).unwrap_or(0)),
    }
}

fn block_length(text: &str) -> Option<usize> {
    let (mut at, mut depth) = (2, 1);
    while depth > 0 {
        match text.as_bytes().get(at..at + 2)? {
            b"/*" => (at, depth) = (at + 2, depth + 1),
            b"*/" => (at, depth) = (at + 2, depth - 1),
            _ => at += 1,
        }
    }
    Some(at)
}

fn unclosed(at: usize) -> Diagnostic {
    Diagnostic::new(Span::from(at..at + 2), "this comment is never closed")
        .help("end it with `*/`; comments nest, so each `/*` inside it needs one too")
}

/// The length of a leading `##pos "file" line`.
fn position_length(text: &str) -> Option<usize> {
    let quoted = text.strip_prefix("##pos")?.trim_start().strip_prefix('"')?;
    let line = quoted[quoted.find(['"', '\n'])?..].strip_prefix('"')?.trim_start();
    let rest = line.trim_start_matches(|c: char| c.is_ascii_digit());
    (rest.len() < line.len()).then_some(text.len() - rest.len())
}
