//! What is left to find once ownership is settled: the kernel's obligations over unknown predicates.

use super::annotations::{Annotations, Edit, template};
use super::obstacle::Refused;
use super::ownership::{self, Failure};
use super::refinements::{Effort, Extent, LONG, Observation, System, guess, open_parts};
use super::{Obstacle, Options, summaries};
use crate::checker::{self, Obligation, Oracle, Passed, Premise};
use crate::elaboration::elaborate;
use crate::logic::{Prover, Stop, Verdict};
use crate::monitor::{Sample, Sampling, sample};
use crate::search::biased;
use crate::semantics::Config;
use crate::syntax::Span;
use crate::syntax::core::{Point, Program};
use crate::typing::Derivation;
use rustc_hash::{FxHashMap, FxHashSet};
use std::time::Duration;

const RUNS: u64 = 8;
/// Sampling needs the kernel's record, which is large. Without samples, guessing starts from counterexamples.
const MOST_POINTS_SAMPLED: u32 = 20_000;
const SAMPLING: Sampling = Sampling { fuel: 600, reach: 6 };
const MOST_OBSERVATIONS_EACH: usize = 40;

pub struct Problem {
    pub annotations: Annotations,
    pub obligations: Vec<Obligation>,
    pub observations: Vec<Observation>,
    pub blind_reads: Vec<Span>,
}

/// Keeps the implications that depend on the predicates, and lets the kernel go on.
struct Collector {
    prover: Prover,
    passed: Passed,
    obligations: Vec<Obligation>,
}

impl Oracle for Collector {
    fn decide(&mut self, obligation: &Obligation) -> Verdict {
        if obligation.premise == Premise::Induction {
            return self.prover.decide(obligation);
        }
        self.obligations.extend(open_parts(obligation, &mut self.prover));
        if Stop::is_due_here() { Verdict::Unknown } else { Verdict::Valid }
    }

    fn passed(&self) -> Option<&Passed> {
        Some(&self.passed)
    }
}

impl Problem {
    /// The error is `None` if time ran out.
    pub fn new(program: &Program, options: &Options) -> Result<Problem, Option<Obstacle>> {
        let mut banned = FxHashSet::default();
        loop {
            let plan = ownership::plan(program, &banned).map_err(|failure| match failure {
                Failure::Conflict(conflict) => Some(Obstacle::Ownership(conflict, None)),
                Failure::GaveUp => None,
            })?;
            let annotations = template(program, &plan, options.check_null);
            let refused = match Problem::pose(program, &annotations, &plan.blind_reads, options) {
                Ok(problem) => return Ok(problem.summarised(program, options)),
                Err(refused) => refused,
            };
            // Two copies of a folded structure are unfolded apart, so the kernel may not see an alias that the plan does.
            let count = banned.len();
            if refused.rejection.premise == Premise::Identity {
                let is_recovery = |edits: &Vec<Edit>| edits.iter().any(|edit| matches!(edit, Edit::Same(..)));
                banned.extend(
                    points_at(program, refused.rejection.span)
                        .into_iter()
                        .filter(|point| annotations.edits.get(point).is_some_and(is_recovery)),
                );
            }
            if banned.len() == count || Stop::is_due_here() {
                return Err((!refused.rejection.is_undecided()).then_some(Obstacle::Rejected(refused)));
            }
        }
    }

    /// Has the kernel check the annotations, with every implication put off.
    fn pose(
        program: &Program,
        annotations: &Annotations,
        blind_reads: &[Span],
        options: &Options,
    ) -> Result<Problem, Box<Refused>> {
        let program = annotations.apply(program);
        let derivation = elaborate(&program).expect("the template has every signature");
        let mut collector = Collector {
            prover: Prover::new(Duration::from_millis(500)),
            passed: Passed::new(&program, options.check_null, &options.assumed),
            obligations: Vec::new(),
        };
        let record =
            !annotations.unknowns.is_empty() && options.guess && program.points <= MOST_POINTS_SAMPLED;
        match checker::check(
            &program,
            &derivation,
            checker::Options { record, check_null: options.check_null },
            &mut collector,
        ) {
            Ok(accepted) => {
                let Collector { obligations, .. } = collector;
                let has_checks = obligations.iter().any(|obligation| !obligation.goal.has_unknown());
                let observations =
                    if record && has_checks { observe(&program, &derivation, &accepted) } else { Vec::new() };
                Ok(Problem {
                    annotations: annotations.clone(),
                    obligations,
                    observations,
                    blind_reads: blind_reads.to_vec(),
                })
            }
            Err(rejection) => Err(Box::new(Refused { program, derivation, rejection })),
        }
    }

    fn summarised(self, program: &Program, options: &Options) -> Problem {
        let attempt = || {
            let system = self.system(program, 0, Extent::Summaries)?;
            let lemmas = guess(&system, &self.observations, Effort::Shallow, options.patience)?.lemmas;
            let mut annotations = self.annotations.clone();
            summaries::put_in(&mut annotations, &system, &lemmas).then_some(())?;
            Problem::pose(program, &annotations, &self.blind_reads, options).ok()
        };
        (self.is_long() && options.guess).then(attempt).flatten().unwrap_or(self)
    }

    pub fn is_long(&self) -> bool {
        self.obligations.iter().any(|obligation| obligation.facts.len() > LONG)
    }

    pub fn system(&self, program: &Program, depth: usize, extent: Extent) -> Option<System> {
        System::new(program, &self.annotations.unknowns, &self.obligations, depth, extent)
    }
}

fn points_at(program: &Program, span: Span) -> Vec<Point> {
    let mut points = Vec::new();
    for function in &program.functions {
        function.body.each_block(&mut |block| {
            let statements = block.statements.iter().map(|statement| (statement.point, statement.span));
            points.extend(
                statements
                    .chain([(block.end.point, block.end.span)])
                    .filter(|(_, at)| *at == span)
                    .map(|(point, _)| point),
            );
        });
    }
    points
}

/// Runs the program, and notes of which values each predicate is claimed.
fn observe(program: &Program, derivation: &Derivation, accepted: &checker::Accepted) -> Vec<Observation> {
    let (mut observations, mut seen, mut counts) = (Vec::new(), FxHashSet::default(), FxHashMap::default());
    let mut report = |sample: Sample| {
        let (unknown, string) =
            (sample.application.predicate, sample.call_string().take(super::DEEPEST).collect::<Vec<_>>());
        let count = counts.entry((unknown, string.first().copied())).or_insert(0);
        let observation = Observation { unknown, string, values: sample.values };
        if *count < MOST_OBSERVATIONS_EACH && seen.insert(observation.clone()) {
            *count += 1;
            observations.push(observation);
        }
    };
    let start = Config::new(program);
    let sampling = Sampling { fuel: SAMPLING.fuel + 2 * u64::from(program.points), ..SAMPLING };
    for seed in 0..RUNS {
        let (end, _) = sample(
            start.clone(),
            (&derivation.definitions, &accepted.judgments),
            &mut biased(seed),
            sampling,
            &mut report,
        );
        if end.inputs().len() == 0 {
            break;
        }
    }
    observations
}
