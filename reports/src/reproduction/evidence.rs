//! The measurements that a claim is about.

use optbench_runs::{DatasetRecord, Status};

use super::claims::{Claim, Empty};
use crate::results::{Cell, ERROR_RATE, Estimate, Results};

/// This holds one query's measurements on one data set.
pub(super) struct Evidence<'a> {
    pub query: &'a str,
    /// This is the query's name, with its data set if the claim is about several.
    pub label: String,
    /// The first is `of`. The second is `over` or `minus`, if the claim has one.
    pub operands: Vec<Estimate>,
    pub cells: Vec<&'a Cell>,
    pub is_empty: bool,
}

/// Returns the data sets that the claim is judged on.
pub(super) fn datasets<'a>(claim: &Claim, results: &'a Results) -> &'a [DatasetRecord] {
    let all = &results.manifest.experiment.datasets;
    &all[if claim.on_each_size { 0 } else { all.len().saturating_sub(1) }..]
}

/// Collects the evidence of each query on these data sets. The list is empty if none was measured.
pub(super) fn gather<'a>(
    claim: &Claim,
    datasets: &[DatasetRecord],
    results: &'a Results,
) -> Vec<Evidence<'a>> {
    let (mut all, mut is_measured) = (Vec::new(), false);
    for data in datasets {
        for task in results.queries(&claim.wanted_queries()) {
            let query = task.name.as_str();
            let found: Option<Vec<Estimate>> =
                claim.operands().map(|operand| operand.estimate(data, query, results)).collect();
            let cells: Vec<&Cell> =
                claim.operands().filter_map(|operand| operand.cell(data, query, results)).collect();
            let has_no_rows =
                |cell: &&Cell| cell.status() == Status::Ok && cell.outcome().rows == Some(0);
            let is_empty = claim.empty != Empty::Counted
                && claim.of.measure.0 != "rows"
                && cells.iter().any(has_no_rows);
            if claim.empty == Empty::LeftOut && (is_empty || found.is_none()) {
                continue;
            }
            is_measured |= found.is_some();
            // A query that was not measured can still decide the matter.
            let mut operands = found
                .filter(|_| !is_empty)
                .unwrap_or_else(|| claim.operands().map(|_| Estimate::UNKNOWN).collect());
            if claim.grows {
                let Estimate { value, status, check, .. } = operands[0];
                let low = operands[0].interval(ERROR_RATE)[0];
                operands[0] = Estimate::at_least(value, low).resting_on(status, check);
            }
            let label = if datasets.len() > 1 {
                format!("{query} on {}", data.name)
            } else {
                query.to_owned()
            };
            all.push(Evidence { query, label, operands, cells, is_empty });
        }
    }
    if is_measured { all } else { Vec::new() }
}

/// Returns the value that the claim's bounds apply to.
pub(super) fn relate(claim: &Claim, operands: &[Estimate]) -> Estimate {
    match operands {
        [of, over] if claim.over.is_some() => of.over(over),
        [of, minus] => of.minus(minus),
        _ => operands[0].clone(),
    }
}
