//! Expressions, with parentheses only where precedence needs them.

use super::Printer;
use crate::syntax::Operator;
use crate::syntax::core::Test;
use crate::syntax::operator::Level;
use crate::syntax::surface::{Expr, ExprKind, Frame, ItemKind, TypeKind};

fn level(e: &Expr) -> Level {
    use ExprKind::*;
    match &e.kind {
        Assign(_) | MkRef(_) | MkArray(_) | Fill(_) | While(_) | Return(_) | If(_) | Scoped(_)
        | Forall(..) => Level::Statement,
        Implies(_) => Level::Implication,
        Chain(_, links) => links[0].0.level(),
        Prefix(..) => Level::Prefix,
        Int(n) if n.is_negative() => Level::Prefix,
        Index(_) | Length(_) => Level::Element,
        Deref(_) => Level::Deref,
        _ => Level::Atom,
    }
}

/// Whether `e` ends in an `if` that would take an `else` after it.
fn takes_else(e: &Expr) -> bool {
    use ExprKind::*;
    match &e.kind {
        If(parts) => parts.otherwise.as_ref().is_none_or(takes_else),
        MkRef(last) | MkArray(last) | Return(last) | Forall(_, last) => takes_else(last),
        Fill(parts) | While(parts) => takes_else(&parts.body),
        Assign(parts) => takes_else(&parts[1]),
        Update(parts) => takes_else(&parts[2]),
        Scoped(items) => {
            items.last().is_some_and(|item| matches!(&item.kind, ItemKind::Do(e, _) if takes_else(e)))
        }
        _ => false,
    }
}

impl Printer {
    fn invariant(&mut self, invariant: Option<&Frame>) -> &mut Printer {
        invariant.into_iter().fold(self, |this, frame| this.put("@invariant").frame(frame).put(" "))
    }

    pub(super) fn value(&mut self, e: &Expr) -> &mut Printer {
        match e.kind {
            ExprKind::Update(_) => self.put("{ ").statement(e).put(" }"),
            _ => self.statement(e),
        }
    }

    /// `e` in a place that binds as tightly as `least`.
    pub(super) fn at(&mut self, least: Level, e: &Expr) -> &mut Printer {
        self.bracketed(level(e) < least, e)
    }

    fn bracketed(&mut self, needed: bool, e: &Expr) -> &mut Printer {
        if needed { self.put("(").value(e).put(")") } else { self.value(e) }
    }

    pub(super) fn arguments(&mut self, arguments: &[Expr]) -> &mut Printer {
        self.put("(").commas(arguments, |this, e| _ = this.value(e)).put(")")
    }

    pub(super) fn paths(&mut self, [left, right]: &[Expr; 2]) -> &mut Printer {
        self.put("(").at(Level::Prefix, left).put(" = ").at(Level::Prefix, right).put(")")
    }

    fn element(&mut self, array: &Expr, index: &Expr) -> &mut Printer {
        self.at(Level::Element, array).put("[").value(index).put("]")
    }

    pub(super) fn statement(&mut self, e: &Expr) -> &mut Printer {
        match &e.kind {
            ExprKind::Int(n) => self.put(&n.to_string()),
            ExprKind::Bool(truth) => self.put(&truth.to_string()),
            ExprKind::Unit => self.put("()"),
            ExprKind::Null => self.put("null"),
            ExprKind::Fail => self.put("fail"),
            ExprKind::Chosen => self.put("~"),
            ExprKind::Var(mention) => self.mention(mention),
            ExprKind::Input(None) => self.put("_"),
            ExprKind::Input(Some(bounds)) => self.put("(_ : ").value(bounds).put(")"),
            ExprKind::Tuple(parts) => self.put("(").components(parts, |this, e| _ = this.value(e)).put(")"),
            ExprKind::Call(call) => {
                let label = call.label.map_or(String::new(), |(label, _)| format!(":{}", label.0));
                self.put(&call.callee.text).put(&label).arguments(&call.arguments)
            }
            ExprKind::Prefix(operator, operand) => {
                // `-1` is a literal, and `-(1)` an operation.
                let literal = *operator == Operator::Negate && matches!(operand.kind, ExprKind::Int(_));
                self.put(operator.symbol()).bracketed(literal || level(operand) < Level::Prefix, operand)
            }
            ExprKind::Chain(first, links) => {
                self.bracketed(level(first) <= level(e), first);
                links.iter().fold(self, |this, (operator, operand)| {
                    this.put(" ")
                        .put(operator.symbol())
                        .put(" ")
                        .bracketed(level(operand) <= level(e), operand)
                })
            }
            ExprKind::Implies(sides) => {
                self.at(Level::Or, &sides[0]).put(" ==> ").at(Level::Implication, &sides[1])
            }
            ExprKind::Forall(names, body) => {
                self.put("forall ").commas(names, |this, name| _ = this.put(&name.text)).put(": ").value(body)
            }
            ExprKind::Deref(operand) => self.put("*").at(Level::Deref, operand),
            ExprKind::Field(tuple, index) => self.at(Level::Atom, tuple).put(&format!(".{index}")),
            ExprKind::MkRef(contents) => self.put("mkref ").value(contents),
            ExprKind::MkArray(length) => self.put("mkarray ").value(length),
            ExprKind::Fill(parts) => {
                self.put("mkarray ").at(Level::Implication, &parts.head).put(" of ");
                self.invariant(parts.invariant.as_ref()).value(&parts.body)
            }
            ExprKind::While(parts) => {
                self.put("while ").invariant(parts.invariant.as_ref()).at(Level::Implication, &parts.head);
                self.put(" do ").statement(&parts.body)
            }
            ExprKind::Index(parts) => self.element(&parts[0], &parts[1]),
            ExprKind::Length(array) => self.at(Level::Element, array).put(".length"),
            ExprKind::Assign(sides) => self.at(Level::Implication, &sides[0]).put(" := ").value(&sides[1]),
            ExprKind::Update(parts) => self.element(&parts[0], &parts[1]).put(" <- ").value(&parts[2]),
            ExprKind::Assert(condition) => self.put("assert(").value(condition).put(")"),
            ExprKind::Alias(paths) => self.put("alias").paths(paths),
            ExprKind::Return(value) => self.put("return ").value(value),
            ExprKind::If(parts) => {
                self.put(if parts.test == Test::Null { "ifnull " } else { "if " })
                    .value(&parts.subject)
                    .put(" then ");
                match &parts.otherwise {
                    None => self.statement(&parts.then),
                    Some(otherwise) if takes_else(&parts.then) => {
                        self.put("{ ").statement(&parts.then).put(" } else ").statement(otherwise)
                    }
                    Some(otherwise) => self.statement(&parts.then).put(" else ").statement(otherwise),
                }
            }
            ExprKind::Block(items) => self.block(items),
            ExprKind::Scoped(items) => self.items(items),
            ExprKind::Ascribed(inner, type_) => {
                // Before most types, `_ :` would start bounds, and `else 3 :` a label.
                let plain = matches!(type_.kind, TypeKind::Int | TypeKind::Refined(..) | TypeKind::Hole(_));
                let unclear = matches!(inner.kind, ExprKind::Input(None)) || level(inner) == Level::Statement;
                self.put("(").bracketed(unclear && !plain, inner).put(" : ").type_(type_).put(")")
            }
        }
    }
}
