//! Terms and formulas, their evaluation, and the only code that touches Z3.

mod chain;
mod eval;
mod formula;
mod horn;
mod integer;
mod linear;
mod model;
mod names;
mod prover;
mod quantifiers;
mod sexp;
mod show;
mod smtlib;
mod solver;
mod stack;
mod stop;
mod substitute;
mod term;

pub use chain::Chain;
pub use eval::Valuation;
pub use formula::{Application, Formula, Kind, Predicate};
pub use horn::{HornAnswer, HornClause, HornProblem, Spacer};
pub use integer::{Integer, NotAnInteger};
pub use linear::{Amount, Constraint, LinearSolver};
pub use names::{Label, Var};
pub use prover::{FactIndex, Facts, Prover, Verdict};
pub use show::{Names, Sort};
pub use smtlib::{Implication, smt_script};
pub use solver::{Answer, Solver};
pub use stack::{large_stack_thread, with_large_stack};
pub use stop::Stop;
pub use substitute::Substitution;
pub use term::{Atom, Term};
