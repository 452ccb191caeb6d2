//! How a run ended: the line, the values involved, the call stack, and the inputs that repeat it.

use super::values::{list, name_of, show};
use super::{Outcome, Report};
use crate::logic::{Integer, Var};
use crate::semantics::{Config, Failure, Limit, Stop, Value};
use crate::syntax::core::{self, Action, Projection};
use crate::syntax::{Diagnostic, Source};
use itertools::Itertools;

/// Of a long call stack, this many frames are shown at each end.
const SHOWN_FRAMES: usize = 5;
/// Operating systems refuse an argument that is much longer.
const ARGUMENT_BYTES: usize = 100_000;

pub fn run_report(source: &Source, config: &Config<'_>, stop: &Stop) -> Report {
    let outcome = Outcome::from(stop);
    let steps = config.steps() + u64::from(matches!(stop, Stop::Failed(_)));
    let after = format!("after {steps} step{}", if steps == 1 { "" } else { "s" });
    let mut report = match stop {
        Stop::Halted(value) => {
            let shown = value.as_int().map_or_else(|| show(value, config.heap(), 3), Integer::to_string);
            let report = Report::new(Some(source.name()), outcome).field("value", value.to_string());
            report.summary(format!("with {shown} {after}"))
        }
        _ => {
            let diagnostic = stop_diagnostic(source, config, stop);
            Report::narrowed(source, outcome, config.span(config.point()), &diagnostic).summary(after)
        }
    };
    if let Stop::Failed(failure) = stop {
        report = report.field("rule", failure.rule().to_string());
    }
    if !matches!(stop, Stop::OutOfFuel | Stop::Limit(_)) {
        report = report.field("inputs", inputs(config, stop).map(Integer::to_string).collect_vec());
    }
    report.field("steps", steps)
}

/// The flag that replays these inputs.
pub fn input_flag<'a>(inputs: impl IntoIterator<Item = &'a Integer>) -> String {
    format!("--input={}", inputs.into_iter().format(","))
}

fn inputs<'a>(config: &'a Config<'_>, stop: &'a Stop) -> impl Iterator<Item = &'a Integer> {
    config.inputs().chain(if let Stop::Blocked(input) = stop { Some(input) } else { None })
}

/// Explains the `stop` of a run that ended at `config`.
pub fn stop_diagnostic(source: &Source, config: &Config<'_>, stop: &Stop) -> Diagnostic {
    let action = config.redex(config.point()).ok().map(|statement| &statement.kind);
    let conjunct = matches!(stop, Stop::Failed(Failure::Assert)).then(|| super::conjunct::false_in(config));
    let span = conjunct.flatten().unwrap_or(config.span(config.point()));
    let mut diagnostic = Diagnostic::new(span, message(config, action, stop));
    if let (Some(action), Stop::Failed(_) | Stop::Blocked(_)) = (action, stop) {
        let values = involved(source, config, action);
        if !values.is_empty() {
            diagnostic.labels.push((diagnostic.span, list(values.into_iter())));
        }
    }
    if config.depth() > 0 {
        diagnostic = diagnostic.note(call_stack(source, config));
    }
    match stop {
        Stop::Failed(_) | Stop::Blocked(_) if inputs(config, stop).next().is_some() => {
            match input_flag(inputs(config, stop)) {
                flag if flag.len() <= ARGUMENT_BYTES => {
                    diagnostic.help(format!("repeat this run with `{flag}`"))
                }
                _ => diagnostic
                    .note(format!("the run took {} inputs, which `--json` lists", config.inputs().len())),
            }
        }
        Stop::OutOfInputs => {
            diagnostic.help("give more with `--input`, or leave it out to draw them from a seed")
        }
        Stop::OutOfFuel => diagnostic.help("allow more steps with `--fuel`"),
        _ => diagnostic,
    }
}

fn message(config: &Config<'_>, action: Option<&Action>, stop: &Stop) -> String {
    let limits = config.limits();
    match (stop, action) {
        (Stop::Halted(_), _) => "the program halted".to_owned(),
        (Stop::Failed(Failure::Assert), None) => "the run reached `fail`".to_owned(),
        (Stop::Failed(Failure::Assert), _) => "assertion failed".to_owned(),
        (Stop::Failed(Failure::Alias | Failure::AliasPtr), _) => "these are not aliases".to_owned(),
        (Stop::Failed(Failure::NullDeref), Some(Action::Assign { .. })) => "write through null".to_owned(),
        (Stop::Failed(Failure::NullDeref), _) => "read through null".to_owned(),
        (Stop::Failed(Failure::OutOfBounds), Some(Action::Let(_, core::Value::MkArray(_)))) => {
            "the length of an array is negative".to_owned()
        }
        (Stop::Failed(Failure::OutOfBounds), _) => "index out of bounds".to_owned(),
        (Stop::Failed(Failure::DivisionByZero), _) => "division by zero".to_owned(),
        (Stop::Blocked(n), _) => {
            format!("the input {} is outside its bounds", show(&Value::Int(n.clone()), config.heap(), 0))
        }
        (Stop::OutOfInputs, _) => format!("the run needs input number {}", config.inputs().len() + 1),
        (Stop::OutOfFuel, _) => "the run used all its fuel".to_owned(),
        (Stop::Limit(Limit::Memory), _) => {
            format!("the stack and the heap need more than {} MiB", limits.memory_bytes >> 20)
        }
        (Stop::Limit(Limit::IntegerSize), _) => {
            format!("an integer needs more than {} bits", limits.integer_bits)
        }
        (Stop::Limit(Limit::ArrayLength), _) => format!("an array is longer than {}", limits.array_length),
    }
}

/// `name = value` for each operand of the statement that failed.
fn involved(source: &Source, config: &Config<'_>, action: &Action) -> Vec<String> {
    let equation = |name: String, value: Option<&Value>| {
        let value = show(value?, config.heap(), 1);
        (name != value).then(|| format!("{name} = {value}"))
    };
    let name = |var| name_of(source, config.program(), var);
    let var = |var: Var| equation(name(var), config.value(var));
    let equations = match action {
        Action::Assert(formula) | Action::Let(_, core::Value::Input(formula)) => {
            formula.vars().into_iter().flat_map(|held| compared(config, held)).map(var).collect()
        }
        Action::Alias { left, right, .. } => Vec::from([left, right].map(|path| {
            // A path through null is shown as far as it goes.
            let prefixes = (0..=path.steps.len()).rev().map(|n| path.prefix(n));
            prefixes
                .filter_map(|path| {
                    equation(Projection::spell(name(path.root), &path.steps), config.follow(&path))
                })
                .next()
        })),
        Action::Assign { target: operand, .. }
        | Action::Let(_, core::Value::Deref(operand) | core::Value::MkArray(operand)) => {
            vec![var(*operand)]
        }
        Action::Update { array, index, .. } | Action::Let(_, core::Value::Index { array, index }) => {
            let address = config.value(*array).and_then(Value::as_address);
            let length = address.and_then(|address| config.heap().array(address)).map(|array| array.length());
            vec![var(*index), length.map(|length| format!("{}.length = {length}", name(*array)))]
        }
        Action::Let(_, core::Value::Primitive(_, operands)) => operands.map(var).into(),
        _ => Vec::new(),
    };
    equations.into_iter().flatten().unique().collect()
}

/// The two pointers whose comparison a temporary holds, or else the variable itself.
fn compared(config: &Config<'_>, var: Var) -> Vec<Var> {
    let (program, mut vars) = (config.program(), vec![var]);
    if program.var(var).name.is_none() {
        program.function(config.frame().function).body.each_statement(
            &mut |statement| match &statement.kind {
                Action::Let(x, core::Value::Equal(pointers)) if x.var == var => vars = pointers.to_vec(),
                _ => {}
            },
        );
    }
    vars
}

fn call_stack(source: &Source, config: &Config<'_>) -> String {
    let hidden = (config.depth() + 1).saturating_sub(2 * SHOWN_FRAMES);
    let lines = config.frames().enumerate().filter_map(|(index, frame)| {
        if hidden > 1 && (SHOWN_FRAMES..SHOWN_FRAMES + hidden).contains(&index) {
            return (index == SHOWN_FRAMES).then(|| format!("… {hidden} more calls"));
        }
        let line = source.line_of(config.span(frame.point).start);
        if index == config.depth() {
            return Some(format!("the main body, line {line}"));
        }
        let function = config.program().function(frame.function);
        let arguments = function.parameters.iter().map(|var| {
            let value = config.value_in(frame, *var).expect("a call binds every parameter");
            format!("{} = {}", name_of(source, config.program(), *var), show(value, config.heap(), 0))
        });
        Some(format!("{}({}), line {line}", function.name, list(arguments)))
    });
    format!("call stack, innermost first:\n  {}", lines.format("\n  "))
}
