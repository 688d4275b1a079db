//! Solution modifiers (sections 15 and 18.2.5).

use std::cmp::Ordering;

use foldhash::HashSet;
use optbench_api::algebra::Modifiers;

use crate::solution::{Shared, Solution};
use crate::values::Key;

/// A projected solution, with the values that ORDER BY sorts it by. `None` is an error.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Keyed {
    pub solution: Solution,
    pub keys: Vec<Option<Shared>>,
}

/// ORDER BY, DISTINCT, OFFSET and LIMIT, in that order. REDUCED keeps every duplicate.
pub fn apply_modifiers(modifiers: &Modifiers, rows: Vec<Keyed>) -> Vec<Solution> {
    let mut rows: Vec<(Vec<Key>, Solution)> = rows
        .into_iter()
        .map(|row| (row.keys.into_iter().map(Key::new).collect(), row.solution))
        .collect();
    rows.sort_by(|(a, _), (b, _)| {
        let mut orders =
            a.iter().zip(b).zip(modifiers.order).map(|((a, b), key)| {
                if key.descending { b.total_order(a) } else { a.total_order(b) }
            });
        orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
    });
    let mut seen = HashSet::default();
    rows.into_iter()
        .map(|(_, solution)| solution)
        .filter(|solution| !modifiers.distinct || seen.insert(solution.clone()))
        .skip(modifiers.offset)
        .take(modifiers.limit.unwrap_or(usize::MAX))
        .collect()
}
