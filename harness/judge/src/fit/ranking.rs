//! For each tuple of sort keys, the others that ORDER BY must put before it and after it.
//!
//! The order is partial, so those are not simply a prefix and a suffix. But once the tuples are
//! sorted by each key's chain and value, they are a few ranges: one for each key and chain.

use std::ops::Range;

use foldhash::HashMap;
use optbench_api::term;
use optbench_reference::oracle::{Key, Shared};

pub(super) type Ranges = Vec<Range<usize>>;

/// One sort key's distinct terms, numbered by chain and then by value.
pub(super) struct Scale {
    keys: Vec<Key>,
    chains: Ranges,
    numbers: HashMap<Option<Shared>, usize>,
}

impl Scale {
    pub fn new<'a>(terms: impl Iterator<Item = &'a Option<Shared>>) -> Self {
        let mut numbers: HashMap<Option<Shared>, usize> =
            terms.map(|term| (term.clone(), 0)).collect();
        let mut keys: Vec<Key> = numbers.keys().cloned().map(Key::new).collect();
        let text = |key: &Key| key.term().map(|term| term::text(&**term));
        keys.sort_by(|a, b| {
            let by_value = a.chain().cmp(&b.chain()).then_with(|| a.total_order(b));
            by_value.then_with(|| text(a).cmp(&text(b)))
        });
        numbers.extend(keys.iter().map(|key| key.term().cloned()).zip(0..));
        let mut chains = Ranges::new();
        for chain in keys.chunk_by(|a, b| a.chain() == b.chain()) {
            let start = chains.last().map_or(0, |last| last.end);
            chains.push(start..start + chain.len());
        }
        Self { keys, chains, numbers }
    }

    pub fn number(&self, term: &Option<Shared>) -> usize {
        self.numbers[term]
    }

    /// The numbers of the terms that are less than this one, and of those that are greater.
    fn neighbours(&self, number: usize) -> [Ranges; 2] {
        let key = &self.keys[number];
        let (mut less, mut greater) = (Ranges::new(), Ranges::new());
        for chain in &self.chains {
            let keys = &self.keys[chain.clone()];
            less.push(chain.start..chain.start + keys.partition_point(|other| other.precedes(key)));
            greater
                .push(chain.start + keys.partition_point(|other| !key.precedes(other))..chain.end);
        }
        [less, greater]
    }
}

/// The positions that must come before one tuple, and those that must come after it.
#[derive(Clone, Default)]
pub(super) struct Rank {
    pub before: Ranges,
    pub after: Ranges,
}

/// Ranks sorted tuples of the scales' numbers.
pub(super) fn rank(tuples: &[&[usize]], scales: &[Scale], descending: &[bool]) -> Vec<Rank> {
    let mut ranks = vec![Rank::default(); tuples.len()];
    for (key, scale) in scales.iter().enumerate() {
        let mut group_start = 0;
        // A key decides only among tuples whose earlier keys are the same terms.
        for group in tuples.chunk_by(|a, b| a[..key] == b[..key]) {
            let position =
                |number: usize| group_start + group.partition_point(|tuple| tuple[key] < number);
            for ties in group.chunk_by(|a, b| a[key] == b[key]) {
                let number = ties[0][key];
                let [mut before, mut after] = scale.neighbours(number).map(|ranges| -> Ranges {
                    let positions =
                        ranges.iter().map(|range| position(range.start)..position(range.end));
                    positions.filter(|range| !range.is_empty()).collect()
                });
                if descending[key] {
                    std::mem::swap(&mut before, &mut after);
                }
                for rank in &mut ranks[position(number)..][..ties.len()] {
                    rank.before.extend_from_slice(&before);
                    rank.after.extend_from_slice(&after);
                }
            }
            group_start += group.len();
        }
    }
    ranks
}
