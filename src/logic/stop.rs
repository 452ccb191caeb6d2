//! Deadlines and cancellation for work that calls Z3.

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

/// Tells workers to give up, at a deadline or on request. Clones share the request.
#[derive(Clone, Debug, Default)]
pub struct Stop {
    deadline: Option<Instant>,
    requested: Arc<AtomicBool>,
    /// The stop that this one lies within.
    outer: Option<Arc<Stop>>,
}

thread_local! {
    static GUARD: RefCell<Stop> = RefCell::default();
}

impl Stop {
    pub fn after(time: Duration) -> Stop {
        Stop { deadline: Instant::now().checked_add(time), ..Stop::default() }
    }

    /// One that is due when this is, or after `time`, or on a request of its own.
    pub fn within(&self, time: Duration) -> Stop {
        let deadline = Instant::now().checked_add(time).into_iter().chain(self.deadline).min();
        Stop { deadline, requested: Arc::default(), outer: Some(Arc::new(self.clone())) }
    }

    pub fn is_requested(&self) -> bool {
        self.requested.load(Ordering::SeqCst) || self.outer.as_ref().is_some_and(|outer| outer.is_requested())
    }

    pub fn request(&self) {
        self.requested.store(true, Ordering::SeqCst);
    }

    pub fn is_due(&self) -> bool {
        self.is_requested() || self.remaining() == Some(Duration::ZERO)
    }

    pub fn remaining(&self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    /// Puts the rest of this thread's work under the stop.
    pub fn guard_this_thread(&self) {
        GUARD.set(self.clone());
    }

    /// Runs `work`, and interrupts this thread's Z3 once the stop that guards the thread is due.
    ///
    /// An interrupted Z3 may drop commands without a word, so from then on every query on this thread
    /// answers "unknown". The first call on a thread starts its Z3, which costs more than most small proofs.
    pub fn interrupting<T>(work: impl FnOnce() -> T) -> T {
        let stop = Stop::here();
        let context = z3::Context::thread_local();
        let handle = context.handle();
        std::thread::scope(|scope| {
            let (_working, finished) = mpsc::channel::<()>();
            scope.spawn(move || {
                while finished.recv_timeout(Duration::from_millis(5)) == Err(RecvTimeoutError::Timeout) {
                    if stop.is_due() {
                        handle.interrupt();
                    }
                }
            });
            work()
        })
    }

    /// The stop that guards this thread.
    pub fn here() -> Stop {
        GUARD.with_borrow(Stop::clone)
    }

    /// Whether the stop that guards this thread is due.
    pub fn is_due_here() -> bool {
        GUARD.with_borrow(Stop::is_due)
    }
}
