//! Files, streams and exit statuses.

use crate::consort;
use consort::unstable::cli::write_file;
use serde_json::Value;
use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::process::Stdio;
use tempfile::TempDir;

fn folder() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in [("good", "1"), ("bad", "fail"), ("endless", "f() { f() } f()")] {
        fs::write(folder.path().join(name), text).unwrap();
    }
    folder
}

#[test]
fn each_file_gets_a_line_of_json_and_the_highest_status_wins() {
    let folder = folder();
    let output = consort(folder.path())
        .args(["run", "--json", "--trace", "--fuel", "5", "bad", "endless", "missing", ".", "-"])
        .stdin(File::open(folder.path().join("good")).unwrap())
        .output()
        .unwrap();
    let reports = output.stdout.lines().map(|line| serde_json::from_str::<Value>(&line.unwrap()).unwrap());
    let outcomes: Vec<_> =
        reports.map(|it| format!("{} {}", it["file"], it["outcome"]).replace('"', "")).collect();
    assert_eq!(outcomes, ["bad assert-fail", "endless out-of-fuel", "missing error", ". error", "- halted"]);
    assert_eq!(output.status.code(), Some(3));
}

#[test]
fn a_closed_pipe_changes_nothing() {
    let folder = folder();
    let mut command = consort(folder.path());
    command
        .args(["run", "--trace", "--fuel", "100000", "endless"])
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    assert!(BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap().contains("R-Call"));
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(3), &b""[..]));
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error() {
    let full = File::options().write(true).open("/dev/full").unwrap();
    let output = consort(folder().path()).args(["run", "good"]).stdout(full).output().unwrap();
    assert!(output.status.code() == Some(2) && output.stderr.starts_with(b"error: cannot write"));
}

#[test]
fn no_color_turns_colour_off() {
    let folder = folder();
    let coloured = |no_color| {
        let mut command = consort(folder.path());
        let output =
            command.args(["run", "bad"]).env("CLICOLOR_FORCE", "1").env("NO_COLOR", no_color).output();
        output.unwrap().stdout.contains(&0x1b)
    };
    assert_eq!([coloured(""), coloured("1")], [true, false]);
}

#[test]
#[cfg(unix)]
fn a_write_never_harms_the_source_or_leaves_a_part() {
    let folder = folder();
    let path = |name| folder.path().join(name);
    std::os::unix::fs::symlink("good", path("link")).unwrap();
    fs::hard_link(path("good"), path("twin")).unwrap();
    let write = |name| write_file(&path(name), b"new", &[path("good")]).is_ok();
    assert_eq!(["good", "./good", "link", "nowhere/out", "."].map(write), [false; 5]);
    assert_eq!(["twin", "bad", "out"].map(write), [true; 3]);
    assert_eq!(
        ["good", "twin", "bad", "out"].map(|name| fs::read_to_string(path(name)).unwrap()),
        ["1", "new", "new", "new"]
    );
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 6);
}
