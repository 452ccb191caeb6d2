//! Probes for regions, loops, pointer equality and `forall`.
//!
//! Each follows the one run that its program has, and writes annotations that say all of it.

mod cells;
mod equality;
mod grids;
mod loops;
mod quantifiers;

use super::Probe;
use itertools::Itertools;

/// The main body of a probe, and the functions that it calls.
#[derive(Default)]
struct Script {
    functions: Vec<(String, String)>,
    statements: Vec<String>,
    /// Whether the probe's one fault is still to be made.
    owes_fault: bool,
}

impl Script {
    /// The first definition under a name stands.
    fn define(&mut self, header: String, body: impl Into<String>) {
        let name = |header: &str| header.split('(').next().map(str::to_owned);
        if self.functions.iter().all(|(other, _)| name(other) != name(&header)) {
            self.functions.push((header, body.into()));
        }
    }

    fn push(&mut self, statement: impl Into<String>) {
        self.statements.push(statement.into());
    }
}

/// An input with one value, which unlike a constant is left to the solver.
fn veiled(value: impl std::fmt::Display) -> String {
    format!("(_ : ~ = {value})")
}

fn all(parts: &[&str]) -> String {
    parts
        .iter()
        .map(|part| if part.starts_with("forall") { format!("({part})") } else { part.to_string() })
        .join(" && ")
}

impl Probe<'_> {
    pub(super) fn shared(&mut self) {
        match self.choices.weighted(&[6, 5, 6, 2, 2, usize::from(self.slips)]) {
            0 => self.cells(),
            1 => self.grid(),
            2 => self.counting_loop(),
            3 => self.equality(),
            4 => self.quantifiers(),
            _ => self.unlisted_table(),
        }
    }

    fn script(&self) -> Script {
        Script { owes_fault: self.slips, ..Script::default() }
    }

    /// Whether to make the fault here.
    fn errs(&mut self, script: &mut Script, odds: usize) -> bool {
        let errs = script.owes_fault && self.choices.one_in(odds);
        script.owes_fault &= !errs;
        errs
    }

    fn finish(&mut self, regions: &str, script: Script) {
        self.write(regions);
        script.functions.iter().for_each(|(header, body)| self.function(header, body));
        self.write(script.statements.join("\n") + "\n0");
    }
}
