//! Statements with nested expressions, written without regard to the rules. Where a derivation is silent each
//! checker chooses for itself, and the kernel's choices must serve wherever the literal checker's do.

use super::model::{DEEPEST, Gamma, Name, Range, Type, WHOLE};
use super::statements::Writer;
use itertools::Itertools;

pub fn extend(writer: &mut Writer, gamma: &mut Gamma) {
    for _ in 0..1 + writer.choices.below(4) {
        let line = Sugar { writer, gamma }.statement(2);
        writer.lines.push(line);
    }
}

struct Sugar<'a, 'w> {
    writer: &'a mut Writer<'w>,
    /// Its types are as they were before these statements, so they are likely guesses.
    gamma: &'a mut Gamma,
}

impl Sugar<'_, '_> {
    fn below(&mut self, bound: usize) -> usize {
        self.writer.choices.below(bound)
    }

    fn variable(&mut self, wanted: impl Fn(usize) -> bool) -> Option<Name> {
        self.writer.choices.recent(self.gamma.names(|x, _| wanted(x.1)))
    }

    fn ty(&mut self, depth: usize) -> Type {
        let like = self.variable(|_| true).filter(|_| self.writer.choices.one_in(2));
        let range = like.map_or(Range::default(), |x| self.gamma.types[&x].range);
        Type::new(
            (0..depth).map(|_| self.writer.choices.among([WHOLE, WHOLE, WHOLE / 2, 1, 0])).collect(),
            range,
        )
    }

    fn frame(&mut self) -> String {
        let names =
            (0..1 + self.below(2)).filter_map(|_| self.variable(|_| true)).unique_by(|x| x.0).collect_vec();
        format!("=> ({})", names.into_iter().map(|x| format!("{x}: {}", self.ty(x.1))).join(", "))
    }

    /// A few statements and a value, whose variables go out of scope.
    fn block(&mut self, depth: usize, size: usize) -> String {
        let outer = self.gamma.clone();
        let text = format!("{{ {} {} }}", self.statement(size), self.expression(depth, size));
        *self.gamma = outer;
        text
    }

    fn expression(&mut self, depth: usize, size: usize) -> String {
        let less = size.saturating_sub(1);
        let functions = self.writer.callable.iter().filter(|(_, _, result)| *result == depth).cloned();
        let callee = self.writer.choices.pick(functions);
        match (if size == 0 { 0 } else { self.below(12) }, callee) {
            (3..=5, _) if depth < DEEPEST => format!("*{}", self.expression(depth + 1, less)),
            (6, _) if depth == 0 => format!("({} + {})", self.expression(0, less), self.expression(0, less)),
            (6, _) => format!("(mkref {})", self.expression(depth - 1, less)),
            (7, _) => format!("({} : {})", self.expression(depth, less), self.ty(depth)),
            (8, _) => {
                format!("(if _ then {} else {})", self.expression(depth, less), self.expression(depth, less))
            }
            (9, _) => self.block(depth, less),
            (10.., Some((name, depths, _))) => {
                format!(
                    "{name}({})",
                    depths.into_iter().map(|depth| self.expression(depth, size.min(2) - 1)).join(", ")
                )
            }
            _ => match (self.variable(|other| other == depth), depth) {
                (Some(x), _) => x.to_string(),
                (None, 0) => self.below(5).to_string(),
                (None, _) => format!("(mkref {})", self.expression(depth - 1, 0)),
            },
        }
    }

    fn statement(&mut self, size: usize) -> String {
        let depth = self.below(DEEPEST);
        let text = match (
            self.below(8),
            self.variable(|_| true),
            self.writer.choices.pick(self.gamma.aliases.clone()),
        ) {
            (0, ..) => format!("({}) := {}", self.expression(depth + 1, size), self.expression(depth, size)),
            (1 | 2, Some(x), _) => {
                let value = format!("{}{x}", "*".repeat(x.1));
                let claims = [self.gamma.types[&x].range.of(&value), format!("{value} = {value}")];
                format!("assert({})", self.writer.choices.among(claims))
            }
            (3, _, Some([x, y])) => format!("alias({x} = {}{y})", "*".repeat(y.1 - x.1)),
            (4, ..) if size > 0 => {
                format!(
                    "if {} > 2 then {} else {}",
                    self.expression(0, 1),
                    self.block(0, size - 1),
                    self.block(0, 0)
                )
            }
            _ => {
                let (value, x, ty) = (self.expression(depth, size), self.writer.fresh(depth), self.ty(depth));
                let written = if self.below(4) == 0 { format!(": {ty}") } else { String::new() };
                self.gamma.types.insert(x, ty);
                format!("let {x}{written} = {value} in ()")
            }
        };
        if self.below(3) == 0 { format!("{text} {};", self.frame()) } else { format!("{text};") }
    }
}
