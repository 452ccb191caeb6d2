//! Gives the flat list of an expression's operators and operands its precedence.

use super::{Builder, Pair, Parts, Rule, span};
use crate::syntax::operator::Level;
use crate::syntax::surface::{Expr, ExprKind};
use crate::syntax::{Diagnostic, Operator, Result, Span, limits};

#[derive(Clone, Copy, PartialEq)]
pub(in crate::syntax) enum Infix {
    Assign,
    Store,
    Implies,
    Primitive(Operator),
}

impl Infix {
    pub fn read(symbol: &str) -> Infix {
        Infix::Primitive(match symbol {
            ":=" => return Infix::Assign,
            "<-" => return Infix::Store,
            "==>" | "⟹" | "⇒" => return Infix::Implies,
            "||" | "\\/" | "∨" => Operator::Or,
            "&&" | "/\\" | "∧" => Operator::And,
            "=" | "==" => Operator::Equal,
            "!=" | "≠" => Operator::NotEqual,
            "<" => Operator::Less,
            "<=" | "≤" => Operator::AtMost,
            ">" => Operator::Greater,
            ">=" | "≥" => Operator::AtLeast,
            "+" => Operator::Add,
            "-" => Operator::Subtract,
            "*" => Operator::Multiply,
            "/" => Operator::Divide,
            "%" => Operator::Remainder,
            _ => Operator::Not,
        })
    }

    pub fn level(self) -> Level {
        match self {
            Infix::Assign | Infix::Store => Level::Statement,
            Infix::Implies => Level::Implication,
            Infix::Primitive(operator) => operator.level(),
        }
    }
}

struct Operands<'a> {
    parts: Parts<'a>,
    /// The operator after the operand that was read last.
    next: Option<(Infix, Span)>,
    /// The `-` of a `<-` that turned out to be `<` and a negation.
    minus: Option<Span>,
}

impl<'a> Builder<'a> {
    pub(super) fn statement(&mut self, pair: Pair<'a>) -> Result<Expr> {
        let at = span(&pair);
        let mut operands = Operands { parts: Parts::of(pair), next: None, minus: None };
        self.nested(1, at, |this| this.above(None, &mut operands))
    }

    pub(super) fn expression(&mut self, pair: Pair<'a>) -> Result<Expr> {
        value(self.statement(pair)?)
    }

    /// An expression whose operators all bind more tightly than `floor`.
    fn above(&mut self, floor: Option<Level>, operands: &mut Operands<'a>) -> Result<Expr> {
        let mut left = self.operand(operands)?;
        while let Some((infix, at)) = operands.next.filter(|(infix, _)| Some(infix.level()) > floor) {
            let start = left.span;
            let (end, kind) = if let Infix::Primitive(_) = infix {
                let links = self.links(infix.level(), operands)?;
                (links[links.len() - 1].1.span, ExprKind::Chain(Box::new(left), links))
            } else {
                let floor = (infix == Infix::Implies).then_some(Level::Statement);
                let right = value(self.nested(1, at, |this| this.above(floor, operands))?)?;
                (right.span, join(infix, at, left, right)?)
            };
            left = Expr { span: start.to(end), kind };
        }
        Ok(left)
    }

    fn links(&mut self, level: Level, operands: &mut Operands<'a>) -> Result<Vec<(Operator, Expr)>> {
        let mut links: Vec<(Operator, Expr)> = Vec::new();
        while let Some((Infix::Primitive(operator), at)) = operands.next
            && operator.level() == level
        {
            if level == Level::Comparison
                && !operator.equates()
                && links.last().is_some_and(|link| !link.0.equates())
            {
                return Err(Diagnostic::new(at, "comparisons do not chain").help("write `a < b && b < c`"));
            }
            links.push((operator, self.above(Some(level), operands)?));
        }
        Ok(links)
    }

    fn operand(&mut self, operands: &mut Operands<'a>) -> Result<Expr> {
        let parts = &mut operands.parts;
        let mut prefixes = Vec::from_iter(operands.minus.take().map(|at| ("-", at)));
        prefixes.extend(
            std::iter::from_fn(|| parts.optional(Rule::prefix)).map(|pair| (pair.as_str(), span(&pair))),
        );
        let primary = parts.one();
        let suffix = parts.0.next_if(|pair| matches!(pair.as_rule(), Rule::call | Rule::carets));
        let postfixes =
            Vec::from_iter(std::iter::from_fn(|| parts.0.next_if(|pair| pair.as_rule() != Rule::infix)));
        let indexed = postfixes.last().is_some_and(|pair| pair.as_rule() == Rule::index);

        operands.next = parts.next().map(|pair| {
            let (infix, at) = (Infix::read(pair.as_str()), span(&pair));
            let touches = parts.0.peek().is_some_and(|next| next.as_span().start() == at.end as usize);
            if infix == Infix::Store && touches && !indexed {
                operands.minus = Some(Span { start: at.start + 1, ..at });
                return (Infix::Primitive(Operator::Less), at);
            }
            (infix, at)
        });
        self.nested(prefixes.len() + postfixes.len(), span(&primary), |this| {
            let literal = primary.as_rule() == Rule::digits && postfixes.is_empty();
            let mut operand = this.primary(primary, suffix)?;
            if let (true, ExprKind::Int(n)) = (literal, &operand.kind)
                && let Some((_, minus)) = prefixes.pop_if(|(symbol, _)| *symbol == "-")
            {
                operand = Expr { span: minus.to(operand.span), kind: ExprKind::Int(-n) };
            }
            // `*p.0` is `*(p.0)`, but `*p[i]` and `*p.length` dereference first.
            for postfix in postfixes {
                if matches!(postfix.as_rule(), Rule::index | Rule::length) {
                    operand = std::iter::from_fn(|| prefixes.pop_if(|(symbol, _)| *symbol == "*"))
                        .fold(operand, prefixed);
                }
                operand = this.postfixed(operand, postfix)?;
            }
            Ok(prefixes.into_iter().rev().fold(operand, prefixed))
        })
    }

    fn postfixed(&mut self, operand: Expr, postfix: Pair<'a>) -> Result<Expr> {
        let span = operand.span.to(span(&postfix));
        let kind = match postfix.as_rule() {
            Rule::index => ExprKind::Index(Box::new([operand, self.expression(Parts::of(postfix).one())?])),
            Rule::length => ExprKind::Length(Box::new(operand)),
            Rule::arrow_deref => ExprKind::Deref(Box::new(operand)),
            _ if matches!(operand.kind, ExprKind::Int(_)) => {
                return Err(Diagnostic::new(
                    span,
                    "there are no fractions in programs: every number is an integer",
                ));
            }
            _ => match Parts::of(postfix).one().as_str().parse() {
                Ok(index) if index < limits::SHAPE_SIZE => ExprKind::Field(Box::new(operand), index),
                _ => return Err(Diagnostic::new(span, "no tuple has this many components")),
            },
        };
        Ok(Expr { span, kind })
    }
}

fn prefixed(operand: Expr, (symbol, at): (&str, Span)) -> Expr {
    let (span, operand) = (at.to(operand.span), Box::new(operand));
    let kind = match symbol {
        "*" => ExprKind::Deref(operand),
        "-" => ExprKind::Prefix(Operator::Negate, operand),
        _ => ExprKind::Prefix(Operator::Not, operand),
    };
    Expr { span, kind }
}

fn join(infix: Infix, at: Span, left: Expr, right: Expr) -> Result<ExprKind> {
    match (infix, left.kind) {
        (Infix::Store, ExprKind::Index(element)) => {
            let [array, index] = *element;
            Ok(ExprKind::Update(Box::new([array, index, right])))
        }
        (Infix::Store, _) => {
            Err(Diagnostic::new(at, "`<-` writes to an element of an array, as in `a[i] <- e`")
                .help("write to a reference with `p := e`, and compare with a negative number as `x < -1`"))
        }
        (Infix::Assign, kind) => Ok(ExprKind::Assign(Box::new([Expr { kind, ..left }, right]))),
        (_, kind) => Ok(ExprKind::Implies(Box::new([Expr { kind, ..left }, right]))),
    }
}

/// Where a value is wanted, `a[i]<-1` could be meant as a comparison, so it is refused.
fn value(expression: Expr) -> Result<Expr> {
    match expression.kind {
        ExprKind::Update(_) => {
            Err(Diagnostic::new(expression.span, "`a[i] <- e` is a statement, not a value").help(
                "to compare with a negative number write `a[i] < -1`; to write here, use `{ a[i] <- e }`",
            ))
        }
        _ => Ok(expression),
    }
}
