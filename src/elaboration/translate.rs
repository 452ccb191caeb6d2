//! Annotations to the kernel's types.

use super::{Demand, Globals};
use crate::logic::{Formula, Kind, Label, Substitution, Term, Var};
use crate::syntax::ShapeId;
use crate::syntax::annotation::{self, Answer, DefinitionId, Share, Table, TypeKind};
use crate::syntax::core::{FunctionId, Path, Projection};
use crate::typing::{
    Definition, Frame, FunctionType, Instance, Ownership, Pointer, Reading, Refinement, Target, Type, Weight,
};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

/// For each ghost of a frame, the place that binds it.
pub type Places = Vec<Path>;

pub struct Translator<'a> {
    globals: &'a Globals<'a>,
    /// The names of the ghosts that earlier annotations bound.
    named: &'a FxHashMap<Var, Term>,
    /// The ghosts that the annotations at hand bind.
    pub ghosts: Vec<(Var, Path)>,
    /// What the tables stand for.
    pub fixed: FxHashMap<Var, Term>,
    /// Labels that stand on a leaf which has a label already.
    synonyms: FxHashMap<Var, Var>,
    /// How many ownership parameters the definition at hand declares.
    declared: usize,
}

/// What stands for an ownership: an amount, or inside a definition a multiple of a parameter.
pub trait Amount: Sized + Clone {
    fn of(share: &Share, known: Option<&Ownership>, declared: usize) -> Self;
    fn known(ty: Type) -> Type<Self>;
}

impl Amount for Ownership {
    fn of(share: &Share, known: Option<&Ownership>, _: usize) -> Ownership {
        match share {
            Share::Exact(ratio) => Ownership::new(ratio.clone()),
            _ => known.cloned().unwrap_or_else(Ownership::none),
        }
    }

    fn known(ty: Type) -> Type {
        ty
    }
}

impl Amount for Weight {
    fn of(share: &Share, _: Option<&Ownership>, declared: usize) -> Weight {
        match share {
            Share::Parameter(parameter) => Weight { factor: Ownership::full(), parameter: *parameter },
            // Beside declared parameters a number other than 0 scales nothing, and the kernel refuses it.
            _ => {
                let factor = <Ownership as Amount>::of(share, None, 0);
                Weight { parameter: if factor.is_none() { 0 } else { declared }, factor }
            }
        }
    }

    fn known(ty: Type) -> Type<Weight> {
        ty.convert(&Default::default(), &|_| Weight { factor: Ownership::none(), parameter: 0 })
    }
}

impl Substitution for Translator<'_> {
    fn var(&self, var: Var) -> Option<Term> {
        if let Some(fixed) = self.fixed.get(&var) {
            return Some(fixed.clone());
        }
        if var.0 < Var::RESERVED || self.globals.program.var(var).slot.is_some() {
            return None;
        }
        let earlier = self.named.get(&var).filter(|_| self.ghosts.iter().all(|(ghost, _)| *ghost != var));
        Some(earlier.cloned().unwrap_or_else(|| self.synonyms.get(&var).unwrap_or(&var).as_bound().into()))
    }
}

impl<'a> Translator<'a> {
    pub fn new(globals: &'a Globals<'a>, named: &'a FxHashMap<Var, Term>) -> Translator<'a> {
        let table = |Table { now, before }| {
            [(now, now.into()), (before, named.get(&before).cloned().unwrap_or(now.into()))]
        };
        let fixed = globals.program.tables().flat_map(table).collect();
        Translator { globals, named, fixed, ghosts: Vec::new(), synonyms: FxHashMap::default(), declared: 0 }
    }

    /// Finds the names that an annotation of `place` binds. Comes before any translation.
    pub fn declare(&mut self, annotation: &annotation::Type, place: &Path) {
        self.declare_under(annotation, place, None);
    }

    /// Gives each table a ghost, which it stands for from here on. Gives the entries that say so.
    pub fn declare_tables(&mut self, tables: &BTreeSet<Var>) -> Vec<(Var, Type)> {
        self.ghosts.extend(tables.iter().map(|table| (*table, Path::from(*table))));
        self.fixed.extend(tables.iter().map(|table| (*table, table.as_bound().into())));
        tables.iter().map(|table| (*table, Type::exactly(&table.as_bound().into()))).collect()
    }

    fn declare_under(&mut self, annotation: &annotation::Type, place: &Path, label: Option<Var>) {
        match &annotation.kind {
            TypeKind::Ref(contents, _) => self.declare(contents, &place.then(Projection::Deref)),
            TypeKind::Array(element, _) => self.declare_under(element, place, None),
            TypeKind::Tuple(components) => {
                for (index, component) in components.iter().enumerate() {
                    self.declare(component, &place.then(Projection::Field(index)));
                }
            }
            TypeKind::Labelled(own, inner) => {
                self.synonyms.extend(label.map(|outer| (*own, outer)));
                self.declare_under(inner, place, label.or(Some(*own)));
            }
            TypeKind::Ghost(inner, ghost) => {
                self.ghosts.push((*ghost, place.clone()));
                self.declare_under(inner, place, label);
            }
            TypeKind::Measured(inner, readings) => {
                self.declare_under(inner, place, label);
                for (_, answer) in readings {
                    if let Answer::Ghost(ghost) = answer {
                        self.ghosts.push((*ghost, place.clone()));
                    }
                }
            }
            TypeKind::Refined(inner, _) | TypeKind::Such(inner, _) => self.declare_under(inner, place, label),
            TypeKind::Hole(_) | TypeKind::Int | TypeKind::Shared(_) | TypeKind::Named { .. } => {}
        }
    }

    /// A frame that binds the ghosts declared since the first `skipped`.
    pub fn frame(&self, entries: Vec<(Var, Type)>, fact: &Formula, skipped: usize) -> (Frame, Places) {
        let (ghosts, places) =
            self.ghosts[skipped..].iter().map(|(ghost, place)| (ghost.as_bound(), place.clone())).unzip();
        (Frame { ghosts, entries, fact: fact.substitute(self) }, places)
    }

    /// `known` is the type at hand, which fills the holes.
    pub fn translate<O: Amount>(
        &self,
        annotation: &annotation::Type,
        shape: ShapeId,
        known: Option<&Type>,
    ) -> Type<O> {
        let plain = &self.globals.plain;
        let refine =
            |inner, formula: Formula| strengthen(self.translate(inner, shape, known), &formula, None);
        let known_target = known.and_then(Type::as_pointer).map(|pointer| &pointer.target);
        let (known_share, known_elements) = match known_target {
            Some(Target::Cell(share, _)) => (Some(share), None),
            Some(Target::Array(share, elements)) => (Some(share), Some(Type::Int(elements.clone().into()))),
            _ => (None, None),
        };
        let amount = |share| O::of(share, known_share, self.declared);
        let owns = |share| !<Ownership as Amount>::of(share, known_share, 0).is_none();
        let target = match &annotation.kind {
            TypeKind::Hole(_) | TypeKind::Named { arguments: None, .. } => {
                let demand = Demand::of_annotation(self.globals.program, annotation);
                return O::known(match known {
                    Some(known) if demand == Demand::All => known.clone(),
                    Some(known) => self.globals.divide(known, shape, &demand).given,
                    None => plain.top(shape),
                });
            }
            TypeKind::Int => return Type::Int(Refinement::top()),
            TypeKind::Shared(region) => return Type::Shared(*region, Refinement::top()),
            TypeKind::Tuple(components) => {
                let component = |(index, component)| {
                    self.translate(
                        component,
                        plain.component(shape, index),
                        known.and_then(|ty| ty.step(Projection::Field(index))),
                    )
                };
                return Type::Tuple(components.iter().enumerate().map(component).collect());
            }
            TypeKind::Refined(inner, formula) | TypeKind::Such(inner, formula) => {
                return refine(inner, formula.substitute(self));
            }
            TypeKind::Ghost(inner, ghost) => {
                return refine(inner, Refinement::exactly(&ghost.as_bound().into()).formula);
            }
            TypeKind::Measured(inner, readings) => {
                let inner = self.translate(inner, shape, known);
                let Some(pointer) = inner.as_pointer() else { return inner };
                let written = readings.iter().map(|(query, answer)| Reading {
                    query: query.substitute(self),
                    value: match answer {
                        Answer::Ghost(ghost) => ghost.as_bound().into(),
                        Answer::Equal(term) => term.substitute(self),
                    },
                });
                return pointer.with_readings(pointer.readings.iter().cloned().chain(written).collect());
            }
            TypeKind::Labelled(label, inner) => {
                return strengthen(
                    self.translate(inner, shape, known),
                    &Formula::top(),
                    Some(label.as_bound()),
                );
            }
            TypeKind::Ref(contents, share) => {
                let known = known.and_then(|ty| ty.step(Projection::Deref)).filter(|_| owns(share));
                Target::Cell(amount(share), self.translate(contents, plain.contents(shape), known))
            }
            TypeKind::Array(element, share) => {
                let element: Type = self.translate(
                    element,
                    plain.contents(shape),
                    known_elements.as_ref().filter(|_| owns(share)),
                );
                Target::Array(
                    amount(share),
                    element.refinement().map_or_else(Formula::top, |own| own.formula.clone()),
                )
            }
            TypeKind::Named { definition, shares, arguments: Some(arguments) } => {
                let count = self.globals.program.definitions[definition.0 as usize].shares.len().max(1);
                let share = |index: usize| {
                    let known = match known_target {
                        Some(Target::Folded(instances)) => {
                            Some(super::division::total_share(instances, index, count))
                        }
                        _ => known_share.cloned(),
                    };
                    let implied = if self.declared == count {
                        Share::Parameter(index)
                    } else {
                        Share::Exact(Ownership::full().ratio().clone())
                    };
                    O::of(shares.get(index).unwrap_or(&implied), known.as_ref(), self.declared)
                };
                Target::Folded(vec![Instance {
                    definition: *definition,
                    shares: (0..count).map(share).collect(),
                    arguments: arguments.iter().map(|argument| argument.substitute(self)).collect(),
                    calls: if self.globals.contextual.contains(definition) {
                        Vec::new()
                    } else {
                        vec![Label::NONE]
                    },
                }])
            }
        };
        // An annotation speaks of what a pointer leads to. Which pointer it is stays known.
        match known.and_then(Type::as_pointer) {
            Some(pointer) => Type::pointer(pointer.measure.clone(), pointer.identity, target),
            None => Type::pointer(Refinement::top(), None, target),
        }
    }

    pub fn definition(mut self, written: &annotation::Definition) -> Definition {
        self.declared = written.shares.len();
        self.declare(&written.body, &Var::NU.into());
        let body: Type<Weight> = self.translate(&written.body, written.shape, None);
        let unsupported = Weight { factor: Ownership::full(), parameter: usize::MAX };
        let (ownership, contents) = match body.as_pointer().map(|pointer| &pointer.target) {
            Some(Target::Cell(ownership, contents)) => (ownership.clone(), contents.clone()),
            _ => (unsupported, body.clone()),
        };
        Definition {
            name: written.name.clone(),
            shares: written.shares.len().max(1),
            parameters: written.parameters.iter().map(|parameter| parameter.as_bound()).collect(),
            measure: body.refinement().map_or_else(Formula::top, |own| own.formula.clone()),
            ownership,
            contents,
            measures: written.measures.clone(),
        }
    }

    pub fn signature(mut self, id: FunctionId) -> (FunctionType, [Places; 2]) {
        let (program, function) = (self.globals.program, self.globals.program.function(id));
        let annotation::Signature { inputs, ghosts, result, outputs, .. } = &function.signature;
        self.ghosts.extend(ghosts.iter().map(|ghost| (*ghost, (*ghost).into())));
        let entry = |this: &Self, (x, ty): &(Var, annotation::Type)| {
            (*x, this.translate(ty, program.var(*x).shape, None))
        };
        inputs.entries.iter().for_each(|(x, ty)| self.declare(ty, &(*x).into()));
        let (input, input_places) =
            self.frame(inputs.entries.iter().map(|each| entry(&self, each)).collect(), &inputs.fact, 0);

        let listed = outputs.as_ref().map_or(&[][..], |frame| &frame.entries);
        listed.iter().for_each(|(x, ty)| self.declare(ty, &(*x).into()));
        result.iter().for_each(|ty| self.declare(ty, &Var::NU.into()));
        let tables = self.declare_tables(self.globals.changes.of_function(id));
        let mut entries = input.entries.clone();
        for (x, ty) in &mut entries {
            listed.iter().filter(|(y, _)| y == x).for_each(|each| *ty = entry(&self, each).1);
        }
        let shape = program.var(function.result).shape;
        entries.push((
            Var::NU,
            result
                .as_ref()
                .map_or_else(|| self.globals.plain.top(shape), |ty| self.translate(ty, shape, None)),
        ));
        entries.extend(tables);
        let fact = outputs.as_ref().map_or_else(Formula::top, |frame| frame.fact.clone());
        let (output, output_places) = self.frame(entries, &fact, input.ghosts.len());
        (FunctionType { input, output }, [input_places, output_places])
    }
}

/// Conjoins a formula to the last leaf, and perhaps gives that leaf a binder.
fn strengthen<O: Clone>(ty: Type<O>, formula: &Formula, binder: Option<Var>) -> Type<O> {
    let refine =
        |old: &Refinement| Refinement { binder: binder.or(old.binder), formula: formula.and(&old.formula) };
    match ty {
        Type::Pointer(old) => {
            Type::Pointer(Pointer { measure: refine(&old.measure), ..(*old).clone() }.into())
        }
        Type::Int(ref old) | Type::Shared(_, ref old) => ty.refined(refine(old)),
        Type::Tuple(mut components) => {
            let last = components.pop().map(|last| strengthen(last, formula, binder));
            Type::Tuple(components.into_iter().chain(last).collect())
        }
    }
}

/// The definitions that depend on the calling context, themselves or through one that they mention.
pub fn contextual_definitions(definitions: &[annotation::Definition]) -> FxHashSet<DefinitionId> {
    let mut found = FxHashSet::default();
    loop {
        let before = found.len();
        for (id, definition) in (0..).map(DefinitionId).zip(definitions) {
            if is_contextual(&definition.body, &found) {
                found.insert(id);
            }
        }
        if found.len() == before {
            return found;
        }
    }
}

fn is_contextual(annotation: &annotation::Type, named: &FxHashSet<DefinitionId>) -> bool {
    let depends = |formula: &Formula| {
        formula.has_literal(|kind| match kind {
            Kind::Unknown(application) => application.calls.is_empty(),
            other => matches!(other, Kind::Context(_)),
        })
    };
    match &annotation.kind {
        TypeKind::Hole(_) | TypeKind::Int | TypeKind::Shared(_) => false,
        TypeKind::Named { definition, arguments, .. } => {
            named.contains(definition)
                || arguments.iter().flatten().any(|term| depends(&Formula::zero(term.clone())))
        }
        TypeKind::Tuple(components) => components.iter().any(|part| is_contextual(part, named)),
        TypeKind::Refined(inner, formula) | TypeKind::Such(inner, formula) => {
            depends(formula) || is_contextual(inner, named)
        }
        TypeKind::Ref(inner, _)
        | TypeKind::Array(inner, _)
        | TypeKind::Labelled(_, inner)
        | TypeKind::Measured(inner, _)
        | TypeKind::Ghost(inner, _) => is_contextual(inner, named),
    }
}
