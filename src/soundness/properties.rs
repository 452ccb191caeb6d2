//! What must hold of every case: an accepted program keeps `Cons` at each step, reaches no failure that
//! typing rules out, and never gets stuck. What was built well typed is accepted, and so is
//! whatever the literal checker accepts.

use super::corruption::{Corruption, leak, repeat_operand};
use super::derivations::derivation;
use super::{Campaign, Case, Choices, Fragment, Origin, Results, Statistics, directives, shrink};
use crate::checker::{self, Accepted, Options};
use crate::elaboration::elaborate;
use crate::literal;
use crate::logic::Prover;
use crate::monitor::{Interruption, Monitor, Violation};
use crate::semantics::{Config, Limits, Seeded};
use crate::syntax::core::Program;
use crate::syntax::{Source, compile};
use crate::typing::Derivation;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

/// One case in this many is a derivation for both checkers. It is odd, so that shards get equal shares.
const DERIVATION_PERIOD: u64 = 7;

const INPUT_STREAMS: u64 = 4;
const FUEL: u64 = 2_000;
const LIMITS: Limits = Limits { memory_bytes: 1 << 24, integer_bits: 256, array_length: 1_000 };

/// A prover remembers each formula that it has met, so it is replaced after this many programs.
const PROVER_LIFE: u32 = 500;

/// The run that shows a violation.
pub struct Witness<'a> {
    pub source: &'a Source,
    pub config: &'a Config<'a>,
    pub derivation: &'a Derivation,
    pub accepted: &'a Accepted,
    pub violation: &'a Violation,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fault<T = ()> {
    /// The kernel accepted a derivation that a run contradicts.
    Unsound(T),
    /// The literal checker accepts the program, and the kernel does not.
    Disputed,
    /// With its message.
    Panic(String),
}

#[derive(Clone, Debug)]
pub struct Finding {
    pub case: Case,
    pub fault: Fault,
}

impl Finding {
    /// A small program with a fault of the same kind.
    pub fn shrunk(&self) -> String {
        // A faulty prover may carry something over from one program to the next, and then no file would replay.
        shrink(&self.case.text, |text| {
            directives::patience(text) == directives::patience(&self.case.text)
                && Judge::default()
                    .examine(&Source::new("", text), &mut Statistics::default(), |_| ())
                    .is_err_and(|it| it == self.fault)
        })
    }
}

/// Checks programs and monitors their runs. It belongs to the thread that made it.
pub struct Judge {
    prover: Prover,
    patience: Duration,
    uses: u32,
}

impl Default for Judge {
    /// For generated programs. A timer is slow to set, so those with non-linear arithmetic ask for one.
    fn default() -> Judge {
        Judge::new(Duration::MAX)
    }
}

/// Runs a campaign on the soundness of the kernel.
pub fn hunt(
    campaign: &Campaign,
    fragment: Option<Fragment>,
    progress: &(dyn Fn(u64) + Sync),
) -> Results<Statistics, Finding> {
    let worker = || {
        let mut judge = Judge::default();
        move |index, mut choices: Choices, statistics: &mut Statistics| {
            let case =
                if fragment.is_none_or(|it| it == Fragment::Paper) && (index + 1) % DERIVATION_PERIOD == 0 {
                    let origin =
                        choices.among([Origin::Derivation, Origin::Mutant, Origin::Mutant, Origin::Mutant]);
                    derivation(&mut choices, origin)
                } else {
                    Case::new(&mut choices, fragment)
                };
            let valid_before = statistics.literal.accepted;
            let accepted = judge.examine(&Source::new("", &case.text), statistics, |_| ());
            statistics.note_case(case.origin, accepted != Ok(false));
            if case.origin == Origin::WellTyped && accepted == Ok(false)
                || case.origin == Origin::Derivation && statistics.literal.accepted == valid_before
            {
                statistics.first_rejected.get_or_insert_with(|| (index, case.text.clone()));
            }
            accepted.err().map(|fault| Finding { case, fault })
        }
    };
    campaign.run(worker, progress)
}

impl Judge {
    /// A judge that rejects a program when one implication takes longer than `patience`.
    pub fn new(patience: Duration) -> Judge {
        Judge { prover: Prover::new(patience), patience, uses: 0 }
    }

    /// Whether the kernel accepts the program, or else what is wrong. `explain` is shown a violation.
    pub fn examine<T>(
        &mut self,
        source: &Source,
        statistics: &mut Statistics,
        explain: impl FnOnce(Witness) -> T,
    ) -> Result<bool, Fault<T>> {
        self.uses += 1;
        if self.uses > PROVER_LIFE {
            *self = Judge::new(self.patience);
        }
        catch_unwind(AssertUnwindSafe(|| self.check_and_run(source, statistics, explain))).unwrap_or_else(
            |panic| {
                *self = Judge::new(self.patience);
                let text = panic.downcast_ref::<&str>().map(|text| text.to_string());
                Err(Fault::Panic(text.or_else(|| panic.downcast_ref().cloned()).unwrap_or_default()))
            },
        )
    }

    fn check_and_run<T>(
        &mut self,
        source: &Source,
        statistics: &mut Statistics,
        explain: impl FnOnce(Witness) -> T,
    ) -> Result<bool, Fault<T>> {
        let Some((program, derivation)) = derive(source) else { return Ok(false) };
        statistics.note_program(&program);
        let options = Options { check_null: directives::checks_null(source.text()), record: true };
        let mut timed = directives::patience(source.text()).map(|time| Prover::new(time.min(self.patience)));
        let prover = timed.as_mut().unwrap_or(&mut self.prover);
        let is_valid = !directives::is_for_the_kernel(source.text())
            && literal::check(&program, prover).is_ok_and(|it| statistics.note_literal(&it));
        let accepted = match checker::check(&program, &derivation, options, prover) {
            Ok(accepted) => accepted,
            Err(rejection) => {
                statistics.note_rejection(&rejection);
                return if is_valid && !rejection.is_undecided() { Err(Fault::Disputed) } else { Ok(false) };
            }
        };
        statistics.note_acceptance(&program, &accepted);
        let start = Config::with_limits(&program, LIMITS);
        for stream in 0..INPUT_STREAMS {
            let mut monitor = Monitor::new(start.clone(), &derivation, &accepted, options);
            match monitor.run(&mut Seeded::new(stream), FUEL, |_, step| statistics.note_step(step.rule)) {
                Interruption::Stopped(stop) => statistics.note_stop(&stop),
                Interruption::Violated(violation) => {
                    let (config, derivation, accepted) = (monitor.config(), &derivation, &accepted);
                    let witness = Witness { source, config, derivation, accepted, violation: &violation };
                    return Err(Fault::Unsound(explain(witness)));
                }
            }
            if monitor.config().inputs().len() == 0 {
                break;
            }
        }
        Ok(true)
    }
}

/// `None` if the text is no annotated program.
fn derive(source: &Source) -> Option<(Program, Derivation)> {
    let mut program = compile(source).ok()?;
    let mut derivation = elaborate(&program).ok()?;
    if let Some((_, seed)) = directives::find(source.text(), directives::REPEAT) {
        repeat_operand(&mut program, &mut derivation, &mut Choices::seeded(seed, 0));
    }
    if let Some((line, seed)) = directives::find(source.text(), directives::CORRUPT) {
        Corruption::new(source, line, seed).corrupt(&program, &mut derivation);
    }
    leak(source, &mut derivation);
    if source.text().lines().any(|line| line == directives::UNLISTED) {
        for signature in &mut derivation.signatures {
            signature.output.entries.retain(|(var, _)| !program.is_table(*var));
        }
    }
    Some((program, derivation))
}
