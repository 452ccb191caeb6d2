//! Functions that formulas may call, and the one thing that is known of them.
//!
//! ```text
//! f(x⃗) = e     e and the rank r⃗ mention only x⃗     r⃗ does not call f     each call of f in e has its arity
//! ─────────────────────────────────────────────────────────────────────────────────────────────────── F-Unfold
//! ⊨ (r⃗(s⃗) ≺ r⃗(t⃗) for each call f(s⃗) that [t⃗/x⃗]e reaches) ⟹ f(t⃗) = [t⃗/x⃗]e
//! ```
//!
//! ≺ is well founded, so some total function satisfies every instance, whatever `e` and `r⃗` are.

use super::{Atom, Formula, Integer, Kind, Substitution, Term, Valuation, Var};
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use std::cell::{Cell, RefCell};
use std::cmp::Ordering;
use std::collections::VecDeque;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

/// For one query.
const MOST_UNFOLDINGS: usize = 400;
/// A call with a larger argument is not unfolded.
const LARGEST_ARGUMENT: u32 = 200;
/// Evaluation gives up at a number of more bits.
const MOST_BITS: u64 = 1 << 12;

#[derive(Debug)]
pub struct Function {
    name: Arc<str>,
    arity: usize,
    /// Over [`Var::parameter`]. In it, a function that has no body stands for this one.
    body: Option<Term>,
    rank: Vec<Term>,
    hash: u64,
}

// A body holds its callees, so as a tree it can be exponentially large. These do not walk it unless they must.
impl Ord for Function {
    fn cmp(&self, other: &Function) -> Ordering {
        if std::ptr::eq(self, other) {
            return Ordering::Equal;
        }
        let [ours, theirs] = [self, other].map(|it| (&it.name, it.hash, it.arity, &it.body, &it.rank));
        ours.cmp(&theirs)
    }
}

impl PartialOrd for Function {
    fn partial_cmp(&self, other: &Function) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Function {
    fn eq(&self, other: &Function) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Function {}

impl Hash for Function {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.hash.hash(state);
    }
}

/// Puts arguments for the parameters, and a function for its stand-in.
struct Applied<'a>(&'a Arc<Function>, &'a [Term]);

impl Substitution for Applied<'_> {
    fn var(&self, var: Var) -> Option<Term> {
        self.1.get(var.as_free().index()).cloned()
    }

    fn function(&self, function: &Function) -> Option<Arc<Function>> {
        function.is_opaque().then(|| self.0.clone())
    }
}

impl Function {
    /// One of which nothing is known.
    pub fn opaque(name: Arc<str>, arity: usize) -> Arc<Function> {
        Function::of(name, arity, None, Vec::new())
    }

    fn of(name: Arc<str>, arity: usize, body: Option<Term>, rank: Vec<Term>) -> Arc<Function> {
        Arc::new(Function { hash: FxBuildHasher.hash_one((&name, &body)), name, arity, body, rank })
    }

    /// `None` unless the premises of F-Unfold hold.
    pub fn new(name: Arc<str>, arity: usize, body: Term, rank: Vec<Term>) -> Option<Arc<Function>> {
        let is_closed = |term: &Term, may_recur: bool| {
            let mut holds = true;
            term.each_literal(&mut |literal| {
                holds &= matches!(literal.kind(), Kind::Zero(_) | Kind::NonPositive(_))
            });
            term.each_atom(&mut |atom| {
                holds &= match atom {
                    Atom::Var(var) => var.is_bound() && var.as_free().index() < arity,
                    Atom::Call(callee, arguments) if callee.is_opaque() => {
                        may_recur && arguments.len() == arity
                    }
                    Atom::Entry(_) => false,
                    _ => true,
                }
            });
            holds
        };
        (is_closed(&body, true) && rank.iter().all(|part| is_closed(part, false)))
            .then(|| Function::of(name, arity, Some(body), rank))
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn arity(&self) -> usize {
        self.arity
    }

    pub fn is_opaque(&self) -> bool {
        self.body.is_none()
    }

    pub fn is_recursive(&self) -> bool {
        !self.rank.is_empty()
    }

    pub fn call(self: &Arc<Self>, arguments: Vec<Term>) -> Term {
        assert_eq!(arguments.len(), self.arity, "a call has its function's arity");
        Atom::Call(self.clone(), arguments.into()).into()
    }

    /// The conclusion of F-Unfold.
    pub fn equation(self: &Arc<Self>, arguments: &[Term]) -> Formula {
        let Some(body) = &self.body else { return Formula::top() };
        let value = body.substitute(&Applied(self, arguments));
        self.descent(arguments).implies(&Formula::equal(&self.call(arguments.to_vec()), &value))
    }

    /// Each recursive call that the body reaches from these arguments descends.
    pub fn descent(self: &Arc<Self>, arguments: &[Term]) -> Formula {
        let mut descents = Vec::new();
        if let Some(body) = &self.body {
            each_recursion(body, &Formula::top(), &mut |path, inner| {
                descents.push(path.implies(&self.descends(inner)))
            });
        }
        unsound!(EquationWithoutDescent => descents.clear());
        unsound!(FirstCallDescends => descents.truncate(1));
        Formula::all(descents).substitute(&Applied(self, arguments))
    }

    /// `r⃗(inner) ≺ r⃗(x⃗)`: one part is not negative and falls, and none before it rises.
    fn descends(&self, inner: &[Term]) -> Formula {
        let sigma = (0..).map(Var::parameter).zip(inner.iter().cloned()).collect_vec();
        self.rank.iter().rev().fold(Formula::bottom(), |later, before| {
            let after = before.substitute(&sigma[..]);
            let falls = Formula::at_most(&0.into(), before).and(&Formula::less(&after, before));
            falls.or(&Formula::at_most(&after, before).and(&later))
        })
    }
}

/// Visits the arguments of each call that a body makes of its own function, with the conditions on the way to it.
pub fn each_recursion(term: &Term, path: &Formula, visit: &mut dyn FnMut(&Formula, &[Term])) {
    for (atom, _) in term.summands() {
        if let Atom::If(condition, arms) = atom {
            condition.each_literal(&mut |literal| {
                literal.terms().iter().for_each(|term| each_recursion(term, path, visit))
            });
            each_recursion(&arms[0], &path.and(condition), visit);
            each_recursion(&arms[1], &path.and(&!condition), visit);
            continue;
        }
        atom.operands().1.iter().for_each(|operand| each_recursion(operand, path, visit));
        if let Atom::Call(callee, arguments) = atom
            && callee.is_opaque()
        {
            visit(path, arguments);
        }
    }
}

/// The equations of the calls in a formula, then those of the calls in these, and so on `depth` times. A call on
/// constants is followed beyond that.
pub fn equations(formula: &Formula, depth: usize) -> Formula {
    let (mut seen, mut pending, mut found) = (FxHashSet::default(), VecDeque::new(), Vec::new());
    let mut collect = |formula: &Formula, left: usize, pending: &mut VecDeque<_>| {
        formula.each_atom(&mut |atom| {
            let Atom::Call(function, arguments) = atom else { return };
            let is_wanted = left > 0 || arguments.iter().all(|term| term.as_constant().is_some());
            let is_fit = |term: &Term| term.size() <= LARGEST_ARGUMENT && super::instances::is_ground(term);
            if is_wanted && arguments.iter().all(is_fit) && seen.insert(atom.clone()) {
                pending.push_back((function.clone(), arguments.clone(), left));
            }
        })
    };
    collect(formula, depth, &mut pending);
    while let Some((function, arguments, left)) =
        pending.pop_front().filter(|_| found.len() < MOST_UNFOLDINGS)
    {
        let equation = function.equation(&arguments);
        collect(&equation, left.saturating_sub(1), &mut pending);
        found.push(equation);
    }
    Formula::all(found)
}

type Call = (Arc<Function>, Vec<Integer>);

/// Computes calls from the bodies, and remembers them. It does not go through [`Function::equation`], so the monitor
/// can find a fault there.
#[derive(Default)]
pub struct Calculator {
    known: RefCell<FxHashMap<Call, Integer>>,
    fuel: Cell<usize>,
}

/// One call in progress.
struct Frame<'a> {
    calculator: &'a Calculator,
    call: &'a Call,
    has_failed: Cell<bool>,
}

impl Calculator {
    /// `None` if a call on the way does not descend, or if there are more than `fuel` new ones.
    pub fn value(&self, function: &Arc<Function>, values: Vec<Integer>, fuel: usize) -> Option<Integer> {
        self.fuel.set(fuel);
        self.compute((function.clone(), values))
    }

    fn compute(&self, call: Call) -> Option<Integer> {
        if let Some(value) = self.known.borrow().get(&call) {
            return Some(value.clone());
        }
        self.fuel.set(self.fuel.get().checked_sub(1)?);
        call.1.iter().all(|value| value.bits() <= MOST_BITS).then_some(())?;
        let frame = Frame { calculator: self, call: &call, has_failed: Cell::new(false) };
        let value = call.0.body.as_ref()?.eval(&frame);
        (!frame.has_failed.get() && value.bits() <= MOST_BITS).then_some(())?;
        self.known.borrow_mut().insert(call, value.clone());
        Some(value)
    }
}

impl Frame<'_> {
    fn descends(&self, inner: &[Integer]) -> bool {
        let (function, outer) = self.call;
        let rank = |part: &Term, at: &[Integer]| part.eval(&|var: Var| at[var.as_free().index()].clone());
        let parts = function.rank.iter().map(|part| (rank(part, outer), rank(part, inner)));
        parts
            .take_while(|(before, after)| after <= before)
            .any(|(before, after)| after < before && !before.is_negative())
    }
}

impl Valuation for Frame<'_> {
    fn value(&self, var: Var) -> Integer {
        self.call.1[var.as_free().index()].clone()
    }

    fn call(&self, function: &Arc<Function>, values: Vec<Integer>) -> Integer {
        let is_reachable = !self.has_failed.get() && (!function.is_opaque() || self.descends(&values));
        let callee = if function.is_opaque() { &self.call.0 } else { function };
        let value = is_reachable.then(|| self.calculator.compute((callee.clone(), values))).flatten();
        self.has_failed.set(value.is_none());
        value.unwrap_or(Integer::ZERO)
    }
}

impl Formula {
    /// Whether evaluation can give a value to each call in it.
    pub fn is_computable(&self, valuation: &(impl Valuation + ?Sized)) -> bool {
        let (calculator, mut holds) = (Calculator::default(), true);
        self.each_atom(&mut |atom| {
            if let Atom::Call(function, arguments) = atom {
                let values = arguments.iter().map(|term| term.eval(valuation)).collect();
                holds &= arguments.iter().all(super::instances::is_ground)
                    && calculator.value(function, values, super::eval::FUEL).is_some();
            }
        });
        holds
    }
}
