//! A chain of calls that hands down a claim about one call string.

use super::Probe;
use itertools::Itertools;

/// Where a formula `$` can stand: a parameter's type, that type's top, and a value whose integers are all 0.
/// `#` is the number of the function, so each keeps some ownership, and a named type is divided as it stands.
const CARRIERS: [[&str; 3]; 7] = [
    ["{v: int | $}", "int", "0"],
    ["{v: int | $} ref 1/#", "int ref 0", "mkref 0"],
    ["(int, {v: int | $} ref 1) ref 1", "(int, int ref 0) ref 0", "mkref (0, mkref 0)"],
    ["{v: int | $} array 1", "int array 0", "mkarray 1"],
    ["int @v | $", "int", "0"],
    ["Sited$[1/#]", "Sited0[0]", "mkref (0, mkref (0, null))"],
    ["Sited$[1/#] ref 1/#", "Sited0[0] ref 0", "mkref mkref (0, null)"],
];

/// No call has this label.
const ELSEWHERE: usize = 99;

impl Probe<'_> {
    /// The innermost function has `ctx(…) ==> v >= n`, and each caller has what that asks of it. The claim is
    /// true only where the query is, unless a slip makes the query true from some function inwards.
    pub(super) fn contexts(&mut self) {
        let depth = self.choices.between(1, 6) as usize;
        // Function `n` is called at site `n`, so this is the innermost call string.
        let actual = (1..=depth).rev().collect_vec();
        let prefix = &actual[..depth - self.choices.below(depth).min(self.choices.below(depth))];
        let (mut query, last) = (prefix.to_vec(), prefix.len() - 1);
        match self.choices.below(5) {
            0 if !self.slips => {}
            1 if last > 0 => query.swap(last - 1, last),
            2 => query.push(self.choices.among([ELSEWHERE, depth])),
            3 => query[self.choices.below(last + 1)] = ELSEWHERE,
            _ => query[last] = ELSEWHERE,
        }
        let least = i64::from(query != prefix);
        let (first_wrong, is_unshifted) = (1 + self.choices.below(depth), self.choices.one_in(2));
        let guards = (1..=depth).map(|function| {
            let inner = &actual[..depth - function];
            match self.slips {
                true if function >= first_wrong => asked_of_caller(prefix, inner),
                true if is_unshifted => asked_of_caller(prefix, &actual[..depth - first_wrong]),
                _ => asked_of_caller(&query, inner),
            }
        });
        let claim = |guard: Vec<usize>| match &guard[..] {
            [] => format!("v >= {least}"),
            labels => format!("ctx({}) ==> v >= {least}", labels.iter().format(", ")),
        };
        let claims = guards.map(claim).collect_vec();
        let [ty, top, value] = self.choices.among(CARRIERS);
        let (distinct, is_named) = (claims.iter().unique().collect_vec(), ty.starts_with("Sited"));
        for (number, claim) in distinct.iter().enumerate().filter(|_| is_named) {
            self.write(format!("type Sited{number} = ({{v: int | {claim}}}, Sited{number}) ref 1"));
        }
        for (function, claim) in (1..).zip(&claims) {
            let number = distinct.iter().take_while(|other| **other != claim).count().to_string();
            let ty =
                ty.replace('$', if is_named { &number } else { claim }).replace('#', &function.to_string());
            let body = if function < depth { format!("f{0}:{0}(p1)", function + 1) } else { "0".into() };
            self.function(&format!("f{function}(p1: {ty}) => (p1: {top})"), &body);
        }
        self.write(format!("let p1 = {value} in\nf1:1(p1);"));
    }
}

/// What is left of a query after the calls `inner`.
fn asked_of_caller(query: &[usize], inner: &[usize]) -> Vec<usize> {
    let agrees = query.iter().zip(inner).all(|(asked, made)| asked == made);
    if agrees { query.iter().skip(inner.len()).copied().collect() } else { vec![ELSEWHERE] }
}
