//! Narrows a fault to the one conjunct that causes it, where there is one.

use crate::checker::{Premise, Rejection};
use crate::elaboration::fails_again;
use crate::logic::{Formula, Prover, Verdict};
use crate::semantics::Config;
use crate::syntax::core::{Action, Program, Value};
use crate::syntax::{Diagnostic, Source, Span, compile};
use itertools::Itertools;
use std::time::Duration;

const PATIENCE: Duration = Duration::from_secs(1);
/// For one fault.
const MOST_TRIED: usize = 16;
/// A conjunct of a type is tried by checking the program without it. This bounds the statements so checked.
const MOST_WORK: u32 = 100_000;

pub struct Conjuncts<'a> {
    source: &'a Source,
    program: &'a Program,
    work: u32,
}

fn is_inside(inner: Span, outer: Span) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}

/// The conjuncts of the assertion at `span`, in the order of the text.
fn of_assertion(program: &Program, span: Span) -> Vec<&(Span, Formula)> {
    let inside = program.conjuncts.iter().filter(|(at, _)| is_inside(*at, span)).collect_vec();
    let is_outermost = |at: Span| inside.iter().all(|(other, _)| *other == at || !is_inside(at, *other));
    let outermost = inside.iter().copied().filter(|(at, _)| is_outermost(*at)).collect_vec();
    // A conjunction may also stand inside an operand, such as the bounds of an input.
    let (whole, mut is_whole) = (Formula::all(outermost.iter().map(|(_, part)| part.clone())), false);
    program.function(program.function_at(span)).body.each_statement(&mut |statement| {
        is_whole |= statement.span == span && matches!(&statement.kind, Action::Assert(it) if *it == whole);
    });
    if is_whole { outermost } else { Vec::new() }
}

/// The conjunct that is false in a run that has failed at an assertion, if only one is.
pub fn false_in(config: &Config) -> Option<Span> {
    let value = |var| config.value(var).and_then(|value| value.as_int().cloned()).unwrap_or_else(|| 0.into());
    let parts = of_assertion(config.program(), config.span(config.point()));
    parts.into_iter().filter(|(_, part)| !part.eval(&value)).map(|(at, _)| *at).exactly_one().ok()
}

impl<'a> Conjuncts<'a> {
    pub fn new(source: &'a Source, program: &'a Program) -> Conjuncts<'a> {
        Conjuncts { source, program, work: 0 }
    }

    pub fn narrow(&mut self, diagnostic: Diagnostic, rejection: &Rejection) -> Diagnostic {
        let span = match rejection.premise {
            _ if rejection.implication.is_none() || self.program.conjuncts.is_empty() => None,
            Premise::Assertion => self.in_assertion(rejection),
            Premise::Refinement | Premise::Elements | Premise::Fact => self.in_type(rejection),
            _ => None,
        };
        let Some(span) = span else { return diagnostic };
        let mut narrowed = Diagnostic { span, ..diagnostic };
        narrowed.labels.retain(|(at, _)| !is_inside(span, *at) || *at == rejection.span);
        if !is_inside(span, rejection.span) && narrowed.labels.iter().all(|(at, _)| *at != rejection.span) {
            narrowed = narrowed.label(rejection.span, "it must hold here");
        }
        narrowed.label(span, "this part is not proved")
    }

    /// Each may assume those before it, so that one is no echo of another.
    fn in_assertion(&self, rejection: &Rejection) -> Option<Span> {
        let (env, mut prover, mut earlier) = (&rejection.environment, Prover::new(PATIENCE), Formula::top());
        let unproved = of_assertion(self.program, rejection.span).into_iter().filter(|(_, part)| {
            let part = part.substitute(env);
            let holds = prover.prove(&env.facts, &earlier, &part) == Verdict::Valid;
            earlier = earlier.and(&part);
            !holds
        });
        unproved.map(|(at, _)| *at).exactly_one().ok()
    }

    fn in_type(&mut self, rejection: &Rejection) -> Option<Span> {
        let (source, program) = (self.source, self.program);
        let function = program.function(rejection.function);
        let mut home = if rejection.rule == "T-Exit" { function.header } else { rejection.span };
        function.body.each_statement(&mut |statement| match &statement.kind {
            Action::Let(_, Value::Call { function, .. })
                if statement.span == rejection.span && rejection.rule == "T-Call" =>
            {
                home = program.function(*function).header
            }
            _ => {}
        });
        let is_defined = |at: Span| program.definitions.iter().any(|it| is_inside(at, it.span));
        let distance = |at: &Span| match *at {
            _ if is_inside(*at, home) => 0,
            _ if is_defined(*at) => 1,
            _ => 2 + at.start.abs_diff(home.start),
        };
        let is_near = |at: &Span| distance(at) < 2 || program.function_at(*at) == rejection.function;
        let candidates = program.conjuncts.iter().map(|(at, _)| *at).filter(is_near).sorted_by_key(distance);
        let mut tried = candidates.take(MOST_TRIED).take_while(|_| {
            self.work = self.work.saturating_add(program.points);
            self.work < MOST_WORK
        });
        tried.find(|at| {
            // As a formula 0 is true, and the blanks keep every other span as it is.
            let mut text = source.text().to_owned();
            text.replace_range(at.range(), &format!("0{}", " ".repeat(at.range().len() - 1)));
            compile(&Source::new("", &text)).is_ok_and(|variant| !fails_again(&variant, rejection))
        })
    }
}
