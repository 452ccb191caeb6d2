//! Terms and formulas, their evaluation, and the only code that touches Z3.

mod eval;
mod formula;
mod integer;
mod names;
mod stack;
mod substitute;
mod term;

pub use eval::Valuation;
pub use formula::{Application, Formula, Kind, Predicate};
pub use integer::Integer;
pub use names::{Label, Var};
pub use stack::{large_stack_thread, with_large_stack};
pub use substitute::Substitution;
pub use term::{Atom, Term};
