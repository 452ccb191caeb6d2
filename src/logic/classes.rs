//! Equivalence classes of any keys, by union and find.

use rustc_hash::FxHashMap;
use std::hash::Hash;

pub struct Classes<T>(FxHashMap<T, T>);

impl<T> Default for Classes<T> {
    fn default() -> Self {
        Classes(FxHashMap::default())
    }
}

impl<T: Clone + Eq + Hash> Classes<T> {
    /// The one member that stands for the class of `key`.
    pub fn root(&mut self, key: &T) -> T {
        let way: Vec<_> = std::iter::successors(Some(key), |key| self.0.get(*key)).cloned().collect();
        let (root, below) = way.split_last().expect("the way starts at the key");
        self.0.extend(below.iter().map(|key| (key.clone(), root.clone())));
        root.clone()
    }

    pub fn unite(&mut self, a: &T, b: &T) {
        let (a, b) = (self.root(a), self.root(b));
        if a != b {
            self.0.insert(b, a);
        }
    }

    pub fn are_linked(&mut self, a: &T, b: &T) -> bool {
        self.root(a) == self.root(b)
    }
}
