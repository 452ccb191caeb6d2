//! Says what the grammar wanted, and names the fix for habits from other languages.

use super::{Pair, Rule};
use crate::syntax::{Diagnostic, Span, limits};

/// The error that `pair` stands for, if it is one of the grammar's `want_` rules.
pub fn wanted(pair: &Pair<'_>, text: &str) -> Option<Diagnostic> {
    let rule = pair.as_rule();
    let expected = match rule {
        Rule::want_answer => "`:` and a ghost, or `=` and a term",
        Rule::want_bar => "`|` and a formula",
        Rule::want_brace => "`}`",
        Rule::want_bracket => "`]`",
        Rule::want_close => "`)`",
        Rule::want_colon => "`:` and a type",
        Rule::want_comma => "`,` or `)`",
        Rule::want_do => "`do`",
        Rule::want_equals => "`=`",
        Rule::want_equation => "`{` and the measure's equation",
        Rule::want_expression | Rule::too_deep => "an expression",
        Rule::want_in => "`in`",
        Rule::main if pair.as_str().is_empty() => "the main body",
        Rule::want_kind => "`ref` or `array`",
        Rule::want_member => "`length` or the number of a component",
        Rule::want_name => "a name",
        Rule::want_open => "`(`",
        Rule::want_pattern => "a name, `_` or a tuple of them",
        Rule::want_separator => "`;`",
        Rule::want_share => "an ownership",
        Rule::want_then => "`then`",
        Rule::want_type => "a type",
        _ => return None,
    };
    let at = pair.as_span().start();
    let place = Place { before: text[..at].trim_end(), found: first_token(&text[at..]), at, text };
    Some(place.diagnose(rule, expected))
}

struct Place<'a> {
    text: &'a str,
    at: usize,
    /// The text up to the end of the previous token.
    before: &'a str,
    /// Empty at the end of the file.
    found: &'a str,
}

impl Place<'_> {
    fn diagnose(&self, rule: Rule, expected: &str) -> Diagnostic {
        let token = Span::from(self.at..self.at + self.found.len());
        let gap = Span::from(self.before.len()..self.before.len());
        let opener = unclosed_bracket(self.before);
        let closes = matches!(self.found, "" | ")" | "]" | "}");
        match (rule, opener) {
            (Rule::too_deep, _) => return limits::too_deep(token),
            (Rule::want_separator, Some(opener)) if self.found.is_empty() => {
                return Diagnostic::new(opener, "this `{` is never closed").label(gap, "expected `}`");
            }
            (Rule::want_separator, None) if closes => {
                return Diagnostic::new(token, format!("this `{}` closes nothing", self.found));
            }
            _ => {}
        }
        let found = match self.found.chars().next() {
            None => "the end of the file".to_owned(),
            Some(c) if c.is_ascii_graphic() || c.is_alphanumeric() => format!("`{}`", self.found),
            Some(c) if c.is_control() => format!("the control character U+{:04X}", u32::from(c)),
            Some(c) => format!("`{c}` (U+{:04X})", u32::from(c)),
        };
        // What is missing at the end of a line is reported there, not at the start of the next.
        let missing = self.starts_line()
            && rule != Rule::want_expression
            && (closes || self.found.starts_with(is_letter) || self.found == "{");
        let span = if missing || self.found.is_empty() { gap } else { token };
        let expected = if rule == Rule::want_separator && closes { "`;` or `}`" } else { expected };
        let mut diagnostic = Diagnostic::new(span, format!("expected {expected}, found {found}"));
        let closing =
            matches!(rule, Rule::want_close | Rule::want_comma | Rule::want_bracket | Rule::want_brace);
        if let Some(opener) = opener.filter(|_| closing || rule == Rule::want_separator && closes) {
            diagnostic = diagnostic.label(opener, "opened here");
        }
        if let Some(opener) = opener.filter(|_| rule == Rule::want_separator && !closes)
            && unclosed_bracket(self.text) == Some(opener)
        {
            diagnostic = diagnostic.label(opener, "this is never closed");
        }
        diagnostic.help = self.habit(rule).or_else(|| self.fix(rule)).map(str::to_owned);
        diagnostic
    }

    fn starts_line(&self) -> bool {
        self.text[self.before.len()..self.at].contains('\n')
    }

    /// `f(x : τ)` is read as the name `f`, and then a parenthesis.
    fn ascribes_an_argument(&self) -> bool {
        let rest = self.text[self.at..].lines().next().unwrap_or_default();
        self.before.ends_with(is_letter) && self.before.len() == self.at && rest.contains(':')
    }

    /// The fix for a form that another language has.
    fn habit(&self, rule: Rule) -> Option<&'static str> {
        let line = self.before.rsplit(['\n', ';', '{', '}']).next().unwrap_or_default();
        let mut words = line.split(|c| !is_letter(c)).filter(|word| !word.is_empty());
        let adjacent = !self.starts_line() && self.found.starts_with(is_letter);
        let previous = self.before.rsplit(|c| !is_letter(c)).next().filter(|_| adjacent).unwrap_or_default();
        let loops = words.clone().any(|word| matches!(word, "while" | "for" | "do"))
            && !(words.clone().any(|word| word == "while") && words.any(|word| word == "do"));
        let after = |ends: &[&str]| ends.iter().any(|end| self.before.ends_with(end));
        Some(match (previous, self.found) {
            (_, "done" | "od") if self.before.contains("do") => {
                "a loop has no closing word: put its body in `{ … }`"
            }
            _ if loops && !line.contains("@invariant") => "a loop is written `while c do { … }`",
            ("fn" | "fun" | "def" | "func" | "function" | "void" | "rec", _) => {
                "a function is defined with no keyword: `f(x, y) { … }`"
            }
            ("var" | "val" | "const" | "int" | "mut", _)
                if matches!(rule, Rule::want_separator | Rule::want_equals) =>
            {
                "write `let x = e in`, or `let x = mkref e in` for a cell that changes"
            }
            ("ref" | "new", _) => "a cell is made with `mkref e`",
            (_, "elif" | "elsif" | "elseif") => "write `else if`",
            ("not", _) | (_, "and" | "or") => "the logical operators are `&&`, `||` and `!`",
            (_, "mod" | "div") => "the operators of division are `/` and `%`",
            (_, "&") => "a conjunction is `&&`, and a cell is made with `mkref e`",
            (_, "|") => "a disjunction is `||`",
            (_, "#") => "a comment starts with `//`",
            (_, "\"" | "'") => "there are no strings or characters",
            (_, "?") => "write `if c then a else b`",
            (_, "[") if rule == Rule::want_expression => "an array is made with `mkarray n`",
            (_, "−" | "–" | "—") => "write a minus as `-`",
            (_, ">") if after(&["<"]) => "write `!=`",
            (_, "=") if after(&["+", "-", "*", "/"]) => "write the update in full: `p := *p + 1`",
            (_, "+") if after(&["+"]) => "write the update in full: `p := *p + 1`",
            (_, "=") if after(&["==", "!="]) => "the tests of equality are `=` and `!=`",
            _ => return None,
        })
    }

    fn fix(&self, rule: Rule) -> Option<&'static str> {
        Some(match (rule, self.found) {
            (Rule::want_in, ";") => "write `in` in place of `;`: `let x = e in …`",
            (Rule::want_in, _) => "add `in` after the value: `let x = e in …`",
            (Rule::main, _) => "a program is its functions, and then the statements to run",
            (Rule::want_then, _) => "write `if c then … else …`",
            (Rule::want_do, _) => "a loop is written `while c do { … }`",
            (Rule::want_expression, "else") if self.before.ends_with(';') => "remove the `;` before `else`",
            (Rule::want_separator, "else") => {
                "this `else` has no `if`: put a branch of several statements in `{ … }`"
            }
            (Rule::want_share, _) => "write a number from 0 to 1, as in `int ref 1` or `int ref 1/2`",
            (Rule::want_open, _) => "the parentheses are required, as in `assert(x > 0)` and `=> (x: int)`",
            (Rule::want_equals, "(") => {
                "a function is defined before the main body, with no `let`: `f(x) { … }`"
            }
            (Rule::want_comma | Rule::want_close, ";") => {
                "close the parenthesis, or put a sequence in `{ … }`"
            }
            (Rule::want_separator, "{") if self.before.ends_with(')') => {
                "functions are defined before the main body, and their parameters are names"
            }
            (Rule::want_separator, found)
                if found.starts_with(is_letter) && !matches!(found, "in" | "then" | "else") =>
            {
                "statements are separated by `;`, also after a `}`"
            }
            (_, "(") if self.ascribes_an_argument() => {
                "an argument with a type has parentheses of its own: `f((x : int))`"
            }
            (Rule::want_expression, _) if self.before.ends_with("return") => "write `return 0`",
            (Rule::want_expression, "" | "}") if self.before.ends_with("in") => {
                "a statement must follow `in`; `()` does nothing"
            }
            (_, "@") if self.text[self.at..].starts_with("@invariant") => {
                "an invariant follows `while` or `of`: `while @invariant(i: int ref 1) c do …`"
            }
            (Rule::want_expression, "@") => "`@same(…)` is a statement of a sequence: put it in `{ … }`",
            (Rule::want_name | Rule::want_pattern, found) if is_keyword(found) => {
                "this word is reserved: choose another name"
            }
            _ => return None,
        })
    }
}

pub fn is_letter(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '$' || !c.is_ascii() && pest::unicode::XID_CONTINUE(c)
}

fn is_keyword(word: &str) -> bool {
    use pest::Parser;
    word.starts_with(char::is_alphabetic) && super::Grammar::parse(Rule::name, word).is_err()
}

pub fn first_token(text: &str) -> &str {
    let word = text.char_indices().take(40).take_while(|(_, c)| is_letter(*c)).last();
    let last = word.or_else(|| text.char_indices().next());
    &text[..last.map_or(0, |(at, c)| at + c.len_utf8())]
}

fn unclosed_bracket(text: &str) -> Option<Span> {
    let mut open = Vec::new();
    for (at, byte) in text.bytes().enumerate() {
        match byte {
            b'(' | b'[' | b'{' => open.push(Span::from(at..at + 1)),
            b')' | b']' | b'}' => _ = open.pop(),
            _ => {}
        }
    }
    open.pop()
}
