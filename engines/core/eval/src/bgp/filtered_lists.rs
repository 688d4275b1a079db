//! Neighbour lists without the values that a variable's restrictions refuse.
//!
//! Where a class is rare, such a list is far shorter than the store's. It is made only for a node that has been met
//! often enough to repay that, and lasts for one pipeline.

use std::ops::Range;

use foldhash::HashMap;
use optbench_api::Id;

/// A list of at most this many values is intersected in one round anyway.
const SHORT_LIST: usize = 8;
/// A list is filtered once it has been met as often as it has multiples of this many values.
const VALUES_PER_VISIT: usize = 32;
/// All lists are forgotten when they have this many values, or entries.
const MAX_VALUES: usize = 1 << 18;
/// A dense part of the graph may come late, so one chunk in this many gets a new trial.
const RETRY_CHUNKS: usize = 8;

#[derive(Default)]
pub(super) struct FilteredLists {
    /// The key is the address of the store's list.
    known: HashMap<usize, Entry>,
    values: Vec<Id>,
    /// Whether the last chunk that was tried had few lists with a filtered form.
    was_in_vain: bool,
    chunks: usize,
}

enum Entry {
    Visits(usize),
    Filtered(Range<u32>),
}

impl FilteredLists {
    /// Whether enough lists come again for the search to pay.
    pub fn pays(&mut self) -> bool {
        self.chunks += 1;
        !self.was_in_vain || self.chunks.is_multiple_of(RETRY_CHUNKS)
    }

    /// Returns the filtered form of each list that has one.
    pub fn find<'a>(
        &mut self,
        lists: impl Iterator<Item = &'a [Id]>,
        is_wanted: impl Fn(Id) -> bool,
    ) -> Vec<Option<&[Id]>> {
        if self.values.len().max(self.known.len()) > MAX_VALUES {
            *self = Self::default();
        }
        let mut last = (0, None);
        let find = |list: &[Id]| {
            let address = list.as_ptr().addr();
            if list.len() > SHORT_LIST && (address != last.0 || last.1.is_none()) {
                last = (address, self.visit(list, &is_wanted));
            }
            last.1.clone().filter(|_| list.len() > SHORT_LIST)
        };
        let ranges: Vec<_> = lists.map(find).collect();
        self.was_in_vain = 4 * ranges.iter().flatten().count() < ranges.len();
        ranges
            .into_iter()
            .map(|range| range.map(|range| &self.values[range.start as usize..range.end as usize]))
            .collect()
    }

    #[inline]
    fn visit(&mut self, list: &[Id], is_wanted: impl Fn(Id) -> bool) -> Option<Range<u32>> {
        let entry = self.known.entry(list.as_ptr().addr()).or_insert(Entry::Visits(0));
        match entry {
            Entry::Filtered(range) => Some(range.clone()),
            Entry::Visits(visits)
                if *visits * VALUES_PER_VISIT < list.len() || self.values.len() > MAX_VALUES =>
            {
                *visits += 1;
                None
            }
            Entry::Visits(_) => {
                let start = self.values.len() as u32;
                self.values.extend(list.iter().filter(|&&id| is_wanted(id)));
                *entry = Entry::Filtered(start..self.values.len() as u32);
                Some(start..self.values.len() as u32)
            }
        }
    }
}
