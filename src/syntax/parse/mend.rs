//! Makes a program of a text that is still being typed, by supplying what the grammar wants.

use super::{Grammar, Rule, errors, keywords, trivia};
use crate::syntax::{Span, Splices};
use pest::Parser;

/// A name that fits wherever a name or an expression is missing.
pub const BLANK: &str = "$";

/// Each repair costs a parse of the whole text, so a long one gets fewer.
const MOST_REPAIRS: usize = 60;
const MOST_BYTES: usize = 1 << 20;

/// Changes after which the grammar accepts the text, if a few are enough.
pub fn mend(text: &str) -> Option<Splices> {
    let plain = trivia::blank(text).ok()?;
    let (mut repairs, mut separated) = (Splices::default(), None);
    for _ in 0..MOST_REPAIRS.min(MOST_BYTES / (text.len() + 1) + 1) {
        let mended = repairs.apply(&plain);
        let Some((rule, at)) = wanted(&mended) else { return Some(repairs) };
        let at = text.len() - plain[repairs.backward(at) as usize..].trim_start().len();
        let supplied = match rule {
            Rule::want_separator if at == text.len() => "}",
            Rule::want_separator if separated.replace(at) != Some(at) => ";",
            _ => supply(rule),
        };
        if repairs.0.last().is_some_and(|(last, _)| at < last.end as usize) {
            return None;
        }
        if supplied.is_empty() {
            // Nothing makes room for this token, so it goes, with what was put in for its sake.
            repairs.0.retain(|(span, _)| (span.start as usize) < at);
            repairs.0.push((Span::from(at..at + errors::first_token(&plain[at..]).len()), " ".into()));
        } else {
            repairs.0.push((Span::from(at..at), format!(" {supplied} ")));
        }
    }
    None
}

/// The first of the grammar's `want_` rules that the text meets, and where.
fn wanted(plain: &str) -> Option<(Rule, u32)> {
    let first = |marked: &str| {
        let mut pairs = Grammar::parse(Rule::program, marked).ok()?.flatten();
        let pair = pairs.find(|pair| errors::wanted(pair, plain).is_some())?;
        Some((pair.as_rule(), pair.as_span().start() as u32))
    };
    let unmarked = first(plain)?;
    keywords::mark(plain).map_or(Some(unmarked), |marked| first(&marked))
}

fn supply(rule: Rule) -> &'static str {
    match rule {
        Rule::main | Rule::want_expression | Rule::want_name | Rule::want_pattern | Rule::want_type => BLANK,
        Rule::want_member | Rule::want_share => "0",
        Rule::want_bar => "| 0",
        Rule::want_brace => "}",
        Rule::want_bracket => "]",
        Rule::want_close | Rule::want_comma => ")",
        Rule::want_colon => ":",
        Rule::want_do => "do",
        Rule::want_answer | Rule::want_equals => "=",
        Rule::want_equation => "{",
        Rule::want_in => "in",
        Rule::want_kind => "ref",
        Rule::want_open => "(",
        Rule::want_then => "then",
        _ => "",
    }
}
