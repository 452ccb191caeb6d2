//! Runs another Horn solver as a child process, and leaves none behind.

use crate::logic::{HornAnswer, HornProblem};
use std::io::{self, Read, Write};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::sync::Mutex;

/// More output than this is no model that could be checked in time.
const MOST_OUTPUT: u64 = 64 << 20;

/// Runs the solver, and then waits for its own standard input to close, which it does however this process
/// ends. The solver shares its process group, so one signal ends all that it started.
const SUPERVISOR: &str =
    r#"sh -c "$1 \"\$1\"" solver "$2" < "$2" & exec >&-; read -r _; rm -f "$2"; kill -s KILL 0"#;

/// The solvers that are running.
pub struct External {
    /// `None` once they have been ended, after which no more start.
    children: Mutex<Option<Vec<Child>>>,
}

impl Default for External {
    fn default() -> External {
        External { children: Mutex::new(Some(Vec::new())) }
    }
}

impl External {
    /// `command` is a shell command, and gets the problem's file as its last argument.
    pub fn solve(&self, command: &str, problem: &HornProblem) -> io::Result<HornAnswer> {
        let stdout = {
            let mut children =
                self.children.lock().map_err(|_| io::Error::other("a solver's thread failed"))?;
            let Some(children) = children.as_mut() else { return Ok(HornAnswer::Unknown) };
            let mut file = tempfile::Builder::new().prefix("consort-").suffix(".smt2").tempfile()?;
            file.write_all(problem.query().as_bytes())?;
            let mut child = Command::new("sh")
                .args(["-c", SUPERVISOR, "supervisor", command])
                .arg(file.path())
                .process_group(0)
                .stdin(Stdio::piped())
                .stdout(Stdio::piped())
                .stderr(Stdio::null())
                .spawn()?;
            file.disable_cleanup(true);
            let stdout = child.stdout.take();
            children.push(child);
            stdout
        };
        let mut output = Vec::new();
        stdout.map_or(Ok(0), |stdout| stdout.take(MOST_OUTPUT).read_to_end(&mut output))?;
        Ok(problem.read_answer(&String::from_utf8_lossy(&output)))
    }

    /// Ends every solver, and waits until they are gone.
    pub fn end(&self) {
        for mut child in
            self.children.lock().ok().and_then(|mut children| children.take()).unwrap_or_default()
        {
            // Waiting closes the supervisor's standard input first.
            _ = child.wait();
        }
    }
}
