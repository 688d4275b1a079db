//! The rule that puts a hash join in the place of lookups.

use optbench_algebra::{Var, VarSet};
use optbench_eval::lookup::{
    BuildSide, Decision, Element, Elements, Goal, LookupCost, PlanInput, Start, components, select,
    vars_of,
};

use super::start::source;
use super::start_costs::StartCosts;

const MAX_BUILD_ROWS: f64 = 1.6e7;

/// `hash-join`: once lookups have cost twice as much as matching their patterns from those
/// patterns' own best start, does that, and probes the result with the remaining rows.
///
/// ```sparql
/// ?x :in ?hub OPTIONAL { ?y :in ?hub ; :size ?n FILTER(?n = 7) }
/// ```
///
/// Lookups that lead through a hub to something rare read the hub's neighbours for each row, only
/// to drop them. The build side holds just the survivors. Nobody knows how many rows are still to
/// come, so the rule waits until the table can add at most half to what has been spent.
pub(super) fn hash_join<'a>(
    input: PlanInput<'a, '_>,
    lookups: &mut LookupCost,
) -> Option<Decision<BuildSide<'a>>> {
    let PlanInput { env, elements, .. } = input;
    let least_cost = 2.0 * env.executor.thresholds().hash_join_cost;
    if lookups.total < lookups.next_review.max(least_cost)
        || !["hash-join", "hashing", "reordering"].iter().all(|name| env.is_on(name))
    {
        return None;
    }
    let part = part_with(lookups.first_var, elements, &input.bound());
    // A build side that starts from the request's candidates would lose matches of an OPTIONAL, unless
    // the rows that they extend are outside those candidates too.
    let uncertain = vars_of(&part).difference(env.certain);
    if env.request.candidates.iter().any(|(var, _)| uncertain.contains(var)) {
        lookups.next_review = f64::INFINITY;
        return None;
    }
    // A single pattern's index is its hash table already.
    let build_cost = if part.len() > 1 {
        StartCosts::new(env, &part, Goal::Rows).least()
    } else {
        f64::INFINITY
    };
    lookups.next_review = 2.0 * build_cost.max(lookups.total);
    if lookups.total <= 2.0 * build_cost {
        return None;
    }
    let build_side = BuildSide {
        starts: Start::all(part.clone(), &|elements| source(env, elements, Goal::Rows)),
        elements: part,
        // More rows than this would mean that the estimate was far too low.
        max_rows: MAX_BUILD_ROWS.min(lookups.total / 4.0) as usize,
    };
    Some(Decision::by("hash-join", build_side))
}

/// The triple patterns that connect to `var` by unbound variables, with the filters on those alone.
fn part_with<'a>(var: Var, elements: &[&'a Element<'a>], bound: &VarSet) -> Elements<'a> {
    let mut parts = components(&select(elements, Element::is_triple), bound).into_iter();
    let mut part = parts.find(|part| vars_of(part).contains(var)).unwrap_or_default();
    let vars = vars_of(&part);
    part.extend(select(elements, |element| element.is_filter() && element.needs.is_subset(&vars)));
    part
}
