//! Chooses what to measure again while verdicts are open.
//!
//! The choice depends only on the folder, so a reproduction that is repeated takes no further samples.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use super::claims::Claim;
use super::judgement::{Judgement, Verdict};
use crate::results::{Cell, Results};

/// A sample costs this much beyond its measured time, mostly for warming a short query again.
const OVERHEAD_NS: f64 = 5e6;

/// A query that needs more rounds.
#[derive(Clone, Debug, PartialEq)]
pub struct FurtherSamples {
    pub dataset: String,
    pub query: String,
    /// Every engine that the claims compare is sampled, so that their samples stay in the same
    /// rounds.
    pub engines: Vec<String>,
    /// Each engine should have this many samples in the end.
    pub repetitions: u32,
}

/// Chooses the next look at each open comparison, cheapest first, until the budget is spent.
pub(super) fn choose(
    claims: &[&Claim],
    results: &Results,
    budget: Duration,
) -> Vec<FurtherSamples> {
    let engines: BTreeSet<&str> = claims
        .iter()
        .flat_map(|claim| claim.operands())
        .map(|operand| operand.engine.as_str())
        .collect();
    let cells = |[dataset, query]: &[String; 2]| -> Vec<&Cell> {
        let cells = engines.iter().filter_map(|engine| results.cell([dataset, query, engine]));
        cells.filter(|cell| cell.time.is_some()).collect()
    };
    let mut chosen: BTreeMap<[String; 2], usize> = BTreeMap::new();
    let cost = |look: &Look, chosen: &BTreeMap<[String; 2], usize>| -> f64 {
        let of_place = |place: &[String; 2]| -> f64 {
            let planned = chosen.get(place).copied().unwrap_or(0);
            let times = cells(place).into_iter().filter_map(|cell| cell.time);
            times
                .map(|time| {
                    let missing = look.rounds.saturating_sub(time.samples.max(planned));
                    missing as f64 * (time.value + OVERHEAD_NS)
                })
                .sum()
        };
        look.places.iter().map(of_place).sum()
    };

    let mut looks: Vec<Look> = claims.iter().flat_map(|claim| open_looks(claim, results)).collect();
    looks.sort_by_cached_key(|look| cost(look, &chosen) as u64);
    let mut left = budget.as_nanos() as f64 - spent_ns(results);
    for look in looks {
        let cost = cost(&look, &chosen);
        if cost > 0.0 && cost <= left {
            left -= cost;
            for place in look.places {
                let rounds = chosen.entry(place).or_default();
                *rounds = look.rounds.max(*rounds);
            }
        }
    }
    let further = |(place, rounds): ([String; 2], usize)| {
        let engines = cells(&place).iter().map(|cell| cell.outcome().engine.clone()).collect();
        let [dataset, query] = place;
        FurtherSamples { dataset, query, engines, repetitions: rounds as u32 }
    };
    chosen.into_iter().map(further).collect()
}

/// The samples that may decide one comparison.
struct Look {
    /// Each is a pair of a data set and a query.
    places: BTreeSet<[String; 2]>,
    rounds: usize,
}

fn open_looks(claim: &Claim, results: &Results) -> Vec<Look> {
    let judgement = Judgement::of(claim, Some(results));
    let open = judgement.findings().filter(|finding| finding.verdict == Verdict::Inconclusive);
    let mut looks = Vec::new();
    for comparison in open.flat_map(|finding| &finding.comparisons) {
        let places = comparison.places.iter().cloned();
        looks.extend(comparison.next_look.map(|rounds| Look { places: places.collect(), rounds }));
    }
    looks
}

fn spent_ns(results: &Results) -> f64 {
    let repetitions = results.manifest.experiment.settings.repetitions;
    let further = results.samples.iter().filter(|sample| sample.repetition > repetitions);
    further.map(|sample| sample.total_ns.unwrap_or(0) as f64 + OVERHEAD_NS).sum()
}
