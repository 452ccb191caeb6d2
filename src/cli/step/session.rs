//! The debugger's loop, and the commands that move.

use super::Arguments;
use super::command::{Command, HELP};
use super::console::{Answer, Console, Interrupts};
use super::inspect::Inspector;
use super::timeline::Timeline;
use crate::cli::Output;
use crate::logic::{Formula, Integer, Names, Var};
use crate::report::{Outcome, Report, failure_line, run_report, trace_line};
use crate::semantics::{Change, Config, Step, Stop};
use crate::syntax::Source;
use crate::syntax::core::{Action, End, Program, Value};
use std::collections::BTreeSet;

/// `step N` prints each step up to this many.
const TRACED: u64 = 1000;

pub struct Session<'a> {
    source: &'a Source,
    console: Console<'a>,
    inspector: Inspector<'a>,
    timeline: Timeline<'a>,
    breakpoints: BTreeSet<usize>,
    fuel: u64,
    /// How the run ended, while it rests there.
    end: Option<Stop>,
}

/// Where a movement ends, if nothing stops it sooner.
#[derive(Clone, Copy)]
enum Goal {
    Steps(u64),
    Lines(u64),
    Return,
    End,
}

impl<'a> Session<'a> {
    pub fn new(
        arguments: &'a Arguments,
        source: &'a Source,
        program: &'a Program,
        output: &'a mut Output,
    ) -> Self {
        let inputs = arguments.input.iter().flat_map(|list| &list.0).cloned().collect();
        Session {
            source,
            console: Console::new(output),
            inspector: Inspector::new(source, program, &arguments.effort),
            timeline: Timeline::new(Config::new(program), inputs),
            breakpoints: BTreeSet::new(),
            fuel: arguments.fuel,
            end: None,
        }
    }

    /// A mistake at the terminal costs nothing. In a script it ends the session, since later lines rest on it.
    pub fn run(mut self) -> Report {
        if self.console.is_interactive() {
            self.console.say("Type `help` for the commands.");
        }
        self.locate();
        let mut repeated = None;
        loop {
            let command = match self.console.ask("(step) ") {
                Answer::Line(line) if line.is_empty() => repeated.clone().map(Ok),
                Answer::Line(line) => Some(Command::parse(&line)),
                Answer::Cancelled => None,
                Answer::End => Some(Ok(Command::Quit)),
            };
            let Some(command) = command else { continue };
            repeated = command.clone().ok().filter(Command::repeats);
            if let Ok(Command::Quit) = command {
                return self.report();
            }
            match command.and_then(|command| self.obey(command)) {
                Err(message) if self.console.is_interactive() => self.console.say(message.trim_end()),
                Err(message) => return Report::error(Some(self.source.name()), message.trim_end()),
                Ok(()) => {}
            }
        }
    }

    fn report(&self) -> Report {
        let now = &self.timeline.now;
        match &self.end {
            // The details were printed when the run ended.
            Some(stop) => Report { details: String::new(), ..run_report(self.source, now, stop) },
            None => Report::new(Some(self.source.name()), Outcome::Paused)
                .field("line", self.line())
                .field("steps", now.steps())
                .summary(format!("at line {}", self.line())),
        }
    }

    fn obey(&mut self, command: Command) -> Result<(), String> {
        match command {
            Command::Step(count) => self.advance(Goal::Steps(count))?,
            Command::Next(count) => self.advance(Goal::Lines(count))?,
            Command::Finish => self.advance(Goal::Return)?,
            Command::Continue => self.advance(Goal::End)?,
            Command::Back(count) => self.retreat(count),
            Command::Restart => self.retreat(u64::MAX),
            Command::Forget => {
                self.end.take_if(|stop| matches!(stop, Stop::Blocked(_)));
                let text = format!("inputs forgotten: {}", self.timeline.forget());
                self.console.say(&text);
            }
            Command::Break(Some(line)) => {
                let line = self
                    .line_with_code(line)
                    .ok_or(format!("there is no code at line {line} or after it"))?;
                self.breakpoints.insert(line);
                self.console.say(&format!("breakpoint at line {line}"));
            }
            Command::Break(None) if self.breakpoints.is_empty() => self.console.say("no breakpoints"),
            Command::Break(None) => {
                self.breakpoints
                    .iter()
                    .for_each(|line| self.console.say(&format!("breakpoint at line {line}")));
            }
            Command::Delete(Some(line)) => {
                _ = self.breakpoints.take(&line).ok_or(format!("there is no breakpoint at line {line}"))?
            }
            Command::Delete(None) => self.breakpoints.clear(),
            Command::Print(what) => self.console.say(&self.inspector.print(&self.timeline.now, &what)?),
            Command::List => {
                self.console
                    .say(&self.inspector.list(&self.timeline.now, |line| self.breakpoints.contains(&line)));
            }
            Command::Help => self.console.say(HELP),
            Command::Quit => {}
        }
        Ok(())
    }

    fn locate(&mut self) {
        self.console.say(&self.inspector.position(&self.timeline.now));
    }

    fn line(&self) -> usize {
        self.source.line_of(self.timeline.now.span(self.timeline.now.point()).start)
    }

    /// Whether a `while` is about to go round again, which arrives at its line even from that same line.
    fn ends_a_turn(&self) -> bool {
        let now = &self.timeline.now;
        now.redex(now.point()).is_err_and(|end| {
            matches!(end.kind, End::Again) && self.source.slice(end.span).starts_with("while")
        })
    }

    fn line_with_code(&self, from: usize) -> Option<usize> {
        let mut lines = BTreeSet::new();
        for function in &self.timeline.now.program().functions {
            function.body.each_block(&mut |block| {
                let steps = block.statements.iter().filter(|statement| takes_a_step(&statement.kind));
                let spans = steps.map(|statement| statement.span).chain([block.end.span]);
                lines.extend(spans.map(|span| self.source.line_of(span.start)));
            });
        }
        lines.range(from..).next().copied()
    }

    /// The step to a failure counts as one to undo.
    fn retreat(&mut self, count: u64) {
        let failed = matches!(self.end.take(), Some(Stop::Failed(_)));
        self.timeline.back(count.saturating_sub(failed.into()));
        self.locate();
    }

    fn advance(&mut self, goal: Goal) -> Result<(), String> {
        if self.end.is_some() {
            self.console.say("the run has ended; `back` and `restart` still work");
            return Ok(());
        }
        let interrupts = self.console.is_interactive().then(Interrupts::catch);
        let traced = matches!(goal, Goal::Steps(..=TRACED));
        let (start, mut depth, mut lines) = (self.timeline.now.steps(), self.timeline.now.depth(), 0);
        let (mut previous, mut origin) = (self.line(), self.line());
        let reason = loop {
            let (taken, now) = (self.timeline.now.steps() - start, &self.timeline.now);
            match goal {
                Goal::Steps(count) if taken >= count => break None,
                Goal::Lines(count) if lines >= count => break None,
                Goal::Return if now.depth() < depth => break None,
                _ if taken >= self.fuel => {
                    break Some("paused, having taken as many steps as `--fuel` allows".into());
                }
                _ if interrupts.as_ref().is_some_and(Interrupts::arrived) => {
                    break Some("interrupted".into());
                }
                _ => {}
            }
            let step = match self.step()? {
                Ok(step) => step,
                Err(Stop::OutOfInputs) if self.console.is_interactive() => break None,
                Err(stop) => {
                    self.finish(stop, traced);
                    return Ok(());
                }
            };
            let (now, line) = (&self.timeline.now, self.line());
            if traced {
                self.console.say(&trace_line(self.source, now, &step));
            }
            // To return to the middle of a line is not to arrive at it.
            let arrived = step.change == Change::Called
                || self.ends_a_turn()
                || step.change != Change::Returned && line != previous;
            if arrived && !matches!(goal, Goal::Steps(_)) && self.breakpoints.contains(&line) {
                break Some(format!("breakpoint at line {line}"));
            }
            if matches!(goal, Goal::Lines(_))
                && (now.depth() < depth || now.depth() == depth && line != origin)
            {
                (lines, depth, origin) = (lines + 1, now.depth(), line);
            }
            previous = line;
        };
        reason.into_iter().for_each(|reason: String| self.console.say(&reason));
        self.locate();
        Ok(())
    }

    /// The outer error is a script's bad answer to a request for input.
    fn step(&mut self) -> Result<Result<Step<'a>, Stop>, String> {
        let (source, console, mut mistake) = (self.source, &mut self.console, None);
        let now = &self.timeline.now;
        let (span, number) = (now.span(now.point()), now.inputs().len() + 1);
        let step = self.timeline.step(&mut |bounds: &Formula| {
            let within =
                if bounds.is_top() { String::new() } else { format!(", with {}", bounds.show(&Tilde)) };
            let prompt = format!("input {number}, for line {}{within}: ", source.line_of(span.start));
            ask_input(console, &prompt, bounds).unwrap_or_else(|message| {
                mistake = Some(message);
                None
            })
        });
        mistake.map_or(Ok(step), Err)
    }

    fn finish(&mut self, stop: Stop, traced: bool) {
        if let (Stop::Failed(failure), true) = (&stop, traced) {
            self.console.say(&failure_line(self.source, &self.timeline.now, *failure));
        }
        let report = Report { file: None, ..run_report(self.source, &self.timeline.now, &stop) };
        self.console.say(report.text().trim_end());
        self.end = Some(stop);
    }
}

fn takes_a_step(action: &Action) -> bool {
    !matches!(action, Action::Hint(_) | Action::Seq(_) | Action::Loop(_) | Action::Let(_, Value::Block(_)))
}

/// `None` if the user gives none.
fn ask_input(console: &mut Console, prompt: &str, bounds: &Formula) -> Result<Option<Integer>, String> {
    loop {
        let Answer::Line(line) = console.ask(prompt) else { return Ok(None) };
        let message = match line.parse::<Integer>() {
            _ if line.is_empty() => return Ok(None),
            Ok(n) if bounds.eval(&|_| n.clone()) => return Ok(Some(n)),
            Ok(n) => format!("the input {n} is outside its bounds"),
            Err(_) => format!("the run needs an integer as its input, not `{line}`"),
        };
        if !console.is_interactive() {
            return Err(message);
        }
        console.say(&format!("{message}; an empty line returns to the commands"));
    }
}

/// Bounds speak only of the input, which the source calls `~`.
struct Tilde;

impl Names for Tilde {
    fn name(&self, _: Var) -> String {
        "~".into()
    }
}
