//! Changes to a text, and where its offsets go.

use super::Span;

/// Text to put in place of spans, which are often empty. They are in order, and do not overlap.
#[derive(Clone, Debug, Default)]
pub struct Splices(pub Vec<(Span, String)>);

impl Splices {
    pub fn apply(&self, text: &str) -> String {
        let (mut spliced, mut done) = (String::new(), 0);
        for (span, new) in &self.0 {
            spliced.extend([&text[done..span.start as usize], new]);
            done = span.end as usize;
        }
        spliced + &text[done..]
    }

    /// Where the byte at `offset` goes, unless it is replaced.
    pub fn forward(&self, offset: u32) -> Option<u32> {
        let mut before = self.0.iter().take_while(|(span, _)| span.start <= offset);
        before.try_fold(offset, |moved, (span, new)| {
            (span.end <= offset).then(|| moved + new.len() as u32 - (span.end - span.start))
        })
    }

    /// Where an offset of the new text comes from. One within a splice goes to the end of what that replaced.
    pub fn backward(&self, offset: u32) -> u32 {
        let (mut old, mut new) = (0, 0);
        for (span, text) in &self.0 {
            let start = new + (span.start - old);
            if offset <= start {
                break;
            }
            (old, new) = (span.end, start + text.len() as u32);
        }
        old + offset.saturating_sub(new)
    }
}
