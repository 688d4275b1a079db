//! A hash join in place of lookups that prove costly.
//!
//! Lookups that lead through a hub to something rare read the hub's neighbours for each row, only
//! to drop them. Matched once from its own best start, the same part gives just the survivors.

use optbench_algebra::{Var, VarSet};
use optbench_api::{Error, Result};
use optbench_eval::{IndexedTable, Table};

use crate::chain::Chain;
use crate::choose::Planner;
use crate::group::{Element, Elements, Kind, components, vars_of};

/// Lookups that have cost less than this are not worth a second thought.
const LEAST_COST: f64 = 200_000.0;
const MAX_ROWS: f64 = 1.6e7;

/// What a step's lookups have cost, by the estimate. Nobody knows how many rows are still to come,
/// so the switch is made when they have cost twice as much as the table would.
pub(crate) struct Account {
    /// The first variable that the step binds.
    var: Var,
    cost_per_row: f64,
    spent: f64,
    patience: f64,
}

impl Account {
    pub fn new(var: Var, cost_per_row: f64) -> Self {
        Self { var, cost_per_row, spent: 0.0, patience: LEAST_COST }
    }

    /// Books some rows. Returns the elements that a table should now stand for, if any.
    pub fn book<'a>(
        &mut self,
        rows: usize,
        planner: &Planner<'a>,
        elements: &[&'a Element<'a>],
        input: &[Var],
    ) -> Option<Elements<'a>> {
        self.spent += rows as f64 * self.cost_per_row;
        if self.spent < self.patience {
            return None;
        }
        let part = part_with(self.var, elements, &input.into());
        // A single pattern's index is its table.
        let cost = if part.len() > 1 { planner.cost(&part) } else { f64::INFINITY };
        self.patience = 2.0 * cost.max(self.spent);
        (2.0 * cost < self.spent).then_some(part)
    }

    /// Matches the part, unless it has far more rows than the estimate promised.
    pub fn store<'a>(
        &self,
        planner: &'a Planner<'a>,
        part: Elements<'a>,
        keys: Vec<Var>,
        columns: &[Var],
    ) -> Result<Option<IndexedTable>> {
        let (mut table, mut starts) = (Table::new(columns), Vec::new());
        let max_rows = MAX_ROWS.min(self.spent / 4.0) as usize;
        planner.starts(part, false, &mut starts);
        let outcome = starts.iter().try_for_each(|start| {
            let (elements, vars) = (start.elements.clone(), start.vars.clone());
            let mut chain = Chain::new(planner, elements, vars, columns.to_vec(), None).of_start();
            std::iter::from_fn(|| start.morsel(1024)).try_for_each(|morsel| {
                chain.push(&morsel, &mut |chunk| {
                    table.append(chunk);
                    if table.rows() > max_rows { Err(Error::Stopped) } else { Ok(()) }
                })
            })
        });
        if table.rows() > max_rows {
            return Ok(None);
        }
        outcome.map(|()| Some(IndexedTable::new(table, keys)))
    }
}

/// The triple patterns that connect to `var` by unbound variables, with the filters on those alone.
fn part_with<'a>(var: Var, elements: &[&'a Element<'a>], bound: &VarSet) -> Elements<'a> {
    let triples: Elements = elements.iter().copied().filter(|own| own.triple().is_some()).collect();
    let mut parts = components(&triples, bound).into_iter();
    let mut part = parts.find(|part| vars_of(part).contains(var)).unwrap_or_default();
    let vars = vars_of(&part);
    let is_own = |own: &&Element| matches!(own.kind, Kind::Filter(_)) && own.needs.is_subset(&vars);
    part.extend(elements.iter().copied().filter(is_own));
    part
}
