//! Rewrites of the algebra, before anything is evaluated. All apply, in the table's order.
//!
//! Their aim is that as much of a query as possible falls into few, large groups. They leave the
//! pattern of an EXISTS as it is, because outer variables are substituted in it.

mod filters;
mod joins;
mod lift;

use optbench_algebra::{Aggregate, AggregateFunction, Expression, Operator, Pattern, VarSet};
use optbench_api::Section;
use optbench_eval::Executor;
use optbench_eval::lookup::Group;

use crate::techniques::Techniques;

/// Moving operators takes up to cubic time, so a query with more of them stays as it is written.
const MAX_OPERATORS: usize = 400;

pub(super) type Rule = fn(&mut Pattern, &Executor);

pub(super) const RULES: [(&str, Rule); 6] = [
    ("count-rows", |pattern, _| count_rows(pattern)),
    ("anti-join", |pattern, _| anti_join(pattern)),
    ("lift-operators", |pattern, _| lift::lift_operators(pattern)),
    ("order-joins", joins::order_joins),
    ("push-filters", |pattern, _| filters::push_filters(pattern)),
    ("split-filters", |pattern, _| filters::split_filters(pattern)),
];

pub(crate) fn rewrite(executor: &Executor, techniques: &Techniques) -> Pattern {
    let (context, mut pattern) = (executor.context(), executor.query().pattern.clone());
    let mut operators = 0;
    pattern.walk(&mut |_| operators += 1);
    if !techniques.reordering || operators > MAX_OPERATORS {
        return pattern;
    }
    for (name, rule) in RULES {
        let before = context.is_explaining().then(|| pattern.clone());
        rule(&mut pattern, executor);
        if before.is_some_and(|before| before != pattern) {
            context.explain(|| Section::notes("Rewrite", vec![format!("[{name}]")]));
        }
    }
    pattern
}

fn is_group(pattern: &Pattern) -> bool {
    Group::of(pattern).is_some()
}

/// Counts rows in place of a variable that every row binds.
///
/// ```sparql
/// SELECT (COUNT(?y) AS ?n) { ?x :knows ?y }
/// ```
///
/// The count then reads no column, so the rows need not be made.
fn count_rows(pattern: &mut Pattern) {
    pattern.children_mut().into_iter().for_each(count_rows);
    let Pattern::Group { input, aggregates, .. } = pattern else { return };
    for (_, aggregate) in aggregates {
        if let Aggregate::Call {
            function: AggregateFunction::Count,
            argument: Expression::Var(var),
            distinct: false,
        } = aggregate
            && input.certain().contains(*var)
        {
            *aggregate = Aggregate::CountRows;
        }
    }
}

/// Turns MINUS of a connected BGP into NOT EXISTS, if all that they share is always bound.
///
/// ```sparql
/// ?x a :Person MINUS { ?x :mail ?m }
/// ```
///
/// A filter is an element of a group, so it is tested as early as can be, and on every thread.
fn anti_join(pattern: &mut Pattern) {
    pattern.children_mut().into_iter().for_each(anti_join);
    let Pattern::Minus { left, right } = pattern else { return };
    let Pattern::Bgp(bgp) = &**right else { return };
    let shared = left.possible().intersection(&bgp.vars());
    let is_connected = bgp.components(|triple| triple.vars().collect::<VarSet>()).len() == 1;
    if is_connected && !shared.is_empty() && shared.is_subset(&left.certain()) {
        let condition = Expression::Call(Operator::Not, vec![Expression::Exists(right.clone())]);
        *pattern = Pattern::Filter { input: std::mem::take(left), condition };
    }
}
