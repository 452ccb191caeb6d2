//! Verifies a text for someone who is watching: each answer is told as soon as there is one.

use super::Types;
use super::hints::hints;
use crate::checker::{self, checks};
use crate::elaboration::{Typing, typecheck};
use crate::inference::{Obstacle, unproved};
use crate::logic::{Integer, Stop, with_large_stack};
use crate::report::message::{Diagnostic, Range};
use crate::report::{Outcome, Report, Severity, check_report, failing_run, message, verify_report};
use crate::syntax::core::Program;
use crate::syntax::{self, Source, Span, Splices, compile};
use crate::verification::{
    Certificate, Obligation, Options, Status, Strategies, Verdict, Verification, verify, verify_telling,
};
use itertools::Itertools;
use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::Duration;

/// `verify` tells what is unproved only at its timeout, so a first pass gets a short one.
const FIRST_PASS: Duration = Duration::from_secs(1);
/// How long solvers that were told to stop may hold up the next text. It keeps them from piling up.
const FAREWELL: Duration = Duration::from_millis(40);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    /// The text is no program.
    Invalid,
    /// The machine has run to this failure.
    Fails,
    Unproved,
    /// Unproved so far, and the work goes on.
    Pending,
    Warning,
}

#[derive(Clone, Default)]
pub struct Findings {
    /// In source order.
    pub diagnostics: Vec<(Standing, Diagnostic)>,
    /// The obligations that the kernel has proved.
    pub proved: Vec<Span>,
    /// What `verify --emit` would add. A partial proof adds nothing, since its types may be too weak for the rest.
    pub inferred: Splices,
    pub hints: Vec<(u32, String)>,
    pub types: Option<Arc<Types>>,
    pub is_final: bool,
}

/// Each call of `tell` replaces the last. Unless `options.cancel` is requested, the findings become final.
pub fn examine(source: &Source, options: &Options, tell: &dyn Fn(Findings)) {
    let invalid = |error: &syntax::Diagnostic| {
        let errors = Report::located(source, Outcome::Error, error).diagnostics;
        let diagnostics = errors.into_iter().map(|error| (Standing::Invalid, error)).collect();
        tell(Findings { diagnostics, is_final: true, ..Findings::default() });
    };
    let work = || match compile(source) {
        Ok(program) => Examination::new(source, &program, tell).run(options),
        Err(error) => invalid(&error),
    };
    if catch_unwind(AssertUnwindSafe(work)).is_err() && !options.cancel.is_due() {
        invalid(&syntax::Diagnostic::new(Span::default(), "consort panicked on this text; please report it"));
    }
}

struct Examination<'a> {
    source: &'a Source,
    program: &'a Program,
    tell: &'a dyn Fn(Findings),
    /// Everything but the failures and the proved obligations.
    findings: Findings,
    failures: Vec<Diagnostic>,
    /// The obligations that some pass has decided.
    decided: BTreeMap<syntax::core::Point, (Span, Status)>,
}

impl<'a> Examination<'a> {
    fn new(source: &'a Source, program: &'a Program, tell: &'a dyn Fn(Findings)) -> Examination<'a> {
        let (findings, failures, decided) = Default::default();
        Examination { source, program, tell, findings, failures, decided }
    }

    fn run(mut self, options: &Options) {
        for timeout in [options.timeout.min(FIRST_PASS), options.timeout].into_iter().dedup() {
            let pass = Options { timeout, each: true, ..options.clone() };
            let verification = verify_telling(self.source, self.program, &pass, &mut |it| self.hear(it));
            if !options.cancel.is_due() {
                self.conclude(&verification, &pass, timeout == options.timeout);
                self.tell();
            }
            verification.crew.wait(FAREWELL);
            if self.findings.is_final || options.cancel.is_due() {
                return;
            }
        }
    }

    fn tell(&self) {
        let mut findings = self.findings.clone();
        let is_outdated = |(standing, it): &(Standing, Diagnostic)| {
            *standing != Standing::Warning
                && self.failures.iter().any(|failure| nest(failure.range, it.range))
        };
        findings.diagnostics.retain(|it| !is_outdated(it));
        findings.diagnostics.extend(self.failures.iter().map(|it| (Standing::Fails, it.clone())));
        findings.diagnostics.sort_by_key(|(_, it)| it.range);
        let proved = self.decided.values().filter(|(_, status)| matches!(status, Status::Proved(_)));
        findings.proved = proved.map(|(span, _)| *span).collect();
        (self.tell)(findings);
    }

    fn hear(&mut self, Obligation { check, status }: &Obligation) {
        let is_new = self.decided.insert(check.point, (check.span, status.clone())).is_none();
        if let (Status::Fails(inputs), true) = (status, is_new) {
            self.fail(inputs);
        }
    }

    fn fail(&mut self, inputs: &[Integer]) {
        self.failures.extend(failing_run(self.source, self.program, inputs).diagnostics);
        self.tell();
    }

    fn conclude(&mut self, verification: &Verification, pass: &Options, is_last: bool) {
        let (source, program) = (self.source, self.program);
        let all = verification.obligations.as_deref().unwrap_or_default();
        let open =
            all.iter().map(|it| it.check).filter(|it| !self.decided.contains_key(&it.point)).collect_vec();
        let reported = verify_report(source, program, verification).diagnostics.into_iter();
        let (warnings, mut reasons): (Vec<_>, Vec<_>) =
            reported.partition(|it| it.severity == message::Severity::Warning);
        if let Verdict::Unsafe(_) = verification.verdict {
            // A broken `alias` is no obligation.
            reasons.retain(|it| !self.failures.iter().any(|failure| nest(failure.range, it.range)));
            self.failures.append(&mut reasons);
        }
        let typing = match &verification.verdict {
            Verdict::Verified(certificate) => {
                self.findings.inferred = certificate.splices.clone();
                self.findings.hints = hints(source, program, certificate);
                Ok(certificate.splices.clone())
            }
            Verdict::Untypable(Obstacle::Ownership(..)) => Err(reasons.clone()),
            _ => self.partial_typing(pass),
        };
        self.findings.types =
            Types::new(source, typing.as_ref().unwrap_or(&Splices::default())).map(Arc::new);
        self.findings.is_final = is_last
            || matches!(verification.verdict, Verdict::Verified(_) | Verdict::Unsafe(_))
                && (open.is_empty() && typing.is_ok());

        let doubt = if self.findings.is_final { Standing::Unproved } else { Standing::Pending };
        let blame = if let Verdict::Unknown = verification.verdict { doubt } else { Standing::Unproved };
        let mut found = reasons.into_iter().map(|it| (blame, it)).collect_vec();
        let others = match typing {
            // While there is no typing at all, every obligation is open, and to say so of each would be an echo.
            Err(faults) if !faults.is_empty() => {
                faults.into_iter().map(|it| (Standing::Unproved, it)).collect_vec()
            }
            _ => self.messages(doubt, open.iter().map(|it| unproved(it.span, it.premise))),
        };
        let others =
            others.into_iter().filter(|(_, it)| !found.iter().any(|(_, old)| nest(old.range, it.range)));
        found.extend(others.collect_vec());
        found.extend(warnings.into_iter().map(|it| (Standing::Warning, it)));
        let complaints =
            verification.complaints.iter().map(|it| syntax::Diagnostic::new(Span::default(), it));
        found.extend(self.messages(Standing::Warning, complaints));
        self.findings.diagnostics = found;
    }

    fn messages(
        &self,
        standing: Standing,
        all: impl Iterator<Item = syntax::Diagnostic>,
    ) -> Vec<(Standing, Diagnostic)> {
        let report =
            Report::new(None, Outcome::Unknown).diagnose(self.source, all.map(|it| (Severity::Unproved, it)));
        report.diagnostics.into_iter().map(|it| (standing, it)).collect()
    }

    /// The annotations of a proof that assumes some of the obligations, or why not even that can be had.
    fn partial_typing(&self, pass: &Options) -> Result<Splices, Vec<Diagnostic>> {
        let proofs = self.decided.values().filter_map(|(_, status)| match status {
            Status::Proved(certificate) => Some(certificate),
            _ => None,
        });
        let length = |it: &&Arc<Certificate>| it.text.len();
        if let Some(richest) = proofs.max_by_key(length) {
            return Ok(richest.splices.clone());
        }
        let options = Options {
            assumed: (0..checks(self.program, pass.check_null).len()).collect(),
            strategies: Strategies { search: false, table: false, ..pass.strategies },
            each: false,
            timeout: pass.timeout / 3,
            ..pass.clone()
        };
        let verification = verify(self.source, self.program, &options);
        let report = match &verification.verdict {
            Verdict::Verified(certificate) => return Ok(certificate.splices.clone()),
            Verdict::Untypable(obstacle) => self.checked(obstacle, &options),
            _ => return Err(Vec::new()),
        };
        let report = report.unwrap_or_else(|| verify_report(self.source, self.program, &verification));
        Err(report.diagnostics.into_iter().filter(|it| it.severity == message::Severity::Error).collect())
    }

    /// Where the written annotations are at fault, `verify` names the first fault, and `check` all of them.
    fn checked(&self, obstacle: &Obstacle, options: &Options) -> Option<Report> {
        obstacle.diagnostic().err()?;
        let (source, program) = (self.source, self.program);
        with_large_stack(|| {
            options.cancel.within(options.timeout).guard_this_thread();
            let kernel = checker::Options { check_null: options.check_null, record: false };
            Stop::interrupting(|| match typecheck(program, kernel) {
                typing @ Typing::Rejected(..) => Some(check_report(source, program, &typing)),
                _ => None,
            })
        })
    }
}

/// Whether one range lies within the other.
fn nest(a: Range, b: Range) -> bool {
    let within = |a: Range, b: Range| {
        (b.line, b.column) <= (a.line, a.column) && (a.end_line, a.end_column) <= (b.end_line, b.end_column)
    };
    within(a, b) || within(b, a)
}
