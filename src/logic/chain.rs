//! A persistent list that grows at its end. The two arms of a branch share what came before it.

use std::sync::Arc;

pub struct Chain<T>(Option<Arc<Link<T>>>);

struct Link<T> {
    item: T,
    before: Chain<T>,
    len: usize,
}

impl<T> Chain<T> {
    pub fn push(&mut self, item: T) {
        let len = self.len() + 1;
        self.0 = Some(Arc::new(Link { item, before: Chain(self.0.take()), len }));
    }

    pub fn len(&self) -> usize {
        self.0.as_ref().map_or(0, |link| link.len)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    /// The last item, and the chain without it.
    pub fn split_last(&self) -> Option<(&T, &Chain<T>)> {
        self.0.as_ref().map(|link| (&link.item, &link.before))
    }

    /// The items, newest first.
    pub fn iter(&self) -> impl Iterator<Item = &T> {
        std::iter::successors(self.split_last(), |(_, before)| before.split_last()).map(|(item, _)| item)
    }

    /// The items past the first `len`, oldest first.
    pub fn since(&self, len: usize) -> Vec<&T> {
        let mut items: Vec<_> = self.iter().take(self.len().saturating_sub(len)).collect();
        items.reverse();
        items
    }

    /// Tells this chain from every other one that is alive.
    pub fn identity(&self) -> usize {
        self.0.as_ref().map_or(0, |link| Arc::as_ptr(link) as usize)
    }

    /// How many items the two chains have in common by descent.
    pub fn shared_len(&self, other: &Chain<T>) -> usize {
        let (mut longer, mut shorter) = (self, other);
        while longer.identity() != shorter.identity() {
            if longer.len() < shorter.len() {
                std::mem::swap(&mut longer, &mut shorter);
            }
            longer = longer.split_last().map_or(longer, |(_, before)| before);
        }
        longer.len()
    }
}

impl<T> Default for Chain<T> {
    fn default() -> Self {
        Chain(None)
    }
}

impl<T> Clone for Chain<T> {
    fn clone(&self) -> Self {
        Chain(self.0.clone())
    }
}

impl<T: std::fmt::Debug> std::fmt::Debug for Chain<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_list().entries(self.since(0)).finish()
    }
}

impl<T> Drop for Chain<T> {
    fn drop(&mut self) {
        // The derived drop would recurse once for each link.
        while let Some(mut link) = self.0.take().and_then(Arc::into_inner) {
            self.0 = link.before.0.take();
        }
    }
}
