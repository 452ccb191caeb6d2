//! Room for the passes that recurse over deeply nested programs and formulas.

use std::thread;

/// Address space only: pages are not used until the recursion reaches them.
const STACK_BYTES: usize = 512 << 20;

/// A builder of threads whose stack is enough for any program within the limits.
pub fn large_stack_thread() -> thread::Builder {
    thread::Builder::new().stack_size(STACK_BYTES)
}

/// Runs `work` on such a thread, or on this one if the system refuses it. A panic passes on to the caller.
pub fn with_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    let mut work = Some(work);
    let mut run = || work.take().expect("the work runs once")();
    let finished =
        thread::scope(|scope| large_stack_thread().spawn_scoped(scope, &mut run).map(|worker| worker.join()));
    match finished {
        Ok(result) => result.unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        Err(_) => run(),
    }
}
