//! What a command says about one file.

use super::{Outcome, Severity, render};
use crate::syntax::{Diagnostic, Source};
use serde::Serialize;

/// Serialises to the object that `--json` prints.
#[derive(Clone, Debug, Serialize)]
pub struct Report {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
    pub outcome: Outcome,
    /// `line`, `column`, `message`, `rule`, `value`, `inputs`, `steps` and so on, where they apply.
    #[serde(flatten)]
    pub fields: serde_json::Map<String, serde_json::Value>,
    /// Text for people, which may be coloured. It comes before the line with the outcome.
    #[serde(skip)]
    pub details: String,
    /// Follows the outcome on its line.
    #[serde(skip)]
    pub summary: String,
}

impl Report {
    pub fn new(file: Option<&str>, outcome: Outcome) -> Report {
        let (fields, details, summary) = Default::default();
        Report { file: file.map(str::to_owned), outcome, fields, details, summary }
    }

    /// An outcome with a place in the source: sets `line`, `column`, `message` and the details.
    pub fn located(source: &Source, outcome: Outcome, diagnostic: &Diagnostic) -> Report {
        let position = source.position(diagnostic.span.start);
        let severity = if outcome.status() == 3 { Severity::Warning } else { Severity::Error };
        let report = Report::new(Some(source.name()), outcome)
            .field("line", position.line)
            .field("column", position.column)
            .field("message", diagnostic.message.as_str())
            .details(&render(source, severity, diagnostic));
        match &diagnostic.help {
            Some(help) => report.field("help", help.as_str()),
            None => report,
        }
    }

    /// An `error` with no place in a source.
    pub fn error(file: Option<&str>, message: &str) -> Report {
        Report::new(file, Outcome::Error)
            .field("message", message)
            .details(&super::diagnostic::unlocated(message))
    }

    pub fn field(mut self, name: &str, value: impl Into<serde_json::Value>) -> Report {
        self.fields.insert(name.to_owned(), value.into());
        self
    }

    /// Adds lines to the details.
    pub fn details(mut self, text: &str) -> Report {
        self.details.extend([text.trim_end_matches('\n'), "\n"]);
        self
    }

    pub fn summary(self, summary: impl Into<String>) -> Report {
        Report { summary: summary.into(), ..self }
    }

    pub fn json(&self) -> String {
        serde_json::to_string(self).expect("every key is a string") + "\n"
    }

    pub fn text(&self) -> String {
        let Report { details, outcome, summary, .. } = self;
        let file = self.file.as_ref().map_or(String::new(), |file| format!("{file}: "));
        match outcome {
            Outcome::Error => details.clone(),
            _ => format!("{details}{file}{}\n", format!("{outcome} {summary}").trim_end()),
        }
    }
}
