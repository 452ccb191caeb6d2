//! Every file in `examples/` has the verdict that its folder says.

use super::{patient, proved, refuted};
use consort::{Options, Outcome, Program};

fn texts(folder: &str) -> Vec<String> {
    let files = std::fs::read_dir(format!("{}/examples/{folder}", env!("CARGO_MANIFEST_DIR"))).unwrap();
    let texts: Vec<_> = files.map(|file| std::fs::read_to_string(file.unwrap().path()).unwrap()).collect();
    assert!(!texts.is_empty());
    texts
}

#[test]
fn annotated_examples_check_and_verify_unchanged() {
    for text in texts("annotated") {
        assert_eq!(
            Program::parse("example", &text).unwrap().check(&Options::default()).outcome(),
            Outcome::WellTyped,
            "{text}"
        );
        assert_eq!(proved(&text, &patient()), text);
    }
}

#[test]
fn plain_examples_are_proved_and_keep_their_comments() {
    for text in texts("plain") {
        let certificate = proved(&text, &patient());
        assert!(
            text.lines().filter(|line| line.starts_with("//")).all(|comment| certificate.contains(comment))
        );
    }
}

#[test]
fn faulty_examples_are_refuted() {
    texts("faulty").iter().for_each(|text| _ = refuted(text, &patient()));
}
