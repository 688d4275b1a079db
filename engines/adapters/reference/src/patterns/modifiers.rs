//! Solution modifiers (sections 15 and 18.2.5).

use std::cmp::Ordering;

use foldhash::HashSet;
use optbench_api::Result;
use optbench_api::algebra::{Modifiers, Pattern};

use super::{Evaluator, Scope};
use crate::solution::{Shared, Solution, restrict};
use crate::values::Key;

/// A projected solution, with the values that ORDER BY sorts it by. `None` is an error.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Keyed {
    pub solution: Solution,
    pub keys: Vec<Option<Shared>>,
}

impl Evaluator<'_> {
    /// The rows that the modifiers at the top of a pattern apply to, in the default graph.
    pub fn keyed_rows(&self, pattern: &Pattern) -> Result<Vec<Keyed>> {
        let scope = Scope { graph: &self.data.default, substituted: &Solution::new() };
        self.project_with_keys(pattern, scope)
    }

    /// The standard sorts and then projects. Keeping the keys lets the sorting come afterwards.
    pub(super) fn project_with_keys(&self, pattern: &Pattern, scope: Scope) -> Result<Vec<Keyed>> {
        let Modifiers { projection, order, body, .. } = pattern.modifiers();
        let rows = |scope: Scope| {
            let keyed = |solution: Solution| {
                let keys = order.iter().map(|key| self.value(&key.value, &solution, scope));
                let keys = keys.collect::<Result<_>>()?;
                let projected = projection.map(|vars| restrict(&solution, vars));
                Ok(Keyed { solution: projected.unwrap_or(solution), keys })
            };
            self.evaluate(body, scope)?.into_iter().map(keyed).collect()
        };
        match projection {
            Some(vars) => self.sub_select(vars, scope, rows),
            None => rows(scope),
        }
    }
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
