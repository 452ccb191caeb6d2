//! Expressions, evaluated from left to right into variables.

use super::formula::Mode;
use super::names::similar;
use super::place::{Got, Place, Want};
use super::{Context, Lowerer, Role, count};
use crate::logic::{Formula, Integer};
use crate::syntax::core::{Action, Side, Value};
use crate::syntax::surface::{Call, Expr, ExprKind};
use crate::syntax::{Diagnostic, Operator, Result, Shape, ShapeId, Shapes, Span};
use itertools::Itertools;
use rustc_hash::FxHashSet;

const INT: ShapeId = Shapes::INT;

impl Lowerer<'_> {
    pub(super) fn expression<'a>(&mut self, e: &Expr, mut want: Want<'a>) -> Result<Got<'a>> {
        let branches = matches!(e.kind, ExprKind::If(..) | ExprKind::Return(_) | ExprKind::Fail);
        let after = match self.site_after(e.span) {
            site if site.span.end == e.span.end => site,
            _ => self.anchor_at(Side::After, e.span, false),
        };
        let last = want.place.ends_block();
        let got = match (&e.kind, want.place) {
            (ExprKind::Block(items), _) => return self.sequence(items, e.span, true, want),
            (ExprKind::Scoped(items), _) => return self.sequence(items, e.span, false, want),
            (ExprKind::Ascribed(inner, type_), _) => {
                want.types.insert(0, self.ascription(type_, want.shape)?.0);
                return self.expression(inner, want);
            }
            (ExprKind::If(parts), Place::Tail { .. }) => return self.branch(e.span, parts, want),
            (ExprKind::Return(value), Place::Tail { .. }) => return self.return_(e.span, value),
            (ExprKind::Fail, Place::Tail { .. }) => return Ok(self.fail(e.span)),
            (ExprKind::Var(_), Place::Discarded) => self.enclose(e, want)?,
            _ if branches => self.enclose(e, want)?,
            _ => self.simple(e, want)?,
        };
        if last {
            self.anchor = after;
        }
        Ok(got)
    }

    fn simple<'a>(&mut self, e: &Expr, want: Want<'a>) -> Result<Got<'a>> {
        let (value, shape) = match &e.kind {
            ExprKind::Var(mention) => {
                let var = self.resolve_in_code(mention)?;
                return self.variable(e.span, var, want);
            }
            ExprKind::Chain(first, links) => return self.chain(e.span, first, links, want),
            ExprKind::Fill(parts) => return self.fill(e.span, parts, want),
            ExprKind::Field(tuple, index) => {
                let component = self.project(e.span, tuple, *index)?;
                return self.variable(e.span, component, want);
            }
            ExprKind::Int(n) => (Value::Int(n.clone()), INT),
            ExprKind::Bool(truth) => (Value::Int(Integer::from(i64::from(!truth))), INT),
            ExprKind::Null => (Value::Null, self.reference().0),
            ExprKind::Input(None) => (Value::Input(Formula::top()), INT),
            ExprKind::Input(Some(bounds)) => (Value::Input(self.formula(bounds, Mode::Bounds)?), INT),
            ExprKind::Prefix(operator, operand) => {
                (Value::Primitive(*operator, [self.read(operand, INT)?; 2]), INT)
            }
            ExprKind::Call(call) => self.call(e.span, call)?,
            ExprKind::Tuple(components) => {
                let shapes = components.iter().map(|_| self.unifier.unknown()).collect_vec();
                (
                    Value::Tuple(self.distinct(components, &shapes, true)?),
                    self.unifier.known(Shape::Tuple(shapes)),
                )
            }
            ExprKind::MkRef(contents) => {
                let (reference, shape) = self.reference();
                (Value::MkRef(self.operand(contents, Want::new(Place::GIVEN, shape))?), reference)
            }
            ExprKind::Deref(operand) => {
                let (reference, contents) = self.reference();
                (Value::Deref(self.read(operand, reference)?), contents)
            }
            ExprKind::MkArray(length) => {
                (Value::MkArray(self.read(length, INT)?), self.unifier.known(Shape::Array(INT)))
            }
            ExprKind::Length(array) => {
                let (shape, _) = self.array();
                (Value::Length(self.read(array, shape)?), INT)
            }
            ExprKind::Index(parts) => {
                let (shape, element) = self.array();
                (
                    Value::Index { array: self.read(&parts[0], shape)?, index: self.read(&parts[1], INT)? },
                    element,
                )
            }
            _ => {
                if let Some(action) = self.effect(e)? {
                    self.emit(e.span, action);
                }
                return self.unit(e.span, want);
            }
        };
        self.expect(e.span, shape, want.shape)?;
        Ok(self.produce(e.span, value, want))
    }

    pub(super) fn unit<'a>(&mut self, span: Span, want: Want<'a>) -> Result<Got<'a>> {
        self.expect(span, INT, want.shape)
            .map_err(|error| error.note("a statement without a value gives 0"))?;
        Ok(Got::Unit(span, want))
    }

    /// What a statement without a value does.
    fn effect(&mut self, e: &Expr) -> Result<Option<Action>> {
        Ok(Some(match &e.kind {
            ExprKind::Assign(parts) => self.assign(&parts[0], &parts[1])?,
            ExprKind::Update(parts) => self.update(parts)?,
            ExprKind::While(parts) => self.while_(e.span, parts)?,
            ExprKind::Assert(condition) => Action::Assert(self.formula(condition, Mode::Assertion)?),
            ExprKind::Alias(operands) => {
                let [left, right] = self.paths(operands, false)?;
                Action::Alias { left, right, site: self.site_after(e.span) }
            }
            ExprKind::Chosen => return Err(super::formula::misplaced_value(e.span)),
            ExprKind::Forall(..) => return Err(super::regions::misplaced_forall(e.span)),
            ExprKind::Implies(_) => {
                return Err(
                    Diagnostic::new(e.span, "`==>` belongs in a formula").help("here, write `!a || b`")
                );
            }
            _ => return Ok(None),
        }))
    }

    fn assign(&mut self, target: &Expr, source: &Expr) -> Result<Action> {
        let found = self.unifier.unknown();
        let var = self.read(target, found)?;
        let (reference, contents) = self.reference();
        self.expect(target.span, found, reference).map_err(|error| match target.kind {
            ExprKind::Deref(_) => error.help("write `p := e`, with no `*`"),
            ExprKind::Index(_) => error.help("write to an array with `a[i] <- e`"),
            _ => error.help("a variable never changes: make a cell with `let x = mkref e in`"),
        })?;
        let taken = FxHashSet::from_iter([var]);
        let source =
            self.operand(source, Want::new(Place::Operand { given: true, taken: Some(&taken) }, contents))?;
        Ok(Action::Assign { target: var, source })
    }

    fn update(&mut self, [array, index, source]: &[Expr; 3]) -> Result<Action> {
        let (shape, element) = self.array();
        let (array, index) = (self.read(array, shape)?, self.read(index, INT)?);
        let taken = FxHashSet::from_iter([array]);
        let source =
            self.operand(source, Want::new(Place::Operand { given: false, taken: Some(&taken) }, element))?;
        Ok(Action::Update { array, index, source: source.var })
    }

    pub(super) fn chain<'a>(
        &mut self,
        span: Span,
        first: &Expr,
        links: &[(Operator, Expr)],
        want: Want<'a>,
    ) -> Result<Got<'a>> {
        if want.place.is_unused() && matches!(links.last(), Some((Operator::Equal, _))) {
            let fix = match first.kind {
                ExprKind::Index(_) => Some("write to an array with `a[i] <- e`"),
                ExprKind::Var(_) | ExprKind::Deref(_) => {
                    Some("write to a reference with `x := e`, or bind a new variable with `let x = e in`")
                }
                _ => None,
            };
            if let Some(fix) = fix {
                return Err(Diagnostic::new(span, "`=` compares, and here its result is unused").help(fix));
            }
        }
        let mut value = match &links[0] {
            (operator, right) if operator.equates() => self.equality(first, *operator, right)?,
            (operator, right) => {
                Value::Primitive(*operator, [self.read(first, INT)?, self.read(right, INT)?])
            }
        };
        for ((_, previous), (operator, right)) in links.iter().tuple_windows() {
            let left = self.hoist(first.span.to(previous.span), value);
            value = Value::Primitive(*operator, [left, self.read(right, INT)?]);
        }
        self.expect(span, INT, want.shape)?;
        Ok(self.produce(span, value, want))
    }

    fn call(&mut self, span: Span, Call { callee, label, arguments }: &Call) -> Result<(Value, ShapeId)> {
        self.probe(callee.span, Context::Code);
        let Some(&function) = self.functions.get(&*callee.text) else {
            let error = Diagnostic::new(callee.span, format!("there is no function `{}`", callee.text));
            let known = self.tree.functions.iter().map(|function| &*function.name.text);
            self.note_unbound(match (similar(&callee.text, known), &*callee.text) {
                (Some(name), _) => error.help(format!("did you mean `{name}`?")),
                (_, "ref") => error.help("a cell is made with `mkref e`"),
                (_, "len" | "length") => error.help("the length of an array is `a.length`"),
                (_, "ctx") => error.note("only an annotation can query the calling context"),
                _ => error,
            })?;
            return self.faulty_call(arguments);
        };
        let (parameters, result) = self.interfaces[function.0 as usize].clone();
        let declared = self.tree.functions[function.0 as usize].name.span;
        self.note(callee.span, declared, Role::Function);
        if parameters.len() != arguments.len() {
            let takes = count(parameters.len(), "argument");
            let message = format!("`{}` takes {takes}, not {}", callee.text, arguments.len());
            self.note_unbound(Diagnostic::new(span, message).label(declared, "defined here"))?;
            return self.faulty_call(arguments);
        }
        let unlabelled = label.is_none().then_some(callee.span.end);
        let label = self.label(*label)?;
        let arguments =
            self.distinct(arguments, &parameters, false)?.iter().map(|binding| binding.var).collect();
        Ok((Value::Call { function, label, arguments, unlabelled }, result))
    }

    /// Reads the arguments for errors of their own, and gives a value that fits any use.
    fn faulty_call(&mut self, arguments: &[Expr]) -> Result<(Value, ShapeId)> {
        let shapes = arguments.iter().map(|_| self.unifier.unknown()).collect_vec();
        self.distinct(arguments, &shapes, false)?;
        Ok((Value::Null, self.unifier.unknown()))
    }
}
