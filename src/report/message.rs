//! Diagnostics as scripts and editors read them.

use crate::syntax::{self, Source, Span};
use serde::Serialize;

/// An error or a warning about a part of the source. It is an item of `diagnostics` in `--json`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Diagnostic {
    pub severity: Severity,
    /// Whether it tells only of a proof that was not found, so that the program may well be right.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub unproved: bool,
    #[serde(flatten)]
    pub range: Range,
    /// One line.
    pub message: String,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub labels: Vec<Label>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub help: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Severity {
    /// A reason for the outcome, be it a fault or only something that was not proved.
    Error,
    /// A proof says less than it seems to. It changes no outcome.
    Warning,
}

/// A part of the source. Lines and columns count from 1, columns in characters, and the end is exclusive.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Range {
    pub line: usize,
    pub column: usize,
    pub end_line: usize,
    pub end_column: usize,
}

/// A place that bears on a [`Diagnostic`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Label {
    #[serde(flatten)]
    pub range: Range,
    pub message: String,
}

impl Range {
    pub(super) fn new(source: &Source, span: Span) -> Range {
        let (start, end) = (source.position(span.start), source.position(span.end));
        Range { line: start.line, column: start.column, end_line: end.line, end_column: end.column }
    }
}

impl Diagnostic {
    pub(super) fn new(
        source: &Source,
        level: super::Severity,
        diagnostic: &syntax::Diagnostic,
    ) -> Diagnostic {
        let syntax::Diagnostic { span, message, labels, notes, help, .. } = diagnostic.clone();
        let labels =
            labels.into_iter().map(|(span, message)| Label { range: Range::new(source, span), message });
        Diagnostic {
            severity: if level == super::Severity::Warning { Severity::Warning } else { Severity::Error },
            unproved: level == super::Severity::Unproved,
            range: Range::new(source, span),
            message,
            labels: labels.collect(),
            notes,
            help,
        }
    }

    /// For an error that has no place, such as a file that cannot be read.
    pub(super) fn at_start(message: &str) -> Diagnostic {
        let range = Range { line: 1, column: 1, end_line: 1, end_column: 1 };
        let (unproved, labels, notes, help) = Default::default();
        Diagnostic {
            severity: Severity::Error,
            unproved,
            range,
            message: message.to_owned(),
            labels,
            notes,
            help,
        }
    }
}
