//! Lines and columns for many offsets. [`Source::position`] takes time in the length of the line.

use crate::syntax::Source;

pub(super) struct Columns<'a> {
    source: &'a Source,
    /// The offsets of the bytes that start no character.
    continuations: Vec<u32>,
}

impl<'a> Columns<'a> {
    pub fn new(source: &'a Source) -> Columns<'a> {
        let text = source.text();
        let continuations =
            (0..text.len()).filter(|at| !text.is_char_boundary(*at)).map(|at| at as u32).collect();
        Columns { source, continuations }
    }

    pub fn position(&self, offset: u32) -> [usize; 2] {
        let characters =
            |offset: u32| offset as usize - self.continuations.partition_point(|at| *at < offset);
        let line = self.source.line_of(offset);
        [line, characters(offset) - characters(self.source.line_span(line).start) + 1]
    }
}
