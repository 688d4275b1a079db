//! The response curves of many queries, step by step.

use super::view::{CURVE_STEPS, View};
use crate::results::{Estimate, count_failures};
use optbench_runs::{Check, EngineRecord, Status, TaskRecord};

/// One point of the curves, for the queries on which every engine reached it.
pub(super) struct Step {
    pub x: f64,
    /// The times are indexed by query, then by engine.
    pub times: Vec<Vec<Estimate>>,
}

impl Step {
    pub fn check(&self, engine: usize) -> Check {
        self.times.iter().map(|row| row[engine].check).max().unwrap_or_default()
    }
}

/// Returns the steps that any query reached. As in the OPT+ paper's Section 7.7, all steps cover
/// the same queries.
pub(super) fn steps(view: &View) -> Vec<Step> {
    let times_at = |x: u32, query: &TaskRecord| -> Option<Vec<Estimate>> {
        let measure = view.measure.at(x);
        let time = |engine: &&EngineRecord| {
            let time = view.cell(view.last_dataset, query, &engine.name)?.estimate(&measure)?;
            (time.status == Status::Ok).then_some(time)
        };
        view.engines.iter().map(time).collect()
    };
    let mut reached = CURVE_STEPS.to_vec();
    reached.retain(|&x| view.queries.iter().any(|query| times_at(x, query).is_some()));
    let Some(&last) = reached.last() else { return Vec::new() };
    let mut queries = view.queries.clone();
    queries.retain(|query| times_at(last, query).is_some());
    let step = |x: u32| Step {
        x: x.into(),
        times: queries.iter().filter_map(|query| times_at(x, query)).collect(),
    };
    reached.into_iter().map(step).collect()
}

/// Returns a note about the queries that failures exclude, if there are any.
pub(super) fn left_out(view: &View) -> Option<String> {
    let failures = count_failures(view.cells())?;
    Some(format!("A query on which any engine failed is left out. {failures}."))
}
