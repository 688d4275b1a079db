//! The pass `eager-aggregation`, after Yan and Larson, "Eager Aggregation and Lazy Aggregation", VLDB 1995.

mod partial;
mod unions;

use std::mem::take;

use optbench_algebra::{Aggregate, Pattern, Var, VarSet, connected_components};
use optbench_api::Result;
use optbench_eval::Executor;
use partial::{Aggregates, split_averages};

use super::members::{Member, estimated_rows, flatten, rebuild, vars_of};
use super::{count_rows, is_group};

/// The search estimates each branch after each step, which takes cubic time.
const MAX_MEMBERS: usize = 32;

/// Skew can make a join this many times as large as the statistics say.
const SKEW: f64 = 16.0;

/// Groups each branch of a join by the one variable on which it hangs, before that join.
///
/// ```sparql
/// SELECT ?firm (SUM(?price) AS ?sum) { ?firm :buysFrom ?shop . ?shop :sells ?ware . ?ware :price ?price }
/// GROUP BY ?firm
/// ```
///
/// The prices are added once for each shop, and the firms then meet one row for each shop. Counts and sums are
/// multiplied by the rows that the other branches stand for. Under DISTINCT a branch only loses its duplicates.
///
/// A branch must hold no key of the grouping, and no argument that an aggregate needs row by row. It is
/// grouped if it has several rows for each value, and far fewer than the whole join.
pub(super) fn aggregate_eagerly(pattern: &mut Pattern, executor: &Executor) -> Result {
    match pattern {
        // Under a LIMIT, DISTINCT stops early, and a grouping would not.
        Pattern::Slice { input, limit: Some(_), .. } => {
            if let Pattern::Distinct { input } = &mut **input {
                return aggregate_eagerly(input, executor);
            }
        }
        Pattern::Group { .. } => push_grouping(pattern, executor)?,
        Pattern::Distinct { input } => {
            if let Pattern::Project { input, vars } = &mut **input {
                push_down(input, vars, &mut Vec::new(), executor)?;
            }
        }
        _ => {}
    }
    pattern.children_mut().into_iter().try_for_each(|child| aggregate_eagerly(child, executor))
}

/// An average is pushed down as a sum and a count, and stays as it is if that gains nothing.
fn push_grouping(pattern: &mut Pattern, executor: &Executor) -> Result {
    let Pattern::Group { input, keys, aggregates } = pattern else { return Ok(()) };
    let Some((mut parts, quotients)) = split_averages(aggregates, executor) else { return Ok(()) };
    if push_down(input, keys, &mut parts, executor)? {
        *aggregates = parts;
        for (var, value) in quotients {
            *pattern = Pattern::Extend { input: take(pattern).into(), var, value };
        }
    }
    Ok(())
}

/// Returns whether it has changed the input and the aggregates.
fn push_down(
    mut input: &mut Pattern,
    keys: &[Var],
    aggregates: &mut Vec<(Var, Aggregate)>,
    executor: &Executor,
) -> Result<bool> {
    // A factorised count does better, since it needs no table of groups.
    let only_counts = aggregates.iter().all(|(_, aggregate)| *aggregate == Aggregate::CountRows);
    if only_counts && !aggregates.is_empty() && keys.len() <= 1 {
        return Ok(false);
    }
    if let Pattern::Union(branches) = input {
        return unions::push_into_branches(branches, keys, aggregates, executor);
    }
    let mut pinned = VarSet::from(keys);
    while let Pattern::Extend { input: below, value, .. } = input {
        if !value.is_deterministic() {
            return Ok(false);
        }
        pinned = pinned.union(&value.vars());
        input = below;
    }
    let Some(members) = flatten(input).filter(|members| (2..=MAX_MEMBERS).contains(&members.len()))
    else {
        return Ok(false);
    };
    let Some(partial) = Aggregates::new(aggregates, keys, pinned) else { return Ok(false) };
    let mut search = Search { members, aggregates: partial, executor };
    if search.branches().is_empty() || !is_group(input) {
        return Ok(false);
    }
    let thresholds = executor.thresholds();
    if SKEW * estimated_rows(&search.members, executor, false)? < thresholds.costly_rows {
        return Ok(false);
    }
    let whole = estimated_rows(&search.members, executor, true)?;
    if whole < thresholds.costly_rows {
        return Ok(false);
    }
    let (mut cost, mut has_changed) = (0.0, false);
    while let Some((branch, rows)) = search.cheapest_branch(whole)? {
        if search.group(branch).is_none() {
            return Ok(false);
        }
        cost += rows;
        has_changed = true;
    }
    if has_changed
        && thresholds.least_gain * (cost + estimated_rows(&search.members, executor, true)?)
            <= whole
    {
        *input = rebuild(search.members);
        *aggregates = search.aggregates.finish();
        return Ok(true);
    }
    Ok(false)
}

/// Members that meet the others in only one variable.
struct Branch {
    root: Var,
    /// The members' indexes, in ascending order.
    members: Vec<usize>,
}

struct Search<'a> {
    members: Vec<Member>,
    aggregates: Aggregates,
    executor: &'a Executor<'a>,
}

impl Search<'_> {
    fn members_of(&self, branch: &Branch) -> Vec<Member> {
        branch.members.iter().map(|&index| self.members[index].clone()).collect()
    }

    /// The branches that can be grouped.
    fn branches(&self) -> Vec<Branch> {
        let indexes: Vec<usize> = (0..self.members.len()).collect();
        let roots = vars_of(self.members.iter().filter(|member| member.is_mandatory()));
        let mut branches = Vec::new();
        for root in roots.iter() {
            let others = |&index: &usize| {
                self.members[index].vars.iter().filter(move |&var| var != root).map(Var::index)
            };
            let parts = connected_components(&indexes, others);
            if parts.len() > 1 {
                branches.extend(parts.into_iter().map(|members| Branch { root, members }));
            }
        }
        branches.retain(|branch| self.can_group(branch));
        branches
    }

    fn can_group(&self, branch: &Branch) -> bool {
        let members = || branch.members.iter().map(|&index| &self.members[index]);
        let inner = vars_of(members()).difference(&[branch.root][..].into());
        let binds_root = match branch.members[..] {
            [only] if let Some(optional) = self.members[only].optional() => {
                optional.certain().contains(branch.root)
            }
            _ => members().any(|member| member.is_mandatory() && member.vars.contains(branch.root)),
        };
        let is_joined_outside = |(index, member): (usize, &Member)| {
            !member.is_filter() && !branch.members.contains(&index)
        };
        binds_root
            && self.members.iter().enumerate().any(is_joined_outside)
            && !inner.is_empty()
            && members().any(|member| !member.is_grouped())
            && self.aggregates.can_hide(&inner, branch.root)
    }

    /// The smallest branch that is worth grouping, with its rows. Larger ones may then be built on it.
    fn cheapest_branch(&self, whole: f64) -> Result<Option<(Branch, f64)>> {
        let least_gain = self.executor.thresholds().least_gain;
        let mut cheapest: Option<(Branch, f64)> = None;
        for branch in self.branches() {
            let mut members = self.members_of(&branch);
            if let [only] = &mut members[..]
                && let Some(optional) = only.optional()
            {
                members = flatten(optional).unwrap_or_default();
            }
            let rows = estimated_rows(&members, self.executor, true)?;
            let values = self.executor.rough_estimate(&rebuild(members)).values(branch.root);
            let pays = rows >= least_gain / 2.0 * values && least_gain * rows <= whole;
            if pays && cheapest.as_ref().is_none_or(|(_, least)| rows < *least) {
                cheapest = Some((branch, rows));
            }
        }
        Ok(cheapest)
    }

    /// Replaces a branch with its grouping. Returns `None` if there are no more variables for that.
    fn group(&mut self, branch: Branch) -> Option<()> {
        let members = self.members_of(&branch);
        let inner = vars_of(members.iter()).difference(&[branch.root][..].into());
        let optional = if let [only] = &members[..] { only.optional().cloned() } else { None };
        let aggregates = self.aggregates.hide(&inner, optional.is_some(), self.executor)?;
        let is_optional = optional.is_some();
        let input = optional.unwrap_or_else(|| rebuild(members)).into();
        let mut grouped = Pattern::Group { input, keys: vec![branch.root], aggregates };
        count_rows(&mut grouped);
        let kept = take(&mut self.members)
            .into_iter()
            .enumerate()
            .filter(|(index, _)| !branch.members.contains(index));
        self.members =
            kept.map(|(_, member)| member).chain([Member::grouped(grouped, is_optional)]).collect();
        Some(())
    }
}
