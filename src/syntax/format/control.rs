//! The layout of sequences, branches and loops.

use super::gaps::Gap;
use super::layout::{Doc, Layout};
use crate::syntax::parse::{Piece, Rule};
use pretty::DocAllocator;

/// The pieces of the one node of this rule that a statement consists of.
fn sole<'p, 'a>(statement: &'p [Piece<'a>], rule: Rule) -> Option<&'p [Piece<'a>]> {
    match statement {
        [expression] => match expression.pieces() {
            [only] if only.rule() == Some(rule) => Some(only.pieces()),
            _ => None,
        },
        _ => None,
    }
}

pub fn as_block<'p, 'a>(statement: &'p [Piece<'a>]) -> Option<&'p [Piece<'a>]> {
    sole(statement, Rule::block)
}

/// Whether a statement is a branch, a loop or a `let`, which take several lines when they are broken.
fn is_compound(statement: &[Piece]) -> bool {
    [Rule::conditional, Rule::while_, Rule::scoped].into_iter().any(|rule| sole(statement, rule).is_some())
}

/// The pieces before the first that is this word, and those from it on.
fn split_at_word<'p, 'a>(pieces: &'p [Piece<'a>], word: &str) -> (&'p [Piece<'a>], &'p [Piece<'a>]) {
    pieces.split_at(pieces.iter().position(|piece| piece.is(&[word])).unwrap_or(pieces.len()))
}

impl<'a> Layout<'a> {
    pub fn sequence(&self, gap: Gap, pieces: &[Piece<'a>]) -> Doc<'a> {
        let rest = pieces[1..]
            .iter()
            .map(|piece| self.gap(if piece.is(&[";"]) { Gap::None } else { gap }, piece) + self.piece(piece));
        self.piece(&pieces[0]) + self.arena.concat(rest)
    }

    /// It is no group of its own. It can stay on one line if it has no `let`, and at most two statements, of
    /// which neither branches. As a function's body it can have only one.
    pub fn block(&self, pieces: &[Piece<'a>], is_body: bool) -> Doc<'a> {
        let inside = &pieces[1..pieces.len() - 1];
        let Some(first) = inside.first() else {
            let is_bare = pieces[1].first().comments().0.is_empty();
            return self.enclosed(pieces, if is_bare { Gap::None } else { Gap::Line }, || self.arena.nil());
        };
        let mut items = inside.iter().filter(|piece| piece.rule().is_some());
        let is_simple = |item: &Piece| item.rule() == Some(Rule::item) && !is_compound(item.pieces());
        let is_short =
            items.by_ref().take(if is_body { 1 } else { 2 }).all(is_simple) && items.next().is_none();
        let gap = if is_short { Gap::Paragraph } else { Gap::Hard };
        self.enclosed(pieces, gap, || self.gap(Gap::Line, first) + self.sequence(gap, inside))
    }

    /// `let`s that take one statement.
    pub fn scoped(&self, pieces: &[Piece<'a>]) -> Doc<'a> {
        let (bindings, statement) =
            pieces.split_at(pieces.iter().take_while(|piece| piece.rule() == Some(Rule::binding)).count());
        (self.sequence(Gap::Paragraph, bindings) + self.after(Gap::Paragraph, Rule::scoped, statement))
            .group()
    }

    pub fn binding(&self, pieces: &[Piece<'a>]) -> Doc<'a> {
        let (head, tail) = pieces.split_at(pieces.len() - 2);
        let (value, word) = tail.split_at(1);
        if !is_compound(value) {
            return self.phrase(Rule::binding, pieces);
        }
        let head = self.phrase(Rule::binding, head);
        let value = self.indented(|| self.after(Gap::Line, Rule::binding, value));
        (head + value + self.after(Gap::Line, Rule::binding, word)).group()
    }

    /// A statement and its frames. After a branch that is broken, a frame has a line of its own.
    pub fn item(&self, pieces: &[Piece<'a>]) -> Doc<'a> {
        let (statement, frames) = split_at_word(pieces, "=>");
        let each = frames.chunks(2).map(|frame| self.after(Gap::Line, Rule::item, frame));
        // Indented, it would seem to belong to the last arm.
        let frames = if is_compound(statement) {
            self.arena.concat(each)
        } else {
            self.indented(|| self.arena.concat(each))
        };
        let last = std::iter::successors(statement.last(), |piece| piece.pieces().last());
        let is_braced = pieces.len() == 1 || last.last().is_some_and(|token| token.is(&["}"]));
        let statement = self.phrase(Rule::item, statement);
        if is_braced { statement + frames.group() } else { (statement + frames).group() }
    }

    /// A chain of `else if` is one group: on one line, or with every block in it broken.
    pub fn conditional(&self, mut pieces: &[Piece<'a>]) -> Doc<'a> {
        const RULE: Rule = Rule::conditional;
        let mut doc = self.arena.nil();
        loop {
            let (test, rest) = split_at_word(pieces, "then");
            let (arm, rest) = split_at_word(rest, "else");
            let (word, arm) = arm.split_at(1);
            let head = (self.phrase(RULE, test) + self.after(Gap::Line, RULE, word)).group();
            let Some((word, other)) = rest.split_first() else { return (doc + head + self.arm(arm)).group() };
            doc += match (as_block(arm), as_block(other)) {
                (Some(_), _) => head + self.arm(arm) + self.gap(Gap::Space, word),
                // `if c then a else {` keeps the usual case near the margin.
                (None, Some(_)) => (head + self.arm(arm) + self.gap(Gap::Line, word)).group(),
                (None, None) => head + self.arm(arm) + self.gap(Gap::Line, word),
            };
            doc += self.piece(word);
            match sole(other, RULE) {
                Some(next) => (doc, pieces) = (doc + self.gap(Gap::Space, &next[0]), next),
                None => return (doc + self.arm(other)).group(),
            }
        }
    }

    /// With the gap before it. A block, or a branch within a branch, breaks with the group around it.
    fn arm(&self, statement: &[Piece<'a>]) -> Doc<'a> {
        if let Some(block) = as_block(statement) {
            return self.gap(Gap::Space, &block[0]) + self.block(block, false);
        }
        let arm = self.indented(|| self.after(Gap::Line, Rule::conditional, statement));
        if sole(statement, Rule::conditional).is_some() { arm } else { arm.group() }
    }

    pub fn while_(&self, pieces: &[Piece<'a>]) -> Doc<'a> {
        let (test, rest) = split_at_word(pieces, "do");
        let (word, body) = rest.split_at(1);
        let head = self.past_invariant(Rule::while_, test) + self.after(Gap::Line, Rule::while_, word);
        (head.group() + self.arm(body)).group()
    }

    pub fn allocation(&self, pieces: &[Piece<'a>]) -> Doc<'a> {
        self.past_invariant(Rule::allocation, pieces).group()
    }

    /// The expression after an invariant may go on a new line.
    fn past_invariant(&self, rule: Rule, pieces: &[Piece<'a>]) -> Doc<'a> {
        match pieces.iter().position(|piece| piece.rule() == Some(Rule::frame)) {
            Some(at) => {
                self.phrase(rule, &pieces[..=at])
                    + self.indented(|| self.after(Gap::Line, rule, &pieces[at + 1..]))
            }
            None => self.phrase(rule, pieces),
        }
    }
}
