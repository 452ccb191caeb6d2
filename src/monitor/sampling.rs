//! Runs a program to see of which values its unknown predicates are claimed. Nothing is checked.

use super::follow::{Follower, Observer, Situation};
use super::satisfaction::{Claims, Walk};
use super::valuation::{Meaning, is_site};
use super::{Breach, Interruption};
use crate::checker::Judgment;
use crate::logic::{Application, Formula, Integer, Label, Valuation, Var};
use crate::semantics::{Address, Config, Inputs, Stop};
use crate::typing::{Definition, Environment, Ownership};
use rustc_hash::FxBuildHasher;
use std::hash::BuildHasher;

/// For each variable of a `forall`.
const MOST_DRAWN: usize = 5;

#[derive(Clone, Copy, Debug)]
pub struct Sampling {
    pub fuel: u64,
    /// The most cells, and elements of each array, to look at in one value.
    pub reach: usize,
}

/// An application that the derivation claims to hold.
pub struct Sample<'s> {
    pub application: &'s Application,
    pub values: Vec<Integer>,
    meaning: Meaning<'s>,
}

impl Sample<'_> {
    /// The context that the predicate is asked of, innermost first: the application's own calls, and then
    /// those in progress.
    pub fn call_string(&self) -> impl Iterator<Item = Label> {
        self.application.calls.iter().copied().chain(self.meaning.call_string()).take_while(is_site)
    }
}

/// Reports the applications in each new fact, and those in array and named types wherever a frame is
/// adopted: at a function's entry, after its return, at a join and at T-Sub.
///
/// `config` has taken no step. Gives the last configuration, and why the run stopped.
pub fn sample<'a>(
    config: Config<'a>,
    (definitions, record): (&'a [Definition], &'a [Judgment]),
    inputs: &mut dyn Inputs,
    sampling: Sampling,
    report: &mut dyn FnMut(Sample),
) -> (Config<'a>, Interruption) {
    let sampler = Sampler { definitions, reach: sampling.reach, cells: 0, draws: 0, report };
    let mut follower = Follower::new(config, (definitions, record), sampler);
    let interruption = loop {
        match follower.step(inputs) {
            Err(interruption) => break interruption,
            _ if follower.now.config.steps() >= sampling.fuel => {
                break Interruption::Stopped(Stop::OutOfFuel);
            }
            _ => {}
        }
    };
    (follower.now.config, interruption)
}

struct Sampler<'a, 'r> {
    definitions: &'a [Definition],
    reach: usize,
    cells: usize,
    draws: u64,
    report: &'r mut dyn FnMut(Sample),
}

impl<'a> Observer<'a> for Sampler<'a, '_> {
    fn fact(&mut self, now: &Situation<'a>, fact: &Formula) -> Result<(), Breach> {
        self.holds(fact, Meaning::of(&now.stack));
        Ok(())
    }

    fn environment(
        &mut self,
        now: &Situation<'a>,
        judgment: &Judgment,
        env: &'a Environment,
        changed: &[Var],
    ) -> Result<(), Breach> {
        let adopts = matches!(judgment.rule, "T-FunDef" | "T-Call" | "T-Sub" | "T-If" | "T-IfNull");
        if judgment.rule == "T-Loop"
            || adopts && judgment.after.as_ref().is_some_and(|after| std::ptr::eq(after, env))
        {
            for (value, ty) in changed.iter().filter_map(|var| now.value(*var).zip(env.get(*var))) {
                self.cells = 0;
                Walk::new(now.config.heap(), &now.stack, self.definitions, self).satisfies(value, ty);
            }
        }
        Ok(())
    }
}

impl Claims for Sampler<'_, '_> {
    fn holds(&mut self, formula: &Formula, meaning: Meaning) -> bool {
        if !formula.has_unknown() {
            return true;
        }
        // A `forall` comes by often, so a few instances each time are enough.
        let mut domain = if formula.has_quantifier() { meaning.domain() } else { Vec::new() };
        domain.retain(|value| !value.is_negative());
        domain.pop();
        self.draws += 1;
        domain.sort_by_cached_key(|value| FxBuildHasher.hash_one((value, self.draws)).rotate_left(20));
        domain.truncate(MOST_DRAWN);
        formula.each_claim(
            &Meaning { draw: Some((&domain, self.draws)), ..meaning },
            &mut |application, values| (self.report)(Sample { application, values, meaning }),
        );
        true
    }

    fn owns(&mut self, _: Address, _: &Ownership) -> bool {
        self.cells += 1;
        self.cells <= self.reach
    }

    fn checks_readings(&self) -> bool {
        false
    }

    fn elements(&self) -> usize {
        self.reach
    }
}
