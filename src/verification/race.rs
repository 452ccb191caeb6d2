//! Races the provers against the search for a failing run, and keeps the deadline whatever they do.

use super::certify::{as_written, certify};
use super::{Certificate, Options, Verdict, Verification};
use crate::inference::{Emitted, Host, Job, News, Obstacle, infer};
use crate::logic::{Stop, large_stack_thread};
use crate::search::{Finding, Wanted, search};
use crate::syntax::core::Program;
use crate::syntax::{Diagnostic, Source};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{Sender, channel};
use std::time::{Duration, Instant};

/// Once the provers are done, the search goes on for this part of the timeout.
const SEARCH_SHARE: u32 = 3;

enum Message {
    /// With the script for the depth that gave the proof.
    Verified(Certificate, Option<String>),
    Inferred(News),
    Searched(Finding),
    Fault(String),
    /// A prover's thread has ended.
    Retired,
}

struct Task {
    job: Arc<Job>,
    options: Options,
    stop: Stop,
    sender: Sender<Message>,
    provers: AtomicUsize,
}

impl Task {
    /// Once the stop is due nobody listens, and what an interrupted solver said is worthless.
    fn send(&self, message: Message) {
        if !self.stop.is_due() {
            _ = self.sender.send(message);
        }
    }

    /// The thread is never joined: Z3 may not return.
    fn start(self: &Arc<Task>, work: impl FnOnce(&Arc<Task>) + Send + 'static, finally: fn(&Task)) {
        let task = self.clone();
        let spawned = large_stack_thread().spawn(move || {
            task.stop.guard_this_thread();
            if std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| work(&task))).is_err() {
                task.send(Message::Fault("a strategy panicked".into()));
            }
            finally(&task);
        });
        if let Err(error) = spawned {
            self.tell(News::Complaint(format!("a thread could not be started: {error}")));
            finally(self);
        }
    }

    fn prove(self: Arc<Task>) {
        let Job { source, program, .. } = &*self.job;
        let refused = match as_written(source, program, &self.options) {
            Ok(certificate) if !self.options.wants_clauses => {
                return self.send(Message::Verified(certificate, None));
            }
            other => other.err().flatten(),
        };
        infer(&self.job.clone(), &(self as Arc<dyn Host>), refused);
    }

    fn search(&self) {
        let Options { check_null: null, check_alias: alias, .. } = self.options;
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        // Most failures show at once. After that, a prover that has no core of its own needs it more.
        let pause = |turn: Duration| {
            if self.provers.load(Ordering::SeqCst) >= cores {
                std::thread::sleep(turn * 2);
            }
        };
        self.send(Message::Searched(search(&self.job.program, Wanted { null, alias }, &pause)));
    }
}

impl Host for Task {
    fn spawn(self: Arc<Task>, work: Box<dyn FnOnce() + Send>) {
        self.provers.fetch_add(1, Ordering::SeqCst);
        self.start(
            |_| Stop::interrupting(work),
            |task| {
                task.provers.fetch_sub(1, Ordering::SeqCst);
                task.send(Message::Retired);
            },
        );
    }

    fn propose(&self, texts: &mut dyn Iterator<Item = Emitted>, script: &dyn Fn() -> Option<String>) -> bool {
        let certified = certify(&self.job.source, &self.job.program, texts, &self.options);
        let is_certified = certified.is_ok();
        match certified {
            Ok(certificate) => self.send(Message::Verified(certificate, script())),
            Err(fault) => fault.into_iter().for_each(|fault| self.send(Message::Fault(fault))),
        }
        is_certified
    }

    fn tell(&self, news: News) {
        self.send(Message::Inferred(news));
    }
}

/// What the race has heard so far.
#[derive(Default)]
struct Standing {
    certificate: Option<Certificate>,
    obstacle: Option<Obstacle>,
    unproved: Option<Diagnostic>,
    finding: Option<Finding>,
    /// `Some` once the provers have said whether there are any.
    clauses: Option<Option<String>>,
    faults: Vec<String>,
    complaints: Vec<String>,
}

/// Returns by the timeout. Threads that Z3 holds up may outlive the call, but no child process does.
pub fn verify(source: &Source, program: &Program, options: &Options) -> Verification {
    let (sender, messages) = channel();
    let (stop, provers) = (Stop::after(options.timeout), AtomicUsize::new(0));
    let task = Arc::new(Task {
        job: Arc::new(Job::new(source.clone(), program.clone(), options.inference())),
        options: options.clone(),
        stop,
        sender,
        provers,
    });
    let mut standing =
        Standing { finding: (!options.strategies.search).then_some(Finding::Nothing), ..Standing::default() };
    let prover = task.clone();
    task.clone().spawn(Box::new(|| prover.prove()));
    if options.strategies.search {
        task.start(|task| task.search(), |task| task.send(Message::Searched(Finding::Nothing)));
    }
    let mut search_ends: Option<Instant> = None;
    loop {
        let is_idle = task.provers.load(Ordering::SeqCst) == 0;
        messages.try_iter().for_each(|message| standing.hear(message));
        let is_settled = is_idle || standing.certificate.is_some() || standing.obstacle.is_some();
        if standing.is_decided(options, is_settled) {
            break;
        }
        search_ends = search_ends
            .or_else(|| Instant::now().checked_add(options.timeout / SEARCH_SHARE).filter(|_| is_settled));
        let searching = search_ends.map(|end| end.saturating_duration_since(Instant::now()));
        match messages
            .recv_timeout(searching.into_iter().chain(task.stop.remaining()).min().unwrap_or(Duration::MAX))
        {
            Ok(message) => standing.hear(message),
            Err(_) => break,
        }
    }
    task.stop.request();
    task.job.end();
    standing.conclude(options)
}

impl Standing {
    fn hear(&mut self, message: Message) {
        match message {
            Message::Verified(certificate, script) if self.certificate.is_none() => {
                (self.certificate, self.clauses) = (Some(certificate), Some(script))
            }
            Message::Inferred(News::Untypable(obstacle)) => self.obstacle = Some(obstacle),
            Message::Inferred(News::Unproved(diagnostic)) => self.unproved = Some(diagnostic),
            Message::Searched(finding) => _ = self.finding.get_or_insert(finding),
            Message::Inferred(News::Clauses(script)) => _ = self.clauses.get_or_insert(script),
            Message::Fault(fault) => self.faults.push(fault),
            Message::Inferred(News::Complaint(complaint)) => self.complaints.push(complaint),
            Message::Verified(..) | Message::Retired => {}
        }
    }

    /// `is_settled` says that the provers have nothing more to tell.
    fn is_decided(&self, options: &Options, is_settled: bool) -> bool {
        match (&self.finding, &self.certificate) {
            (Some(Finding::Failure(_)), _) => !options.wants_clauses || self.clauses.is_some() || is_settled,
            // A proof says nothing of the aliases that it trusts.
            (_, Some(certificate)) if !options.check_alias || certificate.trusted_aliases() == 0 => true,
            (finding, _) => finding.is_some() && is_settled,
        }
    }

    fn conclude(self, options: &Options) -> Verification {
        let is_exhaustive = self.finding == Some(Finding::Exhausted);
        let verdict = match (self.finding, self.certificate, self.obstacle) {
            (Some(Finding::Failure(inputs)), ..) => Verdict::Unsafe(inputs),
            (_, Some(certificate), _) => Verdict::Verified(certificate),
            (.., Some(obstacle)) => Verdict::Untypable(obstacle),
            _ => Verdict::Unknown(self.unproved),
        };
        Verification {
            verdict,
            check_null: options.check_null,
            is_exhaustive,
            clauses: self.clauses.flatten(),
            faults: self.faults,
            complaints: self.complaints,
        }
    }
}
