//! Pushes a grouping into the branches of a UNION.

use optbench_algebra::{Aggregate, AggregateFunction, Expression, Operator, Pattern, Var};
use optbench_api::Result;
use optbench_eval::Executor;

use super::partial::{call, integer};
use super::push_down;

/// Groups each branch by the same keys, if the grouping then goes further down in one of them. Returns whether it did.
pub(super) fn push_into_branches(
    branches: &mut Vec<Pattern>,
    keys: &[Var],
    aggregates: &mut Vec<(Var, Aggregate)>,
    executor: &Executor,
) -> Result<bool> {
    let Some(Split { partial, total, rows }) = Split::of(aggregates, keys, executor) else {
        return Ok(false);
    };
    let (mut grouped, mut has_gained) = (Vec::new(), false);
    for branch in branches.iter() {
        let (mut input, mut aggregates) = (branch.clone(), partial.clone());
        has_gained |= push_down(&mut input, keys, &mut aggregates, executor)?;
        let group = Pattern::Group { input: input.into(), keys: keys.to_vec(), aggregates };
        grouped.push(match rows {
            Some(rows) => Pattern::Filter {
                input: group.into(),
                condition: Expression::Call(
                    Operator::Greater,
                    vec![Expression::Var(rows), integer(0)],
                ),
            },
            None => group,
        });
    }
    if has_gained {
        (*branches, *aggregates) = (grouped, total);
    }
    Ok(has_gained)
}

struct Split {
    /// The aggregates of each branch, and those of their results.
    partial: Vec<(Var, Aggregate)>,
    total: Vec<(Var, Aggregate)>,
    /// Without keys, even an empty branch gives a row. This count of its rows tells that one apart.
    rows: Option<Var>,
}

impl Split {
    fn of(aggregates: &[(Var, Aggregate)], keys: &[Var], executor: &Executor) -> Option<Self> {
        use AggregateFunction::{Count, Max, Min, Sum};
        let mut split = Self { partial: Vec::new(), total: Vec::new(), rows: None };
        for (var, aggregate) in aggregates {
            let function = match aggregate {
                Aggregate::CountRows
                | Aggregate::Call { function: Count | Sum, distinct: false, .. } => Sum,
                Aggregate::Call { function: function @ (Min | Max), .. } => function.clone(),
                _ => return None,
            };
            let part = executor.fresh_var()?;
            split.partial.push((part, aggregate.clone()));
            split.total.push((*var, call(function, Expression::Var(part))));
        }
        if keys.is_empty() {
            let rows = executor.fresh_var()?;
            split.partial.push((rows, Aggregate::CountRows));
            split.rows = Some(rows);
        }
        Some(split)
    }
}
