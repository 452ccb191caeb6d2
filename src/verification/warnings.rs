//! Where a proof says less than it seems to: about a function that is never called, or a point that no run passes.

use super::Crew;
use crate::checker::Theorem;
use crate::elaboration::{callees, preconditions};
use crate::inference::is_declared;
use crate::logic::{Facts, Formula, Prover, Stop, Var, Verdict};
use crate::semantics::{Inputs, Seeded};
use crate::syntax::core::{Action, Point, Program, Value};
use crate::syntax::{Diagnostic, Shape, Source, Span};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use std::time::Duration;

const PATIENCE: Duration = Duration::from_millis(500);
/// For all the queries of one program.
const MOST_TIME: Duration = Duration::from_secs(1);
const DRAWS: usize = 64;

/// A warning that is due if `known` can hold, but not together with `asked`.
struct Suspicion {
    known: Facts,
    asked: Formula,
    warning: Diagnostic,
}

/// The functions of which `verify` proves nothing.
pub fn uncalled(program: &Program) -> Vec<Diagnostic> {
    let (mut reached, mut pending) = (FxHashSet::default(), vec![program.main()]);
    while let Some(id) = pending.pop() {
        if reached.insert(id) {
            pending.extend(callees(program.function(id)));
        }
    }
    let functions = program.function_ids().filter(|id| !reached.contains(id)).map(|id| program.function(id));
    let warnings = functions.filter(|function| !is_declared(function)).map(|function| {
        let name = Span { end: function.header.start + function.name.len() as u32, ..function.header };
        Diagnostic::new(name, format!("no call from the main body reaches `{}`", function.name))
            .label(name, "a proof of the program need say nothing of it")
            .help("call it, or write its whole signature to have it checked by itself")
    });
    warnings.collect()
}

/// The written preconditions and the bounds of inputs that cannot be met. A theorem adds what is known at each input.
pub fn unmeetable(
    source: &Source,
    program: &Program,
    theorem: Option<&Theorem>,
    stop: &Stop,
    crew: &Crew,
) -> Vec<Diagnostic> {
    let mut suspicions = signatures(source, program);
    suspicions.extend(inputs(program, theorem));
    // Most are cleared without starting Z3, which costs more than a small proof does.
    suspicions.retain(|suspicion| !is_plainly_met(suspicion));
    if suspicions.is_empty() {
        return Vec::new();
    }
    let (stop, (sender, warnings)) = (stop.within(MOST_TIME), std::sync::mpsc::channel());
    let spawned = crew.spawn(&stop, move || {
        Stop::interrupting(|| {
            let mut prover = Prover::new(PATIENCE);
            for Suspicion { known, asked, warning } in suspicions {
                let mut refutes = |more| prover.prove(&known, more, &Formula::bottom()) == Verdict::Valid;
                if refutes(&asked) && !refutes(&Formula::top()) && !Stop::is_due_here() {
                    _ = sender.send(warning);
                }
            }
        })
    });
    let next = || warnings.recv_timeout(stop.remaining().filter(|_| spawned.is_ok())?).ok();
    std::iter::from_fn(next).unique_by(|warning| warning.span).collect()
}

fn signatures(source: &Source, program: &Program) -> Vec<Suspicion> {
    if !program.is_annotated() {
        return Vec::new();
    }
    let mut suspicions = Vec::new();
    for (id, env) in preconditions(program).into_iter().filter(|(_, env)| !env.facts.is_empty()) {
        let (function, facts) = (program.function(id), Formula::all(env.facts.iter().cloned()));
        let mut suspect = |asked, callers: &str| {
            let warning = Diagnostic::new(
                function.header,
                format!("{callers} the precondition of `{}`", function.name),
            )
            .note("a body is accepted whatever it does from a precondition that does not hold");
            suspicions.push(Suspicion { known: Facts::default(), asked, warning });
        };
        suspect(facts.clone(), "nothing meets");
        // Null has every reference type, however little sense its contents make.
        let references =
            function.parameters.iter().filter(|x| matches!(program.shape_of(**x), Shape::Ref(_)));
        let are_cells = Formula::all(references.filter_map(|x| Some(!Formula::zero(env.get(*x)?.name()?))));
        if !are_cells.is_top() && !source.slice(function.header).contains("null") {
            suspect(facts.and(&are_cells), "only null meets");
        }
    }
    suspicions
}

fn bounded_inputs(program: &Program) -> Vec<(Point, Span, &Formula)> {
    let mut inputs = Vec::new();
    for function in &program.functions {
        function.body.each_statement(&mut |statement| match &statement.kind {
            Action::Let(_, Value::Input(bounds)) if !bounds.is_top() => {
                inputs.push((statement.point, statement.span, bounds))
            }
            _ => {}
        });
    }
    inputs
}

fn inputs(program: &Program, theorem: Option<&Theorem>) -> Vec<Suspicion> {
    // The theorem may be of an annotated copy, which has the same inputs at other points.
    let points = bounded_inputs(theorem.map_or(program, Theorem::program));
    let recorded: FxHashMap<_, _> =
        theorem.iter().flat_map(|it| &it.inputs).map(|(at, facts)| (*at, facts)).collect();
    let suspicion = |((_, span, bounds), (point, ..)): ((Point, Span, &Formula), (Point, Span, &Formula))| {
        // Bounds that mention nothing else, and that have a solution, have it wherever they stand.
        if bounds.vars().iter().all(|var| *var == Var::NU) && Seeded::meets(bounds) {
            return None;
        }
        let (asked, known) = match recorded.get(&point).and_then(|facts| facts.split_last()) {
            Some((asked, known)) => (asked.clone(), known.clone()),
            None => (bounds.clone(), Facts::default()),
        };
        let warning = Diagnostic::new(span, "the bounds of this input can never be met")
            .note("every run that gets here is blocked, so what follows is never tried");
        Some(Suspicion { known, asked, warning })
    };
    bounded_inputs(program).into_iter().zip(points).filter_map(suspicion).collect()
}

/// Whether some small values meet it.
fn is_plainly_met(Suspicion { known, asked, .. }: &Suspicion) -> bool {
    let all = Formula::all(known.iter().chain([asked]).cloned());
    let (vars, mut draws) = (all.vars(), Seeded::new(0));
    (0..DRAWS).any(|_| {
        let values: FxHashMap<_, _> =
            vars.iter().filter_map(|var| Some((*var, draws.next(&Formula::top())?))).collect();
        all.eval(&|var| values[&var].clone())
    })
}
