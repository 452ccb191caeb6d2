//! Resolved annotations as source text.

use super::Annotations;
use crate::logic::{Formula, Names, Sort, Var};
use crate::syntax::annotation::{
    Answer, Definition, Frame, Measure, Query, Region, Share, Signature, Table, Type, TypeKind,
};
use crate::syntax::core::{Path, Program, Projection};
use crate::syntax::{Scope, Shape, ShapeId};
use crate::typing::Binders;
use itertools::Itertools;
use num_traits::Zero;
use rustc_hash::FxHashSet;

pub struct Printer<'a> {
    pub program: &'a Program,
    pub annotations: &'a Annotations,
    /// Where the text will stand.
    pub scope: &'a Scope,
}

impl Names for Printer<'_> {
    fn name(&self, var: Var) -> String {
        let name = self.annotations.vars[var.index()].name.as_deref().unwrap_or("_");
        self.scope.spell(name, var).unwrap_or_else(|| name.to_owned())
    }

    fn sort(&self, var: Var) -> Sort {
        match self.program.shapes.get(self.annotations.vars[var.index()].shape) {
            Shape::Ref(_) => Sort::Ref,
            Shape::Array(_) => Sort::Array,
            _ => Sort::Int,
        }
    }
}

/// Names inside a measure, where a variable may stand for a measure of a label.
struct Equation<'a> {
    printer: &'a Printer<'a>,
    measure: &'a Measure,
    labels: &'a [Option<Var>],
}

impl Names for Equation<'_> {
    fn name(&self, var: Var) -> String {
        let read = self.measure.reads.iter().find(|read| read.var == var);
        match read.and_then(|read| self.labels[read.leaf].zip(read.query.as_ref())) {
            Some((label, query)) => self.printer.query(query, Some(self.printer.name(label)), self),
            None => self.printer.name(var),
        }
    }

    fn sort(&self, var: Var) -> Sort {
        self.printer.sort(var)
    }
}

impl Equation<'_> {
    fn text(&self) -> String {
        let Measure { name, pointer, parameters, fact, null, cell, .. } = self.measure;
        let all = [pointer].into_iter().chain(parameters).map(|var| self.name(*var)).join(", ");
        let result = match fact.is_top() {
            true => String::new(),
            false => format!(" -> {}", Binders::new(self, Sort::Int, fact).refine("int".into(), fact)),
        };
        let (pointer, null, cell) = (self.name(*pointer), null.show(self), cell.show(self));
        format!("measure {name}({all}){result} {{ ifnull {pointer} then {null} else {cell} }}")
    }
}

fn sort_of(ty: &Type) -> Sort {
    match &ty.kind {
        TypeKind::Ref(..) | TypeKind::Named { .. } => Sort::Ref,
        TypeKind::Array(..) => Sort::Array,
        TypeKind::Refined(inner, _)
        | TypeKind::Labelled(_, inner)
        | TypeKind::Such(inner, _)
        | TypeKind::Measured(inner, _)
        | TypeKind::Ghost(inner, _) => sort_of(inner),
        _ => Sort::Int,
    }
}

impl Printer<'_> {
    pub fn definition(&self, definition: &Definition) -> String {
        // One ownership parameter needs no name: it scales every `1` in the body.
        let declared = if definition.shares.len() > 1 { &definition.shares[..] } else { &[] };
        let shares = enclose('[', declared.iter().join(", "), ']');
        let parameters =
            enclose('(', definition.parameters.iter().map(|var| self.name(*var)).join(", "), ')');
        let labels = definition.body.cell_labels();
        let measures = definition
            .measures
            .iter()
            .map(|measure| Equation { printer: self, measure, labels: &labels }.text());
        let body = [self.within(&definition.body, declared)].into_iter().chain(measures).join("\n  ");
        format!("type {}{shares}{parameters} = {body}", definition.name)
    }

    /// The count and the lengths get a name only if one of `used` stands for them.
    pub fn region(&self, region: &Region, used: &FxHashSet<Var>) -> String {
        let name = |table: Option<Table>| {
            let table = table.filter(|table| used.contains(&table.now) || used.contains(&table.before));
            enclose('(', table.map(|table| self.name(table.now)).unwrap_or_default(), ')')
        };
        let contents = self.program.shapes.contents(region.shape);
        let held = self.held(contents, &mut region.fields.iter());
        let held =
            if let Shape::Tuple(_) = self.program.shapes.get(contents) { held } else { format!("({held})") };
        let kind = if region.length.is_some() { "array" } else { "ref" };
        format!("region {}{} = {held} {kind}{}", region.name, name(Some(region.count)), name(region.length))
    }

    fn held(&self, shape: ShapeId, fields: &mut std::slice::Iter<Table>) -> String {
        let leaf = match self.program.shapes.get(shape) {
            Shape::Tuple(parts) => {
                let comma = if parts.len() == 1 { "," } else { "" };
                return format!("({}{comma})", parts.iter().map(|part| self.held(*part, fields)).join(", "));
            }
            Shape::Shared(region) => &self.program.region(*region).name,
            _ => "int",
        };
        format!("{}: {leaf}", fields.next().map(|field| self.name(field.now)).unwrap_or_default())
    }

    /// From the opening parenthesis on. `is_delimited` says that what follows cannot be taken for more of a type.
    pub fn signature(&self, signature: &Signature, is_delimited: bool) -> Vec<String> {
        let result =
            signature.result.as_ref().filter(|ty| !says_nothing(ty)).map(|ty| format!("-> {}", self.ty(ty)));
        let outputs = signature.outputs.as_ref().filter(|frame| {
            signature.is_transparent
                || !(frame.entries.is_empty() && frame.fact.is_top())
                || result.is_some() && !is_delimited
        });
        [
            Some(
                signature.ghosts.iter().fold(self.frame(&signature.inputs), |text, ghost| {
                    format!("{text} @{}", self.name(*ghost))
                }),
            ),
            result,
            outputs.map(|frame| match (self.frame(frame), signature.is_transparent) {
                (text, true) if text == "()" => "=> (| body())".into(),
                (text, true) => format!("=> {} | body())", &text[..text.len() - 1]),
                (text, false) => format!("=> {text}"),
            }),
        ]
        .into_iter()
        .flatten()
        .collect()
    }

    pub fn frame(&self, frame: &Frame) -> String {
        self.listing(
            frame.entries.iter().map(|(x, ty)| format!("{}: {}", self.name(*x), self.ty(ty))).join(", "),
            &frame.fact,
        )
    }

    pub fn path(&self, path: &Path) -> String {
        Projection::spell(self.name(path.root), &path.steps)
    }

    pub fn ty(&self, ty: &Type) -> String {
        self.within(ty, &[])
    }

    fn query(&self, query: &Query, structure: Option<String>, names: &dyn Names) -> String {
        let measure =
            &self.annotations.definitions[query.measure.definition.0 as usize].measures[query.measure.index];
        let mut arguments = structure.into_iter().chain(query.arguments.iter().map(|term| term.show(names)));
        format!("{}{}", measure.name, enclose('(', arguments.join(", "), ')'))
    }

    fn listing(&self, items: String, fact: &Formula) -> String {
        if fact.is_top() {
            format!("({items})")
        } else {
            format!("({})", format!("{items} | {}", fact.show(self)).trim_start())
        }
    }

    /// `declared` names the ownership parameters of the definition around the type.
    fn within(&self, ty: &Type, declared: &[std::sync::Arc<str>]) -> String {
        let share = |share: &Share| match share {
            Share::Exact(ratio) => ratio.to_string(),
            Share::Parameter(index) => declared.get(*index).map_or_else(|| "1".into(), ToString::to_string),
            Share::Known => "_".into(),
        };
        let component = |ty: &Type| match &ty.kind {
            TypeKind::Labelled(label, inner) => {
                format!("{}: {}", self.name(*label), self.within(inner, declared))
            }
            _ => self.within(ty, declared),
        };
        match &ty.kind {
            TypeKind::Hole(ratio) => format!("_{}", enclose('[', ratio.iter().join(""), ']')),
            TypeKind::Int => "int".into(),
            TypeKind::Shared(region) => self.program.region(*region).name.to_string(),
            TypeKind::Ref(contents, own) => format!("{} ref {}", self.within(contents, declared), share(own)),
            TypeKind::Array(element, own) => match &element.kind {
                TypeKind::Refined(_, formula) => {
                    Binders::new(self, Sort::Int, formula).array(formula, &share(own))
                }
                _ => format!("{} array {}", self.within(element, declared), share(own)),
            },
            TypeKind::Tuple(components) if components.len() == 1 => {
                format!("({},)", component(&components[0]))
            }
            TypeKind::Tuple(components) => format!("({})", components.iter().map(component).join(", ")),
            TypeKind::Named { definition, shares, arguments } => {
                let is_whole = shares.iter().all(|each| share(each) == "1");
                let shares = enclose('[', shares.iter().filter(|_| !is_whole).map(share).join(", "), ']');
                let arguments = arguments
                    .as_ref()
                    .map_or("_".into(), |terms| terms.iter().map(|term| term.show(self)).join(", "));
                format!(
                    "{}{shares}{}",
                    self.annotations.definitions[definition.0 as usize].name,
                    enclose('(', arguments, ')')
                )
            }
            TypeKind::Refined(inner, formula) => {
                Binders::new(self, sort_of(inner), formula).refine(self.within(inner, declared), formula)
            }
            TypeKind::Labelled(..) => format!("({})", component(ty)),
            TypeKind::Such(inner, fact) => match &inner.kind {
                TypeKind::Tuple(components) if components.len() > 1 => {
                    self.listing(components.iter().map(component).join(", "), fact)
                }
                _ => self.listing(component(inner), fact),
            },
            TypeKind::Measured(inner, readings) => {
                let reading = |(query, answer): &(Query, Answer)| match answer {
                    Answer::Ghost(ghost) => {
                        format!("{}: {}", self.query(query, None, self), self.name(*ghost))
                    }
                    Answer::Equal(term) => format!("{} = {}", self.query(query, None, self), term.show(self)),
                };
                format!("{} @({})", self.within(inner, declared), readings.iter().map(reading).join(", "))
            }
            TypeKind::Ghost(inner, ghost) => {
                format!("{} @{}", self.within(inner, declared), self.name(*ghost))
            }
        }
    }
}

fn enclose(open: char, text: String, close: char) -> String {
    if text.is_empty() { text } else { format!("{open}{text}{close}") }
}

/// Whether a result of this type is the same as none written.
fn says_nothing(ty: &Type) -> bool {
    let is_zero = |share: &Share| matches!(share, Share::Exact(ratio) if ratio.is_zero());
    match &ty.kind {
        TypeKind::Int => true,
        TypeKind::Tuple(components) => components.iter().all(says_nothing),
        TypeKind::Ref(inner, own) | TypeKind::Array(inner, own) => is_zero(own) && says_nothing(inner),
        TypeKind::Named { shares, .. } => !shares.is_empty() && shares.iter().all(is_zero),
        _ => false,
    }
}
