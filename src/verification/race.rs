//! Races the provers against the search for a failing run, and keeps the deadline whatever they do.

use super::task::{Message, Task};
use super::{Certificate, Crew, Options, Verdict, Verification, table};
use crate::inference::{Job, News, Obstacle};
use crate::logic::{Integer, Stop};
use crate::search::Finding;
use crate::syntax::core::Program;
use crate::syntax::{Diagnostic, Source};
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

/// Once the provers are done, the search goes on for this part of the timeout.
pub const SEARCH_SHARE: u32 = 3;
/// An invariant reads better than a table, so the richer guesses get a head start.
const TABLE_DELAY: Duration = Duration::from_millis(60);
/// How often a wait looks at the clock and at a request to stop.
const TICK: Duration = Duration::from_millis(5);

pub struct Race {
    task: Arc<Task>,
    messages: Receiver<Message>,
    started: Instant,
    pub certificate: Option<Certificate>,
    pub obstacle: Option<Obstacle>,
    /// The best account so far of what stands in the way of a proof.
    pub doubt: Option<Diagnostic>,
    /// How long after the start the first guess failed.
    pub doubted_after: Option<Duration>,
    finding: Option<Finding>,
    /// `Some` once the provers have said whether there are any.
    clauses: Option<Option<String>>,
    faults: Vec<String>,
    complaints: Vec<String>,
    is_tabling: bool,
    table: Option<table::Failure>,
    /// Since when inference has had nothing more to tell.
    settled: Option<Instant>,
    is_decided: bool,
}

impl Race {
    /// `stop` is its own, and may come before the timeout.
    pub fn start(source: &Source, program: &Program, options: Options, stop: Stop, crew: &Crew) -> Race {
        let (sender, messages) = channel();
        let job = Arc::new(Job::new(source.clone(), program.clone(), options.inference()));
        let strategies = options.strategies;
        let task = Arc::new(Task { job, options, stop, crew: crew.clone(), sender, provers: 0.into() });
        task.start_inference();
        if strategies.search {
            task.start_search();
        }
        Race {
            task,
            messages,
            started: Instant::now(),
            certificate: None,
            obstacle: None,
            doubt: None,
            doubted_after: None,
            finding: (!strategies.search).then_some(Finding::Nothing),
            clauses: None,
            faults: Vec::new(),
            complaints: Vec::new(),
            is_tabling: false,
            table: (!strategies.table).then_some(table::Failure::NoProof),
            settled: None,
            is_decided: false,
        }
    }

    pub fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    /// Whether no proof is on its way.
    pub fn is_given_up(&self) -> bool {
        self.settled.is_some() && !self.is_tabling
    }

    /// Whether it has ended of itself, so that more time would change little.
    pub fn is_decided(&self) -> bool {
        self.is_decided
    }

    pub fn failing_inputs(&self) -> Option<&[Integer]> {
        if let Some(Finding::Failure(inputs)) = &self.finding { Some(inputs) } else { None }
    }

    /// Waits until it is over, or `is_enough`.
    pub fn wait(&mut self, mut is_enough: impl FnMut(&Race) -> bool) {
        while !self.poll() && !is_enough(self) {
            if let Ok(message) = self.messages.recv_timeout(TICK) {
                self.hear(message);
            }
        }
    }

    /// Takes in what the strategies have said, and gives whether it is over.
    pub fn poll(&mut self) -> bool {
        if self.is_decided {
            return true;
        }
        let is_idle = self.task.provers.load(Ordering::SeqCst) == 0;
        // A prover that ends after this may only have been stopped.
        let is_due = self.task.stop.is_due();
        while let Ok(message) = self.messages.try_recv() {
            self.hear(message);
        }
        if is_due {
            return true;
        }
        if is_idle || self.certificate.is_some() || self.obstacle.is_some() {
            self.settled.get_or_insert_with(Instant::now);
        }
        self.tend_table();
        self.is_decided = self.has_answer();
        if self.is_decided {
            self.task.stop.request();
        }
        self.is_decided
    }

    fn tend_table(&mut self) {
        let is_covered = self.finding == Some(Finding::Exhausted);
        let is_wanted = match self.table {
            None => {
                self.settled.is_some()
                    || self.doubted_after.is_some_and(|doubted| self.elapsed() > doubted + TABLE_DELAY)
                    || self.elapsed() > self.task.job.stretched(8 * TABLE_DELAY)
            }
            Some(failure) => failure == table::Failure::TooManyRuns && is_covered,
        };
        let is_open = self.certificate.is_none() && self.failing_inputs().is_none();
        if is_wanted && is_open && !self.is_tabling {
            (self.is_tabling, self.table) = (true, Some(table::Failure::NoProof));
            self.task.start_table(is_covered);
        }
    }

    fn hear(&mut self, message: Message) {
        match message {
            Message::Verified(certificate, script) if self.certificate.is_none() => {
                self.certificate = Some(certificate);
                self.clauses = script.map(Some).or(self.clauses.take());
            }
            Message::Inferred(News::Untypable(obstacle)) => {
                self.doubt.take_if(|_| !matches!(obstacle, Obstacle::Ownership(..)));
                self.doubt = self.doubt.take().or_else(|| obstacle.diagnostic().ok());
                self.obstacle = Some(obstacle);
            }
            Message::Inferred(News::Unproved(diagnostic)) | Message::Conflict(diagnostic) => {
                let elapsed = self.elapsed();
                self.doubted_after.get_or_insert(elapsed);
                if self.obstacle.is_none() {
                    self.doubt = Some(diagnostic);
                }
            }
            Message::Searched(finding) => _ = self.finding.get_or_insert(finding),
            Message::Untabled(failure) => self.table = Some(failure),
            Message::TableRetired => self.is_tabling = false,
            Message::Inferred(News::Clauses(script)) => _ = self.clauses.get_or_insert(script),
            Message::Fault(fault) => self.faults.push(fault),
            Message::Inferred(News::Complaint(complaint)) => self.complaints.push(complaint),
            Message::Verified(..) | Message::Retired => {}
        }
    }

    fn has_answer(&self) -> bool {
        let Options { wants_clauses, check_alias, timeout, .. } = self.task.options;
        let is_idle = self.task.provers.load(Ordering::SeqCst) == 0;
        let has_clauses = !wants_clauses || self.clauses.is_some() || is_idle;
        let is_searched = self.finding.is_some()
            || self.settled.is_some_and(|since| since.elapsed() >= timeout / SEARCH_SHARE);
        match (&self.finding, &self.certificate) {
            (Some(Finding::Failure(_)), _) => has_clauses,
            // A proof says nothing of the aliases that it trusts.
            (_, Some(certificate)) => {
                has_clauses && (!check_alias || certificate.trusted_aliases() == 0 || is_searched)
            }
            _ => is_searched && self.is_given_up(),
        }
    }

    /// Stops it. No child process outlives this.
    pub fn end(self) -> Verification {
        self.task.stop.request();
        self.task.job.end();
        let (is_exhaustive, is_out_of_time) = (self.finding == Some(Finding::Exhausted), !self.is_given_up());
        let verdict = match (self.finding, self.certificate, self.obstacle) {
            (Some(Finding::Failure(inputs)), ..) => Verdict::Unsafe(inputs),
            (_, Some(certificate), _) => Verdict::Verified(certificate),
            (.., Some(obstacle)) => Verdict::Untypable(obstacle),
            _ => Verdict::Unknown,
        };
        Verification {
            verdict,
            blame: self.doubt,
            check_null: self.task.options.check_null,
            is_exhaustive,
            is_out_of_time,
            is_too_large: self.table == Some(table::Failure::TooLarge),
            obligations: None,
            warnings: Vec::new(),
            clauses: self.clauses.flatten(),
            faults: self.faults,
            complaints: self.complaints,
            crew: self.task.crew.clone(),
        }
    }
}
