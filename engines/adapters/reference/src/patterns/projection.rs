//! Projection, and the keys of ORDER BY (section 18.2.5).

use optbench_api::Result;
use optbench_api::algebra::{Modifiers, Pattern};

use crate::evaluator::{Evaluator, Scope};
use crate::modifiers::Keyed;
use crate::solution::{Solution, restrict};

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
