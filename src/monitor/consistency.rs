//! `Cons(H, R, Γ)`, after every step and over all frames.
//!
//! A variable is checked again only when its type changes, or when a cell that its type speaks of is written.

use super::follow::{Follower, Observer, Situation};
use super::satisfaction::{Claims, Walk};
use super::valuation::Meaning;
use super::{Breach, Interruption};
use crate::checker::{Accepted, Judgment, Options};
use crate::logic::{Formula, Var, refutable};
use crate::semantics::{Address, Change, Config, Failure, Inputs, Step, Stop, Value};
use crate::typing::{Definition, Derivation, Environment, Ownership, Type};
use num_rational::BigRational;
use num_traits::One;
use rustc_hash::FxHashMap;

/// A machine that checks `Cons` as it goes.
pub struct Monitor<'a> {
    follower: Follower<'a, Ledger<'a>>,
    check_null: bool,
}

impl<'a> Monitor<'a> {
    /// `config` has taken no step. The kernel accepted `derivation` under `options`, which keep a record.
    pub fn new(
        config: Config<'a>,
        derivation: &'a Derivation,
        accepted: &'a Accepted,
        options: Options,
    ) -> Monitor<'a> {
        let (frames, owners, written) = (vec![FxHashMap::default()], Owners::default(), None);
        let ledger = Ledger { definitions: &derivation.definitions, frames, owners, written };
        Monitor {
            follower: Follower::new(config, (&derivation.definitions, &accepted.judgments), ledger),
            check_null: options.check_null,
        }
    }

    pub fn config(&self) -> &Config<'a> {
        &self.follower.now.config
    }

    pub fn step(&mut self, inputs: &mut dyn Inputs) -> Result<Step<'a>, Interruption> {
        match self.follower.step(inputs) {
            Err(Interruption::Stopped(Stop::Failed(failure))) if self.rules_out(failure) => {
                Err(Interruption::Violated(self.follower.violation_ahead(Breach::Failure(failure))))
            }
            other => other,
        }
    }

    fn rules_out(&self, failure: Failure) -> bool {
        match failure {
            Failure::Assert | Failure::OutOfBounds | Failure::DivisionByZero => true,
            Failure::NullDeref => self.check_null,
            Failure::Alias | Failure::AliasPtr => false,
        }
    }

    /// Steps as [`Config::run`] does, and shows each step to `visit`.
    pub fn run(
        &mut self,
        inputs: &mut dyn Inputs,
        fuel: u64,
        mut visit: impl FnMut(&Config, &Step),
    ) -> Interruption {
        while self.config().steps() < fuel || self.config().result().is_some() {
            match self.step(inputs) {
                Ok(step) => visit(self.config(), &step),
                Err(interruption) => return interruption,
            }
        }
        Interruption::Stopped(Stop::OutOfFuel)
    }
}

/// A variable of the call at some depth.
type Owner = (usize, Var);

/// For each address, the variables whose types speak of it, and how much each owns.
type Owners = FxHashMap<Address, Vec<(Owner, Ownership)>>;

struct Holding<'a> {
    ty: &'a Type,
    value: Value,
    addresses: Vec<Address>,
}

struct Ledger<'a> {
    definitions: &'a [Definition],
    /// For each call, the variables whose types speak of the heap.
    frames: Vec<FxHashMap<Var, Holding<'a>>>,
    owners: Owners,
    /// What the last step wrote.
    written: Option<Address>,
}

impl<'a> Ledger<'a> {
    fn release(&mut self, owner: Owner) -> Option<Holding<'a>> {
        let holding = self.frames[owner.0].remove(&owner.1)?;
        for address in &holding.addresses {
            let owners = self.owners.entry(*address).or_default();
            owners
                .iter()
                .rposition(|(other, _)| *other == owner)
                .map(|position| owners.swap_remove(position));
        }
        Some(holding)
    }

    fn hold(&mut self, now: &Situation, owner: Owner, ty: &'a Type, value: Value) -> Result<(), Breach> {
        let (stack, var) = (&now.stack[..=owner.0], owner.1);
        let mut entry = Entry { owner, owners: &mut self.owners, addresses: Vec::new(), excess: None };
        if !Walk::new(now.config.heap(), stack, self.definitions, &mut entry).satisfies(&value, ty) {
            let function = stack[owner.0].function;
            return Err(entry.excess.unwrap_or_else(|| Breach::Type {
                function,
                var,
                ty: ty.clone(),
                value,
            }));
        }
        if !entry.addresses.is_empty() {
            self.frames[owner.0].insert(var, Holding { ty, value, addresses: entry.addresses });
        }
        Ok(())
    }
}

impl<'a> Observer<'a> for Ledger<'a> {
    fn fact(&mut self, now: &Situation<'a>, fact: &Formula) -> Result<(), Breach> {
        if Meaning::of(&now.stack).allows(&refutable(fact)) {
            Ok(())
        } else {
            Err(Breach::Fact(fact.clone()))
        }
    }

    fn environment(
        &mut self,
        now: &Situation<'a>,
        _: &Judgment,
        env: &'a Environment,
        changed: &[Var],
    ) -> Result<(), Breach> {
        let depth = self.frames.len() - 1;
        changed.iter().for_each(|var| _ = self.release((depth, *var)));
        let readers = self.written.take().and_then(|address| self.owners.get(&address).cloned());
        let stale: Vec<_> = readers
            .into_iter()
            .flatten()
            .filter_map(|(owner, _)| Some((owner, self.release(owner)?)))
            .collect();
        for (var, ty) in changed.iter().filter_map(|var| Some((*var, env.get(*var)?))) {
            self.hold(now, (depth, var), ty, now.value(var).ok_or(Breach::Untyped)?.clone())?;
        }
        stale.into_iter().try_for_each(|(owner, holding)| self.hold(now, owner, holding.ty, holding.value))
    }

    fn step(&mut self, change: Change<'a>) {
        match change {
            Change::Assigned(address) | Change::Updated(address, _) => self.written = Some(address),
            Change::Called => self.frames.push(FxHashMap::default()),
            Change::Returned => {
                let depth = self.frames.len() - 1;
                Vec::from_iter(self.frames[depth].keys().copied())
                    .into_iter()
                    .for_each(|var| _ = self.release((depth, var)));
                self.frames.pop();
            }
            _ => {}
        }
    }
}

/// Enters one variable's claims in the ledger.
struct Entry<'l> {
    owner: Owner,
    owners: &'l mut Owners,
    addresses: Vec<Address>,
    excess: Option<Breach>,
}

impl Claims for Entry<'_> {
    fn holds(&mut self, formula: &Formula, meaning: Meaning) -> bool {
        meaning.allows(&refutable(formula))
    }

    fn owns(&mut self, address: Address, share: &Ownership) -> bool {
        self.addresses.push(address);
        let owners = self.owners.entry(address).or_default();
        owners.push((self.owner, share.clone()));
        if owners.len() == 1 && share.ratio().numer() <= share.ratio().denom() {
            return true;
        }
        let total: BigRational = owners.iter().map(|(_, share)| share.ratio()).sum();
        if total > BigRational::one() {
            let owners = owners.iter().map(|((_, var), _)| *var).collect();
            self.excess = Some(Breach::Ownership { address, total, owners });
        }
        self.excess.is_none()
    }
}
