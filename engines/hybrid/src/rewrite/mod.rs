//! Rewrites of the algebra, before anything is evaluated. All apply, in the table's order.
//!
//! Their aim is that as much of a query as possible falls into few, large groups. Inside EXISTS only
//! paths are rewritten, because outer variables are substituted there.

mod aggregation;
mod filters;
mod joins;
mod lift;
mod paths;

use optbench_algebra::{Aggregate, AggregateFunction, Expression, Operator, Pattern, VarSet};
use optbench_api::Result;
use optbench_eval::lookup::Group;
use optbench_eval::{AlgebraPass, Pass};

/// Moving operators takes up to cubic time, so a query with more of them is not rewritten at all.
const MAX_OPERATORS: usize = 400;

pub(crate) const PASSES: [Pass; 10] = [
    pass("expand-paths", paths::expand_paths),
    pass("count-rows", |pattern, _| everywhere(pattern, count_rows)),
    pass("anti-join", |pattern, _| everywhere(pattern, anti_join)),
    pass("lift-operators", lift::lift_operators),
    pass("lift-graphs", |pattern, _| everywhere(pattern, lift::lift_graph)),
    pass("split-cycles", paths::split_cycles),
    pass("eager-aggregation", aggregation::aggregate_eagerly),
    pass("order-joins", joins::order_joins),
    pass("push-filters", |pattern, _| everywhere(pattern, filters::push_filter)),
    pass("split-filters", filters::split_filters),
];

const fn pass(name: &'static str, rewrite: AlgebraPass) -> Pass {
    Pass::on_algebra(name, rewrite).part_of("reordering").up_to(MAX_OPERATORS)
}

/// Applies a rule to each operator, after its operands.
fn everywhere(pattern: &mut Pattern, rule: fn(&mut Pattern)) -> Result {
    pattern.children_mut().into_iter().try_for_each(|child| everywhere(child, rule))?;
    rule(pattern);
    Ok(())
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
    let Pattern::Minus { left, right } = pattern else { return };
    let Pattern::Bgp(bgp) = &**right else { return };
    let shared = left.possible().intersection(&bgp.vars());
    let is_connected = bgp.components(|triple| triple.vars().collect::<VarSet>()).len() == 1;
    if is_connected && !shared.is_empty() && shared.is_subset(&left.certain()) {
        let condition = Expression::Call(Operator::Not, vec![Expression::Exists(right.clone())]);
        *pattern = Pattern::Filter { input: std::mem::take(left), condition };
    }
}
