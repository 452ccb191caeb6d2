//! What a call of the library leaves behind. It counts the process's threads, so it is the only test here.
#![cfg(target_os = "linux")]

use consort::{Cancel, Options, Outcome, Program};
use std::time::Duration;

const FERMAT: &str = "clamp(n) { if n < 1 then 1 else n }
    let (x, y, z) = (clamp(_), clamp(_), clamp(_)) in
    assert(x * x * x + y * y * y != z * z * z)";

/// Z3 keeps its timers asleep for later use, so only a thread that runs counts.
fn busy_threads() -> usize {
    let tasks = std::fs::read_dir("/proc/self/task").unwrap();
    let states = tasks.filter_map(|task| std::fs::read_to_string(task.ok()?.path().join("stat")).ok());
    states.filter(|state| state.contains(") R ")).count()
}

#[test]
fn no_thread_goes_on_after_a_time_out_or_a_cancellation() {
    let (program, mut options) = (Program::parse("fermat.imp", FERMAT).unwrap(), Options::default());
    let only_this_thread = || {
        std::thread::sleep(Duration::from_millis(100));
        assert_eq!(busy_threads(), 1);
    };
    options.timeout = Duration::from_secs(1);
    assert_eq!(program.verify(&options).outcome(), Outcome::Unknown);
    only_this_thread();

    let cancel = Cancel::default();
    (options.timeout, options.each, options.cancel) = (Duration::MAX, true, Some(cancel.clone()));
    std::thread::scope(|scope| {
        let worker = scope.spawn(|| program.verify(&options));
        std::thread::sleep(Duration::from_millis(500));
        cancel.cancel();
        assert_eq!(worker.join().unwrap().outcome(), Outcome::Unknown);
    });
    only_this_thread();

    let annotated = Program::parse("square.imp", "let n = _ in assert(n * n >= 0)").unwrap();
    assert_eq!(annotated.check(&options).outcome(), Outcome::Unknown);
    assert_eq!(annotated.check(&Options::default()).outcome(), Outcome::WellTyped);
}
