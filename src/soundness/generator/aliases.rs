//! `alias` and `@same`, with the shuffle that follows.

use super::model::{Model, Nullness, Pointer, Step};
use super::places::Place;
use super::{Generator, Slip, text};
use itertools::Itertools;

fn is_null(pointer: &Pointer) -> bool {
    pointer.nullness == Nullness::Null
}

fn have_the_same_nulls(a: &Model, b: &Model) -> bool {
    a.as_pointer().map(is_null) == b.as_pointer().map(is_null)
        && a.parts().iter().zip(b.parts()).all(|(a, b)| have_the_same_nulls(a, b))
}

impl Generator<'_> {
    /// The pairs of places whose pointers are related, and whose types can change.
    fn pairs(&self, related: impl Fn(&Pointer, &Pointer) -> bool) -> Vec<[Place; 2]> {
        let places = self.places(|place, model| {
            model.as_pointer().is_some()
                && (self.style.extended || place.steps.len() < 2)
                && self.references_on(place).all(Pointer::owns)
        });
        let pairs = places.iter().array_combinations().filter(|[a, b]| {
            let [first, second] = [a, b].map(|place| self.model(place));
            (self.style.extended || a.is_variable() || b.is_variable())
                && first.as_pointer().zip(second.as_pointer()).is_some_and(|(a, b)| related(a, b))
                && first.has_shape_of(second)
        });
        pairs.map(|pair| pair.map(Clone::clone)).collect()
    }

    fn is_provable(&mut self, pair: &[Place; 2]) -> bool {
        let is_reached =
            pair.iter().flat_map(|place| self.references_on(place)).all(|it| it.nullness == Nullness::Proved);
        pair.iter().map(|place| self.model(place).as_pointer().map(|pointer| pointer.identity)).all_equal()
            && (is_reached || self.slips(Slip::NotNull))
    }

    pub(super) fn alias(&mut self) -> Option<()> {
        const WRONG_ALIAS: usize = 60;
        let arbitrary =
            self.may_slip(Slip::Same) && self.choices.one_in(2) || self.choices.one_in(WRONG_ALIAS);
        let pairs = self.pairs(|a, b| (arbitrary || a.address == b.address) && is_null(a) == is_null(b));
        let mut pair = self.choices.recent(pairs)?;
        let [a, b] = pair.each_ref().map(|place| self.model(place));
        let is_wrong = a.as_pointer()?.address != b.as_pointer()?.address;
        // The sum would take a cell for null, and so give it any type.
        (!is_wrong || have_the_same_nulls(a, b)).then_some(())?;
        let proved = match self.is_provable(&pair) {
            true => self.style.extended && self.choices.one_in(2),
            false => self.slips(Slip::Same),
        };
        if self.choices.one_in(2) && self.style.extended || pair[1].is_variable() && !pair[0].is_variable() {
            pair.swap(0, 1);
        }
        let [mut sum, right] = pair.each_ref().map(|place| self.follow(place).0);
        self.add(&mut sum, right);
        // Without an annotation, `@same` moves everything to the right.
        let is_bare = proved && self.choices.one_in(3);
        let mut left = self.portion(&sum);
        left.as_pointer_mut().filter(|_| is_bare).into_iter().for_each(|pointer| self.disown(pointer));
        self.take(&mut sum, &left);
        for (place, model) in pair.iter().zip([left, sum]) {
            let identity = self.model(place).as_pointer()?.identity;
            *self.model_mut(place) = model;
            if !place.steps.contains(&Step::Deref) {
                self.model_mut(place).as_pointer_mut()?.identity = identity;
            }
        }
        let roots = pair.iter().map(|place| place.variable).dedup().collect_vec();
        let frame = if is_bare {
            String::new()
        } else if self.choices.one_in(2) {
            self.ascribe(&roots)
        } else {
            let roots = roots.iter().map(|root| &self.scope.variables[*root]);
            let entries = roots.map(|root| format!("{}: {}", root.name, text::shares(&root.model)));
            format!(" => {}", text::frame(&entries.collect_vec(), None))
        };
        let keyword = if proved { "@same" } else { "alias" };
        self.line(format!("{keyword}({} = {}){frame};", self.spell(&pair[0]), self.spell(&pair[1])));
        Some(())
    }
}
