//! Runs another Horn solver as a child process, and leaves none behind.

use crate::logic::{HornAnswer, HornProblem};
use itertools::Itertools;
use std::io::{self, Read, Write};
use std::os::unix::process::CommandExt;
use std::process::{Child, ChildStderr, ChildStdout, Command, Stdio};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// More output than this is no model that could be checked in time.
const MOST_OUTPUT: usize = 8 << 20;

/// How much of what a solver said goes into a complaint.
const QUOTED_BYTES: usize = 400;

/// The supervisors of the solvers that are running.
pub struct External {
    /// `None` once they have been ended, after which no more start.
    children: Mutex<Option<Vec<Child>>>,
}

/// Why a solver gave no answer. It reads on from the solver's name.
#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error("could not be run: {0}")]
    NotRun(#[from] io::Error),
    #[error("printed more than {} MiB, and was ended", MOST_OUTPUT >> 20)]
    Flood,
    #[error("printed neither `unsat` nor `sat` with a model that can be read{0}")]
    NoAnswer(String),
}

impl Default for External {
    fn default() -> External {
        External { children: Mutex::new(Some(Vec::new())) }
    }
}

impl External {
    /// `command` is a shell command, and gets the problem's file as its last argument. The answer is unknown
    /// only once the solvers have been ended.
    pub fn solve(&self, command: &str, problem: &HornProblem) -> Result<HornAnswer, Failure> {
        let Some((id, stdout, stderr)) = self.start(command, problem)? else {
            return Ok(HornAnswer::Unknown);
        };
        // Both pipes are read at once, or the solver could wait for ever on a full one.
        let errors = std::thread::Builder::new().spawn(|| tail(stderr))?;
        let mut output = Vec::new();
        let read = stdout.take(MOST_OUTPUT as u64 + 1).read_to_end(&mut output);
        end_where(&mut self.children(), |child| child.id() == id);
        if read? > MOST_OUTPUT {
            return Err(Failure::Flood);
        }
        match problem.read_answer(&String::from_utf8_lossy(&output)) {
            HornAnswer::Unknown => {
                output.truncate(QUOTED_BYTES);
                let errors = errors.join().unwrap_or_default();
                Err(Failure::NoAnswer(quote("output", &output) + &quote("error", &errors)))
            }
            answer => Ok(answer),
        }
    }

    /// Ends every solver, and waits until they are gone.
    pub fn end(&self) {
        let mut children = self.children();
        end_where(&mut children, |_| true);
        *children = None;
    }

    fn start(
        &self,
        command: &str,
        problem: &HornProblem,
    ) -> io::Result<Option<(u32, ChildStdout, ChildStderr)>> {
        let query = problem.query();
        let mut children = self.children();
        let Some(children) = children.as_mut() else { return Ok(None) };
        let mut file = tempfile::Builder::new().prefix("consort-").suffix(".smt2").tempfile()?;
        file.write_all(query.as_bytes())?;
        let mut child = supervisor().arg(command).arg(file.path()).spawn()?;
        file.disable_cleanup(true);
        let pipes = child.stdout.take().zip(child.stderr.take());
        let started = pipes.map(|(stdout, stderr)| (child.id(), stdout, stderr));
        children.push(child);
        Ok(started)
    }

    fn children(&self) -> MutexGuard<'_, Option<Vec<Child>>> {
        self.children.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn end_where(children: &mut Option<Vec<Child>>, is_due: impl Fn(&Child) -> bool) {
    for mut child in children.iter_mut().flat_map(|children| children.extract_if(.., |child| is_due(child))) {
        // Waiting closes the supervisor's standard input first.
        _ = child.wait();
    }
}

fn supervisor() -> Command {
    let mut shell = Command::new("sh");
    shell.args(["-c", include_str!("supervisor.sh"), "supervisor"]).process_group(0);
    shell.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    // A process whose parent has ended becomes the supervisor's child, where it can still be found.
    #[cfg(target_os = "linux")]
    // SAFETY: between `fork` and `exec` the closure makes one system call, and touches no memory.
    unsafe {
        shell.pre_exec(|| {
            libc::prctl(libc::PR_SET_CHILD_SUBREAPER, libc::c_ulong::from(true));
            Ok(())
        });
    }
    shell
}

/// Reads to the end, and keeps only the last bytes, where a program says why it stopped.
fn tail(mut reader: impl Read) -> Vec<u8> {
    let mut kept = Vec::new();
    while let Ok(1..) = reader.by_ref().take(1 << 16).read_to_end(&mut kept) {
        kept.drain(..kept.len().saturating_sub(QUOTED_BYTES));
    }
    kept
}

/// On one line, and without the characters that would command a terminal.
fn quote(stream: &str, bytes: &[u8]) -> String {
    let text = String::from_utf8_lossy(bytes).replace(char::is_control, " ");
    match text.split_whitespace().join(" ") {
        words if words.is_empty() => words,
        words => format!("; on standard {stream}: `{words}`"),
    }
}
