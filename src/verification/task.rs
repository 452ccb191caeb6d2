//! The strategies of one race, each on a thread of its own. They speak only through messages.

use super::certify::{as_written, certify};
use super::{Certificate, Crew, Options, conflict, table};
use crate::checker::checks;
use crate::inference::{Emitted, Host, Job, News, Obstacle, Refused, infer};
use crate::logic::Stop;
use crate::search::{Finding, Wanted, search};
use crate::syntax::Diagnostic;
use itertools::Itertools;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::Sender;
use std::time::Duration;

pub enum Message {
    /// With the script for the depth that gave the proof.
    Verified(Certificate, Option<String>),
    Inferred(News),
    /// What the program's own annotations have to do with an ownership conflict.
    Conflict(Diagnostic),
    Searched(Finding),
    Untabled(table::Failure),
    TableRetired,
    Fault(String),
    /// A prover's thread has ended.
    Retired,
}

pub struct Task {
    pub job: Arc<Job>,
    pub options: Options,
    pub stop: Stop,
    pub crew: Crew,
    pub sender: Sender<Message>,
    /// How many threads of inference are at work.
    pub provers: AtomicUsize,
}

impl Task {
    /// Once the stop is due nobody listens, and what an interrupted solver said is worthless.
    fn send(&self, message: Message) {
        if !self.stop.is_due() {
            _ = self.sender.send(message);
        }
    }

    /// `finally` runs however the work ends.
    fn start(self: &Arc<Task>, work: impl FnOnce(&Task) + Send + 'static, finally: fn(&Task)) {
        let task = self.clone();
        let spawned = self.crew.spawn(&self.stop, move || {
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

    pub fn start_inference(self: &Arc<Task>) {
        let task = self.clone();
        self.clone().spawn(Box::new(|| task.prove()));
    }

    pub fn start_search(self: &Arc<Task>) {
        self.start(
            |task| task.send(Message::Searched(task.search())),
            |task| task.send(Message::Searched(Finding::Nothing)),
        );
    }

    pub fn start_table(self: &Arc<Task>, is_covered: bool) {
        let work = move |task: &Task| {
            task.send(match table::prove(&task.job, &task.options, is_covered) {
                Ok(certificate) => Message::Verified(certificate, None),
                Err(failure) => Message::Untabled(failure),
            })
        };
        self.start(work, |task| task.send(Message::TableRetired));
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

    fn search(&self) -> Finding {
        let Options { check_null: null, check_alias: alias, assumed, .. } = &self.options;
        let all = if assumed.is_empty() { Vec::new() } else { checks(&self.job.program, *null) };
        let excused = assumed.iter().map(|index| all[*index].point).sorted().collect_vec();
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        // Most failures show at once. After that, a prover that has no core of its own needs it more.
        let pause = |turn: Duration| {
            let rest = self.stop.within(turn * 2);
            while self.provers.load(Ordering::SeqCst) >= cores && !rest.is_due() {
                std::thread::sleep(turn.min(Duration::from_millis(5)));
            }
        };
        search(&self.job.program, Wanted { null: *null, alias: *alias, excused: &excused }, &pause)
    }

    /// The kernel's own account of a conflict says the most, where it stops at one of the same statements.
    fn explained(&self, obstacle: Obstacle) -> Obstacle {
        let (Obstacle::Ownership(statements, suggestion), Job { source, program, .. }) =
            (&obstacle, &*self.job)
        else {
            return obstacle;
        };
        let Some(diagnostic) = conflict::with_annotations(source, program, statements, suggestion.as_ref())
        else {
            return obstacle;
        };
        let is_same = |refused: &Refused| conflict::is_part_of(&refused.rejection, statements);
        match as_written(source, program, &self.options) {
            Err(Some(refused)) if suggestion.is_none() && is_same(&refused) => Obstacle::Rejected(refused),
            _ => {
                self.send(Message::Conflict(diagnostic));
                obstacle
            }
        }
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
        self.send(Message::Inferred(match news {
            News::Untypable(obstacle) => News::Untypable(self.explained(obstacle)),
            other => other,
        }));
    }
}
