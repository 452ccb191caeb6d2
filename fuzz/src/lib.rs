//! What the targets share.

use consort::unstable::logic::large_stack_thread;
use consort::unstable::soundness::{Judge, Statistics};
use consort::unstable::syntax::Source;
use std::cell::RefCell;
use std::sync::mpsc::{SyncSender, sync_channel};
use std::sync::{Mutex, OnceLock};
use std::time::Duration;

/// Runs a target's one `test` on a thread that has the stack for deep nesting. The thread stays, since a
/// new one would need a new Z3 context. A panic there aborts the process, as libFuzzer wants.
pub fn on_large_stack(bytes: &[u8], test: fn(&[u8])) {
    type Job = (Vec<u8>, SyncSender<()>);
    static WORKER: OnceLock<Mutex<SyncSender<Job>>> = OnceLock::new();
    let worker = WORKER.get_or_init(|| {
        let (sender, jobs) = sync_channel::<Job>(1);
        let serve = move || jobs.iter().for_each(|(bytes, _alive)| test(&bytes));
        large_stack_thread().spawn(serve).expect("a thread starts");
        Mutex::new(sender)
    });
    let (alive, done) = sync_channel(0);
    worker.lock().expect("no holder panics").send((bytes.to_vec(), alive)).expect("the thread serves");
    done.recv().expect_err("the job ends by dropping its sender");
}

/// Whether the kernel accepts the program. Panics if it is wrong to.
pub fn judge(source: &Source) -> bool {
    thread_local! {
        static JUDGE: RefCell<Judge> = RefCell::new(Judge::new(Duration::from_secs(2)));
    }
    let explain = |witness: consort::unstable::soundness::Witness| witness.violation.clone();
    JUDGE.with_borrow_mut(|judge| {
        let verdict = judge.examine(source, &mut Statistics::default(), explain);
        verdict.unwrap_or_else(|fault| panic!("{fault:?}\n{}", source.text()))
    })
}
