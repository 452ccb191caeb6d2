//! What showing variables and types needs to know of a whole program.

use crate::checker::{Origin, Origins};
use crate::logic::{Formula, Names, Sort, Substitution, Term, Var};
use crate::syntax::core::{Path, Program, Projection};
use crate::syntax::{Shape, ShapeId, Source, Span};
use crate::typing::{Definition, Ownership, Pointer, Refinement, Target, Type, TypePrinter};

/// The refinement to show for a leaf of a type, given its place.
type Refine<'a> = &'a dyn Fn(&Type, Option<&Path>) -> Refinement;

pub struct Glossary<'a> {
    pub program: &'a Program,
    pub source: &'a Source,
    pub definitions: &'a [Definition],
    has_null: bool,
}

impl<'a> Glossary<'a> {
    pub fn new(program: &'a Program, source: &'a Source, definitions: &'a [Definition]) -> Glossary<'a> {
        let has_null = source.text().contains("null");
        Glossary { program, source, definitions, has_null }
    }

    /// With `matters`, it says which references are null even of a program that never mentions null.
    pub fn with_null(&self, matters: bool) -> Glossary<'a> {
        Glossary { has_null: self.has_null || matters, ..*self }
    }

    /// The name that the user gave a variable.
    pub fn written(&self, var: Var) -> Option<&'a str> {
        self.program.vars.get(var.index()).filter(|_| var.0 >= Var::RESERVED)?.name.as_deref()
    }

    /// The name of a region's table, and whether it takes an index.
    pub(super) fn table(&self, var: Var) -> Option<(String, bool)> {
        let region = self.program.regions.iter().find(|region| region.tables().any(|it| it.now == var))?;
        let is_indexed = var != region.count.now;
        let unnamed = || format!("{}.{}", region.name, if is_indexed { "length" } else { "count" });
        Some((self.written(var).map_or_else(unnamed, str::to_owned), is_indexed))
    }

    /// The table that a ghost is one state of, and where that state began.
    pub(super) fn state_of(&self, origins: &Origins, ghost: Var) -> Option<((String, bool), Span)> {
        match origins.get(&ghost)? {
            Origin::Place(Path { root: var, .. }, span) | Origin::Frame(var, span) => {
                Some((self.table(var.as_free())?, *span))
            }
            Origin::Reading(..) => None,
        }
    }

    /// The text of a span on one line, cut short after `most` characters.
    pub fn excerpt(&self, span: Span, most: usize) -> String {
        let words = self.source.slice(span).split_whitespace();
        let mut characters = words.flat_map(|word| [' '].into_iter().chain(word.chars())).skip(1);
        let shown =
            |character: char| if character.is_control() { char::REPLACEMENT_CHARACTER } else { character };
        let text: String = characters.by_ref().take(most).map(shown).collect();
        if characters.next().is_some() { format!("{}…", text.trim_end()) } else { text }
    }

    /// A variable's name, or the text of the expression that a temporary holds.
    pub fn variable(&self, var: Var) -> String {
        let Some(info) = self.program.vars.get(var.index()).filter(|_| var != Var::NU) else {
            return "result".into();
        };
        if let Some(name) = self.table(var).map(|(name, _)| name).or(info.name.as_deref().map(str::to_owned))
        {
            return name;
        }
        let text = self.excerpt(info.span, 32);
        let line = self.source.line_of(info.span.start);
        match text.as_str() {
            "_" | "⋆" => format!("(input at line {line})"),
            _ if text.ends_with('…') => format!("(value at line {line})"),
            _ if text.contains(' ') && !text.ends_with(')') => format!("({text})"),
            _ => text,
        }
    }

    pub fn path(&self, path: &Path) -> String {
        Projection::spell(self.variable(path.root), &path.steps)
    }

    fn sort_at(&self, path: &Path) -> Sort {
        let shapes = &self.program.shapes;
        let root = self.program.vars.get(path.root.index()).map(|info| info.shape);
        let step = |shape: ShapeId, step: &Projection| match (shapes.get(shape), step) {
            (Shape::Ref(contents), Projection::Deref) => Some(*contents),
            (Shape::Tuple(components), Projection::Field(index)) => components.get(*index).copied(),
            _ => None,
        };
        match root.and_then(|root| path.steps.iter().try_fold(root, step)).map(|shape| shapes.get(shape)) {
            Some(Shape::Ref(_)) => Sort::Ref,
            Some(Shape::Array(_)) => Sort::Array,
            _ => Sort::Int,
        }
    }

    pub(super) fn sort_of(&self, origins: &Origins, var: Var) -> Sort {
        match origins.get(&var) {
            Some(Origin::Place(path, _)) => self.sort_at(path),
            Some(Origin::Frame(ghost, _)) => self.sort_at(&ghost.as_free().into()),
            Some(Origin::Reading(..)) => Sort::Int,
            None => self.sort_at(&var.as_free().into()),
        }
    }

    /// The share that a pointer has of the object that it points at, and the types of a cell's contents.
    pub fn first_cell(&self, target: &Target) -> (Ownership, Vec<Type>) {
        match target {
            Target::Cell(share, contents) => (share.clone(), vec![contents.clone()]),
            Target::Array(share, _) => (share.clone(), Vec::new()),
            Target::Folded(instances) => {
                let cells = instances.iter().map(|instance| instance.unfold(self.definitions));
                let (shares, contents): (Vec<_>, _) = cells.unzip();
                (shares.iter().fold(Ownership::none(), |sum, share| sum.plus(share)), contents)
            }
        }
    }

    /// In a program without null, that no reference is null is not worth saying.
    pub(super) fn tidy(&self, names: &dyn Names, formula: &Formula) -> Formula {
        if self.has_null { formula.clone() } else { formula.substitute(&NoneIsNull(names)) }
    }

    pub(super) fn type_text(
        &self,
        names: &dyn Names,
        ty: &Type,
        place: Option<&Path>,
        refine: Refine,
    ) -> String {
        TypePrinter { names, definitions: self.definitions, regions: &self.program.regions }
            .show(&self.readable(names, ty, place, refine))
    }

    fn readable(&self, names: &dyn Names, ty: &Type, place: Option<&Path>, refine: Refine) -> Type {
        let inner = |ty, step| self.readable(names, ty, place.map(|place| place.then(step)).as_ref(), refine);
        match ty {
            Type::Int(_) | Type::Shared(..) => ty.refined(refine(ty, place)),
            Type::Tuple(parts) => Type::Tuple(
                parts.iter().enumerate().map(|(at, part)| inner(part, Projection::Field(at))).collect(),
            ),
            Type::Pointer(pointer) => {
                let mut measure = refine(ty, place);
                let target = match &pointer.target {
                    Target::Array(own, elements) => {
                        return Type::pointer(
                            measure,
                            None,
                            Target::Array(own.clone(), self.tidy(names, elements)),
                        );
                    }
                    Target::Cell(own, contents) => {
                        Target::Cell(own.clone(), inner(contents, Projection::Deref))
                    }
                    folded => folded.clone(),
                };
                if !self.has_null {
                    measure = Refinement::top();
                } else if measure == Refinement::exactly(&1.into()) {
                    measure = (!Formula::zero(Var::NU.into())).into();
                }
                Type::Pointer(
                    Pointer { measure, identity: None, target, readings: pointer.readings.clone() }.into(),
                )
            }
        }
    }
}

struct NoneIsNull<'a>(&'a dyn Names);

impl Substitution for NoneIsNull<'_> {
    fn var(&self, var: Var) -> Option<Term> {
        (var.is_ghost() && self.0.sort(var) == Sort::Ref).then(|| 1.into())
    }
}
