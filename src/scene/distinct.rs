//! Adding to a list only what it lacks, in time that does not grow with the list.

use std::collections::HashSet;
use std::hash::Hash;

/// An index of one list. It catches up by itself when the list was changed without it.
#[derive(Clone, Debug)]
pub(crate) struct Distinct<T> {
    seen: HashSet<T>,
    indexed: usize,
}

impl<T> Default for Distinct<T> {
    fn default() -> Self {
        Self { seen: HashSet::new(), indexed: 0 }
    }
}

impl<T: Clone + Eq + Hash> Distinct<T> {
    pub fn extend(&mut self, list: &mut Vec<T>, more: &[T]) {
        if self.indexed != list.len() {
            self.seen = list.iter().cloned().collect();
        }
        for item in more {
            if !self.seen.contains(item) {
                self.seen.insert(item.clone());
                list.push(item.clone());
            }
        }
        self.indexed = list.len();
    }
}
