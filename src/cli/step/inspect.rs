//! What `print` and `list` show.

use crate::cli::subject::{Effort, Subject};
use crate::report::{Camera, Entry, Glossary, Outline, show};
use crate::semantics::{Address, Config, Listed, Value};
use crate::syntax::Source;
use crate::syntax::core::Program;
use itertools::Itertools;
use std::cell::OnceCell;

/// The most rows of one listing.
const ROWS: usize = 40;
const LINE_CHARS: usize = 100;

pub struct Inspector<'a> {
    source: &'a Source,
    camera: Camera<'a>,
    effort: &'a Effort,
    /// Found when Γ is first asked for, since that may take inference.
    types: OnceCell<Result<(Subject, Outline), String>>,
}

impl<'a> Inspector<'a> {
    pub fn new(source: &'a Source, program: &'a Program, effort: &'a Effort) -> Inspector<'a> {
        let camera = Camera::new(Glossary::new(program, source, &[]), &[]);
        Inspector { source, camera, effort, types: OnceCell::new() }
    }

    /// The line that runs next, with its redex marked.
    pub fn position(&self, config: &Config<'_>) -> String {
        let span = config.span(config.point());
        let at = self.source.position(span.start);
        let line = self.source.line_span(at.line);
        let skipped = if at.column > LINE_CHARS * 3 / 4 { at.column - LINE_CHARS / 4 } else { 0 };
        let width = self.source.text()[span.start as usize..span.end.min(line.end) as usize].chars().count();
        let indent = at.column - 1 - skipped;
        format!(
            "{}, after {} step{}\n{:>4} | {}\n     | {}{}",
            self.camera.title(config, config.frame()),
            config.steps(),
            if config.steps() == 1 { "" } else { "s" },
            at.line,
            self.line(at.line, skipped),
            " ".repeat(indent),
            "^".repeat(width.clamp(1, LINE_CHARS - indent)),
        )
    }

    fn line(&self, number: usize, skipped: usize) -> String {
        let mut characters = self.source.slice(self.source.line_span(number)).chars().skip(skipped);
        let text: String =
            characters.by_ref().take(LINE_CHARS).map(|c| if c.is_control() { ' ' } else { c }).collect();
        text + if characters.next().is_some() { "…" } else { "" }
    }

    pub fn list(&self, config: &Config<'_>, is_breakpoint: impl Fn(usize) -> bool) -> String {
        let here = self.source.line_of(config.span(config.point()).start);
        let last = self.source.line_of(self.source.text().trim_end().len() as u32);
        let row = |number| {
            let (stop, arrow) =
                (if is_breakpoint(number) { '*' } else { ' ' }, if number == here { '>' } else { '|' });
            format!("{stop}{number:>3} {arrow} {}", self.line(number, 0))
        };
        (here.saturating_sub(5).max(1)..=last.min(here + 5)).map(row).join("\n")
    }

    pub fn print(&self, config: &Config<'_>, what: &str) -> Result<String, String> {
        let heap = config.heap();
        let variable = Camera::variables(config, config.frame())
            .find(|(var, _)| config.program().var(*var).name.as_deref() == Some(what));
        let variable = variable.map(|(_, value)| format!("{what} = {}", show(value, heap, 4)));
        let object = |address| show(&Value::Address(address), heap, 1);
        let part = match what {
            "H" => {
                let count = heap.iter().len();
                listing("H", (0..count as u32).rev().map(|at| object(Address(at))), count, true)
            }
            "R" => self.registers(config),
            "F" => listing(
                "F",
                config.frames().map(|frame| self.camera.title(config, frame)),
                config.depth() + 1,
                false,
            ),
            "G" | "Γ" => self.gamma(config)?,
            _ => match what.strip_prefix('#').map(str::parse::<u32>) {
                Some(Ok(at)) if (at as usize) < heap.iter().len() => object(Address(at)),
                Some(_) => return Err(format!("nothing is at `{what}`")),
                None => {
                    return variable.ok_or_else(|| {
                        format!("no variable `{what}` is in scope; H, R, F and G are the machine's parts")
                    });
                }
            },
        };
        // A variable may be called H.
        Ok([part].into_iter().chain(variable).join("\n"))
    }

    fn registers(&self, config: &Config<'_>) -> String {
        let frame = config.frame();
        let registers = self
            .camera
            .operands(config, frame, config.returned().is_some())
            .into_iter()
            .chain(Camera::variables(config, frame))
            .collect_vec();
        let named = registers.iter().map(|(var, value)| (self.camera.name(*var), *value));
        let returned = config.returned().map(|value| ("‹returned›".to_owned(), value));
        let count = registers.len() + returned.iter().len();
        let rows = returned
            .into_iter()
            .chain(named)
            .map(|(name, value)| format!("{name} ↦ {}", show(value, config.heap(), 0)));
        listing("R", rows, count, true)
    }

    fn gamma(&self, config: &Config<'_>) -> Result<String, String> {
        let typed = self.types.get_or_init(|| {
            let subject = Subject::new(self.source, self.effort).map_err(|report| report.details)?;
            let outline = subject.outline();
            Ok((subject, outline))
        });
        let (subject, outline) =
            typed.as_ref().map_err(|details| format!("there are no types:\n{details}"))?;
        // Annotations change no step, so the same inputs bring the annotated program to the same place.
        let mut twin = Config::new(&subject.program);
        twin.run(&mut Listed::new(config.inputs().cloned()), config.steps());
        let step = outline.steps.iter().find(|step| step.point == Some(twin.point()));
        let number =
            step.and_then(|step| if twin.returned().is_some() { step.after } else { Some(step.before) });
        let outcome = subject.verdict.outcome;
        let (entries, facts) =
            outline.environment(number.ok_or(format!("there is no Γ here: the program is {outcome}"))?);
        let owns = |entry: &&Entry| entry.ownership.iter().any(|(_, share)| share != "0");
        let shown = entries.into_iter().filter(|entry| !entry.temporary || owns(entry)).collect_vec();
        let title = match (subject.inferred, outcome.status()) {
            (true, _) => "Γ (inferred)".into(),
            (_, 0) => "Γ".into(),
            _ => format!("Γ (as far as it was checked: the program is {outcome})"),
        };
        let types = listing(
            &title,
            shown.iter().rev().map(|entry| format!("{}: {}", entry.name, entry.ty)),
            shown.len(),
            true,
        );
        let known = listing("facts", facts.iter().rev().map(|fact| fact.to_string()), facts.len(), true);
        Ok(if facts.is_empty() { types } else { format!("{types}\n{known}") })
    }
}

/// The first few of `count` rows, which come newest first. `upwards` puts the newest last.
fn listing(title: &str, rows: impl Iterator<Item = String>, count: usize, upwards: bool) -> String {
    let mut rows =
        rows.take(ROWS).chain((count > ROWS).then(|| format!("… {} older", count - ROWS))).collect_vec();
    if upwards {
        rows.reverse();
    }
    if rows.is_empty() { format!("{title}: empty") } else { format!("{title}:\n  {}", rows.join("\n  ")) }
}
