//! Any text is checked without a panic. If it is accepted its runs keep `Cons`, and if not there is a message.

#![no_main]

use consort::unstable::checker::{Options, check};
use consort::unstable::elaboration::elaborate;
use consort::unstable::logic::Prover;
use consort::unstable::report::{Glossary, explain_rejection};
use consort::unstable::syntax::{Source, compile};
use std::time::Duration;

fn test(bytes: &[u8]) {
    let source = Source::decode("input", bytes);
    let Ok(program) = compile(&source) else { return };
    if !consort_fuzz::judge(&source)
        && let Ok(derivation) = elaborate(&program)
        && let Err(rejection) =
            check(&program, &derivation, Options::default(), &mut Prover::new(Duration::from_secs(2)))
    {
        let glossary = Glossary::new(&program, &source, &derivation.definitions);
        assert!(!explain_rejection(&glossary, &rejection).message.is_empty());
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| consort_fuzz::on_large_stack(bytes, test));
