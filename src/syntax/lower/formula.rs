//! Formulas: in annotations, in `assert`, and as the bounds of an input.

use super::Lowerer;
use super::equality::Compared;
use super::place::{Place, Want};
use super::shapes::Need;
use crate::logic::{Formula, Term, Var};
use crate::syntax::core::{Test, Value};
use crate::syntax::operator::Level;
use crate::syntax::parse::label;
use crate::syntax::surface::{Conditional, Expr, ExprKind, Mention};
use crate::syntax::{Diagnostic, Operator, Result, Shapes, Span, limits};
use itertools::Itertools;
use std::iter::once;

/// Outside annotations, whatever has an effect or can fail is evaluated first, into a temporary.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mode {
    Annotation,
    Assertion,
    Bounds,
}

type Links = [(Operator, Expr)];

impl Lowerer<'_> {
    /// A whole formula. If it is a conjunction, its conjuncts are noted for messages to point at.
    pub(super) fn formula(&mut self, e: &Expr, mode: Mode) -> Result<Formula> {
        let Some(operands) = conjunction(e) else { return self.subformula(e, mode) };
        let each = operands.map(|operand| {
            let part = self.formula(operand, mode)?;
            self.conjuncts.extend(conjunction(operand).is_none().then(|| (operand.span, part.clone())));
            Ok(part)
        });
        Ok(Formula::all(each.collect::<Result<Vec<_>>>()?))
    }

    fn subformula(&mut self, e: &Expr, mode: Mode) -> Result<Formula> {
        match &e.kind {
            ExprKind::Var(mention) if mode == Mode::Bounds && &*mention.name.text == "T" => {
                Ok(Formula::top())
            }
            _ => Ok(Formula::zero(self.term(e, mode)?)),
        }
    }

    pub(super) fn term(&mut self, e: &Expr, mode: Mode) -> Result<Term> {
        Ok(match (&e.kind, mode) {
            (ExprKind::Int(n), _) => n.clone().into(),
            (ExprKind::Bool(truth), _) => Term::truth((*truth).into()),
            (ExprKind::Chosen, Mode::Bounds) => Var::NU.into(),
            (ExprKind::Chosen, _) => return Err(misplaced_value(e.span)),
            (ExprKind::Prefix(Operator::Not, operand), _) => Term::truth(!self.subformula(operand, mode)?),
            (ExprKind::Prefix(_, operand), _) => -&self.term(operand, mode)?,
            (ExprKind::Implies(sides), _) => {
                Term::truth(self.subformula(&sides[0], mode)?.implies(&self.subformula(&sides[1], mode)?))
            }
            (ExprKind::Chain(first, links), _) => self.chain_term(e.span, first, links, mode)?,
            (_, Mode::Annotation) => self.annotation_atom(e)?,
            _ => self.read(e, Shapes::INT)?.into(),
        })
    }

    fn annotation_atom(&mut self, e: &Expr) -> Result<Term> {
        let fix = match &e.kind {
            ExprKind::Var(_) | ExprKind::Index(_) => return self.entry(e),
            ExprKind::Forall(names, body) => return Ok(Term::truth(self.forall(e.span, names, body)?)),
            ExprKind::Length(array) => match &array.kind {
                ExprKind::Var(mention) => return self.measure(mention, Need::Array),
                _ => "name the array with a label or a ghost, as in `int array 1 @a`, and write `a.length`",
            },
            ExprKind::Call(call) if &*call.callee.text == "ctx" && call.label.is_none() => {
                return Ok(Term::truth(Formula::context(call.arguments.iter().map(label).try_collect()?)));
            }
            ExprKind::Call(call) if let Some(read) = self.measure_call(call) => return read,
            ExprKind::Call(call)
                if let ("min" | "max", [a, b], None) =
                    (&*call.callee.text, &call.arguments[..], call.label) =>
            {
                let (a, b) = (self.term(a, Mode::Annotation)?, self.term(b, Mode::Annotation)?);
                return bounded(
                    e.span,
                    if &*call.callee.text == "min" { a.least(&b) } else { a.greatest(&b) },
                );
            }
            ExprKind::Call(call) if let Some(&id) = self.functions.get(&*call.callee.text) => {
                return self.function_call(e.span, id, call);
            }
            ExprKind::If(conditional) => {
                match (conditional.test, &conditional.subject.kind, &conditional.otherwise) {
                    (_, _, None) => "in a formula, `if` needs its `else`",
                    (Test::Zero, _, Some(otherwise)) => {
                        let condition = self.subformula(&conditional.subject, Mode::Annotation)?;
                        return self.choice(condition, conditional, otherwise);
                    }
                    (Test::Null, ExprKind::Var(mention), Some(otherwise)) => {
                        let condition = Formula::zero(self.measure(mention, Need::Reference)?);
                        return self.choice(condition, conditional, otherwise);
                    }
                    _ => "in a formula, `ifnull` tests a name",
                }
            }
            ExprKind::Deref(_) => "name the contents with a ghost, as in `p: int @x ref 1`",
            ExprKind::Field(..) => "label the component, as in `(x: int, y: int)`",
            ExprKind::Null => "a formula can only test `p = null` or `p != null`",
            _ => {
                "a formula is made of variables, numbers, operators, calls of the program's functions and `ctx(…)`"
            }
        };
        Err(Diagnostic::new(e.span, "this cannot stand in a formula").help(fix))
    }

    fn choice(&mut self, condition: Formula, conditional: &Conditional, otherwise: &Expr) -> Result<Term> {
        let then = self.term(&conditional.then, Mode::Annotation)?;
        Ok(Term::choose(condition, then, self.term(otherwise, Mode::Annotation)?))
    }

    /// A name stands for its measure, whatever its shape.
    fn measure(&mut self, mention: &Mention, need: Need) -> Result<Term> {
        let bearer = self.resolve_in_annotation(mention)?;
        self.defer(mention.name.span, bearer.shape, need);
        Ok(bearer.var.into())
    }

    /// Long chains are combined pairwise, so that neither the time nor the depth grows with their square.
    fn chain_term(&mut self, span: Span, first: &Expr, links: &Links, mode: Mode) -> Result<Term> {
        let operands = once(first).chain(links.iter().map(|(_, operand)| operand));
        match links[0].0.level() {
            level @ (Level::Or | Level::And) => {
                let parts: Vec<_> = operands.map(|e| self.subformula(e, mode)).try_collect()?;
                Ok(Term::truth(if level == Level::And { Formula::all(parts) } else { Formula::any(parts) }))
            }
            Level::Sum => {
                let mut terms = vec![self.term(first, mode)?];
                for (operator, operand) in links {
                    terms.push(operator.term(&Term::from(0), &self.term(operand, mode)?));
                }
                Ok(terms.into_iter().tree_reduce(|a, b| &a + &b).expect("a chain has operands"))
            }
            Level::Product => self.product(span, first, links, mode),
            _ => match (&first.kind, links) {
                (
                    ExprKind::Var(name),
                    [
                        (
                            operator @ (Operator::Equal | Operator::NotEqual),
                            Expr { kind: ExprKind::Null, .. },
                        ),
                    ],
                )
                | (
                    ExprKind::Null,
                    [
                        (
                            operator @ (Operator::Equal | Operator::NotEqual),
                            Expr { kind: ExprKind::Var(name), .. },
                        ),
                    ],
                ) if mode == Mode::Annotation => {
                    Ok(operator.term(&self.measure(name, Need::Reference)?, &Term::from(0)))
                }
                (ExprKind::Index(_), [(operator, Expr { kind: ExprKind::Null, .. })])
                    if mode == Mode::Annotation && operator.equates() =>
                {
                    Ok(operator.term(&self.entry(first)?, &Term::from(0)))
                }
                _ => self.fold(span, first, links, mode),
            },
        }
    }

    fn product(&mut self, span: Span, first: &Expr, links: &Links, mode: Mode) -> Result<Term> {
        let divided = links.iter().rposition(|(operator, _)| operator.divides()).map_or(0, |last| last + 1);
        let (head, rest) = links.split_at(divided);
        let mut factors = vec![match head.last() {
            None => self.term(first, mode)?,
            Some(_) if mode == Mode::Annotation || mode == Mode::Bounds && chooses(first, head) => {
                self.fold(span, first, head, mode)?
            }
            Some((_, divisor)) => {
                let span = if rest.is_empty() { span } else { first.span.to(divisor.span) };
                let want = Want::new(Place::READ, Shapes::INT);
                self.subexpression(span, want, |this, want| this.chain(span, first, head, want))?.var.into()
            }
        }];
        for (_, factor) in rest {
            factors.push(self.term(factor, mode)?);
        }
        Ok(factors.into_iter().tree_reduce(|a, b| a.times(&b)).expect("a chain has operands"))
    }

    /// Applies operators that do not associate. Each makes the term one level deeper.
    fn fold(&mut self, span: Span, first: &Expr, links: &Links, mode: Mode) -> Result<Term> {
        self.formula_depth += links.len();
        if self.formula_depth > limits::NESTING {
            return Err(limits::too_deep(span));
        }
        let (mut term, rest) = match links {
            [(operator, right), rest @ ..]
                if operator.equates() && mode != Mode::Annotation && is_opaque(first) && is_opaque(right) =>
            {
                let [a, b]: [Term; 2] = match self.compared(first, right)? {
                    Compared::Integers(operands) => operands.map(Term::from),
                    Compared::Pointers(operands) => {
                        [self.hoist(first.span.to(right.span), Value::Equal(operands)).into(), 0.into()]
                    }
                };
                (operator.term(&a, &b), rest)
            }
            _ => (self.term(first, mode)?, links),
        };
        for (operator, operand) in rest {
            let right = self.term(operand, mode)?;
            if mode == Mode::Bounds && operator.divides() && right.as_constant().is_none_or(|n| n.is_zero()) {
                return Err(Diagnostic::new(
                    operand.span,
                    "where `~` is divided, the divisor is a constant other than 0",
                ));
            }
            term = operator.term(&term, &right);
        }
        self.formula_depth -= links.len();
        Ok(term)
    }
}

/// `min` and `max` repeat their operands, so each level of them doubles a term.
fn bounded(span: Span, term: Term) -> Result<Term> {
    const LARGEST: u32 = 10_000;
    if term.size() > LARGEST { Err(limits::too_deep(span)) } else { Ok(term) }
}

/// Whether a formula of the program holds `e` as a variable, which may then be of any shape.
fn is_opaque(e: &Expr) -> bool {
    use ExprKind::*;
    !matches!(e.kind, Int(_) | Bool(_) | Chosen | Prefix(..) | Implies(_) | Chain(..))
}

fn conjunction(e: &Expr) -> Option<impl Iterator<Item = &Expr>> {
    match &e.kind {
        ExprKind::Chain(first, links) if links[0].0.level() == Level::And => {
            Some(once(&**first).chain(links.iter().map(|(_, operand)| operand)))
        }
        _ => None,
    }
}

/// Whether `~` is among the operands, at any depth of operators.
fn chooses(first: &Expr, links: &Links) -> bool {
    once(first).chain(links.iter().map(|(_, operand)| operand)).any(|e| match &e.kind {
        ExprKind::Chosen => true,
        ExprKind::Prefix(_, operand) => chooses(operand, &[]),
        ExprKind::Chain(first, links) => chooses(first, links),
        _ => false,
    })
}

pub(super) fn misplaced_value(span: Span) -> Diagnostic {
    Diagnostic::new(span, "`~` has no meaning here")
        .help("it is the value in the bounds of an input, under operators only: `(_ : ~ >= 0)`")
}
