//! Has the kernel check annotated text as `check` would.

use super::Options;
use crate::checker::{self, Theorem};
use crate::elaboration::elaborate;
use crate::inference::{Emitted, Refused};
use crate::logic::Stop;
use crate::syntax::core::Program;
use crate::syntax::{Source, Splices, compile};
use itertools::Itertools;

/// An annotated program, and the kernel's word that it is well typed.
#[derive(Clone, Debug)]
pub struct Certificate {
    pub text: String,
    /// What turns the source into `text`.
    pub splices: Splices,
    /// The type definitions and signatures that were inferred.
    pub declarations: Vec<String>,
    pub theorem: Theorem,
}

impl Certificate {
    /// How many `alias` statements the kernel took on trust.
    pub fn trusted_aliases(&self) -> usize {
        self.theorem.aliases.iter().filter(|(_, is_proved)| !is_proved).count()
    }
}

/// The program's own annotations may be a proof already. The error is `None` unless the kernel refutes them.
pub fn as_written(
    source: &Source,
    program: &Program,
    options: &Options,
) -> Result<Certificate, Option<Box<Refused>>> {
    let derivation = elaborate(program).map_err(|_| None)?;
    match checker::prove(program, &derivation, options.kernel(), &options.assumed) {
        Ok(theorem) => Ok(Certificate {
            text: source.text().to_owned(),
            splices: Splices::default(),
            declarations: Vec::new(),
            theorem,
        }),
        Err(rejection) if rejection.is_undecided() => Err(None),
        Err(rejection) => Err(Some(Box::new(Refused { program: program.clone(), derivation, rejection }))),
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
        let derivation = elaborate(&annotated).map_err(|error| fault(error.message))?;
        match checker::prove(&annotated, &derivation, options.kernel(), &options.assumed) {
            Ok(theorem) if theorem.leaves_open(program, options.check_null).is_none() => {
                Err(fault("the annotations changed the program".into()))
            }
            Ok(theorem) => {
                let Emitted { text, splices, declarations } = emitted;
                Ok(Certificate { text, splices, declarations, theorem })
            }
            Err(rejection) if rejection.is_undecided() => Err(None),
            Err(rejection) => Err(fault(format!(
                "line {}: {} needs that {}",
                text.line_of(rejection.span.start),
                rejection.rule,
                rejection.premise.statement()
            ))),
        }
    };
    texts.map(attempt).take_while_inclusive(Result::is_err).last().unwrap_or(Err(None))
}
