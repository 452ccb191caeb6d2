//! The files and lines that `consort verify` writes.

use serde_json::Value;
use std::fs;
use std::process::Command;

/// Safe, but its invariant is not linear, and it has no end of paths.
pub const HARD: &str = "cubes(n) { if n <= 0 then 0 else cubes(n - 1) + n * n * n }
    sum(n) { if n <= 0 then 0 else sum(n - 1) + n }
    let n = _ in assert(cubes(n) = sum(n) * sum(n))";
const COUNT: &str = "up(n) { if n <= 0 then 0 else 1 + up(n - 1) } assert(up(_) >= 0)";

pub fn consort() -> Command {
    Command::new(env!("CARGO_BIN_EXE_consort"))
}

/// The folder, the exit status, and the objects printed.
fn verify(files: &[(&str, &str)], flags: &[&str]) -> (tempfile::TempDir, i32, Vec<Value>) {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
    let names = files.iter().map(|(name, _)| name);
    let output =
        consort().current_dir(&folder).args(["verify", "--json"]).args(names).args(flags).output().unwrap();
    let objects = String::from_utf8(output.stdout)
        .unwrap()
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect();
    (folder, output.status.code().unwrap(), objects)
}

#[test]
fn several_files_give_one_object_each_and_the_highest_status() {
    let (_, status, objects) =
        verify(&[("a.imp", COUNT), ("b.imp", "assert(_ != 5)"), ("c.imp", "let")], &[]);
    let outcomes: Vec<_> = objects.iter().map(|object| object["outcome"].as_str().unwrap()).collect();
    assert_eq!((status, outcomes), (2, vec!["verified", "unsafe", "error"]));
    assert_eq!(objects[1]["inputs"], serde_json::json!(["5"]));
}

#[test]
fn running_out_of_time_is_unknown() {
    let (folder, status, objects) = verify(&[("a.imp", HARD)], &["--timeout", "0.5", "--emit", "out.imp"]);
    assert_eq!((status, &objects[0]["outcome"]), (3, &Value::from("unknown")));
    assert!(!folder.path().join("out.imp").exists());
}

#[test]
fn the_clauses_are_satisfiable_exactly_when_the_program_is_safe() {
    for (text, answer) in [(COUNT, "sat\n"), (&COUNT.replace(">= 0)", "<= 1)"), "unsat\n")] {
        let (folder, ..) = verify(&[("a.imp", text)], &["--emit-chc", "a.smt2"]);
        let solved = Command::new("sh")
            .current_dir(&folder)
            .args(["-c", &format!("{} a.smt2", super::solvers::z3())])
            .output()
            .unwrap();
        assert_eq!(String::from_utf8(solved.stdout).unwrap(), answer);
        assert!(!fs::read_to_string(folder.path().join("a.smt2")).unwrap().contains("up"));
    }
}

#[test]
fn the_source_is_never_overwritten() {
    let (folder, status, _) = verify(&[("a.imp", COUNT)], &["--emit", "./a.imp"]);
    assert_eq!((status, fs::read_to_string(folder.path().join("a.imp")).unwrap().as_str()), (2, COUNT));
}

#[test]
fn one_output_file_takes_one_program() {
    assert_eq!(verify(&[("a.imp", COUNT), ("b.imp", COUNT)], &["--emit", "out.imp"]).1, 2);
}
