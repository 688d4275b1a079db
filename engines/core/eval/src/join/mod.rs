//! The hash join: join, left join and MINUS of streams of chunks, within the query's memory.

mod blocks;
mod hash_join;
mod index;
mod matcher;
#[cfg(test)]
mod tests;

pub(crate) use blocks::{Blocks, StreamJoin};
pub(crate) use hash_join::{HashJoin, JoinSpec, Kind, PairFilter, Side};
pub(crate) use matcher::Matcher;

use crate::Table;

/// What an index and the marks of a join take for each row, beside its cells.
const ROW_BYTES: usize = 48;

/// About what a table takes as the built side of a join.
pub(crate) fn built_bytes(table: &Table) -> usize {
    table.rows() * (ROW_BYTES + 8 * table.columns().len())
}
