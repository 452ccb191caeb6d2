//! The constructs that have no typing rule. A program with one of them has no derivation.

use crate::syntax::core::{Action, Program, Value};
use crate::syntax::{Diagnostic, Shape, Shapes};

/// The first of them in the text.
pub fn uncovered(program: &Program) -> Option<Diagnostic> {
    let mut found = Vec::new();
    for function in &program.functions {
        function.body.each_statement(&mut |statement| match statement.kind {
            Action::Loop(_) => found.push((statement.span, "a loop")),
            Action::Let(_, Value::Equal(_)) => found.push((statement.span, "a comparison of pointers")),
            _ => {}
        });
    }
    let nests = |shape| matches!(program.shapes.get(shape), Shape::Array(element) if *element != Shapes::INT);
    let arrays = program.vars.iter().filter(|info| nests(info.shape));
    found.extend(arrays.map(|info| (info.span, "an array of anything but integers")));
    let (span, construct) = found.into_iter().min()?;
    Some(Diagnostic::new(span, format!("no typing rule covers {construct}")))
}
