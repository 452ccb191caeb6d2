//! What an earlier release emitted keeps its meaning.
//!
//! `released/` holds what `verify --emit` wrote for each example of release 0.1.0. The files are never renewed.

use super::refusal;
use std::fs;
use std::path::Path;

fn certificates() -> Vec<String> {
    let list = |folder: &Path| fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let folders = list(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/checker/released"));
    folders.flat_map(|folder| list(&folder)).map(|file| fs::read_to_string(file).unwrap()).collect()
}

#[test]
fn every_certificate_still_checks() {
    let certificates = certificates();
    assert_eq!(certificates.len(), 24);
    for text in certificates {
        assert_eq!(refusal(&text, false), None, "{text}");
    }
}
