//! The concrete tree: every token of a text under the rule that took it, with the comments between them.

use super::errors::is_letter;
use super::{Pair, Rule, recognised, trivia};
use crate::syntax::Result;

pub struct Node<'a> {
    pub rule: Rule,
    /// Never empty.
    pub pieces: Vec<Piece<'a>>,
}

pub enum Piece<'a> {
    Token(Token<'a>),
    Node(Node<'a>),
}

#[derive(Clone, Copy)]
pub struct Token<'a> {
    /// Empty for the end of the text.
    pub text: &'a str,
    /// The spaces and comments since the token before.
    pub before: &'a str,
}

pub struct Comment<'a> {
    pub text: &'a str,
    /// How many lines end between the comment or token before it and this.
    pub breaks: usize,
}

/// `text` as one of the grammar's `start` rules.
pub fn concrete(text: &str, start: Rule) -> Result<Node<'_>> {
    let plain = trivia::blank(text)?;
    recognised(&plain, start, |pairs| {
        let mut reader = Reader { text, plain: &plain, done: 0 };
        let mut pieces = reader.pieces(pairs, text.len());
        pieces.push(Piece::Token(Token { text: "", before: &text[reader.done..] }));
        Ok(Node { rule: start, pieces })
    })
}

struct Reader<'a, 'p> {
    text: &'a str,
    /// The text with its comments blanked.
    plain: &'p str,
    /// The end of the last token.
    done: usize,
}

impl<'a> Reader<'a, '_> {
    fn pieces<'i>(&mut self, pairs: impl Iterator<Item = Pair<'i>>, end: usize) -> Vec<Piece<'a>> {
        let mut pieces = Vec::new();
        for pair in pairs.filter(|pair| !pair.as_str().is_empty()) {
            let (rule, span) = (pair.as_rule(), pair.as_span());
            pieces.extend(std::iter::from_fn(|| self.token(span.start())));
            pieces.push(Piece::Node(Node { rule, pieces: self.pieces(pair.into_inner(), span.end()) }));
        }
        pieces.extend(std::iter::from_fn(|| self.token(end)));
        pieces.shrink_to_fit();
        pieces
    }

    /// The next word, bracket, separator or run of other marks, if one starts before `end`.
    fn token(&mut self, end: usize) -> Option<Piece<'a>> {
        let rest = self.plain[self.done..end].trim_start();
        let is_alone = |c: char| "()[]{},;".contains(c);
        let length = match rest.chars().next()? {
            c if is_alone(c) => Some(1),
            '@' => rest[1..].find(|c| !is_letter(c)).map(|length| length + 1),
            c if is_letter(c) => rest.find(|c| !is_letter(c)),
            _ => rest.find(|c: char| is_letter(c) || is_alone(c) || c.is_whitespace()),
        };
        let start = end - rest.len();
        let before = &self.text[self.done..start];
        self.done = start + length.unwrap_or(rest.len());
        Some(Piece::Token(Token { text: &self.text[start..self.done], before }))
    }
}

impl<'a> Piece<'a> {
    pub fn first(&self) -> Token<'a> {
        match self {
            Piece::Token(token) => *token,
            Piece::Node(node) => node.pieces[0].first(),
        }
    }

    pub fn rule(&self) -> Option<Rule> {
        if let Piece::Node(node) = self { Some(node.rule) } else { None }
    }

    /// Whether it is one of these tokens, with no rule of its own.
    pub fn is(&self, texts: &[&str]) -> bool {
        matches!(self, Piece::Token(token) if texts.contains(&token.text))
    }

    /// Empty for a token.
    pub fn pieces(&self) -> &[Piece<'a>] {
        if let Piece::Node(node) = self { &node.pieces } else { &[] }
    }
}

impl<'a> Token<'a> {
    /// The comments before it, and how many lines end after them.
    pub fn comments(&self) -> (Vec<Comment<'a>>, usize) {
        let (mut comments, mut breaks, mut rest) = (Vec::new(), 0, self.before);
        while let Some(c) = rest.chars().next() {
            let length = trivia::comment_length(rest).filter(|length| *length > 0);
            match length {
                Some(length) => {
                    let text = rest[..length].trim_end_matches([' ', '\t']);
                    comments.push(Comment { text, breaks: std::mem::take(&mut breaks) });
                }
                None => breaks += usize::from(c == '\n'),
            }
            rest = &rest[length.unwrap_or(c.len_utf8())..];
        }
        (comments, breaks)
    }
}
