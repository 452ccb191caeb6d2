//! Elaboration followed by the kernel, as `check` runs them.

use super::recovery::rejections;
use super::{Attempt, missing_annotations};
use crate::checker::{Accepted, CheckSet, Options, Premise, Rejection, Theorem, prove};
use crate::syntax::Diagnostic;
use crate::syntax::core::Program;
use crate::typing::Derivation;

pub enum Typing {
    WellTyped(Derivation, Theorem),
    /// The first fault, which holds the later ones.
    Rejected(Derivation, Box<Rejection>),
    Incomplete(Box<Incomplete>),
}

/// Signatures are missing. The functions that need none of them have been checked.
pub struct Incomplete {
    pub missing: Diagnostic,
    pub derivation: Derivation,
    pub rejections: Vec<Rejection>,
}

impl Typing {
    pub fn theorem(&self) -> Option<&Theorem> {
        if let Typing::WellTyped(_, theorem) = self { Some(theorem) } else { None }
    }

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
    let attempt = Attempt::new(program);
    if let Some(missing) = missing_annotations(program) {
        let mut rejections = rejections(program, &attempt, options, None);
        // These follow from a missing region.
        rejections.retain(|rejection| rejection.premise != Premise::Shape);
        return Typing::Incomplete(Box::new(Incomplete {
            missing,
            derivation: attempt.derivation,
            rejections,
        }));
    }
    match prove(program, &attempt.derivation, options, &CheckSet::new()) {
        Ok(theorem) => Typing::WellTyped(attempt.derivation, theorem),
        Err(mut first) => {
            first.later = rejections(program, &attempt, options, Some(&first));
            Typing::Rejected(attempt.derivation, first)
        }
    }
}
