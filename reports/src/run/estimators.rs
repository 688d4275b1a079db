//! What bad estimates cost against true cardinalities, after Section 4.1 of Leis et al., "How Good Are
//! Query Optimizers, Really?" (VLDB 2015).

use super::summary::Summary;
use super::tables::faster;
use crate::document::{Entry, Sheet};
use crate::results::{Cell, Estimate};
use crate::text::ratio;

const PARAMETER: &str = "estimator";
/// The upper ends of the paper's classes of slowdowns.
const CLASSES: [(f64, &str); 6] = [
    (0.9, "< 0.9"),
    (1.1, "0.9–1.1"),
    (2.0, "1.1–2"),
    (10.0, "2–10"),
    (100.0, "10–100"),
    (f64::INFINITY, "> 100"),
];

/// Returns `None` unless a sweep of `estimator` has the value `true`.
pub(super) fn table(summary: &Summary) -> Option<Sheet> {
    let row = |engine: usize| {
        let record = summary.engines[engine];
        record.variant.get(PARAMETER).filter(|&estimator| estimator != "true")?;
        let truth = summary.engines.iter().position(|other| {
            other.entry() == record.entry()
                && other.variant.get(PARAMETER) == Some("true")
                && other.variant.without(PARAMETER) == record.variant.without(PARAMETER)
        })?;
        let pairs = summary
            .cells
            .iter()
            .filter_map(|row| Some((row[engine]?, row[truth]?.time_estimate()?)));
        let pairs: Vec<(&Cell, Estimate)> = pairs.collect();
        let timed =
            pairs.iter().filter_map(|(cell, truth)| Some((cell.time_estimate()?, truth.clone())));
        let (times, true_times): (Vec<_>, Vec<_>) = timed.unzip();
        let slowdowns: Vec<f64> =
            times.iter().zip(&true_times).map(|(time, truth)| time.value / truth.value).collect();

        let mut row = vec![Entry::new(&record.name)];
        let class = |slowdown: f64| CLASSES.iter().position(|(end, _)| slowdown < *end);
        row.extend((0..CLASSES.len()).map(|index| {
            Entry::new(
                slowdowns
                    .iter()
                    .filter(|&&slowdown| class(slowdown) == Some(index))
                    .count()
                    .to_string(),
            )
        }));
        row.push(Entry {
            is_alarming: times.len() < pairs.len(),
            ..Entry::new((pairs.len() - times.len()).to_string())
        });
        let [mean, true_mean] =
            [&times, &true_times].map(|times| (!times.is_empty()).then(|| Estimate::mean(times)));
        row.push(faster(mean.as_ref(), true_mean.as_ref()));
        row.push(Entry::new(slowdowns.into_iter().reduce(f64::max).map(ratio).unwrap_or_default()));
        Some(row)
    };
    let rows: Vec<_> = (0..summary.engines.len()).filter_map(row).collect();
    let header = ["engine"]
        .into_iter()
        .chain(CLASSES.map(|(_, name)| name))
        .chain(["failed", "mean", "worst"]);
    let title =
        "What estimates cost: the number of queries by their slowdown against true cardinalities";
    (!rows.is_empty()).then(|| Sheet::new(summary.stem("estimates"), title, header, rows))
}
