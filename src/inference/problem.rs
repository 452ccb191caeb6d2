//! What is left to find once ownership is settled: the kernel's obligations over unknown predicates.

use super::annotations::{Annotations, Edit, template};
use super::ownership::{self, Failure};
use super::refinements::{Observation, System, open_parts};
use super::search::biased;
use super::{Obstacle, Options};
use crate::checker::{self, Obligation, Oracle, Premise};
use crate::elaboration::elaborate;
use crate::logic::{Prover, Stop, Verdict};
use crate::monitor::{Sample, Sampling, sample};
use crate::semantics::Config;
use crate::syntax::Span;
use crate::syntax::core::{Point, Program};
use crate::typing::Derivation;
use rustc_hash::{FxHashMap, FxHashSet};
use std::time::Duration;

const RUNS: u64 = 8;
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
    obligations: Vec<Obligation>,
}

impl Oracle for Collector {
    fn decide(&mut self, obligation: &Obligation) -> Verdict {
        self.obligations.extend(open_parts(obligation, &mut self.prover));
        Verdict::Valid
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
            let annotated = annotations.apply(program);
            let derivation = elaborate(&annotated).expect("the template has every signature");
            let mut collector =
                Collector { prover: Prover::new(Duration::from_millis(500)), obligations: Vec::new() };
            let record = !annotations.unknowns.is_empty() && options.strategies.guess;
            let rejection = match checker::check(
                &annotated,
                &derivation,
                checker::Options { record, ..options.kernel() },
                &mut collector,
            ) {
                Ok(accepted) => {
                    let is_worthwhile = record
                        && collector.obligations.iter().any(|obligation| !obligation.goal.has_unknown());
                    let observations =
                        if is_worthwhile { observe(&annotated, &derivation, &accepted) } else { Vec::new() };
                    return Ok(Problem {
                        annotations,
                        obligations: collector.obligations,
                        observations,
                        blind_reads: plan.blind_reads,
                    });
                }
                Err(rejection) => rejection,
            };
            // Two copies of a folded structure are unfolded apart, so the kernel may not see an alias that the plan does.
            let count = banned.len();
            if rejection.premise == Premise::Identity {
                let recoveries = annotations
                    .edits
                    .iter()
                    .filter(|(_, edits)| edits.iter().any(|edit| matches!(edit, Edit::Same(..))));
                let here = points_at(program, rejection.span);
                banned.extend(recoveries.map(|(point, _)| *point).filter(|point| here.contains(point)));
            }
            if banned.len() == count || Stop::is_due_here() {
                return Err((!rejection.is_undecided())
                    .then(|| Obstacle::Rejected(Box::new((annotated, derivation)), rejection)));
            }
        }
    }

    pub fn system(&self, program: &Program, depth: usize) -> Option<System> {
        System::new(program, &self.annotations.unknowns, &self.obligations, depth)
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
