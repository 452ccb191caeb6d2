//! External Horn solvers, good and bad. Only they take part, so each verdict is theirs.

use super::{patient, proved, verification};
use consort::unstable::verification::{Options, Strategies, Verdict};
use std::path::Path;

const SAFE: &str = "up(n) { if n <= 0 then 0 else 1 + up(n - 1) } assert(up(_) >= 0)";
const UNSAFE: &str = "up(n) { if n <= 0 then 0 else 1 + up(n - 1) } assert(up(_) <= 0)";

/// The executable that came with the wheel, or else the system's.
pub fn z3() -> String {
    option_env!("CONSORT_Z3_FOLDER").map_or("z3".into(), |folder| format!("'{folder}/z3'"))
}

fn only(command: &str) -> Options {
    Options {
        solvers: vec![command.into()],
        strategies: Strategies { guess: false, spacer: false, search: false, table: false },
        ..patient()
    }
}

#[test]
fn a_real_solver_gives_a_certificate() {
    let command =
        format!("{} fp.xform.slice=false fp.xform.inline_eager=false fp.xform.inline_linear=false", z3());
    proved(SAFE, &only(&command));
    assert!(matches!(verification(UNSAFE, &only(&command)).verdict, Verdict::Unknown));
}

#[test]
fn no_answer_is_believed() {
    let model = |body: &str| {
        format!(
            "printf 'sat\\n((define-fun P0 ((a Int)) Bool {body}) (define-fun P1 ((a Int) (b Int)) Bool {body}))' #"
        )
    };
    let liars =
        [model("true"), model("false"), model("(<= a 0)"), model("(exists ((c Int)) (= a c))"), model("(((")];
    let broken =
        ["kill -s SEGV $$ #", "exit 3 #", "echo sat #", "head -c 100000 /dev/urandom #", "no-such-solver"];
    for command in liars.iter().map(String::as_str).chain(broken) {
        let verification = verification(UNSAFE, &only(command));
        assert!(matches!(verification.verdict, Verdict::Unknown), "{command}");
        assert_eq!(verification.complaints.len(), 1, "{command}");
    }
    assert!(matches!(verification(SAFE, &only("echo unsat #")).verdict, Verdict::Unknown));
}

#[test]
fn a_complaint_says_what_the_solver_said() {
    for (command, expected) in [
        ("echo 'no licence' >&2; exit 7 #", "on standard error: `no licence exit status 7`"),
        ("printf 'time\\033out' #", "on standard output: `time out`"),
        ("yes noise | head -n 100000 >&2; echo last words >&2 #", "noise last words`"),
        ("yes #", "printed more than 8 MiB, and was ended"),
    ] {
        let complaints = verification(SAFE, &only(command)).complaints;
        assert!(complaints[0].ends_with(expected) && complaints[0].len() < 1000, "{complaints:?}");
    }
}

fn is_running(pid: &str) -> bool {
    let state = std::process::Command::new("ps").args(["-o", "stat=", "-p", pid]).output().unwrap().stdout;
    !state.is_empty() && !state.trim_ascii_start().starts_with(b"Z")
}

fn wait_until(condition: impl Fn() -> bool) -> bool {
    (0..2000).any(|_| {
        std::thread::sleep(std::time::Duration::from_millis(10));
        condition()
    })
}

/// A solver that ignores requests to end, and hangs in children of its own. On Linux one of those has its own
/// process group, and another its own session and no parent. All write down who they are.
fn hanging(notes: &Path) -> String {
    let strays = match cfg!(target_os = "linux") {
        true => "timeout 600 sleep 600 & echo $!; (setsid sleep 600 & echo $!);",
        false => "",
    };
    format!(
        "trap '' TERM INT; {{ {strays} sleep 600 & echo $! $$; }} > '{0}.new'; mv '{0}.new' '{0}'; wait #",
        notes.display()
    )
}

fn assert_gone(notes: &Path) {
    let pids = std::fs::read_to_string(notes).unwrap();
    assert!(wait_until(|| !pids.split_whitespace().any(is_running)));
}

#[test]
fn a_solver_that_hangs_loses_the_race_and_is_ended() {
    let folder = tempfile::tempdir().unwrap();
    let notes = folder.path().join("pids");
    let later = format!("until [ -e '{}' ]; do sleep 0.01; done; {}", notes.display(), z3());
    let later =
        format!("{later} fp.xform.slice=false fp.xform.inline_eager=false fp.xform.inline_linear=false");
    proved(SAFE, &Options { solvers: vec![hanging(&notes), later], ..only("") });
    assert_gone(&notes);
}

#[test]
fn a_solver_does_not_outlive_a_killed_verifier() {
    let folder = tempfile::tempdir().unwrap();
    let (notes, program) = (folder.path().join("pids"), folder.path().join("hard.imp"));
    std::fs::write(&program, super::command::HARD).unwrap();
    let mut command = super::command::consort();
    let mut child = command
        .arg("verify")
        .arg(&program)
        .args(["--timeout", "600", "--solver", &hanging(&notes)])
        .spawn()
        .unwrap();
    let started = wait_until(|| notes.exists());
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(started);
    assert_gone(&notes);
}
