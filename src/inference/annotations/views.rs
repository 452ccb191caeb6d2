//! What a frame can say of the regions: predicates over some entries of their tables.
//!
//! One predicate takes the frame's own values, and the cells that they lead to. Each of the others stands under a
//! `forall`, and takes also any one cell of a region, any one element of an array, or any two elements. So the
//! clauses stay free of quantifiers, and a solution has none but these.

use super::accesses::Access;
use super::effects::gives_constants;
use super::template::{Builder, Scalar};
use super::{Parameter, UnknownKind};
use crate::logic::{Atom, Formula, Integer, Term, Var};
use crate::syntax::Shape;
use crate::syntax::annotation::{Region, RegionId, Table};
use crate::syntax::core::Program;
use itertools::Itertools;
use std::collections::BTreeSet;

/// Cells are no longer followed once a predicate has this many parameters.
const MOST_TERMS: usize = 24;
const MOST_ACCESSES: usize = 5;
const MOST_OFFSETS: usize = 4;

/// What a function or a loop does, as far as its frame cares.
pub(super) struct Setting<'s> {
    pub kind: UnknownKind,
    /// The tables that may differ from what they were on entry.
    pub changed: &'s BTreeSet<Var>,
    /// Those that the body may change.
    pub touched: &'s BTreeSet<Var>,
    pub accesses: &'s [Access],
}

/// A predicate's arguments.
#[derive(Clone, Default)]
struct View(Vec<(Term, Parameter)>);

impl View {
    /// Gives its position.
    fn add(&mut self, term: Term, parameter: Parameter) -> usize {
        self.0.iter().position(|(other, _)| *other == term).unwrap_or_else(|| {
            self.0.push((term, parameter));
            self.0.len() - 1
        })
    }

    fn with_indices(&self, indices: &[Term]) -> View {
        let mut view = self.clone();
        indices.iter().for_each(|index| {
            _ = view.add(index.clone(), Parameter { is_quantified: true, ..Parameter::default() })
        });
        view
    }
}

struct Viewer<'a> {
    program: &'a Program,
    setting: &'a Setting<'a>,
    /// Whether one array is also seen at the indices that a body pairs with another's.
    is_rich: bool,
}

fn any(position: usize) -> Term {
    Var::quantified(position).into()
}

fn between(low: i64, index: &Term, high: &Term) -> Formula {
    Formula::at_most(&low.into(), index).and(&Formula::at_most(index, high))
}

fn now(table: Table, indices: &[Term]) -> Term {
    if indices.is_empty() { table.now.into() } else { Term::entry(&table.now.into(), indices) }
}

/// `0 ≤ index < length`
fn within(region: &Region, array: &Term, index: &Term) -> Formula {
    let length = region.length.map_or(0.into(), |length| now(length, std::slice::from_ref(array)));
    between(0, index, &(&length - &1.into()))
}

impl Builder<'_> {
    /// The fact of a frame that names `scalars`, of which those from `first_own` on are new in it.
    pub fn facts(&mut self, scalars: &[Scalar], first_own: usize, setting: &Setting) -> Formula {
        let program = self.program;
        let viewer = Viewer { program, setting, is_rich: self.detail.is_rich };
        let mut plain =
            View(scalars.iter().map(|scalar| scalar.var.into()).zip(self.parameters(scalars)).collect());
        let region_of =
            |scalar: &Scalar| match program.shapes.get(self.annotations.vars[scalar.var.index()].shape) {
                Shape::Shared(region) => Some((Term::from(scalar.var), *region)),
                _ => None,
            };
        let pointers = viewer.follow(&mut plain, scalars.iter().filter_map(region_of).collect());
        let arrays = pointers.iter().filter(|(_, id)| program.region(*id).length.is_some());
        let arrays = arrays
            .unique_by(|(array, id)| (*id, (!self.effects.is_single(*id)).then_some(array)))
            .cloned()
            .collect_vec();
        let may_give_index =
            setting.kind == UnknownKind::Postcondition && !gives_constants(program, self.function);
        let results = scalars[first_own..]
            .iter()
            .filter(|scalar| may_give_index && !scalar.is_flag && region_of(scalar).is_none());
        let found = results.take(2).cartesian_product(&arrays).map(|(result, (array, region))| Access {
            region: *region,
            array: array.clone(),
            index: result.var.into(),
        });
        for Access { region, array, index } in
            setting.accesses.iter().take(MOST_ACCESSES).cloned().chain(found)
        {
            viewer.held(&mut plain, region, &[array, index], 0);
        }
        let regions = viewer.regions(pointers.iter().map(|(_, region)| *region));
        let several = regions
            .into_iter()
            .filter(|id| {
                !self.effects.is_single(*id)
                    || program.region(*id).length.is_none()
                    || arrays.iter().all(|(_, other)| other != id)
            })
            .collect_vec();
        several.iter().for_each(|id| viewer.versions(&mut plain, program.region(*id).count, &[], 0));

        let mut views = several.iter().map(|id| viewer.cells(&plain, *id)).collect_vec();
        arrays.iter().for_each(|array| views.extend(viewer.elements(&plain, array, &arrays)));
        let mut facts = vec![self.unknown(viewer.arguments(&plain), first_own, setting.kind)];
        for (range, view) in views {
            facts.push(Formula::forall(&range.implies(&self.unknown(
                viewer.arguments(&view),
                plain.0.len(),
                setting.kind,
            ))));
        }
        Formula::all(facts)
    }
}

impl Viewer<'_> {
    /// The view, with each entry's range.
    fn arguments(&self, view: &View) -> Vec<(Term, Parameter)> {
        let restated = |term: &Term| {
            term.summands().iter().try_fold(Term::from(term.constant().clone()), |sum, (atom, k)| {
                let position = view.0.iter().position(|(other, _)| *other == atom.clone().into())?;
                Some(&sum + &Term::from(Var::parameter(position)).scaled(k))
            })
        };
        let ranged = |(term, parameter): &(Term, Parameter)| {
            let mut in_range = Vec::new();
            term.each_atom(&mut |atom| {
                let Atom::Entry(terms) = atom else { return };
                in_range.extend(restated(&terms[1]).map(|pointer| !Formula::zero(pointer)));
                let is_own = |table: Table| [table.now, table.before].map(Term::from).contains(&terms[0]);
                let region = self.program.regions.iter().find(|region| region.tables().any(is_own));
                if let Some((index, length)) =
                    terms.get(2).and_then(restated).zip(region.and_then(|it| it.length))
                {
                    in_range.push(Formula::at_most(&0.into(), &index));
                    in_range.extend(
                        restated(&now(length, &terms[1..2])).map(|length| Formula::less(&index, &length)),
                    );
                }
            });
            (term.clone(), Parameter { in_range, ..parameter.clone() })
        };
        view.0.iter().map(ranged).collect()
    }

    /// Each field of a region, with the region that it points into.
    fn fields(&self, id: RegionId) -> Vec<(Table, Option<RegionId>)> {
        let (shapes, region) = (&self.program.shapes, self.program.region(id));
        let target = |leaf| if let Shape::Shared(target) = shapes.get(leaf) { Some(*target) } else { None };
        region
            .fields
            .iter()
            .copied()
            .zip(shapes.leaves(shapes.contents(region.shape)).into_iter().map(target))
            .collect()
    }

    /// Those that the frame's pointers lead to, and those that change.
    fn regions(&self, roots: impl Iterator<Item = RegionId>) -> BTreeSet<RegionId> {
        let changes = |id: &RegionId| {
            self.program.region(*id).tables().any(|table| self.setting.touched.contains(&table.now))
        };
        let changed = (0..self.program.regions.len() as u32).map(RegionId).filter(changes);
        let (mut pending, mut reached) = (roots.chain(changed).collect_vec(), BTreeSet::new());
        while let Some(id) = pending.pop() {
            if reached.insert(id) {
                pending.extend(self.fields(id).into_iter().filter_map(|(_, target)| target));
            }
        }
        reached
    }

    /// An entry as it is and, if that may differ, as it was.
    fn versions(&self, view: &mut View, table: Table, indices: &[Term], subject: u8) {
        let before = Table { now: table.before, ..table };
        let is_pointer = indices.is_empty()
            || (0..self.program.regions.len() as u32)
                .flat_map(|id| self.fields(RegionId(id)))
                .any(|(field, target)| field == table && target.is_some());
        let plain = Parameter { is_pointer, ..Parameter::default() };
        let earlier =
            self.setting.changed.contains(&table.now).then(|| view.add(now(before, indices), plain.clone()));
        view.add(now(table, indices), Parameter { subject, earlier, ..plain });
    }

    /// The fields of one cell or element, and what those that are pointers lead to.
    fn held(&self, view: &mut View, id: RegionId, indices: &[Term], subject: u8) {
        for (field, target) in self.fields(id) {
            self.versions(view, field, indices, subject);
            let Some(target) = target else { continue };
            let inner = match self.program.region(target).length {
                Some(length) => vec![length],
                None => self.program.region(target).fields.clone(),
            };
            inner.into_iter().for_each(|table| self.versions(view, table, &[now(field, indices)], subject));
        }
    }

    /// Adds what `roots` lead to, but goes round no cycle of regions. Gives every pointer on the way.
    fn follow(&self, view: &mut View, roots: Vec<(Term, RegionId)>) -> Vec<(Term, RegionId)> {
        let mut pointers = roots.into_iter().map(|(pointer, region)| (pointer, vec![region])).collect_vec();
        let mut next = 0;
        while let Some((pointer, way)) = pointers.get(next).cloned().filter(|_| view.0.len() < MOST_TERMS) {
            next += 1;
            let (id, at) = (way[way.len() - 1], [pointer]);
            if let Some(length) = self.program.region(id).length {
                view.add(now(length, &at), Parameter::default());
                continue;
            }
            for (field, target) in self.fields(id) {
                let known = view.0.len();
                self.versions(view, field, &at, 0);
                for target in target.into_iter().filter(|target| !way.contains(target)) {
                    pointers.extend(
                        view.0[known..]
                            .iter()
                            .map(|(term, _)| (term.clone(), [&way[..], &[target]].concat())),
                    );
                }
            }
        }
        pointers.into_iter().take(next).map(|(pointer, way)| (pointer, way[way.len() - 1])).collect()
    }

    /// Any cell of a region, or any element of any of its arrays.
    fn cells(&self, plain: &View, id: RegionId) -> (Formula, View) {
        let region = self.program.region(id);
        let indices = (0..=usize::from(region.length.is_some())).map(any).collect_vec();
        let (mut range, mut view) =
            (between(1, &indices[0], &now(region.count, &[])), plain.with_indices(&indices));
        view.0[plain.0.len()].1.is_pointer = true;
        if let Some(length) = region.length {
            range = range.and(&within(region, &indices[0], &indices[1]));
            view.add(now(length, &indices[..1]), Parameter::default());
        }
        self.held(&mut view, id, &indices, 1);
        (range, view)
    }

    /// Any element of `array`, beside those of all `arrays` at that index. Then any two of its elements, and any
    /// element of an array that it holds.
    fn elements(
        &self,
        plain: &View,
        (array, id): &(Term, RegionId),
        arrays: &[(Term, RegionId)],
    ) -> Vec<(Formula, View)> {
        let (region, [k, l]) = (self.program.region(*id), [any(0), any(1)]);
        let at = |index: &Term| [array.clone(), index.clone()];
        let mut one = plain.with_indices(std::slice::from_ref(&k));
        self.held(&mut one, *id, &at(&k), 1);
        arrays.iter().for_each(|(other, id)| self.held(&mut one, *id, &[other.clone(), k.clone()], 0));
        for Access { region, array, index } in self.offsets(array, *id, arrays) {
            self.held(&mut one, region, &[array, index], 0);
        }
        let mut views = vec![(within(region, array, &k), one)];

        let mut two = plain.with_indices(&[k.clone(), l.clone()]);
        for (field, (index, subject)) in region.fields.iter().cartesian_product([(&k, 1), (&l, 2)]) {
            two.add(now(*field, &at(index)), Parameter { subject, ..Parameter::default() });
        }
        views.push((
            Formula::all([
                Formula::at_most(&0.into(), &k),
                Formula::less(&k, &l),
                within(region, array, &l).conjuncts()[1].clone(),
            ]),
            two,
        ));

        for (field, target) in self.fields(*id) {
            let Some(target) = target.filter(|target| self.program.region(*target).length.is_some()) else {
                continue;
            };
            let (row, mut nested) = (now(field, &at(&k)), plain.with_indices(&[k.clone(), l.clone()]));
            let range = within(region, array, &k).and(&within(self.program.region(target), &row, &l));
            self.held(&mut nested, target, &[row, l.clone()], 1);
            for (other, id) in arrays.iter().filter(|_| self.is_rich) {
                self.entries(&mut nested, other, *id, [&k, &l]);
            }
            views.push((range, nested));
        }
        views
    }

    /// `matrix[k][l]`, if the array holds arrays.
    fn entries(&self, view: &mut View, matrix: &Term, id: RegionId, [k, l]: [&Term; 2]) {
        for (field, target) in self.fields(id) {
            let Some(target) = target else { continue };
            let Some(length) = self.program.region(target).length else { continue };
            let row = now(field, &[matrix.clone(), k.clone()]);
            view.add(now(length, std::slice::from_ref(&row)), Parameter::default());
            self.held(view, target, &[row, l.clone()], 0);
        }
    }

    /// Where the body uses `array[i]` and `other[j]`, the element k may go with `other[j + (k - i)]`, or with its mirror
    /// image `other[j - (k - i)]`.
    fn offsets(&self, array: &Term, id: RegionId, arrays: &[(Term, RegionId)]) -> Vec<Access> {
        let (k, accesses) = (any(0), self.setting.accesses);
        let own = accesses.iter().filter(|own| own.array == *array);
        let paired = own.cartesian_product(accesses).flat_map(|(own, other)| {
            let step = &k - &own.index;
            [&other.index + &step, &other.index - &step].map(|index| Access { index, ..other.clone() })
        });
        let mirrored = arrays.iter().filter_map(|(other, region)| {
            let length = now(self.program.region(id).length?, std::slice::from_ref(array));
            Some(Access { region: *region, array: other.clone(), index: &(&length - &k) - &1.into() })
        });
        let is_wanted = |access: &Access| {
            let summands = access.index.summands();
            let is_near = (&access.index - &k).as_constant().is_some();
            access.index != k
                && summands.iter().all(|(_, factor)| factor.abs() == Integer::ONE)
                && self.is_rich
                && (is_near || summands.len() > 1)
        };
        let all = paired.chain(mirrored).filter(is_wanted).unique();
        all.sorted_by_key(|access| access.index.size()).take(MOST_OFFSETS).collect()
    }
}
