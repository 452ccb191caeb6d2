//! Source positions, and messages that point at them.

/// A range of bytes in the decoded source text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }

    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }
}

impl From<std::ops::Range<usize>> for Span {
    fn from(range: std::ops::Range<usize>) -> Span {
        Span { start: range.start as u32, end: range.end as u32 }
    }
}

/// A located message. Every layer describes its failures this way, and `report` renders them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub span: Span,
    pub message: String,
    /// Text to put beside parts of the source. One at `span` goes under the primary mark.
    pub labels: Vec<(Span, String)>,
    pub notes: Vec<String>,
    pub help: Option<String>,
    /// Other errors that the same pass found.
    pub others: Box<[Diagnostic]>,
}

impl Diagnostic {
    pub fn new(span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic {
            span,
            message: message.into(),
            labels: Vec::new(),
            notes: Vec::new(),
            help: None,
            others: Box::default(),
        }
    }

    /// The first in the source, with the rest as its `others`.
    pub fn all(diagnostics: impl IntoIterator<Item = Diagnostic>) -> Option<Diagnostic> {
        let mut all: Vec<_> = diagnostics.into_iter().flat_map(Diagnostic::each).collect();
        all.sort_by_key(|diagnostic| diagnostic.span.start);
        let mut all = all.into_iter();
        all.next().map(|first| Diagnostic { others: all.collect(), ..first })
    }

    /// Itself, and then its `others`.
    pub fn each(mut self) -> impl Iterator<Item = Diagnostic> {
        let others = std::mem::take(&mut self.others);
        std::iter::once(self).chain(others)
    }

    pub fn label(mut self, span: Span, text: impl Into<String>) -> Diagnostic {
        self.labels.push((span, text.into()));
        self
    }

    pub fn note(mut self, text: impl Into<String>) -> Diagnostic {
        self.notes.push(text.into());
        self
    }

    pub fn help(mut self, text: impl Into<String>) -> Diagnostic {
        self.help = Some(text.into());
        self
    }
}
