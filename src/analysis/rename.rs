//! Renaming that leaves every name with its meaning.

use super::Names;
use crate::syntax::{Source, Span, Splices, blank, is_letter};
use itertools::Itertools;

/// The name at the offset, or why it cannot be renamed.
pub fn renamable(names: &Names, offset: u32) -> Result<Span, String> {
    let (span, occurrence) = names.at(offset).ok_or("there is no bound name here")?;
    if !names.occurrences.contains_key(&occurrence.declared) {
        return Err(format!("the language gives `{}` its name", names.source.slice(span)));
    }
    names.is_exact.then_some(span).ok_or_else(|| "mend the errors first, since they may hide a use".into())
}

pub fn rename(names: &Names, offset: u32, new: &str) -> Result<Splices, String> {
    let span = renamable(names, offset)?;
    let (old, declared) = (names.source.slice(span), names.occurrences[&span].declared);
    if new.is_empty() || !new.chars().all(is_letter) || new.starts_with(|c: char| c.is_ascii_digit()) {
        return Err(format!("`{new}` is not a name"));
    }
    let mut splices = Splices::default();
    if new == old {
        return Ok(splices);
    }
    let plain = blank(names.source.text()).map_err(|error| error.message)?;
    for (span, occurrence) in &names.occurrences {
        // A name that no longer shadows another, or is no longer shadowed, takes fewer carets.
        let is_renamed = occurrence.declared == declared;
        let needless = occurrence.skipped.iter().filter(|other| (**other == declared) != is_renamed).count();
        splices.0.extend(is_renamed.then(|| (*span, new.into())));
        if needless > 0 {
            let carets = plain.len() - plain[span.end as usize..].trim_start().len();
            splices.0.push((Span::from(carets..carets + needless), String::new()));
        }
    }
    let renamed = Source::new(names.source.name(), &splices.apply(names.source.text()));
    match Names::new(&renamed) {
        after if after.is_exact && bindings(&after) == bindings(names) => Ok(splices),
        _ => Err(format!("`{new}` is a keyword, or would clash with another `{new}`")),
    }
}

/// For each occurrence, the number of the one that binds it.
fn bindings(names: &Names) -> Vec<usize> {
    let spans = names.occurrences.keys().collect_vec();
    names.occurrences.values().map(|it| spans.partition_point(|span| **span < it.declared)).collect()
}
