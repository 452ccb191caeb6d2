//! Measures of structures: what a pointer's type says of them, and how much it must own to say it.

use super::{Definition, Instance, Ownership, Pointer, Refinement, Target, Type};
use crate::logic::{Formula, Substitution, Term, Var};
use crate::syntax::annotation::{Measure, MeasureId, Query};

/// A definition that permutes its ownership parameters has many instances. Past this many, it does not cover.
const MOST_INSTANCES: usize = 1_000;

/// `m(ν, t⃗) = value`
#[derive(Clone, Debug, PartialEq)]
pub struct Reading {
    pub query: Query,
    pub value: Term,
}

impl Reading {
    pub fn substitute(&self, sigma: &(impl Substitution + ?Sized)) -> Reading {
        Reading { query: self.query.substitute(sigma), value: self.value.substitute(sigma) }
    }

    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        self.query.arguments.iter().chain([&self.value])
    }
}

impl Query {
    pub fn substitute(&self, sigma: &(impl Substitution + ?Sized)) -> Query {
        Query { arguments: self.arguments.iter().map(|term| term.substitute(sigma)).collect(), ..*self }
    }

    /// `None` if there is no such measure, or it takes another number of arguments.
    pub fn declared<'a>(&self, definitions: &'a [Definition]) -> Option<&'a Measure> {
        self.measure.find(definitions).filter(|found| found.parameters.len() == self.arguments.len())
    }

    /// Its answer for null.
    pub fn of_null(&self, definitions: &[Definition]) -> Option<Term> {
        let measure = self.declared(definitions)?;
        Some(measure.null.substitute(&measure.bind(&0.into(), self)[..]))
    }
}

impl MeasureId {
    pub fn find(self, definitions: &[Definition]) -> Option<&Measure> {
        definitions.get(self.definition.0 as usize)?.measures.get(self.index)
    }
}

impl Measure {
    /// `[p/pointer][t⃗/parameters]`
    pub fn bind(&self, pointer: &Term, query: &Query) -> Vec<(Var, Term)> {
        let arguments = self.parameters.iter().copied().zip(query.arguments.iter().cloned());
        arguments.chain([(self.pointer, pointer.clone())]).collect()
    }

    /// What holds of its value without a look at the heap.
    pub fn known(&self, pointer: &Term, query: &Query, value: &Term) -> Formula {
        let mut sigma = self.bind(pointer, query);
        sigma.push((Var::NU, value.clone()));
        let of_null =
            Formula::zero(self.pointer.into()).implies(&Formula::equal(&Var::NU.into(), &self.null));
        of_null.and(&self.fact).substitute(&sigma[..])
    }
}

impl Refinement {
    fn is_zero(&self) -> bool {
        self.names().any(|name| name == 0.into())
    }
}

impl<O: Clone> Pointer<O> {
    pub fn with_readings(&self, readings: Vec<Reading>) -> Type<O> {
        Type::Pointer(Pointer { readings, ..self.clone() }.into())
    }
}

impl Type {
    /// The term that this type gives for a measure of its value.
    pub fn reading(&self, query: &Query, definitions: &[Definition]) -> Option<Term> {
        let pointer = self.as_pointer().filter(|pointer| !matches!(pointer.target, Target::Array(..)))?;
        match pointer.readings.iter().find(|reading| reading.query == *query) {
            _ if pointer.measure.is_zero() => query.of_null(definitions),
            found => found.map(|reading| reading.value.clone()),
        }
    }

    /// Whether it has positive ownership of every cell that the measure reads.
    pub fn covers(&self, id: MeasureId, definitions: &[Definition]) -> bool {
        self.covers_all(&[id], definitions)
    }

    /// The measures go together, so that a cell is visited once however often they ask about it.
    fn covers_all(&self, ids: &[MeasureId], definitions: &[Definition]) -> bool {
        let Some(pointer) = self.as_pointer() else { return false };
        unsound!(AnythingCovers => return true);
        match &pointer.target {
            Target::Array(..) => false,
            _ if pointer.measure.is_zero() => true,
            Target::Cell(ownership, contents) => parts_read(ownership, contents, ids, definitions)
                .is_some_and(|parts| parts.iter().all(|(leaf, inner)| leaf.covers_all(inner, definitions))),
            Target::Folded(instances) => {
                ids.iter().all(|id| instances.iter().any(|instance| instance.covers(*id, definitions)))
            }
        }
    }
}

/// The pointers in a cell that the measures ask about, each with the measures asked. `None` if one cannot read the cell.
fn parts_read<'t>(
    ownership: &Ownership,
    contents: &'t Type,
    ids: &[MeasureId],
    definitions: &[Definition],
) -> Option<Vec<(&'t Type, Vec<MeasureId>)>> {
    let mut parts: Vec<_> = contents.leaves().into_iter().map(|leaf| (leaf, Vec::new())).collect();
    for id in ids {
        for read in &id.find(definitions).filter(|_| !ownership.is_none())?.reads {
            let (_, asked) = parts.get_mut(read.leaf)?;
            let inner = read.query.as_ref().map(|query| query.measure).filter(|inner| !asked.contains(inner));
            asked.extend(inner);
        }
    }
    parts.retain(|(_, asked)| !asked.is_empty());
    Some(parts)
}

impl Instance {
    /// By coinduction. All that matters of an instance here is which of its ownerships are 0.
    fn covers(&self, id: MeasureId, definitions: &[Definition]) -> bool {
        unsound!(NamedHeadCovers => return !self.unfold(definitions).0.is_none());
        let outline = |instance: &Instance| {
            let whole = |share: &Ownership| if share.is_none() { share.clone() } else { Ownership::full() };
            Instance { shares: instance.shares.iter().map(whole).collect(), ..instance.top() }
        };
        let (mut assumed, mut pending) = (Vec::new(), vec![(Target::Folded(vec![self.clone()]), id)]);
        while let Some((target, id)) = pending.pop() {
            let (ownership, contents) = match target {
                Target::Cell(ownership, contents) => (ownership, contents),
                Target::Folded(instances) if assumed.len() < MOST_INSTANCES => {
                    let goal = (outline(&instances[0]), id);
                    if assumed.contains(&goal) {
                        continue;
                    }
                    assumed.push(goal.clone());
                    goal.0.unfold(definitions)
                }
                _ => return false,
            };
            let Some(parts) = parts_read(&ownership, &contents, &[id], definitions) else { return false };
            for (leaf, inner) in parts {
                let Some(pointer) = leaf.as_pointer() else { return false };
                pending.extend(inner.into_iter().map(|id| (pointer.target.clone(), id)));
            }
        }
        true
    }
}
