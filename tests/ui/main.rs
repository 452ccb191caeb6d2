//! What the binary prints.
//!
//! Each `.imp` file in `cases/` holds several programs. A line `//@ ARGUMENTS` starts one, and the program is
//! passed after those arguments as `case.imp`. The output is kept in a `.snap` file beside it; to renew them,
//! run `INSTA_UPDATE=always cargo test --test ui` and read the difference.

mod command_line;
mod formatting;

use std::fs;
use std::path::Path;
use std::process::{Command, Output};

/// The binary, without colour, in `folder`.
fn consort(folder: &Path) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_consort"));
    command.current_dir(folder).env_remove("CLICOLOR_FORCE").env_remove("NO_COLOR");
    command
}

fn transcript(case: &str) -> String {
    let (arguments, program) = case.split_once('\n').unwrap_or((case, ""));
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("case.imp"), program).unwrap();
    let Output { status, stdout, stderr } =
        consort(folder.path()).args(arguments.split_whitespace()).arg("case.imp").output().unwrap();
    let [stdout, stderr] = [stdout, stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    format!(
        "$ consort {arguments} case.imp\n{stdout}{stderr}[{}]\n",
        status.code().expect("it exits by itself")
    )
}

#[test]
fn snapshots() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/ui/cases");
    for path in fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.extension().is_some_and(|extension| extension == "imp") {
            let text = fs::read_to_string(&path).unwrap();
            let transcripts: Vec<_> = text.split("//@ ").skip(1).map(transcript).collect();
            insta::with_settings!({ snapshot_path => &folder, prepend_module_to_snapshot => false, omit_expression => true }, {
                insta::assert_snapshot!(path.file_stem().unwrap().to_str().unwrap(), transcripts.join("\n"));
            });
        }
    }
}
