//! Cross-validation of inference against the generator, the monitor and the machine.

use super::aliasing::aliasing_program;
use super::{Campaign, Choices, Fragment, Judge, Results, Statistics, Tally, generate, plain_program};
use crate::inference::Obstacle;
use crate::semantics::{Config, DEFAULT_FUEL, Failure, Listed, Stop};
use crate::syntax::{Annotations, Source, compile, parse, print};
use crate::verification::{Options, Verdict, verify};
use std::collections::BTreeMap;
use std::time::Duration;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subjects {
    /// Well-typed programs without their annotations. Each has a proof, so none may be called unsafe.
    Erased,
    /// Well-shaped programs, safe or not.
    Arbitrary,
    /// Safe programs that alias freely.
    Aliasing,
}

/// A program, with the flags that it was verified under.
#[derive(Clone, Debug)]
pub struct Subject {
    pub text: String,
    pub check_null: bool,
}

#[derive(Default)]
pub struct Verdicts {
    pub counts: BTreeMap<&'static str, u64>,
    /// The cases that got neither a proof nor a failing run, each with the cause.
    pub misses: Vec<(u64, &'static str, Subject)>,
}

/// A verdict that the evidence contradicts, or a solution that the kernel rejected.
#[derive(Debug)]
pub struct Discrepancy {
    pub message: String,
    pub subject: Subject,
}

impl Tally for Verdicts {
    fn merge(&mut self, other: Verdicts) {
        other
            .counts
            .into_iter()
            .for_each(|(verdict, count)| *self.counts.entry(verdict).or_default() += count);
        self.misses.extend(other.misses);
        self.misses.sort_by_key(|(index, ..)| *index);
    }
}

pub fn validate(
    campaign: &Campaign,
    (subjects, fragment): (Subjects, Option<Fragment>),
    timeout: Duration,
    progress: &(dyn Fn(u64) + Sync),
) -> Results<Verdicts, Discrepancy> {
    let worker = || {
        let mut judge = Judge::new(timeout);
        move |index, mut choices: Choices, verdicts: &mut Verdicts| {
            let any = choices.among([Fragment::Paper, Fragment::Extended, Fragment::Shared]);
            let subject = draw(subjects, &mut choices, fragment.unwrap_or(any));
            let verdict = match examine(&subject, subjects, timeout, &mut judge) {
                Ok(verdict) => verdict,
                Err(message) => return Some(Discrepancy { message, subject }),
            };
            *verdicts.counts.entry(verdict).or_default() += 1;
            verdicts
                .misses
                .extend((!["verified", "unsafe"].contains(&verdict)).then_some((index, verdict, subject)));
            None
        }
    };
    campaign.run(worker, progress)
}

fn draw(subjects: Subjects, choices: &mut Choices, fragment: Fragment) -> Subject {
    let generated = match subjects {
        Subjects::Arbitrary => return Subject { text: plain_program(choices, fragment), check_null: false },
        Subjects::Aliasing => return Subject { text: aliasing_program(choices), check_null: false },
        Subjects::Erased => generate(choices, fragment, None),
    };
    let erased =
        parse(&Source::new("", &generated.text), Annotations::Erased).expect("the generator writes programs");
    Subject { text: print(&erased), check_null: generated.check_null }
}

/// The verdict, or what is wrong with it.
fn examine(
    subject: &Subject,
    subjects: Subjects,
    timeout: Duration,
    judge: &mut Judge,
) -> Result<&'static str, String> {
    let source = Source::new("", &subject.text);
    let program = compile(&source).map_err(|error| error.message)?;
    let verification =
        verify(&source, &program, &Options { timeout, check_null: subject.check_null, ..Options::default() });
    if let Some(fault) = verification.faults.first() {
        return Err(format!("a fault of inference: {fault}"));
    }
    match verification.verdict {
        Verdict::Verified(certificate) => {
            match judge.examine(&Source::new("", &certificate.text), &mut Statistics::default(), |_| ()) {
                Ok(true) => Ok("verified"),
                Ok(false) => Err("the kernel rejects the certificate on a second look".into()),
                Err(_) => Err(format!("a monitored run contradicts the certificate:\n{}", certificate.text)),
            }
        }
        Verdict::Unsafe(_) if subjects != Subjects::Arbitrary => {
            Err("a safe program is called unsafe".into())
        }
        Verdict::Unsafe(inputs) => match Config::new(&program).run(&mut Listed::new(inputs), DEFAULT_FUEL) {
            Stop::Failed(Failure::Assert | Failure::OutOfBounds | Failure::DivisionByZero) => Ok("unsafe"),
            _ => Err("the inputs of an unsafe verdict do not fail".into()),
        },
        Verdict::Untypable(Obstacle::Ownership(..)) => Ok("no ownership"),
        Verdict::Untypable(Obstacle::Refinement { .. }) => Ok("no refinements"),
        Verdict::Untypable(Obstacle::Rejected(refused)) if refused.rejection.implication.is_some() => {
            Ok("no refinements")
        }
        // A plain program has no annotation of its own for the kernel to refuse.
        Verdict::Untypable(Obstacle::Rejected(refused)) => {
            let (line, rejection) = (source.line_of(refused.rejection.span.start), &refused.rejection);
            Err(format!(
                "a fault of inference: line {line}: {} needs that {}",
                rejection.rule,
                rejection.premise.statement()
            ))
        }
        Verdict::Unknown if verification.is_out_of_time => Ok("out of time"),
        Verdict::Unknown => Ok("given up"),
    }
}
