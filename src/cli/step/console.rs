//! Lines from a terminal, with editing and history, or from a pipe.

use crate::cli::Output;
use rustyline::DefaultEditor;
use rustyline::error::ReadlineError;
use std::io::{self, BufRead, IsTerminal, Read};
use std::sync::atomic::{AtomicBool, Ordering};

/// A longer line from a pipe is read as several.
const LINE_BYTES: u64 = 1 << 20;

pub struct Console<'a> {
    output: &'a mut Output,
    editor: Option<DefaultEditor>,
    /// Whether anyone still reads.
    heard: bool,
}

pub enum Answer {
    Line(String),
    /// Ctrl-C, or a line that cannot be read.
    Cancelled,
    End,
}

impl<'a> Console<'a> {
    pub fn new(output: &'a mut Output) -> Console<'a> {
        // The prompt goes to the terminal even when standard output does not.
        let config =
            rustyline::Config::builder().behavior(rustyline::Behavior::PreferTerm).auto_add_history(true);
        let editor =
            io::stdin().is_terminal().then(|| DefaultEditor::with_config(config.build()).ok()).flatten();
        Console { output, editor, heard: true }
    }

    pub fn is_interactive(&self) -> bool {
        self.editor.is_some()
    }

    pub fn say(&mut self, text: &str) {
        self.heard &= self.output.line(text);
    }

    /// From a pipe, the prompt and the line are printed, so that the output reads as a session.
    pub fn ask(&mut self, prompt: &str) -> Answer {
        self.output.flush();
        if !self.heard {
            return Answer::End;
        }
        if let Some(editor) = &mut self.editor {
            return match editor.readline(prompt) {
                Ok(line) => Answer::Line(line.trim().into()),
                Err(ReadlineError::Interrupted) => Answer::Cancelled,
                Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                    self.say("that was not UTF-8, so the line is dropped");
                    Answer::Cancelled
                }
                Err(_) => Answer::End,
            };
        }
        loop {
            let mut bytes = Vec::new();
            if !matches!(io::stdin().lock().take(LINE_BYTES).read_until(b'\n', &mut bytes), Ok(1..)) {
                return Answer::End;
            }
            let text = String::from_utf8_lossy(&bytes);
            let line = text.trim_start_matches('\u{feff}').trim();
            if !line.is_empty() && !line.starts_with("//") {
                self.say(&format!("{prompt}{line}"));
                return Answer::Line(line.into());
            }
        }
    }
}

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// While it lives, Ctrl-C sets a flag and does not end the process.
pub struct Interrupts(libc::sighandler_t);

impl Interrupts {
    pub fn catch() -> Interrupts {
        extern "C" fn note(_: libc::c_int) {
            INTERRUPTED.store(true, Ordering::Relaxed);
        }
        INTERRUPTED.store(false, Ordering::Relaxed);
        // SAFETY: the handler only stores to an atomic.
        Interrupts(unsafe { libc::signal(libc::SIGINT, note as *const () as libc::sighandler_t) })
    }

    pub fn arrived(&self) -> bool {
        INTERRUPTED.load(Ordering::Relaxed)
    }
}

impl Drop for Interrupts {
    fn drop(&mut self) {
        // SAFETY: this is the handler that was there before.
        unsafe { libc::signal(libc::SIGINT, self.0) };
    }
}
