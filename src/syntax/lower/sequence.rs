//! Sequences, `let` and its patterns, and the paths of `alias` and `@same`.

use super::Lowerer;
use super::names::distinct;
use super::place::{Got, Place, Want};
use super::shapes::Need;
use crate::logic::Var;
use crate::syntax::core::{Action, Binding, Hint, Path, Projection, Side, Site};
use crate::syntax::surface::{Expr, ExprKind, Item, ItemKind, Name, Pattern, Type};
use crate::syntax::{Diagnostic, Result, Shape, ShapeId, Span};
use itertools::Itertools;

impl Lowerer<'_> {
    /// Flattens a sequence into the current block. One that is not `braced` is `let`s and one statement.
    pub(super) fn sequence<'a>(
        &mut self,
        items: &[Item],
        span: Span,
        braced: bool,
        want: Want<'a>,
    ) -> Result<Got<'a>> {
        let outer = self.names.mark();
        let last = want.place.ends_block();
        let valued = items.iter().rposition(|item| !matches!(item.kind, ItemKind::Same(..)));
        let mut got = None;
        for (index, item) in items.iter().enumerate() {
            let extent = if braced { item.span } else { item.span.to(items[items.len() - 1].span) };
            self.anchor = self.anchor_at(Side::Before, extent, braced);
            // The end of a block keeps its anchor in the innermost scope, until a hint out here comes between.
            let mut innermost = false;
            let frames = match &item.kind {
                ItemKind::Let(pattern, type_, value) => {
                    self.let_(pattern, type_.as_deref(), value)?;
                    continue;
                }
                ItemKind::Same(operands, frames) => {
                    let [left, right] = self.paths(operands, true)?;
                    self.emit(item.span, Action::Hint(Hint::Same(left, right)));
                    frames
                }
                ItemKind::Do(e, frames) => {
                    self.item = braced.then_some((e.span, item.span));
                    if Some(index) == valued {
                        got = Some(self.expression(e, want.clone())?);
                        innermost = last;
                    } else {
                        let shape = self.unifier.unknown();
                        self.expression(e, Want::new(Place::Discarded, shape))?;
                    }
                    if !innermost {
                        self.anchor = self.anchor_at(Side::After, e.span, false);
                    }
                    frames
                }
            };
            for frame in frames {
                let frame = self.statement_frame(frame)?;
                self.emit(frame.span, Action::Hint(Hint::Ascribe(frame)));
            }
            if !innermost || !frames.is_empty() {
                self.anchor = self.anchor_at(Side::After, item.span, braced);
            }
        }
        if !last && items.iter().any(|item| matches!(item.kind, ItemKind::Let(..))) {
            self.emit(span, Action::Hint(Hint::Leave));
        }
        self.names.restore(outer);
        got.map_or_else(|| self.unit(span, want), Ok)
    }

    fn let_(&mut self, pattern: &Pattern, type_: Option<&Type>, value: &Expr) -> Result<()> {
        let mut names = Vec::new();
        names_in(pattern, &mut names);
        distinct(names, "name", "bound")?;
        let shape = self.unifier.unknown();
        let simple = (!matches!(pattern, Pattern::Tuple(..))).then(|| self.pattern_var(pattern, shape));
        let mut want = Want::new(simple.map_or(Place::GIVEN, Place::Let), shape);
        let mut ghosts = Vec::new();
        match type_ {
            Some(type_) => {
                let resolved;
                (resolved, ghosts) = self.ascription(type_, shape)?;
                want.types.push(resolved);
            }
            None => want.site = Some(Site::Pattern(pattern.span().end)),
        }
        let source = self.operand(value, want)?;
        ghosts.into_iter().for_each(|ghost| self.bind(ghost));
        self.unpack(pattern, source, value.span)
    }

    fn pattern_var(&mut self, pattern: &Pattern, shape: ShapeId) -> Var {
        let name = if let Pattern::Name(name) = pattern { Some(name) } else { None };
        self.register(name, pattern.span(), shape)
    }

    /// Takes `source` apart as `pattern` says, and brings the names into scope. `at` is the value's text.
    fn unpack(&mut self, pattern: &Pattern, source: Binding, at: Span) -> Result<()> {
        let Pattern::Tuple(span, parts) = pattern else {
            self.bind(source.var);
            return Ok(());
        };
        let shapes = parts.iter().map(|_| self.unifier.unknown()).collect_vec();
        let vars =
            parts.iter().zip(&shapes).map(|(part, shape)| self.pattern_var(part, *shape)).collect_vec();
        let tuple = self.unifier.known(Shape::Tuple(shapes));
        self.expect(at, self.shape_of(source.var), tuple)
            .map_err(|error| error.label(*span, "for this pattern"))?;
        self.emit(*span, Action::Unpack(vars.clone(), source));
        parts.iter().zip(vars).try_for_each(|(part, var)| {
            self.unpack(part, Binding { var, types: Vec::new(), site: Site::Implicit }, at)
        })
    }

    /// `t.0` unpacks `t`. The components after `index` are added once the tuple's shape is known.
    pub(super) fn project(&mut self, span: Span, tuple: &Expr, index: usize) -> Result<Var> {
        let shape = self.unifier.unknown();
        let source = self.operand(tuple, Want::new(Place::GIVEN, shape))?;
        let component = self.component(span, shape, index)?;
        let var = self.register(None, span, component);
        self.deferred.projections.insert(var, index);
        self.emit(span, Action::Unpack(vec![var], source));
        Ok(var)
    }

    /// The operands of `alias`, or of `@same` if `annotation`.
    pub(super) fn paths(&mut self, [left, right]: &[Expr; 2], annotation: bool) -> Result<[Path; 2]> {
        let ((a, shape), (b, other)) = (self.path(left, annotation)?, self.path(right, annotation)?);
        if a.overlaps(&b) {
            let message =
                if a == b { "both sides are the same path" } else { "one side is a prefix of the other" };
            return Err(Diagnostic::new(left.span.to(right.span), message)
                .note("an alias moves ownership between two separate places"));
        }
        self.expect(right.span, other, shape)?;
        self.defer(left.span, shape, Need::Pointer);
        Ok([a, b])
    }

    fn path(&mut self, e: &Expr, annotation: bool) -> Result<(Path, ShapeId)> {
        let (mut path, step, shape) = match &e.kind {
            ExprKind::Var(mention) => {
                let root =
                    if annotation { self.resolve_variable(mention)? } else { self.resolve_in_code(mention)? };
                return Ok((root.into(), self.shape_of(root)));
            }
            ExprKind::Deref(inner) => {
                let ((path, found), (reference, contents)) =
                    (self.path(inner, annotation)?, self.reference());
                self.expect(inner.span, found, reference)?;
                (path, Projection::Deref, contents)
            }
            ExprKind::Field(inner, index) => {
                let (path, tuple) = self.path(inner, annotation)?;
                (path, Projection::Field(*index), self.component(e.span, tuple, *index)?)
            }
            _ => {
                return Err(
                    Diagnostic::new(e.span, "expected a path").help("a path is `x`, `*PATH` or `PATH.0`")
                );
            }
        };
        path.steps.push(step);
        Ok((path, shape))
    }
}

fn names_in<'a>(pattern: &'a Pattern, names: &mut Vec<&'a Name>) {
    match pattern {
        Pattern::Name(name) => names.push(name),
        Pattern::Discard(_) => {}
        Pattern::Tuple(_, parts) => parts.iter().for_each(|part| names_in(part, names)),
    }
}
