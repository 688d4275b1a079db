//! Join, left join and MINUS of two streams of chunks, by hashing.

mod hash_join;
mod index;
mod indexed;
mod matcher;
#[cfg(test)]
mod tests;

use hash_join::{HashJoin, Side};
pub(crate) use hash_join::{JoinSpec, Kind, PairFilter};
pub use indexed::IndexedTable;
pub(crate) use matcher::Matcher;
use optbench_api::{Chunk, Error, Result};

use crate::{Candidates, Output, Table};

/// A left side of up to this many rows is joined in one piece. A larger one is joined
/// block by block, so that a chain of joins needs bounded memory.
pub(crate) const BLOCK_ROWS: usize = 1 << 21;

/// Below this, building the left side costs too little to look for a smaller right side.
const TRIVIAL_ROWS: usize = 1024;

/// A run of the right side is small if its block has this many times its rows.
const SMALL_RUN_FACTOR: usize = 16;

/// What an index and the marks of a join take for each row, beside its cells.
const ROW_BYTES: usize = 48;

/// Takes left rows, and returns whether the join does well in the memory that it has.
pub(crate) type LeftOutput<'a> = &'a mut dyn FnMut(&Chunk) -> Result<bool>;

/// How the right side turned out.
struct Right<'a> {
    rows: usize,
    /// If it was the smaller side, it can be probed with further left rows.
    built: Option<Box<HashJoin<'a>>>,
}

/// Joins `left`, which it empties, with the rows of `right`, and builds the smaller side.
/// It needs no estimate: right rows are held only until they outnumber the left ones.
fn join_table<'a>(
    spec: &'a JoinSpec<'a>,
    left: &mut Table,
    right: impl FnOnce(Output) -> Result,
    output: Output,
) -> Result<Right<'a>> {
    let hold_up_to = match (spec.kind, left.rows()) {
        (Kind::Minus, _) => usize::MAX,
        (_, ..=TRIVIAL_ROWS) => 0,
        (_, rows) => rows,
    };
    let (mut held, mut rows) = (Table::new(spec.right), 0);
    let mut streaming: Option<HashJoin> = None;
    right(&mut |chunk| {
        rows += chunk.rows();
        if rows <= hold_up_to {
            held.append(chunk);
            return Ok(());
        }
        let join = match &mut streaming {
            Some(join) => join,
            None => streaming.insert(HashJoin::new(
                spec,
                Side::Left,
                std::mem::replace(left, Table::new(spec.left)),
            )?),
        };
        std::mem::take(&mut held).chunks().try_for_each(|earlier| join.probe(&earlier, output))?;
        join.probe(chunk, output)
    })?;
    if let Some(join) = streaming {
        join.finish(output)?;
        return Ok(Right { rows, built: None });
    }
    let mut join = HashJoin::new(spec, Side::Right, held)?;
    left.chunks().try_for_each(|chunk| join.probe(&chunk, output))?;
    left.clear();
    Ok(Right { rows, built: Some(join.into()) })
}

/// How the left side of a join is cut into blocks.
#[derive(Clone, Copy)]
pub(crate) struct Blocks {
    pub first_rows: usize,
    /// Candidates make the right side run again for the next block. Unless this is set, blocks give
    /// them only for as long as those runs are small.
    pub always_prunes: bool,
}

impl Default for Blocks {
    fn default() -> Self {
        Self { first_rows: BLOCK_ROWS, always_prunes: true }
    }
}

/// Joins two streams. The right one is started for a block of left rows, with the candidates that
/// `pass` derives from that block. Once it has been held whole, it serves all later left rows.
///
/// `memory` is told the bytes that a block may take, and cuts it short by refusing. If the right side is
/// too large as well, `left` is told so by a `false` from its output, and may keep its further rows.
pub(crate) fn join_streams(
    spec: &JoinSpec,
    blocks: Blocks,
    memory: &mut dyn FnMut(usize) -> bool,
    left: impl FnOnce(LeftOutput) -> Result,
    pass: impl Fn(&Table) -> Candidates,
    right: impl Fn(Candidates, Output) -> Result,
    output: Output,
) -> Result {
    let join_block = |block: &mut Table, prunes: bool, output: Output| {
        let candidates = if prunes { pass(block) } else { Candidates::default() };
        let is_whole = candidates.is_empty();
        Ok::<_, Error>((
            join_table(spec, block, |output| right(candidates, output), output)?,
            is_whole,
        ))
    };
    let (mut block, mut block_rows) = (Table::new(spec.left), blocks.first_rows);
    let mut prunes = true;
    let mut whole_right: Option<Box<HashJoin>> = None;
    left(&mut |chunk| {
        if let Some(join) = &mut whole_right {
            return join.probe(chunk, output).map(|()| true);
        }
        block.append(chunk);
        let fits = memory(block.rows() * (ROW_BYTES + 8 * (spec.left.len() + spec.right.len())));
        if block.rows() >= block_rows || !fits {
            let left_rows = block.rows();
            block_rows = block_rows.max(block_rows.saturating_mul(8).min(BLOCK_ROWS));
            let (right, is_whole) = join_block(&mut block, prunes, output)?;
            prunes &= blocks.always_prunes || right.rows <= left_rows / SMALL_RUN_FACTOR;
            match right.built {
                Some(join) if is_whole => whole_right = Some(join),
                Some(_) => {}
                // A block as large as the right side pays for evaluating that again.
                None if fits => block_rows = block_rows.max(right.rows),
                None => return Ok(false),
            }
        }
        Ok(true)
    })?;
    if block.rows() > 0 {
        join_block(&mut block, prunes, output)?;
    }
    Ok(())
}
