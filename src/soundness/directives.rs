//! Comments that tell the fuzzer how to check a program, so that a saved case is one `.imp` file.

use std::time::Duration;

/// On a line of its own: check with `--check-null`.
pub const CHECK_NULL: &str = "// fuzz: check-null";

/// At the end of a line, before a number: corrupt the derivation of that line, as the number chooses.
pub const CORRUPT: &str = "// fuzz: corrupt ";

/// On a line of its own, before a number: put one variable for two operands of a statement.
pub const REPEAT: &str = "// fuzz: repeat ";

/// On a line of its own, before a number: give Z3 so many milliseconds for each implication.
pub const PATIENCE: &str = "// fuzz: patience ";

/// At the end of a line of the main body: its `let` gives refinements where it gives no ownership.
pub const LEAK: &str = "// fuzz: leak";

/// On a line of its own: no function's type lists the tables that it changes.
pub const UNLISTED: &str = "// fuzz: unlisted";

pub fn patience(text: &str) -> Option<Duration> {
    find(text, PATIENCE).map(|(_, milliseconds)| Duration::from_millis(milliseconds))
}

/// On a line of its own: the literal checker must accept it.
pub const PAPER: &str = "// fuzz: paper";

/// Whether it asks for something that only the kernel does, so that the literal checker's answer is no guide.
pub fn is_for_the_kernel(text: &str) -> bool {
    text.lines().any(|line| line.contains("// fuzz: ") && line != PAPER && !line.starts_with(PATIENCE))
}

pub fn is_by_the_paper(text: &str) -> bool {
    text.lines().any(|line| line == PAPER)
}

pub fn checks_null(text: &str) -> bool {
    text.lines().any(|line| line == CHECK_NULL)
}

/// The line that has the directive, counted from 1, and its number.
pub fn find(text: &str, directive: &str) -> Option<(usize, u64)> {
    text.lines()
        .zip(1..)
        .find_map(|(line, at)| Some((at, line.split_once(directive)?.1.trim().parse().ok()?)))
}
