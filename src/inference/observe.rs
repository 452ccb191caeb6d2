//! Runs the program, and notes of which values each predicate is claimed.

use super::refinements::Observation;
use crate::checker::Accepted;
use crate::logic::{Formula, Stop};
use crate::monitor::{Sample, Sampling, sample};
use crate::search::biased;
use crate::semantics::{Config, Inputs, Seeded};
use crate::syntax::core::Program;
use crate::typing::Derivation;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use std::hash::BuildHasher;

/// How much to gather. The limits are for each predicate and innermost call.
#[derive(Clone, Copy)]
pub struct Harvest {
    runs: u64,
    fuel: u64,
    inputs: fn(u64) -> Box<dyn Inputs>,
    most_from_a_run: usize,
    most: usize,
}

/// Guessing needs a few points to start from.
pub const SPARSE: Harvest = Harvest {
    runs: 8,
    fuel: 600,
    inputs: |seed| Box::new(biased(seed)),
    most_from_a_run: usize::MAX,
    most: 40,
};
/// Lemmas about measures are many, and a point drops them sooner than a counterexample does.
pub const MEASURED: Harvest = Harvest { runs: 16, fuel: 600, inputs: varied, most_from_a_run: 12, most: 120 };
/// Learning trusts whatever the points do not contradict, so it needs many, and from many runs.
pub const DENSE: Harvest = Harvest { runs: 64, fuel: 1_500, inputs: varied, most_from_a_run: 12, most: 400 };

/// A polynomial has many factors to fit, and needs a spread of values for each variable.
const WIDE: Harvest = Harvest { runs: 120, fuel: 1_200, inputs: spread, most_from_a_run: 8, most: 300 };
/// Of the runs of a wide harvest together.
const MOST_STEPS: u64 = 24_000;
const MOST_UNFINISHED: usize = 2;

fn spread(seed: u64) -> Box<dyn Inputs> {
    let reaches: [&[usize]; 6] = [&[4], &[9], &[16], &[0, 7, 12], &[6, 40], &[12, 120]];
    Box::new(Seeded::reaching(seed, reaches[seed as usize % reaches.len()]))
}

/// Mostly different from each other, and small enough that a run with one as a size comes to its end. Some runs have
/// many zeros, for the branches on `_`.
fn varied(seed: u64) -> Box<dyn Inputs> {
    if seed % 3 == 2 {
        return alike(seed);
    }
    let reaches: [&[usize]; 8] =
        [&[6], &[0, 5], &[4, 9], &[0, 0, 0, 5], &[7], &[0, 3, 7], &[3], &[0, 0, 6, 20]];
    Box::new(Seeded::reaching(seed, reaches[seed as usize % reaches.len()]))
}

/// Long structures with many equal elements. The first input and those with bounds are mostly sizes or indices.
fn alike(seed: u64) -> Box<dyn Inputs> {
    let narrow: [&[usize]; 3] = [&[1], &[0, 1], &[2]];
    let (mut wide, mut narrow) =
        (Seeded::reaching(seed, &[7]), Seeded::reaching(!seed, narrow[seed as usize / 3 % 3]));
    let mut is_first = true;
    Box::new(move |bounds: &Formula| {
        if std::mem::take(&mut is_first) || !bounds.is_top() {
            wide.next(bounds)
        } else {
            narrow.next(bounds)
        }
    })
}

const REACH: usize = 6;

pub fn observe(
    program: &Program,
    derivation: &Derivation,
    accepted: &Accepted,
    harvest: Harvest,
) -> Vec<Observation> {
    gather(program, derivation, accepted, harvest, 0..harvest.runs)
}

/// A run takes many times as long when it is observed. So plain runs first pick those that differ and that end.
pub fn observe_widely(program: &Program, derivation: &Derivation, accepted: &Accepted) -> Vec<Observation> {
    let (start, fuel) = (Config::new(program), WIDE.fuel + 2 * u64::from(program.points));
    let (mut seen, mut unfinished, mut steps) = (FxHashSet::default(), 0, 0);
    let is_picked = |seed: &u64| {
        let mut run = start.clone();
        run.run(&mut *(WIDE.inputs)(*seed), fuel);
        let is_new = steps < MOST_STEPS && seen.insert(run.inputs().cloned().collect_vec());
        unfinished += usize::from(is_new && run.steps() >= fuel);
        let is_picked = is_new && (run.steps() < fuel || unfinished <= MOST_UNFINISHED);
        steps += if is_picked { run.steps() } else { 0 };
        is_picked
    };
    gather(program, derivation, accepted, WIDE, (0..WIDE.runs).filter(is_picked))
}

fn gather(
    program: &Program,
    derivation: &Derivation,
    accepted: &Accepted,
    harvest: Harvest,
    seeds: impl Iterator<Item = u64>,
) -> Vec<Observation> {
    let (mut observations, mut seen, mut counts) = (Vec::new(), FxHashSet::default(), FxHashMap::default());
    let start = Config::new(program);
    let sampling = Sampling { fuel: harvest.fuel + 2 * u64::from(program.points), reach: REACH };
    for seed in seeds.take_while(|_| !Stop::is_due_here()) {
        let mut run = Vec::new();
        let mut report = |sample: Sample| {
            let string = sample.call_string().take(super::DEEPEST).collect();
            run.push(Observation { unknown: sample.application.predicate, string, values: sample.values });
        };
        let (end, _) = sample(
            start.clone(),
            (&derivation.definitions, &accepted.judgments),
            &mut *(harvest.inputs)(seed),
            sampling,
            &mut report,
        );
        let is_only_run = end.inputs().len() == 0;
        if harvest.most_from_a_run < harvest.most {
            run.sort_by_cached_key(|observation| FxBuildHasher.hash_one(observation));
        }
        let mut taken = FxHashMap::default();
        for observation in run.into_iter().dedup() {
            let key = (observation.unknown, observation.string.first().copied());
            let (count, own) = (counts.entry(key).or_insert(0), taken.entry(key).or_insert(0));
            if *count < harvest.most
                && (is_only_run || *own < harvest.most_from_a_run)
                && seen.insert(observation.clone())
            {
                (*count, *own) = (*count + 1, *own + 1);
                observations.push(observation);
            }
        }
        if is_only_run {
            break;
        }
    }
    observations
}
