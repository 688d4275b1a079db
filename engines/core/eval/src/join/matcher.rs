//! Finds compatible rows.
//!
//! Two rows are compatible if they agree wherever both are bound. Rows are therefore
//! sorted into shapes by which shared variables they bind, and each pair of shapes gets
//! an index on what both bind. Nearly always there is one shape, and nothing to sort.

use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use foldhash::HashMap;
use optbench_algebra::Var;
use optbench_api::{Chunk, Error, Id, Result, UNBOUND};

use super::index::JoinIndex;
use crate::Table;
use crate::table::{Picks, gather, position};

/// The rows that bind exactly the same key columns.
struct Shape {
    bound: Vec<bool>,
    /// `None` stands for all rows.
    rows: Option<Vec<u32>>,
}

impl Shape {
    fn split(columns: &[&[Id]]) -> Vec<Self> {
        let mut shapes = vec![Self { bound: vec![true; columns.len()], rows: None }];
        for (index, column) in columns.iter().enumerate() {
            // Unbound is the greatest id, and a maximum vectorises.
            if column.iter().fold(0, |greatest, &id| id.max(greatest)) != UNBOUND {
                continue;
            }
            for Self { mut bound, rows } in std::mem::take(&mut shapes) {
                let rows = rows.unwrap_or_else(|| (0..column.len() as u32).collect());
                let (set, unset): (Vec<u32>, _) =
                    rows.into_iter().partition(|&row| column[row as usize] != UNBOUND);
                for (is_bound, rows) in [(true, set), (false, unset)] {
                    bound[index] = is_bound;
                    if !rows.is_empty() {
                        shapes.push(Self { bound: bound.clone(), rows: Some(rows) });
                    }
                }
            }
        }
        shapes
    }

    /// Calls `with` on this shape's rows of the `chosen` columns, and on their number.
    fn cells<T>(
        &self,
        columns: &[&[Id]],
        all: usize,
        chosen: &[bool],
        with: impl FnOnce(&[&[Id]], usize) -> T,
    ) -> T {
        let chosen =
            columns.iter().zip(chosen).filter(|(_, chosen)| **chosen).map(|(column, _)| *column);
        let Some(rows) = &self.rows else { return with(&chosen.collect::<Vec<_>>(), all) };
        let pick = |column| {
            let mut picked = Vec::new();
            gather(&mut picked, column, rows);
            picked
        };
        let picked: Vec<Vec<Id>> = chosen.map(pick).collect();
        with(&picked.iter().map(Vec::as_slice).collect::<Vec<_>>(), rows.len())
    }
}

/// The matches of some probing rows.
pub(crate) struct Matches<'a> {
    /// Per probing row, the positions of its matches.
    pub ranges: &'a [Range<u32>],
    /// Maps each range to its row in the chunk. `None` means that range `i` belongs to row `i`.
    pub probe_rows: Option<&'a [u32]>,
    /// Maps each position to its row in the table. `None` means that positions are rows.
    pub built_rows: Option<&'a [u32]>,
    /// Whether these rows have a bound variable in common, as MINUS demands.
    pub overlap: bool,
}

/// The number of a shape of the table, and the key columns in use.
type IndexKey = (usize, Vec<bool>);

/// The built side of a hash join: a table that chunks are matched against. Threads can share it.
pub(crate) struct Matcher {
    table: Table,
    /// The shared variables' columns, in the table and in the probing chunks.
    keys: Vec<(usize, usize)>,
    shapes: Vec<Shape>,
    /// Each index is built when a chunk first needs it.
    indexes: Mutex<HashMap<IndexKey, Arc<JoinIndex>>>,
}

impl Matcher {
    pub fn new(table: Table, probe_vars: &[Var]) -> Result<Self> {
        if u32::try_from(table.rows()).is_err() {
            return Err(Error::Unsupported("both sides of a join have more than 2^32 rows".into()));
        }
        let shared = table.vars().iter().enumerate();
        let keys: Vec<_> =
            shared.filter_map(|(index, &var)| Some((index, position(probe_vars, var)?))).collect();
        let columns: Vec<&[Id]> =
            keys.iter().map(|&(index, _)| &table.columns()[index][..]).collect();
        let shapes = Shape::split(&columns);
        Ok(Self { table, keys, shapes, indexes: Mutex::default() })
    }

    pub fn table(&self) -> &Table {
        &self.table
    }

    fn index(&self, shape: usize, used_keys: &[bool]) -> Arc<JoinIndex> {
        let mut indexes = self.indexes.lock().unwrap_or_else(PoisonError::into_inner);
        let index = indexes.entry((shape, used_keys.to_vec())).or_insert_with(|| {
            let (table, shape) = (&self.table, &self.shapes[shape]);
            let columns: Vec<&[Id]> =
                self.keys.iter().map(|&(index, _)| &table.columns()[index][..]).collect();
            let index = shape.cells(&columns, table.rows(), used_keys, JoinIndex::new);
            Arc::new(match &shape.rows {
                Some(subset) => index.of_subset(subset),
                None => index,
            })
        });
        index.clone()
    }

    /// Reports every compatible pair of a chunk's row and a table's row once.
    pub fn probe(&self, chunk: &Chunk, mut found: impl FnMut(&Table, Matches) -> Result) -> Result {
        let (Self { table, keys, shapes, .. }, ranges) = (self, &mut Vec::new());
        let probing: Vec<&[Id]> = keys.iter().map(|&(_, index)| chunk.column(index)).collect();
        for probe in Shape::split(&probing) {
            for (number, built) in shapes.iter().enumerate() {
                let both: Vec<bool> =
                    probe.bound.iter().zip(&built.bound).map(|(a, b)| *a && *b).collect();
                let overlap = both.contains(&true);
                let index = self.index(number, &both);
                probe.cells(&probing, chunk.rows(), &both, |columns, count| {
                    index.find(columns, count, ranges)
                });
                found(
                    table,
                    Matches {
                        ranges,
                        probe_rows: probe.rows.as_deref(),
                        built_rows: index.rows(),
                        overlap,
                    },
                )?;
            }
        }
        Ok(())
    }
}

/// Translates `indexes` through `rows`, if there is anything to translate.
#[inline]
pub(crate) fn translate<'a>(
    indexes: Picks<'a>,
    rows: Option<&'a [u32]>,
    buffer: &'a mut Vec<u32>,
) -> Picks<'a> {
    rows.map_or(indexes, |rows| Picks::These(indexes.of(rows, buffer)))
}
