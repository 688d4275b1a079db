//! Splits aggregates into the part that a branch computes, and the part that is left.

use optbench_algebra::{Aggregate, AggregateFunction, Expression, Operator, Var, VarSet};
use optbench_eval::Executor;
use oxrdf::Literal;

/// What is left of a grouping's aggregates.
pub(super) struct Aggregates {
    left: Vec<(Var, Rest)>,
    keys: VarSet,
    /// The variables that are needed row by row, and so cannot be hidden in a branch.
    pinned: VarSet,
}

enum Rest {
    /// MIN or MAX, which is also the extreme of the branches' extremes.
    Extreme(AggregateFunction, Expression),
    /// The sum of a product. `COUNT(*)` starts without a factor, and each branch adds its weight.
    Total(Vec<Expression>),
    /// `COUNT(?x)`, with the weights of the branches that are hidden so far.
    Count(Var, Vec<Expression>),
    /// `COUNT(DISTINCT ?x)`, which a branch can finish if each group sees only one of its rows.
    DistinctCount(Var),
    /// An aggregate of pinned variables, to which duplicates do not matter.
    Unchanged(Aggregate),
}

pub(super) fn integer(value: i64) -> Expression {
    Expression::Constant(Literal::from(value).into())
}

pub(super) fn call(function: AggregateFunction, argument: Expression) -> Aggregate {
    Aggregate::Call { function, argument, distinct: false }
}

fn total(factors: Vec<Expression>) -> Aggregate {
    let product =
        factors.into_iter().reduce(|a, b| Expression::Call(Operator::Multiply, vec![a, b]));
    product.map_or(Aggregate::CountRows, |product| call(AggregateFunction::Sum, product))
}

fn weighted_count(var: Var, mut weights: Vec<Expression>) -> Aggregate {
    if weights.is_empty() {
        return call(AggregateFunction::Count, Expression::Var(var));
    }
    weights
        .push(Expression::Call(Operator::If, vec![Expression::Bound(var), integer(1), integer(0)]));
    total(weights)
}

fn or_else(var: Var, default: i64) -> Expression {
    Expression::Call(Operator::Coalesce, vec![Expression::Var(var), integer(default)])
}

/// The variables that hold averages, each with the quotient that gives it.
type Quotients = Vec<(Var, Expression)>;

/// Returns the aggregates with a sum and a count in place of each average.
pub(super) fn split_averages(
    aggregates: &[(Var, Aggregate)],
    executor: &Executor,
) -> Option<(Vec<(Var, Aggregate)>, Quotients)> {
    let (mut parts, mut quotients) = (Vec::new(), Vec::new());
    for (var, aggregate) in aggregates {
        let Aggregate::Call { function: AggregateFunction::Avg, argument, distinct: false } =
            aggregate
        else {
            parts.push((*var, aggregate.clone()));
            continue;
        };
        // A row without a value leaves the sum unbound, so every row counts.
        let (sum, count) = (executor.fresh_var()?, executor.fresh_var()?);
        parts.extend([
            (sum, call(AggregateFunction::Sum, argument.clone())),
            (count, Aggregate::CountRows),
        ]);
        let [sum, count] = [sum, count].map(Expression::Var);
        let is_empty = Expression::Call(Operator::Equal, vec![count.clone(), integer(0)]);
        let quotient = Expression::Call(Operator::Divide, vec![sum, count]);
        quotients
            .push((*var, Expression::Call(Operator::If, vec![is_empty, integer(0), quotient])));
    }
    Some((parts, quotients))
}

impl Aggregates {
    /// Returns `None` if an aggregate needs every row, as GROUP_CONCAT does.
    pub fn new(aggregates: &[(Var, Aggregate)], keys: &[Var], mut pinned: VarSet) -> Option<Self> {
        use AggregateFunction::{Count, Max, Min, Sample, Sum};
        let mut left = Vec::new();
        for (var, aggregate) in aggregates {
            let rest = match aggregate {
                Aggregate::CountRows => Rest::Total(Vec::new()),
                Aggregate::CountDistinctRows(counted) => {
                    pinned = pinned.union(&counted[..].into());
                    Rest::Unchanged(aggregate.clone())
                }
                Aggregate::Call { argument, .. } if !argument.is_deterministic() => return None,
                Aggregate::Call { function, argument, distinct } => {
                    let rest = match (function, distinct, argument) {
                        (Min | Max, ..) => Rest::Extreme(function.clone(), argument.clone()),
                        (Count, true, Expression::Var(var)) => Rest::DistinctCount(*var),
                        (Count, false, Expression::Var(var)) => Rest::Count(*var, Vec::new()),
                        (Sample, ..) | (_, true, _) => Rest::Unchanged(aggregate.clone()),
                        (Sum, ..) => Rest::Total(vec![argument.clone()]),
                        _ => return None,
                    };
                    if matches!(rest, Rest::Unchanged(_)) || !matches!(argument, Expression::Var(_))
                    {
                        pinned = pinned.union(&argument.vars());
                    }
                    rest
                }
            };
            left.push((*var, rest));
        }
        Some(Self { left, keys: keys.into(), pinned })
    }

    /// Whether a branch with these `inner` variables can be grouped by its `root`.
    pub fn can_hide(&self, inner: &VarSet, root: Var) -> bool {
        let counts_inner = |(_, rest): &(Var, Rest)| matches!(rest, Rest::DistinctCount(var) if inner.contains(*var));
        !inner.intersects(&self.pinned)
            && (self.keys.contains(root) || !self.left.iter().any(counts_inner))
    }

    /// Returns the aggregates that the branch computes, and leaves those that read their results. A row
    /// without a partner in an OPTIONAL stands for one row.
    pub fn hide(
        &mut self,
        inner: &VarSet,
        is_optional: bool,
        executor: &Executor,
    ) -> Option<Vec<(Var, Aggregate)>> {
        let mut computed: Vec<(Var, Aggregate)> = Vec::new();
        let mut compute = |aggregate: Aggregate| {
            if let Some((var, _)) = computed.iter().find(|(_, known)| *known == aggregate) {
                return Some(*var);
            }
            let var = executor.fresh_var()?;
            computed.push((var, aggregate));
            Some(var)
        };
        for (_, rest) in &mut self.left {
            match rest {
                Rest::Extreme(function, argument) if argument.vars().intersects(inner) => {
                    *argument = Expression::Var(compute(call(function.clone(), argument.clone()))?);
                }
                Rest::Count(counted, weights) if inner.contains(*counted) => {
                    // The branch may hold the weights of smaller branches, which it hides too.
                    let hidden: Vec<_> =
                        weights.extract_if(.., |weight| weight.vars().intersects(inner)).collect();
                    let count = compute(weighted_count(*counted, hidden))?;
                    *rest = Rest::Total(weights.drain(..).chain([or_else(count, 0)]).collect());
                }
                Rest::Total(factors) | Rest::Count(_, factors) => {
                    let hidden: Vec<_> =
                        factors.extract_if(.., |factor| factor.vars().intersects(inner)).collect();
                    let is_weight = hidden.is_empty();
                    let var = compute(total(hidden))?;
                    factors.push(if is_optional && is_weight {
                        or_else(var, 1)
                    } else {
                        Expression::Var(var)
                    });
                }
                Rest::DistinctCount(counted) if inner.contains(*counted) => {
                    let argument = Expression::Var(*counted);
                    let count = compute(Aggregate::Call {
                        function: AggregateFunction::Count,
                        argument,
                        distinct: true,
                    })?;
                    *rest = Rest::Extreme(AggregateFunction::Max, or_else(count, 0));
                }
                _ => {}
            }
        }
        Some(computed)
    }

    pub fn finish(self) -> Vec<(Var, Aggregate)> {
        let aggregate = |rest| match rest {
            Rest::Extreme(function, argument) => call(function, argument),
            Rest::Total(factors) => total(factors),
            Rest::Count(var, weights) => weighted_count(var, weights),
            Rest::DistinctCount(var) => Aggregate::Call {
                function: AggregateFunction::Count,
                argument: Expression::Var(var),
                distinct: true,
            },
            Rest::Unchanged(aggregate) => aggregate,
        };
        self.left.into_iter().map(|(var, rest)| (var, aggregate(rest))).collect()
    }
}
