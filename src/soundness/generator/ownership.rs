//! Dividing and adding the types of the model.

use super::model::{Leaf, Model, Nullness, Pointer, Share, Target};
use super::{Generator, Slip};
use crate::soundness::Choices;
use num_traits::Zero;

const FINEST: i64 = 12;

impl Generator<'_> {
    /// ⊤ₙ, for a value about which nothing is known.
    pub(super) fn top(&mut self, shape: &Model) -> Model {
        let mut model = shape.clone();
        self.forget(&mut model);
        model
    }

    fn forget(&mut self, model: &mut Model) {
        model.leaf_mut().into_iter().for_each(|leaf| *leaf = Leaf::of(self.symbol().into()));
        match model {
            Model::Pointer(pointer) => {
                (pointer.identity, pointer.address) = (self.symbol(), self.symbol());
                pointer.nullness = if self.style.nulls && !pointer.is_array()
                    || matches!(pointer.target, Target::List { .. })
                {
                    Nullness::Maybe
                } else {
                    Nullness::Unproved
                };
                self.disown(pointer);
            }
            other => other.parts_mut().iter_mut().for_each(|part| self.forget(part)),
        }
    }

    pub(super) fn disown(&mut self, pointer: &mut Pointer) {
        pointer.share = Share::zero();
        match &mut pointer.target {
            Target::Cell(contents) => self.forget(contents),
            Target::Array { elements, known, .. } => (*elements, *known) = ([None; 2], None),
            Target::List { least, .. } => *least = 0.into(),
        }
    }

    /// Some of the ownership of `whole`, with its refinements.
    pub(super) fn portion(&mut self, whole: &Model) -> Model {
        let mut model = whole.clone();
        self.scale(&mut model, &mut |choices, whole| {
            let part = choices.among([(1, 1), (1, 1), (1, 2), (1, 2), (1, 2), (1, 3), (2, 3), (0, 1)]);
            Some(whole * Share::from(part)).filter(|share| *share.denom() <= FINEST).unwrap_or(whole)
        });
        model
    }

    pub(super) fn scale(&mut self, model: &mut Model, change: &mut impl FnMut(&mut Choices, Share) -> Share) {
        if let Model::Pointer(pointer) = model {
            pointer.share = change(self.choices, pointer.share);
            self.overclaim(pointer);
            if !pointer.owns() {
                return self.disown(pointer);
            }
        }
        model.parts_mut().iter_mut().for_each(|part| self.scale(part, change));
    }

    /// Whether something other than the pointer is likely to own part of its target.
    pub(super) fn is_shared(&self, pointer: &Pointer) -> bool {
        let is_owner =
            |part: &Model| part.as_pointer().is_some_and(|it| it.address == pointer.address && it.owns());
        let owners = self.scope.variables.iter().filter(|variable| variable.model.any(&is_owner)).count();
        owners > usize::from(pointer.owns()) || self.scope.borrowed.contains(&pointer.address)
    }

    /// A claim to more shows only if another has the rest, so that is where it is mostly made.
    pub(super) fn overclaim(&mut self, pointer: &mut Pointer) {
        let (share, one) = (pointer.share, Share::from(1));
        if self.may_slip(Slip::Share)
            && (share < one && self.is_shared(pointer)
                || self.choices.one_in(if share < one { 8 } else { 32 }))
            && self.slips(Slip::Share)
        {
            pointer.share =
                if share < one && !self.choices.one_in(4) { one } else { share + Share::new(1, 100) };
        }
    }

    /// Leaves in `source` what remains without the ownership of `taken`.
    pub(super) fn take(&mut self, source: &mut Model, taken: &Model) {
        if let (Model::Pointer(source), Model::Pointer(taken)) = (&mut *source, taken) {
            if !taken.owns() || self.slips(Slip::Duplicate) {
                return;
            }
            source.share -= taken.share;
            if source.share <= Share::zero() {
                return self.disown(source);
            }
        }
        source.parts_mut().iter_mut().zip(taken.parts()).for_each(|(source, taken)| self.take(source, taken));
    }

    /// Adds to `sum` another type of the same value, which lies under no reference that may be null.
    pub(super) fn add(&mut self, sum: &mut Model, other: Model) {
        self.add_under(sum, other, true);
    }

    fn add_under(&mut self, sum: &mut Model, mut other: Model, reached: bool) {
        match sum.leaf_mut().zip(other.leaf_mut()) {
            Some((ours, theirs)) if reached => {
                let values = [ours, theirs].map(|leaf| leaf.open(&mut self.scope.facts));
                self.scope.facts.equate(values[0], values[1]);
            }
            Some((ours, theirs)) if theirs.is_exact() => *ours = *theirs,
            _ => {}
        }
        match (sum, other) {
            (Model::Tuple(ours), Model::Tuple(theirs)) => {
                ours.iter_mut().zip(theirs).for_each(|(ours, theirs)| self.add_under(ours, theirs, reached));
            }
            (Model::Pointer(ours), Model::Pointer(theirs)) => self.add_pointers(ours, *theirs, reached),
            _ => {}
        }
    }

    fn add_pointers(&mut self, sum: &mut Pointer, other: Pointer, reached: bool) {
        sum.nullness = sum.nullness.max(other.nullness);
        let (replaces, reached) = (!sum.owns(), reached && sum.nullness == Nullness::Proved);
        if !other.owns() {
            return;
        }
        sum.share = (sum.share + other.share).min(1.into());
        match (&mut sum.target, other.target) {
            (Target::Array { elements, known, .. }, Target::Array { elements: more, known: also, .. }) => {
                (*elements, *known) = ([elements[0].or(more[0]), elements[1].or(more[1])], known.or(also));
            }
            (ours, theirs) if replaces => *ours = theirs,
            (Target::Cell(ours), Target::Cell(theirs)) => self.add_under(ours, theirs, reached),
            _ => {}
        }
    }

    /// Gives a variable a new type. It never changes, so what is known of its own value stays.
    pub(super) fn retype(&mut self, variable: usize, new: Model) {
        let mut model = self.scope.variables[variable].model.clone();
        self.bare(&mut model);
        self.add(&mut model, new);
        self.scope.variables[variable].model = model;
    }

    fn bare(&mut self, model: &mut Model) {
        match model {
            Model::Pointer(pointer) => self.disown(pointer),
            other => other.parts_mut().iter_mut().for_each(|part| self.bare(part)),
        }
    }
}
