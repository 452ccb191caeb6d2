//! Makes a faulty case smaller by cutting text, for as long as the fault stays.

use super::edits::tokens;
use itertools::Itertools;
use std::ops::Range;

type Lines = Vec<String>;

/// The cuts of a line are quadratic in its length, and a table's can all be in vain.
const MOST_TRIALS: usize = 2_000;

/// `is_faulty` holds of `text`, and of the result.
pub fn shrink(text: &str, mut is_faulty: impl FnMut(&str) -> bool) -> String {
    let mut lines: Lines = text.lines().map(str::to_owned).collect();
    let passes: [fn(&Lines, usize) -> Vec<Lines>; 3] = [without_lines, without_parts, inlined];
    let mut trials = 0..MOST_TRIALS;
    loop {
        let before = lines.clone();
        for pass in passes {
            // From the end, so that a variable's uses go before its definition.
            for at in (0..lines.len()).rev() {
                // A long line has many cuts. Those that failed wait for the next round.
                let mut failed = 0;
                while at < lines.len()
                    && let Some((position, smaller)) = pass(&lines, at)
                        .into_iter()
                        .skip(failed)
                        .take_while(|_| trials.next().is_some())
                        .find_position(|it| is_faulty(&(it.join("\n") + "\n")))
                {
                    (lines, failed) = (smaller, failed + position);
                }
            }
        }
        if lines == before {
            return indented(&lines);
        }
    }
}

fn indented(lines: &Lines) -> String {
    let mut depth = 0usize;
    let indent = |line: &String| {
        depth = depth.saturating_sub(usize::from(closes(line)));
        let text = format!("{}{}\n", "  ".repeat(depth), line.trim());
        depth += usize::from(opens(line));
        text
    };
    lines.iter().map(indent).collect()
}

fn code(line: &str) -> &str {
    line.split("//").next().unwrap_or_default().trim()
}

fn opens(line: &str) -> bool {
    code(line).ends_with('{')
}

fn closes(line: &str) -> bool {
    code(line).starts_with('}')
}

/// The line that closes the block which the line `at` opens.
fn closing(lines: &Lines, at: usize) -> Option<usize> {
    let mut depth = opens(&lines[at]).then_some(1)?;
    (at + 1..lines.len()).find(|next| {
        depth -= i32::from(closes(&lines[*next]));
        let found = depth == 0;
        depth += i32::from(opens(&lines[*next]));
        found
    })
}

/// Without the statement at a line, or the rest of its block, or with one arm in place of a branch.
fn without_lines(lines: &Lines, at: usize) -> Vec<Lines> {
    let splice =
        |range: Range<usize>, new: &[String]| [&lines[..range.start], new, &lines[range.end..]].concat();
    if closes(&lines[at]) {
        return Vec::new();
    }
    let edges = std::iter::successors(Some(at), |edge| closing(lines, *edge)).collect_vec();
    let end = edges[edges.len() - 1] + 1;
    let mut smaller = vec![splice(at..end, &[])];
    for (start, stop) in edges.iter().tuple_windows() {
        let mut arm = lines[start + 1..*stop].to_vec();
        arm.last_mut().filter(|last| !code(last).ends_with(';')).into_iter().for_each(|last| last.push(';'));
        smaller.push(splice(at..end, &arm));
    }
    if code(&lines[at]) != "0" {
        let zero = ["0".to_owned()];
        smaller.extend([splice(at..end, &zero), splice(at..(end + 1).min(lines.len()), &zero)]);
    }
    smaller
}

/// Without an annotation, a refinement, an entry of a frame, a conjunct or an operand.
fn without_parts(lines: &Lines, at: usize) -> Vec<Lines> {
    let line = &lines[at];
    let ranges = tokens(line.split("//").next().unwrap_or_default());
    let word = |position: usize| ranges.get(position).map_or("", |range| &line[range.clone()]);
    let mut cuts = Vec::new();
    for first in 0..ranges.len() {
        let mut depth = 0;
        for last in first..ranges.len() {
            depth += i32::from(matches!(word(last), "(" | "{" | "["))
                - i32::from(matches!(word(last), ")" | "}" | "]"));
            let ends = matches!(
                word(last + 1),
                "" | "," | ")" | "}" | ";" | "|" | "&&" | "=" | "=>" | "in" | "{" | "then"
            );
            let range = ranges[first].start..ranges[last].end;
            match (depth, word(first)) {
                (..0, _) => break,
                (0, "{") if word(first + 3) == "int" => {
                    cuts.push((range, "int"));
                    break;
                }
                (0, "," | "&&" | "|" | "=>" | ":" | "+" | "-") if ends && last > first => {
                    cuts.push((range, ""))
                }
                (0, _) if word(last) == "," && word(first.wrapping_sub(1)) == "(" => cuts.push((range, "")),
                (0, _)
                    if ends
                        && last > first
                        && matches!(word(first.wrapping_sub(1)), "=" | "mkref" | "if") =>
                {
                    cuts.push((range, "0"));
                }
                _ => {}
            }
        }
    }
    let cut = |(range, new): (Range<usize>, &str)| {
        let (mut smaller, before, after) = (lines.clone(), &line[..range.start], &line[range.end..]);
        smaller[at] = match new {
            "" if before.ends_with('(') => format!("{before}{}", after.trim_start()),
            "" => format!("{}{after}", before.trim_end()),
            _ => format!("{before}{new}{after}"),
        };
        smaller
    };
    cuts.into_iter().map(cut).collect()
}

/// With the right side of `let x = e in` in place of each use of `x`.
fn inlined(lines: &Lines, at: usize) -> Vec<Lines> {
    let binding =
        lines[at].trim().strip_prefix("let ").and_then(|rest| rest.strip_suffix(" in")?.split_once(" = "));
    let Some((name, value)) = binding.filter(|(name, _)| tokens(name).len() == 1) else { return Vec::new() };
    let replace = |line: &String| {
        let uses = tokens(line).into_iter().rev().filter(|range| line[range.clone()] == *name);
        uses.fold(line.clone(), |text, range| {
            format!("{}{value}{}", &text[..range.start], &text[range.end..])
        })
    };
    vec![lines[..at].iter().cloned().chain(lines[at + 1..].iter().map(replace)).collect()]
}
