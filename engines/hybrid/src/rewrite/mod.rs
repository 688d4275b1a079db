//! Rewrites of the algebra, before anything is evaluated. All apply, in the table's order.
//!
//! Their aim is that as much of a query as possible falls into few, large groups. The pattern of an EXISTS gets
//! all but two, once its outer variables have been substituted or joined.

mod aggregation;
mod filters;
mod joins;
mod lift;
mod members;
mod paths;
mod plain_joins;
mod required;

use optbench_algebra::{
    Aggregate, AggregateFunction, Expression, Kinds, Operator, Pattern, Var, VarSet,
};
use optbench_api::Result;
use optbench_eval::lookup::Group;
use optbench_eval::{AlgebraPass, Pass};

/// Moving operators takes up to cubic time, so a query with more of them is not rewritten at all.
const MAX_OPERATORS: usize = 400;

pub(crate) const PASSES: [Pass; 13] = [
    pass("expand-paths", Kinds::PATH.or(Kinds::UNION), paths::expand_paths),
    outside_exists("merge-sub-selects", Kinds::PROJECT, plain_joins::merge_sub_selects),
    pass("require-patterns", Kinds::FILTER, |pattern, _| {
        everywhere(pattern, required::require_patterns)
    }),
    outside_exists("unify-variables", Kinds::FILTER, plain_joins::unify_variables),
    pass("count-rows", Kinds::GROUP, |pattern, _| everywhere(pattern, count_rows)),
    pass("anti-join", Kinds::MINUS, |pattern, _| everywhere(pattern, anti_join)),
    pass("lift-operators", Kinds::JOIN.or(Kinds::LEFT_JOIN), lift::lift_operators),
    pass("lift-graphs", Kinds::GRAPH, |pattern, _| everywhere(pattern, lift::lift_graph)),
    pass("eager-aggregation", Kinds::GROUP.or(Kinds::DISTINCT), aggregation::aggregate_eagerly),
    pass("order-joins", Kinds::JOIN.or(Kinds::FILTER), joins::order_joins),
    pass("push-filters", Kinds::FILTER, |pattern, _| everywhere(pattern, filters::push_filter)),
    pass("split-joins", Kinds::FILTER, joins::split_joins),
    pass("split-filters", Kinds::FILTER, filters::split_filters),
];

const fn pass(name: &'static str, needs: Kinds, rewrite: AlgebraPass) -> Pass {
    outside_exists(name, needs, rewrite).also_in_exists()
}

/// Makes a pass that must know all that the query does with a variable, which the pattern of an EXISTS does not show.
const fn outside_exists(name: &'static str, needs: Kinds, rewrite: AlgebraPass) -> Pass {
    Pass::on_algebra(name, rewrite).only_with(needs).part_of("reordering").up_to(MAX_OPERATORS)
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
/// The count then reads no column, so the rows need not be made. That also holds for DISTINCT, if the variable
/// is all that tells the rows of a group apart.
fn count_rows(pattern: &mut Pattern) {
    let Pattern::Group { input, keys, aggregates } = pattern else { return };
    for (_, aggregate) in aggregates {
        if let Aggregate::Call {
            function: AggregateFunction::Count,
            argument: Expression::Var(var),
            distinct,
        } = aggregate
            && input.certain().contains(*var)
            && (!*distinct || differ_only_in(input, keys, *var))
        {
            *aggregate = Aggregate::CountRows;
        }
    }
}

/// Whether no two rows of a group have the same value of `var`. A BGP has no duplicates.
fn differ_only_in(input: &Pattern, keys: &[Var], var: Var) -> bool {
    match input {
        Pattern::Bgp(bgp) => bgp.vars().iter().all(|own| own == var || keys.contains(&own)),
        Pattern::Filter { input, .. } => differ_only_in(input, keys, var),
        _ => false,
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
