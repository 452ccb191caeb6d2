//! The threads that work on one verification.

use crate::logic::{Stop, large_stack_thread};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::Duration;

/// Clones share the threads. No answer waits for one to end, since Z3 may be slow to heed a stop.
#[derive(Clone, Debug, Default)]
pub struct Crew(Arc<Mutex<Vec<JoinHandle<()>>>>);

impl Crew {
    fn threads(&self) -> MutexGuard<'_, Vec<JoinHandle<()>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn spawn(&self, stop: &Stop, work: impl FnOnce() + Send + 'static) -> std::io::Result<()> {
        let stop = stop.clone();
        let thread = large_stack_thread().spawn(move || {
            super::pages::prepare_this_thread();
            stop.guard_this_thread();
            work();
        })?;
        self.reap();
        self.threads().push(thread);
        Ok(())
    }

    /// Joins those that have finished, and gives whether that is all of them.
    fn reap(&self) -> bool {
        let mut threads = self.threads();
        threads.extract_if(.., |thread| thread.is_finished()).for_each(|thread| _ = thread.join());
        threads.is_empty()
    }

    /// Waits until every thread has ended, and gives whether they did in time. They have been told to stop.
    pub fn wait(&self, patience: Duration) -> bool {
        let limit = Stop::after(patience);
        while !self.reap() {
            if limit.is_due() {
                return false;
            }
            std::thread::sleep(Duration::from_millis(1));
        }
        true
    }
}
