//! A step as a line of `--trace`.

use super::values::{list, name_of, show};
use crate::logic::Var;
use crate::semantics::{Change, Config, Failure, Rule, Step, Value};
use crate::syntax::core::Program;
use crate::syntax::{Source, Span};

/// The number, rule, source line and change of the step that led to `config`.
pub fn trace_line(source: &Source, config: &Config<'_>, step: &Step<'_>) -> String {
    line(source, config.steps(), step.rule, config.span(step.point), &change(source, config, step))
}

pub(super) fn change(source: &Source, config: &Config<'_>, step: &Step<'_>) -> String {
    let (program, heap) = (config.program(), config.heap());
    let registers = |vars: &[Var]| {
        let binding = |var: &Var| {
            let value = config.value(*var).expect("the step bound it");
            format!("{} ↦ {}", register_name(source, program, *var), show(value, heap, 0))
        };
        format!("R{{{}}}", list(vars.iter().map(binding)))
    };
    let object = |address| format!("H{{{}}}", show(&Value::Address(address), heap, 1));
    match step.change {
        Change::None => String::new(),
        Change::Bound(var) => registers(&[var]),
        Change::Unpacked(vars) => registers(vars),
        Change::Allocated(var, address) => format!("{} {}", object(address), registers(&[var])),
        Change::Assigned(address) => object(address),
        Change::Updated(address, index) => {
            let element = heap.array(address).expect("the step wrote to it").get(index);
            format!("H{{{address}[{index}] ↦ {}}}", show(&element, heap, 0))
        }
        Change::Called => {
            let function = program.function(config.frame().function);
            format!(
                "F: push {}:{} {}",
                function.name,
                config.frame().label.0,
                registers(&function.parameters)
            )
        }
        Change::Returned => {
            format!("F: pop with {}", show(config.returned().expect("the step returned"), heap, 0))
        }
    }
}

/// The step from `config` to a failure.
pub fn failure_line(source: &Source, config: &Config<'_>, failure: Failure) -> String {
    line(source, config.steps() + 1, failure.rule(), config.span(config.point()), "")
}

fn line(source: &Source, number: u64, rule: Rule, span: Span, change: &str) -> String {
    format!("{number:>6}  {rule:<14} line {:<4} {change}", source.line_of(span.start)).trim_end().to_owned()
}

pub(super) fn register_name(source: &Source, program: &Program, var: Var) -> String {
    let name = name_of(source, program, var);
    if program.var(var).name.is_some() { name } else { format!("‹{name}›") }
}
