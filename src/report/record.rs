//! What a command says about one file.

use super::{Outcome, Severity, message, render};
use crate::syntax::{Diagnostic, Source, Span};
use serde::Serialize;

/// Of more diagnostics than this, the text gives only the count.
const MOST_SHOWN: usize = 50;

/// Serialises to the object that `--json` prints.
#[derive(Clone, Debug, Serialize)]
pub struct Report {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
    pub outcome: Outcome,
    /// `line`, `column`, `message`, `rule`, `value`, `inputs`, `steps` and so on, where they apply.
    #[serde(flatten)]
    pub fields: serde_json::Map<String, serde_json::Value>,
    /// In source order.
    pub diagnostics: Vec<message::Diagnostic>,
    /// In source order, if they were asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub obligations: Option<Vec<super::obligations::Obligation>>,
    /// Text for people, which may be coloured. It comes before the line with the outcome.
    #[serde(skip)]
    pub details: String,
    /// Follows the outcome on its line.
    #[serde(skip)]
    pub summary: String,
}

impl Report {
    pub fn new(file: Option<&str>, outcome: Outcome) -> Report {
        let (fields, diagnostics, obligations, details, summary) = Default::default();
        Report { file: file.map(str::to_owned), outcome, fields, diagnostics, obligations, details, summary }
    }

    /// An outcome with a place in the source: sets `line`, `column`, `message`, the diagnostics and the details.
    pub fn located(source: &Source, outcome: Outcome, diagnostic: &Diagnostic) -> Report {
        Report::narrowed(source, outcome, diagnostic.span, diagnostic)
    }

    /// The same for a diagnostic that spans only the cause of a fault at `span`.
    pub fn narrowed(source: &Source, outcome: Outcome, span: Span, diagnostic: &Diagnostic) -> Report {
        let severity = match outcome {
            Outcome::Untypable | Outcome::Unknown => Severity::Unproved,
            _ if outcome.status() == 3 => Severity::Stopped,
            _ => Severity::Error,
        };
        let report = Report::new(Some(source.name()), outcome).at(source, span, diagnostic);
        report.diagnose(source, diagnostic.clone().each().map(|each| (severity, each)))
    }

    /// Sets the fields that tell of the main diagnostic, which lies within `span` or was caused there.
    pub fn at(self, source: &Source, span: Span, diagnostic: &Diagnostic) -> Report {
        let position = source.position(span.start);
        let report = self
            .field("line", position.line)
            .field("column", position.column)
            .field("message", diagnostic.message.as_str());
        match &diagnostic.help {
            Some(help) => report.field("help", help.as_str()),
            None => report,
        }
    }

    pub fn diagnose(
        mut self,
        source: &Source,
        all: impl IntoIterator<Item = (Severity, Diagnostic)>,
    ) -> Report {
        let mut all = Vec::from_iter(all);
        all.sort_by_key(|(_, diagnostic)| diagnostic.span.start);
        for (index, (severity, diagnostic)) in all.iter().enumerate() {
            self.diagnostics.push(message::Diagnostic::new(source, *severity, diagnostic));
            if index < MOST_SHOWN {
                self = self.details(&render(source, *severity, diagnostic));
            }
        }
        self.diagnostics.sort_by_key(|diagnostic| diagnostic.range);
        match all.len().saturating_sub(MOST_SHOWN) {
            0 => self,
            more => self.details(&format!("… and {more} more, which `--json` lists")),
        }
    }

    pub fn warn(self, source: &Source, warnings: impl IntoIterator<Item = Diagnostic>) -> Report {
        self.diagnose(source, warnings.into_iter().map(|warning| (Severity::Warning, warning)))
    }

    /// An `error` with no place in a source.
    pub fn error(file: Option<&str>, message: &str) -> Report {
        Report {
            diagnostics: vec![message::Diagnostic::at_start(message)],
            ..Report::new(file, Outcome::Error)
        }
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
