//! The one aggregation of samples: polars groups them, and takes the median of any measure.

use super::caveats::Caveats;
use super::estimate::Estimate;
use super::grouping::group_by;
use super::measure::Measure;
use super::statistics::Median;
use optbench_runs::{Check, Measurement, Opening, Status, Totals};

const LEAST_CACHED_NS: u64 = 5_000_000;

/// The samples of one engine on one query and data set.
pub(crate) struct Cell {
    /// There is always at least one sample.
    samples: Vec<Measurement>,
    /// This is the opening of the cell's engine on its data set.
    opening: Opening,
    limit_ns: f64,
    /// The median time is `None` if any sample failed.
    pub time: Option<Median>,
    pub caveats: Caveats,
    /// Whether other programs kept the machine busy during most of its samples.
    pub ran_on_busy_machine: bool,
}

/// Groups samples into cells, which are in the order of their first samples.
pub(super) fn group(
    samples: &[Measurement],
    openings: &[Opening],
    limit_ns: f64,
    caveats_of: &dyn Fn(&Measurement) -> Caveats,
    is_busy: &dyn Fn(&Measurement) -> bool,
) -> Vec<Cell> {
    let mut cells = Vec::new();
    for samples in group_by(samples, |sample| {
        [&sample.dataset, &sample.query, &sample.engine].map(String::clone)
    }) {
        let samples: Vec<Measurement> = samples.into_iter().cloned().collect();
        let Measurement { dataset, engine, .. } = &samples[0];
        let opening = openings
            .iter()
            .find(|opening| opening.dataset == *dataset && opening.engine == *engine);
        let caveats = samples.iter().map(caveats_of).collect();
        let mut cell = Cell {
            opening: opening.cloned().unwrap_or_default(),
            ran_on_busy_machine: 2 * samples.iter().filter(|sample| is_busy(sample)).count()
                > samples.len(),
            samples,
            limit_ns,
            time: None,
            caveats,
        };
        cell.time = cell.median(&Measure::default());
        cells.push(cell);
    }
    cells
}

impl Cell {
    /// Returns the first sample that failed, or the first sample if none did.
    pub fn outcome(&self) -> &Measurement {
        self.samples.iter().find(|sample| sample.status != Status::Ok).unwrap_or(&self.samples[0])
    }

    pub fn status(&self) -> Status {
        self.outcome().status
    }

    /// Returns the names of the data set, the query and the engine.
    pub fn key(&self) -> [&str; 3] {
        let sample = &self.samples[0];
        [&sample.dataset, &sample.query, &sample.engine]
    }

    /// Returns the sample with the weakest check. Checks can differ if the run was resumed.
    pub fn least_checked(&self) -> &Measurement {
        let weakest = self.samples.iter().rev().max_by_key(|sample| sample.check());
        weakest.filter(|_| self.status() == Status::Ok).unwrap_or(self.outcome())
    }

    pub fn check(&self) -> Check {
        self.least_checked().check()
    }

    pub(super) fn is_finished(&self, repetitions: u32) -> bool {
        self.samples.len() >= repetitions as usize || self.status() != Status::Ok
    }

    /// Returns `None` if no sample has the measure, or if any failed.
    pub fn median(&self, measure: &Measure) -> Option<Median> {
        if self.status() != Status::Ok {
            return None;
        }
        Median::of(self.values(measure))
    }

    fn values(&self, measure: &Measure) -> impl Iterator<Item = f64> {
        self.samples.iter().filter_map(|sample| measure.of(sample, &self.opening))
    }

    /// The median of the measure with this name.
    pub fn value(&self, measure: &str) -> Option<f64> {
        Some(self.median(&Measure::new(measure))?.value)
    }

    /// The median of each phase.
    pub fn phases_ns(&self) -> Totals {
        let median =
            |(name, _): &(String, f64)| Some((name.clone(), self.value(&format!("phase:{name}"))?));
        Totals(self.samples[0].phases_ns.0.iter().filter_map(median).collect())
    }

    /// Returns `None` if no sample has the measure.
    pub fn estimate(&self, measure: &Measure) -> Option<Estimate> {
        if self.outcome().is_over_the_limit() && measure.is_total_time() {
            return Some(self.over_the_limit());
        }
        let estimate = if self.status() == Status::Ok {
            let median =
                if measure.is_total_time() { self.time } else { self.median(measure) }?.value;
            if measure.is_timed() || self.values(measure).any(|value| value != median) {
                Estimate::of_samples(median, self.values(measure))
            } else {
                Estimate::exactly(median)
            }
        } else {
            Estimate::UNKNOWN
        };
        Some(estimate.resting_on(self.status(), self.check()).with(self.caveats))
    }

    /// Returns `None` if any sample failed.
    pub fn time_estimate(&self) -> Option<Estimate> {
        self.time.and_then(|_| self.estimate(&Measure::default()))
    }

    /// An engine that declines a query says nothing about how long it would take.
    pub fn is_declined(&self) -> bool {
        self.status() == Status::Unsupported
    }

    /// Returns the time for use in a mean, where a failure counts as the time limit. Returns `None`
    /// if the engine declined the query.
    pub fn penalised_time(&self) -> Option<Estimate> {
        let penalty = || Estimate::exactly(self.limit_ns).resting_on(self.status(), Check::Full);
        (!self.is_declined()).then(|| self.time_estimate().unwrap_or_else(penalty))
    }

    /// Returns the time of the very first run divided by the median of the later ones. Returns
    /// `None` if the first was too short to tell a result cache from a plan cache.
    pub fn speed_up_after_first_run(&self) -> Option<f64> {
        let first = self.samples[0].first_run_ns?;
        let later =
            self.samples.iter().filter_map(|sample| sample.total_ns).filter(|&time| time != first);
        let ratio = first as f64 / Median::of(later.map(|time| time as f64))?.value.max(1.0);
        (self.time.is_some() && first >= LEAST_CACHED_NS).then_some(ratio)
    }

    /// Estimates the time of a query that timed out, which is shown as the limit. That run may have
    /// been unlucky, so the lower bound is half the limit, or the fastest completed sample if that
    /// is less.
    pub fn over_the_limit(&self) -> Estimate {
        let low = self.values(&Measure::default()).fold(self.limit_ns / 2.0, f64::min);
        Estimate::beyond(self.limit_ns, low).resting_on(self.status(), self.check())
    }
}

/// Counts failures, as in "lbr: 1 disputed, 2 timeout; jena: 1 wrong". Returns `None` if there are
/// none.
pub(crate) fn count_failures<'a>(cells: impl Iterator<Item = &'a Cell>) -> Option<String> {
    let mut failures: Vec<&Measurement> =
        cells.map(Cell::outcome).filter(|outcome| outcome.status != Status::Ok).collect();
    failures.sort_by_key(|failure| (&failure.engine, failure.status.to_string()));
    let of_engine = |failures: Vec<&Measurement>| {
        let counts = group_by(&failures, |failure| [failure.status.to_string()]);
        let counts: Vec<_> =
            counts.iter().map(|alike| format!("{} {}", alike.len(), alike[0].status)).collect();
        format!("{}: {}", failures[0].engine, counts.join(", "))
    };
    let parts: Vec<String> =
        group_by(failures, |failure| [failure.engine.clone()]).into_iter().map(of_engine).collect();
    (!parts.is_empty()).then(|| parts.join("; "))
}
