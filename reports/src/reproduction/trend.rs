//! Whether larger data would be likely to overturn a verdict.

use super::claims::Claim;
use super::evidence::{self, Evidence};
use crate::results::{Bound, Results};

/// A ratio must move by this factor from the smallest data to the largest, and at every step.
const LEAST_CHANGE: f64 = 1.25;

/// Describes the queries that support the verdict, but whose ratio nears the rule's bound as the data grows.
pub(super) fn against(claim: &Claim, holds: bool, results: &Results) -> Option<String> {
    let datasets = &results.manifest.experiment.datasets;
    let is_growing = datasets.len() > 1 && datasets.is_sorted_by_key(|data| data.triples);
    if !is_growing || claim.over.is_none() || claim.operands().any(|operand| operand.smallest) {
        return None;
    }
    let by_size: Vec<Vec<Evidence>> =
        datasets.chunks(1).map(|data| evidence::gather(claim, data, results)).collect();
    let [least, most] = claim.direction().range();
    let bound = [least, most].into_iter().find(|bound| bound.is_finite())?;
    let trend = |largest: &Evidence| {
        let ratio = |all: &Vec<Evidence>| {
            let same = all.iter().find(|item| item.query == largest.query)?;
            Some(evidence::relate(claim, &same.operands))
                .filter(|ratio| ratio.bound == Bound::Measured)
        };
        let ratios: Vec<_> = by_size.iter().map(ratio).collect::<Option<_>>()?;
        let texts: Vec<String> =
            ratios.iter().map(|ratio| claim.format_estimate(ratio)).collect::<Option<_>>()?;
        // Turned this way, the values grow as they near the bound from the side of the last one.
        let is_below = ratios.last()?.value < bound;
        let values: Vec<f64> = ratios
            .iter()
            .map(|ratio| if is_below { ratio.value } else { ratio.value.recip() })
            .collect();
        let is_nearing = values.is_sorted() && values[values.len() - 1] >= LEAST_CHANGE * values[0];
        let supports_verdict = (least..=most).contains(&ratios.last()?.value) == holds;
        (is_nearing && supports_verdict)
            .then(|| format!("{} goes from {}", largest.query, texts.join(" to ")))
    };
    let trends: Vec<String> = by_size.last()?.iter().filter_map(trend).collect();
    let names: Vec<&str> = datasets.iter().map(|data| data.name.as_str()).collect();
    (!trends.is_empty()).then(|| {
        format!(
            "The trend with size goes against this: over {}, {}.",
            names.join(", "),
            trends.join("; ")
        )
    })
}
