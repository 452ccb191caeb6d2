//! The implications that a theorem rests on, for a second solver.

use crate::checker::{Obligation, Theorem};
use crate::logic::{Implication, Var, smt_script};
use crate::syntax::Source;

/// `source` is the text that the theorem's program was read from.
pub fn implications_script(source: &Source, theorem: &Theorem) -> String {
    let implication = |Obligation { rule, premise, span, facts, hypothesis, goal, .. }: &Obligation| {
        let within = premise.auxiliary_rule().map(|rule| format!("{rule}, in ")).unwrap_or_default();
        let comment = format!("{within}{rule}, line {}", source.line_of(span.start));
        Implication { comment, facts: facts.clone(), hypothesis: hypothesis.clone(), goal: goal.clone() }
    };
    let name = |var: Var| theorem.program().vars.get(var.index())?.name.as_deref();
    smt_script(&Vec::from_iter(theorem.implications.iter().map(implication)), name)
}
