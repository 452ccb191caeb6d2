//! `consort fmt` and its files.

use super::consort;
use std::fs;
use std::path::{Path, PathBuf};

const LOOSE: &str = "let  x=1 in // é\nx";
const TIDY: &str = "let x = 1 in // é\nx\n";

/// The status, and standard output.
fn fmt(folder: &Path, arguments: &[&str]) -> (i32, String) {
    let output = consort(folder).arg("fmt").args(arguments).output().unwrap();
    (output.status.code().unwrap(), String::from_utf8(output.stdout).unwrap())
}

#[test]
fn files_are_checked_or_rewritten_and_a_bad_one_is_left_alone() {
    let folder = tempfile::tempdir().unwrap();
    let files = [("loose.imp", LOOSE), ("bad.imp", "let  x ="), ("tidy.imp", TIDY)];
    files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
    let contents = || files.map(|(name, _)| fs::read_to_string(folder.path().join(name)).unwrap());

    assert_eq!(fmt(folder.path(), &["--check", "tidy.imp"]), (0, String::new()));
    assert_eq!(
        fmt(folder.path(), &["--check", "loose.imp", "tidy.imp"]),
        (1, "loose.imp: unformatted\n".into())
    );
    assert_eq!(contents(), files.map(|(_, text)| text));
    assert_eq!(
        fmt(folder.path(), &["bad.imp", "none.imp", "loose.imp", "tidy.imp"]),
        (2, "loose.imp: formatted\n".into())
    );
    assert_eq!(contents(), [TIDY, "let  x =", TIDY]);
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 3);
    assert_eq!(fmt(folder.path(), &["--width", "0", "tidy.imp"]).0, 2);
}

#[test]
fn standard_input_goes_to_standard_output() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("input");
    for (input, status, expected) in [(LOOSE, 0, TIDY), (TIDY, 0, TIDY), ("let", 2, "")] {
        fs::write(&path, input).unwrap();
        let output =
            consort(folder.path()).args(["fmt", "-"]).stdin(fs::File::open(&path).unwrap()).output().unwrap();
        assert_eq!((output.status.code(), &output.stdout[..]), (Some(status), expected.as_bytes()));
        assert_eq!(output.stderr.is_empty(), status == 0);
    }
}

#[test]
fn a_file_stays_saved_as_it_was() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.imp");
    let ways: [fn(&str) -> Vec<u8>; 4] = [
        |text| text.replace('\n', "\r\n").into(),
        |text| format!("\u{feff}{text}").into(),
        |text| text.chars().map(|c| c as u8).collect(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ];
    for save in ways {
        fs::write(&path, save(LOOSE)).unwrap();
        assert_eq!((fmt(folder.path(), &["a.imp"]).0, fs::read(&path).unwrap()), (0, save(TIDY)));
    }
    let mixed = [LOOSE.as_bytes(), b"// \xe9"].concat();
    fs::write(&path, &mixed).unwrap();
    assert_eq!((fmt(folder.path(), &["a.imp"]).0, fs::read(&path).unwrap()), (2, mixed));
}

#[test]
fn the_examples_are_formatted() {
    let list = |folder: PathBuf| fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let files = list(root.join("examples")).filter(|path| path.is_dir()).flat_map(list);
    let names: Vec<_> =
        files.map(|path| path.display().to_string()).filter(|name| name.ends_with(".imp")).collect();
    let arguments: Vec<_> = ["--check"].into_iter().chain(names.iter().map(String::as_str)).collect();
    assert_eq!(fmt(root, &arguments), (0, String::new()), "run `consort fmt examples/*/*.imp`");
}
