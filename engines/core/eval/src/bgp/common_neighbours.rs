//! Intersects the neighbour lists of a chunk's rows.
//!
//! Rows that extend one parent have all lists in common but the last. Those are intersected once for the
//! whole run of rows, so the last variable of a clique costs one intersection, whatever the clique's size.

use std::ops::Range;

use optbench_api::{Chunk, Id, Result};
use optbench_store::Adjacency;

use super::intersect::Kernels;
use crate::table::indexes_where;

/// A run's common list is made only if it is at most this many times as long as the run's other lists together.
const MAX_COMMON_FACTOR: usize = 4;

/// The lists that lead to one variable, for each row of a chunk.
pub(super) struct Lists<'a> {
    pub indexes: &'a [(usize, Adjacency<'a>)],
    /// The rows' ranges in the first index, then those in the second, and so on.
    pub ranges: &'a [Range<u32>],
    /// The shorter lists that stand for some of those, in the same order. There may be none at all.
    pub filtered: &'a [Option<&'a [Id]>],
    /// A further list, which all rows have.
    pub narrowest: Option<&'a [Id]>,
    pub rows: usize,
}

/// Takes some values, and the row that each extends.
type Emit<'a> = &'a mut dyn FnMut(&[Id], &[u32]) -> Result;

impl<'a> Lists<'a> {
    #[inline]
    fn get(&self, index: usize, row: u32) -> &'a [Id] {
        let place = index * self.rows + row as usize;
        self.filtered.get(place).copied().flatten().unwrap_or_else(|| {
            let range = &self.ranges[place];
            &self.indexes[index].1.values()[range.start as usize..range.end as usize]
        })
    }

    /// Sends each row's common neighbours.
    pub fn intersect(&self, kernels: Kernels, emit: Emit) -> Result {
        let rows = self.rows_with_all_lists();
        let mut found = Found::default();
        let can_share = self.indexes.len() + usize::from(self.narrowest.is_some()) > 2;
        let Some((moving, starts_run)) =
            (can_share && kernels.intersecting).then(|| self.runs(&rows)).flatten()
        else {
            self.intersect_each(&rows, kernels, &mut found, emit)?;
            return found.flush(emit);
        };
        let (mut lists, mut common) = (Vec::new(), Vec::new());
        for run in rows.chunk_by(|_, &row| !starts_run[row as usize]) {
            lists.clear();
            let steady = (0..self.indexes.len()).filter(|&index| index != moving);
            lists.extend(steady.map(|index| self.get(index, run[0])).chain(self.narrowest));
            let shortest = lists.iter().map(|list| list.len()).min().unwrap_or(0);
            let moving_length: usize = run.iter().map(|&row| self.get(moving, row).len()).sum();
            if run.len() == 1 || shortest > MAX_COMMON_FACTOR * moving_length {
                self.intersect_each(run, kernels, &mut found, emit)?;
                continue;
            }
            common.clear();
            kernels.intersect(&mut lists, &mut common);

            for &row in run.iter().filter(|_| !common.is_empty()) {
                kernels.intersect(&mut [&common, self.get(moving, row)], &mut found.values);
                found.end_row(row, emit)?;
            }
        }
        found.flush(emit)
    }

    /// Often most rows lack one of the edges, and dropping those needs no branch.
    fn rows_with_all_lists(&self) -> Vec<u32> {
        let mut has_all = vec![true; self.rows];
        for ranges in self.ranges.chunks(self.rows.max(1)) {
            has_all.iter_mut().zip(ranges).for_each(|(has, range)| *has &= range.start < range.end);
        }
        indexes_where(has_all.into_iter())
    }

    /// Returns the index whose list changes most often, and for each row whether another list changes there.
    /// Returns `None` if the runs are too short to gain from.
    fn runs(&self, rows: &[u32]) -> Option<(usize, Vec<bool>)> {
        let changes = |index: usize| {
            let ranges = &self.ranges[index * self.rows..];
            rows.array_windows().map(|&[before, row]| {
                (row, ranges[before as usize].start != ranges[row as usize].start)
            })
        };
        let moving = (0..self.indexes.len())
            .max_by_key(|&index| changes(index).filter(|(_, differs)| *differs).count())?;
        let mut starts_run = vec![false; self.rows];
        for index in (0..self.indexes.len()).filter(|&index| index != moving) {
            changes(index).for_each(|(row, differs)| starts_run[row as usize] |= differs);
        }
        let runs = 1 + starts_run.iter().filter(|&&starts| starts).count();
        (3 * runs <= 2 * rows.len()).then_some((moving, starts_run))
    }

    #[inline]
    fn intersect_each(
        &self,
        rows: &[u32],
        kernels: Kernels,
        found: &mut Found,
        emit: Emit,
    ) -> Result {
        let mut lists = Vec::new();
        for &row in rows {
            if let (2, None) = (self.indexes.len(), self.narrowest) {
                kernels.intersect(&mut [self.get(0, row), self.get(1, row)], &mut found.values);
            } else {
                lists.clear();
                lists.extend(
                    (0..self.indexes.len()).map(|index| self.get(index, row)).chain(self.narrowest),
                );
                kernels.intersect(&mut lists, &mut found.values);
            }
            found.end_row(row, emit)?;
        }
        Ok(())
    }
}

#[derive(Default)]
struct Found {
    values: Vec<Id>,
    parents: Vec<u32>,
}

impl Found {
    #[inline]
    fn end_row(&mut self, row: u32, emit: Emit) -> Result {
        self.parents.resize(self.values.len(), row);
        if self.values.len() >= Chunk::MAX_ROWS { self.flush(emit) } else { Ok(()) }
    }

    fn flush(&mut self, emit: Emit) -> Result {
        for (values, parents) in
            self.values.chunks(Chunk::MAX_ROWS).zip(self.parents.chunks(Chunk::MAX_ROWS))
        {
            emit(values, parents)?;
        }
        self.values.clear();
        self.parents.clear();
        Ok(())
    }
}
