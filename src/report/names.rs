//! Types and facts in the user's names.
//!
//! The kernel names values by ghosts. Here each ghost is shown as the variable that holds it, the place
//! where it is, the expression that computed it, or else the place and line where it was.

use crate::checker::{Origin, Origins};
use crate::logic::{Formula, Names, Sort, Substitution, Term, Var};
use crate::syntax::core::{Path, Program, Projection};
use crate::syntax::{Shape, ShapeId, Source};
use crate::typing::{Definition, Environment, Refinement, Target, Type, TypePrinter};
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// The most facts that one refinement shows, and how far back they are looked for.
const FACTS_SHOWN: usize = 6;
const FACTS_SEARCHED: usize = 2000;

/// What naming needs to know of a whole program.
pub struct Glossary<'a> {
    pub program: &'a Program,
    pub source: &'a Source,
    pub definitions: &'a [Definition],
    has_null: bool,
}

/// Names at one point of one function.
pub struct Namer<'a> {
    glossary: &'a Glossary<'a>,
    origins: &'a Origins,
    env: &'a Environment,
    /// Where in Γ each ghost is, and what it measures.
    homes: FxHashMap<Var, (Path, Sort)>,
}

impl<'a> Glossary<'a> {
    pub fn new(program: &'a Program, source: &'a Source, definitions: &'a [Definition]) -> Glossary<'a> {
        let has_null = source.text().contains("null");
        Glossary { program, source, definitions, has_null }
    }

    pub fn at(&'a self, origins: &'a Origins, env: &'a Environment) -> Namer<'a> {
        let mut places = Vec::new();
        env.iter().for_each(|(var, ty)| collect_places(ty, var.into(), &mut places));
        let is_named = |var: Var| self.program.vars.get(var.index()).is_some_and(|info| info.name.is_some());
        places.sort_by_key(|(_, path, _)| {
            std::cmp::Reverse((!is_named(path.root), path.steps.len(), path.root))
        });
        let homes = places.into_iter().map(|(ghost, path, sort)| (ghost, (path, sort))).collect();
        Namer { glossary: self, origins, env, homes }
    }

    /// A variable's name, or the text of the expression that a temporary holds.
    pub fn variable(&self, var: Var) -> String {
        let Some(info) = self.program.vars.get(var.index()).filter(|_| var != Var::NU) else {
            return "result".into();
        };
        if let Some(name) = &info.name {
            return name.to_string();
        }
        let text = self.source.slice(info.span).split_whitespace().join(" ");
        let line = self.source.line_of(info.span.start);
        match text.as_str() {
            "_" | "⋆" => format!("(input at line {line})"),
            _ if text.chars().count() > 32 => format!("(value at line {line})"),
            _ if text.contains(' ') && !text.ends_with(')') => format!("({text})"),
            _ => text,
        }
    }

    pub fn path(&self, path: &Path) -> String {
        path.steps.iter().fold(self.variable(path.root), |text, step| match step {
            Projection::Deref => format!("*{text}"),
            Projection::Field(index) if text.starts_with('*') => format!("({text}).{index}"),
            Projection::Field(index) => format!("{text}.{index}"),
        })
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
            Some(Shape::Array) => Sort::Array,
            _ => Sort::Int,
        }
    }
}

fn collect_places(ty: &Type, path: Path, places: &mut Vec<(Var, Path, Sort)>) {
    let sort = match (ty, ty.as_pointer().map(|pointer| &pointer.target)) {
        (Type::Tuple(components), _) => {
            let each =
                |(index, component)| collect_places(component, path.then(Projection::Field(index)), places);
            return components.iter().enumerate().for_each(each);
        }
        (_, None) => Sort::Int,
        (_, Some(Target::Array(..))) => Sort::Array,
        (_, Some(Target::Folded(_))) => Sort::Ref,
        (_, Some(Target::Cell(_, contents))) => {
            collect_places(contents, path.then(Projection::Deref), places);
            Sort::Ref
        }
    };
    places.extend(ty.name().and_then(|name| name.as_var()).map(|ghost| (ghost, path, sort)));
}

impl Names for Namer<'_> {
    fn name(&self, var: Var) -> String {
        let glossary = self.glossary;
        let home = self.homes.get(&var).map(|(path, _)| path);
        let is_users = |path: &&Path| {
            glossary.program.vars.get(path.root.index()).is_some_and(|info| info.name.is_some())
        };
        let written =
            |var: Var| glossary.program.vars.get(var.as_free().index())?.name.as_deref().map(str::to_owned);
        let line = |span: &crate::syntax::Span| glossary.source.line_of(span.start);
        match (home.filter(is_users), self.origins.get(&var)) {
            (Some(path), _) => glossary.path(path),
            (_, Some(Origin::Frame(ghost, _))) if written(*ghost).is_some() => {
                written(*ghost).unwrap_or_default()
            }
            (_, Some(Origin::Place(path, span))) if path.steps.contains(&Projection::Deref) => {
                format!("({} at line {})", glossary.path(path), line(span))
            }
            (_, Some(Origin::Place(path, _))) => glossary.path(path),
            (_, Some(Origin::Frame(_, span))) => match home {
                Some(path) => format!("({} after line {})", glossary.path(path), line(span)),
                None => format!("(value after line {})", line(span)),
            },
            _ if var >= Var::FIRST_ARBITRARY => format!("v{}", var.0 - Var::FIRST_ARBITRARY.0),
            _ if var == Var::NU => "v".into(),
            _ => glossary.variable(var.as_free()),
        }
    }

    fn sort(&self, var: Var) -> Sort {
        match (self.homes.get(&var), self.origins.get(&var)) {
            (Some((_, sort)), _) => *sort,
            (_, Some(Origin::Place(path, _))) => self.glossary.sort_at(path),
            (_, Some(Origin::Frame(ghost, _))) => self.glossary.sort_at(&ghost.as_free().into()),
            _ => self.glossary.sort_at(&var.as_free().into()),
        }
    }

    fn budget(&self) -> u32 {
        120
    }
}

/// In a program without null, that no reference is null is not worth saying.
impl Substitution for Namer<'_> {
    fn var(&self, var: Var) -> Option<Term> {
        (!self.glossary.has_null && var.is_ghost() && self.sort(var) == Sort::Ref).then(|| 1.into())
    }
}

impl Namer<'_> {
    pub fn tidy(&self, formula: &Formula) -> Formula {
        formula.substitute(self)
    }

    pub fn formula(&self, formula: &Formula) -> String {
        self.tidy(formula).show(self)
    }

    /// A type as it would be written, wherever it came from.
    pub fn type_text(&self, ty: &Type) -> String {
        self.print(&self.readable(ty, None))
    }

    /// The type that Γ gives a place, with what is known of each value back inside it.
    pub fn type_at(&self, place: &Path, ty: &Type) -> String {
        self.print(&self.readable(ty, Some(place)))
    }

    fn print(&self, ty: &Type) -> String {
        TypePrinter { names: self, definitions: self.glossary.definitions }.show(ty)
    }

    fn readable(&self, ty: &Type, place: Option<&Path>) -> Type {
        let inside = |step| place.map(|place| place.then(step));
        match ty {
            Type::Int(refinement) => Type::Int(self.refinement(refinement, place)),
            Type::Tuple(components) => {
                let component =
                    |(index, component)| self.readable(component, inside(Projection::Field(index)).as_ref());
                Type::Tuple(components.iter().enumerate().map(component).collect())
            }
            Type::Pointer(pointer) => {
                let mut measure = self.refinement(&pointer.measure, place);
                let target = match &pointer.target {
                    Target::Array(own, elements) => {
                        return Type::pointer(measure, None, Target::Array(own.clone(), self.tidy(elements)));
                    }
                    Target::Cell(own, contents) => {
                        Target::Cell(own.clone(), self.readable(contents, inside(Projection::Deref).as_ref()))
                    }
                    folded => folded.clone(),
                };
                if !self.glossary.has_null {
                    measure = Refinement::top();
                } else if measure == Refinement::exactly(&1.into()) {
                    measure = (!Formula::zero(Var::NU.into())).into();
                }
                Type::pointer(measure, None, target)
            }
        }
    }

    /// `ν = g`, where g is the name of this very place, says nothing. The facts about g do.
    fn refinement(&self, refinement: &Refinement, place: Option<&Path>) -> Refinement {
        let ghost = refinement.names().next().and_then(|name| name.as_var());
        let Some(ghost) =
            ghost.filter(|ghost| place.is_some() && self.homes.get(ghost).map(|(home, _)| home) == place)
        else {
            return Refinement { binder: refinement.binder, formula: self.tidy(&refinement.formula) };
        };
        let facts = self
            .env
            .facts
            .iter()
            .take(FACTS_SEARCHED)
            .filter(|fact| fact.size() < 40 && fact.vars().contains(&ghost));
        let facts: Vec<_> = facts
            .map(|fact| self.tidy(&fact.substitute(&[(ghost, Var::NU.into())][..])))
            .take(FACTS_SHOWN)
            .collect();
        Formula::all(facts.into_iter().rev()).into()
    }
}
