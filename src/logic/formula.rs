//! Formulas, φ. The constructors normalise, which settles most obligations without a solver.

use super::{Atom, Integer, Label, Term};
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashSet};
use std::cmp::Ordering;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::{Arc, LazyLock};
use std::{fmt, ops};

/// A formula over integer terms and the calling context. Subformulas are shared, so it is a DAG.
#[derive(Clone)]
pub struct Formula(Arc<Node>);

struct Node {
    kind: Kind,
    hash: u64,
    size: u32,
    has_quantifier: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Kind {
    Bool(bool),
    /// `t = 0`
    Zero(Term),
    /// `t ≤ 0`
    NonPositive(Term),
    /// The context query `ℓ₁ … ℓₙ ⪯ λ`, innermost call first. Never empty.
    Context(Vec<Label>),
    /// A predicate that inference has yet to find. No source text denotes one.
    Unknown(Application),
    Not(Formula),
    And(Vec<Formula>),
    Or(Vec<Formula>),
    /// It holds for all values of the [quantified](super::Var::quantified) variables.
    Forall(Formula),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Predicate(pub u32);

/// `P(t₁, …, tₙ)` in the context `calls : λ`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Application {
    pub predicate: Predicate,
    pub calls: Vec<Label>,
    pub arguments: Vec<Term>,
}

impl Formula {
    fn new(kind: Kind) -> Formula {
        let size = match &kind {
            Kind::Bool(_) | Kind::Context(_) => 1,
            Kind::Zero(term) | Kind::NonPositive(term) => term.size(),
            Kind::Unknown(call) => call.arguments.iter().map(Term::size).fold(1, u32::saturating_add),
            Kind::Not(inner) | Kind::Forall(inner) => inner.size(),
            Kind::And(parts) | Kind::Or(parts) => {
                parts.iter().map(Formula::size).fold(1, u32::saturating_add)
            }
        };
        let has_quantifier = match &kind {
            Kind::Forall(_) => true,
            Kind::Not(inner) => inner.has_quantifier(),
            Kind::And(parts) | Kind::Or(parts) => parts.iter().any(Formula::has_quantifier),
            _ => false,
        };
        Formula(Arc::new(Node { hash: FxBuildHasher.hash_one(&kind), size, has_quantifier, kind }))
    }

    pub fn kind(&self) -> &Kind {
        &self.0.kind
    }

    /// The number of nodes, counted as a tree.
    pub fn size(&self) -> u32 {
        self.0.size
    }

    /// Whether a `forall` stands among its connectives.
    pub fn has_quantifier(&self) -> bool {
        self.0.has_quantifier
    }

    pub fn top() -> Formula {
        true.into()
    }

    pub fn bottom() -> Formula {
        false.into()
    }

    pub fn as_bool(&self) -> Option<bool> {
        match self.kind() {
            Kind::Bool(value) => Some(*value),
            _ => None,
        }
    }

    pub fn is_top(&self) -> bool {
        self.as_bool() == Some(true)
    }

    pub fn is_bottom(&self) -> bool {
        self.as_bool() == Some(false)
    }

    /// `term = 0`, which is also what it means for a value to be true.
    pub fn zero(term: Term) -> Formula {
        let Some((_, first)) = term.summands().first() else { return term.constant().is_zero().into() };
        if let Some(cases) = by_cases(&term, Integer::is_zero) {
            return cases;
        }
        let divisor = if first.is_negative() { -&content(&term) } else { content(&term) };
        unsound!(EquationRounds => return Formula::new(Kind::Zero(divided(term, &divisor))));
        if term.constant().remainder(&divisor).is_some_and(|rest| !rest.is_zero()) {
            return Formula::bottom();
        }
        Formula::new(Kind::Zero(divided(term, &divisor)))
    }

    /// `term ≤ 0`
    pub fn non_positive(term: Term) -> Formula {
        let holds = |n: &Integer| *n <= Integer::ZERO;
        if let Some(constant) = term.as_constant() {
            return holds(constant).into();
        }
        by_cases(&term, holds).unwrap_or_else(|| {
            // Over the integers, k·t + c ≤ 0 is t + ⌈c / k⌉ ≤ 0.
            let divisor = content(&term);
            let rounded = term.with_constant(&(term.constant() + &divisor) - &Integer::ONE);
            unsound!(BoundRoundsOutward => let rounded = term.clone());
            Formula::new(Kind::NonPositive(divided(rounded, &divisor)))
        })
    }

    pub fn equal(a: &Term, b: &Term) -> Formula {
        Formula::zero(a - b)
    }

    pub fn at_most(a: &Term, b: &Term) -> Formula {
        Formula::non_positive(a - b)
    }

    pub fn less(a: &Term, b: &Term) -> Formula {
        Formula::non_positive(&(a - b) + &Term::from(1))
    }

    pub fn context(prefix: Vec<Label>) -> Formula {
        if prefix.is_empty() { Formula::top() } else { Formula::new(Kind::Context(prefix)) }
    }

    pub fn unknown(application: Application) -> Formula {
        Formula::new(Kind::Unknown(application))
    }

    /// Each conjunct of what a guard implies gets a `forall` of its own, if it needs one.
    pub fn forall(body: &Formula) -> Formula {
        let Some((last, guards)) = body.disjuncts().split_last() else { return Formula::bottom() };
        Formula::all(last.conjuncts().iter().map(|part| {
            match Formula::any(guards.iter().chain([part]).cloned()) {
                part if part.quantified().is_empty() => part,
                part => Formula::new(Kind::Forall(part)),
            }
        }))
    }

    pub fn all(parts: impl IntoIterator<Item = Formula>) -> Formula {
        connect(parts, true)
    }

    pub fn any(parts: impl IntoIterator<Item = Formula>) -> Formula {
        connect(parts, false)
    }

    pub fn and(&self, other: &Formula) -> Formula {
        Formula::all([self.clone(), other.clone()])
    }

    pub fn or(&self, other: &Formula) -> Formula {
        Formula::any([self.clone(), other.clone()])
    }

    pub fn implies(&self, other: &Formula) -> Formula {
        (!self).or(other)
    }

    pub fn conjuncts(&self) -> &[Formula] {
        self.operands_of(true)
    }

    pub fn disjuncts(&self) -> &[Formula] {
        self.operands_of(false)
    }

    fn operands_of(&self, conjunction: bool) -> &[Formula] {
        match (self.kind(), conjunction) {
            (Kind::And(parts), true) | (Kind::Or(parts), false) => parts,
            (Kind::Bool(value), _) if *value == conjunction => &[],
            _ => std::slice::from_ref(self),
        }
    }
}

/// A conjunction or a disjunction: flat, without units, and without repeats.
fn connect(parts: impl IntoIterator<Item = Formula>, conjunction: bool) -> Formula {
    let mut flat = Vec::new();
    for part in parts {
        if part.as_bool() == Some(!conjunction) {
            return part;
        }
        flat.extend_from_slice(part.operands_of(conjunction));
    }
    if flat.len() <= 8 {
        for index in (1..flat.len()).rev() {
            if flat[..index].contains(&flat[index]) {
                flat.remove(index);
            }
        }
    } else {
        let mut seen = FxHashSet::default();
        flat.retain(|part| seen.insert(part.clone()));
    }
    match flat.into_iter().at_most_one() {
        Ok(only) => only.unwrap_or_else(|| conjunction.into()),
        Err(many) if conjunction => Formula::new(Kind::And(many.collect())),
        Err(many) => Formula::new(Kind::Or(many.collect())),
    }
}

/// Turns a test of `c + k·(if φ then m else n)`, with constant `m` and `n`, into a test of φ.
fn by_cases(term: &Term, holds: impl Fn(&Integer) -> bool) -> Option<Formula> {
    let [(Atom::If(condition, pair), k)] = term.summands() else { return None };
    let case = |branch: &Term| Some(holds(&(&(k * branch.as_constant()?) + term.constant())));
    Some(match (case(&pair[0])?, case(&pair[1])?) {
        (true, false) => condition.clone(),
        (false, true) => !condition,
        (both, _) => both.into(),
    })
}

/// The greatest common divisor of the coefficients.
fn content(term: &Term) -> Integer {
    term.summands().iter().fold(Integer::ZERO, |divisor, (_, k)| divisor.gcd(k))
}

fn divided(term: Term, divisor: &Integer) -> Term {
    if *divisor == Integer::ONE {
        return term;
    }
    term.map_coefficients(|k| k.quotient(divisor).expect("coefficients are not zero"))
}

impl ops::Not for &Formula {
    type Output = Formula;
    fn not(self) -> Formula {
        match self.kind() {
            Kind::Bool(value) => (!value).into(),
            Kind::Not(inner) => inner.clone(),
            Kind::NonPositive(term) => Formula::non_positive(&Term::from(1) - term),
            _ => Formula::new(Kind::Not(self.clone())),
        }
    }
}

impl ops::Not for Formula {
    type Output = Formula;
    fn not(self) -> Formula {
        !&self
    }
}

impl From<bool> for Formula {
    fn from(value: bool) -> Formula {
        static CONSTANTS: LazyLock<[Formula; 2]> =
            LazyLock::new(|| [false, true].map(|value| Formula::new(Kind::Bool(value))));
        CONSTANTS[usize::from(value)].clone()
    }
}

impl PartialEq for Formula {
    fn eq(&self, other: &Formula) -> bool {
        if Arc::ptr_eq(&self.0, &other.0) {
            return true;
        }
        self.0.hash == other.0.hash && same(self, other, &mut FxHashSet::default())
    }
}

/// Structural equality that compares each pair of shared nodes once.
fn same(a: &Formula, b: &Formula, equal: &mut FxHashSet<(*const Node, *const Node)>) -> bool {
    match (a.kind(), b.kind()) {
        _ if Arc::ptr_eq(&a.0, &b.0) => true,
        (Kind::And(left), Kind::And(right)) | (Kind::Or(left), Kind::Or(right)) if a.size() > 64 => {
            !equal.insert((Arc::as_ptr(&a.0), Arc::as_ptr(&b.0)))
                || left.len() == right.len() && left.iter().zip(right).all(|(a, b)| same(a, b, equal))
        }
        (left, right) => left == right,
    }
}

impl Eq for Formula {}

impl Ord for Formula {
    fn cmp(&self, other: &Formula) -> Ordering {
        if self == other { Ordering::Equal } else { self.kind().cmp(other.kind()) }
    }
}

impl PartialOrd for Formula {
    fn partial_cmp(&self, other: &Formula) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Formula {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

impl fmt::Debug for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.kind().fmt(f)
    }
}
