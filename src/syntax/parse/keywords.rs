//! Tells where `while` and `of` are keywords. Elsewhere they, and `do`, are names.
//!
//! Only a later `do` shows that `while *p > 0` is no product, and that `while (c)` is no call. Deciding this
//! in one pass beforehand spares the grammar from parsing anything twice.

use super::errors::is_letter;

/// Takes the place of a keyword's first letter. The text has no other, since its spaces are plain.
const MARK: &str = "\t";

#[derive(Clone, Copy, Default, PartialEq)]
enum Opener {
    #[default]
    Bracket,
    If,
    Then,
    Let,
}

/// The text since an opener, and what in it still waits for a `do` or an `of`.
#[derive(Default)]
struct Stretch {
    opener: Opener,
    /// Each `while` that is surely a keyword, with the `doubtful` from before it.
    loops: Vec<Option<usize>>,
    /// The first `while` since then that could be a keyword or a name.
    doubtful: Option<usize>,
    arrays: usize,
}

/// The text with its keywords marked, byte for byte, if it has any.
pub fn mark(text: &str) -> Option<String> {
    if !text.contains("while") && !text.contains("of") {
        return None;
    }
    let mut finder = Finder::default();
    let mut tokens = tokens(text).peekable();
    while let Some((at, token)) = tokens.next() {
        finder.read(at, token, tokens.peek().map_or("", |(_, next)| next));
    }
    let mut marked = text.to_owned();
    finder.keywords.iter().for_each(|at| marked.replace_range(*at..=*at, MARK));
    (!finder.keywords.is_empty()).then_some(marked)
}

#[derive(Default)]
struct Finder<'a> {
    stretch: Stretch,
    outer: Vec<Stretch>,
    previous: (usize, &'a str),
    after_operand: bool,
    /// Among the names of a `forall`, where a comma ends nothing.
    in_binders: bool,
    keywords: Vec<usize>,
}

impl<'a> Finder<'a> {
    fn read(&mut self, at: usize, token: &'a str, next: &str) {
        let (previous_at, previous) = std::mem::replace(&mut self.previous, (at, token));
        let after_operand = std::mem::replace(&mut self.after_operand, ends_operand(previous, token));
        self.in_binders = if self.in_binders {
            token == "," || is_atom(token)
        } else {
            token == "forall" && starts_operand(next)
        };
        match token {
            "do" if after_operand => self.do_(previous_at),
            "of" if after_operand => self.of(at),
            // Two operands in a row: a function's header or body has ended.
            _ if after_operand && starts_operand(token) && self.stretch.doubtful != Some(previous_at) => {
                (self.stretch.doubtful, self.stretch.arrays) = (None, 0);
            }
            _ => {}
        }
        match token {
            "(" | "[" | "{" => self.open(Opener::Bracket),
            "if" | "ifz" | "ifnull" => self.open(Opener::If),
            "let" => self.open(Opener::Let),
            ")" | "]" | "}" => self.close(Opener::Bracket),
            "then" => {
                self.close(Opener::If);
                self.open(Opener::Then);
            }
            "else" => self.close(Opener::Then),
            "in" => self.close(Opener::Let),
            "," if self.in_binders => {}
            ";" | "," => {
                self.close(Opener::Bracket);
                self.open(Opener::Bracket);
            }
            "mkarray" => self.stretch.arrays += 1,
            "while" if previous == "@" => {}
            "while" if matches!(next, "(" | "*" | "-" | "do" | "of") => {
                self.stretch.doubtful.get_or_insert(at);
            }
            "while" if next == "@" || starts_operand(next) => {
                self.stretch.loops.push(self.stretch.doubtful.take());
                self.keywords.push(at);
                self.after_operand = false;
            }
            _ => {}
        }
    }

    fn do_(&mut self, previous_at: usize) {
        self.leave_arms(|stretch| stretch.loops.is_empty() && stretch.doubtful.is_none());
        if let Some(doubtful) = self.stretch.loops.pop() {
            self.stretch.doubtful = doubtful;
        } else if let Some(at) = self.stretch.doubtful.take_if(|at| *at != previous_at) {
            self.keywords.push(at);
        } else {
            return;
        }
        self.after_operand = false;
    }

    fn of(&mut self, at: usize) {
        self.leave_arms(|stretch| stretch.arrays == 0 && stretch.doubtful.is_none());
        if self.stretch.arrays > 0 {
            self.stretch.arrays -= 1;
            self.keywords.push(at);
            self.after_operand = false;
        }
    }

    /// An `if` without `else` ends with whatever is around it.
    fn leave_arms(&mut self, is_over: impl Fn(&Stretch) -> bool) {
        while self.stretch.opener == Opener::Then && is_over(&self.stretch) {
            self.close(Opener::Then);
        }
    }

    fn open(&mut self, opener: Opener) {
        self.outer.push(std::mem::replace(&mut self.stretch, Stretch { opener, ..Stretch::default() }));
    }

    fn close(&mut self, opener: Opener) {
        while let Some(outer) = self.outer.pop() {
            if std::mem::replace(&mut self.stretch, outer).opener == opener {
                return;
            }
        }
        self.stretch = Stretch::default();
    }
}

/// Whether the token starts an operand, and could not continue the one before it.
fn starts_operand(token: &str) -> bool {
    matches!(token, "{" | "!" | "¬") || is_atom(token) && !matches!(token, "then" | "else" | "in")
}

fn ends_operand(previous: &str, token: &str) -> bool {
    match token {
        ")" | "]" | "}" | "^" => true,
        "*" => previous == "->",
        "let" | "in" | "if" | "ifz" | "ifnull" | "then" | "else" | "mkref" | "mkarray" | "return" => false,
        // A label, as in `if:3`.
        _ if previous == ":" && token.starts_with(|c: char| c.is_ascii_digit()) => false,
        _ => is_atom(token),
    }
}

fn is_atom(token: &str) -> bool {
    token.starts_with(|c| is_letter(c) || "~⋆★⊤⊥".contains(c))
}

/// Words, `->`, `!=` and single marks, with their offsets.
fn tokens(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut rest = text;
    std::iter::from_fn(move || {
        rest = rest.trim_start();
        let length = match rest.chars().next()? {
            c if is_letter(c) => rest.find(|c| !is_letter(c)).unwrap_or(rest.len()),
            _ if rest.starts_with("->") || rest.starts_with("!=") => 2,
            c => c.len_utf8(),
        };
        let (at, token) = (text.len() - rest.len(), &rest[..length]);
        rest = &rest[length..];
        Some((at, token))
    })
}
