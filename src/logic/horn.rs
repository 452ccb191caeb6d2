//! Constrained Horn clauses: their CHC-COMP text, and Z3's Spacer.

use super::instances::equated;
use super::smtlib::numeral;
use super::solver::check;
use super::{Answer, Application, Atom, Classes, Formula, Integer, Kind, Term, Var, model};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::fmt::Write;
use std::time::Duration;

/// `constraint ∧ premises ⇒ head`, or `⇒ false` without a head. The constraint holds no unknown.
#[derive(Clone, Debug)]
pub struct HornClause {
    pub constraint: Formula,
    pub premises: Vec<Application>,
    pub head: Option<Application>,
}

#[derive(Clone, Debug, Default)]
pub struct HornProblem {
    /// For each predicate, and each of its arguments, whether all that matters is if it is zero.
    pub predicates: Vec<Vec<bool>>,
    pub clauses: Vec<HornClause>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum HornAnswer {
    /// A formula for each predicate, over [`Var::parameter`]. Nothing has checked it.
    Solved(Vec<Formula>),
    Unsolvable,
    Unknown,
}

/// One setting of Spacer. No setting wins everywhere.
#[derive(Clone, Copy, Debug)]
pub struct Spacer {
    pub global_guidance: bool,
    pub seed: u32,
    pub patience: Duration,
}

impl Spacer {
    pub fn solve(self, problem: &HornProblem) -> HornAnswer {
        let Some(solver) = z3::Solver::new_for_logic("HORN") else { return HornAnswer::Unknown };
        let mut params = z3::Params::new();
        params.set_symbol("engine", "spacer");
        // With these transformations on, Spacer gives quantified or invalid models, and sometimes a wrong `unsat`.
        for transformation in ["slice", "inline_eager", "inline_linear", "subsumption_checker"] {
            params.set_bool(format!("xform.{transformation}"), false);
        }
        params.set_bool("spacer.global", self.global_guidance);
        params.set_u32("spacer.random_seed", self.seed);
        params.set_u32("timeout", u32::try_from(self.patience.as_millis()).unwrap_or(u32::MAX));
        params.set_bool("ctrl_c", false);
        solver.set_params(&params);
        solver.from_string(problem.assertions());
        // A parse error is reported in no other way.
        if solver.get_assertions().len() != problem.clauses.len() + 1 {
            return HornAnswer::Unknown;
        }
        match check(|| solver.check()) {
            Answer::Satisfiable => {
                let read = |found: z3::Model| {
                    // Z3 prints a model in SMT-LIB only through its commands, so the definitions are put together here.
                    problem.read_answer(
                        &found
                            .iter()
                            .filter_map(|declared| definition(&found, &declared))
                            .fold("sat".into(), |all: String, one| all + &one),
                    )
                };
                solver.get_model().map_or(HornAnswer::Unknown, read)
            }
            Answer::Unsatisfiable => HornAnswer::Unsolvable,
            Answer::Unknown => HornAnswer::Unknown,
        }
    }
}

fn definition(found: &z3::Model, declared: &z3::FuncDecl) -> Option<String> {
    use z3::ast::{Ast, Bool, Dynamic, Int};
    let argument = |index| match declared.domain(index) {
        Some(z3::SortKind::Bool) => {
            (Dynamic::from_ast(&Bool::new_const(format!("x{index}"))), format!("(x{index} Bool)"))
        }
        _ => (Dynamic::from_ast(&Int::new_const(format!("x{index}"))), format!("(x{index} Int)")),
    };
    let (arguments, sorts): (Vec<_>, Vec<_>) = (0..declared.arity()).map(argument).unzip();
    let applied = declared.apply(&arguments.iter().map(|argument| argument as &dyn Ast).collect::<Vec<_>>());
    Some(format!(
        "\n(define-fun {} ({}) Bool {})",
        declared.name(),
        sorts.join(" "),
        found.eval(&applied, false)?
    ))
}

impl HornProblem {
    /// A whole script in the format of CHC-COMP. Every name in it is generated.
    pub fn script(&self) -> String {
        format!("(set-logic HORN)\n{}(check-sat)\n(exit)\n", self.assertions())
    }

    /// The script, asking also for the model.
    pub fn query(&self) -> String {
        format!("(set-logic HORN)\n{}(check-sat)\n(get-model)\n", self.assertions())
    }

    /// Reads what a solver printed for [`HornProblem::query`].
    pub fn read_answer(&self, output: &str) -> HornAnswer {
        let mut lines = output
            .split_inclusive('\n')
            .skip_while(|line| !["sat", "unsat", "unknown"].contains(&line.trim()));
        match lines.next().map(str::trim) {
            Some("sat") => model::read(&lines.collect::<String>(), self.predicates.len())
                .map_or(HornAnswer::Unknown, HornAnswer::Solved),
            Some("unsat") => HornAnswer::Unsolvable,
            _ => HornAnswer::Unknown,
        }
    }

    fn assertions(&self) -> String {
        let mut text = String::from("(declare-fun failure () Bool)\n");
        for (number, flags) in self.predicates.iter().enumerate() {
            _ = writeln!(
                text,
                "(declare-fun P{number} ({}) Bool)",
                flags.iter().map(|flag| sort(*flag)).join(" ")
            );
        }
        self.clauses
            .iter()
            .for_each(|clause| text += &ClauseWriter::default().clause(clause, &self.predicates));
        text + "(assert (forall ((unused Int)) (=> failure false)))\n"
    }
}

fn sort(flag: bool) -> &'static str {
    if flag { "Bool" } else { "Int" }
}

#[derive(Default)]
struct ClauseWriter {
    /// The quantified variables, each with its sort.
    variables: BTreeSet<(String, &'static str)>,
    /// The format wants only variables as a predicate's arguments, and distinct ones in the head.
    equations: Vec<String>,
    /// Large subformulas get a variable each, so that a shared one is written once.
    named: FxHashMap<Formula, String>,
    /// The entries of tables, each with the variable that stands for it.
    entries: Vec<(Vec<Term>, String)>,
    /// Tables that no equation links are never known to be equal.
    equated: Classes<Term>,
}

impl ClauseWriter {
    fn clause(mut self, clause: &HornClause, predicates: &[Vec<bool>]) -> String {
        self.equated = equated(&clause.constraint);
        let mut body: Vec<_> =
            clause.premises.iter().map(|premise| self.application(premise, predicates)).collect();
        let head =
            clause.head.as_ref().map_or_else(|| "failure".into(), |head| self.application(head, predicates));
        body.extend(clause.constraint.conjuncts().iter().map(|conjunct| self.formula(conjunct)));
        body.append(&mut self.equations);
        let variables = self.variables.iter().map(|(name, sort)| format!("({name} {sort})")).join(" ");
        let variables = if variables.is_empty() { "(unused Int)" } else { &variables };
        let body = if body.len() > 1 {
            format!("(and {})", body.join(" "))
        } else {
            body.pop().unwrap_or_else(|| "true".into())
        };
        format!("(assert (forall ({variables})\n  (=> {body}\n      {head})))\n")
    }

    fn variable(&mut self, name: String, flag: bool) -> String {
        self.variables.insert((name.clone(), sort(flag)));
        name
    }

    fn define(&mut self, value: &str, flag: bool) -> String {
        let name = self.variable(format!("a{}", self.equations.len()), flag);
        self.equations.push(format!("(= {name} {value})"));
        name
    }

    fn application(&mut self, application: &Application, predicates: &[Vec<bool>]) -> String {
        let mut parts = vec![format!("P{}", application.predicate.0)];
        for (argument, flag) in
            application.arguments.iter().zip(&predicates[application.predicate.0 as usize])
        {
            let value =
                if *flag { self.formula(&Formula::zero(argument.clone())) } else { self.term(argument) };
            let is_direct = !flag && argument.as_var().is_some() && !parts.contains(&value);
            parts.push(if is_direct { value } else { self.define(&value, *flag) });
        }
        if parts.len() == 1 { parts.remove(0) } else { format!("({})", parts.join(" ")) }
    }

    fn formula(&mut self, formula: &Formula) -> String {
        if let Some(name) = self.named.get(formula) {
            return name.clone();
        }
        let mut compare = |sign, term: &Term| {
            format!(
                "({sign} {} {})",
                self.term(&term.with_constant(Integer::ZERO)),
                numeral(&-term.constant())
            )
        };
        let text = match formula.kind() {
            Kind::Bool(value) => value.to_string(),
            Kind::Zero(term) => compare("=", term),
            Kind::NonPositive(term) => compare("<=", term),
            Kind::Context(prefix) => {
                let mut sites = prefix.iter().enumerate();
                let sites = sites.by_ref().map(|(depth, label)| {
                    format!("(= {} {})", self.variable(format!("site{depth}"), false), label.0)
                });
                format!("(and true {})", sites.collect::<Vec<_>>().join(" "))
            }
            Kind::Unknown(_) => unreachable!("a clause's constraint holds no unknown"),
            Kind::Forall(_) => {
                let name = self.variable(format!("q{}", self.named.len()), true);
                return self.named.entry(formula.clone()).or_insert(name).clone();
            }
            Kind::Not(inner) => format!("(not {})", self.formula(inner)),
            Kind::And(parts) => format!("(and {})", parts.iter().map(|part| self.formula(part)).join(" ")),
            Kind::Or(parts) => format!("(or {})", parts.iter().map(|part| self.formula(part)).join(" ")),
        };
        if formula.size() < 200 {
            return text;
        }
        let name = self.define(&text, true);
        self.named.insert(formula.clone(), name.clone());
        name
    }

    /// The format has no functions. So an entry is a variable, equal to each other one whose indices are equal.
    fn entry(&mut self, terms: &[Term]) -> String {
        if let Some((_, name)) = self.entries.iter().find(|(other, _)| other == terms) {
            return name.clone();
        }
        let name = self.variable(format!("e{}", self.entries.len()), false);
        let earlier = self.entries.clone();
        self.entries.push((terms.to_vec(), name.clone()));
        for (other, value) in earlier.iter().filter(|(other, _)| other.len() == terms.len()) {
            let same = Formula::all(terms.iter().zip(other).map(|(a, b)| Formula::equal(a, b)));
            if !same.is_bottom() && self.equated.are_linked(&terms[0], &other[0]) {
                let same = self.formula(&same);
                self.equations.push(format!("(=> {same} (= {name} {value}))"));
            }
        }
        name
    }

    fn term(&mut self, term: &Term) -> String {
        let mut parts = Vec::new();
        for (atom, k) in term.summands() {
            let mut apply =
                |sign, pair: &[Term; 2]| format!("({sign} {} {})", self.term(&pair[0]), self.term(&pair[1]));
            let text = match atom {
                Atom::Var(Var(number)) => self.variable(format!("v{number}"), false),
                Atom::Entry(terms) => self.entry(terms),
                // A function is a table too, which its call on zeros stands for.
                Atom::Call(function, arguments) => {
                    self.entry(&[&[function.call(vec![0.into(); arguments.len()])], &arguments[..]].concat())
                }
                Atom::Product(pair) => apply("*", pair),
                Atom::Quotient(pair) => apply("div", pair),
                Atom::Remainder(pair) => apply("mod", pair),
                Atom::If(condition, pair) => format!(
                    "(ite {} {} {})",
                    self.formula(condition),
                    self.term(&pair[0]),
                    self.term(&pair[1])
                ),
            };
            parts.push(if *k == Integer::ONE { text } else { format!("(* {} {text})", numeral(k)) });
        }
        parts.extend((parts.is_empty() || !term.constant().is_zero()).then(|| numeral(term.constant())));
        if parts.len() == 1 { parts.remove(0) } else { format!("(+ {})", parts.join(" ")) }
    }
}
