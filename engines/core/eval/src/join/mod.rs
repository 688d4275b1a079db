//! Join, left join and MINUS, by hashing.

mod hash_join;
mod index;
mod indexed;
mod matcher;

use hash_join::{HashJoin, Side};
pub(crate) use hash_join::{JoinSpec, Kind};
pub use indexed::IndexedTable;
pub(crate) use matcher::Matcher;
use optbench_algebra::{Pattern, Var, VarSet};
use optbench_api::{Chunk, Error, Result};

use crate::expression::Condition;
use crate::{Candidates, Executor, Output, Request, Table};

/// A left side of up to this many rows is joined in one piece. A larger one is joined
/// block by block, so that a chain of joins needs bounded memory.
const BLOCK_ROWS: usize = 1 << 21;

/// Below this, building the left side costs too little to look for a smaller right side.
const TRIVIAL_ROWS: usize = 1024;

/// How the right side turned out.
enum Right<'a> {
    /// It was the smaller side, and can be probed with further left rows.
    Built(Box<HashJoin<'a>>),
    Streamed {
        rows: usize,
    },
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
        return Ok(Right::Streamed { rows });
    }
    let mut join = HashJoin::new(spec, Side::Right, held)?;
    left.chunks().try_for_each(|chunk| join.probe(&chunk, output))?;
    left.clear();
    Ok(Right::Built(join.into()))
}

/// Joins two streams. The right one is started once per block of left rows, with the
/// candidates that `pass` derives from that block.
pub(crate) fn join_streams(
    spec: &JoinSpec,
    first_block_rows: Option<usize>,
    left: impl FnOnce(Output) -> Result,
    pass: impl Fn(&Table) -> Candidates,
    right: impl Fn(Candidates, Output) -> Result,
    output: Output,
) -> Result {
    let join_block = |block: &mut Table, output: Output| {
        let candidates = pass(block);
        let is_whole = candidates.is_empty();
        Ok::<_, Error>((
            join_table(spec, block, |output| right(candidates, output), output)?,
            is_whole,
        ))
    };
    let mut block_rows = first_block_rows.unwrap_or(BLOCK_ROWS);
    let mut block = Table::new(spec.left);
    let mut whole_right: Option<Box<HashJoin>> = None;
    left(&mut |chunk| {
        if let Some(join) = &mut whole_right {
            return join.probe(chunk, output);
        }
        block.append(chunk);
        if block.rows() >= block_rows {
            block_rows = block_rows.max(block_rows.saturating_mul(8).min(BLOCK_ROWS));
            match join_block(&mut block, output)? {
                (Right::Built(join), true) => whole_right = Some(join),
                (Right::Built(_), false) => {}
                // A block as large as the right side pays for evaluating that again.
                (Right::Streamed { rows }, _) => block_rows = block_rows.max(rows),
            }
        }
        Ok(())
    })?;
    if block.rows() > 0 {
        join_block(&mut block, output)?;
    }
    Ok(())
}

impl Executor<'_> {
    /// Evaluates a join, left join or MINUS, left side first.
    ///
    /// `pass` gets left rows and the variables that both sides share, and returns
    /// candidates for the right side. The request's own candidates enter both sides of a
    /// join, but only the left side of the others, where a dropped right row would change
    /// what happens to a left row.
    pub fn join(
        &self,
        pattern: &Pattern,
        request: &Request,
        pass: &dyn Fn(&Table, &[Var]) -> Candidates,
        output: Output,
    ) -> Result {
        let (kind, left, right, condition) = match pattern {
            Pattern::Join { left, right } => (Kind::Inner, left, right, None),
            Pattern::LeftJoin { left, right, condition } => {
                (Kind::Left, left, right, condition.as_ref())
            }
            Pattern::Minus { left, right } => (Kind::Minus, left, right, None),
            _ => return Err(Error::failed("`Executor::join` was given a pattern that is no join")),
        };
        let (left_scope, right_scope) = (left.possible(), right.possible());
        let shared = left_scope.intersection(&right_scope);
        if kind == Kind::Minus && shared.is_empty() {
            return self.run(left, request, output);
        }
        let condition = condition.map(|condition| {
            Condition::new(self, condition, request, &left_scope.union(&right_scope))
        });
        let read = VarSet::from(condition.as_ref().map_or(&request.vars[..], Condition::vars))
            .union(&shared);
        let left_request = request.with_vars(read.intersection(&left_scope).to_vec());
        let mut right_request = request.with_vars(read.intersection(&right_scope).to_vec());
        if kind != Kind::Inner {
            right_request.candidates = Candidates::default();
        }
        let spec = JoinSpec {
            kind,
            left: &left_request.vars,
            right: &right_request.vars,
            output: &request.vars,
            condition: condition.as_ref(),
        };
        // Small first blocks give early rows. But each block would see other random values.
        let first_block_rows = match request.wanted_rows {
            _ if !is_deterministic(right) => Some(usize::MAX),
            Some(rows) => Some(rows.clamp(Chunk::MAX_ROWS, BLOCK_ROWS)),
            None => None,
        };
        let shared = shared.to_vec();
        join_streams(
            &spec,
            first_block_rows,
            |output| self.run(left, &left_request, output),
            |block| pass(block, &shared),
            |candidates, output| {
                let request =
                    right_request.with_candidates(candidates.and(&right_request.candidates));
                self.run(right, &request, output)
            },
            &mut |chunk| self.context().check().and_then(|()| output(chunk)),
        )
    }
}

fn is_deterministic(pattern: &Pattern) -> bool {
    let mut deterministic = true;
    pattern.walk(&mut |node| {
        deterministic &= node.expressions().iter().all(|value| value.is_deterministic())
    });
    deterministic
}
