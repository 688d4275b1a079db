//! Evaluates an expression of one variable once for each distinct term, for as long as that pays.

use optbench_api::{Chunk, Result};

use super::column::Column;
use crate::key_table::KeyTable;

/// The memo is abandoned if nearly all keys in this many rows were distinct.
const TRIAL_ROWS: usize = 1 << 15;
/// The memo is cleared when it reaches this size.
const MAX_BYTES: usize = 4 << 20;

pub(super) struct Memo {
    column: usize,
    /// A chunk with fewer rows than this bypasses the memo.
    least_rows: usize,
    keys: KeyTable,
    /// The results, indexed by the number of their key.
    values: Column,
    rows: usize,
}

impl Memo {
    pub fn new(column: usize, least_rows: usize) -> Self {
        Self {
            column,
            least_rows,
            keys: KeyTable::new(1),
            values: [].into_iter().collect(),
            rows: 0,
        }
    }

    pub fn evaluate(
        &mut self,
        chunk: &Chunk,
        compute: impl FnOnce(&Chunk) -> Result<Column>,
    ) -> Result<Column> {
        let is_in_vain = self.rows >= TRIAL_ROWS && 10 * self.keys.size() > 9 * self.rows;
        if is_in_vain || chunk.rows() < self.least_rows {
            return compute(chunk);
        }
        if self.values.bytes() > MAX_BYTES {
            *self = Self::new(self.column, self.least_rows);
        }
        let (known, mut numbers) = (self.keys.size(), Vec::with_capacity(chunk.rows()));
        self.keys.insert(&[chunk.column(self.column)], chunk.rows(), &mut numbers);
        self.rows += chunk.rows();
        let new = &self.keys.keys()[0][known..];
        if !new.is_empty() {
            match compute(&Chunk::new(chunk.columns().iter().map(|_| new), new.len())) {
                Ok(values) => self.values.append(&values, new.len()),
                Err(error) => {
                    *self = Self::new(self.column, self.least_rows);
                    return Err(error);
                }
            }
        }
        Ok(self.values.pick(&numbers))
    }
}
