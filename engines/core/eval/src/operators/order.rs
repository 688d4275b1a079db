//! ORDER BY. Each thread computes the keys of its own rows, and under a LIMIT keeps only the first.
//! When the budget is spent, it sorts what it has and writes that to disk as a run.

use std::cmp::Ordering;
use std::collections::HashMap;
use std::ops::RangeInclusive;

use optbench_algebra::{Expression, SortKey};
use optbench_api::{Chunk, Error, Id, Result};

use super::bindings::{Bindings, plain};
use super::loose_ties::{NumberKinds, representatives, representatives_in_runs};
use super::merger::Merger;
use super::sort::{Directions, Extent};
use crate::Executor;
use crate::driver::{Breaker, Consumer, gather};
use crate::expression::{Compiled, Input};
use crate::memory::{Reservation, Spill};
use crate::table::{Picker, indexes_where};
use crate::value::Ties;
use crate::{Node, Output, Request, Table, value};

/// Beyond its limit, a top-k gathers at least this part of a chunk before it drops the surplus.
const SURPLUS_SHARE: usize = 8;

/// Which of the sorted rows are needed.
pub(crate) struct Wanted {
    /// Only this many leading rows are.
    pub limit: Option<usize>,
    /// Only rows are whose first key, a variable, has one of these ranks in the value index.
    pub first_ranks: Option<RangeInclusive<u32>>,
}

pub(crate) fn order_by(
    executor: &Executor,
    input: &Node,
    keys: &[SortKey],
    wanted: Wanted,
    request: &Request,
    output: Output,
) -> Result {
    let values = keys.iter().map(|key| key.value.clone()).chain(plain(&request.vars));
    let (bindings, values) = Bindings::below(input, values.collect());
    let mut inner = request.with_vars(bindings.columns(&values));
    inner.candidates = request.candidates.filter(|var, _| !bindings.binds(var));
    inner.wanted_rows = None;
    let directions = Directions(keys.iter().map(|key| key.descending).collect());
    let sorting = Sorting { request: &inner, values, directions, wanted, merged: Merger::new() };
    gather(executor, bindings.base, &inner, &sorting)?;

    let Some(mut held) = sorting.merged.take() else { return Ok(()) };
    let output: Output = &mut |chunk| {
        output(&Chunk::new(chunk.columns()[keys.len()..].iter().copied(), chunk.rows()))
    };
    if held.runs.is_empty() {
        return sorting.directions.sort(
            &held.rows,
            Extent::Whole,
            request.wanted_rows,
            executor.terms(),
            output,
        );
    }
    sorting.write_run(&mut held, executor)?;
    sorting.settle_loose_ties(&mut held, executor)?;
    let context = executor.context();
    sorting.directions.merge(&held.runs, sorting.values.len(), executor.terms(), context, output)
}

struct Sorting<'a> {
    request: &'a Request,
    /// The keys, and then the columns that are wanted.
    values: Vec<Expression>,
    directions: Directions,
    wanted: Wanted,
    merged: Merger<Held>,
}

/// Rows with a column for each of the sorting's values.
struct Held {
    rows: Table,
    runs: Vec<Spill>,
    /// The runs have these numbers in each key but the last.
    kinds: Vec<NumberKinds>,
    reservation: Reservation,
}

impl Held {
    /// Returns whether the budget allows more. Cells take twice their size as a table doubles.
    fn reserve(&mut self, keys: usize) -> bool {
        self.reservation.hold(self.rows.rows() * (8 * self.rows.columns().len() + 4 * keys + 8))
    }
}

impl Sorting<'_> {
    fn write_run(&self, held: &mut Held, executor: &Executor) -> Result {
        let environment = executor.environment();
        if held.runs.is_empty() {
            held.runs.push(environment.spill(self.values.len())?);
        }
        let rows = std::mem::replace(&mut held.rows, Table::of_width(self.values.len()));
        for (kinds, ids) in held.kinds.iter_mut().zip(rows.columns()) {
            *kinds = kinds.and(NumberKinds::of(ids, executor.terms()));
        }
        let (part, spill) = (held.runs[0].parts(), &mut held.runs[0]);
        self.directions.sort(&rows, Extent::Part, None, executor.terms(), &mut |chunk| {
            spill.add(part, chunk, environment.context)
        })?;
        held.reserve(self.directions.keys());
        Ok(())
    }

    /// Gives the numbers of each loose tie one id, and sorts the runs again if there was any.
    fn settle_loose_ties(&self, held: &mut Held, executor: &Executor) -> Result {
        let of_key = |(key, kinds): (usize, &NumberKinds)| match kinds.may_tie() {
            true => representatives_in_runs(&held.runs, key, executor),
            false => Ok(HashMap::new()),
        };
        let settled = held.kinds.iter().enumerate().map(of_key).collect::<Result<Vec<_>>>()?;
        if settled.iter().all(HashMap::is_empty) {
            return Ok(());
        }
        for spill in std::mem::take(&mut held.runs) {
            for part in 0..spill.parts() {
                spill.replay(part, executor.context(), &mut |chunk| {
                    let column = |(index, ids): (usize, &&[Id])| -> Vec<Id> {
                        let replacement = |id: &Id| settled.get(index)?.get(id);
                        ids.iter().map(|id| *replacement(id).unwrap_or(id)).collect()
                    };
                    let columns: Vec<Vec<Id>> =
                        chunk.columns().iter().enumerate().map(column).collect();
                    held.rows.append(&Chunk::new(columns.iter().map(Vec::as_slice), chunk.rows()));
                    Ok(())
                })?;
                self.write_run(held, executor)?;
            }
        }
        Ok(())
    }
}

impl Breaker for Sorting<'_> {
    fn consumer<'a>(&'a self, executor: &'a Executor<'a>) -> Result<Box<dyn Consumer + 'a>> {
        let compile =
            |value| Compiled::new(executor, value, &self.request.vars, &self.request.graph);
        let (rows, reservation) = (Table::of_width(self.values.len()), executor.reservation());
        let kinds = vec![NumberKinds::default(); self.directions.keys().saturating_sub(1)];
        let (values, held) = (
            self.values.iter().map(compile).collect(),
            Held { rows, runs: Vec::new(), kinds, reservation },
        );
        Ok(Box::new(Sorter {
            sorting: self,
            executor,
            values,
            held,
            kept_rows: 0,
            last_kept: None,
        }))
    }
}

/// One thread's state in the sort.
struct Sorter<'a> {
    sorting: &'a Sorting<'a>,
    executor: &'a Executor<'a>,
    values: Vec<Compiled<'a>>,
    held: Held,
    /// Ties made the last cut keep this many rows, which can be more than the limit.
    kept_rows: usize,
    /// Once the limit is reached, a new row is kept only if it sorts before these keys.
    last_kept: Option<Vec<Id>>,
}

impl Consumer for Sorter<'_> {
    fn push(&mut self, chunk: &Chunk, _: Option<&[u64]>) -> Result {
        self.executor.context().check()?;
        let Some((ranks, column)) =
            self.sorting.wanted.first_ranks.as_ref().zip(self.values[0].column())
        else {
            return self.offer(chunk);
        };
        let is_wanted = |&id: &Id| {
            self.executor.terms().values.rank(id).is_some_and(|rank| ranks.contains(&rank))
        };
        let rows = indexes_where(chunk.column(column).iter().map(is_wanted));
        Picker::default().emit(chunk, chunk.columns().len(), &rows, &mut |rows| self.offer(rows))
    }

    fn finish(self: Box<Self>) -> Result {
        self.sorting.merged.add(self.held, |mut held, other| {
            other.rows.chunks().for_each(|chunk| held.rows.append(&chunk));
            held.runs.extend(other.runs);
            for (kinds, others) in held.kinds.iter_mut().zip(other.kinds) {
                *kinds = kinds.and(others);
            }
            held.reserve(self.sorting.directions.keys());
            Ok(held)
        })
    }
}

impl Sorter<'_> {
    fn offer(&mut self, chunk: &Chunk) -> Result {
        let Some(last_kept) = &self.last_kept else { return self.hold(chunk) };
        let earlier = self.rows_before(chunk, last_kept)?;
        Picker::default().emit(chunk, chunk.columns().len(), &earlier, &mut |rows| self.hold(rows))
    }

    fn hold(&mut self, chunk: &Chunk) -> Result {
        let input = Input::new(self.executor, chunk);
        let columns =
            self.values.iter().map(|value| value.ids(&input)).collect::<Result<Vec<_>>>()?;
        self.held.rows.append(&Chunk::new(columns.iter().map(Vec::as_slice), chunk.rows()));
        let surplus = self.executor.thresholds().chunk_rows.div_ceil(SURPLUS_SHARE);
        if let Some(limit) = self.sorting.wanted.limit
            && self.held.rows.rows()
                >= limit.saturating_add(limit.max(surplus)).max(2 * self.kept_rows)
        {
            self.keep_first(limit)?;
        }
        if !self.held.reserve(self.sorting.directions.keys()) {
            self.sorting.write_run(&mut self.held, self.executor)?;
        }
        Ok(())
    }

    fn keep_first(&mut self, limit: usize) -> Result {
        let terms = self.executor.terms();
        for ids in &self.held.rows.columns()[..self.held.kinds.len()] {
            if NumberKinds::of(ids, terms).may_tie() && !representatives(ids, terms)?.is_empty() {
                return self.keep_first_with_ties(limit);
            }
        }
        let (directions, mut kept) = (&self.sorting.directions, Table::of_width(self.values.len()));
        let outcome =
            directions.sort(&self.held.rows, Extent::Part, Some(limit), terms, &mut |chunk| {
                kept.append(chunk);
                if kept.rows() >= limit { Err(Error::Stopped) } else { Ok(()) }
            });
        if kept.rows() < limit {
            return outcome;
        }
        // A random key would be drawn anew for a row that has passed the test.
        let keys = &self.sorting.values[..directions.keys()];
        let last = kept.columns()[..keys.len()].iter().map(|column| column[limit - 1]);
        self.last_kept = keys.iter().all(Expression::is_deterministic).then(|| last.collect());
        self.held.rows = kept;
        Ok(())
    }

    /// Keeps the first rows, and all whose first key ties with the last of those. Where different numbers
    /// tie, the later keys cannot tell yet which of them to drop.
    fn keep_first_with_ties(&mut self, limit: usize) -> Result {
        let (directions, terms) = (&self.sorting.directions, self.executor.terms());
        let mut kept = Table::of_width(self.values.len());
        let outcome = directions.sort(&self.held.rows, Extent::Part, None, terms, &mut |chunk| {
            for row in 0..chunk.rows() {
                if let Some(&last) = kept.columns()[0].get(limit.wrapping_sub(1))
                    && terms.compare(chunk.column(0)[row], last, Ties::EqualWhenPromoted)?.is_ne()
                {
                    return Err(Error::Stopped);
                }
                kept.push(chunk.columns().iter().map(|column| column[row]));
            }
            Ok(())
        });
        if let Ok(()) | Err(Error::Stopped) = outcome {
            self.kept_rows = kept.rows();
            self.held.rows = kept;
            return Ok(());
        }
        outcome
    }

    /// The rows that come before these keys. A later key is computed only for the rows that tie so far.
    fn rows_before(&self, chunk: &Chunk, keys: &[Id]) -> Result<Vec<u32>> {
        let (terms, directions) = (self.executor.terms(), &self.sorting.directions);
        let (mut earlier, mut tied) = (Vec::new(), (0..chunk.rows() as u32).collect::<Vec<_>>());
        let (mut picker, mut text) = (Picker::default(), Vec::new());
        for (key, (value, &limit)) in self.values.iter().zip(keys).enumerate() {
            let (rows, ties) = (std::mem::take(&mut tied), directions.ties(key));
            // A tie of different numbers is not transitive, so only the sort itself may drop such a row.
            let mut place =
                |row: u32, order, is_loose_tie: bool| match directions.directed(key, order) {
                    Ordering::Equal if !is_loose_tie => tied.push(row),
                    Ordering::Less | Ordering::Equal => earlier.push(row),
                    Ordering::Greater => {}
                };
            if let Some(ids) = value.column().map(|column| chunk.column(column)) {
                for row in rows {
                    let compare = |ties| terms.compare(ids[row as usize], limit, ties);
                    let order = compare(ties)?;
                    place(row, order, order.is_eq() && compare(Ties::SameValue)?.is_ne());
                }
            } else if !rows.is_empty() {
                text.clear();
                let (limit, picked) = (
                    terms.datum(limit, &mut text),
                    picker.pick(chunk.columns().iter().copied(), &rows),
                );
                value.for_each_value(&Input::new(self.executor, &picked), |index, datum| {
                    let compare = |ties| value::compare(datum.clone(), limit.clone(), ties);
                    let order = compare(ties)?;
                    place(rows[index], order, order.is_eq() && compare(Ties::SameValue)?.is_ne());
                    Ok(())
                })?;
            }
        }
        earlier.sort_unstable();
        Ok(earlier)
    }
}
