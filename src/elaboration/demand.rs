//! How much of a value's ownership its destination asks for.

use crate::logic::Label;
use crate::syntax::annotation::{self, Share, TypeKind};
use crate::syntax::core::{Path, Program, Projection};
use crate::typing::{Definition, Instance, Ownership, Target, Type};

#[derive(Clone, Debug, PartialEq)]
pub enum Demand {
    /// Whatever there is.
    All,
    /// This much of every pointer in the value.
    Each(Ownership),
    Tuple(Vec<Demand>),
    /// This much of a reference, or whatever there is, and then something of its contents.
    Cell(Option<Ownership>, Box<Demand>),
    /// As much as a named type owns.
    Named(Instance),
}

impl Demand {
    pub fn nothing() -> Demand {
        Demand::Each(Ownership::none())
    }

    pub fn of_type(ty: &Type) -> Demand {
        match ty {
            Type::Int(_) | Type::Shared(..) => Demand::All,
            Type::Tuple(components) => Demand::Tuple(components.iter().map(Demand::of_type).collect()),
            Type::Pointer(pointer) => match &pointer.target {
                target if target.is_top() => Demand::nothing(),
                Target::Cell(r, contents) => {
                    Demand::Cell(Some(r.clone()), Box::new(Demand::of_type(contents)))
                }
                Target::Array(r, _) => Demand::Each(r.clone()),
                Target::Folded(instances) => {
                    let mut total = instances[0].top();
                    for (index, share) in total.shares.iter_mut().enumerate() {
                        *share = super::division::total_share(instances, index, instances[0].shares.len());
                    }
                    Demand::Named(total)
                }
            },
        }
    }

    pub fn of_annotation(program: &Program, annotation: &annotation::Type) -> Demand {
        let exact = |share: &Share| match share {
            Share::Exact(ratio) => Some(Ownership::new(ratio.clone())),
            _ => None,
        };
        let inner = |annotation| Demand::of_annotation(program, annotation);
        match &annotation.kind {
            TypeKind::Hole(None) | TypeKind::Int | TypeKind::Shared(_) => Demand::All,
            TypeKind::Hole(Some(ratio)) => Demand::Each(Ownership::new(ratio.clone())),
            TypeKind::Ref(contents, share) => Demand::Cell(exact(share), Box::new(inner(contents))),
            TypeKind::Array(_, share) => exact(share).map_or(Demand::All, Demand::Each),
            TypeKind::Tuple(components) => Demand::Tuple(components.iter().map(inner).collect()),
            TypeKind::Named { shares, .. } if shares.contains(&Share::Known) => Demand::All,
            TypeKind::Named { definition, shares, .. } => {
                let declared = &program.definitions[definition.0 as usize];
                let share = |index: usize| shares.get(index).and_then(exact).unwrap_or_else(Ownership::full);
                Demand::Named(Instance {
                    definition: *definition,
                    shares: (0..declared.shares.len().max(1)).map(share).collect(),
                    arguments: vec![0.into(); declared.parameters.len()],
                    calls: vec![Label::NONE],
                })
            }
            TypeKind::Refined(ty, _)
            | TypeKind::Labelled(_, ty)
            | TypeKind::Such(ty, _)
            | TypeKind::Measured(ty, _)
            | TypeKind::Ghost(ty, _) => inner(ty),
        }
    }

    /// What a frame asks for at `place`, if it says.
    pub fn at(
        program: &Program,
        definitions: &[Definition],
        frame: Option<&annotation::Frame>,
        place: &Path,
    ) -> Option<Demand> {
        let (_, ty) = frame?.entries.iter().find(|(x, _)| *x == place.root)?;
        let demand = Demand::of_annotation(program, ty).along(&place.steps, definitions);
        (demand != Demand::All).then_some(demand)
    }

    /// The least that satisfies it: nothing, wherever it would take whatever there is.
    pub fn least(&self) -> Demand {
        match self {
            Demand::All | Demand::Cell(None, _) => Demand::nothing(),
            Demand::Cell(Some(r), _) if r.is_none() => Demand::nothing(),
            Demand::Cell(r, contents) => Demand::Cell(r.clone(), Box::new(contents.least())),
            Demand::Tuple(components) => Demand::Tuple(components.iter().map(Demand::least).collect()),
            Demand::Each(_) | Demand::Named(_) => self.clone(),
        }
    }

    pub fn is_nothing(&self) -> bool {
        match self {
            Demand::Each(r) => r.is_none(),
            Demand::Tuple(components) => components.iter().all(Demand::is_nothing),
            Demand::Named(instance) => instance.owns_nothing(),
            Demand::All | Demand::Cell(..) => false,
        }
    }

    /// Whether a part that is cut to this demand is sure to meet it. A part of one named type that is cut to
    /// the measure of another may fall short where the whole would do.
    pub fn is_exact(&self) -> bool {
        match self {
            Demand::All | Demand::Each(_) => true,
            Demand::Tuple(components) => components.iter().all(Demand::is_exact),
            Demand::Cell(_, contents) => contents.is_exact(),
            Demand::Named(_) => false,
        }
    }

    pub fn along(&self, steps: &[Projection], definitions: &[Definition]) -> Demand {
        steps.iter().fold(self.clone(), |outer, step| outer.step(*step, definitions))
    }

    /// What it asks of a reference itself, if it says, and of the contents.
    pub fn of_cell(&self, definitions: &[Definition]) -> (Option<Ownership>, Demand) {
        match self {
            Demand::Each(r) => (Some(r.clone()), self.clone()),
            Demand::Cell(r, contents) => (r.clone(), (**contents).clone()),
            Demand::Named(instance) => {
                let (r, contents) = instance.unfold(definitions);
                (Some(r), Demand::of_type(&contents))
            }
            Demand::All | Demand::Tuple(_) => (None, Demand::All),
        }
    }

    pub fn step(&self, step: Projection, definitions: &[Definition]) -> Demand {
        match (self, step) {
            (_, Projection::Deref) => self.of_cell(definitions).1,
            (Demand::Tuple(components), Projection::Field(index)) => {
                components.get(index).cloned().unwrap_or(Demand::All)
            }
            (other, Projection::Field(_)) => other.clone(),
        }
    }
}
