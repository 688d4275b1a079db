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

/// The bytes that a join's index and match flags take per row, beside its cells.
const ROW_BYTES: usize = 48;

/// Estimates the bytes that a table takes as the build side of a join.
pub(crate) fn built_bytes(table: &Table) -> usize {
    table.rows() * (ROW_BYTES + 8 * table.columns().len())
}
