//! The results under load: how much an engine gets done for so many clients, and how long they wait.

use std::collections::BTreeMap;

use super::caveats::Caveats;
use super::estimate::Estimate;
use super::grouping::group_by;
use super::statistics::{Median, quantile};
use optbench_runs::{Check, Measurement, Status};

/// The rounds of one engine with one number of clients. Only right answers count as work done.
pub(crate) struct Throughput {
    pub dataset: String,
    pub engine: String,
    pub is_opt_plus: bool,
    pub clients: u32,
    pub rounds: usize,
    pub queries_per_second: Estimate,
    /// Only mixes in which every answer was right are counted.
    pub mixes_per_hour: Estimate,
    pub queries: usize,
    /// Each status maps to its number of failures and the message of the first.
    pub failures: BTreeMap<String, (usize, String)>,
    /// The latencies are sorted.
    latencies_ns: Vec<f64>,
}

pub(super) fn group(
    samples: &[Measurement],
    caveats_of: &dyn Fn(&Measurement) -> Caveats,
) -> Vec<Throughput> {
    let under_load = samples.iter().filter(|sample| sample.is_under_load());
    let mut groups = group_by(under_load, |sample| {
        [sample.dataset.clone(), format!("{:?}", sample.clients), sample.label()]
    });
    groups.sort_by_key(|samples| (&samples[0].dataset, samples[0].clients, samples[0].label()));
    groups.iter().map(|samples| Throughput::of(samples, caveats_of)).collect()
}

impl Throughput {
    fn of(samples: &[&Measurement], caveats_of: &dyn Fn(&Measurement) -> Caveats) -> Self {
        let rounds = group_by(samples.iter().copied(), |sample| [sample.repetition.to_string()]);
        let failed = samples.iter().filter(|sample| sample.status != Status::Ok);
        let failures =
            group_by(failed, |sample| [sample.status.to_string()]).into_iter().map(|alike| {
                let Measurement { status, query, message, .. } = alike[0];
                (status.to_string(), (alike.len(), format!("{query}: {message}")))
            });
        let rates: Vec<[f64; 2]> = rounds.iter().map(|round| rates(round)).collect();
        let status = samples
            .iter()
            .map(|sample| sample.status)
            .find(|&status| status != Status::Ok)
            .unwrap_or_default();
        let check = samples.iter().map(|sample| sample.check()).max().unwrap_or(Check::Full);
        let estimate = |which: usize| {
            let values = || rates.iter().map(|rates| rates[which]);
            let median = Median::of(values()).map_or(0.0, |median| median.value);
            let caveats = samples.iter().map(|sample| caveats_of(sample)).collect();
            Estimate::of_samples(median, values()).resting_on(status, check).with(caveats)
        };
        let right = samples.iter().filter(|sample| sample.status == Status::Ok);
        let mut latencies_ns: Vec<f64> =
            right.filter_map(|sample| Some(sample.total_ns? as f64)).collect();
        latencies_ns.sort_by(f64::total_cmp);
        Self {
            dataset: samples[0].dataset.clone(),
            engine: samples[0].label(),
            is_opt_plus: samples[0].semantics == "opt-plus",
            clients: samples[0].clients.unwrap_or(1),
            rounds: rounds.len(),
            queries_per_second: estimate(0),
            mixes_per_hour: estimate(1),
            queries: samples.len(),
            failures: failures.collect(),
            latencies_ns,
        }
    }

    /// The time within which this share of the right answers came.
    pub fn latency_ns(&self, share: f64) -> Option<f64> {
        quantile(&self.latencies_ns, share)
    }
}

/// Returns the queries per second and mixes per hour of a round, which lasts until its last query
/// ends.
fn rates(round: &[&Measurement]) -> [f64; 2] {
    let end = |sample: &&Measurement| {
        Some(sample.started_ns? + sample.total_ns.or(sample.failed_after_ns).unwrap_or(0))
    };
    let seconds = round.iter().filter_map(end).max().unwrap_or(0).max(1) as f64 / 1e9;
    let is_right = |sample: &&&Measurement| sample.status == Status::Ok;
    let queries = round.iter().filter(is_right).count();
    let mixes = group_by(round, |sample| [format!("{:?}", sample.mix)])
        .iter()
        .filter(|mix| mix.iter().all(is_right))
        .count();
    [queries as f64 / seconds, 3600.0 * mixes as f64 / seconds]
}

#[test]
fn failures_take_time_and_count_as_no_work() {
    use crate::examples::{failed, run, timed};

    const SECOND: u64 = 1_000_000_000;
    let at = |start, mix, sample| Measurement {
        clients: Some(2),
        mix: Some(mix),
        started_ns: Some(start * SECOND),
        ..sample
    };
    let late =
        Measurement { failed_after_ns: Some(3 * SECOND), ..failed("b", "e", Status::Timeout) };
    let results = run([
        at(0, 1, timed("a", "e", SECOND)),
        at(1, 1, timed("b", "e", 2 * SECOND)),
        at(0, 2, timed("a", "e", SECOND)),
        at(1, 2, late),
    ]);
    let [load] = &results.throughputs[..] else { panic!("not one group") };
    assert_eq!([load.queries_per_second.value, load.mixes_per_hour.value], [0.75, 900.0]);
    assert_eq!([0.5, 0.99].map(|share| load.latency_ns(share)), [Some(1e9), Some(2e9)]);
    assert!(results.cells.is_empty() && load.failures["timeout"].0 == 1);
}
