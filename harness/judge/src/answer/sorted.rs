//! Checks the order of a stream of rows.
//!
//! Comparing neighbours is not enough: the order is partial, and in `3, "n/a", 1` no neighbours
//! are out of order. So each row is compared with the last keys of every kind.

use foldhash::HashMap;
use optbench_reference::oracle::{Key, Shared};

use super::SortColumn;

/// What the rows so far demand of the next one, for one sort key.
#[derive(Default)]
pub(super) struct Sorted {
    /// The keys that no later one has passed.
    last: Vec<Key>,
    /// The next sort key decides only among rows that have the same term for this one.
    ties: HashMap<Option<Shared>, Sorted>,
}

impl Sorted {
    /// Notes a row, and returns whether it may come after all earlier ones.
    pub fn admit(&mut self, keys: &[Key], columns: &[SortColumn]) -> bool {
        let Some((key, later_keys)) = keys.split_first() else { return true };
        let precedes =
            |a: &Key, b: &Key| if columns[0].descending { b.precedes(a) } else { a.precedes(b) };
        if self.last.iter().any(|last| precedes(key, last)) {
            return false;
        }
        for passed in self.last.extract_if(.., |last| precedes(last, key)) {
            self.ties.remove(&passed.into_term());
        }
        let stands_for_key = |last: &Key| {
            last.term() == key.term()
                || !key.is_ordered_among_its_kind() && last.chain() == key.chain()
        };
        if !self.last.iter().any(stands_for_key) {
            self.last.push(key.clone());
        }
        later_keys.is_empty()
            || self.ties.entry(key.term().cloned()).or_default().admit(later_keys, &columns[1..])
    }
}
