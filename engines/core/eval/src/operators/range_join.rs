//! Joins by a range: one operand is sorted, and each row of the other finds its partners by bisection.
//!
//! The search only narrows the pairs, and may keep too many. The filter itself then tests them.

use std::ops::Range;

use optbench_algebra::{Expression, Var, VarSet};
use optbench_api::{Chunk, Id, Result};

use crate::driver::{Step, Stream, Target};
use crate::expression::{Compiled, Input};
use crate::table::{Picker, gather, position};
use crate::value::Position;
use crate::{Condition, Executor, Node, Output, RangeJoin, Request, Table};

/// Evaluates a filter on `join`.
pub(crate) fn range_join(
    executor: &Executor,
    join: &Node,
    range: &RangeJoin,
    condition: &Expression,
    request: &Request,
    target: Target,
) -> Result {
    let scope = join.pattern.possible();
    let read = condition.vars().union(&request.vars[..].into());
    let [sorted, probing] = [range.sorted, 1 - range.sorted].map(|side| &join.inputs[side]);
    let request_for =
        |side: &Node| request.with_vars(read.intersection(&side.pattern.possible()).to_vec());
    let rows = executor.table(&request_for(sorted), |request, output| {
        executor.evaluate(sorted, request, output)
    })?;
    if rows.rows() == 0 {
        return Ok(());
    }
    let mut reservation = executor.reservation();
    reservation.require(rows.bytes() + rows.rows() * size_of::<(f64, u32)>())?;
    let (sorted, probe) =
        (Sorted::new(executor, rows, range.value, request)?, request_for(probing));
    let step = Probe { sorted, range, condition, scope, request, columns: &probe.vars };
    target.behind(executor, &step, |target| executor.produce(probing, &probe, target))
}

struct Sorted {
    rows: Table,
    /// The rows whose value is a number or a date, in the order of those values.
    ordered: Vec<(f64, u32)>,
    /// The rows with another comparable value, such as a string. Any row may be their partner.
    others: Vec<u32>,
    has_floats: bool,
}

impl Sorted {
    fn new(
        executor: &Executor,
        rows: Table,
        value: &Expression,
        request: &Request,
    ) -> Result<Self> {
        let value = Compiled::new(executor, value, rows.vars(), &request.graph);
        let (mut ordered, mut others, mut has_floats) = (Vec::new(), Vec::new(), false);
        for (chunk, first) in rows.chunks().zip((0..).step_by(Chunk::MAX_ROWS)) {
            executor.context().check()?;
            for (position, row) in positions(executor, &value, &chunk)?.into_iter().zip(first..) {
                match position {
                    Position::At { value, is_float } => {
                        ordered.push((value, row));
                        has_floats |= is_float;
                    }
                    Position::Unknown => others.push(row),
                    Position::Incomparable => {}
                }
            }
        }
        ordered.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        Ok(Self { rows, ordered, others, has_floats })
    }

    /// The part of the ordered rows that may lie between the bounds.
    fn between(&self, lower: Position, upper: Position) -> Range<usize> {
        // A comparison with a float rounds the other number to one, so the bound moves a float outwards.
        let widened = |bound, outwards: fn(f32) -> f32, open: f64| match bound {
            Position::At { value, is_float } if is_float || self.has_floats => {
                outwards(value as f32).into()
            }
            Position::At { value, .. } => value,
            _ => open,
        };
        let lower = widened(lower, f32::next_down, f64::NEG_INFINITY);
        let upper = widened(upper, f32::next_up, f64::INFINITY);
        let start = self.ordered.partition_point(|(value, _)| *value < lower);
        start..start + self.ordered[start..].partition_point(|(value, _)| *value <= upper)
    }
}

fn positions(executor: &Executor, value: &Compiled, chunk: &Chunk) -> Result<Vec<Position>> {
    let mut positions = vec![Position::Incomparable; chunk.rows()];
    value.for_each_value(&Input::new(executor, chunk), |row, datum| {
        positions[row] = datum.position();
        Ok(())
    })?;
    Ok(positions)
}

struct Probe<'a> {
    sorted: Sorted,
    range: &'a RangeJoin<'a>,
    condition: &'a Expression,
    scope: VarSet,
    request: &'a Request,
    /// The columns of the probing rows.
    columns: &'a [Var],
}

impl Step for Probe<'_> {
    fn open<'a>(&'a self, executor: &'a Executor<'a>) -> Stream<'a> {
        let compile = |bound| Compiled::new(executor, bound, self.columns, &self.request.graph);
        let bounds = [self.range.lower, self.range.upper].map(|bound| bound.map(compile));
        let condition = Condition::new(executor, self.condition, self.request, &self.scope);
        let mut pairs = Pairs { probe: self, executor, condition, rows: Default::default() };
        Box::new(move |chunk, output| {
            let [lower, upper] = bounds.each_ref().map(|bound| match bound {
                Some(bound) => positions(executor, bound, chunk),
                None => Ok(vec![Position::Unknown; chunk.rows()]),
            });
            let mut matched = Table::new(&self.request.vars);
            for (row, (lower, upper)) in (0..).zip(lower?.into_iter().zip(upper?)) {
                if lower == Position::Incomparable || upper == Position::Incomparable {
                    continue;
                }
                let ordered = &self.sorted.ordered[self.sorted.between(lower, upper)];
                let partners =
                    ordered.iter().map(|(_, row)| row).chain(&self.sorted.others).copied();
                if self.range.stops_at_first {
                    pairs.find_first(chunk, row, partners, &mut matched)?;
                } else {
                    pairs.add_all(chunk, row, partners, output)?;
                }
            }
            matched.flush(output)?;
            pairs.test(chunk, output)
        })
    }
}

/// The pairs of rows that wait to be tested.
struct Pairs<'a> {
    probe: &'a Probe<'a>,
    executor: &'a Executor<'a>,
    condition: Condition<'a>,
    /// Each pair's row in the probing chunk, and its sorted row.
    rows: [Vec<u32>; 2],
}

impl Pairs<'_> {
    fn add_all(
        &mut self,
        chunk: &Chunk,
        row: u32,
        partners: impl Iterator<Item = u32>,
        output: Output,
    ) -> Result {
        for partner in partners {
            self.rows[0].push(row);
            self.rows[1].push(partner);
            if self.rows[0].len() == Chunk::MAX_ROWS {
                self.test(chunk, output)?;
            }
        }
        Ok(())
    }

    /// Tests growing batches, since one of the first partners nearly always passes.
    fn find_first(
        &mut self,
        chunk: &Chunk,
        row: u32,
        mut partners: impl Iterator<Item = u32>,
        matched: &mut Table,
    ) -> Result {
        let (earlier_matches, mut batch) = (matched.rows(), 4);
        while matched.rows() == earlier_matches {
            self.rows[1].extend(partners.by_ref().take(batch));
            if self.rows[1].is_empty() {
                break;
            }
            self.rows[0].resize(self.rows[1].len(), row);
            self.test(chunk, &mut |passed| {
                matched.append(&passed.slice(0..1));
                Ok(())
            })?;
            batch = Chunk::MAX_ROWS.min(8 * batch);
        }
        Ok(())
    }

    /// Sends the pairs that pass the filter, and forgets all.
    fn test(&mut self, chunk: &Chunk, output: Output) -> Result {
        let Probe { sorted, columns, request, .. } = self.probe;
        if self.rows[0].is_empty() {
            return Ok(());
        }
        self.executor.context().check()?;
        let column = |&var: &Var| {
            let mut cells: Vec<Id> = Vec::new();
            match position(columns, var) {
                Some(index) => gather(&mut cells, chunk.column(index), &self.rows[0]),
                None => {
                    gather(&mut cells, sorted.rows.column(var).unwrap_or_default(), &self.rows[1])
                }
            }
            cells
        };
        let columns: Vec<Vec<Id>> = self.condition.vars().iter().map(column).collect();
        let pairs = Chunk::new(columns.iter().map(Vec::as_slice), self.rows[0].len());
        self.rows.iter_mut().for_each(Vec::clear);
        Picker::default().emit(&pairs, request.vars.len(), &self.condition.select(&pairs)?, output)
    }
}
