//! What stands between two tokens: a space or a line end, and the comments that the author put there.

use super::layout::{Doc, Layout};
use crate::syntax::parse::{Piece, Rule};
use pretty::DocAllocator;

#[derive(Clone, Copy, PartialEq)]
pub enum Gap {
    None,
    Space,
    /// Nothing, or a line end if the group around it is broken.
    Soft,
    /// A space, or a line end if the group around it is broken.
    Line,
    /// The same, but a blank line is kept.
    Paragraph,
    /// A line end. A blank line is kept.
    Hard,
}

const CLOSERS: [&str; 3] = [")", "]", "}"];

/// The gap between two neighbours in a node of this rule, where no line may end.
pub fn between(parent: Rule, left: &Piece, right: &Piece) -> Gap {
    use Rule::*;
    let is_token = matches!(parent, rational | field | length | arrow_deref | call | ghost | section);
    let binds_right = left.is(&["(", "[", "{", "@invariant"]) || left.rule() == Some(prefix);
    let binds_left = match right.rule() {
        Some(call | carets | field | arrow_deref | values | value_names | comma) => true,
        Some(ignored) => left.is(&[":"]),
        Some(_) if matches!(left.rule(), Some(name | array_word)) && right.first().text == "(" => true,
        Some(_) => matches!(right.first().text, "[" | "."),
        // A `:` before a type has a space on both sides only where it follows an expression.
        None if right.is(&[":"]) => !matches!(parent, group | bounded),
        None => right.is(&CLOSERS) || right.is(&[",", ";", "(", "[", "."]),
    };
    if is_token || binds_right || binds_left || left.is(&["."]) { Gap::None } else { Gap::Space }
}

impl<'a> Layout<'a> {
    pub fn gap(&self, gap: Gap, next: &Piece<'a>) -> Doc<'a> {
        let (comments, space) = self.parted(gap, next);
        comments + space
    }

    /// The comments that end their lines, and then the rest of the gap.
    pub fn parted(&self, gap: Gap, next: &Piece<'a>) -> (Doc<'a>, Doc<'a>) {
        let (arena, token) = (self.arena, next.first());
        let (comments, breaks) = token.comments();
        let breaks = if token.text.is_empty() { 1 } else { breaks };
        let is_closer = CLOSERS.contains(&token.text);
        // Comments from here on share their line with the token.
        let inline = if breaks > 0 {
            comments.len()
        } else {
            comments.iter().rposition(|it| it.breaks > 0).unwrap_or(0)
        };
        // A comment that ends a line where the layout would not leaves the rest of a phrase to be indented.
        let continues =
            matches!(gap, Gap::None | Gap::Space) && !is_closer && !matches!(token.text, "else" | "{");
        let line_end = |is_blank: bool| {
            let blank = if is_blank { self.unmeasured("\n") } else { arena.nil() };
            blank + arena.hardline() + if continues { "  " } else { "" }
        };
        let keeps_blank = |position: usize| position > 0 || matches!(gap, Gap::Paragraph | Gap::Hard);

        let mut ending = arena.nil();
        for (position, comment) in comments[..inline].iter().enumerate() {
            // A comment to the end of the line does not make the code before it break.
            let text =
                |text| if comment.text.starts_with("//") { self.unmeasured(text) } else { arena.text(text) };
            ending += if comment.breaks > 0 {
                line_end(comment.breaks > 1 && keeps_blank(position))
            } else {
                text(" ")
            };
            ending += text(comment.text);
        }
        let is_blank =
            comments.get(inline).map_or(breaks, |it| it.breaks) > 1 && keeps_blank(inline) && !is_closer;
        let space = match gap {
            _ if inline > 0 || is_blank => line_end(is_blank),
            Gap::None => arena.nil(),
            Gap::Space => arena.space(),
            Gap::Soft => arena.line_(),
            Gap::Line | Gap::Paragraph => arena.line(),
            Gap::Hard => arena.hardline(),
        };
        let texts = comments[inline..].iter().map(|comment| arena.text(comment.text));
        if inline == 0 && (is_closer || matches!(token.text, "," | ";")) {
            return (arena.concat(texts.map(|text| arena.space() + text)), space);
        }
        let space =
            if gap == Gap::None && inline == 0 && !comments.is_empty() { arena.space() } else { space };
        (ending, space + arena.concat(texts.map(|text| text + " ")))
    }

    fn unmeasured(&self, text: &'a str) -> Doc<'a> {
        let text = self.arena.alloc(pretty::Doc::BorrowedText(text));
        pretty::DocBuilder(self.arena, pretty::Doc::RenderLen(0, text).into())
    }
}
