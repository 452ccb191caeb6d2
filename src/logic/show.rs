//! Terms and formulas in the syntax of annotations.

use super::{Atom, Formula, Integer, Kind, Term, Var};
use itertools::Itertools;

/// What a variable's measure measures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Int,
    Ref,
    Array,
}

pub trait Names {
    fn name(&self, var: Var) -> String;

    fn sort(&self, _var: Var) -> Sort {
        Sort::Int
    }

    /// A formula larger than this is cut short, and so no longer parses.
    fn budget(&self) -> u32 {
        u32::MAX
    }
}

/// Binding strengths, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Quantifier,
    Implication,
    Disjunction,
    Conjunction,
    Comparison,
    Sum,
    Product,
    Prefix,
}

type Shown = (String, Level);

fn at(wanted: Level, (text, level): Shown) -> String {
    if level < wanted { format!("({text})") } else { text }
}

impl Term {
    pub fn show(&self, names: &dyn Names) -> String {
        term(self, names).0
    }
}

impl Formula {
    pub fn show(&self, names: &dyn Names) -> String {
        formula(self, names, names.budget()).0
    }
}

fn formula(shown: &Formula, names: &dyn Names, budget: u32) -> Shown {
    let list = |parts: &[Formula], separator, level| {
        let budget = if shown.size() <= budget { budget } else { budget / parts.len() as u32 };
        match parts {
            [only] => formula(only, names, budget),
            _ => (
                parts.iter().map(|part| at(Level::Comparison, formula(part, names, budget))).join(separator),
                level,
            ),
        }
    };
    match shown.kind() {
        Kind::And(_) | Kind::Or(_) if budget < 8 && shown.size() > budget => ("…".into(), Level::Prefix),
        Kind::Bool(value) => (value.to_string(), Level::Prefix),
        Kind::Zero(difference) => comparison(difference, ["=", "="], names),
        Kind::NonPositive(difference) if *difference.constant() == Integer::ONE => {
            comparison(&difference.with_constant(Integer::ZERO), ["<", ">"], names)
        }
        Kind::NonPositive(difference) => comparison(difference, ["<=", ">="], names),
        Kind::Context(prefix) => {
            (format!("ctx({})", prefix.iter().map(|label| label.0).join(", ")), Level::Prefix)
        }
        Kind::Unknown(application) => {
            let arguments = application.arguments.iter().map(|argument| argument.show(names)).join(", ");
            (format!("?{}({arguments})", application.predicate.0), Level::Prefix)
        }
        Kind::Not(inner) => match inner.kind() {
            Kind::Zero(difference) => comparison(difference, ["!=", "!="], names),
            _ => (format!("!{}", at(Level::Prefix, formula(inner, names, budget))), Level::Prefix),
        },
        Kind::Forall(body) => {
            let names = Quantified::new(names, body);
            let bound = body.quantified().into_iter().map(|var| names.name(var)).join(", ");
            (format!("forall {bound}: {}", implication(body, &names, budget)), Level::Quantifier)
        }
        Kind::And(parts) => list(parts, " && ", Level::Conjunction),
        Kind::Or(parts) if is_guard(&parts[0], names) => {
            let guard = at(Level::Disjunction, formula(&!&parts[0], names, budget));
            let rest = at(Level::Disjunction, list(&parts[1..], " || ", Level::Disjunction));
            (format!("{guard} ==> {rest}"), Level::Implication)
        }
        Kind::Or(parts) => list(parts, " || ", Level::Disjunction),
    }
}

/// Names for the variables of a `forall` that no other variable of its body has.
struct Quantified<'a> {
    outer: &'a dyn Names,
    own: Vec<(Var, String)>,
}

impl<'a> Quantified<'a> {
    fn new(outer: &'a dyn Names, body: &Formula) -> Quantified<'a> {
        let others = body.vars().into_iter().filter(|var| !var.is_quantified());
        let taken = others.map(|var| outer.name(var).trim_end_matches('^').to_owned()).collect_vec();
        let spellings = ["k", "l", "m"].map(String::from).into_iter().chain((1..).map(|n| format!("k{n}")));
        let own = body.quantified().into_iter().zip(spellings.filter(|name| !taken.contains(name))).collect();
        Quantified { outer, own }
    }
}

impl Names for Quantified<'_> {
    fn name(&self, var: Var) -> String {
        self.own
            .iter()
            .find(|(own, _)| *own == var)
            .map_or_else(|| self.outer.name(var), |(_, name)| name.clone())
    }

    fn sort(&self, var: Var) -> Sort {
        if var.is_quantified() { Sort::Int } else { self.outer.sort(var) }
    }
}

/// A disjunction as `a && b ==> c`, which is how a range and what holds of it read best.
fn implication(shown: &Formula, names: &dyn Names, budget: u32) -> String {
    match shown.disjuncts() {
        [guards @ .., last] if !guards.is_empty() => {
            let guard = formula(&Formula::all(guards.iter().map(|guard| !guard)), names, budget);
            let last = formula(last, names, budget);
            format!("{} ==> {}", at(Level::Disjunction, guard), at(Level::Disjunction, last))
        }
        _ => formula(shown, names, budget).0,
    }
}

/// Whether a disjunction that starts with this reads better as an implication.
fn is_guard(first: &Formula, names: &dyn Names) -> bool {
    matches!(first.kind(), Kind::Not(_))
        || matches!(first.kind(), Kind::Zero(term) if reference(term, names).is_some())
}

fn reference(term: &Term, names: &dyn Names) -> Option<Var> {
    term.as_var().filter(|var| names.sort(*var) == Sort::Ref)
}

/// `difference ⋈ 0`, with ν, or else the newest variable, on the left. `signs` is ⋈ and its mirror image.
fn comparison(difference: &Term, signs: [&str; 2], names: &dyn Names) -> Shown {
    if let (Some(var), true) = (reference(difference, names), signs[0] == signs[1]) {
        return (format!("{} {} null", names.name(var), signs[0]), Level::Comparison);
    }
    let summands = difference.summands();
    let is_var = |(atom, _): &&(Atom, Integer)| matches!(atom, Atom::Var(_));
    let subject = summands.iter().find(|(atom, _)| matches!(atom, Atom::Var(Var::NU | Var::INDEX)));
    let entry = summands.iter().rfind(|(atom, _)| matches!(atom, Atom::Entry(_)));
    let quantified = summands.iter().rfind(|(atom, _)| matches!(atom, Atom::Var(var) if var.is_quantified()));
    let subject = subject.or(quantified).or(entry).or(summands.iter().rfind(is_var)).unwrap_or(&summands[0]);
    let left = Term::from(subject.0.clone()).scaled(&subject.1);
    let right = &left - difference;
    let flipped = subject.1.is_negative();
    let (mut left, mut right) = if flipped { (-&left, -&right) } else { (left, right) };
    if right.summands().iter().all(|(_, k)| k.is_negative()) {
        let moved = right.with_constant(Integer::ZERO);
        (left, right) = (&left - &moved, &right - &moved);
    }
    let [left, right] = [left, right].map(|side| at(Level::Sum, term(&side, names)));
    (format!("{left} {} {right}", signs[usize::from(flipped)]), Level::Comparison)
}

fn term(shown: &Term, names: &dyn Names) -> Shown {
    let mut parts: Vec<(bool, Shown)> = Vec::new();
    for (part, k) in shown.summands() {
        let text = match (atom(part, names), k.abs()) {
            (text, k) if k == Integer::ONE => text,
            (text, k) => (format!("{k} * {}", at(Level::Prefix, text)), Level::Product),
        };
        parts.push((k.is_negative(), text));
    }
    if !shown.constant().is_zero() || parts.is_empty() {
        parts.push((shown.constant().is_negative(), (shown.constant().abs().to_string(), Level::Prefix)));
    }
    parts.sort_by_key(|(negative, _)| *negative);
    let mut parts = parts.into_iter();
    let first = match parts.next().expect("a term has a part") {
        (true, text) => (format!("-{}", at(Level::Prefix, text)), Level::Prefix),
        (false, text) => text,
    };
    parts.fold(first, |sum, (negative, text)| {
        let sign = if negative { '-' } else { '+' };
        (format!("{} {sign} {}", at(Level::Sum, sum), at(Level::Product, text)), Level::Sum)
    })
}

fn atom(shown: &Atom, names: &dyn Names) -> Shown {
    let binary = |pair: &[Term; 2], sign| {
        let (left, right) =
            (at(Level::Product, term(&pair[0], names)), at(Level::Prefix, term(&pair[1], names)));
        (format!("{left} {sign} {right}"), Level::Product)
    };
    match shown {
        Atom::Var(var) => match names.sort(*var) {
            Sort::Int => (names.name(*var), Level::Prefix),
            // As a value, the comparison is 0 for null and 1 otherwise, which is the measure.
            Sort::Ref => (format!("{} = null", names.name(*var)), Level::Comparison),
            Sort::Array => (format!("{}.length", names.name(*var)), Level::Prefix),
        },
        Atom::Entry(terms) => {
            let indices = terms[1..].iter().map(|index| format!("[{}]", index.show(names))).join("");
            (at(Level::Prefix, term(&terms[0], names)) + &indices, Level::Prefix)
        }
        Atom::Call(function, arguments) => {
            let arguments = arguments.iter().map(|argument| argument.show(names)).join(", ");
            (format!("{}({arguments})", function.name()), Level::Prefix)
        }
        Atom::Product(pair) => binary(pair, '*'),
        Atom::Quotient(pair) => binary(pair, '/'),
        Atom::Remainder(pair) => binary(pair, '%'),
        Atom::If(condition, pair) if pair[0] == Term::from(0) && pair[1] == Term::from(1) => {
            (format!("({})", condition.show(names)), Level::Prefix)
        }
        Atom::If(condition, pair) => {
            let ([a, b], [first, second]) = (&**pair, pair.each_ref().map(|arm| arm.show(names)));
            let text = match Term::from(shown.clone()) {
                whole if whole == a.least(b) => format!("min({first}, {second})"),
                whole if whole == a.greatest(b) => format!("max({first}, {second})"),
                _ => format!("(if {} then {first} else {second})", condition.show(names)),
            };
            (text, Level::Prefix)
        }
    }
}
