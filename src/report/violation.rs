//! A run that contradicts a derivation which the kernel accepted.

use super::{Glossary, Outcome, Report, input_flag, show, stop_diagnostic};
use crate::checker::{Accepted, Theorem};
use crate::monitor::{Breach, Violation};
use crate::semantics::{Config, Stop};
use crate::syntax::{Diagnostic, Source};
use crate::typing::{Derivation, Environment};
use itertools::Itertools;

pub fn violation_report(
    source: &Source,
    config: &Config<'_>,
    (derivation, theorem): (&Derivation, &Theorem),
    violation: &Violation,
) -> Report {
    let mut diagnostic = explain_violation(source, config, (derivation, theorem), violation);
    if config.inputs().len() > 0 {
        diagnostic =
            diagnostic.help(format!("repeat this run with `--monitor {}`", input_flag(config.inputs())));
    }
    Report::located(source, Outcome::Violation, &diagnostic)
        .field("rule", violation.rule)
        .field("inputs", config.inputs().map(ToString::to_string).collect_vec())
        .field("steps", config.steps())
}

/// `config` is where the monitor stopped.
pub fn explain_violation(
    source: &Source,
    config: &Config<'_>,
    (derivation, accepted): (&Derivation, &Accepted),
    violation: &Violation,
) -> Diagnostic {
    let (glossary, empty) =
        (Glossary::new(config.program(), source, &derivation.definitions), Environment::default());
    let namer = |function: crate::syntax::core::FunctionId| {
        glossary.at(&accepted.origins[function.0 as usize], &empty)
    };
    let rule = violation.rule;
    let message = match &violation.breach {
        Breach::Fact(fact) => {
            format!("after {rule}, Γ holds the false fact `{}`", fact.show(&namer(violation.function)))
        }
        Breach::Type { function, var, ty, value } => format!(
            "after {rule}, `{}` is {}, which is outside its type `{}`",
            glossary.variable(*var),
            show(value, config.heap(), 3),
            namer(*function).type_text(ty)
        ),
        Breach::Ownership { address, total, owners } => format!(
            "after {rule}, the ownership of {address} adds up to {total}, held by {}",
            owners.iter().map(|var| format!("`{}`", glossary.variable(*var))).unique().join(", ")
        ),
        Breach::Failure(failure) => {
            format!(
                "{}, although {rule} accepted it",
                stop_diagnostic(source, config, &Stop::Failed(*failure)).message
            )
        }
        Breach::Untyped => format!("after {rule}, the run is where the derivation says that it cannot be"),
    };
    Diagnostic::new(violation.span, message)
        .note("the kernel accepted this program, so a typing rule or its implementation is unsound")
}
