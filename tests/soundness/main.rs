//! The soundness theorem and its lemmas, and the monitor and fuzzer that test them.

mod campaign;
mod command_line;
mod inference;
mod lemmas;
mod literal;
mod monitor;
mod properties;
mod sampling;

use consort::unstable::checker::{Obligation, Oracle};
use consort::unstable::elaboration::elaborate;
use consort::unstable::logic::Verdict;
use consort::unstable::syntax::core::Program;
use consort::unstable::syntax::{Source, compile};
use consort::unstable::typing::Derivation;

/// Believes every implication, so that the kernel accepts what is false.
struct Credulous;

impl Oracle for Credulous {
    fn decide(&mut self, _: &Obligation) -> Verdict {
        Verdict::Valid
    }
}

fn derive(text: &str) -> (Program, Derivation) {
    let program =
        compile(&Source::new("test", text)).unwrap_or_else(|error| panic!("{}\n{text}", error.message));
    let derivation = elaborate(&program).expect("every signature is written");
    (program, derivation)
}
