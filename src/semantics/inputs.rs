//! Where the values of `_` come from.

use crate::logic::{Atom, Formula, Integer, Term};
use itertools::Itertools;

pub trait Inputs {
    /// The next input, or `None` if there are no more. `bounds` speaks of ν alone. The machine checks them,
    /// and records the input.
    fn next(&mut self, bounds: &Formula) -> Option<Integer>;
}

impl<F: FnMut(&Formula) -> Option<Integer>> Inputs for F {
    fn next(&mut self, bounds: &Formula) -> Option<Integer> {
        self(bounds)
    }
}

/// The given inputs in order, whatever the bounds.
#[derive(Clone, Debug, Default)]
pub struct Listed(std::vec::IntoIter<Integer>);

impl Listed {
    pub fn new(inputs: impl IntoIterator<Item = Integer>) -> Listed {
        Listed(Vec::from_iter(inputs).into_iter())
    }
}

impl Inputs for Listed {
    fn next(&mut self, _bounds: &Formula) -> Option<Integer> {
        self.0.next()
    }
}

/// Endless inputs: mostly small, often zero, and within their bounds.
///
/// Linear bounds are always met if they can be. For others, only the values near their constants are tried.
#[derive(Clone, Debug)]
pub struct Seeded(u64, &'static [usize]);

const DRAWS: usize = 32;
const SCANNED: i64 = 4096;

impl Seeded {
    pub fn new(seed: u64) -> Seeded {
        Seeded(seed, &[0, 0, 0, 2, 2, 10, 10, 100])
    }

    /// Whether a draw finds a value within bounds that mention one variable. "No" says nothing.
    pub(crate) fn meets(bounds: &Formula) -> bool {
        Seeded::new(0).next(bounds).is_some_and(|n| bounds.eval(&|_| n.clone()))
    }

    /// Each draw lies between minus and plus one of `reaches`.
    pub(crate) fn reaching(seed: u64, reaches: &'static [usize]) -> Seeded {
        Seeded(seed, reaches)
    }

    /// SplitMix64, spelled out so that a seed means the same in every release.
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((z ^ (z >> 31)) % bound as u64) as usize
    }

    fn small(&mut self) -> Integer {
        let reach = self.1[self.below(self.1.len())];
        Integer::from(self.below(2 * reach + 1) as i64 - reach as i64)
    }
}

impl Inputs for Seeded {
    fn next(&mut self, bounds: &Formula) -> Option<Integer> {
        let meets = |n: &Integer| bounds.eval(&|_| n.clone());
        let first = self.small();
        if meets(&first) {
            return Some(first);
        }
        let mut edges = vec![Integer::ZERO];
        bounds.each_nested_literal(&mut |literal| {
            literal.terms().iter().for_each(|term| roots(term, &mut edges))
        });
        let drawn = (0..DRAWS).map(|_| &edges[self.below(edges.len())] + &self.small()).find(meets);
        let offsets = (0..SCANNED).flat_map(|n| [n, -n - 1]).map(Integer::from);
        let scan = || offsets.cartesian_product(&edges).map(|(offset, edge)| edge + &offset).find(meets);
        Some(drawn.or_else(scan).unwrap_or(first))
    }
}

/// Adds values of ν near which `term` may change its sign.
fn roots(term: &Term, found: &mut Vec<Integer>) {
    let slope = |k: &Integer| (-term.constant()).quotient(k).expect("coefficients are not zero");
    for (atom, k) in term.summands() {
        let root = slope(k);
        found.push(match (atom, atom.operands().1) {
            (Atom::Quotient(_), [_, divisor]) => &root * divisor.constant(),
            (Atom::Product(_), _) => Integer::from_big(root.abs().to_big().sqrt()),
            _ => root,
        });
    }
}
