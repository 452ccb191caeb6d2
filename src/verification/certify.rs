//! Has the kernel check annotated text as `check` would.

use super::Options;
use crate::checker::Accepted;
use crate::elaboration::{Typing, typecheck};
use crate::inference::Emitted;
use crate::logic::Stop;
use crate::syntax::core::Program;
use crate::syntax::{Source, compile, is_same_program};
use itertools::Itertools;

/// An annotated program that the kernel has accepted, and that differs from the user's only in annotations.
#[derive(Clone, Debug)]
pub struct Certificate {
    pub text: String,
    /// The type definitions and signatures that were inferred.
    pub declarations: Vec<String>,
    /// How many `alias` statements the kernel proved, and how many it took on trust.
    pub proved_aliases: usize,
    pub trusted_aliases: usize,
}

impl Certificate {
    fn new(text: String, declarations: Vec<String>, accepted: &Accepted) -> Certificate {
        let proved_aliases = accepted.aliases.iter().filter(|(_, is_proved)| *is_proved).count();
        Certificate {
            text,
            declarations,
            proved_aliases,
            trusted_aliases: accepted.aliases.len() - proved_aliases,
        }
    }
}

/// The program's own annotations may be a proof already.
pub fn as_written(source: &Source, program: &Program, options: &Options) -> Result<Certificate, Box<Typing>> {
    match typecheck(program, options.kernel()) {
        Typing::WellTyped(_, accepted) => {
            Ok(Certificate::new(source.text().to_owned(), Vec::new(), &accepted))
        }
        other => Err(Box::new(other)),
    }
}

/// The error describes a fault of inference, or is `None` if the kernel could not decide in time.
pub fn certify(
    source: &Source,
    program: &Program,
    texts: impl Iterator<Item = Emitted>,
    options: &Options,
) -> Result<Certificate, Option<String>> {
    let attempt = |emitted: Emitted| {
        let text = Source::new(source.name(), &emitted.text);
        let fault = |what: String| Some(format!("{what}\n{}", emitted.text)).filter(|_| !Stop::is_due_here());
        let annotated = compile(&text)
            .map_err(|error| fault(format!("line {}: {}", text.line_of(error.span.start), error.message)))?;
        if !is_same_program(program, &annotated) {
            return Err(fault("the annotations changed the program".into()));
        }
        match typecheck(&annotated, options.kernel()) {
            Typing::WellTyped(_, accepted) => {
                Ok(Certificate::new(emitted.text, emitted.declarations, &accepted))
            }
            Typing::Rejected(_, rejection) if rejection.is_undecided() => Err(None),
            Typing::Rejected(_, rejection) => Err(fault(format!(
                "line {}: {} needs that {}",
                text.line_of(rejection.span.start),
                rejection.rule,
                rejection.premise.statement()
            ))),
            Typing::Incomplete(error) => Err(fault(error.message)),
        }
    };
    texts.map(attempt).take_while_inclusive(Result::is_err).last().unwrap_or(Err(None))
}
