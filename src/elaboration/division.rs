//! Chooses a split τ₁ + τ₂: the destination gets what it demands, and the source keeps the rest. Each part
//! keeps the refinements wherever it has ownership. A demand for too much is left for the kernel to refuse.

use super::{Demand, Globals};
use crate::logic::Formula;
use crate::syntax::ShapeId;
use crate::syntax::core::Projection;
use crate::typing::{Instance, Ownership, Pointer, Split, Target, Type};

/// The ownership that `instances` hold together at one of `count` parameters. A definition with another
/// number of parameters counts with its least.
pub fn total_share(instances: &[Instance], index: usize, count: usize) -> Ownership {
    instances.iter().fold(Ownership::none(), |sum, instance| {
        let share = if instance.shares.len() == count {
            instance.shares.get(index)
        } else {
            instance.shares.iter().min()
        };
        share.map_or(sum.clone(), |share| sum.plus(share))
    })
}

impl Globals<'_> {
    pub fn divide(&self, ty: &Type, shape: ShapeId, demand: &Demand) -> Split {
        match ty {
            Type::Int(_) | Type::Shared(..) => Split { kept: ty.clone(), given: ty.clone() },
            Type::Tuple(components) => {
                let parts = components.iter().enumerate().map(|(index, component)| {
                    let demand = demand.step(Projection::Field(index), &self.definitions);
                    let Split { kept, given } =
                        self.divide(component, self.plain.component(shape, index), &demand);
                    (kept, given)
                });
                let (kept, given) = parts.unzip();
                Split { kept: Type::Tuple(kept), given: Type::Tuple(given) }
            }
            Type::Pointer(pointer) => {
                let [kept, given] = self
                    .divide_target(pointer, shape, demand)
                    .map(|target| self.retarget(pointer, target.unwrap_or_else(|| self.unowned(shape))));
                Split { kept, given }
            }
        }
    }

    /// It keeps the readings for which the new target owns enough.
    fn retarget(&self, pointer: &Pointer, target: Target) -> Type {
        let part = pointer.with_target(target);
        let kept = pointer.readings.iter().filter(|one| part.covers(one.query.measure, &self.definitions));
        let kept: Vec<_> = kept.cloned().collect();
        part.as_pointer().filter(|_| !kept.is_empty()).map(|new| new.with_readings(kept)).unwrap_or(part)
    }

    pub fn unowned(&self, shape: ShapeId) -> Target {
        let top = self.plain.top(shape);
        top.as_pointer()
            .map_or(Target::Array(Ownership::none(), Formula::top()), |pointer| pointer.target.clone())
    }

    /// What is kept and what is given, each `None` if it owns nothing.
    fn divide_target(&self, pointer: &Pointer, shape: ShapeId, demand: &Demand) -> [Option<Target>; 2] {
        let (wanted, inner) = demand.of_cell(&self.definitions);
        let shares = |own: &Ownership| {
            let given = wanted.clone().unwrap_or_else(|| own.clone());
            [own.minus(&given), given].map(|share| Some(share).filter(|share| !share.is_none()))
        };
        match &pointer.target {
            Target::Array(own, elements) => {
                shares(own).map(|share| Some(Target::Array(share?, elements.clone())))
            }
            Target::Cell(own, contents) => {
                let [kept, given] = shares(own);
                let Some(given) = given else { return [kept.map(|_| pointer.target.clone()), None] };
                let split = self.divide(contents, self.plain.contents(shape), &inner);
                [kept.map(|kept| Target::Cell(kept, split.kept)), Some(Target::Cell(given, split.given))]
            }
            Target::Folded(instances) => {
                let (kept, given) = instances
                    .iter()
                    .map(|instance| self.divide_instance(instance, instances, demand))
                    .unzip();
                [kept, given].map(|parts: Vec<Instance>| {
                    let owning: Vec<_> = parts.into_iter().filter(|part| !part.owns_nothing()).collect();
                    (!owning.is_empty()).then_some(Target::Folded(owning))
                })
            }
        }
    }

    /// Every summand gives up the same proportion, so each side keeps all the refinements.
    fn divide_instance(
        &self,
        instance: &Instance,
        all: &[Instance],
        demand: &Demand,
    ) -> (Instance, Instance) {
        let count = instance.shares.len();
        let factor = |instance: &Instance| &self.definitions[instance.definition.0 as usize].ownership.factor;
        let given = instance.shares.iter().enumerate().map(|(index, share)| {
            let held =
                all.iter().map(|one| total_share(std::slice::from_ref(one), index, count).times(factor(one)));
            let total = held.fold(Ownership::none(), |sum, share| sum.plus(&share));
            let wanted = match demand {
                Demand::Each(wanted) => wanted.clone(),
                Demand::Named(named) if named.shares.len() == count => {
                    named.shares[index].times(factor(named))
                }
                Demand::Named(named) => named.shares.iter().max().unwrap_or(share).times(factor(named)),
                _ => total.clone(),
            };
            if wanted >= total {
                share.clone()
            } else {
                share.times(&Ownership::new(wanted.ratio() / total.ratio()))
            }
        });
        let given = Instance { shares: given.collect(), ..instance.clone() };
        let kept =
            instance.shares.iter().zip(&given.shares).map(|(share, given)| share.minus(given)).collect();
        (Instance { shares: kept, ..instance.clone() }, given)
    }
}
