//! The operators besides BGPs and joins.

mod group;
mod order;
mod path;
mod streaming;

use optbench_api::Chunk;

use crate::Request;
use crate::table::{indexes_where, position};

/// The rows that lie within the request's candidates, which a back end may have ignored.
pub(crate) fn rows_within(chunk: &Chunk, request: &Request) -> Vec<u32> {
    let column = |var| Some(chunk.column(position(&request.vars, var)?));
    let sets: Vec<_> =
        request.candidates.iter().filter_map(|(var, set)| Some((column(var)?, set))).collect();
    indexes_where(
        (0..chunk.rows()).map(|row| sets.iter().all(|(column, set)| set.contains(column[row]))),
    )
}
