//! The outline as an indented tree.

use super::{Application, Outline};
use itertools::Itertools;

/// Deeper steps are indented no further, and say their depth.
const DEEPEST: usize = 24;

impl Outline {
    pub fn text(&self) -> String {
        let mut writer = Writer { outline: self, children: self.children(), shown: 0, text: String::new() };
        for root in self.steps.iter().positions(|step| step.parent.is_none()) {
            writer.step(root, 0);
            writer.text.push('\n');
        }
        for rule in self.schemas() {
            let provided = if rule.premises.is_empty() { "" } else { "\n              if  " };
            let premises = rule.premises.join("\n             and  ");
            writer.text += &format!("{:<11}{}{provided}{premises}\n", rule.name, rule.conclusion);
        }
        writer.text
    }
}

struct Writer<'a> {
    outline: &'a Outline,
    children: Vec<Vec<usize>>,
    /// The last Γ that was written out. They are numbered in the order that they are met.
    shown: usize,
    text: String,
}

impl Writer<'_> {
    fn line(&mut self, number: &str, depth: usize, text: &str) {
        let beyond = if depth > DEEPEST { format!("[{depth}] ") } else { String::new() };
        self.text += &format!("{number:>4}  {}{beyond}{text}\n", "│ ".repeat(depth.min(DEEPEST)));
    }

    fn step(&mut self, index: usize, depth: usize) {
        let step = &self.outline.steps[index];
        if self.outline.is_literal {
            return self.whole_step(index, depth);
        }
        let after = step.after.map_or(String::new(), |after| format!(" ⇒ Γ{after}"));
        let judgment = format!("{}  Γ{} ⊢ {}{after}", step.rule, step.before, step.text);
        self.line(&step.start[0].to_string(), depth, &judgment);
        if step.opens() {
            self.environment(step, depth);
        }
        self.premises(index, depth);
        self.environment(step, depth);
    }

    /// `Γ ⊢ text ⇒ Γ′`, with a line for each variable. A function or an arm is a heading for its steps.
    fn whole_step(&mut self, index: usize, depth: usize) {
        let step = &self.outline.steps[index];
        let number = step.start[0].to_string();
        if step.opens() {
            self.line(&number, depth, &format!("{}  {}", step.rule, step.text));
            return self.premises(index, depth);
        }
        self.line(&number, depth, step.rule);
        self.whole_environment(step.before, depth, ' ');
        self.line("", depth, &format!("  ⊢ {}", step.text));
        self.premises(index, depth);
        step.after.into_iter().for_each(|after| self.whole_environment(after, depth, '⇒'));
    }

    fn whole_environment(&mut self, number: usize, depth: usize, sign: char) {
        let entries = self.outline.environments[number].parts().map(|(_, text)| text);
        for (index, entry) in entries.pad_using(1, |_| "•".into()).enumerate() {
            self.line("", depth, &format!("  {} {entry}", if index == 0 { sign } else { ' ' }));
        }
    }

    /// The steps inside a step, and its implications.
    fn premises(&mut self, index: usize, depth: usize) {
        for child in std::mem::take(&mut self.children[index]) {
            self.step(child, depth + 1);
        }
        for premise in &self.outline.steps[index].premises {
            let verdict = if premise.holds { "proved" } else { "FAILED" };
            let claim = premise.claim().map_or(premise.statement.to_owned(), |claim| format!("Γ ⊨ {claim}"));
            self.line("", depth, &format!("    {verdict} for {}: {claim}", premise.rule));
        }
    }

    fn environment(&mut self, step: &Application, depth: usize) {
        let Some(number) = step.after.filter(|after| *after > self.shown) else { return };
        self.shown = number;
        let extension = &self.outline.environments[number];
        let mut parts = extension.parts().map(|(replaces, text)| match replaces {
            true => format!(" with {text}"),
            false => format!(", {text}"),
        });
        let head = format!("    Γ{number} = Γ{}", extension.from.unwrap_or_default());
        let without = if extension.drop.is_empty() { "" } else { " without ‹result›" };
        self.line("", depth, &format!("{head}{without}{}", parts.next().unwrap_or_default()));
        let margin = " ".repeat(head.chars().count());
        parts.for_each(|part| self.line("", depth, &format!("{margin}{part}")));
    }
}
