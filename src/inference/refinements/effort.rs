//! How much a guess tries, and what it starts from.

use crate::logic::Formula;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effort {
    /// Like the next, but nothing is said of the contents of arrays and recursive structures.
    Shallow,
    /// Cases for null and for index ranges.
    Plain,
    /// Also for the program's conditions.
    Conditional,
    /// Like the last with fewer bounds, but with congruences, and with finer ranges of an array's indices.
    Patterned,
    /// Also for how each two parameters compare.
    Thorough,
}

/// What the program suggests for one predicate.
pub struct Hints<'a> {
    pub conditions: &'a [Formula],
    pub constants: &'a [i64],
    /// If there are any, they are the only cases.
    pub ranges: Vec<Formula>,
    pub has_remainder: bool,
    pub is_measured: bool,
}
