//! The built side of a hash join: rows grouped by key.

use std::ops::Range;

use optbench_api::{Chunk, Id};

use crate::candidates::{bitmap, bounds};
use crate::key_table::KeyTable;

pub(super) struct JoinIndex {
    keys: Keys,
    /// Where each key's rows start in `rows`, and where the last key's end.
    starts: Vec<u32>,
    /// `None` if the rows already lie in key order.
    rows: Option<Vec<u32>>,
}

enum Keys {
    /// There is no key column, so every row matches.
    None,
    /// One column of ids that lie close together. An id's rank in a bitmap is a perfect
    /// hash, and far smaller than a hash table.
    Ranked(Ranks),
    Hashed(KeyTable),
}

struct Ranks {
    first: Id,
    /// Each entry has the bits of 64 ids, and the number of bits that are set before them.
    words: Vec<(u64, u32)>,
}

impl Ranks {
    /// Returns the ranks and the number of distinct ids, or `None` if the ids are too sparse.
    fn new(ids: &[Id]) -> Option<(Self, usize)> {
        let (first, last) = bounds(ids);
        let words = last.checked_sub(first)? as usize / 64 + 1;
        if words > 2 * ids.len() + 64 {
            return None;
        }
        let mut distinct = 0;
        let ranked = bitmap(ids, first, words).into_iter().map(|bits| {
            distinct += bits.count_ones();
            (bits, distinct - bits.count_ones())
        });
        Some((Self { first, words: ranked.collect() }, distinct as usize))
    }

    /// The id's rank as a range of one, or an empty range if it is absent.
    #[inline]
    fn rank(&self, id: Id) -> Range<u32> {
        let distance = id.wrapping_sub(self.first) as usize;
        let (bits, before) = self.words.get(distance / 64).copied().unwrap_or_default();
        let rank = before + (bits & ((1 << (distance % 64)) - 1)).count_ones();
        rank..rank + (bits >> (distance % 64) & 1) as u32
    }
}

impl JoinIndex {
    /// Indexes `count` rows by `columns`, whose cells are all bound.
    pub fn new(columns: &[&[Id]], count: usize) -> Self {
        if columns.is_empty() {
            return Self { keys: Keys::None, starts: vec![0, count as u32], rows: None };
        }
        let mut numbers = Vec::with_capacity(count);
        let (keys, distinct) = match (columns.len() == 1).then(|| Ranks::new(columns[0])).flatten()
        {
            Some((ranks, distinct)) => {
                numbers.extend(columns[0].iter().map(|&id| ranks.rank(id).start));
                (Keys::Ranked(ranks), distinct)
            }
            None => {
                let mut table = KeyTable::with_capacity(columns.len(), count.min(1 << 17));
                for start in (0..count).step_by(Chunk::MAX_ROWS) {
                    let part: Vec<&[Id]> = columns.iter().map(|column| &column[start..]).collect();
                    table.insert(&part, Chunk::MAX_ROWS.min(count - start), &mut numbers);
                }
                let distinct = table.size();
                (Keys::Hashed(table), distinct)
            }
        };

        // A counting sort, in which each key's end counts down to its start.
        let mut starts = vec![0u32; distinct + 1];
        let mut end = 0;
        if numbers.is_sorted() {
            numbers
                .iter()
                .enumerate()
                .for_each(|(row, &number)| starts[number as usize + 1] = row as u32 + 1);
            return Self { keys, starts, rows: None };
        }
        numbers.iter().for_each(|&number| starts[number as usize] += 1);
        for start in &mut starts {
            end += *start;
            *start = end;
        }
        let mut rows = vec![0; count];
        for (row, &number) in numbers.iter().enumerate().rev() {
            starts[number as usize] -= 1;
            rows[starts[number as usize] as usize] = row as u32;
        }
        Self { keys, starts, rows: Some(rows) }
    }

    /// Renames the indexed rows, which were `subset` of a larger table.
    pub fn of_subset(mut self, subset: &[u32]) -> Self {
        self.rows = Some(match self.rows {
            Some(rows) => rows.into_iter().map(|row| subset[row as usize]).collect(),
            None => subset.to_vec(),
        });
        self
    }

    /// Maps the positions that [`Self::find`] gives to rows. `None` means that positions are rows.
    pub fn rows(&self) -> Option<&[u32]> {
        self.rows.as_deref()
    }

    /// Replaces `ranges` with the positions of each probing row's matches.
    pub fn find(&self, columns: &[&[Id]], count: usize, ranges: &mut Vec<Range<u32>>) {
        let starts = &self.starts[..];
        let range =
            |numbers: Range<u32>| starts[numbers.start as usize]..starts[numbers.end as usize];
        ranges.clear();
        match &self.keys {
            Keys::None => ranges.resize(count, range(0..1)),
            Keys::Ranked(ranks) => {
                ranges.extend(columns[0].iter().map(|&id| range(ranks.rank(id))))
            }
            Keys::Hashed(table) => {
                ranges.resize(count, 0..0);
                table.find(columns, count, |row, number| ranges[row] = range(number..number + 1));
            }
        }
    }
}
