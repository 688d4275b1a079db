//! DISTINCT.

use std::rc::Rc;

use optbench_api::Result;

use super::group::group;
use crate::Executor;
use crate::environment::Environment;
use crate::key_table::KeyTable;
use crate::memory::Spill;
use crate::table::{Picker, indexes_where};
use crate::{Method, Node, Output, Request};

pub(crate) fn distinct(
    executor: &Executor,
    node: &Node,
    request: &Request,
    output: Output,
) -> Result {
    let input = &node.inputs[0];
    let all = request.widened(&input.pattern.possible());
    // Under a LIMIT, streaming can stop early.
    if matches!(node.method, Method::Grouping)
        && request.wanted_rows.is_none()
        && !all.vars.is_empty()
    {
        return group(executor, input, &all.vars, &[], request, output);
    }
    let is_ordered = input.pattern.has_order();
    let filter = FirstRows {
        environment: executor.environment(),
        width: all.vars.len(),
        wanted: request.vars.len(),
        is_ordered,
    };
    let overflow = filter.pass(0, &|output| executor.evaluate(input, &all, output), output)?;
    // A spill file is deleted as soon as its last part has been read.
    let mut waiting = parts_of(overflow, 1);
    while let Some((spill, part, depth)) = waiting.pop() {
        let replay = |output: Output| spill.replay(part, filter.environment.context, output);
        waiting.extend(parts_of(filter.pass(depth, &replay, output)?, depth + 1));
    }
    Ok(())
}

fn parts_of(spill: Option<Spill>, depth: u32) -> Vec<(Rc<Spill>, usize, u32)> {
    let Some(spill) = spill.map(Rc::new) else { return Vec::new() };
    (0..spill.parts()).map(|part| (spill.clone(), part, depth)).collect()
}

/// Passes on the first occurrence of each row.
struct FirstRows<'a> {
    environment: &'a Environment<'a>,
    width: usize,
    /// Only this many leading columns are sent.
    wanted: usize,
    is_ordered: bool,
}

impl FirstRows<'_> {
    /// Makes one pass over the rows. Once the budget is spent, unseen rows go to disk for further
    /// passes. They are scattered unless their order must be kept.
    fn pass(
        &self,
        depth: u32,
        input: &dyn Fn(Output) -> Result,
        output: Output,
    ) -> Result<Option<Spill>> {
        let (context, mut reservation) = (self.environment.context, self.environment.reservation());
        let (mut seen, mut picker) = (KeyTable::new(self.width), Picker::default());
        let mut overflow: Option<Spill> = None;
        input(&mut |chunk| {
            let Some(spill) = &mut overflow else {
                picker.emit(
                    chunk,
                    self.wanted,
                    &seen.first_seen(chunk.columns(), chunk.rows()),
                    output,
                )?;
                if !reservation.hold(seen.bytes()) {
                    overflow = Some(self.environment.spill(self.width)?);
                }
                return Ok(());
            };
            let mut is_new = vec![true; chunk.rows()];
            seen.find(chunk.columns(), chunk.rows(), |row, _| is_new[row] = false);
            let new =
                picker.pick(chunk.columns().iter().copied(), &indexes_where(is_new.into_iter()));
            if self.is_ordered {
                spill.add(0, &new, context)
            } else {
                spill.scatter(&new, new.columns(), depth, context)
            }
        })?;
        Ok(overflow)
    }
}
