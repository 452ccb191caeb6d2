//! Finds the faults after the first. The kernel stops at a fault, so it is run again with an oracle that lets
//! that one pass. Such a run can only add rejections.

use super::Attempt;
use crate::checker::{Accepted, Obligation, Options, Oracle, Premise, Rejection, check_function};
use crate::logic::{Facts, Formula, Prover, Stop, Verdict};
use crate::syntax::Span;
use crate::syntax::core::{FunctionId, Path, Program};
use crate::typing::Derivation;
use std::time::Duration;

/// For one function. Each costs another pass over it.
pub const MOST_REJECTIONS: usize = 200;
/// How many facts one rule may add.
const SOON: usize = 16;
/// For a query that only sharpens a message.
const PATIENCE: Duration = Duration::from_secs(1);

/// Every rejection but `first`, which the kernel gave for the whole program.
pub(super) fn rejections(
    program: &Program,
    Attempt { derivation, ill_formed }: &Attempt,
    options: Options,
    first: Option<&Rejection>,
) -> Vec<Rejection> {
    let mut found = ill_formed.clone();
    found.retain(|other| first.is_none_or(|first| site(first) != site(other)));
    let in_body = first.filter(|first| !first.checked.origins.is_empty());
    let mut prover = Prover::default();
    for function in program.function_ids().skip(in_body.map_or(0, |first| first.function.0 as usize)) {
        if derivation.bodies[function.0 as usize].is_empty() {
            continue;
        }
        let mut resumed = Resumed {
            prover: &mut prover,
            settled: 0,
            asked: 0,
            granted: Vec::new(),
            impossible: Vec::new(),
        };
        let first = in_body.filter(|first| first.function == function);
        if first.is_none_or(|first| first.implication.is_some()) {
            found.extend(resumed.rejections((program, derivation), function, options, first));
        }
    }
    found
}

/// Two rejections at one site are one fault, as when a recursive type is wrong at each depth.
fn site(rejection: &Rejection) -> (Span, Option<&Path>, Option<usize>) {
    (rejection.span, rejection.mismatch.as_ref().map(|mismatch| &mismatch.place), rejection.arm)
}

/// Goes on from a failed implication as if it held.
struct Resumed<'a> {
    prover: &'a mut Prover,
    /// How many of the function's implications earlier passes have dealt with.
    settled: usize,
    asked: usize,
    /// Those that failed: where, and what.
    granted: Vec<(Facts, Formula)>,
    /// Those that failed and could not have held.
    impossible: Vec<(Facts, Formula)>,
}

impl Resumed<'_> {
    fn rejections(
        &mut self,
        (program, derivation): (&Program, &Derivation),
        function: FunctionId,
        options: Options,
        first: Option<&Rejection>,
    ) -> Vec<Rejection> {
        let (options, mut found) = (Options { record: false, ..options }, Vec::new());
        if let Some(first) = first {
            let is_own = |it: &&Obligation| it.function == function;
            self.settled = first.checked.implications.iter().filter(is_own).count() + 1;
            self.grant(first);
        }
        while found.len() < MOST_REJECTIONS && !Stop::is_due_here() {
            self.asked = 0;
            let checked = check_function(program, derivation, function, options, self, Accepted::default());
            let Err(mut rejection) = checked else { break };
            self.settled = std::mem::take(&mut rejection.checked).implications.len() + 1;
            let goes_on = self.grant(&rejection);
            rejection.environment.facts = self.consistent(&rejection.environment.facts);
            if found.iter().chain(first).all(|old| site(old) != site(&rejection)) {
                found.push(*rejection);
            }
            if !goes_on {
                break;
            }
        }
        found
    }

    /// Gives whether the fault is an implication.
    fn grant(&mut self, rejection: &Rejection) -> bool {
        let Some((hypothesis, goal, _)) = &rejection.implication else { return false };
        let (facts, claim) = (&rejection.environment.facts, hypothesis.implies(goal));
        // A run gets past a type that cannot hold, so that must not hide every later fault.
        let stops_the_run = matches!(
            rejection.premise,
            Premise::Assertion | Premise::InBounds | Premise::Length | Premise::Divisor | Premise::NotNull
        );
        if stops_the_run || !Prover::new(PATIENCE).follows_readily(facts, &claim, &Formula::bottom()) {
            self.granted.push((facts.clone(), claim));
        } else {
            self.impossible.push((facts.clone(), claim));
        }
        true
    }

    /// The facts without the impossible claims, which the kernel has added to them soon after each was let pass.
    fn consistent(&self, facts: &Facts) -> Facts {
        let earlier = self.impossible.iter().filter(|(there, _)| there.shared_len(facts) == there.len());
        let Some(first) = earlier.clone().map(|(there, _)| there).min_by_key(|there| there.len()) else {
            return facts.clone();
        };
        let mut kept = first.clone();
        for (position, fact) in (first.len()..).zip(facts.since(first.len())) {
            let is_claimed = |(there, claim): &(Facts, Formula)| {
                (there.len()..there.len() + SOON).contains(&position)
                    && (fact.is_bottom() || claim.conjuncts().contains(fact))
            };
            if !earlier.clone().any(is_claimed) {
                kept.push(fact.clone());
            }
        }
        kept
    }
}

impl Oracle for Resumed<'_> {
    fn decide(&mut self, Obligation { facts, hypothesis, goal, .. }: &Obligation) -> Verdict {
        self.asked += 1;
        if self.asked <= self.settled {
            return Verdict::Valid;
        }
        let granted = self.granted.iter().map(|(there, claim)| {
            Formula::all(there.since(there.shared_len(facts)).into_iter().cloned()).implies(claim)
        });
        let (facts, hypothesis) = (self.consistent(facts), Formula::all(granted).and(hypothesis));
        self.prover.prove(&facts, &hypothesis, goal)
    }
}

/// Whether the implication of `rejection` also fails in `variant`, a program with the same spans.
pub fn fails_again(variant: &Program, rejection: &Rejection) -> bool {
    struct Only<'a> {
        rejection: &'a Rejection,
        prover: Prover,
        skipped: usize,
    }
    impl Oracle for Only<'_> {
        fn decide(&mut self, obligation: &Obligation) -> Verdict {
            if obligation.span != self.rejection.span {
                return Verdict::Valid;
            }
            match self.prover.decide(obligation) {
                Verdict::Valid => Verdict::Valid,
                verdict if self.skipped == 0 => verdict,
                _ => {
                    self.skipped -= 1;
                    Verdict::Valid
                }
            }
        }
    }
    let derivation = Attempt::new(variant).derivation;
    let options = Options { record: false, ..rejection.options };
    // One rule may fail for several variables. Those that are not in question are let pass.
    for skipped in 0..MOST_REJECTIONS {
        let mut oracle = Only { rejection, prover: Prover::new(PATIENCE), skipped };
        match check_function(
            variant,
            &derivation,
            rejection.function,
            options,
            &mut oracle,
            Accepted::default(),
        ) {
            Ok(_) => return false,
            Err(other) if other.implication.is_none() => return other.span <= rejection.span,
            Err(other) if site(&other) == site(rejection) => return true,
            Err(_) => {}
        }
    }
    true
}
