//! How much a run may use before it is stopped.

pub const DEFAULT_FUEL: u64 = 500_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    /// For the stack, the heap and the recorded inputs together, by the machine's own estimate.
    pub memory_bytes: usize,
    pub integer_bits: u64,
    pub array_length: usize,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits { memory_bytes: 1 << 30, integer_bits: 1 << 20, array_length: 100_000_000 }
    }
}

/// Which of the [`Limits`] was reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    Memory,
    IntegerSize,
    ArrayLength,
}
