//! Decides a program's checks apart, in races that assume a run to get past the other checks. That gives
//! `--each`, and tells which check is to blame when the whole has no proof.
//!
//! The checks go in groups, and a group that is not proved is split. One that uses up its slice of time comes
//! round again with a longer one.

use super::race::{Race, SEARCH_SHARE};
use super::{Certificate, Crew, Options, Strategies, Verdict, Verification};
use crate::checker::{Check, CheckSet, checks};
use crate::inference::{Obstacle, unproved};
use crate::logic::{Integer, Stop};
use crate::semantics::{Config, DEFAULT_FUEL, Listed};
use crate::syntax::core::Program;
use crate::syntax::{Diagnostic, Source, Span};
use itertools::Itertools;
use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

const FIRST_SLICE: Duration = Duration::from_secs(1);
const GROWTH: u32 = 4;
/// A group is split this long after its first guess has failed, or later if that guess was slow.
const GRACE: Duration = Duration::from_millis(150);

#[derive(Clone, Debug)]
pub struct Obligation {
    pub check: Check,
    pub status: Status,
}

#[derive(Clone, Debug)]
pub enum Status {
    /// The theorem leaves open only other checks.
    Proved(Arc<Certificate>),
    /// The machine has run these inputs to a failure here.
    Fails(Vec<Integer>),
    Unknown,
}

/// Why one check by itself, or the annotations by themselves, went unproved.
#[derive(Clone)]
struct Gap {
    doubt: Option<Diagnostic>,
    /// Whether the provers ended of themselves.
    is_final: bool,
}

pub struct Triage<'a> {
    source: &'a Source,
    program: &'a Program,
    options: &'a Options,
    pub obligations: Vec<Obligation>,
    gaps: Vec<Option<Gap>>,
    /// Whether the program is known to be well typed once every check is assumed.
    has_basis: bool,
    basis_gap: Option<Gap>,
    queue: VecDeque<(CheckSet, Duration)>,
    tell: &'a mut dyn FnMut(&Obligation),
}

impl<'a> Triage<'a> {
    pub fn new(
        (source, program): (&'a Source, &'a Program),
        options: &'a Options,
        tell: &'a mut dyn FnMut(&Obligation),
    ) -> Triage<'a> {
        let open = |check| Obligation { check, status: Status::Unknown };
        let obligations = checks(program, options.check_null).into_iter().map(open).collect_vec();
        let (gaps, has_basis) = (vec![None; obligations.len()], !program.is_annotated());
        let queue = VecDeque::new();
        Triage { source, program, options, obligations, gaps, has_basis, basis_gap: None, queue, tell }
    }

    fn open(&self) -> CheckSet {
        self.obligations.iter().positions(|it| matches!(it.status, Status::Unknown)).collect()
    }

    fn checks_at(&self, span: Span) -> CheckSet {
        self.obligations.iter().positions(|it| it.check.span == span).collect()
    }

    fn decide(&mut self, index: usize, status: Status) {
        if let obligation @ Obligation { status: Status::Unknown, .. } = &mut self.obligations[index] {
            obligation.status = status;
            (self.tell)(obligation);
        }
    }

    /// Takes in the proof and the failing run that a race has found.
    pub fn learn(&mut self, race: &Race) {
        if let Some(certificate) = &race.certificate
            && let Some(assumed) = certificate.theorem.leaves_open(self.program, self.options.check_null)
        {
            let shared = Arc::new(certificate.clone());
            self.open()
                .difference(assumed)
                .for_each(|index| self.decide(*index, Status::Proved(shared.clone())));
            self.has_basis = true;
        }
        if let Some(inputs) = race.failing_inputs() {
            let mut config = Config::new(self.program);
            config.run(&mut Listed::new(inputs.to_vec()), DEFAULT_FUEL);
            let place = self.obligations.iter().position(|it| it.check.point == config.point());
            place.into_iter().for_each(|index| self.decide(index, Status::Fails(inputs.to_vec())));
        }
    }

    /// Goes on beside `whole`, the race for the whole program, until that makes it needless.
    pub fn run(&mut self, whole: &mut Race, stop: &Stop, crew: &Crew) {
        let is_each = self.options.each;
        let is_needless = |whole: &mut Race| {
            whole.poll();
            whole.certificate.is_some() || !is_each && whole.failing_inputs().is_some()
        };
        let stop = stop.within(if is_each { Duration::MAX } else { self.options.timeout / SEARCH_SHARE });
        let slice = stop.remaining().map_or(FIRST_SLICE, |remaining| FIRST_SLICE.min(remaining / 3));
        let suspect = whole.doubt.as_ref().map(|doubt| doubt.span);
        self.has_basis &= whole.obstacle.as_ref().is_none_or(|it| matches!(it, Obstacle::Refinement { .. }))
            && suspect.is_none_or(|span| !self.checks_at(span).is_empty());
        self.split(self.open(), suspect, slice);
        if !self.has_basis {
            self.queue.push_front((CheckSet::new(), slice));
        }
        while let Some((wanted, slice)) = self.queue.pop_front() {
            if stop.is_due() || is_needless(whole) || !is_each && self.is_blame_clear(suspect) {
                break;
            }
            let group = &wanted & &self.open();
            if group.is_empty() && (!wanted.is_empty() || self.has_basis) {
                continue;
            }
            let is_hopeless = !self.has_basis && self.basis_gap.as_ref().is_some_and(|gap| gap.is_final);
            let can_split = group.len() > 1 && !is_hopeless;
            let mut race =
                Race::start(self.source, self.program, self.options_for(&group), stop.within(slice), crew);
            race.wait(|race| {
                let is_doubted = race.doubted_after.is_some_and(|after| race.elapsed() > 3 * after + GRACE);
                is_needless(whole) || can_split && (is_doubted || race.is_given_up())
            });
            self.learn(&race);
            let is_decided = race.is_decided();
            self.go_on((group, slice), can_split, is_decided, race.end());
        }
    }

    fn options_for(&self, group: &CheckSet) -> Options {
        let Options { each, strategies, solvers, .. } = self.options;
        Options {
            assumed: (0..self.obligations.len()).filter(|index| !group.contains(index)).collect(),
            check_alias: false,
            wants_clauses: false,
            solvers: if *each { solvers.clone() } else { Vec::new() },
            strategies: Strategies { search: strategies.search && *each && !group.is_empty(), ..*strategies },
            ..self.options.clone()
        }
    }

    fn go_on(
        &mut self,
        (group, slice): (CheckSet, Duration),
        can_split: bool,
        is_decided: bool,
        end: Verification,
    ) {
        match end.verdict {
            Verdict::Verified(_) => {}
            Verdict::Unsafe(_) if group.is_subset(&self.open()) => {}
            Verdict::Unsafe(_) => self.queue.push_front((group, slice)),
            _ if can_split => self.split(group, end.blame.map(|doubt| doubt.span), slice),
            _ => {
                let gap = Some(Gap { doubt: end.blame, is_final: !end.is_out_of_time });
                match group.first() {
                    None => self.basis_gap = gap,
                    Some(index) => self.gaps[*index] = gap,
                }
                if !is_decided {
                    self.queue.push_back((group, slice.saturating_mul(GROWTH)));
                }
            }
        }
    }

    /// Into the check at `suspect` and the rest, or else into halves. The rest is likelier to be quick.
    fn split(&mut self, mut group: CheckSet, suspect: Option<Span>, slice: Duration) {
        let suspect = suspect.and_then(|span| self.checks_at(span).intersection(&group).next().copied());
        let second = match (suspect, group.iter().nth(group.len() / 2).copied()) {
            (Some(suspect), _) => group.take(&suspect).into_iter().collect(),
            (None, Some(middle)) => group.split_off(&middle),
            (None, None) => return,
        };
        let is_first_round = |(_, other): &(CheckSet, Duration)| *other <= slice;
        let end_of_round = self.queue.iter().take_while(|entry| is_first_round(entry)).count();
        self.queue.insert(end_of_round, (second, slice));
        if !group.is_empty() {
            self.queue.push_front((group, slice));
        }
    }

    /// Whether more races could not move the blame. `suspect` is where the whole race put it.
    fn is_blame_clear(&self, suspect: Option<Span>) -> bool {
        let is_final = |gap: &Option<Gap>| gap.as_ref().is_some_and(|gap| gap.is_final);
        let open = self.open();
        match open.iter().exactly_one() {
            _ if !self.has_basis => open.is_empty() && suspect.is_some() || is_final(&self.basis_gap),
            Ok(only) => self.gaps[*only].is_some() || suspect == Some(self.obligations[*only].check.span),
            Err(_) => open.iter().any(|index| is_final(&self.gaps[*index])),
        }
    }

    /// Moves the blame to something that went unproved by itself.
    pub fn blame(&self, whole: &mut Verification) {
        let basis = self.basis_gap.as_ref().filter(|gap| !self.has_basis && gap.doubt.is_some());
        let suspect = whole.blame.as_ref().map(|doubt| doubt.span);
        let rank = |index: &usize| {
            let (span, gap) = (self.obligations[*index].check.span, self.gaps[*index].as_ref());
            (!gap.is_some_and(|gap| gap.is_final), gap.is_none(), Some(span) != suspect, span)
        };
        let (span, gap, plain) = match (basis, self.open().into_iter().min_by_key(rank)) {
            (Some(gap), _) => (gap.doubt.as_ref().map(|doubt| doubt.span), Some(gap), None),
            (None, Some(index)) if self.has_basis || suspect.is_none() => {
                let Check { span, premise, .. } = self.obligations[index].check;
                (Some(span), self.gaps[index].as_ref(), Some(unproved(span, premise)))
            }
            (None, None) if self.has_basis && !self.obligations.is_empty() => {
                let Check { span, premise, .. } = self.obligations[0].check;
                let doubt = whole.blame.take().unwrap_or_else(|| unproved(span, premise));
                whole.blame =
                    Some(doubt.note("each obligation was proved apart, but not all in one derivation"));
                return;
            }
            _ => return,
        };
        whole.is_out_of_time &= !gap.is_some_and(|gap| gap.is_final);
        let is_there = |doubt: &Diagnostic| Some(doubt.span) == span;
        let apart = gap.and_then(|gap| gap.doubt.clone()).filter(is_there);
        whole.blame = whole.blame.take().filter(is_there).or(apart).or(plain);
    }
}
