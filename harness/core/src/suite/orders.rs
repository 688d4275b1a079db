//! A query in several orders of its patterns, which all have the same answer.

use anyhow::{Result, ensure};
use fastrand::Rng;
use optbench_algebra::Pattern;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::Task;
use crate::queries::NamedQuery;

const MOST_ORDERS: u32 = 1000;
/// Shuffling gives up after this many tries per order, since a small query has few orders.
const TRIES_FOR_EACH: usize = 20;

/// The first order is the written one. All are printed alike, so that only their order differs.
pub(super) fn in_orders(task: Task, orders: u32, seed: u64) -> Result<Vec<Task>> {
    ensure!(
        (1..=MOST_ORDERS).contains(&orders),
        "`orders` is {orders}; make it 1 to {MOST_ORDERS}"
    );
    let query = match &task.queries[..] {
        [query] if orders > 1 => query,
        _ => return Ok(vec![task]),
    };
    let mut random = Rng::with_seed(xxh3_64_with_seed(task.name.as_bytes(), seed));
    let (mut texts, mut bodies) = (Vec::new(), Vec::new());
    for attempt in 0..orders as usize * TRIES_FOR_EACH {
        let mut algebra = query.algebra.clone();
        if attempt > 0 {
            algebra.pattern.rewrite(&mut |pattern| shuffle(pattern, &mut random));
        }
        if !bodies.contains(&algebra.pattern) {
            texts.push(algebra.to_string());
            bodies.push(algebra.pattern);
        }
        if texts.len() == orders as usize {
            break;
        }
    }
    let in_order = |(text, number): (&String, u32)| {
        let parsed = NamedQuery::parse(&query.name, text, query.text.base_iri.clone())?;
        Ok(Task {
            name: format!("{}@order={number}", task.name),
            queries: vec![NamedQuery {
                text: parsed.text,
                algebra: parsed.algebra,
                ..query.clone()
            }],
            order_of: Some(task.name.clone()),
            ..task.clone()
        })
    };
    texts.iter().zip(1..).map(in_order).collect()
}

/// Joins commute, so their triple patterns, paths and groups can stand in any order.
fn shuffle(pattern: &mut Pattern, random: &mut Rng) {
    if !matches!(pattern, Pattern::Bgp(_) | Pattern::Join { .. }) {
        return;
    }
    let mut operands = Vec::new();
    flatten(std::mem::take(pattern), &mut operands);
    random.shuffle(&mut operands);
    let are_triples =
        |a: &Pattern, b: &Pattern| matches!((a, b), (Pattern::Bgp(_), Pattern::Bgp(_)));
    for run in operands.chunk_by(are_triples) {
        let triples = run
            .iter()
            .flat_map(|operand| if let Pattern::Bgp(bgp) = operand { bgp.triples() } else { &[] });
        let operand =
            if run.len() == 1 { run[0].clone() } else { Pattern::Bgp(triples.cloned().collect()) };
        *pattern = Pattern::join(std::mem::take(pattern), operand);
    }
}

fn flatten(pattern: Pattern, operands: &mut Vec<Pattern>) {
    match pattern {
        Pattern::Join { left, right } => {
            flatten(*left, operands);
            flatten(*right, operands);
        }
        Pattern::Bgp(bgp) => {
            operands.extend(
                bgp.triples()
                    .iter()
                    .map(|triple| Pattern::Bgp([triple.clone()].into_iter().collect())),
            );
        }
        other => operands.push(other),
    }
}
