use super::{Ran, consort};

/// The commands are separated by `;`.
fn debug(program: &str, flags: &[&str], commands: &str) -> Ran {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, program).unwrap();
    consort(&[&["step", file.path().to_str().unwrap()], flags].concat(), &commands.replace(';', "\n"))
}

fn positions(ran: &Ran) -> Vec<&str> {
    ran.out.lines().filter_map(|line| Some(line.split_once(", after ")?.0)).collect()
}

const SUM: &str = "sum(n, total) {
  if n = 0 then 0 else {
    total := *total + _;
    sum(n - 1, total) + 1
  }
}

let total = mkref 0 in
sum(3, total);
assert(*total < 10)";

#[test]
fn a_session() {
    let commands = "next;4;list;break 2;continue;print F;print R;print H;print G;step 2;back 2;finish;print y;\
                    print #0;print Γ;break;delete 2;continue;step;restart;next";
    let ran = consort(&["step", "halves.imp"], &commands.replace(';', "\r\n"));
    assert_eq!((ran.status, ran.err.as_str()), (0, ""));
    insta::assert_snapshot!(ran.out);
}

#[test]
fn a_breakpoint_stops_at_each_turn_of_a_loop() {
    let text = "let m = mkarray 2 of mkarray 1 in\nlet i = mkref 0 in\nwhile *i < 2 do { m[*i][0] <- 7; i := *i + 1 };\n0";
    let ran = debug(text, &[], "break 3;c;print m;c;print m;c;print m;c");
    let shown: Vec<_> = ran.out.lines().filter(|line| line.starts_with("m = ")).collect();
    let rows = ["[#2 ↦ [0], #3 ↦ [0]]", "[#2 ↦ [7], #3 ↦ [0]]", "[#2 ↦ [7], #3 ↦ [7]]"];
    assert_eq!(shown, rows.map(|rows| format!("m = #0 ↦ {rows}")));
    assert!(ran.out.contains("halted with 0"), "{}", ran.out);
}

#[test]
fn next_passes_over_calls_and_a_breakpoint_stops_inside_them() {
    let over = debug(SUM, &["--input=1,2,3"], "next;next");
    assert_eq!(
        positions(&over),
        ["the main body, line 8", "the main body, line 9", "the main body, line 10"]
    );
    // The three returns to line 4 are no arrivals.
    let stopped = debug(SUM, &["--input=1,2,3"], "break 4;c;c;c;c");
    assert_eq!(positions(&stopped)[1..], ["sum, line 4"; 3]);
    assert!(stopped.out.contains("halted with 0"));
    assert!(debug(SUM, &[], "break 7").out.contains("breakpoint at line 8"));
}

#[test]
fn inputs_are_remembered_until_they_are_forgotten() {
    let failed = debug(SUM, &["--json"], "continue;1;2;30;restart;continue");
    assert_eq!((failed.status, failed.json()["inputs"].to_string()), (1, r#"["1","2","30"]"#.into()));
    let mended = debug(SUM, &["--json"], "continue;1;2;30;restart;break 3;c;c;c;forget;c;3");
    assert_eq!((mended.status, mended.json()["inputs"].to_string()), (0, r#"["1","2","3"]"#.into()));
    assert_eq!(debug(SUM, &["--json"], "continue;1").json()["outcome"], "out-of-inputs");
}

#[test]
fn going_back_gives_the_state_that_going_forward_did() {
    let program =
        "grow(n, p) { p := *p + n + (if n < 3 then _ else 0); grow(n + 1, mkref *p) } grow(0, mkref 0)";
    let state = |commands: &str| {
        let ran = debug(
            program,
            &["--input=5,6,7", "--json"],
            &format!("{commands};list;print R;print H;print F;step"),
        );
        ran.err.split_once("(step) list").unwrap().1.to_owned()
    };
    for target in [0, 9, 256, 33_000, 99_999] {
        assert_eq!(
            state(&format!("step 100000;back {}", 100_000 - target)),
            state(&format!("step {target}"))
        );
    }
}

#[test]
fn an_endless_run_pauses() {
    let report = debug("f() { f() } f()", &["--json", "--fuel", "500"], "continue;continue").json();
    assert_eq!((&report["outcome"], &report["steps"]), (&"paused".into(), &1000.into()));
}

#[test]
fn a_mistake_in_a_script_is_an_error() {
    for (commands, message) in [
        ("stpe", "did you mean `step`?"),
        ("step -1", "`step` takes a number"),
        ("break 99", "no code at line 99"),
        ("delete 1", "no breakpoint at line 1"),
        ("print n", "no variable `n` is in scope"),
        ("print #0", "nothing is at `#0`"),
        ("next;print R", "needs an integer"),
        ("next;-1", "outside its bounds"),
    ] {
        let ran = consort(&["step", "halves.imp"], &commands.replace(';', "\n"));
        assert!(ran.status == 2 && ran.err.contains(message), "{commands}: {}", ran.err);
    }
    assert_eq!(consort(&["step", "-"], "0").status, 2);
}

#[test]
fn a_plain_program_gets_inferred_types_and_keeps_its_lines() {
    let ran = consort(&["step", "plain.imp", "--input=2"], "break 6\ncontinue\nprint G");
    assert_eq!(positions(&ran)[1], "the main body, line 6");
    assert!(ran.out.contains("Γ (inferred):\n  x: {v: int | "), "{}", ran.out);
    assert!(debug("f(n) { assert(n = 0) } f(1)", &[], "print G").err.contains("the program is unsafe"));
}

#[test]
#[cfg(target_os = "linux")]
fn a_line_that_is_not_utf8_is_dropped_at_a_terminal() {
    use std::io::{Read, Write};
    use std::os::fd::FromRawFd;
    use std::os::unix::process::CommandExt;
    use std::ptr::{null, null_mut};

    let (mut ours, mut theirs) = (0, 0);
    // SAFETY: `openpty` fills in two new descriptors, and each file owns one.
    let (mut terminal, theirs) = unsafe {
        assert_eq!(libc::openpty(&raw mut ours, &raw mut theirs, null_mut(), null(), null()), 0);
        (std::fs::File::from_raw_fd(ours), std::fs::File::from_raw_fd(theirs))
    };
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_consort"));
    command.args(["step", concat!(env!("CARGO_MANIFEST_DIR"), "/tests/viewing/programs/plain.imp")]);
    command.env("TERM", "xterm").stdout(theirs.try_clone().unwrap()).stdin(theirs);
    // SAFETY: the closure makes one system call. Without it, the prompt would go to the tester's terminal.
    let mut child = unsafe { command.pre_exec(|| Ok(_ = libc::setsid())) }.spawn().unwrap();
    drop(command);
    let mut exchange = |typed: &[u8], awaited: &str| {
        terminal.write_all(typed).unwrap();
        let (mut shown, mut byte) = (Vec::new(), [0]);
        while !shown.ends_with(awaited.as_bytes()) {
            assert!(terminal.read_exact(&mut byte).is_ok(), "{}", String::from_utf8_lossy(&shown));
            shown.extend(byte);
        }
    };
    exchange(b"", "(step) ");
    exchange(b"\xff", "not UTF-8");
    exchange(b"", "(step) ");
    exchange(b"quit\r", "paused");
    assert!(child.wait().unwrap().success());
}
