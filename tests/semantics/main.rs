//! The machine: against a transcription of the paper's figures, and on the forms that the paper lacks.

mod agreement;
mod extensions;
mod inputs;
mod limits;
mod paper;
mod programs;

use consort::unstable::syntax::core::Program;
use consort::unstable::syntax::{Source, compile};

#[track_caller]
fn program(text: &str) -> Program {
    compile(&Source::new("test", text)).unwrap_or_else(|error| panic!("{} in\n{text}", error.message))
}
