//! `verify`, through the library and as a command.

mod arrays;
mod command;
mod each;
mod examples;
mod loops;
mod measures;
mod numbers;
mod programs;
mod sharing;
#[path = "../common/sides.rs"]
mod sides;
mod solvers;
mod tables;

use consort::unstable::logic::with_large_stack;
use consort::unstable::syntax::{Source, compile};
use consort::unstable::verification::{Options, Verdict, Verification, verify};
use consort::{Outcome, Program};
use sides::choose;
use std::time::Duration;

/// Generous, so that a busy machine changes no verdict. A verdict comes as soon as it is found.
fn patient() -> Options {
    Options { timeout: Duration::from_secs(120), ..Options::default() }
}

fn verification(text: &str, options: &Options) -> Verification {
    let source = Source::new("test", text);
    let program = compile(&source).unwrap_or_else(|error| panic!("{}\n{text}", error.message));
    let verification = with_large_stack(|| verify(&source, &program, options));
    assert_eq!(verification.faults, Vec::<String>::new(), "{text}");
    verification
}

/// The certificate, once `check` has accepted it and it has run as the original does.
#[track_caller]
fn proved(text: &str, options: &Options) -> String {
    let Verdict::Verified(certificate) = verification(text, options).verdict else {
        panic!("not verified:\n{text}")
    };
    let [plain, annotated] = [text, &certificate.text].map(|text| Program::parse("test", text).unwrap());
    let mut checking = consort::Options::default();
    checking.check_null = options.check_null;
    assert_eq!(annotated.check(&checking).outcome(), Outcome::WellTyped, "{}", certificate.text);
    assert_eq!(certificate.text.matches("alias(").count(), text.matches("alias(").count());
    let rules = |program: &Program| {
        let (mut machine, mut inputs) = (program.machine(), [1, 0, 2, 0, 1, 1].into_iter());
        std::iter::from_fn(|| machine.step(|| inputs.next().map(Into::into)).ok())
            .map(|step| step.rule().to_owned())
            .take(500)
            .collect::<Vec<_>>()
    };
    assert_eq!(rules(&plain), rules(&annotated));
    certificate.text
}

/// How the reported inputs fail.
#[track_caller]
fn refuted(text: &str, options: &Options) -> Outcome {
    let Verdict::Unsafe(inputs) = verification(text, options).verdict else { panic!("not unsafe:\n{text}") };
    let outcome = Program::parse("test", text).unwrap().run(inputs).outcome();
    assert_eq!(outcome.status(), 1, "{text}");
    outcome
}

/// `text` holds `«safe¦faulty»` once or more. With the second of each an assertion fails, and with the first this is
/// the certificate.
#[track_caller]
fn decided(text: &str) -> String {
    assert_eq!(refuted(&choose(text, 1), &patient()), Outcome::AssertFail);
    proved(&choose(text, 0), &patient())
}
