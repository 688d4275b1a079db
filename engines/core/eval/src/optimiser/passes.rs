//! The passes that engines share.

use optbench_algebra::{Bgp, Expression, Kinds, Pattern, Var, VarSet};
use optbench_api::Result;

use super::Pass;
pub use super::follow_paths::{BIND_PATHS, ORDER_PATHS, order_paths};
use crate::lookup::{Group, Planner};
use crate::operators::{Summary, TopSlices};
use crate::{ActiveGraph, Executor, Method, Node, Pruning, RangeJoin, equalities, range_filters};

/// The passes that every native engine has, in the order in which they run.
pub const SHARED: [Pass; 5] = [SPLIT_BGPS, VALUE_JOINS, RANGE_JOINS, TOP_K, INLINE_BINDS];

/// Splits a BGP whose parts a filter links, so that [`VALUE_JOINS`] or [`RANGE_JOINS`] finds a join. The smaller part
/// goes left, and each takes the conjuncts that read only it.
///
/// ```sparql
/// ?a :name ?x . ?b :label ?y FILTER(?x = ?y)
/// ```
pub const SPLIT_BGPS: Pass = Pass::on_algebra("split-bgps", |pattern, executor| {
    split_bgps(pattern, executor.default_graph(), executor)
})
.also_in_exists()
.only_with(Kinds::FILTER);

/// Hashes the values that a condition equates, where the two sides of a join share no variable, or only
/// one with few values. Without it, every pair of rows is tested.
pub const VALUE_JOINS: Pass = Pass::on_plan("value-joins", |plan, executor| {
    for_each(plan, |node| value_join(node, executor))
})
.also_in_exists()
.only_with(Kinds::FILTER.or(Kinds::LEFT_JOIN));

/// Sorts one side of a large product by a value that a filter bounds by values of the other side.
///
/// ```sparql
/// ?gene :from ?from ; :to ?to . ?mark :at ?at FILTER(?at >= ?from && ?at <= ?to)
/// ```
pub const RANGE_JOINS: Pass = Pass::on_plan("range-joins", |plan, executor| {
    range_joins(plan, None, executor);
    Ok(())
})
.also_in_exists()
.only_with(Kinds::FILTER);

/// Keeps only the first rows of an ORDER BY that a LIMIT follows.
pub const TOP_K: Pass = Pass::on_plan("top-k", |plan, _| for_each(plan, top_k))
    .also_in_exists()
    .only_with(Kinds::ORDER_BY);

/// Lets the LIMIT above an ORDER BY prune its input, by the best values of the first key.
///
/// ```sparql
/// SELECT * { ?sale :price ?price ; :buyer/:follows ?idol } ORDER BY DESC(?price) LIMIT 10
/// ```
///
/// The input is evaluated up to three times, so this is for an engine that starts from its candidates.
pub const TOP_SLICES: Pass =
    Pass::on_plan("top-slices", |plan, executor| for_each(plan, |node| top_slices(node, executor)))
        .only_with(Kinds::ORDER_BY);

/// Reads counts and extremes over one whole triple pattern from the indexes.
///
/// ```sparql
/// SELECT (COUNT(DISTINCT ?s) AS ?subjects) { ?s ?p ?o }
/// ```
pub const SUMMARIES: Pass =
    Pass::on_plan("summaries", |plan, _| for_each(plan, summarise)).only_with(Kinds::GROUP);

/// Lets a filter, a grouping or a sort compute the BINDs just below it, whose values then need no ids.
pub const INLINE_BINDS: Pass =
    Pass::on_plan("inline-binds", |plan, _| for_each(plan, inline_binds))
        .also_in_exists()
        .only_with(Kinds::EXTEND);

/// Hands the values of each join's left side to its right side, as candidates.
pub const PRUNING: Pass =
    Pass::on_plan("pruning", |plan, _| for_each(plan, prune)).also_in_exists();

/// Evaluates DISTINCT as a grouping, unless its rows are ordered.
pub const GROUP_DISTINCT: Pass =
    Pass::on_plan("group-distinct", |plan, _| for_each(plan, group_distinct))
        .only_with(Kinds::DISTINCT);

/// Turns each maximal subplan whose joins commute into a group of lookups. A BGP on its own is left
/// to the BGP planner, which also considers hash joins, unless `lone_bgps` is set.
pub fn look_up(plan: &mut Node, planner: &'static dyn Planner, lone_bgps: bool) -> Result {
    for_each(plan, |node| {
        if (lone_bgps || !matches!(node.pattern, Pattern::Bgp(_)))
            && let Some(group) = Group::of_plan(node)
        {
            node.method = Method::Lookups(group.into(), planner);
        }
    })
}

fn for_each(plan: &mut Node, mut choose: impl FnMut(&mut Node)) -> Result {
    plan.for_each_mut(&mut choose);
    Ok(())
}

fn split_bgps(pattern: &mut Pattern, graph: &ActiveGraph, executor: &Executor) -> Result {
    if let Pattern::Filter { input, condition } = pattern
        && let Pattern::Bgp(bgp) = &**input
        && let Some(mut parts) = linked_parts(bgp, condition, executor)
    {
        if executor.estimate(&parts[1], graph)?.0.rows < executor.estimate(&parts[0], graph)?.0.rows
        {
            parts.reverse();
        }
        let [left, right] =
            parts.map(|part| with_local_conjuncts(part, condition, &bgp.vars()).into());
        **input = Pattern::Join { left, right };
    }
    let graph = executor.graph_within(pattern, graph);
    pattern.children_mut().into_iter().try_for_each(|child| split_bgps(child, &graph, executor))
}

/// Whether a conjunct equates or orders two values that both have variables.
pub fn compares_variables(condition: &Expression) -> bool {
    equalities::has_equality(condition) || range_filters::comparisons(condition).next().is_some()
}

/// Whether [`VALUE_JOINS`] or [`RANGE_JOINS`] would take a filter on the join of these two.
pub fn joins_faster_apart(
    condition: &Expression,
    sides: [&Pattern; 2],
    executor: &Executor,
) -> bool {
    !equalities::worth_hashing(condition, sides, executor).is_empty()
        || RangeJoin::of(condition, sides, executor).is_some()
}

fn linked_parts(bgp: &Bgp, condition: &Expression, executor: &Executor) -> Option<[Bgp; 2]> {
    if !compares_variables(condition) {
        return None;
    }
    // Only a join by value allows a shared variable.
    let vars = bgp.vars().difference(&condition.vars());
    let mut shared = [None]
        .into_iter()
        .chain(vars.iter().map(Some).filter(|_| equalities::has_equality(condition)));
    shared.find_map(|shared| {
        equalities::split(bgp, shared, |sides| joins_faster_apart(condition, sides, executor))
    })
}

/// A part of a BGP, under those conjuncts of the BGP's filter that read only that part.
fn with_local_conjuncts(part: Bgp, condition: &Expression, scope: &VarSet) -> Pattern {
    let reads_only_part = |conjunct: &&Expression| {
        conjunct.is_deterministic() && conjunct.vars().intersection(scope).is_subset(&part.vars())
    };
    match Expression::all(condition.conjuncts().into_iter().filter(reads_only_part).cloned()) {
        Some(condition) => Pattern::Filter { input: Pattern::Bgp(part).into(), condition },
        None => Pattern::Bgp(part),
    }
}

fn value_join(node: &mut Node, executor: &Executor) {
    let equated = match node.pattern {
        Pattern::LeftJoin { left, right, condition: Some(condition) } => {
            equalities::worth_hashing(condition, [left, right], executor)
        }
        Pattern::Filter { input, condition }
            if let Pattern::Join { left, right } = &**input
                && node.inputs[0].is_plain() =>
        {
            equalities::worth_hashing(condition, [left, right], executor)
        }
        _ => return,
    };
    if !equated.is_empty() {
        node.method = Method::ValueJoin(equated);
    }
}

/// `distinct` are the variables of a SELECT DISTINCT just above the node.
fn range_joins(node: &mut Node, distinct: Option<&[Var]>, executor: &Executor) {
    if let Pattern::Filter { input, condition } = node.pattern
        && let Pattern::Join { left, right } = &**input
        && node.is_plain()
        && node.inputs[0].is_plain()
        && let Some(mut join) = RangeJoin::of(condition, [left, right], executor)
    {
        let sorted = [left, right][join.sorted].possible();
        join.stops_at_first = distinct.is_some_and(|vars| !sorted.intersects(&vars.into()));
        node.method = Method::RangeJoin(join);
    }
    let distinct = match node.pattern {
        Pattern::Distinct { input } if let Pattern::Project { vars, .. } = &**input => {
            Some(&vars[..])
        }
        Pattern::Project { .. } => distinct,
        _ => None,
    };
    node.inputs.iter_mut().for_each(|input| range_joins(input, distinct, executor));
}

fn top_k(node: &mut Node) {
    let Pattern::Slice { offset, limit: Some(limit), .. } = *node.pattern else { return };
    let mut below = &mut node.inputs[0];
    while let Pattern::Project { .. } = below.pattern {
        below = &mut below.inputs[0];
    }
    if let Pattern::OrderBy { .. } = below.pattern {
        below.method = Method::TopK(limit.saturating_add(offset));
    }
}

fn top_slices(node: &mut Node, executor: &Executor) {
    let Pattern::Slice { offset, limit: Some(limit), .. } = *node.pattern else { return };
    let mut below = &mut node.inputs[0];
    while let Pattern::Project { .. } | Pattern::Distinct { .. } = below.pattern {
        below = &mut below.inputs[0];
    }
    if let Some(mut slices) = TopSlices::of(below.pattern, limit.saturating_add(offset), executor) {
        slices.limit = if let Method::TopK(rows) = below.method { Some(rows) } else { None };
        below.method = Method::TopSlices(slices);
    }
}

fn summarise(node: &mut Node) {
    if let Some(summary) = Summary::of(node.pattern) {
        node.method = Method::Summary(summary);
    }
}

fn inline_binds(node: &mut Node) {
    /// Inlining can double an expression's size at each BIND.
    const MAX_BINDS: usize = 32;
    if !matches!(
        node.pattern,
        Pattern::Filter { .. } | Pattern::Group { .. } | Pattern::OrderBy { .. }
    ) {
        return;
    }
    let mut below = &mut node.inputs[0];
    for _ in 0..MAX_BINDS {
        let Pattern::Extend { value, .. } = below.pattern else { return };
        // A constant is not inlined, since it is planned with the patterns around it. Nor is a
        // random value or an EXISTS, which each use would evaluate again.
        let stays = matches!(value, Expression::Constant(_))
            || !value.is_deterministic()
            || value.has_exists();
        if stays || !below.is_plain() {
            return;
        }
        below.method = Method::Inlined;
        below = &mut below.inputs[0];
    }
}

fn prune(node: &mut Node) {
    let is_join = matches!(
        node.pattern,
        Pattern::Join { .. } | Pattern::LeftJoin { .. } | Pattern::Minus { .. }
    );
    if is_join && matches!(node.method, Method::Plain) {
        node.method = Method::Pruning(Pruning::ALWAYS);
    }
}

fn group_distinct(node: &mut Node) {
    if let Pattern::Distinct { input } = node.pattern
        && !input.has_order()
    {
        node.method = Method::Grouping;
    }
}
