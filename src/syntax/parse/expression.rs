//! The expressions that operators apply to.

use super::operators::Infix;
use super::{Builder, Pair, Parts, Rule, span};
use crate::logic::{Integer, Label};
use crate::syntax::core::Test;
use crate::syntax::surface::{Call, Conditional, Expr, ExprKind, Mention, Repetition};
use crate::syntax::{Diagnostic, Operator, Result, Span, limits};

impl<'a> Builder<'a> {
    /// `suffix` is the arguments or the carets after a name.
    pub(super) fn primary(&mut self, pair: Pair<'a>, suffix: Option<Pair<'a>>) -> Result<Expr> {
        let at = span(&pair).to(span(suffix.as_ref().unwrap_or(&pair)));
        let kind = match pair.as_rule() {
            Rule::name => match suffix {
                Some(call) if call.as_rule() == Rule::call => self.call(pair, call)?,
                carets => ExprKind::Var(self.mention(pair, carets)),
            },
            Rule::digits => ExprKind::Int(integer(pair.as_str(), at)?),
            Rule::star => ExprKind::Input(None),
            Rule::constant => match pair.as_str() {
                "null" => ExprKind::Null,
                "~" => ExprKind::Chosen,
                truth => ExprKind::Bool(matches!(truth, "true" | "⊤")),
            },
            Rule::forall => {
                let mut parts = Parts::of(pair);
                let names =
                    std::iter::from_fn(|| parts.optional(Rule::name)).map(|name| self.name(name)).collect();
                ExprKind::Forall(names, Box::new(self.expression(parts.one())?))
            }
            Rule::fail => ExprKind::Fail,
            Rule::block => ExprKind::Block(self.items(pair)?),
            Rule::scoped => ExprKind::Scoped(self.items(pair)?),
            Rule::alias => ExprKind::Alias(self.paths(pair)?),
            Rule::section => self.section(pair)?,
            Rule::group => self.group(pair)?,
            Rule::conditional => {
                let mut parts = Parts::of(pair);
                let test = if parts.one().as_str() == "ifnull" { Test::Null } else { Test::Zero };
                let subject = self.expression(parts.one())?;
                let then = self.statement(parts.one())?;
                let otherwise = parts.next().map(|arm| self.statement(arm)).transpose()?;
                ExprKind::If(Box::new(Conditional { test, subject, then, otherwise }))
            }
            Rule::while_ => {
                let mut parts = Parts::of(pair);
                let invariant = self.annotation(parts.optional(Rule::frame), Self::frame)?;
                let (head, body) = (self.expression(parts.one())?, self.statement(parts.one())?);
                ExprKind::While(Box::new(Repetition { invariant, head, body }))
            }
            Rule::allocation if pair.as_str().starts_with("mkarray") => self.array(pair)?,
            rule => {
                let inner = Parts::of(pair).last().expect("each of these forms ends in an expression");
                let inner = Box::new(self.expression(inner)?);
                match rule {
                    Rule::bounded => ExprKind::Input(Some(inner)),
                    Rule::assertion => ExprKind::Assert(inner),
                    Rule::return_ => ExprKind::Return(inner),
                    _ => ExprKind::MkRef(inner),
                }
            }
        };
        Ok(Expr { span: at, kind })
    }

    pub(super) fn mention(&mut self, name: Pair<'a>, carets: Option<Pair<'a>>) -> Mention {
        Mention { name: self.name(name), carets: carets.map_or(0, |carets| carets.as_str().len()) }
    }

    pub(super) fn expressions(&mut self, parts: impl Iterator<Item = Pair<'a>>) -> Result<Vec<Expr>> {
        parts.map(|pair| self.expression(pair)).collect()
    }

    fn call(&mut self, callee: Pair<'a>, call: Pair<'a>) -> Result<ExprKind> {
        let callee = self.name(callee);
        let mut parts = Parts::of(call);
        let label = match parts.optional(Rule::digits) {
            Some(digits) => {
                let at = span(&digits);
                Some((label(&Expr { span: at, kind: ExprKind::Int(integer(digits.as_str(), at)?) })?, at))
            }
            None => None,
        };
        let arguments = self.expressions(parts)?;
        self.labels.extend(label.map(|(label, _)| label));
        if &*callee.text == "ctx" {
            self.labels.extend(arguments.iter().flat_map(self::label));
        }
        Ok(ExprKind::Call(Box::new(Call { callee, label, arguments })))
    }

    /// `mkarray n`, or `mkarray n of e`.
    fn array(&mut self, pair: Pair<'a>) -> Result<ExprKind> {
        let mut parts = Parts::of(pair);
        let head = self.expression(parts.one())?;
        let invariant = self.annotation(parts.optional(Rule::frame), Self::frame)?;
        Ok(match parts.next() {
            Some(body) => {
                ExprKind::Fill(Box::new(Repetition { invariant, head, body: self.expression(body)? }))
            }
            None => ExprKind::MkArray(Box::new(head)),
        })
    }

    /// `(+)(a, b)`
    fn section(&mut self, pair: Pair<'a>) -> Result<ExprKind> {
        let at = span(&pair);
        let mut parts = Parts::of(pair);
        let symbol = parts.one().as_str();
        let Infix::Primitive(operator) = Infix::read(symbol) else {
            return Err(Diagnostic::new(at, format!("`{symbol}` cannot be called as a function")));
        };
        let mut arguments = self.expressions(parts)?.into_iter();
        match (operator, arguments.next().map(Box::new), arguments.next(), arguments.len()) {
            (Operator::Not, Some(a), None, _) => Ok(ExprKind::Prefix(Operator::Not, a)),
            (Operator::Subtract, Some(a), None, _) => Ok(ExprKind::Prefix(Operator::Negate, a)),
            (Operator::Not, ..) => Err(Diagnostic::new(at, format!("`({symbol})` takes 1 argument"))),
            (_, Some(a), Some(b), 0) => Ok(ExprKind::Chain(a, vec![(operator, b)])),
            _ => Err(Diagnostic::new(at, format!("`({symbol})` takes 2 arguments"))),
        }
    }

    /// `()`, `(e)`, `(e : τ)` or a tuple.
    fn group(&mut self, pair: Pair<'a>) -> Result<ExprKind> {
        let mut parts = Parts::of(pair);
        let mut components = self.expressions(std::iter::from_fn(|| parts.optional(Rule::expression)))?;
        let type_ = self.annotation(parts.optional(Rule::type_), Self::type_)?;
        if components.len() > 1 || parts.optional(Rule::comma).is_some() {
            return Ok(ExprKind::Tuple(components));
        }
        Ok(match (components.pop(), type_) {
            (None, _) => ExprKind::Unit,
            (Some(inner), None) => inner.kind,
            (Some(inner), Some(type_)) => ExprKind::Ascribed(Box::new(inner), Box::new(type_)),
        })
    }
}

pub(super) fn integer(digits: &str, at: Span) -> Result<Integer> {
    if digits.len() > limits::LITERAL_DIGITS {
        return Err(Diagnostic::new(
            at,
            format!("this number has more than {} digits", limits::LITERAL_DIGITS),
        ));
    }
    Ok(digits.parse().expect("the grammar admits only digits"))
}

/// The call site that a literal names.
pub fn label(literal: &Expr) -> Result<Label> {
    let number = match &literal.kind {
        ExprKind::Int(n) => n.to_i64().and_then(|n| u32::try_from(n).ok()),
        _ => None,
    };
    number.map(Label).filter(|label| *label != Label::NONE).ok_or_else(|| {
        Diagnostic::new(literal.span, format!("a label is a number from 0 to {}", Label::NONE.0 - 1))
    })
}
