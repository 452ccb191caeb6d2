//! Numbered cases on several threads. A case depends on the seed and its number, and on nothing else.

use super::Choices;
use crate::logic::large_stack_thread;
use std::num::NonZeroUsize;
use std::str::FromStr;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::thread;
use std::time::{Duration, Instant};

#[derive(Clone, Debug)]
pub struct Campaign {
    pub seed: u64,
    /// The cases are numbered from 0 to below this, over all shards.
    pub cases: u64,
    pub time: Option<Duration>,
    pub jobs: NonZeroUsize,
    pub shard: Shard,
}

/// The `index`th of `count` parts of a campaign, counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    index: u64,
    count: u64,
}

/// What a worker counts as it goes.
pub trait Tally: Default + Send {
    fn merge(&mut self, other: Self);
}

pub struct Results<T, F> {
    pub cases: u64,
    pub elapsed: Duration,
    pub tally: T,
    /// The finding with the lowest case number, which does not depend on the number of jobs.
    pub finding: Option<(u64, F)>,
}

impl Shard {
    pub const WHOLE: Shard = Shard { index: 1, count: 1 };
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Shard, Self::Err> {
        let numbers =
            text.split_once('/').and_then(|(index, count)| index.parse().ok().zip(count.parse().ok()));
        let shard = numbers.map(|(index, count)| Shard { index, count });
        shard.filter(|shard| (1..=shard.count).contains(&shard.index)).ok_or("write I/N, with I from 1 to N")
    }
}

impl Campaign {
    /// How many cases fall to this shard.
    pub fn size(&self) -> u64 {
        self.cases.saturating_sub(self.shard.index - 1).div_ceil(self.shard.count)
    }

    /// Runs until the cases or the time run out, or there is a finding.
    ///
    /// Each thread calls `worker` once, and gives the result the number and choices of one case after
    /// another. `progress` is told how many cases are done.
    pub fn run<T: Tally, F: Send, W: FnMut(u64, Choices, &mut T) -> Option<F>>(
        &self,
        worker: impl Fn() -> W + Sync,
        progress: &(dyn Fn(u64) + Sync),
    ) -> Results<T, F> {
        let (start, claimed, done, found) =
            (Instant::now(), AtomicU64::new(0), AtomicU64::new(0), AtomicBool::new(false));
        let work = || {
            let (mut try_case, mut tally) = (worker(), T::default());
            while !found.load(Relaxed) && self.time.is_none_or(|time| start.elapsed() < time) {
                let position = claimed.fetch_add(1, Relaxed);
                if position >= self.size() {
                    break;
                }
                let index = position * self.shard.count + (self.shard.index - 1);
                let finding = try_case(index, Choices::seeded(self.seed, index), &mut tally);
                progress(done.fetch_add(1, Relaxed) + 1);
                if let Some(finding) = finding {
                    found.store(true, Relaxed);
                    return (tally, Some((index, finding)));
                }
            }
            (tally, None)
        };
        thread::scope(|scope| {
            // Where the system refuses a thread, the others do its share.
            let helpers =
                (1..self.jobs.get()).map_while(|_| large_stack_thread().spawn_scoped(scope, work).ok());
            let helpers: Vec<_> = helpers.collect();
            let (mut tally, mut finding) = work();
            for helper in helpers {
                let (more, other) = helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
                tally.merge(more);
                finding = finding.into_iter().chain(other).min_by_key(|(index, _)| *index);
            }
            Results { cases: done.load(Relaxed), elapsed: start.elapsed(), tally, finding }
        })
    }
}
