//! A join order by dynamic programming, after Selinger et al., "Access Path Selection in a Relational
//! Database Management System", SIGMOD 1979.
//!
//! It finds the left-deep order without products whose intermediate results have the fewest rows in all.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry as Slot;

use optbench_eval::algebra::VarSet;
use optbench_eval::api::{Entry, Result};
use optbench_eval::{Joins, Optimiser, Pass};

pub const ENTRY: Entry =
    optbench_eval::engine!("dp", "Join order by dynamic programming (Selinger et al.)", optimiser);

/// A star of this many patterns has about a thousand connected subsets, each of which is estimated.
const MAX_PATTERNS: usize = 10;

fn optimiser() -> Optimiser {
    optbench_hybrid::optimiser().with_pass(Pass::join_order("dynamic-programming", order))
}

fn order(joins: &Joins) -> Result<Vec<usize>> {
    if joins.patterns.len() <= MAX_PATTERNS {
        return cheapest_order(joins);
    }
    joins
        .executor
        .context()
        .fallback(format!("a BGP of over {MAX_PATTERNS} patterns is ordered greedily"));
    greedy_order(joins)
}

/// The best order that is known for one subset of the patterns.
struct Prefix {
    order: Vec<usize>,
    rows: f64,
    /// The cost is the sum of the row counts of every prefix of the order.
    cost: f64,
}

fn cheapest_order(joins: &Joins) -> Result<Vec<usize>> {
    // This holds the subsets of one size. Each key has one bit for each pattern in the subset.
    let mut best = BTreeMap::from([(0u32, Prefix { order: Vec::new(), rows: 1.0, cost: 0.0 })]);
    for _ in joins.patterns {
        let mut larger: BTreeMap<u32, Prefix> = BTreeMap::new();
        for (subset, prefix) in &best {
            for next in followers(joins, &prefix.order) {
                let order = [&prefix.order[..], &[next]].concat();
                match larger.entry(subset | 1 << next) {
                    Slot::Vacant(slot) => {
                        let rows = joins.rows(&order)?;
                        slot.insert(Prefix { order, rows, cost: prefix.cost + rows });
                    }
                    Slot::Occupied(mut slot) => {
                        let (rows, cost) = (slot.get().rows, prefix.cost + slot.get().rows);
                        if cost < slot.get().cost {
                            slot.insert(Prefix { order, rows, cost });
                        }
                    }
                }
            }
        }
        joins.executor.context().count("estimated_subsets", larger.len() as f64);
        best = larger;
    }
    Ok(best.into_values().next().map(|whole| whole.order).unwrap_or_default())
}

/// Always takes the pattern that gives the fewest rows with the one that connects it. Estimating only
/// pairs keeps the time quadratic.
fn greedy_order(joins: &Joins) -> Result<Vec<usize>> {
    let patterns = 0..joins.patterns.len();
    let alone = patterns.clone().map(|index| joins.rows(&[index])).collect::<Result<Vec<f64>>>()?;
    let (mut order, mut fan_outs) = (Vec::new(), vec![None; alone.len()]);
    for _ in patterns.clone() {
        let size = |index: usize| fan_outs[index].unwrap_or(alone[index]);
        let next =
            followers(joins, &order).into_iter().min_by(|&a, &b| size(a).total_cmp(&size(b)));
        let Some(next) = next else { break };
        order.push(next);
        let vars: VarSet = joins.patterns[next].vars().collect();
        for other in patterns.clone().filter(|other| !order.contains(other)) {
            if fan_outs[other].is_none()
                && joins.patterns[other].vars().any(|var| vars.contains(var))
            {
                fan_outs[other] =
                    Some(joins.rows(&[next, other])? / alone[next].max(f64::MIN_POSITIVE));
            }
        }
    }
    Ok(order)
}

/// The patterns that share a variable with those so far, or all the others if none does.
fn followers(joins: &Joins, order: &[usize]) -> Vec<usize> {
    let (mut bound, mut is_taken) = (joins.bound.clone(), vec![false; joins.patterns.len()]);
    for &index in order {
        bound.extend(joins.patterns[index].vars());
        is_taken[index] = true;
    }
    let others = (0..joins.patterns.len()).filter(|&index| !is_taken[index]);
    let connects = |&index: &usize| joins.patterns[index].vars().any(|var| bound.contains(var));
    let connected: Vec<usize> = others.clone().filter(connects).collect();
    if connected.is_empty() { others.collect() } else { connected }
}
