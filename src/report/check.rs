//! The report of `check`.

use super::verify::with_trust;
use super::{Glossary, Outcome, Report, explain_rejection};
use crate::elaboration::Typing;
use crate::syntax::Source;
use crate::syntax::core::Program;

pub fn typing_outcome(typing: &Typing) -> Outcome {
    match typing {
        Typing::WellTyped(..) => Outcome::WellTyped,
        Typing::Rejected(_, rejection) if rejection.is_undecided() => Outcome::Unknown,
        Typing::Rejected(..) | Typing::Incomplete(_) => Outcome::IllTyped,
    }
}

pub fn check_report(source: &Source, program: &Program, typing: &Typing) -> Report {
    match typing {
        Typing::WellTyped(_, accepted) => {
            let proved = accepted.aliases.iter().filter(|(_, is_proved)| *is_proved).count();
            with_trust(
                Report::new(Some(source.name()), Outcome::WellTyped),
                proved,
                accepted.aliases.len() - proved,
            )
        }
        Typing::Incomplete(diagnostic) => {
            Report::located(source, Outcome::IllTyped, diagnostic).field("rule", "T-Funs")
        }
        Typing::Rejected(derivation, rejection) => {
            let diagnostic =
                explain_rejection(&Glossary::new(program, source, &derivation.definitions), rejection);
            Report::located(source, typing_outcome(typing), &diagnostic)
                .field("rule", rejection.rule)
                .field("premise", rejection.premise.statement())
        }
    }
}
