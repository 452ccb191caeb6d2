//! Runs what the README and `docs/` show.
//!
//! A block marked `imp` must be a program, and one marked `imp well-typed` or `imp ill-typed` must check so.
//! The commands of a `console` block run in order in one scratch folder for the page, which holds `examples/`.
//! In their output `…` stands for any text.

use consort::{Options, Program};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

fn pages() -> Vec<(PathBuf, String)> {
    let docs = fs::read_dir(Path::new(ROOT).join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = docs.filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    pages
        .chain([Path::new(ROOT).join("README.md")])
        .map(|path| (path.clone(), fs::read_to_string(path).unwrap()))
        .collect()
}

/// Each fenced block's mark and text.
fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("\n```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap())
}

fn matches(pattern: &str, text: &str) -> bool {
    let Some((first, rest)) = pattern.split_once('…') else { return pattern == text };
    text.strip_prefix(first).is_some_and(|text| {
        (0..=text.len()).any(|start| text.get(start..).is_some_and(|text| matches(rest, text)))
    })
}

#[test]
fn programs_are_as_marked() {
    let mut count = 0;
    for (path, page) in pages() {
        for (outcome, text) in
            blocks(&page).filter_map(|(mark, text)| Some((mark.strip_prefix("imp")?.trim(), text)))
        {
            let program =
                Program::parse(&path.to_string_lossy(), text).unwrap_or_else(|error| panic!("{error}"));
            let answer = program.check(&Options::default());
            assert!(outcome.is_empty() || answer.outcome().to_string() == outcome, "{answer}");
            count += 1;
        }
    }
    assert!(count > 0);
}

#[test]
fn commands_print_what_is_shown() {
    let binaries = Path::new(env!("CARGO_BIN_EXE_consort")).parent().unwrap();
    let search_path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap());
    let mut differences = Vec::new();
    for (path, page) in pages() {
        let folder = tempfile::tempdir().unwrap();
        std::os::unix::fs::symlink(Path::new(ROOT).join("examples"), folder.path().join("examples")).unwrap();
        let sessions: String = blocks(&page)
            .filter(|(mark, _)| *mark == "console")
            .map(|(_, text)| format!("\n{text}"))
            .collect();
        for exchange in sessions.split("\n$ ").skip(1) {
            let (command, expected) = exchange.split_once('\n').unwrap_or((exchange, ""));
            let mut shell = Command::new("sh");
            shell
                .current_dir(&folder)
                .env("PATH", &search_path)
                .env("NO_COLOR", "1")
                .args(["-c", &format!("exec 2>&1; {command}")]);
            let printed = String::from_utf8(shell.output().unwrap().stdout).unwrap();
            if !matches(expected.trim_end(), printed.trim_end()) {
                differences.push(format!("{}: $ {command}\n{printed}", path.display()));
            }
        }
    }
    assert!(differences.is_empty(), "{}", differences.join("\n"));
}

#[test]
fn links_lead_somewhere() {
    for (path, page) in pages() {
        let targets = page
            .split("\n```")
            .step_by(2)
            .flat_map(|prose| prose.split('`').step_by(2))
            .flat_map(|prose| prose.split("](").skip(1));
        for target in
            targets.filter_map(|rest| rest.split([')', '#']).next()).filter(|target| !target.contains("://"))
        {
            assert!(path.parent().unwrap().join(target).exists(), "{}: {target}", path.display());
        }
    }
}
