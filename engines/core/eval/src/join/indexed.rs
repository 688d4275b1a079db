//! A table that rows are looked up in, as they are in the store's indexes.

use std::ops::Range;

use optbench_algebra::Var;
use optbench_api::{Chunk, Id, Result};

use super::index::JoinIndex;
use super::matcher::translate;
use crate::expansion::Expansion;
use crate::table::{Picks, position, rearrange};
use crate::{Output, Table};

/// The built side of an inner join whose keys are always bound.
pub struct IndexedTable {
    table: Table,
    keys: Vec<Var>,
    index: JoinIndex,
    expansion: Expansion,
    ranges: Vec<Range<u32>>,
    columns: Vec<Vec<Id>>,
    rows: Vec<u32>,
}

impl IndexedTable {
    /// `keys` are some of the table's columns.
    pub fn new(table: Table, keys: Vec<Var>) -> Self {
        let columns: Vec<&[Id]> = keys.iter().filter_map(|&key| table.column(key)).collect();
        let index = JoinIndex::new(&columns, table.rows());
        let (expansion, ranges, columns, rows) = Default::default();
        Self { table, keys, index, expansion, ranges, columns, rows }
    }

    /// Joins a chunk that has the columns `input`, and sends the columns `wanted`.
    pub fn join(&mut self, chunk: &Chunk, input: &[Var], wanted: &[Var], output: Output) -> Result {
        let Self { table, keys, index, expansion, ranges, columns, rows } = self;
        index.find(rearrange(chunk, input, keys).columns(), chunk.rows(), ranges);
        columns.resize_with(wanted.len(), Vec::new);
        expansion.run(ranges, |probing, positions| {
            let found = translate(Picks::These(positions), index.rows(), rows);
            let cells =
                columns.iter_mut().zip(wanted).map(|(buffer, &var)| match position(input, var) {
                    Some(column) => probing.of(chunk.column(column), buffer),
                    None => {
                        table.column(var).map_or(Chunk::UNBOUND_COLUMN, |ids| found.of(ids, buffer))
                    }
                });
            output(&Chunk::new(cells, positions.len()))
        })
    }
}
