//! Measures: their equations inside a type definition, and the readings of them in types.

use super::formula::Mode;
use super::names::{distinct, similar};
use super::types::{Binders, Position};
use super::{Context, Lowerer, Role, count};
use crate::logic::{Formula, Term, Var};
use crate::syntax::annotation::{DefinitionId, Measure, MeasureId, Query, Read, Type, TypeKind};
use crate::syntax::core::Test;
use crate::syntax::surface::{self, Call, Conditional, Expr, ExprKind, Name};
use crate::syntax::{Diagnostic, Result, ShapeId, Shapes, Span};
use itertools::Itertools;

/// The cell that a measure's equation is about.
pub(super) struct Cell {
    /// The label of each leaf.
    labels: Vec<Option<Var>>,
    reads: Vec<Read>,
}

impl Lowerer<'_> {
    pub(super) fn measure_of(
        &mut self,
        written: &surface::Measure,
        body: &Type,
        shape: ShapeId,
    ) -> Result<Measure> {
        let surface::Measure { span, name, parameters, result, .. } = written;
        distinct(parameters, "parameter", "declared")?;
        let Some((first, rest)) = parameters.split_first() else {
            return Err(Diagnostic::new(name.span, "a measure's first parameter is the structure"));
        };
        let (tested, null, cell) = match &written.body.kind {
            ExprKind::If(conditional) => cases(conditional, first),
            _ => None,
        }
        .ok_or_else(|| {
            Diagnostic::new(written.body.span, "a measure has one term for null, and one for a cell")
                .help(format!("write `ifnull {} then … else …`", first.text))
        })?;
        self.note(tested, first.span, Role::Parameter);
        let outer = self.names.mark();
        let pointer = self.var(Some(first), first.span, shape);
        let parameters = rest.iter().map(|name| self.var(Some(name), name.span, Shapes::INT)).collect_vec();
        parameters.iter().chain([&pointer]).for_each(|var| self.bind(*var));
        let fact = result.as_ref().map_or(Ok(Formula::top()), |result| self.measure_fact(result))?;
        let null = self.term(null, Mode::Annotation)?.substitute(&[(pointer, 0.into())][..]);

        let labels = body.cell_labels();
        let declared: Vec<_> = parameters.iter().map(|var| self.vars[var.index()].name.clone()).collect();
        for label in labels.iter().flatten() {
            let own = &self.vars[label.index()].name;
            if !declared.contains(own) && own.as_ref() != Some(&first.text) {
                self.bind(*label);
            }
        }
        self.cell = Some(Cell { labels, reads: Vec::new() });
        let cell = self.term(cell, Mode::Annotation);
        let Cell { labels, mut reads } = self.cell.take().expect("set above");
        let not_null = [(pointer, 1.into())];
        let cell = cell?.substitute(&not_null[..]);
        let arguments =
            reads.iter_mut().flat_map(|read| &mut read.query).flat_map(|query| &mut query.arguments);
        arguments.for_each(|argument| *argument = argument.substitute(&not_null[..]));
        self.names.restore(outer);

        let terms = reads
            .iter()
            .flat_map(|read| &read.query)
            .flat_map(|query| &query.arguments)
            .chain([&cell])
            .collect_vec();
        let values = labels.iter().enumerate().filter_map(|(leaf, label)| {
            let var = label.filter(|var| terms.iter().any(|term| term.mentions(*var)))?;
            Some(Read { var, leaf, query: None })
        });
        let reads = values.chain(reads.iter().cloned()).collect();
        Ok(Measure { name: name.text.clone(), span: *span, pointer, parameters, fact, null, cell, reads })
    }

    fn measure_fact(&mut self, result: &surface::Type) -> Result<Formula> {
        match self.contents(result, Shapes::INT, &mut Binders::new(Position::Definition(&[])))?.kind {
            TypeKind::Int => Ok(Formula::top()),
            TypeKind::Refined(inner, fact) if inner.kind == TypeKind::Int => Ok(fact),
            _ => Err(Diagnostic::new(result.span, "a measure's result is `int` or `{v: int | …}`")),
        }
    }

    fn find_measure(&self, name: &Name) -> Option<(MeasureId, &surface::Measure)> {
        self.tree.definitions.iter().zip(0..).find_map(|(written, definition)| {
            let (index, found) = written.measures.iter().find_position(|one| one.name.text == name.text)?;
            Some((MeasureId { definition: DefinitionId(definition), index }, found))
        })
    }

    /// A measure of a value of `shape`. `arguments` are those after the structure.
    pub(super) fn query(&mut self, name: &Name, arguments: &[Expr], shape: ShapeId) -> Result<Query> {
        self.probe(name.span, Context::Measure);
        let Some((measure, declared)) = self.find_measure(name) else {
            let error = Diagnostic::new(name.span, format!("there is no measure `{}`", name.text));
            let known = self.tree.definitions.iter().flat_map(|it| &it.measures).map(|it| &*it.name.text);
            return Err(error.help(match similar(&name.text, known) {
                Some(name) => format!("did you mean `{name}`?"),
                None => format!(
                    "declare it after a type: `measure {}(p) {{ ifnull p then … else … }}`",
                    name.text
                ),
            }));
        };
        let expected = declared.parameters.len().saturating_sub(1);
        if arguments.len() != expected {
            let (expected, found) = (count(expected, "argument"), arguments.len());
            let message = format!("`{}` takes {expected} besides the structure, not {found}", name.text);
            return Err(Diagnostic::new(name.span, message).label(declared.name.span, "defined here"));
        }
        self.note(name.span, declared.name.span, Role::Measure);
        let owner = &self.tree.definitions[measure.definition.0 as usize].name.text;
        self.expect(name.span, shape, self.definitions[&**owner].1)?;
        let arguments =
            arguments.iter().map(|argument| self.term(argument, Mode::Annotation)).try_collect()?;
        Ok(Query { measure, arguments })
    }

    /// `m(label, t⃗)`, or `None` if the call is of no measure.
    pub(super) fn measure_call(&mut self, call: &Call) -> Option<Result<Term>> {
        let name = &call.callee;
        let is_known = self.find_measure(name).is_some();
        match &self.cell {
            Some(_) if !is_known && matches!(&*name.text, "min" | "max") => None,
            Some(_) if !is_known && self.functions.contains_key(&*name.text) => {
                let error = Diagnostic::new(name.span, "a measure cannot call a function");
                Some(Err(error.help("write the function's body in its place")))
            }
            Some(_) => Some(self.read_measure(call)),
            None if is_known => Some(Err(Diagnostic::new(name.span, "a measure cannot be applied here")
                .help(format!("name its value with a ghost, as in `p: List @({}: n)`", name.text)))),
            _ => None,
        }
    }

    fn read_measure(&mut self, call: &Call) -> Result<Term> {
        let bearer = match call.arguments.first().map(|argument| &argument.kind) {
            Some(ExprKind::Var(mention)) => Some(self.resolve_in_annotation(mention)?),
            _ => None,
        };
        let labels = self.cell.iter().flat_map(|cell| &cell.labels);
        let leaf = bearer.and_then(|bearer| labels.copied().position(|label| label == Some(bearer.var)));
        let Some((bearer, leaf)) = bearer.zip(leaf) else {
            return Err(Diagnostic::new(call.callee.span, "a measure is applied to a label of the cell")
                .help("label the pointer in the type, as in `(int, rest: List) ref 1`, and write `length(rest)`"));
        };
        let query = Some(self.query(&call.callee, &call.arguments[1..], bearer.shape)?);
        let mut reads = self.cell.iter().flat_map(|cell| &cell.reads);
        if let Some(known) = reads.find(|read| read.leaf == leaf && read.query == query) {
            return Ok(known.var.into());
        }
        let var = self.var(None, call.callee.span.to(call.arguments[0].span), Shapes::INT);
        self.cell.iter_mut().for_each(|cell| cell.reads.push(Read { var, leaf, query: query.clone() }));
        Ok(var.into())
    }
}

/// Where the pointer stands, and the two arms, in `ifnull pointer then … else …`.
fn cases<'e>(conditional: &'e Conditional, pointer: &Name) -> Option<(Span, &'e Expr, &'e Expr)> {
    match (conditional.test, &conditional.subject.kind) {
        (Test::Null, ExprKind::Var(tested)) if tested.name.text == pointer.text && tested.carets == 0 => {
            Some((tested.name.span, &conditional.then, conditional.otherwise.as_ref()?))
        }
        _ => None,
    }
}
