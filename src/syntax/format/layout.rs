//! From the concrete tree to a document: declarations, lists in brackets, and operators.
//!
//! The document of some pieces starts at their first token. The gap before that belongs to whatever holds them,
//! so that a comment there breaks none of their groups.

use super::gaps::{Gap, between};
use crate::syntax::operator::Level;
use crate::syntax::parse::{Infix, Piece, Rule};
use itertools::Itertools;
use pretty::{Arena, DocAllocator, DocBuilder};
use std::cell::Cell;

pub type Doc<'a> = DocBuilder<'a, Arena<'a>>;

const INDENT: isize = 2;
/// Deeper levels are indented no further, lest the text grow with the square of its nesting.
const DEEPEST: usize = 40;

pub struct Layout<'a> {
    pub arena: &'a Arena<'a>,
    depth: Cell<usize>,
}

impl<'a> Layout<'a> {
    pub fn new(arena: &'a Arena<'a>) -> Layout<'a> {
        Layout { arena, depth: Cell::new(0) }
    }

    /// Each piece on a new line.
    pub fn lines(&self, pieces: &[Piece<'a>]) -> Doc<'a> {
        self.arena.concat(pieces.iter().map(|piece| self.gap(Gap::Hard, piece) + self.piece(piece)))
    }

    pub fn piece(&self, piece: &Piece<'a>) -> Doc<'a> {
        let Piece::Node(node) = piece else { return self.arena.text(piece.first().text) };
        let (rule, pieces) = (node.rule, &node.pieces[..]);
        match rule {
            Rule::function | Rule::signature => self.function(rule, pieces),
            Rule::definition => self.definition(pieces),
            Rule::measure => self.measure(pieces),
            Rule::main => self.sequence(Gap::Hard, pieces),
            Rule::block => self.block(pieces, false).group(),
            Rule::scoped => self.scoped(pieces),
            Rule::binding => self.binding(pieces),
            Rule::item => self.item(pieces),
            Rule::conditional => self.conditional(pieces),
            Rule::while_ => self.while_(pieces),
            Rule::allocation => self.allocation(pieces),
            Rule::expression => self.operators(pieces),
            Rule::refined => self.hanging(rule, pieces, |piece| piece.rule() == Some(Rule::fact)).group(),
            _ => self.phrase(rule, pieces),
        }
    }

    pub fn indented(&self, inner: impl FnOnce() -> Doc<'a>) -> Doc<'a> {
        let depth = self.depth.replace(self.depth.get() + 1);
        let doc = inner();
        self.depth.set(depth);
        if depth < DEEPEST { doc.nest(INDENT) } else { doc }
    }

    /// Some of a node's pieces on one line, but for the lists in parentheses among them.
    pub fn phrase(&self, rule: Rule, mut pieces: &[Piece<'a>]) -> Doc<'a> {
        let mut doc = self.arena.nil();
        while let Some(first) = pieces.first() {
            let close = first.is(&["("]).then(|| pieces.iter().position(|piece| piece.is(&[")"]))).flatten();
            let (taken, rest) = pieces.split_at(close.unwrap_or(0) + 1);
            doc += if close.is_some() { self.list(rule, taken) } else { self.piece(first) };
            if let Some(next) = rest.first() {
                doc += self.gap(between(rule, &taken[taken.len() - 1], next), next);
            }
            pieces = rest;
        }
        doc
    }

    pub fn after(&self, gap: Gap, rule: Rule, pieces: &[Piece<'a>]) -> Doc<'a> {
        self.gap(gap, &pieces[0]) + self.phrase(rule, pieces)
    }

    /// `(a, b | φ)`: on one line, or with a line for each member.
    fn list(&self, rule: Rule, pieces: &[Piece<'a>]) -> Doc<'a> {
        let members = &pieces[1..pieces.len() - 1];
        // A lone token gains nothing by a line of its own.
        let edge = if is_slight(members) { Gap::None } else { Gap::Soft };
        let goes_on = |left: &Piece, right: &Piece| !left.is(&[","]) && right.rule() != Some(Rule::fact);
        let inside =
            || {
                let members = members.chunk_by(goes_on).enumerate();
                self.arena.concat(members.map(|(index, member)| {
                    self.after(if index == 0 { edge } else { Gap::Line }, rule, member)
                }))
            };
        self.enclosed(pieces, edge, inside).group()
    }

    /// The first and last of `pieces` around `inside`, which has its own first gap.
    pub fn enclosed(&self, pieces: &[Piece<'a>], last: Gap, inside: impl FnOnce() -> Doc<'a>) -> Doc<'a> {
        let close = &pieces[pieces.len() - 1];
        let (comments, space) = self.parted(last, close);
        self.piece(&pieces[0]) + self.indented(|| inside() + comments) + space + self.piece(close)
    }

    /// Each piece that `starts` a part may go on a new line, indented. It is no group of its own.
    pub fn hanging(&self, rule: Rule, pieces: &[Piece<'a>], starts: impl Fn(&Piece) -> bool) -> Doc<'a> {
        let mut parts = pieces.chunk_by(|_, right| !starts(right));
        let first = self.phrase(rule, parts.next().unwrap_or_default());
        first + self.indented(|| self.arena.concat(parts.map(|part| self.after(Gap::Line, rule, part))))
    }

    /// Each measure has a line of its own.
    fn definition(&self, pieces: &[Piece<'a>]) -> Doc<'a> {
        let (head, measures) =
            pieces.split_at(pieces.iter().take_while(|piece| piece.rule() != Some(Rule::measure)).count());
        self.phrase(Rule::definition, head) + self.indented(|| self.lines(measures))
    }

    fn measure(&self, pieces: &[Piece<'a>]) -> Doc<'a> {
        let (head, body) = pieces.split_at(pieces.len() - 3);
        let equation = self.enclosed(body, Gap::Line, || self.after(Gap::Line, Rule::measure, &body[1..2]));
        (self.phrase(Rule::measure, head) + self.gap(Gap::Space, &body[0]) + equation).group()
    }

    /// A signature that is too long has a line for each of its parts, and then one for the body's brace.
    fn function(&self, rule: Rule, pieces: &[Piece<'a>]) -> Doc<'a> {
        let is_arrow = |piece: &Piece| piece.is(&["->", "=>"]);
        let start = pieces
            .iter()
            .position(|piece| matches!(piece.rule(), Some(Rule::block | Rule::expression | Rule::ignored)));
        let (header, body) = pieces.split_at(start.unwrap_or(pieces.len()));
        let signature = self.hanging(rule, header, is_arrow);
        let block = match body {
            [] => return signature.group(),
            [block, ..] if block.rule() == Some(Rule::block) => Some(block.pieces()),
            _ => super::control::as_block(body),
        };
        let Some(block) = block else {
            return (signature.group() + self.indented(|| self.after(Gap::Line, rule, body))).group();
        };
        let brace = self.gap(if header.iter().any(is_arrow) { Gap::Line } else { Gap::Space }, &body[0]);
        let semicolon = body.get(1).map(|semicolon| self.gap(Gap::None, semicolon) + self.piece(semicolon));
        ((signature + brace).group() + self.block(block, true)).group() + semicolon
    }

    /// Breaks before the loosest operators first. An assignment stays with the start of its value.
    fn operators(&self, pieces: &[Piece<'a>]) -> Doc<'a> {
        let levels = (0..pieces.len()).filter_map(|at| Some((at, level(pieces, at)?))).collect_vec();
        let Some(loosest) = levels.iter().map(|(_, level)| *level).min() else {
            return self.phrase(Rule::expression, pieces);
        };
        let cuts = levels.iter().filter(|(_, level)| *level == loosest).map(|(at, _)| *at).collect_vec();
        let links = |gap: Gap| {
            let ends = cuts.iter().copied().chain([pieces.len()]).tuple_windows();
            self.arena.concat(ends.map(|(at, end)| {
                let (infix, operand) = (&pieces[at], &pieces[at + 1..end]);
                let symbol = match infix.first().text {
                    "<-" if loosest == Level::Comparison => self.arena.text("< -"),
                    _ => self.piece(infix) + self.gap(Gap::Space, &operand[0]),
                };
                self.gap(gap, infix) + symbol + self.operators(operand)
            }))
        };
        let first = self.operators(&pieces[..cuts[0]]);
        if loosest == Level::Statement {
            first + links(Gap::Space)
        } else {
            (first + self.indented(|| links(Gap::Line))).group()
        }
    }
}

/// The level of the piece at `at`, if it is an infix operator. `x<-1` is a comparison, as the parser has it.
fn level(pieces: &[Piece], at: usize) -> Option<Level> {
    let infix =
        Infix::read(Some(&pieces[at]).filter(|piece| piece.rule() == Some(Rule::infix))?.first().text);
    let touches = pieces[at + 1].first().before.is_empty();
    let compares = infix == Infix::Store && touches && pieces[at - 1].rule() != Some(Rule::index);
    Some(if compares { Level::Comparison } else { infix.level() })
}

fn is_slight(pieces: &[Piece]) -> bool {
    match pieces {
        [only] => is_slight(only.pieces()),
        _ => pieces.is_empty(),
    }
}
