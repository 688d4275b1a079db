//! Filter-and-nullification (Section 5.2) and best-match (Section 3.1), on whole rows.

use foldhash::{HashMap, HashSet};
use optbench_api::{Chunk, Id, Result, UNBOUND};
use optbench_eval::{Condition, Executor, Request};

use crate::supernodes::Supernodes;

/// The rows that best-match must discard multiply with each slave that can match in part.
pub(crate) const MAX_PARTIAL_SLAVES: usize = 6;

/// A filter of some peers that has to wait for the join: the input of the paper's FaN.
pub(crate) struct LateFilter<'a> {
    pub peers: usize,
    pub condition: Condition<'a>,
}

impl<'a> LateFilter<'a> {
    /// Compiles all late filters. The filters of masters come before those of their slaves.
    pub fn all(
        supernodes: &Supernodes<'a>,
        executor: &'a Executor,
        request: &Request,
    ) -> Vec<Self> {
        let request = request.with_vars(Vec::new());
        let mut filters = Vec::new();
        for (peers, group) in supernodes.peers.iter().enumerate() {
            let conditions = group
                .late_constraints
                .iter()
                .map(|one| Condition::new(executor, one.condition, &request, &one.vars));
            filters.extend(conditions.map(|condition| Self { peers, condition }));
        }
        filters
    }

    /// Returns the rows that fail the filter. `rows` holds at most one chunk.
    fn failing<'r, 'c>(
        &self,
        rows: &'r mut [&'c mut [Id]],
    ) -> Result<impl Iterator<Item = &'r mut &'c mut [Id]> + use<'r, 'c>> {
        let column = |cell: usize| rows.iter().map(|row| row[cell]).collect();
        let columns: Vec<Vec<Id>> =
            self.condition.vars().iter().map(|var| column(var.index())).collect();
        let mut passed = self
            .condition
            .select(&Chunk::new(columns.iter().map(Vec::as_slice), rows.len()))?
            .into_iter()
            .peekable();
        Ok((0..)
            .zip(rows)
            .filter(move |(index, _)| passed.next_if_eq(index).is_none())
            .map(|(_, row)| row))
    }
}

/// Holds the join's rows until all with the same absolute masters have come.
///
/// Only those can subsume each other. The paper sorts all rows and compares neighbours, which
/// misses some where slaves are independent.
pub(crate) struct BestMatch<'a> {
    supernodes: &'a Supernodes<'a>,
    filters: &'a [LateFilter<'a>],
    master_cells: Vec<usize>,
    /// The cells of the buffered rows, one row after another.
    held: Vec<Id>,
    /// Whether slaves can match in part, or a filter has nullified one.
    pub is_needed: bool,
}

impl<'a> BestMatch<'a> {
    pub fn new(
        supernodes: &'a Supernodes<'a>,
        filters: &'a [LateFilter<'a>],
        is_needed: bool,
    ) -> Self {
        let master_cells = supernodes.peers[0].vars.iter().map(|var| var.index()).collect();
        Self { supernodes, filters, master_cells, held: Vec::new(), is_needed }
    }

    fn have_same_masters(&self, a: &[Id], b: &[Id]) -> bool {
        self.master_cells.iter().all(|&cell| a[cell] == b[cell])
    }

    pub fn push(&mut self, row: &[Id], emit: &mut impl FnMut(&[Id]) -> Result) -> Result {
        if self.held.len() >= Chunk::MAX_ROWS * row.len()
            && !self.have_same_masters(row, &self.held[self.held.len() - row.len()..])
        {
            self.flush(emit)?;
        }
        self.held.extend_from_slice(row);
        Ok(())
    }

    pub fn flush(&mut self, emit: &mut impl FnMut(&[Id]) -> Result) -> Result {
        let mut held = std::mem::take(&mut self.held);
        let mut rows: Vec<&mut [Id]> = held.chunks_exact_mut(self.supernodes.width()).collect();
        for filter in self.filters {
            let optional = self.supernodes.peers[filter.peers]
                .optional
                .map(|optional| &self.supernodes.optionals[optional]);
            for chunk in rows.chunks_mut(Chunk::MAX_ROWS) {
                for row in filter.failing(chunk)? {
                    match optional {
                        None => *row = &mut [],
                        Some(optional) if row[optional.tag] == filter.peers as Id => {
                            optional.cells.iter().for_each(|&cell| row[cell] = UNBOUND);
                            self.is_needed = true;
                        }
                        Some(_) => {}
                    }
                }
            }
            rows.retain(|row| !row.is_empty());
        }
        let tags = self.supernodes.variables;
        rows.chunk_by(|a, b| self.have_same_masters(a, b)).try_for_each(|block| {
            if self.is_needed
                && block.len() > 1
                && block.iter().any(|row| row[tags..].contains(&UNBOUND))
            {
                emit_maximal(block, tags, emit)
            } else {
                block.iter().try_for_each(|row| emit(row))
            }
        })
    }
}

/// Emits the rows that no other subsumes, each once: two failed attempts can nullify to the
/// same row. Rows with equal tags bind the same cells, and tags keep UNION branches apart.
fn emit_maximal(rows: &[&mut [Id]], tags: usize, emit: &mut impl FnMut(&[Id]) -> Result) -> Result {
    let mut shapes: HashMap<&[Id], Vec<&[Id]>> = HashMap::default();
    rows.iter().for_each(|row| shapes.entry(&row[tags..]).or_default().push(row));
    let mut shapes: Vec<_> = shapes.into_iter().collect();
    shapes.sort_unstable_by_key(|(shape, _)| *shape);
    for (shape, members) in &shapes {
        if !shape.contains(&UNBOUND) {
            members.iter().try_for_each(|row| emit(row))?;
            continue;
        }
        let narrowed = |row: &[Id]| -> Vec<Id> {
            row.iter()
                .zip(members[0])
                .map(|(&id, &in_shape)| if in_shape == UNBOUND { UNBOUND } else { id })
                .collect()
        };
        let extends = |other: &[Id]| {
            other != *shape
                && shape.iter().zip(other).all(|(cell, other)| *cell == UNBOUND || cell == other)
        };
        let wider = shapes.iter().filter(|(other, _)| extends(other)).flat_map(|(_, rows)| rows);
        let mut covered: HashSet<Vec<Id>> = wider.map(|row| narrowed(row)).collect();
        members.iter().filter(|row| covered.insert(row.to_vec())).try_for_each(|row| emit(row))?;
    }
    Ok(())
}
