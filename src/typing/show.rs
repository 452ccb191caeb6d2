//! Types in the syntax of annotations.

use super::{Definition, Instance, Reading, Refinement, Target, Type};
use crate::logic::{Formula, Names, Sort, Var};
use crate::syntax::annotation::{Query, Region};
use itertools::Itertools;

pub struct TypePrinter<'a> {
    pub names: &'a dyn Names,
    pub definitions: &'a [Definition],
    pub regions: &'a [Region],
}

/// Names for ν and ι that no variable of the formula has.
pub struct Binders<'a> {
    names: &'a dyn Names,
    sort: Sort,
    pub value: String,
    pub index: String,
}

impl<'a> Binders<'a> {
    pub fn new(names: &'a dyn Names, sort: Sort, formula: &Formula) -> Binders<'a> {
        let others = formula.vars().into_iter().filter(|var| var.0 >= Var::RESERVED && !var.is_quantified());
        let taken: Vec<_> = others.map(|var| names.name(var).trim_end_matches('^').to_owned()).collect();
        let free = |stem: &str| {
            let numbered = (0..).map(|n| format!("{stem}{n}"));
            [stem.to_owned()]
                .into_iter()
                .chain(numbered)
                .find(|name| !taken.contains(name))
                .unwrap_or_default()
        };
        Binders { names, sort, value: free("v"), index: free("i") }
    }

    /// `{v: base | formula}`
    pub fn refine(&self, base: String, formula: &Formula) -> String {
        if formula.is_top() { base } else { format!("{{{}: {base} | {}}}", self.value, formula.show(self)) }
    }

    /// `{v: int | formula} array(i) ownership`
    pub fn array(&self, formula: &Formula, ownership: &str) -> String {
        let index =
            if formula.vars().contains(&Var::INDEX) { format!("({})", self.index) } else { String::new() };
        format!("{} array{index} {ownership}", self.refine("int".into(), formula))
    }
}

impl Names for Binders<'_> {
    fn name(&self, var: Var) -> String {
        match var {
            Var::NU => self.value.clone(),
            Var::INDEX => self.index.clone(),
            _ => self.names.name(var),
        }
    }

    fn sort(&self, var: Var) -> Sort {
        match var {
            Var::NU => self.sort,
            Var::INDEX => Sort::Int,
            _ => self.names.sort(var),
        }
    }

    fn budget(&self) -> u32 {
        self.names.budget()
    }
}

impl TypePrinter<'_> {
    pub fn show(&self, ty: &Type) -> String {
        match ty {
            Type::Int(refinement) => self.leaf("int".into(), Sort::Int, refinement),
            Type::Shared(region, refinement) => self.leaf(
                self.regions.get(region.0 as usize).map_or("?", |found| &found.name).into(),
                Sort::Int,
                refinement,
            ),
            Type::Tuple(parts) if parts.len() == 1 => format!("({},)", self.show(&parts[0])),
            Type::Tuple(parts) => format!("({})", parts.iter().map(|part| self.show(part)).join(", ")),
            Type::Pointer(pointer) => {
                let (base, sort) = match &pointer.target {
                    Target::Cell(ownership, contents) => {
                        (format!("{} ref {ownership}", self.show(contents)), Sort::Ref)
                    }
                    Target::Array(ownership, elements) => {
                        let binders = Binders::new(self.names, Sort::Int, elements);
                        (binders.array(elements, &ownership.to_string()), Sort::Array)
                    }
                    Target::Folded(parts) => {
                        (parts.iter().map(|part| self.instance(part)).join(" + "), Sort::Ref)
                    }
                };
                let reading = |one: &Reading| {
                    format!("{} = {}", self.query(&one.query, None), one.value.show(self.names))
                };
                let base = match &pointer.readings[..] {
                    [] => base,
                    readings => format!("{base} @({})", readings.iter().map(reading).join(", ")),
                };
                self.leaf(base, sort, &pointer.measure)
            }
        }
    }

    /// `m(structure, t⃗)`
    pub fn query(&self, query: &Query, structure: Option<String>) -> String {
        let name = query.measure.find(self.definitions).map_or("?", |found| &found.name);
        let arguments = structure.into_iter().chain(query.arguments.iter().map(|term| term.show(self.names)));
        match arguments.collect_vec().join(", ") {
            text if text.is_empty() => name.to_owned(),
            text => format!("{name}({text})"),
        }
    }

    fn leaf(&self, base: String, sort: Sort, refinement: &Refinement) -> String {
        let refined = Binders::new(self.names, sort, &refinement.formula).refine(base, &refinement.formula);
        refinement
            .binder
            .map_or(refined.clone(), |binder| format!("({}: {refined})", self.names.name(binder)))
    }

    fn instance(&self, instance: &Instance) -> String {
        let mut text =
            self.definitions.get(instance.definition.0 as usize).map_or("?", |found| &found.name).to_owned();
        if !instance.shares.iter().all(|share| share.is_full()) {
            text += &format!("[{}]", instance.shares.iter().join(", "));
        }
        if !instance.arguments.is_empty() {
            text += &format!(
                "({})",
                instance.arguments.iter().map(|argument| argument.show(self.names)).join(", ")
            );
        }
        text
    }
}
