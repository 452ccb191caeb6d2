//! Near misses that know nothing of types: one small change to the text of a program.

use super::Choices;
use itertools::Itertools;
use std::ops::Range;

/// The words, numbers and operators of a line, and each bracket and separator.
pub fn tokens(line: &str) -> Vec<Range<usize>> {
    let class = |(at, c): &(usize, char)| match c {
        '/' | '_' | '@' => 0,
        _ if c.is_alphanumeric() => 0,
        '<' | '>' | '=' | '!' | '&' | '|' => 1,
        _ => 2 + at,
    };
    let groups = line.char_indices().chunk_by(class);
    let ranges = groups.into_iter().filter_map(|(_, group)| {
        let group = group.collect_vec();
        let ((start, first), (end, last)) = (*group.first()?, *group.last()?);
        (!first.is_whitespace()).then(|| start..end + last.len_utf8())
    });
    ranges.collect()
}

/// The generator's variables are a letter for the shape, and a number.
fn variable_kind(token: &str) -> Option<char> {
    let letter = token.chars().next().filter(char::is_ascii_lowercase)?;
    token[1..].bytes().all(|byte| byte.is_ascii_digit()).then_some(if letter == 'g' { 'x' } else { letter })
}

pub fn edit(lines: &mut Vec<String>, choices: &mut Choices) {
    const TRIES: usize = 4;
    let unguarded = lines.iter().enumerate().filter_map(|(at, line)| Some((at, without_condition(line)?)));
    if let Some((at, line)) = choices.pick(unguarded).filter(|_| choices.one_in(4)) {
        lines[at] = line;
        return;
    }
    for _ in 0..TRIES {
        let at = choices.below(lines.len());
        let is_simple =
            |line: &String| (line.ends_with(';') || line.ends_with(" in")) && !line.trim().starts_with('}');
        match choices.below(12) {
            0 if lines[at].ends_with(';') && is_simple(&lines[at]) => _ = lines.remove(at),
            1 if is_simple(&lines[at]) => lines.insert(at, lines[at].clone()),
            2 if lines.get(at..at + 2).is_some_and(|pair| pair.iter().all(is_simple)) => {
                lines.swap(at, at + 1)
            }
            _ => match change_token(lines, at, choices) {
                Some(line) => lines[at] = line,
                None => continue,
            },
        }
        return;
    }
}

/// The line with a branch that may go either way, whatever it tested.
fn without_condition(line: &str) -> Option<String> {
    let (start, end) = (line.find("if ").into_iter().chain(line.find("ifnull ")).min()?, line.find(" then")?);
    Some(format!("{}if _{}", &line[..start], &line[end..])).filter(|changed| changed != line)
}

fn change_token(lines: &[String], at: usize, choices: &mut Choices) -> Option<String> {
    let line = &lines[at];
    let ranges = tokens(line);
    let words = |line: &String| tokens(line).into_iter().map(|range| line[range].to_owned()).collect_vec();
    let earlier = lines[at.saturating_sub(8)..=at].iter().flat_map(words).unique().collect_vec();
    let changes = ranges.iter().enumerate().map(|(position, range)| {
        let before = position.checked_sub(1).map_or("", |before| &line[ranges[before].clone()]);
        (range, alternatives(before, &line[range.clone()], &earlier))
    });
    let (range, alternatives) = choices.pick(changes.filter(|(_, alternatives)| !alternatives.is_empty()))?;
    Some(format!("{}{}{}", &line[..range.start], choices.pick(alternatives)?, &line[range.end..]))
}

/// What could stand in place of a token. `earlier` has the tokens of the lines up to it.
fn alternatives(before: &str, token: &str, earlier: &[String]) -> Vec<String> {
    let family = |members: &[&str]| members.iter().map(|member| member.to_string()).collect_vec();
    let mut found = match token {
        _ if before == "let" => Vec::new(),
        _ if token.starts_with(|c: char| c.is_ascii_digit())
            && (token.contains('/') || matches!(before, "ref" | "array" | "[")) =>
        {
            family(&["0", "1", "1", "1/2", "2/3"])
        }
        "=" if variable_kind(before).is_some_and(|kind| kind != 'v') || before.ends_with(')') => Vec::new(),
        "<" | "<=" | "=" | "!=" | ">=" | ">" => family(&["<", "<=", "=", "!=", ">=", ">"]),
        "&&" | "||" | "==>" => family(&["&&", "||", "==>"]),
        "+" | "-" => family(&["+", "-"]),
        "alias" | "@same" => family(&["alias", "@same"]),
        "List" | "Sorted" | "Rising" => family(&["List", "Sorted", "Rising"]),
        _ => match (token.parse::<i64>(), variable_kind(token)) {
            (Ok(n), _) => vec![(n + 1).to_string(), (n - 1).abs().to_string()],
            (_, Some(kind)) => {
                earlier.iter().filter(|other| variable_kind(other) == Some(kind)).cloned().collect()
            }
            _ => Vec::new(),
        },
    };
    found.retain(|other| other != token);
    found
}
