//! The bytes are the generator's choices. An accepted case keeps `Cons`, and a well-typed one is accepted.

#![no_main]

use consort::unstable::soundness::{Case, Choices, Origin};
use consort::unstable::syntax::Source;

fn test(bytes: &[u8]) {
    let case = Case::new(&mut Choices::new(bytes.to_vec()), None);
    let accepted = consort_fuzz::judge(&Source::new("case", &case.text));
    assert!(accepted || case.origin != Origin::WellTyped, "rejected:\n{}", case.text);
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| consort_fuzz::on_large_stack(bytes, test));
