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
    triples: u64,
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
        if differs(data.triples, self.triples) {
            let (ours, printed) = (count(data.triples), count(self.triples));
            return Some(format!("it has {ours} triples, and the paper's has {printed}"));
        }
        let answered = results.cells.iter().filter(|cell| cell.time.is_some());
        answered.map(|cell| cell.outcome()).find_map(|sample| {
            let (ours, printed) = (sample.rows?, *self.rows.get(&sample.query)?);
            differs(ours, printed).then(|| {
                format!(
                    "{} has {} rows, and {} in the paper",
                    sample.query,
                    count(ours),
                    count(printed)
                )
            })
        })
    }
}
