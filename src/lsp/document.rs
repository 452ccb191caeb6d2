//! An open document, and the thread that verifies it.

use super::server::Event;
use super::text::Text;
use crate::analysis::{Findings, examine};
use crate::logic::{Stop, large_stack_thread};
use crate::syntax::Source;
use crate::verification::Options;
use lsp_server::Request;
use lsp_types::Uri;
use std::io;
use std::sync::Arc;
use std::sync::mpsc::{Sender, channel};
use std::time::{Duration, Instant};

/// For this long after an edit, a request that needs types waits for them. Then it gets what there is.
const PATIENCE: Duration = Duration::from_secs(2);

pub struct Document {
    pub uri: Uri,
    pub version: i32,
    pub text: Text,
    /// Of this very text.
    pub findings: Findings,
    pub waiting: Vec<Request>,
    pub patience_ends: Instant,
    stop: Stop,
    jobs: Sender<(Arc<Source>, Stop)>,
}

impl Document {
    pub fn open(
        uri: Uri,
        version: i32,
        text: Text,
        options: Options,
        events: Sender<Event>,
    ) -> io::Result<Self> {
        let (jobs, queue) = channel::<(Arc<Source>, Stop)>();
        let name = uri.clone();
        // One text at a time, so that a burst of edits piles up no solvers.
        large_stack_thread().spawn(move || {
            for (source, stop) in queue.iter().filter(|(_, stop)| !stop.is_due()) {
                let tell = |findings| {
                    _ = events.send(Event::Found(name.clone(), source.clone(), Box::new(findings)))
                };
                examine(&source, &Options { cancel: stop, ..options.clone() }, &tell);
                return_memory();
            }
        })?;
        let (findings, waiting, stop) = Default::default();
        let mut document =
            Document { uri, version, text, findings, waiting, patience_ends: Instant::now(), stop, jobs };
        document.restart();
        Ok(document)
    }

    /// Cancels the work on the old text, and starts on the present one.
    pub fn restart(&mut self) {
        std::mem::take(&mut self.stop).request();
        (self.findings, self.patience_ends) = (Findings::default(), Instant::now() + PATIENCE);
        _ = self.jobs.send((self.text.source.clone(), self.stop.clone()));
    }

    pub fn is_ready(&self) -> bool {
        self.findings.is_final || self.patience_ends <= Instant::now()
    }
}

impl Drop for Document {
    fn drop(&mut self) {
        self.stop.request();
    }
}

/// glibc would keep the peak of each thread's arena, and a hard search has a high one.
fn return_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: `malloc_trim` has no preconditions.
    unsafe {
        libc::malloc_trim(0);
    }
}
