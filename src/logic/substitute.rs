//! Simultaneous substitution, and the traversals that go with it.

use super::{Application, Atom, Formula, Function, Kind, Label, Term, Var};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;
use std::sync::Arc;

/// Formulas above this size may share subformulas, which a traversal must visit only once.
pub(super) const SHARED: u32 = 48;

/// What to put for variables and for the atoms that depend on the context. `None` leaves one alone.
pub trait Substitution {
    fn var(&self, _var: Var) -> Option<Term> {
        None
    }

    fn context(&self, _prefix: &[Label]) -> Option<Formula> {
        None
    }

    fn function(&self, _function: &Function) -> Option<Arc<Function>> {
        None
    }

    /// The arguments have been substituted already.
    fn unknown(&self, application: Application) -> Formula {
        Formula::unknown(application)
    }
}

impl Substitution for [(Var, Term)] {
    fn var(&self, var: Var) -> Option<Term> {
        self.iter().find(|(from, _)| *from == var).map(|(_, to)| to.clone())
    }
}

impl Substitution for FxHashMap<Var, Term> {
    fn var(&self, var: Var) -> Option<Term> {
        self.get(&var).cloned()
    }
}

struct Rewriter<'a, S: ?Sized> {
    substitution: &'a S,
    done: FxHashMap<Formula, Formula>,
    /// Whether a `forall` around the formula at hand binds the quantified variables.
    is_under_forall: bool,
}

impl<'a, S: Substitution + ?Sized> Rewriter<'a, S> {
    fn new(substitution: &'a S) -> Self {
        Rewriter { substitution, done: FxHashMap::default(), is_under_forall: false }
    }

    fn term(&mut self, term: &Term) -> Term {
        let mut result = term.clone();
        for (atom, k) in term.summands() {
            let replacement = match atom {
                Atom::Var(var) if self.is_under_forall && var.is_quantified() => continue,
                Atom::Var(var) => match self.substitution.var(*var) {
                    Some(replacement) if term.as_var().is_some() => return replacement,
                    Some(replacement) => replacement,
                    None => continue,
                },
                Atom::Product(pair) => self.term(&pair[0]).times(&self.term(&pair[1])),
                Atom::Quotient(pair) => self.term(&pair[0]).quotient(&self.term(&pair[1])),
                Atom::Remainder(pair) => self.term(&pair[0]).remainder(&self.term(&pair[1])),
                Atom::If(condition, pair) => {
                    Term::choose(self.formula(condition), self.term(&pair[0]), self.term(&pair[1]))
                }
                Atom::Call(function, arguments) => {
                    let function = self.substitution.function(function).unwrap_or_else(|| function.clone());
                    function.call(arguments.iter().map(|argument| self.term(argument)).collect())
                }
                Atom::Entry(terms) => Atom::Entry(terms.iter().map(|term| self.term(term)).collect()).into(),
            };
            result = &result + &(&replacement - &Term::from(atom.clone())).scaled(k);
        }
        result
    }

    fn formula(&mut self, formula: &Formula) -> Formula {
        let shared = formula.size() > SHARED;
        if shared && let Some(done) = self.done.get(formula) {
            return done.clone();
        }
        let result = match formula.kind() {
            Kind::Bool(_) => formula.clone(),
            Kind::Zero(term) => self.test(formula, term, Formula::zero),
            Kind::NonPositive(term) => self.test(formula, term, Formula::non_positive),
            Kind::Context(prefix) => self.substitution.context(prefix).unwrap_or_else(|| formula.clone()),
            Kind::Unknown(Application { predicate, calls, arguments }) => {
                let arguments = arguments.iter().map(|argument| self.term(argument)).collect();
                self.substitution.unknown(Application {
                    predicate: *predicate,
                    calls: calls.clone(),
                    arguments,
                })
            }
            Kind::Not(inner) => !self.formula(inner),
            Kind::And(parts) => Formula::all(parts.iter().map(|part| self.formula(part))),
            Kind::Or(parts) => Formula::any(parts.iter().map(|part| self.formula(part))),
            Kind::Forall(body) => Formula::forall(
                &Rewriter { is_under_forall: true, ..Rewriter::new(self.substitution) }.formula(body),
            ),
        };
        if shared {
            self.done.insert(formula.clone(), result.clone());
        }
        result
    }

    fn test(&mut self, formula: &Formula, term: &Term, rebuild: fn(Term) -> Formula) -> Formula {
        let changed = self.term(term);
        if changed == *term { formula.clone() } else { rebuild(changed) }
    }
}

impl Term {
    pub fn substitute(&self, substitution: &(impl Substitution + ?Sized)) -> Term {
        Rewriter::new(substitution).term(self)
    }

    pub fn each_var(&self, visit: &mut dyn FnMut(Var)) {
        for (atom, _) in self.summands() {
            if let Atom::Var(var) = atom {
                visit(*var);
            }
            let (formula, operands) = atom.operands();
            formula.into_iter().for_each(|formula| formula.each_var(visit));
            operands.iter().for_each(|operand| operand.each_var(visit));
        }
    }

    /// Visits every atom, outer ones first.
    pub fn each_atom(&self, visit: &mut dyn FnMut(&Atom)) {
        for (atom, _) in self.summands() {
            visit(atom);
            let (formula, operands) = atom.operands();
            formula.into_iter().for_each(|formula| formula.each_atom(visit));
            operands.iter().for_each(|operand| operand.each_atom(visit));
        }
    }

    pub fn mentions(&self, var: Var) -> bool {
        let mut found = false;
        self.each_var(&mut |other| found |= other == var);
        found
    }

    /// Visits the literals of the formulas inside this term.
    pub fn each_literal(&self, visit: &mut dyn FnMut(&Formula)) {
        for (atom, _) in self.summands() {
            let (formula, operands) = atom.operands();
            formula.into_iter().for_each(|formula| formula.each_nested_literal(visit));
            operands.iter().for_each(|operand| operand.each_literal(visit));
        }
    }
}

impl Formula {
    pub fn substitute(&self, substitution: &(impl Substitution + ?Sized)) -> Formula {
        Rewriter::new(substitution).formula(self)
    }

    /// `[term/ν]φ`
    pub fn of(&self, term: &Term) -> Formula {
        self.substitute(&[(Var::NU, term.clone())][..])
    }

    /// The terms directly beneath a literal.
    pub fn terms(&self) -> &[Term] {
        match self.kind() {
            Kind::Zero(term) | Kind::NonPositive(term) => std::slice::from_ref(term),
            Kind::Unknown(application) => &application.arguments,
            _ => &[],
        }
    }

    /// Visits what stands beneath the connectives, without its sign.
    pub fn each_literal(&self, visit: &mut dyn FnMut(&Formula)) {
        fn walk<'a>(
            formula: &'a Formula,
            seen: &mut FxHashSet<&'a Formula>,
            visit: &mut dyn FnMut(&Formula),
        ) {
            match formula.kind() {
                _ if formula.size() > SHARED && !seen.insert(formula) => {}
                Kind::Not(inner) if inner.size() > SHARED => walk(inner, seen, visit),
                Kind::Not(inner) => inner.each_literal(visit),
                Kind::And(parts) | Kind::Or(parts) => parts.iter().for_each(|part| walk(part, seen, visit)),
                _ => visit(formula),
            }
        }
        walk(self, &mut FxHashSet::default(), visit);
    }

    /// Like [`Formula::each_literal`], but also looks inside terms and under `forall`.
    pub fn each_nested_literal(&self, visit: &mut dyn FnMut(&Formula)) {
        self.each_literal(&mut |literal| {
            visit(literal);
            literal.terms().iter().for_each(|term| term.each_literal(visit));
            if let Kind::Forall(body) = literal.kind() {
                body.each_nested_literal(visit);
            }
        });
    }

    pub fn each_atom(&self, visit: &mut dyn FnMut(&Atom)) {
        self.each_literal(&mut |literal| match literal.kind() {
            Kind::Forall(body) => body.each_atom(visit),
            _ => literal.terms().iter().for_each(|term| term.each_atom(visit)),
        });
    }

    pub fn has_atom(&self, wanted: impl Fn(&Atom) -> bool) -> bool {
        let mut found = false;
        self.each_atom(&mut |atom| found |= wanted(atom));
        found
    }

    /// Visits the free variables.
    pub fn each_var(&self, visit: &mut dyn FnMut(Var)) {
        self.each_literal(&mut |literal| match literal.kind() {
            Kind::Forall(body) => body.each_var(&mut |var| {
                if !var.is_quantified() {
                    visit(var);
                }
            }),
            _ => literal.terms().iter().for_each(|term| term.each_var(visit)),
        });
    }

    /// The variables that a `forall` around this would bind.
    pub fn quantified(&self) -> Vec<Var> {
        self.vars().into_iter().filter(|var| var.is_quantified()).collect()
    }

    pub fn vars(&self) -> BTreeSet<Var> {
        let mut vars = BTreeSet::new();
        self.each_var(&mut |var| _ = vars.insert(var));
        vars
    }

    pub fn has_literal(&self, wanted: impl Fn(&Kind) -> bool) -> bool {
        let mut found = false;
        self.each_nested_literal(&mut |literal| found |= wanted(literal.kind()));
        found
    }

    pub fn has_unknown(&self) -> bool {
        self.has_literal(|kind| matches!(kind, Kind::Unknown(_)))
    }

    pub fn queries_context(&self) -> bool {
        self.has_literal(|kind| matches!(kind, Kind::Context(_)))
    }
}
