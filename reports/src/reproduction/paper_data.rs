//! What a paper prints of a data set that the user must bring, so that other data earns no verdict.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::results::Results;
use crate::text::count;

/// Dumps of one release differ a little, by the files that are taken and the statements that are skipped.
const TOLERANCE: f64 = 0.1;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct PaperData {
    triples: Option<u64>,
    /// The data is the paper's if that of this other experiment is.
    pub as_in: Option<String>,
    /// A real log has at least this many queries for the experiment.
    #[serde(default)]
    fewest_queries: usize,
    /// The paper prints these numbers of rows, by the name of the query.
    #[serde(default)]
    rows: BTreeMap<String, u64>,
}

impl PaperData {
    /// Describes the first way in which the run's data differs from the paper's.
    pub fn difference(&self, results: &Results) -> Option<String> {
        let differs =
            |ours: u64, printed: u64| ours.abs_diff(printed) as f64 > TOLERANCE * printed as f64;
        let data = results.manifest.experiment.datasets.last()?;
        if let Some(triples) = self.triples.filter(|&triples| differs(data.triples, triples)) {
            let (ours, printed) = (count(data.triples), count(triples));
            return Some(format!("it has {ours} triples, and the paper's has {printed}"));
        }
        let queries = results.manifest.experiment.tasks.len();
        if queries < self.fewest_queries {
            return Some(format!(
                "the log gave {queries} queries, and a verdict needs {}",
                count(self.fewest_queries as u64)
            ));
        }
        // OPT+ gives more rows by design.
        let answered =
            results.cells.iter().filter(|cell| cell.time.is_some()).map(|cell| cell.outcome());
        let answers: BTreeMap<&String, u64> = answered
            .filter(|sample| sample.semantics != "opt-plus")
            .filter_map(|sample| Some((&sample.query, sample.rows?)))
            .collect();
        self.rows.iter().find_map(|(query, &printed)| match answers.get(query) {
            Some(&ours) => differs(ours, printed).then(|| {
                format!("{query} has {} rows, and {} in the paper", count(ours), count(printed))
            }),
            None => {
                self.triples.is_none().then(|| format!("{query} has no answer that could show it"))
            }
        })
    }
}
