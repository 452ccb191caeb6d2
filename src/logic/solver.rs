//! Satisfiability of formulas, by Z3.

#[cfg(feature = "unsound")]
mod wrong;

use super::{Atom, Formula, Function, Integer, Kind, Label, Stop, Term, Var};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;
use std::time::Duration;
use z3::ast::{Ast, Bool, Int};
use z3::{FuncDecl, Params, SatResult, Sort};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    Satisfiable,
    Unsatisfiable,
    Unknown,
}

/// An incremental solver. It belongs to the thread that made it.
pub struct Solver {
    z3: z3::Solver,
    formulas: FxHashMap<Formula, Bool>,
    vars: FxHashMap<Var, Int>,
    unknowns: FxHashMap<(super::Predicate, Vec<Label>), FuncDecl>,
    /// The function that gives the entries of every table, by its arity.
    tables: FxHashMap<usize, FuncDecl>,
    functions: FxHashMap<Arc<Function>, FuncDecl>,
}

impl Solver {
    /// A solver that gives up on a query after `patience`.
    pub fn new(patience: Duration) -> Solver {
        let z3 = uninterrupted(z3::Solver::new());
        let mut params = Params::new();
        params.set_u32("timeout", u32::try_from(patience.as_millis()).unwrap_or(u32::MAX));
        // Passing on equalities takes cubic time in a long chain of branches, and only guides the search.
        params.set_bool("arith.propagate_eqs", false);
        z3.set_params(&params);
        Solver {
            z3,
            formulas: FxHashMap::default(),
            vars: FxHashMap::default(),
            unknowns: FxHashMap::default(),
            tables: FxHashMap::default(),
            functions: FxHashMap::default(),
        }
    }

    /// Whether it has met a call. It knows nothing of one but what it is told.
    pub fn has_met_calls(&self) -> bool {
        !self.functions.is_empty()
    }

    pub fn push(&mut self) {
        self.z3.push();
    }

    pub fn pop(&mut self, scopes: usize) {
        if scopes > 0 {
            self.z3.pop(scopes as u32);
        }
    }

    pub fn assert(&mut self, formula: &Formula) {
        let formula = self.formula(formula);
        self.z3.assert(formula);
    }

    pub fn check(&mut self) -> Answer {
        check(|| self.z3.check())
    }

    /// If what is asserted contradicts `assumptions`, the positions of some that are enough for that.
    pub fn core(&mut self, assumptions: &[Formula]) -> Option<Vec<usize>> {
        let (answer, core) = self.assuming(assumptions);
        (answer == Answer::Unsatisfiable).then_some(core)
    }

    /// The answer and, if it is "unsatisfiable", the [`Solver::core`].
    pub fn assuming(&mut self, assumptions: &[Formula]) -> (Answer, Vec<usize>) {
        let assumptions: Vec<_> = assumptions.iter().map(|formula| self.formula(formula)).collect();
        let answer = check(|| self.z3.check_assumptions(&assumptions));
        (answer, if answer == Answer::Unsatisfiable { core_of(&self.z3, &assumptions) } else { Vec::new() })
    }

    /// The values that the last satisfiable check gave to some terms.
    pub fn values(&mut self, terms: &[Term]) -> Option<Vec<Integer>> {
        let model = self.z3.get_model()?;
        terms.iter().map(|term| numeral(&model.eval(&self.term(term), true)?)).collect()
    }

    /// Checks `formulas` on top of what is asserted, and on a model also gives the values of `terms`.
    pub fn solve<'a>(
        &mut self,
        formulas: impl IntoIterator<Item = &'a Formula>,
        terms: &[Term],
    ) -> (Answer, Vec<Integer>) {
        if Stop::is_due_here() {
            return (Answer::Unknown, Vec::new());
        }
        self.push();
        formulas.into_iter().for_each(|formula| self.assert(formula));
        let result = match self.check() {
            Answer::Satisfiable if !terms.is_empty() => self
                .values(terms)
                .map_or((Answer::Unknown, Vec::new()), |values| (Answer::Satisfiable, values)),
            answer => (answer, Vec::new()),
        };
        self.pop(1);
        result
    }

    fn formula(&mut self, formula: &Formula) -> Bool {
        if let Some(known) = self.formulas.get(formula) {
            return known.clone();
        }
        let translated = match formula.kind() {
            Kind::Bool(value) => Bool::from_bool(*value),
            Kind::Zero(term) => self.sum(term).eq(integer(&-term.constant())),
            Kind::NonPositive(term) => self.sum(term).le(integer(&-term.constant())),
            Kind::Context(prefix) => {
                unsound!(ThreeSitesOnly => let prefix = &prefix[..prefix.len().min(3)]);
                let sites = prefix.iter().enumerate().map(|(depth, label)| {
                    Int::new_const(format!("site{depth}")).eq(Int::from_u64(label.0.into()))
                });
                Bool::and(&sites.collect::<Vec<_>>())
            }
            Kind::Unknown(application) => {
                let arguments: Vec<_> = application.arguments.iter().map(|term| self.term(term)).collect();
                let count = self.unknowns.len();
                let key = (application.predicate, application.calls.clone());
                let function = self.unknowns.entry(key).or_insert_with(|| {
                    FuncDecl::new(format!("p{count}"), &vec![&Sort::int(); arguments.len()], &Sort::bool())
                });
                let arguments: Vec<_> = arguments.iter().map(|argument| argument as &dyn Ast).collect();
                function.apply(&arguments).as_bool().expect("declared with a Boolean range")
            }
            Kind::Not(inner) => self.formula(inner).not(),
            Kind::And(parts) => Bool::and(&parts.iter().map(|part| self.formula(part)).collect::<Vec<_>>()),
            Kind::Or(parts) => Bool::or(&parts.iter().map(|part| self.formula(part)).collect::<Vec<_>>()),
            Kind::Forall(_) => Bool::fresh_const("forall"),
        };
        self.formulas.insert(formula.clone(), translated.clone());
        translated
    }

    fn term(&mut self, term: &Term) -> Int {
        match term.as_constant() {
            Some(constant) => integer(constant),
            None if term.constant().is_zero() => self.sum(term),
            None => Int::add(&[self.sum(term), integer(term.constant())]),
        }
    }

    /// A term without its constant.
    fn sum(&mut self, term: &Term) -> Int {
        let summands = term.summands().iter().map(|(atom, k)| {
            let atom = self.atom(atom);
            if *k == Integer::ONE { atom } else { Int::mul(&[integer(k), atom]) }
        });
        match &summands.collect::<Vec<_>>()[..] {
            [only] => only.clone(),
            several => Int::add(several),
        }
    }

    fn atom(&mut self, atom: &Atom) -> Int {
        unsound!(let atom = &wrong::mistranslated(atom));
        match atom {
            Atom::Var(var) => {
                self.vars.entry(*var).or_insert_with(|| Int::new_const(format!("v{}", var.0))).clone()
            }
            Atom::Product(pair) => Int::mul(&[self.term(&pair[0]), self.term(&pair[1])]),
            Atom::Quotient(pair) => self.term(&pair[0]).div(self.term(&pair[1])),
            Atom::Remainder(pair) => self.term(&pair[0]).modulo(self.term(&pair[1])),
            Atom::If(condition, pair) => {
                self.formula(condition).ite(&self.term(&pair[0]), &self.term(&pair[1]))
            }
            Atom::Call(function, terms) => {
                let arguments: Vec<_> = terms.iter().map(|term| self.term(term)).collect();
                let count = self.functions.len();
                let function = self.functions.entry(function.clone()).or_insert_with(|| {
                    FuncDecl::new(format!("f{count}"), &vec![&Sort::int(); terms.len()], &Sort::int())
                });
                let arguments: Vec<_> = arguments.iter().map(|argument| argument as &dyn Ast).collect();
                function.apply(&arguments).as_int().expect("declared with an integer range")
            }
            Atom::Entry(terms) => {
                unsound!(let terms = &terms[..]);
                unsound!(TablesAreOne => let terms = &terms[1..]);
                unsound!(ElementsAreOne if terms.len() == 3 => let terms = &terms[..2]);
                let arguments: Vec<_> = terms.iter().map(|term| self.term(term)).collect();
                let function = self.tables.entry(terms.len()).or_insert_with(|| {
                    FuncDecl::new(
                        format!("entry{}", terms.len()),
                        &vec![&Sort::int(); terms.len()],
                        &Sort::int(),
                    )
                });
                let arguments: Vec<_> = arguments.iter().map(|argument| argument as &dyn Ast).collect();
                function.apply(&arguments).as_int().expect("declared with an integer range")
            }
        }
    }
}

/// Has a solver leave Ctrl-C to the process.
pub(super) fn uninterrupted(solver: z3::Solver) -> z3::Solver {
    let mut params = Params::new();
    params.set_bool("ctrl_c", false);
    solver.set_params(&params);
    solver
}

/// The positions of the assumptions that the last unsatisfiable check used.
pub(super) fn core_of(solver: &z3::Solver, assumptions: &[Bool]) -> Vec<usize> {
    let core: FxHashSet<_> = solver.get_unsat_core().into_iter().collect();
    (0..assumptions.len()).filter(|position| core.contains(&assumptions[*position])).collect()
}

/// Runs a query. No answer counts once this thread's Z3 may have been interrupted.
pub(super) fn check(query: impl FnOnce() -> SatResult) -> Answer {
    if Stop::is_due_here() {
        return Answer::Unknown;
    }
    match query() {
        _ if Stop::is_due_here() => Answer::Unknown,
        SatResult::Sat => Answer::Satisfiable,
        SatResult::Unsat => Answer::Unsatisfiable,
        SatResult::Unknown => Answer::Unknown,
    }
}

fn integer(n: &Integer) -> Int {
    unsound!(NumeralsWrapAt32 if n.to_i64().is_some() => let n = &wrong::wrapped(n, 32));
    unsound!(NumeralsWrapAt64 => let n = &wrong::wrapped(n, 64));
    n.to_i64().map_or_else(|| n.to_string().parse().expect("a decimal numeral"), Int::from_i64)
}

fn numeral(value: &Int) -> Option<Integer> {
    value
        .as_i64()
        .map(Integer::from)
        .or_else(|| value.to_string().replace(['(', ')', ' ', '\n'], "").parse().ok())
}
