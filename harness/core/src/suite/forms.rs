//! A query in several orders of its patterns, or in several forms, which all have the same answer.

use anyhow::{Result, ensure};
use fastrand::Rng;
use optbench_algebra::Algebra;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::Task;
use crate::queries::NamedQuery;

const MOST_ORDERS: u32 = 1000;

/// The first task has the written query. All are printed alike, so that only their form differs.
pub(super) fn in_forms(task: Task, orders: u32, has_forms: bool, seed: u64) -> Result<Vec<Task>> {
    ensure!(
        (1..=MOST_ORDERS).contains(&orders),
        "`orders` is {orders}; make it 1 to {MOST_ORDERS}"
    );
    let query = match &task.queries[..] {
        [query] if orders > 1 || has_forms => query,
        _ => return Ok(vec![task]),
    };
    let random = &mut Rng::with_seed(xxh3_64_with_seed(task.name.as_bytes(), seed));
    let mut variants = Vec::new();
    if orders > 1 {
        let numbered = optbench_workloads::orders(&query.algebra, orders as usize, random)
            .into_iter()
            .zip(1..);
        variants
            .extend(numbered.map(|(order, number): (_, u32)| (format!("order={number}"), order)));
    }
    if has_forms {
        let named = optbench_workloads::forms(&query.algebra, random).into_iter();
        variants.extend(named.map(|(name, form)| (format!("form={name}"), form)));
    }
    let task_of = |(label, algebra): (String, Algebra)| {
        let parsed =
            NamedQuery::parse(&query.name, &algebra.to_string(), query.text.base_iri.clone())?;
        Ok(Task {
            name: format!("{}@{label}", task.name),
            queries: vec![NamedQuery {
                text: parsed.text,
                algebra: parsed.algebra,
                ..query.clone()
            }],
            order_of: Some(task.name.clone()),
            ..task.clone()
        })
    };
    variants.into_iter().map(task_of).collect()
}
