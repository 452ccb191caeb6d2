//! Prints a surface tree as text that parses back to it. This chooses the tokens, and `format` the lines.

mod expression;
mod types;

use super::format::{WIDTH, lay_out};
use super::operator::Level;
use super::parse::Rule;
use super::surface::{Expr, ExprKind, Function, Item, ItemKind, Mention, Pattern, Tree};

/// Comments and spacing are not kept. A function's body is always put in braces.
pub fn print(tree: &Tree) -> String {
    let text = spell(tree);
    // The parentheses and braces that it adds may take a program past the limits on size.
    lay_out(&text, Rule::program, WIDTH).unwrap_or(text)
}

/// A line for each declaration, and one for the main body.
pub(super) fn spell(tree: &Tree) -> String {
    let mut printer = Printer::default();
    for region in &tree.regions {
        printer.region(region).put("\n\n");
    }
    for definition in &tree.definitions {
        printer.definition(definition);
        printer.put("\n\n");
    }
    for function in &tree.functions {
        printer.function(function);
        printer.put("\n\n");
    }
    printer.items(&tree.main);
    printer.text + "\n"
}

#[derive(Default)]
struct Printer {
    text: String,
}

impl Printer {
    fn put(&mut self, text: &str) -> &mut Printer {
        self.text.push_str(text);
        self
    }

    fn commas<T>(&mut self, parts: &[T], mut each: impl FnMut(&mut Printer, &T)) -> &mut Printer {
        for (index, part) in parts.iter().enumerate() {
            each(self.put(if index == 0 { "" } else { ", " }), part);
        }
        self
    }

    /// The inside of a tuple's parentheses.
    fn components<T>(&mut self, parts: &[T], each: impl FnMut(&mut Printer, &T)) -> &mut Printer {
        self.commas(parts, each).put(if parts.len() == 1 { "," } else { "" })
    }

    fn mention(&mut self, Mention { name, carets }: &Mention) -> &mut Printer {
        self.put(&name.text).put(&"^".repeat(*carets))
    }

    fn function(&mut self, function: &Function) {
        self.put(&function.name.text).frame(&function.parameters);
        function.ghosts.iter().for_each(|ghost| _ = self.put(" @").put(&ghost.text));
        if let Some(result) = &function.result {
            self.put(" -> ").type_(result);
        }
        self.frames(function.outputs.as_slice()).put(" ");
        match function.body.kind {
            ExprKind::Block(_) => self.statement(&function.body),
            _ => self.put("{ ").statement(&function.body).put(" }"),
        };
    }

    fn block(&mut self, items: &[Item]) -> &mut Printer {
        self.put("{").items(items).put("}")
    }

    fn items(&mut self, items: &[Item]) -> &mut Printer {
        for (index, item) in items.iter().enumerate() {
            self.item(item);
            if index + 1 < items.len() {
                self.put(if matches!(item.kind, ItemKind::Let(..)) { " " } else { "; " });
            }
        }
        // Erasing an `@same` can leave a `let` with nothing after it.
        self.put(if matches!(items.last(), Some(Item { kind: ItemKind::Let(..), .. })) { " ()" } else { "" })
    }

    fn item(&mut self, item: &Item) -> &mut Printer {
        match &item.kind {
            ItemKind::Let(pattern, type_, value) => {
                self.put("let ").pattern(pattern);
                if let Some(type_) = type_ {
                    self.put(": ").type_(type_);
                }
                self.put(" = ").value(value).put(" in")
            }
            // Bare, its `let`s would reach to the end of the sequence.
            ItemKind::Do(e @ Expr { kind: ExprKind::Scoped(_), .. }, frames) => {
                self.at(Level::Atom, e).frames(frames)
            }
            ItemKind::Do(e, frames) => self.statement(e).frames(frames),
            ItemKind::Same(paths, frames) => self.put("@same").paths(paths).frames(frames),
        }
    }

    fn pattern(&mut self, pattern: &Pattern) {
        match pattern {
            Pattern::Name(name) => self.put(&name.text),
            Pattern::Discard(_) => self.put("_"),
            Pattern::Tuple(_, parts) => self.put("(").components(parts, Printer::pattern).put(")"),
        };
    }
}
