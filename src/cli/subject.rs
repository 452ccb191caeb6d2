//! A program with whatever types can be found for it, for the commands that show them.

use super::seconds;
use crate::checker;
use crate::elaboration::{Typing, typecheck};
use crate::logic::Integer;
use crate::report::{Outcome, Outline, Report, check_report, verify_report};
use crate::syntax::core::Program;
use crate::syntax::{Source, compile};
use crate::verification::{self, Verdict, verify};
use std::time::Duration;

#[derive(clap::Args)]
pub struct Effort {
    /// The most time to spend on inferring types and searching for a failing run
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    timeout: Duration,
    /// Also prove that no null is dereferenced
    #[arg(long)]
    check_null: bool,
}

pub struct Subject {
    /// With the inferred annotations, if there are any.
    pub source: Source,
    pub program: Program,
    /// A rejection is kept only if it bears on the verdict.
    pub typing: Option<Typing>,
    pub inferred: bool,
    pub verdict: Report,
    /// The inputs of a run that fails.
    pub failing: Option<Vec<Integer>>,
}

impl Subject {
    /// Checks the program, and if that does not type it, verifies it.
    pub fn new(source: &Source, effort: &Effort) -> Result<Subject, Box<Report>> {
        let mut subject = Subject::checked(source.clone(), effort)?;
        if subject.verdict.outcome == Outcome::WellTyped {
            return Ok(subject);
        }
        let options = verification::Options {
            timeout: effort.timeout,
            check_null: effort.check_null,
            ..Default::default()
        };
        let verification = verify(source, &subject.program, &options);
        let verdict = verify_report(source, &subject.program, &verification);
        let is_refused =
            matches!(subject.typing, Some(Typing::Rejected(..))) && subject.program.is_annotated();
        match verification.verdict {
            Verdict::Verified(certificate) => {
                let annotated = Subject::checked(Source::new(source.name(), &certificate.text), effort)?;
                // The verdict must be that of the derivation shown, and a solver may give up the second time.
                let verdict =
                    if annotated.verdict.outcome == Outcome::WellTyped { verdict } else { annotated.verdict };
                return Ok(Subject { inferred: true, verdict, ..annotated });
            }
            Verdict::Unsafe(inputs) => subject.failing = Some(inputs),
            _ if is_refused => return Ok(subject),
            _ => {}
        }
        // A plain program may be rejected elsewhere merely for want of an annotation.
        let agrees =
            ["line", "column"].iter().all(|key| subject.verdict.fields.get(*key) == verdict.fields.get(*key));
        Ok(Subject { typing: subject.typing.filter(|_| is_refused || agrees), verdict, ..subject })
    }

    pub fn outline(&self) -> Outline {
        match &self.typing {
            Some(typing) => Outline::new(&self.source, &self.program, typing),
            None => Outline::empty(&self.source, self.verdict.outcome),
        }
    }

    fn checked(source: Source, effort: &Effort) -> Result<Subject, Box<Report>> {
        let program = compile(&source).map_err(|error| Report::located(&source, Outcome::Error, &error))?;
        let typing = typecheck(&program, checker::Options { check_null: effort.check_null, record: true });
        let verdict = check_report(&source, &program, &typing);
        Ok(Subject { source, program, typing: Some(typing), inferred: false, verdict, failing: None })
    }
}
