//! Where an expression's value goes, which decides whether it needs a temporary and where its types land.

use super::Lowerer;
use crate::logic::{Integer, Var};
use crate::syntax::annotation::{Frame, Type};
use crate::syntax::core::{Action, Binding, End, Hint, Located, Side, Site, Value};
use crate::syntax::surface::Expr;
use crate::syntax::{Result, ShapeId, Span};
use rustc_hash::FxHashSet;

#[derive(Clone, Copy)]
pub(super) enum Place<'a> {
    Discarded,
    /// The end of a block. It is `unused` in the arms of an `if` that is a statement.
    Tail {
        unused: bool,
    },
    Returned,
    /// An operand that must differ from those that are `taken`. One that is `given` has a [`Binding`].
    Operand {
        given: bool,
        taken: Option<&'a FxHashSet<Var>>,
    },
    Let(Var),
}

impl Place<'_> {
    pub const READ: Place<'static> = Place::Operand { given: false, taken: None };
    pub const GIVEN: Place<'static> = Place::Operand { given: true, taken: None };

    pub fn ends_block(self) -> bool {
        matches!(self, Place::Tail { .. } | Place::Returned)
    }

    pub fn is_unused(self) -> bool {
        matches!(self, Place::Discarded | Place::Tail { unused: true })
    }
}

#[derive(Clone)]
pub(super) struct Want<'a> {
    pub place: Place<'a>,
    pub shape: ShapeId,
    /// The ascriptions around the expression, innermost first.
    pub types: Vec<Type>,
    /// Where to ascribe a type, if not around the expression.
    pub site: Option<Site>,
}

impl<'a> Want<'a> {
    pub fn new(place: Place<'a>, shape: ShapeId) -> Want<'a> {
        Want { place, shape, types: Vec::new(), site: None }
    }

    fn binding(self, var: Var, span: Span) -> Binding {
        Binding { var, types: self.types, site: self.site.unwrap_or(Site::Expression(span)) }
    }
}

pub(super) enum Got<'a> {
    Var(Span, Binding),
    /// The 0 of a statement. It is bound only where it is used, and after any hints that follow.
    Unit(Span, Want<'a>),
    /// Control left the block here, after this many of its statements.
    End(Box<Located<End>>, usize),
}

impl Lowerer<'_> {
    /// Evaluates `e` into a variable. The place is neither `Discarded` nor `Tail`.
    pub(super) fn operand(&mut self, e: &Expr, want: Want<'_>) -> Result<Binding> {
        self.subexpression(e.span, want, |this, want| this.expression(e, want))
    }

    pub(super) fn read(&mut self, e: &Expr, shape: ShapeId) -> Result<Var> {
        Ok(self.operand(e, Want::new(Place::READ, shape))?.var)
    }

    pub(super) fn subexpression<'a>(
        &mut self,
        span: Span,
        want: Want<'a>,
        lower: impl FnOnce(&mut Self, Want<'a>) -> Result<Got<'a>>,
    ) -> Result<Binding> {
        let (emitted, last) = (self.out.len(), want.place.ends_block());
        let got = lower(self, want)?;
        let (_, binding) = self.settle(got);
        if self.out.len() > emitted && !last {
            self.anchor = self.anchor_at(Side::After, span, false);
        }
        Ok(binding)
    }

    /// Evaluates operands into distinct variables, copying any that repeats.
    pub(super) fn distinct(
        &mut self,
        operands: &[Expr],
        shapes: &[ShapeId],
        given: bool,
    ) -> Result<Vec<Binding>> {
        let mut taken = FxHashSet::default();
        let each = operands.iter().zip(shapes).map(|(e, shape)| {
            let binding =
                self.operand(e, Want::new(Place::Operand { given, taken: Some(&taken) }, *shape))?;
            taken.insert(binding.var);
            Ok(binding)
        });
        each.collect()
    }

    pub(super) fn settle(&mut self, got: Got<'_>) -> (Span, Binding) {
        match got {
            Got::Var(span, binding) => (span, binding),
            Got::Unit(span, mut want) => {
                want.site = want.site.or(Some(Site::Implicit));
                (span, self.bind_value(span, Value::Int(Integer::ZERO), want))
            }
            Got::End(..) => unreachable!("only an expression in tail position ends its block"),
        }
    }

    /// Emits `let x = value`, for the `let`'s own variable or a temporary.
    pub(super) fn bind_value(&mut self, span: Span, value: Value, want: Want<'_>) -> Binding {
        let var = match want.place {
            Place::Let(var) => var,
            _ => self.register(None, span, want.shape),
        };
        self.emit(span, Action::Let(want.binding(var, span), value));
        Binding { var, types: Vec::new(), site: Site::Implicit }
    }

    pub(super) fn produce<'a>(&mut self, span: Span, value: Value, want: Want<'a>) -> Got<'a> {
        Got::Var(span, self.bind_value(span, value, want))
    }

    /// The value is in `var` already.
    pub(super) fn variable<'a>(&mut self, span: Span, var: Var, mut want: Want<'a>) -> Result<Got<'a>> {
        self.expect(span, self.shape_of(var), want.shape)?;
        match want.place {
            Place::Let(_) => return Ok(self.produce(span, Value::Var(var), want)),
            Place::Operand { taken: Some(taken), .. } if taken.contains(&var) => {
                return Ok(self.produce(span, Value::Var(var), want));
            }
            Place::Operand { given: false, .. } => {
                for type_ in want.types.drain(..) {
                    let frame = Frame { span: type_.span, entries: vec![(var, type_)], fact: true.into() };
                    self.emit(frame.span, Action::Hint(Hint::Ascribe(frame)));
                }
            }
            _ => {}
        }
        Ok(Got::Var(span, want.binding(var, span)))
    }
}
