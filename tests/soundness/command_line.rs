//! `consort fuzz` and `consort run --monitor`, as a user calls them.

use serde_json::Value;
use std::path::Path;
use std::process::Command;

/// The exit status, and the one object that is printed.
fn consort(folder: &Path, arguments: &str) -> (i32, Value) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_consort"));
    let output = command.current_dir(folder).arg("--json").args(arguments.split(' ')).output().unwrap();
    (output.status.code().unwrap(), serde_json::from_slice(&output.stdout).unwrap())
}

#[test]
fn a_campaign_reports_the_same_for_any_number_of_jobs() {
    let folder = tempfile::tempdir().unwrap();
    let [one, three] = [1, 3].map(|jobs| {
        let (status, mut report) = consort(folder.path(), &format!("fuzz --seed 3 --cases 60 --jobs {jobs}"));
        report["seconds"] = Value::Null;
        (status, report)
    });
    assert_eq!((one.0, &one.1["outcome"], &one.1["cases"]), (0, &"no-violation".into(), &60.into()));
    assert_eq!(one, three);
}

#[test]
fn bad_usage_is_an_error() {
    let folder = tempfile::tempdir().unwrap();
    for flags in [
        "--shard 0/2",
        "--shard 3/2",
        "--shard 1",
        "--jobs 0",
        "--time=-1",
        "--time nan",
        "--replay missing.imp",
    ] {
        let (status, report) = consort(folder.path(), &format!("fuzz {flags}"));
        assert_eq!((status, &report["outcome"]), (2, &"error".into()), "{flags}");
    }
}

#[test]
fn the_monitor_runs_only_a_well_typed_program() {
    let folder = tempfile::tempdir().unwrap();
    for (bound, status, outcome) in [(0, 0, "halted"), (1, 1, "ill-typed")] {
        let text = format!("let p: {{v: int | v > {bound}}} ref 1 = mkref 1 in *p");
        std::fs::write(folder.path().join("a.imp"), text).unwrap();
        let (found, report) = consort(folder.path(), "run --monitor a.imp");
        assert_eq!((found, &report["outcome"]), (status, &outcome.into()));
    }
}

#[cfg(feature = "unsound")]
#[test]
fn a_violation_is_saved_and_replays_under_its_variant_only() {
    let folder = tempfile::tempdir().unwrap();
    let (status, report) = consort(folder.path(), "fuzz --variant split-duplicates --cases 500");
    assert_eq!((status, &report["outcome"]), (1, &"violation".into()));
    assert!(report["program"].as_str().unwrap().lines().count() <= 12);
    let replay = report["replay"].as_str().unwrap().strip_prefix("consort ").unwrap();
    assert_eq!(consort(folder.path(), replay).0, 1);
    assert_eq!(consort(folder.path(), &format!("fuzz --replay {}", report["saved"].as_str().unwrap())).0, 0);
}
