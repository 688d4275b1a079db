//! Sorts rows whose first columns are their keys: a table in memory, or sorted runs on disk.

use std::cmp::Ordering;

use optbench_api::{Chunk, Context, Error, Id, Result};

use super::ranks::ranks;
use crate::memory::Spill;
use crate::table::Picker;
use crate::value::Ties;
use crate::{Output, Table, Terms};

/// For each key, whether it descends.
pub(super) struct Directions(pub Vec<bool>);

/// How much of the input a table holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Extent {
    Whole,
    /// Ties between different numbers cannot be settled yet, so the table is sorted by exact values.
    Part,
}

impl Directions {
    pub fn keys(&self) -> usize {
        self.0.len()
    }

    /// Numbers that are equal once promoted leave the order to a later key, if there is one.
    pub fn ties(&self, key: usize) -> Ties {
        if key + 1 == self.keys() { Ties::SameValue } else { Ties::EqualWhenPromoted }
    }

    #[inline]
    pub fn directed(&self, key: usize, order: Ordering) -> Ordering {
        if self.0[key] { order.reverse() } else { order }
    }

    /// Sends the table's rows in order. If `output` stops after `wanted` of them, the rest is never sorted.
    pub fn sort(
        &self,
        table: &Table,
        extent: Extent,
        wanted: Option<usize>,
        terms: &Terms,
        output: Output,
    ) -> Result {
        let count = u32::try_from(table.rows())
            .map_err(|_| Error::Unsupported("ORDER BY has more than 2^32 rows".into()))?;
        // Each key is ranked once. Rows then sort by integers alone.
        let mut columns = Vec::new();
        for (key, (ids, &descends)) in table.columns().iter().zip(&self.0).enumerate() {
            let ties = if extent == Extent::Whole { self.ties(key) } else { Ties::SameValue };
            let mut ranked = ranks(ids, ties, terms)?;
            if descends {
                ranked.iter_mut().for_each(|rank| *rank = !*rank);
            }
            columns.push(ranked);
        }
        // A row's first rank is in the high half, and its number in the low.
        let first_rank = |row: u32| columns.first().map_or(0, |ranks| ranks[row as usize]);
        let mut rows: Vec<u64> =
            (0..count).map(|row| u64::from(first_rank(row)) << 32 | u64::from(row)).collect();
        let later_ranks =
            |row: u64| columns.iter().skip(1).map(move |ranks| ranks[row as u32 as usize]);
        let by_later = |a: &u64, b: &u64| later_ranks(*a).cmp(later_ranks(*b)).then(a.cmp(b));

        let wanted = wanted.filter(|&wanted| wanted < rows.len());
        if let Some(wanted) = wanted {
            rows.select_nth_unstable_by(wanted, |a, b| {
                (a >> 32).cmp(&(b >> 32)).then_with(|| by_later(a, b))
            });
        }
        let (first, rest) = rows.split_at_mut(wanted.unwrap_or(0));
        let mut picker = Picker::default();
        for part in [first, rest] {
            part.sort_unstable();
            if self.keys() > 1 {
                part.chunk_by_mut(|a, b| a >> 32 == b >> 32)
                    .for_each(|tied| tied.sort_unstable_by(by_later));
            }
            for rows in part.chunks(Chunk::MAX_ROWS) {
                let rows: Vec<u32> = rows.iter().map(|&row| row as u32).collect();
                output(&picker.pick(table.columns().iter().map(Vec::as_slice), &rows))?;
            }
        }
        Ok(())
    }

    /// Sends the rows of all runs in the order of their exact values. Each part of a spill is a sorted run.
    pub fn merge(
        &self,
        spills: &[Spill],
        width: usize,
        terms: &Terms,
        context: &Context,
        output: Output,
    ) -> Result {
        // The cursors are sorted in reverse, so that the last one has the next row.
        let mut cursors: Vec<Cursor> = Vec::new();
        for spill in spills {
            for part in 0..spill.parts() {
                if let Some(rows) = spill.block(part, 0)? {
                    self.insert(
                        Cursor { spill, part, block: 0, rows: rows.into(), row: 0 },
                        &mut cursors,
                        terms,
                    )?;
                }
            }
        }
        let mut merged = Table::of_width(width);
        while let Some(mut cursor) = cursors.pop() {
            merged.push((0..width).map(|column| cursor.cell(column)));
            merged.flush_if_full(&mut |chunk| context.check().and_then(|()| output(chunk)))?;
            if cursor.advance()? {
                self.insert(cursor, &mut cursors, terms)?;
            }
        }
        merged.flush(output)
    }

    fn insert<'a>(
        &self,
        cursor: Cursor<'a>,
        cursors: &mut Vec<Cursor<'a>>,
        terms: &Terms,
    ) -> Result {
        let mut outcome = Ok(());
        let place = cursors.partition_point(|other| {
            let order = |key| {
                terms
                    .compare(other.cell(key), cursor.cell(key), Ties::SameValue)
                    .map(|ordering| self.directed(key, ordering))
            };
            match (0..self.keys())
                .map(order)
                .find(|ordering| !matches!(ordering, Ok(Ordering::Equal)))
            {
                Some(Err(error)) => {
                    outcome = Err(error);
                    true
                }
                first_difference => !matches!(first_difference, Some(Ok(Ordering::Less))),
            }
        });
        cursors.insert(place, cursor);
        outcome
    }
}

/// A position in a sorted run.
struct Cursor<'a> {
    spill: &'a Spill,
    part: usize,
    block: usize,
    rows: Box<Table>,
    row: usize,
}

impl Cursor<'_> {
    fn cell(&self, column: usize) -> Id {
        self.rows.columns()[column][self.row]
    }

    /// Returns whether there is another row.
    fn advance(&mut self) -> Result<bool> {
        self.row += 1;
        if self.row == self.rows.rows() {
            let Some(rows) = self.spill.block(self.part, self.block + 1)? else { return Ok(false) };
            self.block += 1;
            *self.rows = rows;
            self.row = 0;
        }
        Ok(true)
    }
}
