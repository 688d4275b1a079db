//! A hash join within the query's budget.
//!
//! Once neither side fits, the rest of the left side and all of the right are scattered on disk by
//! their keys, and joined part by part, as in Kitsuregawa's GRACE join. Without a key that is always
//! bound, the right side runs again for each block of the left.

use optbench_algebra::Var;
use optbench_api::{Chunk, Result};

use crate::environment::Environment;
use crate::join::{Blocks, JoinSpec, LeftOutput, join_streams};
use crate::memory::{PARTITIONS, Spill};
use crate::{Candidates, Output, Table, rearrange};

/// Evaluates a side, which may use the candidates.
type Side<'a> = &'a dyn Fn(Candidates, Output) -> Result;

/// `keys` are the variables that both sides always bind.
pub(super) fn join_within_budget(
    environment: &Environment,
    spec: &JoinSpec,
    blocks: Blocks,
    keys: &dyn Fn() -> Vec<Var>,
    [left, right]: [Side; 2],
    pass: &dyn Fn(&Table) -> Candidates,
    output: Output,
) -> Result {
    let (context, mut reservation) = (environment.context, environment.reservation());
    // A right side that must run only once cannot be joined in blocks.
    let memory = &mut |bytes| reservation.hold(bytes) || blocks.first_rows == usize::MAX;
    let scatter = |spill: &mut Spill, chunk: &Chunk, columns: &[Var], keys: &[Var]| {
        spill.scatter(chunk, rearrange(chunk, columns, keys).columns(), 0, context)
    };
    let mut spilled: Option<(Spill, Vec<Var>)> = None;
    let left_until_full = |take: LeftOutput| {
        left(Candidates::NONE, &mut |chunk| {
            if let Some((spill, keys)) = &mut spilled {
                return scatter(spill, chunk, spec.left, keys);
            }
            if !take(chunk)?
                && let keys = keys()
                && !keys.is_empty()
            {
                spilled = Some((environment.spill(spec.left.len())?, keys));
            }
            Ok(())
        })
    };
    join_streams(spec, blocks, memory, left_until_full, pass, right, output)?;

    let Some((left_rows, keys)) = spilled else { return Ok(()) };
    let mut right_rows = environment.spill(spec.right.len())?;
    right(Candidates::NONE, &mut |chunk| scatter(&mut right_rows, chunk, spec.right, &keys))?;
    (0..PARTITIONS).try_for_each(|part| {
        join_streams(
            spec,
            Blocks::default(),
            memory,
            |take| left_rows.replay(part, context, &mut |chunk| take(chunk).map(drop)),
            |_| Candidates::NONE,
            |_, output| right_rows.replay(part, context, output),
            output,
        )
    })
}
