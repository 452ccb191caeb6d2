//! The paths that wait to be explored, and whose turn it is.
//!
//! Time is shared among four orders, so that paths which never end cannot keep a short one waiting.

use super::symbolic::Thread;
use std::collections::{BTreeMap, VecDeque};
use std::time::Duration;

const MOST_WAITING: usize = 100_000;
const LONGEST_EXTREME: usize = 40;
const SHORTEST_DIVE: usize = 64;

#[derive(Clone, Copy)]
pub enum Order {
    /// The path with the fewest forks.
    Breadth,
    /// The newest path, which reaches depths that breadth alone would not.
    Dive,
    /// The paths that have always gone one way, which breadth would reach last.
    Extreme,
    /// The paths that run long without a fork, in rotation.
    Rotation,
}

pub struct Waiting<'p> {
    pub thread: Thread<'p>,
    /// Whether its condition is known to have a solution. If not, it has one without its last fact.
    pub is_feasible: bool,
}

/// A count of forks, and then an age.
type Key = (u32, usize);

#[derive(Default)]
pub struct Frontier<'p> {
    forked: BTreeMap<Key, Waiting<'p>>,
    extremes: VecDeque<Waiting<'p>>,
    running: VecDeque<Waiting<'p>>,
    added: usize,
    /// What the dive has added, the newest last. Breadth may have taken some since.
    trail: Vec<Key>,
    dives: usize,
    /// How many more paths the dive takes before another starts from the top.
    breath: usize,
    spent: [Duration; 4],
    pub has_dropped: bool,
}

impl<'p> Frontier<'p> {
    pub fn take(&mut self) -> Option<(Order, Waiting<'p>)> {
        let mut orders = [Order::Breadth, Order::Dive, Order::Extreme, Order::Rotation];
        orders.sort_by_key(|order| self.spent[*order as usize]);
        orders.into_iter().find_map(|order| {
            let waiting = match order {
                Order::Breadth => self.forked.pop_first()?.1,
                Order::Dive => self.dive()?,
                Order::Extreme => self.extremes.pop_front()?,
                Order::Rotation => self.running.pop_front()?,
            };
            Some((order, waiting))
        })
    }

    /// Half of the dives are short, a quarter twice as long, and so on.
    fn dive(&mut self) -> Option<Waiting<'p>> {
        if self.breath == 0 {
            self.dives += 1;
            self.breath = SHORTEST_DIVE << self.dives.trailing_zeros();
            self.trail.clear();
        }
        self.breath -= 1;
        let newest = std::iter::from_fn(|| self.trail.pop()).find_map(|key| self.forked.remove(&key));
        newest.or_else(|| Some(self.forked.pop_first()?.1))
    }

    /// Breadth gets as much time as the other orders together.
    pub fn charge(&mut self, order: Order, time: Duration) {
        self.spent[order as usize] += if let Order::Breadth = order { time } else { time * 3 };
    }

    /// The paths that the last one, taken in this `order`, has become.
    pub fn add<const N: usize>(&mut self, order: Order, mut arms: [Waiting<'p>; N]) {
        arms.rotate_left(self.dives.count_ones() as usize % N);
        for arm in arms {
            if arm.thread.turns.contains(&0) && arm.thread.condition.len() <= LONGEST_EXTREME {
                self.extremes.push_back(arm);
                continue;
            }
            self.added += 1;
            let key = (arm.thread.turns.iter().sum(), self.added);
            self.forked.insert(key, arm);
            if let Order::Dive = order {
                self.trail.push(key);
            }
        }
        while self.forked.len() > MOST_WAITING {
            self.forked.pop_last();
            self.has_dropped = true;
        }
    }

    /// A path that has used up its steps without a fork.
    pub fn rotate(&mut self, waiting: Waiting<'p>) {
        if self.running.len() < MOST_WAITING {
            self.running.push_back(waiting);
        } else {
            self.has_dropped = true;
        }
    }
}
