//! `check --derivation`, `explain`, `step` and `completions`, through the binary.
//!
//! `tests/page` tries the page in a browser, and `tests/tex` compiles the LaTeX.

mod debugger;
mod derivation;
mod explain;
mod help;

use serde_json::Value;
use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

struct Ran {
    status: i32,
    out: String,
    err: String,
}

impl Ran {
    fn json(&self) -> Value {
        assert_eq!(self.out.lines().count(), 1, "{}{}", self.out, self.err);
        serde_json::from_str(&self.out).unwrap()
    }
}

/// Runs the binary in `programs/`.
fn consort(arguments: &[&str], input: &str) -> Ran {
    let mut child = Command::new(env!("CARGO_BIN_EXE_consort"))
        .current_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/viewing/programs"))
        .env_remove("CLICOLOR_FORCE")
        .args(arguments)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    // A command may end before it has read its input.
    let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
    let output = child.wait_with_output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Ran { status: output.status.code().unwrap(), out, err }
}

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}
