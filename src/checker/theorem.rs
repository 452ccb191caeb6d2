//! The evidence that `well-typed` and `verified` need. Its fields are private, so only [`prove`] makes one.

use super::{Accepted, CheckSet, Checked, Obligation, Options, Oracle, Passed, check};
use crate::logic::{Prover, Verdict};
use crate::syntax::core::Program;
use crate::syntax::is_same_program;
use crate::typing::Derivation;
use std::sync::Arc;

/// The kernel has accepted a derivation for a program, and Z3 has proved its implications.
#[derive(Clone, Debug)]
pub struct Theorem(Arc<Statement>);

#[derive(Debug)]
struct Statement {
    program: Program,
    check_null: bool,
    assumed: CheckSet,
    accepted: Accepted,
}

struct Honest(Prover, Passed);

impl Oracle for Honest {
    fn decide(&mut self, obligation: &Obligation) -> Verdict {
        self.0.decide(obligation)
    }

    fn passed(&self) -> Option<&Passed> {
        Some(&self.1)
    }
}

/// Shows that no run fails, except perhaps at the `assumed` checks.
pub fn prove(
    program: &Program,
    derivation: &Derivation,
    options: Options,
    assumed: &CheckSet,
) -> Checked<Theorem> {
    let Options { check_null, .. } = options;
    let mut oracle = Honest(Prover::default(), Passed::new(program, check_null, assumed));
    let accepted = check(program, derivation, options, &mut oracle)?;
    Ok(Theorem(Arc::new(Statement {
        program: program.clone(),
        check_null,
        assumed: assumed.clone(),
        accepted,
    })))
}

impl Theorem {
    /// The program that was checked, with its annotations.
    pub fn program(&self) -> &Program {
        &self.0.program
    }

    /// The checks at which a run of `program` may yet fail, or `None` if this theorem does not speak of it.
    pub fn leaves_open(&self, program: &Program, check_null: bool) -> Option<&CheckSet> {
        (self.0.check_null == check_null && is_same_program(program, self.program()))
            .then_some(&self.0.assumed)
    }

    /// Whether it shows that no run of `program` fails.
    pub fn shows_safe(&self, program: &Program, check_null: bool) -> bool {
        self.leaves_open(program, check_null).is_some_and(CheckSet::is_empty)
    }

    pub fn checks_null(&self) -> bool {
        self.0.check_null
    }
}

impl std::ops::Deref for Theorem {
    type Target = Accepted;

    fn deref(&self) -> &Accepted {
        &self.0.accepted
    }
}
