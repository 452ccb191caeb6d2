//! What a program's own signatures have to do with a conflict over ownership.

use crate::checker::{Premise, Rejection};
use crate::inference::{Conflict, Reason, conflict_diagnostic, has_ownership};
use crate::logic::{Stop, Var};
use crate::syntax::annotation::{Frame, Signature};
use crate::syntax::core::{Action, FunctionId, Program, Value};
use crate::syntax::{Diagnostic, Shape, Source, Span};
use itertools::Itertools;

/// Each costs a pass of ownership inference.
const MOST_TRIED: usize = 24;

/// A type in a signature.
#[derive(Clone, Copy, PartialEq)]
enum Part {
    Input(Var),
    Output(Var),
    Result,
}

pub fn is_part_of(rejection: &Rejection, conflict: &Conflict) -> bool {
    matches!(rejection.premise, Premise::Ownership | Premise::Writable)
        && conflict.iter().any(|(span, _)| *span == rejection.span)
}

/// `None` if the program has no annotations.
pub fn with_annotations(
    source: &Source,
    program: &Program,
    conflict: &Conflict,
    suggestion: Option<&(Span, String)>,
) -> Option<Diagnostic> {
    program.is_annotated().then_some(())?;
    let mut diagnostic = conflict_diagnostic(conflict, suggestion);
    let causes = causes(program, conflict);
    for (id, part, span) in &causes {
        let (function, name) = (&program.function(*id).name, |x| source.slice(program.var(x).span));
        let label = match *part {
            Part::Input(x) if comes_back(&program.function(*id).signature, x) => {
                format!("`{}` is given this much, and `{function}` must give it back", name(x))
            }
            Part::Input(x) => format!("`{}` is given this much", name(x)),
            Part::Output(x) => format!("`{function}` gives back this much of `{}`", name(x)),
            Part::Result => format!("the result of `{function}` has this much"),
        };
        diagnostic = diagnostic.label(*span, label);
    }
    let is_demand = |reason: &Reason| matches!(reason, Reason::Write | Reason::Call | Reason::Return);
    if let Some((span, _)) = conflict.iter().filter(|(_, reason)| is_demand(reason)).max() {
        let parameter = causes.iter().find_map(|(id, part, _)| match part {
            Part::Input(x) if *id == program.function_at(*span) => Some(*x),
            _ => None,
        });
        if let Some(x) = operand_at(program, *span).or(parameter) {
            let name = source.slice(program.var(x).span).split_whitespace().join(" ");
            (diagnostic.span, diagnostic.message) =
                (*span, format!("`{name}` has too little ownership here"));
        }
    }
    Some(diagnostic)
}

fn comes_back(signature: &Signature, x: Var) -> bool {
    signature.outputs.iter().flat_map(|frame| &frame.entries).all(|(y, _)| *y != x)
}

/// The written types without any one of which there would be no conflict.
fn causes(program: &Program, conflict: &Conflict) -> Vec<(FunctionId, Part, Span)> {
    let mut involved = conflict.iter().map(|(span, _)| program.function_at(*span)).collect_vec();
    each_action_at(program, &|span| conflict.iter().any(|(at, _)| *at == span), &mut |action| {
        if let Action::Let(_, Value::Call { function, .. }) = action {
            involved.push(*function);
        }
    });
    let parts = |id: FunctionId| {
        let function = program.function(id);
        let Signature { inputs, result, outputs, .. } = &function.signature;
        let listed = |frame: &Frame, part: fn(Var) -> Part| {
            let owning = frame.entries.iter().filter(|(x, _)| *program.shape_of(*x) != Shape::Int);
            owning.map(|(x, ty)| (id, part(*x), ty.span)).collect_vec()
        };
        let result = result.iter().filter(|_| *program.shape_of(function.result) != Shape::Int);
        let mut parts = listed(inputs, Part::Input);
        parts.extend(result.map(|ty| (id, Part::Result, ty.span)));
        parts.extend(outputs.iter().flat_map(|frame| listed(frame, Part::Output)));
        parts
    };
    let is_cause = |(id, part, _): &(FunctionId, Part, Span)| {
        let mut erased = program.clone();
        let Signature { inputs, result, outputs, .. } = &mut erased.functions[id.0 as usize].signature;
        match *part {
            Part::Input(x) => inputs.entries.retain(|(y, _)| *y != x),
            Part::Output(x) => outputs.iter_mut().for_each(|frame| frame.entries.retain(|(y, _)| *y != x)),
            Part::Result => *result = None,
        }
        has_ownership(&erased)
    };
    let tried = involved.into_iter().unique().flat_map(parts).take(MOST_TRIED);
    tried.take_while(|_| !Stop::is_due_here()).filter(is_cause).collect()
}

fn each_action_at(program: &Program, is_wanted: &dyn Fn(Span) -> bool, visit: &mut dyn FnMut(&Action)) {
    for function in &program.functions {
        function.body.each_statement(&mut |statement| {
            if is_wanted(statement.span) {
                visit(&statement.kind);
            }
        });
    }
}

/// The one pointer that a write or a call needs ownership of.
fn operand_at(program: &Program, span: Span) -> Option<Var> {
    let mut needed = Vec::new();
    each_action_at(program, &|at| at == span, &mut |action| match action {
        Action::Assign { target: x, .. } | Action::Update { array: x, .. } => needed.push(*x),
        Action::Let(_, Value::Call { arguments, .. }) => needed.extend(arguments),
        _ => {}
    });
    needed.into_iter().filter(|x| *program.shape_of(*x) != Shape::Int).exactly_one().ok()
}
