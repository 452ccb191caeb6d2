//! Reads a Horn solver's model: quantifier-free `define-fun`s in SMT-LIB. The text may be anything at all.

use super::{Formula, Term, Var};
use itertools::Itertools;

const DEEPEST: usize = 2000;

enum Sexp<'a> {
    Word(&'a str),
    List(Vec<Sexp<'a>>),
}

#[derive(Clone)]
enum Value {
    Term(Term),
    Formula(Formula),
}

type Bindings<'a> = im::OrdMap<&'a str, Value>;

/// The definitions of `P0`, `P1`, …. One that the model leaves out is true.
pub(super) fn read(text: &str, count: usize) -> Option<Vec<Formula>> {
    let mut solution = vec![Formula::top(); count];
    let all = parse(text)?;
    let mut pending: Vec<_> = all.iter().collect();
    while let Some(next) = pending.pop() {
        let Sexp::List(items) = next else { continue };
        let [Sexp::Word("define-fun"), Sexp::Word(name), Sexp::List(parameters), _, body] = &items[..] else {
            pending.extend(items);
            continue;
        };
        let number = name.trim_matches('|').strip_prefix('P').and_then(|digits| digits.parse::<usize>().ok());
        let Some(slot) = number.and_then(|number| solution.get_mut(number)) else { continue };
        let parameter = |(index, declared): (usize, _)| {
            let var = Term::from(Var::parameter(index));
            match pair(declared)? {
                (name, Sexp::Word("Bool")) => Some((name, Value::Formula(Formula::zero(var)))),
                (name, _) => Some((name, Value::Term(var))),
            }
        };
        *slot =
            value(body, &parameters.iter().enumerate().map(parameter).collect::<Option<_>>()?)?.formula()?;
    }
    Some(solution)
}

fn parse(text: &str) -> Option<Vec<Sexp<'_>>> {
    let mut open = vec![Vec::new()];
    let lines = text.lines().map(|line| line.split(';').next().unwrap_or_default());
    for piece in lines.flat_map(|line| line.split_inclusive(['(', ')'])) {
        open.last_mut()?.extend(piece.trim_end_matches(['(', ')']).split_whitespace().map(Sexp::Word));
        if piece.ends_with('(') {
            (open.len() < DEEPEST).then(|| open.push(Vec::new()))?;
        } else if piece.ends_with(')') {
            let list = open.pop()?;
            open.last_mut()?.push(Sexp::List(list));
        }
    }
    open.into_iter().exactly_one().ok()
}

fn pair<'s, 'a>(sexp: &'s Sexp<'a>) -> Option<(&'a str, &'s Sexp<'a>)> {
    match sexp {
        Sexp::List(items) => match &items[..] {
            [Sexp::Word(name), second] => Some((name, second)),
            _ => None,
        },
        Sexp::Word(_) => None,
    }
}

impl Value {
    fn formula(self) -> Option<Formula> {
        if let Value::Formula(formula) = self { Some(formula) } else { None }
    }

    fn term(self) -> Option<Term> {
        if let Value::Term(term) = self { Some(term) } else { None }
    }
}

fn value<'a>(sexp: &Sexp<'a>, bindings: &Bindings<'a>) -> Option<Value> {
    let items = match sexp {
        Sexp::Word(word @ ("true" | "false")) => return Some(Value::Formula((*word == "true").into())),
        Sexp::Word(word) => {
            return bindings
                .get(word)
                .cloned()
                .or_else(|| Some(Value::Term(word.parse::<super::Integer>().ok()?.into())));
        }
        Sexp::List(items) => items,
    };
    match &items[..] {
        [Sexp::Word("let"), Sexp::List(bound), body] => {
            let mut inner = bindings.clone();
            for binding in bound {
                let (name, definition) = pair(binding)?;
                inner.insert(name, value(definition, bindings)?);
            }
            value(body, &inner)
        }
        [Sexp::Word("!"), body, ..] => value(body, bindings),
        [Sexp::Word(operator), operands @ ..] => {
            let operands: Vec<_> =
                operands.iter().map(|operand| value(operand, bindings)).collect::<Option<_>>()?;
            apply(operator, &operands).filter(|result| match result {
                Value::Term(term) => term.size() < 100_000,
                Value::Formula(formula) => formula.size() < 100_000,
            })
        }
        _ => None,
    }
}

fn apply(operator: &str, operands: &[Value]) -> Option<Value> {
    if let ("ite", [Value::Formula(condition), Value::Term(a), Value::Term(b)]) = (operator, operands) {
        return Some(Value::Term(Term::choose(condition.clone(), a.clone(), b.clone())));
    }
    if let Some(parts) = operands.iter().cloned().map(Value::formula).collect::<Option<Vec<_>>>() {
        return Some(Value::Formula(match (operator, &parts[..]) {
            ("and", _) => Formula::all(parts),
            ("or", _) => Formula::any(parts),
            ("not", [a]) => !a,
            ("=>", [a, b]) => a.implies(b),
            ("=", [a, b]) => a.implies(b).and(&b.implies(a)),
            ("xor" | "distinct", [a, b]) => a.or(b).and(&!a.and(b)),
            ("ite", [c, a, b]) => c.implies(a).and(&c.or(b)),
            _ => return None,
        }));
    }
    let terms: Vec<_> = operands.iter().cloned().map(Value::term).collect::<Option<_>>()?;
    let fold = |combine: fn(&Term, &Term) -> Term| {
        Value::Term(terms[1..].iter().fold(terms[0].clone(), |a, b| combine(&a, b)))
    };
    Some(match (operator, &terms[..]) {
        ("-", [a]) => Value::Term(-a),
        ("+", _) => fold(|a, b| a + b),
        ("-", _) => fold(|a, b| a - b),
        ("*", _) => fold(Term::times),
        ("div", _) => fold(Term::quotient),
        ("mod", _) => fold(Term::remainder),
        ("=", [a, b]) => Value::Formula(Formula::equal(a, b)),
        ("distinct", [a, b]) => Value::Formula(!Formula::equal(a, b)),
        ("<=", [a, b]) | (">=", [b, a]) => Value::Formula(Formula::at_most(a, b)),
        ("<", [a, b]) | (">", [b, a]) => Value::Formula(Formula::less(a, b)),
        _ => return None,
    })
}
