//! GROUP BY. Each thread groups its own rows, and the threads' groups are then merged.
//!
//! When the budget is spent, the groups in memory go on taking their rows. The rows of any other
//! group are scattered on disk, and each part is grouped afterwards.

use optbench_algebra::{Aggregate, AggregateFunction, Expression, Var, VarSet};
use optbench_api::{Chunk, Id, Result};

use super::bindings::{Bindings, plain};
use super::groups::{Call, Groups};
use super::members::Members;
use super::merger::Merger;
use crate::Executor;
use crate::driver::{Breaker, Consumer, gather};
use crate::expression::{Compiled, Input};
use crate::memory::Spill;
use crate::table::{Picker, chunks, indexes_where, rearrange};
use crate::{Node, Output, Request};

pub(crate) fn group(
    executor: &Executor,
    input: &Node,
    keys: &[Var],
    aggregates: &[(Var, Aggregate)],
    request: &Request,
    output: Output,
) -> Result {
    let mut vars = VarSet::from(keys).to_vec();
    let (key_count, mut values, mut calls) =
        (vars.len(), plain(&vars).collect::<Vec<_>>(), Vec::new());
    for (var, aggregate) in aggregates.iter().filter(|(var, _)| request.vars.contains(var)) {
        let (function, is_distinct, arguments) = match aggregate {
            Aggregate::Call { function, argument, distinct } => {
                (function, *distinct, vec![argument.clone()])
            }
            Aggregate::CountDistinctRows(counted) => {
                (&AggregateFunction::Count, true, plain(counted).collect())
            }
            _ => (&AggregateFunction::Count, false, Vec::new()),
        };
        let counts_rows = aggregate.argument().is_none();
        calls.push(Call { function, is_distinct, arguments: arguments.len(), counts_rows });
        values.extend(arguments);
        vars.push(*var);
    }
    let (bindings, values) = Bindings::below(input, values);
    let mut inner = request.with_vars(bindings.columns(&values));
    inner.candidates =
        request.candidates.filter(|var, _| keys.contains(&var) && !bindings.binds(var));
    inner.wanted_rows = None;

    let grouping =
        Grouping { request: &inner, values, keys: key_count, calls, merged: Merger::new() };
    gather(executor, bindings.base, &inner, &grouping)?;
    let mut grouper = grouping.grouper(executor, 0)?;
    if let Some(merged) = grouping.merged.take() {
        grouper.groups = merged;
    }
    grouper.take_back_overflow()?;
    grouper.drain(&mut |chunk| output(&rearrange(chunk, &vars, &request.vars)))
}

struct Grouping<'a> {
    request: &'a Request,
    /// The keys, and then the arguments of each call.
    values: Vec<Expression>,
    keys: usize,
    calls: Vec<Call<'a>>,
    merged: Merger<Groups>,
}

impl Grouping<'_> {
    fn grouper<'a>(&'a self, executor: &'a Executor<'a>, depth: u32) -> Result<Grouper<'a>> {
        let compile =
            |value| Compiled::new(executor, value, &self.request.vars, &self.request.graph);
        let reservation = executor.reservation();
        Ok(Grouper {
            grouping: self,
            executor,
            values: self.values.iter().map(compile).collect(),
            groups: Groups::new(self.keys, &self.calls, executor.terms(), reservation)?,
            depth,
        })
    }
}

impl Breaker for Grouping<'_> {
    fn consumer<'a>(&'a self, executor: &'a Executor<'a>) -> Result<Box<dyn Consumer + 'a>> {
        Ok(Box::new(self.grouper(executor, 0)?))
    }

    fn takes_weights(&self) -> bool {
        self.values.iter().all(Expression::is_deterministic)
            && !self
                .calls
                .iter()
                .any(|call| matches!(call.function, AggregateFunction::GroupConcat { .. }))
    }
}

/// Groups the rows of one thread, or of one spilled partition.
struct Grouper<'a> {
    grouping: &'a Grouping<'a>,
    executor: &'a Executor<'a>,
    values: Vec<Compiled<'a>>,
    groups: Groups,
    /// How many times these rows have been spilled.
    depth: u32,
}

impl Consumer for Grouper<'_> {
    fn push(&mut self, chunk: &Chunk, weights: Option<&[u64]>) -> Result {
        let rows = chunk.rows();
        if !self.groups.has_keys() {
            self.aggregate(chunk, Members { groups: None, weights, rows })?;
            return self.groups.require();
        }
        let input = Input::new(self.executor, chunk);
        let keys = self.values[..self.grouping.keys].iter().map(|key| key.ids(&input));
        let keys = keys.collect::<Result<Vec<_>>>()?;
        let keys = Chunk::new(keys.iter().map(Vec::as_slice), rows);
        if !self.groups.overflow.is_empty() {
            self.push_known(chunk, &keys, weights)?;
            return self.groups.require();
        }
        let mut numbers = Vec::with_capacity(rows);
        self.groups.keys.insert(keys.columns(), rows, &mut numbers);
        self.groups.grow();
        self.aggregate(chunk, Members { groups: Some(&numbers), weights, rows })?;
        if !self.groups.reserve() {
            self.groups.overflow.push(self.new_overflow()?);
        }
        Ok(())
    }

    fn finish(self: Box<Self>) -> Result {
        self.grouping.merged.add(self.groups, |a, b| a.merge(b, self.executor.terms()))
    }
}

impl Grouper<'_> {
    fn aggregate(&mut self, chunk: &Chunk, members: Members) -> Result {
        let mut values = &self.values[self.grouping.keys..];
        for ((state, seen), call) in self.groups.states.iter_mut().zip(&self.grouping.calls) {
            let (input, arguments) = (Input::new(self.executor, chunk), &values[..call.arguments]);
            values = &values[call.arguments..];
            match (seen, arguments) {
                (Some(seen), _) => {
                    let ids = arguments
                        .iter()
                        .map(|argument| argument.ids(&input))
                        .collect::<Result<Vec<_>>>()?;
                    seen.add(members, &ids.iter().map(Vec::as_slice).collect::<Vec<_>>());
                }
                (None, [value]) => {
                    state.add_values(members, value, &input, self.executor.terms())?
                }
                (None, _) => state.add_rows(members),
            }
        }
        Ok(())
    }

    /// Makes a spill whose rows have two extra columns for the halves of their weight.
    fn new_overflow(&self) -> Result<Spill> {
        self.executor.environment().spill(self.grouping.request.vars.len() + 2)
    }

    /// Aggregates the rows of the groups in memory, and spills the others.
    fn push_known(&mut self, chunk: &Chunk, keys: &Chunk, weights: Option<&[u64]>) -> Result {
        let (mut is_new, mut known, mut numbers) =
            (vec![true; chunk.rows()], Vec::new(), Vec::new());
        self.groups.keys.find(keys.columns(), keys.rows(), |row, number| {
            is_new[row] = false;
            known.push(row as u32);
            numbers.push(number);
        });
        let weight = |row: usize| weights.map_or(1, |all| all[row]);
        let (mut picker, mut key_picker) = (Picker::default(), Picker::default());
        if !known.is_empty() {
            let weights: Vec<u64> = known.iter().map(|&row| weight(row as usize)).collect();
            let members =
                Members { groups: Some(&numbers), weights: Some(&weights), rows: known.len() };
            self.aggregate(&picker.pick(chunk.columns().iter().copied(), &known), members)?;
        }
        let halves = [0, 32].map(|shift| {
            (0..chunk.rows()).map(|row| (weight(row) >> shift) as Id).collect::<Vec<_>>()
        });
        let columns = [chunk.columns(), &[&halves[0], &halves[1]]].concat();
        let new = indexes_where(is_new.into_iter());
        let (rows, keys) = (
            picker.pick(columns.into_iter(), &new),
            key_picker.pick(keys.columns().iter().copied(), &new),
        );
        self.groups.overflow[0].scatter(&rows, keys.columns(), self.depth, self.executor.context())
    }

    fn replay(&mut self, spill: &Spill, part: usize) -> Result {
        spill.replay(part, self.executor.context(), &mut |rows| {
            let (columns, halves) = rows.columns().split_at(rows.columns().len() - 2);
            let weight = |(&low, &high): (&Id, &Id)| u64::from(high) << 32 | u64::from(low);
            let weights: Vec<u64> = halves[0].iter().zip(halves[1]).map(weight).collect();
            self.push(&Chunk::new(columns.iter().copied(), rows.rows()), Some(&weights))
        })
    }

    /// One thread may have spilled the rows of a group that another has in memory.
    fn take_back_overflow(&mut self) -> Result {
        if !self.groups.is_merged || self.groups.overflow.is_empty() {
            return Ok(());
        }
        let fresh = vec![self.new_overflow()?];
        let spills = std::mem::replace(&mut self.groups.overflow, fresh);
        spills
            .iter()
            .try_for_each(|spill| (0..spill.parts()).try_for_each(|part| self.replay(spill, part)))
    }

    /// Sends the groups in memory, and then those of each part on disk.
    fn drain(mut self, output: Output) -> Result {
        let (count, overflow) = (self.groups.count(), std::mem::take(&mut self.groups.overflow));
        let columns = self.groups.into_columns(&self.grouping.calls, self.executor)?;
        let context = self.executor.context();
        chunks(&columns, count)
            .try_for_each(|chunk| output(&chunk).and_then(|()| context.check()))?;
        drop(columns);
        for spill in &overflow {
            for part in 0..spill.parts() {
                let mut grouper = self.grouping.grouper(self.executor, self.depth + 1)?;
                grouper.replay(spill, part)?;
                grouper.drain(output)?;
            }
        }
        Ok(())
    }
}
