//! Splices annotations into the user's own text, so that comments, layout and names stay as they are.

use super::print::Printer;
use super::{Annotations, Edit};
use crate::inference::ownership::Slot;
use crate::logic::{Kind, Label};
use crate::syntax::core::{Action, Anchor, Binding, End, Located, Program, Side, Site, Value};
use crate::syntax::{Scope, Source, Span, Splices, format_declaration};
use itertools::Itertools;
use rustc_hash::FxHashSet;
use std::cmp::Reverse;
use std::collections::BTreeMap;

#[derive(Clone, Debug)]
pub struct Emitted {
    pub text: String,
    /// What turns the source into `text`.
    pub splices: Splices,
    /// The type definitions and signatures that were added.
    pub declarations: Vec<String>,
}

/// What goes around one expression.
#[derive(Default)]
struct Wrapping {
    needs_braces: bool,
    before: Vec<String>,
    ascription: Option<String>,
    frame: Option<String>,
    after: Vec<String>,
    /// Hints for the `else` that is left out after this first arm.
    otherwise: Vec<String>,
}

struct Splicer<'a> {
    program: &'a Program,
    annotations: &'a Annotations,
    wrappings: BTreeMap<Span, Wrapping>,
    /// Text to put in place of a span, which is often empty.
    replacements: Vec<(Span, String)>,
}

fn at(offset: u32) -> Span {
    Span { start: offset, end: offset }
}

pub fn emit(source: &Source, program: &Program, annotations: &Annotations) -> Emitted {
    let mut splicer = Splicer { program, annotations, wrappings: BTreeMap::new(), replacements: Vec::new() };
    let nowhere = Scope::default();
    let printer = splicer.printer(&nowhere);
    let definitions = &annotations.definitions[program.definitions.len()..];
    let mut used = FxHashSet::default();
    annotations.clone().each_formula(program, &mut |formula| used.extend(formula.vars()));
    let regions = program
        .regions
        .iter()
        .filter(|region| region.is_inferred())
        .map(|region| printer.region(region, &used));
    let mut declarations: Vec<_> = regions
        .chain(definitions.iter().map(|it| printer.definition(it)))
        .map(|text| format_declaration(&text))
        .collect();
    if !declarations.is_empty() {
        splicer.replacements.push((at(program.functions[0].header.start), declarations.join("\n") + "\n\n"));
    }
    for (id, signature) in &annotations.signatures {
        let function = program.function(*id);
        let parts = printer.signature(
            signature,
            source.text()[function.header.end as usize..].trim_start().starts_with('{'),
        );
        declarations.push(format_declaration(&format!("{}{}", function.name, parts.join(" "))));
        splicer.replacements.push((function.header, declarations[declarations.len() - 1].clone()));
    }
    let queried = queried_labels(program, annotations);
    for function in &program.functions {
        function.body.each_block(&mut |block| {
            block.statements.iter().for_each(|statement| splicer.statement(statement, &queried));
            match &block.end.kind {
                End::Value(x) | End::Return(x) => splicer.edits(&block.end, None, |_| Some(x)),
                End::Branch(branch) => splicer.edits(&block.end, Some(&branch.site), |_| None),
                End::Fail | End::Again => {}
            }
        });
    }
    let splices = splicer.finish(source.text());
    Emitted { text: splices.apply(source.text()), splices, declarations }
}

fn queried_labels(program: &Program, annotations: &Annotations) -> FxHashSet<Label> {
    let mut labels = FxHashSet::default();
    annotations.clone().each_formula(program, &mut |formula| {
        formula.each_nested_literal(&mut |literal| {
            if let Kind::Context(prefix) = literal.kind() {
                labels.extend(prefix);
            }
        });
    });
    labels
}

impl<'a> Splicer<'a> {
    fn printer<'s>(&self, scope: &'s Scope) -> Printer<'s>
    where
        'a: 's,
    {
        Printer { program: self.program, annotations: self.annotations, scope }
    }

    fn statement(&mut self, statement: &Located<Action>, queried: &FxHashSet<Label>) {
        if let Action::Let(_, Value::Call { label, unlabelled: Some(offset), .. }) = &statement.kind {
            self.replacements.extend(queried.contains(label).then(|| (at(*offset), format!(":{}", label.0))));
        }
        let site = match &statement.kind {
            Action::Alias { site, .. } => Some(site),
            Action::Loop(repeated) => Some(&repeated.site),
            _ => None,
        };
        self.edits(statement, site, |slot| match (&statement.kind, slot) {
            (Action::Let(x, _), Slot::Bound) => Some(x),
            (Action::Let(_, Value::Tuple(ys)), Slot::Operand(index)) => ys.get(index),
            (
                Action::Let(_, Value::MkRef(y)) | Action::Unpack(_, y) | Action::Assign { source: y, .. },
                _,
            ) => Some(y),
            _ => None,
        });
    }

    fn wrapping(&mut self, anchor: &Anchor) -> &mut Wrapping {
        let wrapping = self.wrappings.entry(anchor.span).or_default();
        wrapping.needs_braces |= !anchor.in_sequence;
        wrapping
    }

    /// `site` is where an `=> (…)` goes.
    fn edits<'b, T>(
        &mut self,
        point: &Located<T>,
        site: Option<&Anchor>,
        binding: impl Fn(Slot) -> Option<&'b Binding>,
    ) {
        let printer = self.printer(&point.anchor.scope);
        for edit in self.annotations.edits.get(&point.point).into_iter().flatten() {
            match (edit, site) {
                (Edit::Type(slot, ty), _) => match binding(*slot).map(|binding| binding.site) {
                    Some(Site::Pattern(offset)) => {
                        self.replacements.push((at(offset), format!(": {}", printer.ty(ty))))
                    }
                    Some(Site::Expression(span)) => {
                        self.wrappings.entry(span).or_default().ascription = Some(printer.ty(ty))
                    }
                    _ => {}
                },
                (Edit::After(frame), Some(site)) => {
                    self.wrapping(site).frame = Some(self.printer(&site.scope).frame(frame))
                }
                (Edit::Invariant(frame, _), Some(site))
                    if !frame.entries.is_empty() || !frame.fact.is_top() =>
                {
                    let text = format!("@invariant{} ", self.printer(&site.scope).frame(frame));
                    self.replacements.push((site.span, text))
                }
                (Edit::After(_) | Edit::Invariant(..), _) => {}
                (Edit::Same(left, right, frame), _) => {
                    let frame = frame.iter().map(|frame| format!(" => {}", printer.frame(frame))).join("");
                    let hint = format!("@same({} = {}){frame}", printer.path(left), printer.path(right));
                    let wrapping = self.wrapping(&point.anchor);
                    match point.anchor.side {
                        Side::Before => &mut wrapping.before,
                        Side::After => &mut wrapping.after,
                        Side::Else => &mut wrapping.otherwise,
                    }
                    .push(hint);
                }
            }
        }
    }

    fn finish(self, text: &str) -> Splices {
        // At one offset: inner expressions close first, then what replaces nothing, then outer expressions open.
        let mut pieces = Vec::new();
        for (span, wrapping) in self.wrappings {
            let indent = text[..span.start as usize]
                .rsplit('\n')
                .next()
                .filter(|line| line.trim().is_empty() && !wrapping.needs_braces);
            let (open, close) = wrapping.text(&indent.map_or(" ".into(), |indent| format!("\n{indent}")));
            pieces.push(((span.start, 2, Reverse(span.end)), at(span.start), open));
            pieces.push(((span.end, 0, Reverse(span.start)), at(span.end), close));
        }
        pieces.extend(
            self.replacements.into_iter().map(|(span, new)| ((span.start, 1, Reverse(0)), span, new)),
        );
        pieces.sort_by_key(|(order, ..)| *order);
        Splices(
            pieces.into_iter().map(|(_, span, new)| (span, new)).filter(|(_, new)| !new.is_empty()).collect(),
        )
    }
}

impl Wrapping {
    /// The text before and after the expression. `gap` follows each `;`.
    fn text(&self, gap: &str) -> (String, String) {
        let mut open: String = self.before.iter().map(|hint| format!("{hint};{gap}")).collect();
        let mut close = self.frame.iter().map(|frame| format!(" => {frame}")).join("");
        close.extend(self.after.iter().map(|hint| format!(";{gap}{hint}")));
        // A type goes around a branch together with its `=> (…)`, and otherwise inside the hints.
        let is_outside = self.ascription.is_some() && self.frame.is_some();
        if let (Some(ty), false) = (&self.ascription, is_outside) {
            (open, close) = (open + "(", format!(" : {ty}){close}"));
        }
        if self.needs_braces || is_outside {
            (open, close) = (format!("{{ {open}"), close + " }");
        }
        if let (Some(ty), true) = (&self.ascription, is_outside) {
            (open, close) = (format!("({open}"), format!("{close} : {ty})"));
        }
        if !self.otherwise.is_empty() {
            close += &format!(" else {{ {}; () }}", self.otherwise.join("; "));
        }
        (open, close)
    }
}
