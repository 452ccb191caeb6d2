//! Constraints on shapes, and the last stage of lowering, when all of them are known.

use super::{Lowerer, count};
use crate::logic::Var;
use crate::syntax::annotation::{Definition, Region};
use crate::syntax::core::{Action, Block, End, Function, Program, Value};
use crate::syntax::unify::{Discipline, Export, Fault};
use crate::syntax::{Diagnostic, Result, Shape, ShapeId, Shapes, Span, limits};
use rustc_hash::FxHashMap;

/// What waits until the code has given every shape that it gives.
#[derive(Default)]
pub(super) struct Deferred {
    components: Vec<Component>,
    needs: Vec<(Span, ShapeId, Need)>,
    /// The temporaries that hold `t.0`, with their indices.
    pub projections: FxHashMap<Var, usize>,
}

struct Component {
    span: Span,
    tuple: ShapeId,
    index: usize,
    shape: ShapeId,
}

/// The first three are the uses of a name in a formula.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Need {
    Integer,
    Array,
    Reference,
    Pointer,
    NoTuple,
    Comparable,
}

impl Lowerer<'_> {
    /// A reference to something yet unknown, and that something.
    pub(super) fn reference(&mut self) -> (ShapeId, ShapeId) {
        let contents = self.unifier.unknown();
        (self.unifier.known(Shape::Ref(contents)), contents)
    }

    /// An array of something yet unknown, and that something.
    pub(super) fn array(&mut self) -> (ShapeId, ShapeId) {
        let element = self.unifier.unknown();
        (self.unifier.known(Shape::Array(element)), element)
    }

    pub(super) fn expect(&mut self, span: Span, found: ShapeId, expected: ShapeId) -> Result<()> {
        if self.unifier.unify(found, expected) || self.index.is_some() {
            return Ok(());
        }
        let [wanted, got] = [expected, found].map(|shape| self.unifier.describe(shape));
        let error = Diagnostic::new(span, format!("expected {wanted}, found {got}"));
        Err(match (self.unifier.get(expected), self.unifier.get(found)) {
            (Some(Shape::Int), Some(Shape::Ref(_))) => {
                error.help("a reference is read with `*p`, written with `p := e` and tested with `ifnull`")
            }
            _ => error,
        })
    }

    pub(super) fn annotates(&mut self, span: Span, written: ShapeId, actual: ShapeId) -> Result<()> {
        if self.unifier.unify(written, actual) || self.index.is_some() {
            return Ok(());
        }
        let [written, actual] = [written, actual].map(|shape| self.unifier.describe(shape));
        Err(Diagnostic::new(span, format!("this is the type of {written}, but the value is {actual}")))
    }

    pub(super) fn defer(&mut self, span: Span, shape: ShapeId, need: Need) {
        self.deferred.needs.push((span, shape, need));
    }

    /// The shape of a component of `tuple`, whose width may not be known yet.
    pub(super) fn component(&mut self, span: Span, tuple: ShapeId, index: usize) -> Result<ShapeId> {
        let shape = self.unifier.unknown();
        self.try_component(Component { span, tuple, index, shape })?;
        Ok(shape)
    }

    fn try_component(&mut self, component: Component) -> Result<()> {
        let Component { span, tuple, index, shape } = component;
        match self.unifier.get(tuple) {
            None => self.deferred.components.push(component),
            Some(Shape::Tuple(parts)) if index < parts.len() => self.expect(span, parts[index], shape)?,
            Some(_) => {
                let (width, found) = (count(index + 1, "component"), self.unifier.describe(tuple));
                return Err(Diagnostic::new(
                    span,
                    format!("expected a tuple of at least {width}, found {found}"),
                ));
            }
        }
        Ok(())
    }

    /// A tuple that nothing else describes is as wide as its uses need.
    fn settle_components(&mut self) -> Result<()> {
        while !self.deferred.components.is_empty() {
            let waiting = std::mem::take(&mut self.deferred.components);
            if waiting.iter().all(|it| self.unifier.get(it.tuple).is_none()) {
                let tuple = self.unifier.root(waiting[0].tuple);
                let uses = waiting.iter().filter(|it| self.unifier.root(it.tuple) == tuple);
                let last = uses.map(|it| it.index).max().unwrap_or(0);
                let parts = (0..=last).map(|_| self.unifier.unknown()).collect();
                let shape = self.unifier.known(Shape::Tuple(parts));
                self.unifier.unify(tuple, shape);
            }
            waiting.into_iter().try_for_each(|component| self.try_component(component))?;
        }
        Ok(())
    }

    fn meet(&mut self, span: Span, shape: ShapeId, need: Need) -> Result<()> {
        let is_shared = matches!(self.unifier.discipline(shape), Some(Discipline::Shared(_)));
        let wanted = match (need, self.unifier.get(shape)) {
            (Need::Integer, _) if is_shared => return Ok(()),
            (Need::Array, Some(Shape::Array(_))) if is_shared => {
                return Err(Diagnostic::new(
                    span,
                    "the length of a shared array is in a table of its region",
                )
                .help("name the table, as in `region Ints = (item: int) array(size)`, and write `size[a]`"));
            }
            (Need::NoTuple, Some(Shape::Tuple(_))) => {
                return Err(Diagnostic::new(span, "a tuple cannot be named or refined as a whole")
                    .help("label its components: `(a: int, b: int | a < b)`"));
            }
            (Need::Comparable, Some(Shape::Tuple(_))) => {
                return Err(Diagnostic::new(span, "tuples cannot be compared")
                    .help("compare their components: `a.0 = b.0 && a.1 = b.1`"));
            }
            (Need::NoTuple | Need::Comparable, _) | (Need::Pointer, Some(Shape::Array(_))) => return Ok(()),
            (Need::Integer, _) => Shapes::INT,
            (Need::Array, _) => {
                let element = self.unifier.unknown();
                self.unifier.owned(Shape::Array(element), span)
            }
            (Need::Reference | Need::Pointer, _) => self.reference().0,
        };
        if self.unifier.unify(shape, wanted) {
            return Ok(());
        }
        let [wanted, found] = [wanted, shape].map(|shape| self.unifier.describe(shape));
        Err(match need {
            Need::Pointer => {
                Diagnostic::new(span, format!("expected a reference or an array, found {found}"))
                    .help("to compare integers, write `assert(a = b)`")
            }
            _ => Diagnostic::new(span, format!("expected {wanted}, found {found}")).note(
                "a formula speaks of integers, of `a.length` for an array, and of `p = null` for a reference",
            ),
        })
    }

    pub(super) fn finish(
        mut self,
        mut functions: Vec<Function>,
        mut definitions: Vec<Definition>,
        mut regions: Vec<Region>,
    ) -> Result<Program> {
        self.settle_components()?;
        let mut needs = std::mem::take(&mut self.deferred.needs);
        needs.sort_by_key(|(span, _, need)| (*need.max(&Need::Reference), *span));
        needs.into_iter().try_for_each(|(span, shape, need)| self.meet(span, shape, need))?;
        if !self.deferred.projections.is_empty() {
            for function in &mut functions {
                self.slots = function.slots;
                self.widen_projections(&mut function.body)?;
                function.slots = self.slots;
            }
        }
        let mut export = Export::new(&self.unifier);
        let shapes = definitions.iter_mut().map(|it| (it.span, &mut it.shape));
        let shapes = shapes.chain(regions.iter_mut().map(|it| (it.span, &mut it.shape)));
        for (span, shape) in shapes.chain(self.vars.iter_mut().map(|it| (it.span, &mut it.shape))) {
            *shape = export.shape(*shape).map_err(|fault| match fault {
                Fault::TooLarge => Diagnostic::new(
                    span,
                    format!("the shape of this value has more than {} parts", limits::SHAPE_SIZE),
                ),
                Fault::Infinite => {
                    Diagnostic::new(span, "this value would hold a tuple that contains itself")
                        .help("recursive data goes through a reference, as in `mkref (head, tail)`")
                }
            })?;
        }
        Ok(Program {
            functions,
            definitions,
            vars: self.vars,
            shapes: export.finish(regions.iter().map(|region| region.shape)),
            regions,
            points: self.points,
            conjuncts: self.conjuncts,
        })
    }

    /// Gives the `Unpack` of each `t.0` a variable for every other component.
    fn widen_projections(&mut self, block: &mut Block) -> Result<()> {
        for statement in &mut block.statements {
            match &mut statement.kind {
                Action::Seq(inner) | Action::Let(_, Value::Block(inner)) => self.widen_projections(inner)?,
                Action::Loop(repeated) => self.widen_projections(&mut repeated.body)?,
                Action::Unpack(vars, source) => {
                    let (held, tuple) = (vars[0], self.unifier.get(self.shape_of(source.var)));
                    let (Some(&index), Some(Shape::Tuple(parts))) =
                        (self.deferred.projections.get(&held), tuple)
                    else {
                        continue;
                    };
                    if self.vars.len() + parts.len() > limits::TOKENS {
                        return Err(Diagnostic::new(
                            statement.span,
                            "the program has too many uses of wide tuples",
                        ));
                    }
                    let parts = parts.clone();
                    let each = |(at, shape)| {
                        if at == index { held } else { self.register(None, statement.span, shape) }
                    };
                    *vars = parts.into_iter().enumerate().map(each).collect();
                }
                _ => {}
            }
        }
        match &mut block.end.kind {
            End::Branch(branch) => branch.arms.iter_mut().try_for_each(|arm| self.widen_projections(arm)),
            _ => Ok(()),
        }
    }
}
