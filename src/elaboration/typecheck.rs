//! Elaboration followed by the kernel: the one way in which a program comes to be called well typed.

use super::elaborate;
use crate::checker::{self, Accepted, Options, Rejection};
use crate::logic::Prover;
use crate::syntax::Diagnostic;
use crate::syntax::core::Program;
use crate::typing::Derivation;

pub enum Typing {
    WellTyped(Derivation, Accepted),
    Rejected(Derivation, Box<Rejection>),
    /// A signature is missing.
    Incomplete(Diagnostic),
}

impl Typing {
    /// The derivation, and the record of as much of it as the kernel checked.
    pub fn record(&self) -> Option<(&Derivation, &Accepted)> {
        match self {
            Typing::WellTyped(derivation, accepted) => Some((derivation, accepted)),
            Typing::Rejected(derivation, rejection) => Some((derivation, &rejection.checked)),
            Typing::Incomplete(_) => None,
        }
    }
}

pub fn typecheck(program: &Program, options: Options) -> Typing {
    match elaborate(program) {
        Ok(derivation) => match checker::check(program, &derivation, options, &mut Prover::default()) {
            Ok(accepted) => Typing::WellTyped(derivation, accepted),
            Err(rejection) => Typing::Rejected(derivation, rejection),
        },
        Err(diagnostic) => Typing::Incomplete(diagnostic),
    }
}
