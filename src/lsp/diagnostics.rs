//! Findings as the protocol's diagnostics.

use super::document::Document;
use super::text::Encoding;
use crate::analysis::Standing;
use crate::report::message;
use crate::syntax::Span;
use itertools::Itertools;
use lsp_types::{
    Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, Location, NumberOrString, Position,
    PublishDiagnosticsParams, Range,
};

pub fn published(document: &Document) -> PublishDiagnosticsParams {
    let all = document.findings.diagnostics.iter().map(|(standing, it)| diagnostic(document, *standing, it));
    PublishDiagnosticsParams::new(document.uri.clone(), all.collect(), Some(document.version))
}

fn diagnostic(document: &Document, standing: Standing, found: &message::Diagnostic) -> Diagnostic {
    let (severity, code, heading) = match standing {
        Standing::Invalid => (DiagnosticSeverity::ERROR, "error", ""),
        Standing::Fails => (DiagnosticSeverity::ERROR, "fails", ""),
        Standing::Unproved => (DiagnosticSeverity::WARNING, "not-proved", "not proved: "),
        Standing::Pending => (DiagnosticSeverity::INFORMATION, "pending", "not proved yet: "),
        Standing::Warning => (DiagnosticSeverity::WARNING, "warning", ""),
    };
    let (here, elsewhere): (Vec<_>, Vec<_>) =
        found.labels.iter().partition(|label| label.range == found.range);
    let mut lines = std::iter::once(format!("{heading}{}", found.message))
        .chain(here.iter().map(|label| label.message.clone()))
        .chain(found.notes.iter().map(|note| format!("note: {note}")))
        .chain(found.help.iter().map(|help| format!("help: {help}")));
    let related = elsewhere.iter().map(|label| DiagnosticRelatedInformation {
        location: Location::new(document.uri.clone(), range(document, label.range)),
        message: label.message.clone(),
    });
    Diagnostic {
        range: range(document, found.range),
        severity: Some(severity),
        code: Some(NumberOrString::String(code.into())),
        source: Some("consort".into()),
        message: lines.join("\n"),
        related_information: (!elsewhere.is_empty()).then(|| related.collect()),
        ..Diagnostic::default()
    }
}

fn range(Document { text, .. }: &Document, range: message::Range) -> Range {
    let offset =
        |line, column| text.offset_in(Encoding::Utf32, Position::new(line as u32 - 1, column as u32 - 1));
    text.range(Span {
        start: offset(range.line, range.column),
        end: offset(range.end_line, range.end_column),
    })
}
