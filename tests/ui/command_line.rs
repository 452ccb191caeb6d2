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

/// Were the work to go on, it would reach a failure, and the status would be 1.
#[test]
fn work_ends_with_its_reader() {
    let folder = folder();
    let late = "f(n: int) -> int { if n > 0 then f(n - 1) else 0 }
        f(20000); let p = mkref 0 in let q = mkref 0 in alias(p = q)";
    fs::write(folder.path().join("late"), late).unwrap();
    let many = [vec!["run"], vec!["good"; 20_000], vec!["bad"]].concat();
    for arguments in [&["run", "--trace", "late"][..], &["run", "--trace", "--monitor", "late"], &many] {
        let mut command = consort(folder.path());
        let mut child =
            command.args(arguments).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), &output.stderr[..]), (Some(3), &b""[..]), "{:?}", &arguments[..3]);
    }
    assert_eq!(consort(folder.path()).args(["run", "late"]).output().unwrap().status.code(), Some(1));
}

#[test]
fn standard_output_gets_the_bytes_that_a_file_would() {
    let folder = folder();
    let comment = "// \x1b[31m \x7f \x07 \x1b]";
    fs::write(folder.path().join("odd"), format!("{comment}\nassert(1 = 1)\n\n")).unwrap();
    for arguments in [["verify", "odd", "--emit"], ["explain", "odd", "-o"]] {
        let written = |target| consort(folder.path()).args(arguments).arg(target).output().unwrap();
        assert!(written("out").status.success());
        let printed = written("-").stdout;
        assert!(printed.contains(&0x7f));
        assert_eq!(printed, fs::read(folder.path().join("out")).unwrap());
    }
    let printed = consort(folder.path()).args(["verify", "odd", "--json", "--emit", "-"]).output().unwrap();
    let report: Value = serde_json::from_slice(&printed.stdout).unwrap();
    assert!(report["text"].as_str().unwrap().starts_with(comment));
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
