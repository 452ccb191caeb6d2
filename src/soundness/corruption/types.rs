//! One change to a type, a formula or a definition.

use super::Corruption;
use crate::logic::{Formula, Label, Term, Var};
use crate::syntax::annotation::{Measure, Query};
use crate::typing::{Definition, Instance, Ownership, Target, Type, Weight};
use std::sync::Arc;

/// What stands for an ownership in a type.
pub trait Amount: Clone {
    fn ownership(&mut self) -> &mut Ownership;
}

impl Amount for Ownership {
    fn ownership(&mut self) -> &mut Ownership {
        self
    }
}

impl Amount for Weight {
    fn ownership(&mut self) -> &mut Ownership {
        &mut self.factor
    }
}

/// The most references on one path.
fn depth<O>(ty: &Type<O>) -> usize {
    let targets = ty.leaves().into_iter().filter_map(Type::as_pointer).map(|pointer| &pointer.target);
    let cells =
        targets.map(|target| if let Target::Cell(_, contents) = target { 1 + depth(contents) } else { 0 });
    cells.max().unwrap_or(0)
}

impl Corruption {
    pub(super) fn definition(&mut self, definition: &mut Definition) {
        self.vars.extend(&definition.parameters);
        if !definition.measures.is_empty() && self.choices.one_in(2) {
            self.vars.push(Var::FIRST_GHOST);
            return self
                .choices
                .pick(&mut definition.measures)
                .into_iter()
                .for_each(|measure| self.measure(measure));
        }
        match self.choices.below(6) {
            0 => self.formula(&mut definition.measure, Some(Var::NU)),
            1 => self.ownership(&mut definition.ownership),
            _ => self.type_(&mut definition.contents),
        }
    }

    pub(super) fn type_<O: Amount>(&mut self, ty: &mut Type<O>) {
        if self.choices.one_in(32) {
            *ty = self.reshaped(ty);
            return;
        }
        let pointer = match ty {
            Type::Int(refinement) | Type::Shared(_, refinement) => {
                return self.formula(&mut refinement.formula, Some(Var::NU));
            }
            Type::Tuple(parts) => {
                return self.choices.pick(parts).into_iter().for_each(|part| self.type_(part));
            }
            Type::Pointer(pointer) => Arc::make_mut(pointer),
        };
        if !pointer.readings.is_empty() && self.choices.one_in(2) {
            return self.choices.pick(&mut pointer.readings).into_iter().for_each(|reading| {
                if self.choices.one_in(2) {
                    self.query(&mut reading.query)
                } else {
                    reading.value = self.term(&reading.value)
                }
            });
        }
        // Each reference of a deep type is about as likely as the first.
        if let Target::Cell(_, contents) = &mut pointer.target
            && self.choices.below(depth(contents) + 1) > 1
        {
            return self.type_(contents);
        }
        match (self.choices.below(10), &mut pointer.target) {
            (0, _) => self.formula(&mut pointer.measure.formula, Some(Var::NU)),
            (1 | 2, _) => {
                let others = self.identities.iter().copied().filter(|other| Some(*other) != pointer.identity);
                pointer.identity = self.choices.recent(others);
            }
            (_, Target::Folded(instances)) => {
                if self.choices.one_in(6) {
                    instances.extend(instances.first().cloned());
                } else {
                    self.choices.pick(instances).into_iter().for_each(|instance| self.instance(instance));
                }
            }
            (3..6, Target::Cell(share, _) | Target::Array(share, _)) => self.ownership(share),
            (_, Target::Cell(_, contents)) => self.type_(contents),
            (_, Target::Array(_, elements)) => self.formula(elements, Some(Var::NU)),
        }
    }

    /// A type of another shape, which no annotation can give.
    fn reshaped<O: Amount>(&mut self, ty: &Type<O>) -> Type<O> {
        let integer = || Type::Int(Formula::top().into());
        let pointer = |target| Type::pointer(Formula::top().into(), None, target);
        match (ty, ty.as_pointer().map(|old| &old.target).filter(|_| !self.choices.one_in(3))) {
            (Type::Tuple(parts), _) if parts.len() > 1 => Type::Tuple(parts[1..].to_vec()),
            (Type::Int(_), _) => Type::Tuple(vec![integer()]),
            (_, Some(Target::Cell(share, _))) => pointer(Target::Array(share.clone(), Formula::top())),
            (_, Some(Target::Array(share, _))) => pointer(Target::Cell(share.clone(), integer())),
            _ => integer(),
        }
    }

    fn measure(&mut self, measure: &mut Measure) {
        match (self.choices.below(5), self.choices.pick(&mut measure.reads)) {
            (0, Some(read)) => read.leaf ^= 1,
            (1, _) => self.formula(&mut measure.fact, Some(Var::NU)),
            (2, _) => measure.null = self.term(&measure.null),
            _ => measure.cell = self.term(&measure.cell),
        }
    }

    pub(super) fn query(&mut self, query: &mut Query) {
        if query.arguments.is_empty() { query.measure.index ^= 1 } else { self.terms(&mut query.arguments) }
    }

    fn instance<O: Amount>(&mut self, instance: &mut Instance<O>) {
        match self.choices.below(8) {
            0 => instance.definition.0 ^= 1,
            1 => instance.calls = self.choices.among([Vec::new(), vec![Label::NONE], vec![Label(1)]]),
            2..5 => self.terms(&mut instance.arguments),
            _ => self.choices.pick(&mut instance.shares).into_iter().for_each(|share| self.ownership(share)),
        }
    }

    fn ownership(&mut self, amount: &mut impl Amount) {
        let old = amount.ownership();
        let others =
            [Ownership::none(), Ownership::full(), old.plus(old), old.plus(&Ownership::fraction(1, 2))];
        *old = self
            .choices
            .pick(others.into_iter().filter(|other| other != old))
            .unwrap_or_else(Ownership::full);
    }

    /// `subject` is what the formula is about, if it is a refinement.
    pub(super) fn formula(&mut self, formula: &mut Formula, subject: Option<Var>) {
        let subject =
            subject.or_else(|| self.choices.recent(self.vars.iter().copied())).map_or(0.into(), Term::from);
        let constant = Term::from(self.choices.between(0, 3));
        let other = self.term(&constant);
        *formula = match (self.choices.below(6), self.choices.pick(formula.vars())) {
            (0, _) => !&*formula,
            (1 | 2, Some(var)) => formula.substitute(&[(var, self.term(&var.into()))][..]),
            (3, _) => formula.and(&Formula::at_most(&other, &subject)),
            (4, _) => formula.and(&Formula::equal(&subject, &other)),
            _ => Formula::equal(&subject, &other),
        };
    }

    pub(super) fn term(&mut self, term: &Term) -> Term {
        match (self.choices.below(4), self.choices.recent(self.vars.iter().copied())) {
            (0 | 1, Some(var)) => var.into(),
            (2, _) => term - &1.into(),
            _ => term + &1.into(),
        }
    }
}
