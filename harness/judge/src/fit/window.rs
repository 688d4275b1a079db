//! The rows that ORDER BY, DISTINCT or REDUCED, OFFSET and LIMIT can give, taken one at a time.

use std::ops::{ControlFlow, RangeInclusive};

use optbench_reference::oracle::Shared;

use super::ranking::{Ranges, Rank, Scale, rank};
use super::{Cut, Duplicates};

/// The occurrences of one row under one tuple of sort keys. They are interchangeable.
struct Entry {
    /// The positions of the entry's occurrences among the rows that the window was made of.
    members: Vec<usize>,
    row: usize,
    rank: Rank,
    taken: usize,
}

/// A row with all its duplicates, or without DISTINCT and REDUCED a single entry.
#[derive(Clone, Default)]
struct Duplicate {
    entries: Vec<usize>,
    /// How many of its occurrences the sequence has before it is sliced.
    least: usize,
    most: usize,
    taken: usize,
}

pub(crate) struct Window {
    cut: Cut,
    entries: Vec<Entry>,
    rows: Vec<Duplicate>,
    /// For each entry, the occurrences that the sequence is sure to have under its keys.
    certain: Sums,
    taken: Sums,
    taken_in_all: usize,
    most_in_all: usize,
}

impl Window {
    /// Each of `rows` is a number that only its duplicates share, and its sort keys.
    pub fn new(rows: &[(usize, &[Option<Shared>])], cut: &Cut) -> Self {
        let scale = |key: usize| Scale::new(rows.iter().map(|(_, keys)| &keys[key]));
        let scales: Vec<Scale> = (0..cut.descending.len()).map(scale).collect();
        let numbered = rows.iter().enumerate().map(|(member, (identity, keys))| {
            let tuple = scales.iter().zip(*keys).map(|(scale, term)| scale.number(term));
            (tuple.collect::<Vec<_>>(), *identity, member)
        });
        let mut numbered: Vec<_> = numbered.collect();
        numbered.sort_unstable();
        let groups: Vec<_> = numbered.chunk_by(|a, b| (&a.0, a.1) == (&b.0, b.1)).collect();
        let tuples: Vec<&[usize]> = groups.iter().map(|group| &group[0].0[..]).collect();
        let row_numbers = match cut.duplicates {
            Duplicates::Kept => (0..groups.len()).collect(),
            _ => super::number_alike(groups.iter().map(|group| group[0].1)),
        };
        let ranks = rank(&tuples, &scales, &cut.descending);
        let entries = groups.iter().zip(row_numbers).zip(ranks).map(|((group, row), rank)| Entry {
            members: group.iter().map(|(.., member)| *member).collect(),
            row,
            rank,
            taken: 0,
        });
        Self::of_entries(entries.collect(), cut)
    }

    fn of_entries(mut entries: Vec<Entry>, cut: &Cut) -> Self {
        let row_count = entries.iter().map(|entry| entry.row + 1).max().unwrap_or(0);
        let mut rows = vec![Duplicate::default(); row_count];
        entries.iter().enumerate().for_each(|(index, entry)| rows[entry.row].entries.push(index));
        let mut certain = Sums::new(entries.len());
        for row in &mut rows {
            if cut.duplicates == Duplicates::Dropped {
                drop_later_occurrences(row, &mut entries);
            }
            let occurrences = row.entries.iter().map(|&entry| entries[entry].members.len()).sum();
            let (least, most) = match cut.duplicates {
                Duplicates::Kept => (occurrences, occurrences),
                Duplicates::Dropped => (1, 1),
                Duplicates::Optional => (1, occurrences),
            };
            row.least = least;
            row.most = most;
            if let [only] = row.entries[..] {
                certain.add(only, row.least as isize);
            }
        }
        let (taken, most_in_all) =
            (Sums::new(entries.len()), rows.iter().map(|row| row.most).sum());
        Self { cut: cut.clone(), entries, rows, certain, taken, taken_in_all: 0, most_in_all }
    }

    /// How many rows the window may have.
    pub fn lengths(&self) -> RangeInclusive<usize> {
        let least = self.rows.iter().map(|row| row.least).sum();
        self.cut.length(least)..=self.cut.length(self.most_in_all)
    }

    /// If a window of this length must hold everything, a member and a count for each row.
    pub fn whole(&self, length: usize) -> Option<Vec<(usize, usize)>> {
        let counted = |row: &Duplicate| (self.entries[row.entries[0]].members[0], row.most);
        (length == self.most_in_all).then(|| self.rows.iter().map(counted).collect())
    }

    /// The entries that could be in a window of this length, in an order that agrees with ORDER BY.
    pub fn eligible(&self, length: usize) -> Vec<usize> {
        let is_eligible = |&index: &usize| {
            let Entry { members, rank, .. } = &self.entries[index];
            !members.is_empty()
                && self.certain.within(&rank.before) < self.cut.offset + length
                && self.cut.offset + self.certain.within(&rank.after) < self.most_in_all
        };
        let mut eligible: Vec<usize> = (0..self.entries.len()).filter(is_eligible).collect();
        let predecessors =
            |index: usize| self.entries[index].rank.before.iter().map(|range| range.len());
        eligible.sort_by_cached_key(|&index| predecessors(index).sum::<usize>());
        eligible
    }

    /// One of the rows that the entry stands for.
    pub fn member(&self, entry: usize) -> usize {
        self.entries[entry].members[0]
    }

    /// How often the entry can still be taken.
    pub fn left(&self, entry: usize) -> usize {
        let Entry { members, row, taken, .. } = &self.entries[entry];
        (members.len() - taken).min(self.rows[*row].most - self.rows[*row].taken)
    }

    /// Whether the entry can be the window's next row. What only the rows that are never taken can
    /// decide is left to [`Self::is_complete`].
    pub fn may_take(&self, entry: usize) -> bool {
        let Entry { row, rank, .. } = &self.entries[entry];
        let occurrences = match self.cut.duplicates {
            Duplicates::Dropped => &self.rows[*row].entries[..],
            _ => &[entry],
        };
        let follows_a_later_row = || {
            occurrences
                .iter()
                .any(|&occurrence| self.taken.within(&self.entries[occurrence].rank.after) > 0)
        };
        let position = self.cut.offset + self.taken_in_all;
        self.left(entry) > 0
            && self.certain.within(&rank.before)
                <= self.cut.offset + self.taken.within(&rank.before)
            && position + self.certain.within(&rank.after) < self.most_in_all
            && !follows_a_later_row()
    }

    /// Returns the member that was taken.
    pub fn take(&mut self, entry: usize) -> usize {
        self.count(entry, 1);
        self.entries[entry].members[self.entries[entry].taken - 1]
    }

    pub fn give_back(&mut self, entry: usize) {
        self.count(entry, -1);
    }

    fn count(&mut self, entry: usize, change: isize) {
        self.taken.add(entry, change);
        let entry = &mut self.entries[entry];
        for count in [&mut self.rows[entry.row].taken, &mut entry.taken, &mut self.taken_in_all] {
            *count = count.wrapping_add_signed(change);
        }
    }

    /// What [`Self::is_complete`] costs.
    pub fn size(&self) -> usize {
        self.entries.len()
    }

    /// Whether the rows that were not taken can be put around the window, as many before it as
    /// OFFSET skips.
    pub fn is_complete(&self) -> bool {
        if self.taken_in_all == 0 {
            return self.lengths().contains(&0);
        }
        let taken = || self.entries.iter().filter(|entry| entry.taken > 0);
        let must_precede = covered(self.size(), taken().map(|entry| &entry.rank.before));
        let must_follow = covered(self.size(), taken().map(|entry| &entry.rank.after));
        let is_last = self.cut.limit.is_none_or(|limit| self.taken_in_all < limit);
        let (mut least_skipped, mut most_skipped) = (0, 0);
        for row in &self.rows {
            let mut entries = row.entries.iter();
            let can_follow = !is_last
                && match self.cut.duplicates {
                    Duplicates::Dropped => entries.all(|&entry| !must_precede[entry]),
                    _ => entries.any(|&entry| !must_precede[entry]),
                };
            let preceding = row.entries.iter().filter(|&&entry| !must_follow[entry]);
            let can_precede = preceding.map(|&entry| self.left(entry)).sum::<usize>();
            let must_be_skipped = if can_follow { 0 } else { row.least.saturating_sub(row.taken) };
            if must_be_skipped > can_precede {
                return false;
            }
            least_skipped += must_be_skipped;
            most_skipped += can_precede.min(row.most - row.taken);
        }
        (least_skipped..=most_skipped).contains(&self.cut.offset)
    }

    /// Visits every bag of members that the window can hold. `Break` if the visitor has had enough
    /// or the `steps` run out.
    pub fn for_each_selection(
        &mut self,
        visitor: &mut dyn Selections,
        steps: &mut usize,
    ) -> ControlFlow<()> {
        for length in self.lengths().rev() {
            let mut entries = self.eligible(length);
            entries.retain(|&entry| visitor.may_hold(&[self.member(entry)]));
            let mut walk = Walk { length, entries, members: Vec::new(), visitor, steps };
            let available = walk.entries.iter().map(|&entry| self.left(entry)).sum();
            walk.extend(self, 0, available, 0)?;
        }
        ControlFlow::Continue(())
    }
}

/// Receives the selections of a window.
pub(crate) trait Selections {
    /// Whether a selection that holds these members can be of any use.
    fn may_hold(&mut self, _members: &[usize]) -> bool {
        true
    }

    fn visit(&mut self, members: &[usize]) -> ControlFlow<()>;
}

/// Takes entries in the order of [`Window::eligible`] only, so that no bag comes twice.
struct Walk<'a> {
    length: usize,
    entries: Vec<usize>,
    members: Vec<usize>,
    visitor: &'a mut dyn Selections,
    steps: &'a mut usize,
}

impl Walk<'_> {
    /// Goes on with the entries `from` one on, which have `available` occurrences. `passed` rows
    /// that the sequence must have were passed over.
    fn extend(
        &mut self,
        window: &mut Window,
        from: usize,
        mut available: usize,
        mut passed: usize,
    ) -> ControlFlow<()> {
        if self.members.len() == self.length {
            self.spend(window.size())?;
            if window.is_complete() {
                self.visitor.visit(&self.members)?;
            }
            return ControlFlow::Continue(());
        }
        let is_last = window.cut.limit.is_none_or(|limit| self.length < limit);
        for index in from..self.entries.len() {
            let entry = self.entries[index];
            if self.members.len() + available < self.length || is_last && passed > window.cut.offset
            {
                break;
            }
            self.spend(1)?;
            if window.may_take(entry) {
                self.members.push(window.take(entry));
                let outcome = match self.visitor.may_hold(&self.members) {
                    true => self.extend(window, index, available - 1, passed),
                    false => ControlFlow::Continue(()),
                };
                self.members.pop();
                window.give_back(entry);
                outcome?;
            }
            available -= window.left(entry);
            let row = &window.rows[window.entries[entry].row];
            passed += if row.entries.len() == 1 { row.least.saturating_sub(row.taken) } else { 0 };
        }
        ControlFlow::Continue(())
    }

    fn spend(&mut self, steps: usize) -> ControlFlow<()> {
        *self.steps = self.steps.saturating_sub(steps);
        if *self.steps == 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

/// DISTINCT keeps a row's first occurrence, which cannot be one that another must precede.
fn drop_later_occurrences(row: &mut Duplicate, entries: &mut [Entry]) {
    let all = row.entries.clone();
    let holds_one = |range: &std::ops::Range<usize>| {
        all.get(all.partition_point(|&position| position < range.start))
            .is_some_and(|position| range.contains(position))
    };
    row.entries.retain(|&entry| {
        let can_be_first = !entries[entry].rank.before.iter().any(holds_one);
        entries[entry].members.truncate(usize::from(can_be_first));
        can_be_first
    });
}

/// For each of `size` positions, whether it is in any of the ranges.
fn covered<'a>(size: usize, ranges: impl Iterator<Item = &'a Ranges>) -> Vec<bool> {
    let mut changes = vec![0_isize; size + 1];
    for range in ranges.flatten() {
        changes[range.start] += 1;
        changes[range.end] -= 1;
    }
    let mut depth = 0;
    let is_covered = |change: &isize| {
        depth += change;
        depth > 0
    };
    changes.iter().map(is_covered).collect()
}

/// A count for each position, with quick sums over ranges (a Fenwick tree).
struct Sums(Vec<usize>);

impl Sums {
    fn new(size: usize) -> Self {
        Self(vec![0; size])
    }

    fn add(&mut self, mut position: usize, change: isize) {
        while let Some(sum) = self.0.get_mut(position) {
            *sum = sum.wrapping_add_signed(change);
            position |= position + 1;
        }
    }

    fn below(&self, mut end: usize) -> usize {
        let mut sum = 0;
        while end > 0 {
            sum += self.0[end - 1];
            end &= end - 1;
        }
        sum
    }

    fn within(&self, ranges: &Ranges) -> usize {
        ranges.iter().map(|range| self.below(range.end) - self.below(range.start)).sum()
    }
}
