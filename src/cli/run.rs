//! `consort run`

use super::{Files, Output, compiled};
use crate::checker::Options;
use crate::elaboration::{Typing, typecheck};
use crate::logic::Integer;
use crate::monitor::{Interruption, Monitor};
use crate::report::{Report, check_report, failure_line, run_report, trace_line, violation_report};
use crate::semantics::{Config, DEFAULT_FUEL, Inputs, Listed, Seeded, Stop};
use crate::syntax::core::Program;
use crate::syntax::{Source, compile, compile_erased};

/// Run programs on the paper's machine. Annotations are ignored, except by `--monitor`
#[derive(clap::Args)]
#[command(after_help = "Examples:
  consort run program.imp --seed 7
  consort run program.imp --input=3,-1 --trace
  consort run annotated.imp --monitor
  echo 'let p = mkref 20 in *p + 1' | consort run -")]
pub struct Arguments {
    #[command(flatten)]
    files: Files,
    /// The values of `_`, in the order they are needed
    #[arg(long, value_name = "N,N,…", allow_hyphen_values = true, value_parser = input_list)]
    input: Option<InputList>,
    /// Where inputs are drawn from when `--input` is not given
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// The most steps to take
    #[arg(long, value_name = "N", default_value_t = DEFAULT_FUEL)]
    fuel: u64,
    /// Print each step's rule, line, and change to the heap, registers and stack
    #[arg(long)]
    trace: bool,
    /// Check the annotations, and then that the heap and registers agree with their types after every step
    #[arg(long)]
    monitor: bool,
}

#[derive(Clone)]
pub struct InputList(pub Vec<Integer>);

pub fn input_list(text: &str) -> Result<InputList, String> {
    let items = text.split_terminator(',').map(str::trim);
    let numbers = items.map(|item| item.parse().map_err(|_| format!("`{item}` is not an integer")));
    numbers.collect::<Result<_, _>>().map(InputList)
}

pub fn main(arguments: &Arguments, output: &mut Output) {
    arguments.files.each(output, |source, output| match arguments.monitor {
        true => compiled(source, compile, |program| monitored(arguments, source, program, output)),
        false => compiled(source, compile_erased, |program| run(arguments, source, program, output)),
    });
}

impl Arguments {
    fn inputs(&self) -> Box<dyn Inputs> {
        match &self.input {
            Some(InputList(listed)) => Box::new(Listed::new(listed.clone())),
            None => Box::new(Seeded::new(self.seed)),
        }
    }
}

fn monitored(arguments: &Arguments, source: &Source, program: &Program, output: &mut Output) -> Report {
    let options = Options { check_null: false, record: true };
    let typing = typecheck(program, options);
    let Typing::WellTyped(derivation, accepted) = &typing else {
        return check_report(source, program, &typing);
    };
    let mut monitor = Monitor::new(Config::new(program), derivation, accepted, options);
    let (mut inputs, mut tracing) = (arguments.inputs(), arguments.trace);
    // A traced run takes its fuel a step at a time, so that it can end with its reader.
    let interruption = loop {
        let fuel = if tracing { arguments.fuel.min(monitor.config().steps() + 1) } else { arguments.fuel };
        let interruption = monitor.run(&mut *inputs, fuel, |config, step| {
            tracing = tracing && output.line(&trace_line(source, config, step));
        });
        let is_paused =
            fuel < arguments.fuel && matches!(interruption, Interruption::Stopped(Stop::OutOfFuel));
        if !is_paused || !tracing && output.is_abandoned() {
            break interruption;
        }
    };
    match interruption {
        Interruption::Stopped(stop) => {
            if let (true, Stop::Failed(failure)) = (tracing, &stop) {
                output.line(&failure_line(source, monitor.config(), *failure));
            }
            run_report(source, monitor.config(), &stop)
        }
        Interruption::Violated(violation) => {
            violation_report(source, monitor.config(), (derivation, accepted), &violation)
        }
    }
}

fn run(arguments: &Arguments, source: &Source, program: &Program, output: &mut Output) -> Report {
    let mut inputs = arguments.inputs();
    let mut config = Config::new(program);
    let traced = arguments.trace.then(|| trace(source, &mut config, &mut *inputs, arguments.fuel, output));
    let stop = traced.flatten().unwrap_or_else(|| config.run(&mut *inputs, arguments.fuel));
    run_report(source, &config, &stop)
}

/// Prints steps until the run stops, or until the fuel or the reader is gone. `None` if the run is to go on.
fn trace(
    source: &Source,
    config: &mut Config<'_>,
    inputs: &mut dyn Inputs,
    fuel: u64,
    output: &mut Output,
) -> Option<Stop> {
    while config.steps() < fuel {
        match config.step(inputs) {
            Ok(step) if output.line(&trace_line(source, config, &step)) => {}
            // Under `--json` the result has a reader of its own, who may still be waiting.
            Ok(_) => return output.is_abandoned().then_some(Stop::OutOfFuel),
            Err(stop) => {
                if let Stop::Failed(failure) = stop {
                    output.line(&failure_line(source, config, failure));
                }
                return Some(stop);
            }
        }
    }
    None
}
