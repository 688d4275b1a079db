//! The operators besides BGPs and joins.

mod group;
mod order;
mod path;
mod streaming;

use optbench_algebra::Var;
use optbench_api::{Chunk, Id, UNBOUND};

use crate::Request;
use crate::table::{indexes_where, position};

pub(crate) static UNBOUND_COLUMN: [Id; Chunk::MAX_ROWS] = [UNBOUND; Chunk::MAX_ROWS];

/// Gives a chunk with the columns `from` the columns `to`. Those that it lacks are unbound.
pub(crate) fn rearrange<'a>(chunk: &Chunk<'a>, from: &[Var], to: &[Var]) -> Chunk<'a> {
    let column =
        |&var| position(from, var).map_or(&UNBOUND_COLUMN[..], |index| chunk.column(index));
    Chunk::new(to.iter().map(column), chunk.rows())
}

/// The rows that lie within the request's candidates, which a back end may have ignored.
pub(crate) fn rows_within(chunk: &Chunk, request: &Request) -> Vec<u32> {
    let column = |var| Some(chunk.column(position(&request.vars, var)?));
    let sets: Vec<_> =
        request.candidates.iter().filter_map(|(var, set)| Some((column(var)?, set))).collect();
    indexes_where(
        (0..chunk.rows()).map(|row| sets.iter().all(|(column, set)| set.contains(column[row]))),
    )
}
