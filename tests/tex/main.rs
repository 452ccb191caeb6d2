//! Compiles `check --derivation latex`. It needs `pdflatex`, so it runs only as `cargo test --test tex`.

use std::fs;
use std::process::Command;

fn typeset(program: &str, status: i32) {
    typeset_with(&[], program, status);
}

fn typeset_with(flags: &[&str], program: &str, status: i32) {
    let folder = tempfile::tempdir().unwrap();
    let name = "a_b #1 %é.imp";
    fs::write(folder.path().join(name), program).unwrap();
    let mut consort = Command::new(env!("CARGO_BIN_EXE_consort"));
    let checked = consort
        .current_dir(&folder)
        .args(["check", "--derivation", "latex", name])
        .args(flags)
        .output()
        .unwrap();
    assert_eq!(checked.status.code(), Some(status));
    fs::write(folder.path().join("proof.tex"), checked.stdout).unwrap();
    let compiled = Command::new("pdflatex")
        .current_dir(&folder)
        .args(["-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "proof.tex"])
        .output()
        .expect("`pdflatex` is on PATH");
    let log = String::from_utf8_lossy(&fs::read(folder.path().join("proof.log")).unwrap()).into_owned();
    assert!(compiled.status.success() && log.contains("Output written"), "{log}");
    assert!(!log.contains("Overfull") && !log.contains("Missing character"), "{log}");
}

#[test]
fn every_rule_and_awkward_names() {
    typeset(include_str!("../viewing/programs/data.imp"), 0);
    typeset(include_str!("../viewing/programs/names.imp"), 0);
    typeset(include_str!("../viewing/programs/tables.imp"), 0);
}

#[test]
fn rejections() {
    typeset(include_str!("../viewing/programs/rejected.imp"), 1);
    typeset("let p = mkref 0 in let q = p in p := 1", 1);
    typeset("f(x) { x } f(1)", 1);
}

#[test]
fn long_programs_and_long_names_fit_the_page() {
    let name = "a_long_name".repeat(20);
    let body = format!("if _ then {name} := *{name} + 1 else (); assert(*{name} >= 0);\n").repeat(40);
    typeset(&format!("let {name} = mkref 0 in {body}"), 0);
}

#[test]
fn derivations_with_whole_environments() {
    let typeset = |program: &str, status| typeset_with(&["--paper"], program, status);
    typeset(include_str!("../../examples/annotated/derivation.imp"), 0);
    typeset("f(x: int) -> {v: int | v > 0} { if x > 0 then x else 1 } if _ then f(1) else 0; 0", 0);
    typeset("let x = mkref 0 in let y = x in () => (x: int ref 1, y: int ref 1)", 1);
    typeset("let x: {v: int | ctx(1)} = 0 in x", 1);
    typeset(&format!("let p = mkref 0 in {} 0", "let x = *p + 1 in p := x;\n".repeat(20)), 0);
}
