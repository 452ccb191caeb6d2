//! Messages with the source lines that they point at.

use crate::syntax::{Diagnostic, Source};
use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    /// Neither a proof nor a failing run was found.
    Unproved,
    /// A run was cut short.
    Stopped,
    Warning,
}

/// The text has colour codes. `anstream` strips them where they are not wanted.
pub fn render(source: &Source, severity: Severity, diagnostic: &Diagnostic) -> String {
    let Diagnostic { span, message, labels, notes, help, .. } = diagnostic;
    let primary = labels.iter().position(|(at, _)| at == span);
    let others = labels.iter().enumerate().filter(|(index, _)| Some(*index) != primary);
    let snippet = Snippet::source(source.text())
        .path(source.name())
        .annotation(AnnotationKind::Primary.span(span.range()).label(primary.map(|index| &*labels[index].1)))
        .annotations(others.map(|(_, (at, text))| AnnotationKind::Context.span(at.range()).label(text)));
    let level = match severity {
        Severity::Error => Level::ERROR,
        Severity::Unproved => Level::WARNING.with_name("not proved"),
        Severity::Stopped => Level::WARNING.with_name("stopped"),
        Severity::Warning => Level::WARNING,
    };
    let group = level
        .primary_title(message)
        .element(snippet)
        .elements(notes.iter().map(|note| Level::NOTE.message(note)))
        .elements(help.iter().map(|help| Level::HELP.message(help)));
    Renderer::styled().render(&[group])
}

pub(super) fn unlocated(message: &str) -> String {
    Renderer::styled().render(&[Group::with_title(Level::ERROR.primary_title(message))])
}
