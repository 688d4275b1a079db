//! Semi-join reduction, after Yannakakis, "Algorithms for Acyclic Database Schemes", VLDB 1981.
//!
//! Before any join runs, each variable is cut down to the values that every pattern with it can supply.
//! One sweep goes from the leaves of a join tree to its root, and one back. If the patterns form a tree in
//! which neighbours share one variable, no dangling match is left. On a cycle the reduction is partial.
//! The scans then get the values as sets of ids.

use optbench_eval::algebra::{Bgp, Pattern, TriplePattern, VarSet};
use optbench_eval::api::{Entry, Result};
use optbench_eval::{Candidates, Executor, Node, Optimiser, Pass, Request};

pub const ENTRY: Entry = optbench_eval::engine!(
    "yannakakis",
    "Semi-join reduction before the joins (Yannakakis)",
    optimiser
);

fn optimiser() -> Optimiser {
    optbench_hybrid::optimiser().with_pass(Pass::on_plan("semi-joins", semi_joins))
}

fn semi_joins(plan: &mut Node, executor: &Executor) -> Result {
    let reduce = || reduce(plan, &Candidates::NONE, &VarSet::default(), executor);
    executor.context().phase("reduction", reduce).map(drop)
}

/// The operands of a tree of joins, filters and OPTIONALs.
#[derive(Default)]
struct Parts<'a, 'q> {
    /// Every row must match these BGPs.
    bgps: Vec<&'a mut Node<'q>>,
    unions: Vec<&'a mut Node<'q>>,
    /// The right sides of OPTIONAL and MINUS, each with what its left side always binds.
    right_sides: Vec<(&'a mut Node<'q>, VarSet)>,
    /// The operands that take no values from outside, such as sub-selects.
    others: Vec<&'a mut Node<'q>>,
}

impl<'a, 'q> Parts<'a, 'q> {
    fn add(&mut self, node: &'a mut Node<'q>) {
        match node.pattern {
            Pattern::Bgp(_) => self.bgps.push(node),
            Pattern::Union(_) => self.unions.push(node),
            Pattern::Join { .. } | Pattern::Filter { .. } | Pattern::Extend { .. } => {
                node.inputs.iter_mut().for_each(|input| self.add(input));
            }
            Pattern::LeftJoin { left, .. } | Pattern::Minus { left, .. } => {
                let [left_node, right_node] = &mut node.inputs[..] else { return };
                self.add(left_node);
                self.right_sides.push((right_node, left.certain()));
            }
            _ => self.others.push(node),
        }
    }
}

/// Reduces a node to the rows within `inherited`. Returns the values that those rows can have, of the
/// variables that they join on and of those that are `wanted` outside.
fn reduce(
    node: &mut Node,
    inherited: &Candidates,
    wanted: &VarSet,
    executor: &Executor,
) -> Result<Candidates> {
    let mut parts = Parts::default();
    parts.add(node);
    let triples: Vec<&TriplePattern> =
        parts.bgps.iter().flat_map(|node| triples_of(node.pattern)).collect();
    let right_sides = parts.right_sides.iter().map(|(node, _)| node);
    let scopes = parts.unions.iter().chain(right_sides).map(|node| node.pattern.possible());
    let joined =
        repeated(scopes.chain(triples.iter().map(|triple| triple.vars().collect()))).union(wanted);

    let tree = join_tree(&triples, inherited, executor)?;
    let mut values = sweep(&tree, inherited.clone(), &joined, executor)?;
    for union in &mut parts.unions {
        // Each branch gets what the UNION got, and a row can come from any of them.
        let of_branch = |branch: &mut Node| reduce(branch, &values, &joined, executor);
        let of_branches = union.inputs.iter_mut().map(of_branch).collect::<Result<Vec<_>>>()?;
        let of_any = of_branches.into_iter().reduce(|all, next| all.or(&next)).unwrap_or_default();
        values = values.and(&of_any.on(&union.pattern.certain()));
    }
    if !parts.unions.is_empty() {
        values = sweep(&tree, values, &joined, executor)?;
    }
    for bgp in parts.bgps {
        bgp.restrict(&values.on(&bgp.pattern.possible()));
    }
    // A right side restricts nothing, and takes only the variables that its own left side binds. For any
    // other, a dropped match could leave a row unmatched, which would then join where it should not.
    for (right, certain) in parts.right_sides {
        reduce(right, &values.on(&certain), &VarSet::default(), executor)?;
    }
    for other in parts.others {
        if let Pattern::Graph { .. } = other.pattern {
            executor.context().fallback("patterns under GRAPH are not reduced");
            continue;
        }
        for input in &mut other.inputs {
            reduce(input, &Candidates::NONE, &VarSet::default(), executor)?;
        }
    }
    Ok(values)
}

fn triples_of(pattern: &Pattern) -> &[TriplePattern] {
    if let Pattern::Bgp(bgp) = pattern { bgp.triples() } else { &[] }
}

/// The variables that are in two or more of the sets.
fn repeated(sets: impl Iterator<Item = VarSet>) -> VarSet {
    let (mut seen, mut repeated) = (VarSet::default(), VarSet::default());
    for set in sets {
        repeated = repeated.union(&seen.intersection(&set));
        seen = seen.union(&set);
    }
    repeated
}

/// The patterns in an order in which each hangs off an earlier one, the root first. Selective patterns go
/// early, so that the later ones are read only for the values that are left.
fn join_tree(
    triples: &[&TriplePattern],
    inherited: &Candidates,
    executor: &Executor,
) -> Result<Vec<Bgp>> {
    let mut waiting = Vec::new();
    for &triple in triples {
        let pattern: Bgp = [triple.clone()].into_iter().collect();
        let rows = executor.estimate(&pattern, executor.default_graph())?.0.rows;
        let sets = triple.vars().filter_map(|var| inherited.get(var));
        waiting.push((sets.map(|set| set.size() as f64).fold(rows, f64::min), pattern));
    }
    waiting.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (mut tree, mut reached) = (Vec::new(), VarSet::default());
    while !waiting.is_empty() {
        let next = waiting.iter().position(|(_, pattern)| pattern.vars().intersects(&reached));
        let (_, pattern) = waiting.remove(next.unwrap_or(0));
        reached = reached.union(&pattern.vars());
        tree.push(pattern);
    }
    Ok(tree)
}

/// Runs Yannakakis's two semi-join sweeps, up the tree and down again. An extra downward sweep
/// comes first, so that they need not read whole predicates.
fn sweep(
    tree: &[Bgp],
    mut values: Candidates,
    joined: &VarSet,
    executor: &Executor,
) -> Result<Candidates> {
    // For each pattern, the sizes of its variables' sets after its last semi-join.
    let mut last_sizes = vec![None; tree.len()];
    let down = 0..tree.len();
    for index in down.clone().chain(down.clone().rev()).chain(down) {
        let (pattern, vars) = (&tree[index], tree[index].vars().intersection(joined));
        let sizes = |values: &Candidates| {
            vars.iter().map(|var| Some(values.get(var)?.size())).collect::<Vec<_>>()
        };
        if vars.is_empty() || last_sizes[index] == Some(sizes(&values)) {
            continue;
        }
        let graph = executor.default_graph().clone();
        let request = Request {
            candidates: values.on(&pattern.vars()),
            graph,
            ..Request::new(vars.to_vec())
        };
        let matches = executor
            .table(&request, |request, output| executor.match_bgp(pattern, request, output))?;
        executor.context().count("semi_joins", 1.0);
        executor.context().count("triples_read", matches.rows() as f64);
        values = values
            .filter(|var, _| !vars.contains(var))
            .and(&Candidates::of(&matches, &request.vars));
        last_sizes[index] = Some(sizes(&values));
    }
    Ok(values)
}
