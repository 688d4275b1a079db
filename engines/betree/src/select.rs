//! Chooses transformations greedily (Section V-B).

use std::cmp::Reverse;

use optbench_algebra::{Bgp, Pattern};
use optbench_api::{Result, Section};

use crate::coalesce::NestedGroups;
use crate::cost::CostModel;
use crate::path::{Path, ancestors, bgps, node, path_of};
use crate::rewrite::{self, Insertion, insert};
use crate::tree::Tree;

#[derive(Clone, Copy)]
pub(crate) struct Policy {
    /// Applies every legal transformation, whatever its cost.
    pub force: bool,
    /// Section VI's special case: skips a transformation that pruning is equivalent to.
    pub leave_to_pruning: bool,
    pub nested_groups: NestedGroups,
}

/// Algorithm 3: considers each BGP of the original plan at most once, the lowest first.
pub(crate) fn transform(plan: &mut Pattern, costs: &mut CostModel, policy: Policy) -> Result {
    let mut originals: Vec<(usize, Bgp)> =
        bgps(plan).into_iter().map(|(path, bgp)| (path.len(), bgp.clone())).collect();
    originals.sort_by_key(|(depth, _)| Reverse(*depth));
    let context = costs.executor.context();
    let mut selector = Selector { plan, costs, policy, declined: Vec::new() };
    for name in ["merges", "injects"] {
        context.count(name, 0.0);
    }
    for (_, bgp) in originals {
        // A BGP that coalescing has absorbed is no longer in the plan.
        if let Some(path) = path_of(selector.plan, &bgp) {
            selector.transform_single_bgp(&bgp, &path)?;
        }
    }
    if !selector.declined.is_empty() {
        context.explain(|| Section::notes("Not applied", selector.declined));
    }
    Ok(())
}

struct Selector<'a, 'e> {
    plan: &'a mut Pattern,
    costs: &'a mut CostModel<'e>,
    policy: Policy,
    declined: Vec<String>,
}

impl Selector<'_, '_> {
    /// Algorithm 2: at most one merge, the cheapest, and every inject that pays.
    fn transform_single_bgp(&mut self, bgp: &Bgp, path: &[usize]) -> Result {
        self.costs.enter(self.plan, path);
        let optionals = relevant_optionals(self.plan, path);
        self.decide_merge(bgp, path)?;
        optionals.iter().try_for_each(|optional| self.decide_inject(bgp, optional))
    }

    fn decide_merge(&mut self, bgp: &Bgp, path: &[usize]) -> Result {
        let operands = join_operands(self.plan, path);
        let is_bgp = |operand: &Path| matches!(node(self.plan, operand), Pattern::Bgp(_));
        let only_bgps_precede =
            operands.split_last().is_some_and(|(_, earlier)| earlier.iter().all(is_bgp));
        let mut options: Vec<(f64, &Path, Vec<Insertion>)> = Vec::new();
        for operand in &operands {
            let union @ Pattern::Union(branches) = node(self.plan, operand) else { continue };
            if self.policy.leave_to_pruning && only_bgps_precede {
                self.decline("merge", bgp, None);
                return Ok(());
            }
            let branches: Vec<Insertion> = branches
                .iter()
                .map(|branch| insert(bgp, branch, self.policy.nested_groups))
                .collect();
            if branches.iter().any(|branch| branch.coalesced.is_some()) {
                options.push((self.costs.merge(bgp, union, &branches)?, operand, branches));
            }
        }
        options.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (rank, (delta, union, branches)) in options.into_iter().enumerate() {
            if rank == 0 && (delta < 0.0 || self.policy.force) {
                rewrite::merge(self.plan, path, union, branches);
                self.record("merges", "merge", bgp, delta);
            } else {
                self.decline("merge", bgp, Some(delta));
            }
        }
        Ok(())
    }

    fn decide_inject(&mut self, bgp: &Bgp, optional: &[usize]) -> Result {
        let Pattern::LeftJoin { left, right, .. } = node(self.plan, optional) else {
            return Ok(());
        };
        if self.policy.leave_to_pruning && has_only_bgps(left) {
            self.decline("inject", bgp, None);
            return Ok(());
        }
        let insertion = insert(bgp, right, self.policy.nested_groups);
        let Some(coalesced) = &insertion.coalesced else { return Ok(()) };
        let delta = self.costs.inject(left, right, &insertion.group, coalesced)?;
        if delta < 0.0 || self.policy.force {
            rewrite::inject(self.plan, optional, insertion);
            self.record("injects", "inject", bgp, delta);
        } else {
            self.decline("inject", bgp, Some(delta));
        }
        Ok(())
    }

    fn name(&self, bgp: &Bgp) -> String {
        let label = optbench_eval::label(
            &Pattern::Bgp(bgp.clone()),
            &self.costs.executor.query().variables,
        );
        format!("{{ {} }}", label.lines().skip(1).collect::<Vec<_>>().join(" "))
    }

    fn record(&self, counter: &'static str, verb: &str, bgp: &Bgp, delta: f64) {
        let executor = self.costs.executor;
        executor.context().count(counter, 1.0);
        executor.context().explain(|| {
            let tree = Tree::of(self.plan.where_clause()).diagram(&executor.query().variables);
            Section::diagram(
                format!("After the {verb} of {}, Δcost {delta:+.3e}", self.name(bgp)),
                tree,
            )
        });
    }

    fn decline(&mut self, verb: &str, bgp: &Bgp, delta: Option<f64>) {
        if self.costs.executor.context().is_explaining() {
            let reason = delta.map_or("left to candidate pruning".to_owned(), |delta| {
                format!("Δcost {delta:+.3e}")
            });
            self.declined.push(format!("{verb} of {}: {reason}", self.name(bgp)));
        }
    }
}

/// The operands, left to right, of the tree of inner joins that the node at `path` is one
/// of. Its unions are those that FindRelevantUO offers for a merge.
fn join_operands(plan: &Pattern, mut root: &[usize]) -> Vec<Path> {
    let is_join = |path: &[usize]| matches!(node(plan, path), Pattern::Join { .. });
    while let Some((_, parent)) = root.split_last().filter(|(_, parent)| is_join(parent)) {
        root = parent;
    }
    let (mut operands, mut waiting) = (Vec::new(), vec![root.to_vec()]);
    while let Some(path) = waiting.pop() {
        if is_join(&path) {
            waiting.extend([1, 0].map(|index| [&path[..], &[index]].concat()));
        } else {
            operands.push(path);
        }
    }
    operands
}

/// The OPTIONALs whose every left row extends a row of the BGP at `path`.
///
/// FindRelevantUO also climbs out of right sides. But in `?x :p ?y OPTIONAL { ?x :q ?z }
/// OPTIONAL { ?x :r ?w }`, the second OPTIONAL must match where `?x :q ?z` does not.
fn relevant_optionals(plan: &Pattern, path: &[usize]) -> Vec<Path> {
    let mut optionals = Vec::new();
    for (length, above) in ancestors(plan, path).into_iter().enumerate().rev() {
        match (above, path[length]) {
            (Pattern::LeftJoin { .. }, 0) => optionals.push(path[..length].to_vec()),
            (Pattern::Join { .. } | Pattern::Filter { .. }, _) | (Pattern::Minus { .. }, 0) => {}
            _ => break,
        }
    }
    optionals
}

/// Whether nothing but BGPs, and OPTIONALs on them, can restrict what follows.
fn has_only_bgps(plan: &Pattern) -> bool {
    match plan {
        Pattern::LeftJoin { left, .. } => has_only_bgps(left),
        Pattern::Join { left, right } => has_only_bgps(left) && has_only_bgps(right),
        _ => matches!(plan, Pattern::Bgp(_)),
    }
}
