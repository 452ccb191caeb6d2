//! Implications as a script in standard SMT-LIB, for a second solver to confirm.
//!
//! It shares no code with the translation to Z3, so a solver that agrees has checked that translation too.

use super::{Atom, Facts, Formula, Function, Integer, Kind, Label, Term, Var};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::fmt::Write;
use std::sync::Arc;

/// A subformula above this size gets a name, so that a shared one is written once.
const NAMED: u32 = 200;

/// `facts ∧ hypothesis ⇒ goal`, without unknown predicates.
#[derive(Clone, Debug)]
pub struct Implication {
    /// The rule and the source line.
    pub comment: String,
    pub facts: Facts,
    pub hypothesis: Formula,
    pub goal: Formula,
}

/// One `check-sat` for each implication, which is `unsat` exactly if that holds. `name` gives what the source
/// calls a variable.
pub fn smt_script<'a>(implications: &[Implication], name: impl Fn(Var) -> Option<&'a str>) -> String {
    let mut writer = Writer::new(&name);
    implications.iter().for_each(|implication| writer.query(implication));
    format!(
        "; Each query denies one implication, so each answer should be `unsat`. cvc5 needs `--incremental`.\n\
         (set-info :smt-lib-version 2.6)\n(set-logic {})\n{}(exit)\n",
        writer.logic(),
        writer.finish()
    )
}

/// The commands that assert one formula.
pub(super) fn assertion(formula: &Formula) -> String {
    let mut writer = Writer::new(&|_| None);
    writer.assert(formula);
    writer.finish()
}

/// The number keeps a variable apart from those that it shadows, and from the words of SMT-LIB.
pub(super) fn symbol(var: Var, name: Option<&str>) -> String {
    if let Some(position) = var.quantifier_position() {
        return format!("any.{position}");
    }
    if var.is_ghost() {
        return format!("ghost.{}", var.0 - Var::FIRST_GHOST.0);
    }
    let is_plain = |name: &&str| {
        name.starts_with(|first: char| !first.is_ascii_digit())
            && name.chars().all(|letter| letter.is_ascii_alphanumeric() || "_$".contains(letter))
    };
    format!("{}_{}", name.filter(is_plain).unwrap_or("v"), var.0)
}

struct Writer<'w, 'a> {
    name: &'w dyn Fn(Var) -> Option<&'a str>,
    constants: BTreeSet<String>,
    named: FxHashMap<Formula, String>,
    definitions: String,
    is_linear: bool,
    has_quantifier: bool,
    /// The arities of the functions that give the entries of tables.
    tables: BTreeSet<usize>,
    functions: Vec<Arc<Function>>,
    /// What is asserted. Queries share their facts, or the script would grow as the square of the program.
    facts: Facts,
    /// For each open scope, how many facts are asserted in it and in those around it.
    scopes: Vec<usize>,
    commands: String,
}

impl<'w, 'a> Writer<'w, 'a> {
    fn new(name: &'w dyn Fn(Var) -> Option<&'a str>) -> Self {
        Writer {
            name,
            constants: BTreeSet::new(),
            named: FxHashMap::default(),
            definitions: String::new(),
            is_linear: true,
            has_quantifier: false,
            tables: BTreeSet::new(),
            functions: Vec::new(),
            facts: Facts::default(),
            scopes: Vec::new(),
            commands: String::new(),
        }
    }

    /// Declarations come first, where no `pop` removes them.
    fn finish(self) -> String {
        let declare = |constant| format!("(declare-const {constant} Int)\n");
        let table =
            |arity: &usize| format!("(declare-fun entry.{arity} ({}) Int)\n", vec!["Int"; *arity].join(" "));
        let function = |(number, function): (usize, &Arc<Function>)| {
            format!("(declare-fun function.{number} ({}) Int)\n", vec!["Int"; function.arity()].join(" "))
        };
        let functions = self.functions.iter().enumerate().map(function);
        let declarations =
            self.tables.iter().map(table).chain(functions).chain(self.constants.iter().map(declare));
        declarations.chain([self.definitions, self.commands]).collect()
    }

    /// A `forall` is written as it stands, so a solver that agrees has checked the kernel's instances too.
    fn logic(&self) -> String {
        let quantifiers = if self.has_quantifier { "" } else { "QF_" };
        let functions = if self.tables.is_empty() && self.functions.is_empty() { "" } else { "UF" };
        format!("{quantifiers}{functions}{}", if self.is_linear { "LIA" } else { "NIA" })
    }

    fn query(&mut self, Implication { comment, facts, hypothesis, goal }: &Implication) {
        self.commands.push('\n');
        self.assume(facts);
        // A line end in the comment would turn the rest of it into commands.
        _ = writeln!(self.commands, "; {}\n(push 1)", comment.replace(char::is_control, " "));
        if !hypothesis.is_top() {
            self.assert(hypothesis);
        }
        let denied = self.formula(goal);
        if !self.functions.is_empty() {
            self.unfold(&Formula::all(facts.iter().chain([hypothesis]).cloned()).and(&!goal));
        }
        _ = writeln!(self.commands, "(assert (not {denied}))\n(check-sat)\n(pop 1)");
    }

    /// Asserts the equations of the calls in a query. One that is called under a `forall` gets its equation as one too.
    fn unfold(&mut self, query: &Formula) {
        let mut quantified = BTreeSet::new();
        query.each_atom(&mut |atom| match atom {
            Atom::Call(function, arguments) if !arguments.iter().all(super::instances::is_ground) => {
                quantified.insert(function.clone());
            }
            _ => {}
        });
        for function in quantified {
            let any = (0..function.arity()).map(|at| Var::quantified(at).into()).collect_vec();
            self.assert(&Formula::forall(&function.equation(&any)));
        }
        super::prover::enough_equations(query).conjuncts().iter().for_each(|equation| self.assert(equation));
    }

    /// Leaves exactly `facts` asserted.
    fn assume(&mut self, facts: &Facts) {
        let shared = self.facts.shared_len(facts);
        let kept = self.scopes.partition_point(|count| *count <= shared);
        if kept < self.scopes.len() {
            _ = writeln!(self.commands, "(pop {})", self.scopes.len() - kept);
            self.scopes.truncate(kept);
        }
        let asserted = self.scopes.last().copied().unwrap_or(0);
        let missing = facts.since(asserted);
        // Where two branches part, a third is likely to, so what they share gets a scope of its own.
        let (common, own) = missing.split_at(shared - asserted);
        for (scope, count) in [(common, shared), (own, facts.len())] {
            if !scope.is_empty() {
                self.commands.push_str("(push 1)\n");
                scope.iter().for_each(|fact| self.assert(fact));
                self.scopes.push(count);
            }
        }
        self.facts = facts.clone();
    }

    fn assert(&mut self, formula: &Formula) {
        let formula = self.formula(formula);
        _ = writeln!(self.commands, "(assert {formula})");
    }

    fn formula(&mut self, formula: &Formula) -> String {
        if let Some(name) = self.named.get(formula) {
            return name.clone();
        }
        let text = match formula.kind() {
            Kind::Bool(value) => value.to_string(),
            Kind::Zero(term) => format!("(= {} 0)", self.term(term)),
            Kind::NonPositive(term) => format!("(<= {} 0)", self.term(term)),
            Kind::Context(prefix) => {
                let site = |(depth, label): (usize, &Label)| {
                    format!("(= {} {})", self.constant(format!("site.{depth}")), label.0)
                };
                chained("and", "true", prefix.iter().enumerate().map(site))
            }
            Kind::Unknown(_) => unreachable!("an implication that was proved holds no unknown"),
            Kind::Forall(body) => {
                self.has_quantifier = true;
                let bound =
                    body.quantified().into_iter().map(|var| format!("({} Int)", symbol(var, None))).join(" ");
                format!("(forall ({bound}) {})", self.formula(body))
            }
            Kind::Not(inner) => format!("(not {})", self.formula(inner)),
            Kind::And(parts) => chained("and", "true", parts.iter().map(|part| self.formula(part))),
            Kind::Or(parts) => chained("or", "false", parts.iter().map(|part| self.formula(part))),
        };
        if formula.size() <= NAMED || !formula.quantified().is_empty() {
            return text;
        }
        let name = format!("formula.{}", self.named.len());
        _ = writeln!(self.definitions, "(define-fun {name} () Bool {text})");
        self.named.insert(formula.clone(), name.clone());
        name
    }

    fn term(&mut self, term: &Term) -> String {
        let summands = term.summands().iter().map(|(atom, k)| match self.atom(atom) {
            atom if *k == Integer::ONE => atom,
            atom => format!("(* {} {atom})", numeral(k)),
        });
        let constant = (!term.constant().is_zero()).then(|| numeral(term.constant()));
        chained("+", "0", summands.chain(constant))
    }

    /// The language divides as SMT-LIB does: the remainder is never negative, and a zero divisor gives any value.
    fn atom(&mut self, atom: &Atom) -> String {
        let (operator, pair) = match atom {
            Atom::Var(var) if var.is_quantified() => return symbol(*var, None),
            Atom::Call(function, arguments) => {
                let known = self.functions.iter().position(|other| other == function);
                let symbol = format!("function.{}", known.unwrap_or(self.functions.len()));
                self.functions.extend(known.is_none().then(|| function.clone()));
                let arguments = arguments.iter().map(|term| self.term(term)).join(" ");
                return if arguments.is_empty() { symbol } else { format!("({symbol} {arguments})") };
            }
            Atom::Entry(terms) => {
                self.tables.insert(terms.len());
                return format!(
                    "(entry.{} {})",
                    terms.len(),
                    terms.iter().map(|term| self.term(term)).join(" ")
                );
            }
            Atom::Var(var) => return self.constant(symbol(*var, (self.name)(*var))),
            Atom::Product(pair) => ("*".into(), pair),
            Atom::Quotient(pair) => ("div".into(), pair),
            Atom::Remainder(pair) => ("mod".into(), pair),
            Atom::If(condition, pair) => (format!("ite {}", self.formula(condition)), pair),
        };
        // QF_LIA has no `div` or `mod`, even by a constant.
        self.is_linear &= matches!(atom, Atom::If(..));
        format!("({operator} {} {})", self.term(&pair[0]), self.term(&pair[1]))
    }

    fn constant(&mut self, symbol: String) -> String {
        self.constants.insert(symbol.clone());
        symbol
    }
}

/// The standard wants at least two operands.
fn chained(operator: &str, unit: &str, operands: impl Iterator<Item = String>) -> String {
    match operands.at_most_one() {
        Ok(only) => only.unwrap_or_else(|| unit.into()),
        Err(mut several) => format!("({operator} {})", several.join(" ")),
    }
}

/// SMT-LIB has no negative literals.
pub(super) fn numeral(n: &Integer) -> String {
    if n.is_negative() { format!("(- {})", n.abs()) } else { n.to_string() }
}
