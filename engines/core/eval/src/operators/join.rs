//! Join, OPTIONAL and MINUS: which columns, candidates and condition each side gets.

use optbench_algebra::{Pattern, Var, VarSet};
use optbench_api::{Chunk, Error, Result};

use crate::evaluator::Evaluator;
use crate::expression::Condition;
use crate::join::{BLOCK_ROWS, Blocks, JoinSpec, Kind, PairFilter, join_streams};
use crate::{Candidates, Output, Request, Table};

/// As [`Executor::join`](crate::Executor::join) describes. `blocks` apply unless few rows are wanted.
pub(crate) fn join(
    evaluator: &dyn Evaluator,
    pattern: &Pattern,
    request: &Request,
    blocks: Blocks,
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
        return evaluator.run(left, request, output);
    }
    let condition = condition.map(|condition| {
        Condition::compile(evaluator, condition, request, &left_scope.union(&right_scope))
    });
    let read =
        VarSet::from(condition.as_ref().map_or(&request.vars[..], Condition::vars)).union(&shared);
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
        condition: condition.as_ref().map(|condition| condition as _),
    };
    // Small first blocks give early rows. But each block would see other random values.
    let blocks = match request.wanted_rows {
        _ if !is_deterministic(right) => Blocks { first_rows: usize::MAX, ..blocks },
        Some(rows) => {
            Blocks { first_rows: rows.clamp(Chunk::MAX_ROWS, BLOCK_ROWS), always_prunes: true }
        }
        None => blocks,
    };
    let shared = shared.to_vec();
    join_streams(
        &spec,
        blocks,
        |output| evaluator.run(left, &left_request, output),
        |block| pass(block, &shared),
        |candidates, output| {
            let request = right_request.with_candidates(candidates.and(&right_request.candidates));
            evaluator.run(right, &request, output)
        },
        &mut |chunk| evaluator.environment().context.check().and_then(|()| output(chunk)),
    )
}

impl PairFilter for Condition<'_> {
    fn vars(&self) -> &[Var] {
        self.vars()
    }

    fn select(&self, pairs: &Chunk) -> Result<Vec<u32>> {
        self.select(pairs)
    }
}

fn is_deterministic(pattern: &Pattern) -> bool {
    let mut deterministic = true;
    pattern.walk(&mut |node| {
        deterministic &= node.expressions().iter().all(|value| value.is_deterministic())
    });
    deterministic
}
