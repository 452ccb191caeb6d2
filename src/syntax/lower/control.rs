//! Blocks, and the expressions that end them.

use super::Lowerer;
use super::place::{Got, Place, Want};
use crate::syntax::core::{Action, Block, Branch, End, Side, Test, Value};
use crate::syntax::surface::{Conditional, Expr};
use crate::syntax::{Result, Shapes, Span};

impl Lowerer<'_> {
    /// Collects what `lower` emits into a block of its own.
    pub(super) fn block<'a>(
        &mut self,
        want: Want<'a>,
        lower: impl FnOnce(&mut Self, Want<'a>) -> Result<Got<'a>>,
    ) -> Result<Block> {
        let outer = std::mem::take(&mut self.out);
        let mut after = Vec::new();
        let end = match lower(self, want)? {
            Got::End(mut end, length) => {
                match end.kind {
                    End::Branch(_) => after = self.out.split_off(length),
                    End::Fail => self.out.truncate(length),
                    _ => end.anchor = self.anchor.clone(),
                }
                *end
            }
            got => {
                let (span, binding) = self.settle(got);
                self.locate(span, End::Value(binding))
            }
        };
        let mut statements = std::mem::replace(&mut self.out, outer);
        statements.shrink_to_fit();
        Ok(Block { statements, end, after })
    }

    /// A branch of an `if`, or the body of a function.
    pub(super) fn arm(&mut self, body: &Expr, want: Want<'_>) -> Result<Block> {
        self.anchor = self.anchor_at(Side::Before, body.span, false);
        self.block(want, |this, want| this.expression(body, want))
    }

    /// Gives a block of its own to an expression that would end one but is not in tail position.
    pub(super) fn enclose<'a>(&mut self, e: &Expr, mut want: Want<'a>) -> Result<Got<'a>> {
        let unused = matches!(want.place, Place::Discarded);
        let mut inner = Want::new(Place::Tail { unused }, want.shape);
        if unused {
            inner.types = std::mem::take(&mut want.types);
        }
        let anchor = self.anchor.clone();
        let block = Box::new(self.block(inner, |this, want| this.expression(e, want))?);
        self.anchor = anchor;
        if unused {
            self.emit(e.span, Action::Seq(block));
            return Ok(Got::Unit(e.span, want));
        }
        Ok(self.produce(e.span, Value::Block(block), want))
    }

    pub(super) fn branch<'a>(&mut self, span: Span, parts: &Conditional, want: Want<'a>) -> Result<Got<'a>> {
        let &Conditional { test, subject: ref condition, ref then, ref otherwise } = parts;
        let site = self.site_after(span);
        let shape = if test == Test::Null { self.reference().0 } else { Shapes::INT };
        let subject = self.read(condition, shape)?;
        let mut end = self.locate(span.to(condition.span), End::Fail);
        let first = self.arm(then, want.clone())?;
        let second = match otherwise {
            Some(otherwise) => self.arm(otherwise, want)?,
            None => {
                self.expect(span, Shapes::INT, want.shape)
                    .map_err(|error| error.note("an `if` without `else` gives 0 when its test fails"))?;
                self.anchor = self.anchor_at(Side::Else, then.span, false);
                self.block(want, |this, want| this.unit(span, want))?
            }
        };
        let arms = [first, second];
        self.anchor = self.anchor_at(Side::After, span, false);
        end.kind = End::Branch(Box::new(Branch { test, subject, arms, site }));
        Ok(Got::End(Box::new(end), self.out.len()))
    }

    pub(super) fn return_<'a>(&mut self, span: Span, value: &Expr) -> Result<Got<'a>> {
        let binding = self.operand(value, Want::new(Place::Returned, self.result))?;
        Ok(Got::End(Box::new(self.locate(span, End::Return(binding))), self.out.len()))
    }

    pub(super) fn fail<'a>(&mut self, span: Span) -> Got<'a> {
        Got::End(Box::new(self.locate(span, End::Fail)), self.out.len())
    }
}
