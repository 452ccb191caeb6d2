//! Types and facts in the user's names.
//!
//! The kernel names values by ghosts. Here each ghost is shown as the variable that holds it, the place
//! where it is, the expression that computed it, or else the place and line where it was.

use super::Glossary;
use crate::checker::{Origin, Origins};
use crate::logic::{Formula, Names, Sort, Var};
use crate::syntax::core::{Path, Projection};
use crate::typing::{Environment, Refinement, Target, Type, TypePrinter};
use rustc_hash::FxHashMap;

/// The most facts that one refinement shows, and how far back they are looked for.
const FACTS_SHOWN: usize = 6;
const FACTS_SEARCHED: usize = 2000;
/// A larger formula is cut short.
pub(super) const FORMULA_SIZE: u32 = 120;

/// Names at one point of one function.
pub struct Namer<'a> {
    glossary: &'a Glossary<'a>,
    origins: &'a Origins,
    env: &'a Environment,
    /// Where in Γ each ghost is, and what it measures.
    homes: FxHashMap<Var, (Path, Sort)>,
}

impl<'a> Glossary<'a> {
    pub fn at(&'a self, origins: &'a Origins, env: &'a Environment) -> Namer<'a> {
        let mut places = Vec::new();
        env.iter().for_each(|(var, ty)| collect_places(ty, var.into(), &mut places));
        let is_named = |var: Var| self.written(var).is_some();
        places.sort_by_key(|(_, path, _)| {
            std::cmp::Reverse((!is_named(path.root), path.steps.len(), path.root))
        });
        let homes = places.into_iter().map(|(ghost, path, sort)| (ghost, (path, sort))).collect();
        Namer { glossary: self, origins, env, homes }
    }
}

pub(super) fn collect_places(ty: &Type, path: Path, places: &mut Vec<(Var, Path, Sort)>) {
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
        let is_users = |path: &&Path| glossary.written(path.root).is_some();
        let written = |var: Var| glossary.written(var.as_free()).map(str::to_owned);
        let line = |span: &crate::syntax::Span| glossary.source.line_of(span.start);
        if let Some(((table, _), span)) = glossary.state_of(self.origins, var) {
            let is_first = glossary.program.functions.iter().any(|function| function.header == span);
            return match home.filter(|path| is_users(path) || glossary.table(path.root).is_some()) {
                Some(path) => glossary.path(path),
                None if is_first => format!("({table} on entry)"),
                None => format!("({table} after line {})", line(&span)),
            };
        }
        match (home.filter(is_users), self.origins.get(&var)) {
            (Some(path), _) => glossary.path(path),
            (_, Some(Origin::Frame(ghost, _))) if written(*ghost).is_some() => {
                written(*ghost).unwrap_or_default()
            }
            (_, Some(Origin::Place(path, span))) if path.steps.contains(&Projection::Deref) => {
                format!("({} at line {})", glossary.path(path), line(span))
            }
            (_, Some(Origin::Reading(path, query, span))) => {
                let printer = TypePrinter { names: self, definitions: glossary.definitions, regions: &[] };
                format!("({} at line {})", printer.query(query, Some(glossary.path(path))), line(span))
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
        self.homes.get(&var).map_or_else(|| self.glossary.sort_of(self.origins, var), |(_, sort)| *sort)
    }

    fn budget(&self) -> u32 {
        FORMULA_SIZE
    }
}

impl Namer<'_> {
    pub fn tidy(&self, formula: &Formula) -> Formula {
        self.glossary.tidy(self, formula)
    }

    pub fn formula(&self, formula: &Formula) -> String {
        self.tidy(formula).show(self)
    }

    /// A type as it would be written, wherever it came from.
    pub fn type_text(&self, ty: &Type) -> String {
        self.print(ty, None)
    }

    /// The type that Γ gives a place, with what is known of each value back inside it.
    pub fn type_at(&self, place: &Path, ty: &Type) -> String {
        self.print(ty, Some(place))
    }

    /// The facts about the other values that the type of a place speaks of, oldest first.
    pub fn facts_behind(&self, place: &Path, ty: &Type) -> Vec<String> {
        let mut ghosts = Vec::new();
        ty.each_var(&mut |var| ghosts.extend(var.is_ghost().then_some(var)));
        let is_own = |var: &Var| self.homes.get(var).is_some_and(|(home, _)| home.root == place.root);
        let facts = self.env.facts.iter().take(FACTS_SEARCHED).filter(|fact| fact.size() < FORMULA_SIZE);
        let (shown, others): (Vec<_>, Vec<_>) = facts.partition(|fact| fact.vars().iter().any(is_own));
        ghosts.extend(shown.iter().take(FACTS_SHOWN).flat_map(|fact| fact.vars()));
        let bearing = others.into_iter().filter(|fact| fact.vars().iter().any(|var| ghosts.contains(var)));
        let bearing: Vec<_> =
            bearing.map(|fact| self.tidy(fact)).filter(|fact| !fact.is_top()).take(FACTS_SHOWN).collect();
        bearing.iter().rev().map(|fact| fact.show(self)).collect()
    }

    fn print(&self, ty: &Type, place: Option<&Path>) -> String {
        let refine = |leaf: &Type, place: Option<&Path>| {
            leaf.refinement().map_or(Refinement::top(), |refinement| self.refinement(refinement, place))
        };
        self.glossary.type_text(self, ty, place, &refine)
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
