//! What each word and comment of a text is, for colouring it.

use super::Names;
use crate::syntax::{Context, Role, Span, blank, is_letter};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token {
    Name { role: Role, is_declaration: bool },
    Keyword,
    Number,
    Comment,
}

pub(super) fn keywords(context: Context) -> impl Iterator<Item = &'static str> {
    let words = match context {
        Context::Code => {
            "let in if ifz ifnull then else while do mkref mkarray of assert alias return fail null true false"
        }
        Context::Formula => "forall if ifnull then else min max ctx null true false",
        Context::Type => "int ref array",
        Context::Measure => "",
    };
    words.split_whitespace()
}

/// Most keywords are legal as names, so only a word that is bound nowhere is one.
fn is_keyword(word: &str) -> bool {
    let others = ["type", "measure", "region", "length", "same", "invariant"];
    [Context::Code, Context::Formula, Context::Type]
        .into_iter()
        .flat_map(keywords)
        .chain(others)
        .any(|it| it == word)
}

/// In order. None reaches past the end of a line.
pub fn tokens(names: &Names) -> Vec<(Span, Token)> {
    let text = names.source.text();
    let Ok(plain) = blank(text) else { return Vec::new() };
    let (mut tokens, mut at) = (Vec::new(), 0);
    while let Some(first) = plain[at..].chars().next() {
        let rest = &plain[at..];
        let run =
            |belongs: fn(char) -> bool| &text[at..at + rest.find(|c| !belongs(c)).unwrap_or(rest.len())];
        let (length, token) = match first {
            // What is blank for the parser, and not for the eye, is a comment.
            ' ' if !text[at..].starts_with(char::is_whitespace) => {
                (run(|c| c == ' ').trim_end().len(), Some(Token::Comment))
            }
            ' ' => (text[at..].chars().next().map_or(1, char::len_utf8), None),
            '0'..='9' => (run(|c| c.is_ascii_digit()).len(), Some(Token::Number)),
            _ if is_letter(first) => {
                let word = run(is_letter);
                let span = Span::from(at..at + word.len());
                let name = (names.occurrences.get(&span))
                    .map(|it| Token::Name { role: it.role, is_declaration: it.declared == span });
                (word.len(), name.or_else(|| is_keyword(word).then_some(Token::Keyword)))
            }
            _ => (first.len_utf8(), None),
        };
        tokens.extend(token.map(|token| (Span::from(at..at + length), token)));
        at += length;
    }
    tokens
}
