//! The S-expressions that solvers print.

use itertools::Itertools;

pub(super) const DEEPEST: usize = 2000;

pub(super) enum Sexp<'a> {
    Word(&'a str),
    List(Vec<Sexp<'a>>),
}

/// `None` if the brackets do not match, or nest too deep. `|x|` is the word `x`.
pub(super) fn parse(text: &str) -> Option<Vec<Sexp<'_>>> {
    let mut open = vec![Vec::new()];
    let lines = text.lines().map(|line| line.split(';').next().unwrap_or_default());
    for piece in lines.flat_map(|line| line.split_inclusive(['(', ')'])) {
        let words = piece.trim_end_matches(['(', ')']).split_whitespace();
        open.last_mut()?.extend(words.map(|word| Sexp::Word(word.trim_matches('|'))));
        if piece.ends_with('(') {
            (open.len() < DEEPEST).then(|| open.push(Vec::new()))?;
        } else if piece.ends_with(')') {
            let list = open.pop()?;
            open.last_mut()?.push(Sexp::List(list));
        }
    }
    open.into_iter().exactly_one().ok()
}

impl<'a> Sexp<'a> {
    /// The parts of `(name second)`.
    pub(super) fn pair(&self) -> Option<(&'a str, &Sexp<'a>)> {
        match self {
            Sexp::List(items) => match &items[..] {
                [Sexp::Word(name), second] => Some((name, second)),
                _ => None,
            },
            Sexp::Word(_) => None,
        }
    }
}
