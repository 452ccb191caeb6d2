//! What is left to find once ownership is settled: the kernel's obligations over unknown predicates.

use super::annotations::{Annotations, Detail, Edit, Unknown, template};
use super::measures::Selection;
use super::observe::{DENSE, MEASURED, SPARSE, observe};
use super::obstacle::Refused;
use super::ownership::{self, Failure, Plan, Reason};
use super::refinements::{Effort, Extent, LONG, Observation, System, guess, open_parts};
use super::sharing::{Shared, everything, nested_arrays, share, unshareable, written_at};
use super::{Obstacle, Options, summaries};
use crate::checker::{self, Accepted, Obligation, Oracle, Passed, Premise};
use crate::elaboration::elaborate;
use crate::logic::{Prover, Stop, Verdict};
use crate::syntax::Span;
use crate::syntax::core::{Point, Program};
use crate::typing::Derivation;
use itertools::Itertools;
use rustc_hash::FxHashSet;
use std::time::Duration;

/// Sampling needs the kernel's record, which is large. Without samples, guessing starts from counterexamples.
pub const MOST_POINTS_SAMPLED: u32 = 20_000;

pub struct Problem {
    /// With the regions that inference has added.
    pub program: Program,
    pub shared: Shared,
    /// The writes for which ownership could not be divided.
    pub contested: Vec<Span>,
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

/// Believes every implication, until time is up.
struct Credulous;

impl Oracle for Credulous {
    fn decide(&mut self, _: &Obligation) -> Verdict {
        if Stop::is_due_here() { Verdict::Unknown } else { Verdict::Valid }
    }
}

impl Problem {
    /// The one that shares the least. `divided` is told as soon as ownership is.
    pub fn first(
        written: &Program,
        options: &Options,
        divided: &dyn Fn(),
    ) -> Result<Problem, Option<Obstacle>> {
        Ok(Problem::planned(written, nested_arrays(written), (Detail::default(), None), options, divided)?.0)
    }

    /// Shares the pointers of `shared`, and those whose ownership cannot be divided. The error is `None` if time ran out.
    pub fn new(
        written: &Program,
        shared: Shared,
        detail: Detail,
        options: &Options,
    ) -> Result<Problem, Option<Obstacle>> {
        Ok(Problem::planned(written, shared, (detail, None), options, &|| ())?.0)
    }

    /// With a selection of measures, the plan also suits any other from that catalogue.
    pub(super) fn planned(
        written: &Program,
        mut shared: Shared,
        (detail, selection): (Detail, Option<&Selection>),
        options: &Options,
        divided: &dyn Fn(),
    ) -> Result<(Problem, Plan), Option<Obstacle>> {
        if let Some([array, annotation]) = unshareable(written) {
            let conflict = vec![(array, Reason::Element), (annotation, Reason::Annotation)];
            return Err(Some(Obstacle::Ownership(conflict, None)));
        }
        let measured = selection.map_or(&[][..], |selection| &selection.catalogue.structures);
        let (mut banned, mut is_brief, mut contested) = (FxHashSet::default(), true, Vec::new());
        loop {
            let program = &share(written, &shared);
            let plan = match ownership::plan(program, &banned, is_brief, measured) {
                Ok(plan) => plan,
                Err(Failure::GaveUp) => return Err(None),
                Err(Failure::Conflict(conflict)) => {
                    let more = written_at(program, &conflict.iter().map(|(span, _)| *span).collect_vec());
                    if more.is_empty() && !std::mem::take(&mut is_brief) {
                        return Err(Some(Obstacle::Ownership(conflict, None)));
                    }
                    let writes = conflict.iter().filter(|(_, reason)| *reason == Reason::Write);
                    contested.extend(writes.map(|(span, _)| *span).filter(|_| !more.is_empty()));
                    shared.extend(more);
                    continue;
                }
            };
            divided();
            let annotations = template(program, &plan, selection, options.check_null, detail);
            let refused = match Problem::pose(program, &annotations, &plan.blind_reads, options) {
                Ok(problem) if selection.is_some() => return Ok((problem, plan)),
                Ok(problem) => {
                    return Ok((Problem { shared, contested, ..problem.summarised(options) }, plan));
                }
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
            // What the plan and the elaborator disagree on can do without ownership.
            let is_ownership = matches!(
                refused.rejection.premise,
                Premise::Ownership
                    | Premise::Writable
                    | Premise::Identity
                    | Premise::Unowned
                    | Premise::Joined
            );
            let more =
                if banned.len() == count && is_ownership { everything(program) } else { Shared::new() };
            shared.extend(&more);
            if banned.len() == count && more.is_empty() || Stop::is_due_here() {
                return Err((!refused.rejection.is_undecided()).then_some(Obstacle::Rejected(refused)));
            }
        }
    }

    pub(super) fn measured(
        program: &Program,
        plan: &Plan,
        selection: &Selection,
        options: &Options,
    ) -> Option<Problem> {
        let annotations = template(program, plan, Some(selection), options.check_null, Detail::default());
        Problem::pose(program, &annotations, &plan.blind_reads, options).ok()
    }

    /// Has the kernel check the annotations, with every implication put off.
    fn pose(
        plain: &Program,
        annotations: &Annotations,
        blind_reads: &[Span],
        options: &Options,
    ) -> Result<Problem, Box<Refused>> {
        let program = annotations.apply(plain);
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
                let harvest = match program.regions.is_empty() {
                    true if annotations.unknowns.iter().any(Unknown::is_measured) => MEASURED,
                    true => SPARSE,
                    false => DENSE,
                };
                let observations = if record && has_checks {
                    observe(&program, &derivation, &accepted, harvest)
                } else {
                    Vec::new()
                };
                Ok(Problem {
                    program: plain.clone(),
                    shared: Shared::new(),
                    contested: Vec::new(),
                    annotations: annotations.clone(),
                    obligations,
                    observations,
                    blind_reads: blind_reads.to_vec(),
                })
            }
            Err(rejection) => Err(Box::new(Refused { program, derivation, rejection })),
        }
    }

    fn summarised(self, options: &Options) -> Problem {
        let attempt = || {
            let system = self.system(0, Extent::Summaries)?;
            let lemmas = guess(&system, &self.observations, Effort::Shallow, options.patience)?.lemmas;
            let mut annotations = self.annotations.clone();
            summaries::put_in(&mut annotations, &system, &lemmas).then_some(())?;
            Problem::pose(&self.program, &annotations, &self.blind_reads, options).ok()
        };
        (self.is_long() && options.guess && self.program.regions.is_empty())
            .then(attempt)
            .flatten()
            .unwrap_or(self)
    }

    /// The program with its templates, and the kernel's record for runs to follow. `None` past `most_points`.
    pub fn recorded(&self, check_null: bool, most_points: u32) -> Option<(Program, Derivation, Accepted)> {
        let program = Some(self.annotations.apply(&self.program)).filter(|it| it.points <= most_points)?;
        let (derivation, options) =
            (elaborate(&program).ok()?, checker::Options { record: true, check_null });
        let accepted = checker::check(&program, &derivation, options, &mut Credulous).ok()?;
        Some((program, derivation, accepted))
    }

    /// Whether it has shared arrays, for which there are richer predicates.
    pub fn is_enrichable(&self) -> bool {
        self.program.regions.iter().any(|region| region.length.is_some())
    }

    /// How many parameters its predicates have in all.
    pub fn width(&self) -> usize {
        self.annotations.unknowns.iter().map(|unknown| unknown.parameters.len()).sum()
    }

    pub fn is_long(&self) -> bool {
        self.obligations.iter().any(|obligation| obligation.facts.len() > LONG)
    }

    pub fn system(&self, depth: usize, extent: Extent) -> Option<System> {
        System::new(&self.program, &self.annotations.unknowns, &self.obligations, depth, extent)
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
