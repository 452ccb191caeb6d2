//! Reads a Horn solver's model: `define-fun`s in SMT-LIB. The text may be anything at all.
//!
//! Refinements have no calls and no quantifiers, so the first are expanded and the second eliminated.

use super::sexp::{DEEPEST, Sexp, parse};
use super::{Formula, Integer, Stop, Term, Var, quantifiers, smtlib};
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// No larger expression could be checked in time.
const LARGEST: u32 = 100_000;

#[derive(Clone)]
enum Value {
    Term(Term),
    Formula(Formula),
}

type Bindings<'a> = im::OrdMap<&'a str, Value>;

/// Reads the definitions in the order that they are needed.
#[derive(Default)]
struct Reader<'a> {
    /// The parameters and the body. A definition leaves when its reading starts, so recursion finds nothing.
    unread: FxHashMap<&'a str, (&'a [Sexp<'a>], &'a Sexp<'a>)>,
    /// The number of parameters, and the body over [`Var::parameter`].
    known: FxHashMap<&'a str, (usize, Value)>,
    /// How many variables quantifiers have bound.
    quantified: u32,
    depth: usize,
}

/// The definitions of `P0`, `P1`, …. One that the model leaves out is true.
pub(super) fn read(text: &str, count: usize) -> Option<Vec<Formula>> {
    let all = parse(text)?;
    let mut reader = Reader::default();
    reader.collect(&all);
    let predicate = |number| match format!("P{number}").as_str() {
        name if reader.unread.contains_key(name) || reader.known.contains_key(name) => {
            reader.definition(name)?.1.formula()
        }
        _ => Some(Formula::top()),
    };
    (0..count).map(predicate).collect()
}

impl Value {
    /// A Boolean variable is an integer that is tested for zero.
    fn variable<'a>(declared: &Sexp<'a>, var: Var) -> Option<(&'a str, Value)> {
        match declared.pair()? {
            (name, Sexp::Word("Bool")) => Some((name, Value::Formula(Formula::zero(var.into())))),
            (name, Sexp::Word("Int")) => Some((name, Value::Term(var.into()))),
            _ => None,
        }
    }

    fn formula(self) -> Option<Formula> {
        if let Value::Formula(formula) = self { Some(formula) } else { None }
    }

    fn term(self) -> Option<Term> {
        if let Value::Term(term) = self { Some(term) } else { None }
    }

    fn size(&self) -> u32 {
        match self {
            Value::Term(term) => term.size(),
            Value::Formula(formula) => formula.size(),
        }
    }
}

impl<'a> Reader<'a> {
    fn collect(&mut self, items: &'a [Sexp<'a>]) {
        use Sexp::{List, Word};
        match items {
            [Word("define-fun" | "define-fun-rec"), Word(name), List(parameters), _, body] => {
                self.unread.insert(name, (parameters, body));
            }
            [Word("define-funs-rec"), List(headers), List(bodies)] => {
                for (header, body) in headers.iter().zip(bodies) {
                    if let List(header) = header
                        && let [Word(name), List(parameters), _] = &header[..]
                    {
                        self.unread.insert(name, (parameters, body));
                    }
                }
            }
            _ => {
                for item in items {
                    if let List(inner) = item {
                        self.collect(inner);
                    }
                }
            }
        }
    }

    fn definition(&mut self, name: &str) -> Option<(usize, Value)> {
        if let Some((name, (parameters, body))) = self.unread.remove_entry(name) {
            let parameter = |(index, declared)| Value::variable(declared, Var::parameter(index));
            let body =
                self.value(body, &parameters.iter().enumerate().map(parameter).collect::<Option<_>>()?)?;
            self.known.insert(name, (parameters.len(), body));
        }
        self.known.get(name).cloned()
    }

    fn call(&mut self, name: &str, arguments: &[Value]) -> Option<Value> {
        let (arity, body) = self.definition(name)?;
        // Measuring the result would walk it, so its size is bounded beforehand.
        let growth = arguments.iter().map(Value::size).max().unwrap_or(1);
        if arity != arguments.len() || body.size().saturating_mul(growth) > 100 * LARGEST {
            return None;
        }
        let argument = |(index, value): (usize, &Value)| match value.clone() {
            Value::Term(term) => (Var::parameter(index), term),
            Value::Formula(formula) => (Var::parameter(index), Term::truth(formula)),
        };
        let arguments: FxHashMap<_, _> = arguments.iter().enumerate().map(argument).collect();
        Some(match body {
            Value::Term(term) => Value::Term(term.substitute(&arguments)),
            Value::Formula(formula) => Value::Formula(formula.substitute(&arguments)),
        })
    }

    fn value<'b>(&mut self, sexp: &Sexp<'b>, bindings: &Bindings<'b>) -> Option<Value> {
        if self.depth > DEEPEST || Stop::is_due_here() {
            return None;
        }
        self.depth += 1;
        let value = match sexp {
            Sexp::Word(word @ ("true" | "false")) => Some(Value::Formula((*word == "true").into())),
            Sexp::Word(word) => (bindings.get(word).cloned())
                .or_else(|| Some(Value::Term(word.parse::<Integer>().ok()?.into())))
                .or_else(|| self.call(word, &[])),
            Sexp::List(items) => self.compound(items, bindings).filter(|value| value.size() < LARGEST),
        };
        self.depth -= 1;
        value
    }

    fn compound<'b>(&mut self, items: &[Sexp<'b>], bindings: &Bindings<'b>) -> Option<Value> {
        match items {
            [Sexp::Word("let"), Sexp::List(bound), body] => {
                let mut inner = bindings.clone();
                for binding in bound {
                    let (name, definition) = binding.pair()?;
                    inner.insert(name, self.value(definition, bindings)?);
                }
                self.value(body, &inner)
            }
            [Sexp::Word(quantifier @ ("exists" | "forall")), Sexp::List(declared), body] => {
                let (mut inner, mut bound) = (bindings.clone(), Vec::new());
                for declaration in declared {
                    let var = Var(Var::RESERVED + self.quantified);
                    self.quantified += 1;
                    inner.extend([Value::variable(declaration, var)?]);
                    bound.push(var);
                }
                let body = self.value(body, &inner)?.formula()?;
                Some(Value::Formula(match *quantifier {
                    "exists" => exists(&bound, &body)?,
                    _ => !exists(&bound, &!body)?,
                }))
            }
            [Sexp::Word("!"), body, ..] => self.value(body, bindings),
            [Sexp::Word(operator), operands @ ..] => {
                let operands: Vec<_> =
                    operands.iter().map(|operand| self.value(operand, bindings)).collect::<Option<_>>()?;
                apply(operator, &operands).or_else(|| self.call(operator, &operands))
            }
            _ => None,
        }
    }
}

fn exists(bound: &[Var], body: &Formula) -> Option<Formula> {
    let text = quantifiers::eliminate(bound, body)?;
    let names = body.vars().into_iter().map(|var| (smtlib::symbol(var, None), var)).collect_vec();
    let bindings = names.iter().map(|(name, var)| (name.as_str(), Value::Term((*var).into()))).collect();
    Reader::default().value(parse(&text)?.first()?, &bindings)?.formula()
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
        ("abs", [a]) => Value::Term(Term::choose(Formula::non_positive(a.clone()), -a, a.clone())),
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
