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

#[derive(Default)]
pub(super) struct FilteredLists {
    /// The key is the address of the store's list.
    known: HashMap<usize, Entry>,
    values: Vec<Id>,
}

enum Entry {
    Visits(usize),
    Filtered(Range<u32>),
}

impl FilteredLists {
    /// Returns where the filtered form of each list lies in [`Self::values`], if it has one.
    pub fn find<'a>(
        &mut self,
        lists: impl Iterator<Item = &'a [Id]>,
        is_wanted: impl Fn(Id) -> bool,
    ) -> Vec<Option<Range<u32>>> {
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
        lists.map(find).collect()
    }

    pub fn values(&self) -> &[Id] {
        &self.values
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
