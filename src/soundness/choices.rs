//! The decisions that make a case. They are read from bytes, which proptest, libFuzzer or a seed supplies.

use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};

/// Enough for nearly every program. Past the end, each decision takes its first alternative.
pub const CHOICE_BYTES: usize = 4096;

#[derive(Clone, Debug)]
pub struct Choices(std::vec::IntoIter<u8>);

impl Choices {
    pub fn new(bytes: Vec<u8>) -> Choices {
        Choices(bytes.into_iter())
    }

    /// The decisions for one case of a campaign.
    pub fn seeded(seed: u64, index: u64) -> Choices {
        let key = [seed, index, 0, 0].map(u64::to_le_bytes);
        let mut bytes = vec![0; CHOICE_BYTES];
        TestRng::from_seed(RngAlgorithm::ChaCha, key.as_flattened()).fill_bytes(&mut bytes);
        Choices::new(bytes)
    }

    /// Sets a few decisions aside, so that they do not depend on how many are taken in between.
    pub fn split(&mut self) -> Choices {
        Choices::new(self.0.by_ref().take(24).collect())
    }

    /// A number below `bound`, which is positive.
    pub fn below(&mut self, bound: usize) -> usize {
        let width = if bound > 64 { 2 } else { 1 };
        self.0.by_ref().take(width).fold(0, |number, byte| number << 8 | usize::from(byte)) % bound
    }

    pub fn between(&mut self, least: i64, most: i64) -> i64 {
        least + self.below((most - least + 1) as usize) as i64
    }

    pub fn one_in(&mut self, times: usize) -> bool {
        self.below(times) == times - 1
    }

    pub fn pick<T>(&mut self, items: impl IntoIterator<Item = T>) -> Option<T> {
        let mut items = Vec::from_iter(items);
        (!items.is_empty()).then(|| items.swap_remove(self.below(items.len())))
    }

    pub fn among<T, const N: usize>(&mut self, items: [T; N]) -> T {
        items.into_iter().nth(self.below(N)).expect("the position is below N")
    }

    /// Prefers the last items, so that a statement tends to work on what the previous ones did.
    pub fn recent<T>(&mut self, items: impl IntoIterator<Item = T>) -> Option<T> {
        let mut items = Vec::from_iter(items);
        let count = items.len();
        (count > 0).then(|| items.swap_remove(count - 1 - self.below(count).min(self.below(count))))
    }

    /// A position, as likely as its weight. Some weight is positive.
    pub fn weighted(&mut self, weights: &[usize]) -> usize {
        let mut rest = self.below(weights.iter().sum());
        weights
            .iter()
            .take_while(|weight| rest.checked_sub(**weight).map(|less| rest = less).is_some())
            .count()
    }
}
