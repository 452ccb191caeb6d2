//! The library's public face. Everything here keeps working in later releases.

use crate::checker;
use crate::elaboration::typecheck;
use crate::logic::{Formula, Integer, Stop, with_large_stack};
use crate::report::message::Diagnostic;
use crate::report::obligations::Obligation;
use crate::report::{Outcome, Report, check_report, run_report, trace_line, verify_report};
use crate::semantics::{Config, DEFAULT_FUEL, Listed};
use crate::syntax::{Source, compile, core};
use crate::verification::{self, Verdict};
use std::fmt;
use std::time::Duration;

/// Z3 heeds an interruption only at its safe points, so the wait for it must have an end.
const LONGEST_FAREWELL: Duration = Duration::from_secs(10);

/// A program that has been parsed and given shapes.
#[derive(Clone, Debug)]
pub struct Program {
    source: Source,
    core: core::Program,
}

/// What `run`, `check` or `verify` says of a program. It displays as the command line prints it, without colour.
#[derive(Clone, Debug)]
pub struct Answer {
    report: Box<Report>,
    certificate: Option<String>,
}

/// Settings for [`Program::check`] and [`Program::verify`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Also prove that no null is dereferenced.
    pub check_null: bool,
    /// For `verify`: count a broken `alias` as a failure.
    pub check_alias: bool,
    /// For `verify`: the length of call strings. `None` lets it grow as needed.
    pub cfa: Option<usize>,
    /// For `verify`: the most time to spend.
    pub timeout: Duration,
    /// For `verify`: also decide each of the [`Answer::obligations`] apart.
    pub each: bool,
    /// Lets another thread end the call early.
    pub cancel: Option<Cancel>,
}

/// Ends the calls of `check` and `verify` whose [`Options`] hold it or a clone of it, now and later. One that has no
/// answer yet gives [`Outcome::Unknown`].
///
/// ```
/// use consort::{Cancel, Options, Outcome, Program};
///
/// let program = Program::parse("cubes.imp", "let (x, y, z) = (_, _, _) in assert(x*x*x + y*y*y + z*z*z != 114)")?;
/// let (mut options, cancel) = (Options::default(), Cancel::default());
/// options.cancel = Some(cancel.clone());
/// let worker = std::thread::spawn(move || program.verify(&options));
/// cancel.cancel();
/// assert_eq!(worker.join().unwrap().outcome(), Outcome::Unknown);
/// # Ok::<(), consort::Answer>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Cancel(Stop);

impl Cancel {
    pub fn cancel(&self) {
        self.0.request();
    }

    pub fn is_cancelled(&self) -> bool {
        self.0.is_requested()
    }
}

/// A configuration ⟨H, R, F, e⟩ of the paper's machine. A clone is cheap, so keep one to step back to.
#[derive(Clone)]
pub struct Machine<'p> {
    source: &'p Source,
    config: Config<'p>,
}

/// One step of the machine. It displays as a line of `run --trace`.
#[derive(Clone, Debug)]
pub struct Step {
    rule: String,
    text: String,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            check_null: false,
            check_alias: false,
            cfa: None,
            timeout: verification::Options::default().timeout,
            each: false,
            cancel: None,
        }
    }
}

impl Program {
    /// Reads a program. `name` stands for it in messages.
    ///
    /// ```
    /// let error = consort::Program::parse("typo.imp", "let x = 1 in\ny").unwrap_err();
    /// assert_eq!((error.outcome(), error.line()), (consort::Outcome::Error, Some(2)));
    /// ```
    pub fn parse(name: &str, text: &str) -> Result<Program, Answer> {
        let source = Source::new(name, text);
        match with_large_stack(|| compile(&source)) {
            Ok(core) => Ok(Program { source, core }),
            Err(diagnostic) => Err(Answer::of(Report::located(&source, Outcome::Error, &diagnostic))),
        }
    }

    /// Runs the program with these values for `_`, and the default fuel.
    ///
    /// ```
    /// let program = consort::Program::parse("double.imp", "let p = mkref _ in p := 2 * *p; *p")?;
    /// assert_eq!(program.run([21.into()]).value(), Some("42"));
    /// # Ok::<(), consort::Answer>(())
    /// ```
    pub fn run(&self, inputs: impl IntoIterator<Item = Integer>) -> Answer {
        let mut inputs = Listed::new(inputs);
        with_large_stack(|| {
            let mut config = Config::new(&self.core);
            let stop = config.run(&mut inputs, DEFAULT_FUEL);
            Answer::of(run_report(&self.source, &config, &stop))
        })
    }

    /// The machine before the program's first step.
    pub fn machine(&self) -> Machine<'_> {
        Machine { source: &self.source, config: with_large_stack(|| Config::new(&self.core)) }
    }

    /// Checks the program's annotations.
    ///
    /// ```
    /// use consort::{Options, Outcome, Program};
    ///
    /// let program = Program::parse("half.imp", "let x = mkref 0 in\nlet y: int ref 1/2 = x in\nx := 1")?;
    /// let answer = program.check(&Options::default());
    /// assert_eq!((answer.outcome(), answer.line()), (Outcome::IllTyped, Some(3)));
    /// # Ok::<(), consort::Answer>(())
    /// ```
    pub fn check(&self, options: &Options) -> Answer {
        let kernel = checker::Options { check_null: options.check_null, record: false };
        let check = || Answer::of(check_report(&self.source, &self.core, &typecheck(&self.core, kernel)));
        with_large_stack(|| match &options.cancel {
            Some(Cancel(stop)) => {
                stop.guard_this_thread();
                Stop::interrupting(check)
            }
            None => check(),
        })
    }

    /// Infers types and has the kernel check them, or finds a failing run. It waits for its threads to end before
    /// it returns.
    ///
    /// ```
    /// use consort::{Options, Outcome, Program};
    ///
    /// let options = Options::default();
    /// let safe = Program::parse("inc.imp", "inc(p) { p := *p + 1 } let p = mkref 0 in inc(p); assert(*p > 0)")?;
    /// let answer = safe.verify(&options);
    /// let annotated = Program::parse("proof.imp", answer.certificate().unwrap())?;
    /// assert_eq!(annotated.check(&options).outcome(), Outcome::WellTyped);
    ///
    /// let faulty = Program::parse("rare.imp", "assert(_ != 123456)")?;
    /// assert_eq!(faulty.verify(&options).inputs(), [123456.into()]);
    /// # Ok::<(), consort::Answer>(())
    /// ```
    pub fn verify(&self, options: &Options) -> Answer {
        let Options { check_null, check_alias, cfa: depth, timeout, each, ref cancel } = *options;
        let cancel = cancel.clone().unwrap_or_default().0;
        let options = verification::Options {
            check_null,
            check_alias,
            depth,
            timeout,
            each,
            cancel,
            ..Default::default()
        };
        with_large_stack(|| {
            let verification = verification::verify(&self.source, &self.core, &options);
            verification.crew.wait(LONGEST_FAREWELL);
            let report = Box::new(verify_report(&self.source, &self.core, &verification));
            let certificate = if let Verdict::Verified(certificate) = verification.verdict {
                Some(certificate.text)
            } else {
                None
            };
            Answer { report, certificate }
        })
    }
}

impl Machine<'_> {
    /// Takes one step, or says why there is none. `input` is asked if the step needs a value for `_`.
    ///
    /// ```
    /// let program = consort::Program::parse("cell.imp", "let x = 1 in let p = mkref x in *p")?;
    /// let mut machine = program.machine();
    /// let rules: Vec<_> = std::iter::from_fn(|| machine.step(|| None).ok()).map(|step| step.rule().to_owned()).collect();
    /// assert_eq!(rules, ["R-LetInt", "R-MkRef", "R-Deref"]);
    /// # Ok::<(), consort::Answer>(())
    /// ```
    pub fn step(&mut self, mut input: impl FnMut() -> Option<Integer>) -> Result<Step, Answer> {
        match self.config.step(&mut |_: &Formula| input()) {
            Ok(step) => {
                Ok(Step { rule: step.rule.to_string(), text: trace_line(self.source, &self.config, &step) })
            }
            Err(stop) => Err(Answer::of(run_report(self.source, &self.config, &stop))),
        }
    }
}

impl Step {
    /// The reduction rule, such as `R-Deref`.
    pub fn rule(&self) -> &str {
        &self.rule
    }
}

impl Answer {
    fn of(report: Report) -> Answer {
        Answer { report: Box::new(report), certificate: None }
    }

    pub fn outcome(&self) -> Outcome {
        self.report.outcome
    }

    /// The line of the failure or the error, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.report.fields.get("line")?.as_u64()?.try_into().ok()
    }

    /// What went wrong, in one line.
    pub fn message(&self) -> Option<&str> {
        self.report.fields.get("message")?.as_str()
    }

    /// Every error and warning, in source order.
    ///
    /// ```
    /// let error = consort::Program::parse("typos.imp", "let total = 1 in\ntotl +\ntotel").unwrap_err();
    /// assert_eq!(Vec::from_iter(error.diagnostics().iter().map(|it| it.range.line)), [2, 3]);
    /// ```
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.report.diagnostics
    }

    /// What `verify` found of each place where a run could fail, in source order, if [`Options::each`] was set.
    ///
    /// ```
    /// use consort::{ObligationOutcome::*, Options, Program};
    ///
    /// let mut options = Options::default();
    /// options.each = true;
    /// let answer = Program::parse("two.imp", "let n = _ in assert(n != 7); assert(n + 1 != 8)")?.verify(&options);
    /// assert_eq!(Vec::from_iter(answer.obligations().iter().map(|it| it.outcome)), [Fails, Proved]);
    /// # Ok::<(), consort::Answer>(())
    /// ```
    pub fn obligations(&self) -> &[Obligation] {
        self.report.obligations.as_deref().unwrap_or_default()
    }

    /// The value of a run that halted.
    pub fn value(&self) -> Option<&str> {
        self.report.fields.get("value")?.as_str()
    }

    /// The inputs that repeat the run.
    pub fn inputs(&self) -> Vec<Integer> {
        let listed = self.report.fields.get("inputs").and_then(|inputs| inputs.as_array());
        listed.into_iter().flatten().filter_map(|input| input.as_str()?.parse().ok()).collect()
    }

    /// For [`Outcome::Verified`], the annotated program that the kernel accepted.
    pub fn certificate(&self) -> Option<&str> {
        self.certificate.as_deref()
    }

    /// The line that `--json` prints.
    pub fn to_json(&self) -> String {
        self.report.json()
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        anstream::adapter::strip_str(self.report.text().trim_end()).fmt(f)
    }
}

impl std::error::Error for Answer {}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        anstream::adapter::strip_str(&self.text).fmt(f)
    }
}
