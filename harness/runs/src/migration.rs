//! Upgrades samples of release 0.1.0, which put into messages what now has columns of its own.

use csv::StringRecord;

use super::measurement::{Measurement, Stage, Status};

/// Release 0.1.0 starts `message` with these words for a failure in an untimed stage.
const STAGES: [(&str, Stage); 2] =
    [("while opening: ", Stage::Opening), ("while giving its full answer: ", Stage::Checking)];

/// Release 0.1.0 starts `checked` with the first text after a check that left out the second.
const PARTIAL_CHECKS: [(&str, &str); 3] = [
    ("only the number of rows", "everything but the number of rows"),
    ("the bag of rows, but not their order", "the order of the rows"),
    ("the bag of rows, without the columns", "the columns that may differ"),
];

/// Fills in the fields for which the file had no column.
pub(super) fn migrate(columns: &StringRecord, samples: &mut [Measurement]) {
    let lacks = |name: &str| columns.iter().all(|column| column != name);
    let (lacks_stage, lacks_unchecked) = (lacks("stage"), lacks("unchecked"));
    for sample in samples {
        if lacks_stage && let Some(stage) = meaning(&sample.message, &STAGES) {
            sample.stage = stage;
        }
        if lacks_unchecked
            && sample.status == Status::Ok
            && let Some(unchecked) = meaning(&sample.checked, &PARTIAL_CHECKS)
        {
            sample.unchecked = unchecked.to_owned();
        }
    }
}

fn meaning<T: Copy>(text: &str, by_start: &[(&str, T)]) -> Option<T> {
    by_start.iter().find(|(start, _)| text.starts_with(start)).map(|(_, meaning)| *meaning)
}
