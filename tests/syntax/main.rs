//! The front end: parsing, printing, lowering, and the positions that annotations are spliced at.

mod annotations;
mod dump;
mod encodings;
mod formatting;
mod limits;
mod lowering;
mod printing;
mod splicing;
mod trees;

use consort::unstable::semantics::{Config, Rule, Seeded, Stop};
use consort::unstable::syntax::core::Program;
use consort::unstable::syntax::{Source, compile};

#[track_caller]
fn program(text: &str) -> Program {
    match compile(&Source::new("test", text)) {
        Ok(program) => program,
        Err(error) => panic!("{} at `{}` in\n{text}", error.message, &text[error.span.start as usize..]),
    }
}

/// The message, and the text that it points at.
#[track_caller]
fn refusal(text: &str) -> (String, String) {
    let source = Source::new("test", text);
    let Err(error) = compile(&source) else { panic!("accepted: {text}") };
    (error.message, source.slice(error.span).to_owned())
}

fn steps(program: &Program, seed: u64) -> (Vec<Rule>, Stop) {
    let (mut config, mut inputs, mut rules) = (Config::new(program), Seeded::new(seed), Vec::new());
    loop {
        match config.step(&mut inputs) {
            Ok(step) => rules.push(step.rule),
            Err(stop) => return (rules, stop),
        }
    }
}

#[track_caller]
fn value(text: &str) -> String {
    match steps(&program(text), 0).1 {
        Stop::Halted(value) => value.to_string(),
        stop => panic!("{stop:?}"),
    }
}
