//! A join order of one's own, on top of `hybrid`: the pattern with the fewest rows first.

use optbench_eval::api::{Entry, Result};
use optbench_eval::{Joins, Optimiser, Pass};

pub const ENTRY: Entry =
    optbench_eval::engine!("example", "hybrid with a join order of my own", optimiser);

fn optimiser() -> Optimiser {
    optbench_hybrid::optimiser().with_pass(Pass::join_order("smallest-first", smallest_first))
}

/// `rows` asks the engine's estimator about any subset of the patterns.
fn smallest_first(joins: &Joins) -> Result<Vec<usize>> {
    let mut order: Vec<usize> = (0..joins.patterns.len()).collect();
    let rows = order.iter().map(|&index| joins.rows(&[index])).collect::<Result<Vec<f64>>>()?;
    order.sort_by(|&a, &b| rows[a].total_cmp(&rows[b]));
    Ok(order)
}
