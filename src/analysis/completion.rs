//! The names and keywords that can stand at a point.

use super::names::read;
use super::tokens::keywords;
use crate::syntax::{BLANK, Role, Source, Span, Splices, index, is_letter};

/// The nearest binding first, and the keywords last. A keyword has no role.
pub fn completions(source: &Source, offset: u32) -> Vec<(String, Option<Role>)> {
    let before = source.text()[..offset as usize].trim_end_matches(is_letter);
    if before.ends_with('.') {
        return vec![("length".into(), None)];
    }
    // With a name at the point, lowering comes by with all that is in scope there.
    let probed = Splices(vec![(Span { start: offset, end: offset }, BLANK.into())]).apply(source.text());
    let candidates = read(&Source::new(source.name(), &probed))
        .and_then(|(tree, repairs)| index(&tree, repairs.forward(offset)).candidates);
    let Some((context, names)) = candidates else { return Vec::new() };
    let names = names.into_iter().filter(|(name, _)| &**name != BLANK);
    let names = names.map(|(name, role)| (name.to_string(), Some(role)));
    names.chain(keywords(context).map(|word| (word.into(), None))).collect()
}
