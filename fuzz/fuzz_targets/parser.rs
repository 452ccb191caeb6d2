//! Any bytes parse or give a message, without a panic. What is printed parses, and prints the same.

#![no_main]

use consort::unstable::report::{Severity, render};
use consort::unstable::syntax::{Annotations, Source, lower, parse, print};

fn test(bytes: &[u8]) {
    let source = Source::decode("input", bytes);
    let lowered = parse(&source, Annotations::Kept).and_then(|tree| {
        let printed = print(&tree);
        let again = parse(&Source::new("printed", &printed), Annotations::Kept)
            .unwrap_or_else(|error| panic!("{}\n{printed}", error.message));
        assert_eq!(print(&again), printed);
        let lowered = lower(&tree);
        assert_eq!(lower(&again).is_ok(), lowered.is_ok(), "{printed}");
        lowered
    });
    if let Err(diagnostic) = lowered {
        assert!(!render(&source, Severity::Error, &diagnostic).is_empty());
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| consort_fuzz::on_large_stack(bytes, test));
