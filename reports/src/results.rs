//! Any measure of a run, with the range in which its true value lies.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use polars::prelude::{Float64Chunked, NewChunkedArray};

use crate::error::Result;
use crate::statistics::Timing;
use crate::text::{bytes, duration, quantity};
use crate::{Manifest, Measurement, Status, Unit, folder};

/// A value, and the bounds that noise or a failure leave it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Estimate {
    pub value: f64,
    pub low: f64,
    pub high: f64,
    pub status: Status,
}

impl Estimate {
    pub fn over(self, below: Self) -> Self {
        let status = if self.status == Status::Ok { below.status } else { self.status };
        let quotient = |a: f64, b: f64, otherwise| {
            Some(a / b).filter(|ratio| !ratio.is_nan()).unwrap_or(otherwise)
        };
        let (low, high) =
            (quotient(self.low, below.high, 0.0), quotient(self.high, below.low, f64::INFINITY));
        Self { value: self.value / below.value, low, high, status }
    }

    /// The geometric mean.
    pub fn mean(all: &[Self]) -> Self {
        let mean = |of: fn(&Self) -> f64| {
            (all.iter().map(|one| of(one).ln()).sum::<f64>() / all.len() as f64).exp()
        };
        let status = all.iter().map(|one| one.status).find(|&status| status != Status::Ok);
        Self {
            value: mean(|one| one.value),
            low: mean(|one| one.low),
            high: mean(|one| one.high),
            status: status.unwrap_or_default(),
        }
    }
}

/// `time`, `first_row`, `rows`, `memory`, `phase:NAME`, `counter:NAME`, `first_rows:N`,
/// `percent_rows:N` or `percent_triples:N`; a sum of them with `+`; or two sums with `/`.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct Measure(pub String);

const TIMES: [&str; 5] = ["time", "first_row", "phase", "first_rows", "percent_rows"];
const AMOUNTS: [&str; 4] = ["rows", "memory", "counter", "percent_triples"];

impl Default for Measure {
    fn default() -> Self {
        Self("time".into())
    }
}

impl TryFrom<String> for Measure {
    type Error = String;

    fn try_from(text: String) -> std::result::Result<Self, String> {
        let known = [&TIMES[..], &AMOUNTS].concat();
        match text
            .split(['+', '/'])
            .all(|part| known.contains(&part.split(':').next().unwrap_or(part)))
        {
            true => Ok(Self(text)),
            false => Err(format!("unknown measure `{text}`; choose from {}", known.join(", "))),
        }
    }
}

impl Measure {
    fn is_timed(&self) -> bool {
        TIMES.contains(&self.0.split([':', '+', '/']).next().unwrap_or_default())
    }

    pub fn unit(&self) -> Unit {
        match self.0.contains('/') {
            true => Unit::Percent,
            false if self.is_timed() => Unit::Nanoseconds,
            false => Unit::Count,
        }
    }

    pub fn format(&self, value: f64) -> String {
        match self.unit() {
            Unit::Nanoseconds => duration(value),
            Unit::Percent => format!("{value:.1}%"),
            _ if self.0 == "memory" => bytes(value as u64),
            _ => quantity(value),
        }
    }

    /// The point `x` of a curve such as `first_rows`.
    pub fn at(&self, x: u32) -> Self {
        Self(format!("{}:{x}", self.0))
    }

    fn of(&self, sample: &Measurement) -> Option<f64> {
        let one = |part: &str| match part.split_once(':').unwrap_or((part, "")) {
            ("phase", name) => sample.phases_ns.get(name),
            ("counter", name) => sample.counters.get(name),
            ("first_rows", x) => sample.first_rows_ns.get(x),
            ("percent_rows", x) => sample.percent_rows_ns.get(x),
            ("percent_triples", x) => sample.percent_rows_triples.get(x),
            ("first_row", _) => sample.first_row_ns.map(|value| value as f64),
            ("rows", _) => sample.rows.map(|value| value as f64),
            ("memory", _) => sample.peak_memory_bytes.map(|value| value as f64),
            _ => sample.total_ns.map(|value| value as f64),
        };
        let sum = |parts: &str| parts.split('+').filter_map(one).reduce(|a, b| a + b);
        match self.0.split_once('/') {
            Some((part, whole)) => {
                Some(100.0 * sum(part)? / sum(whole).filter(|&whole| whole > 0.0)?)
            }
            None => sum(&self.0),
        }
    }
}

/// A run's samples by data set, query and engine.
pub(crate) struct Results {
    pub manifest: Manifest,
    pub samples: HashMap<[String; 3], Vec<Measurement>>,
}

impl Results {
    pub fn read(path: &Path) -> Result<Self> {
        Ok(Self::new(folder::read_manifest(path)?, folder::read_measurements(path)?))
    }

    pub fn new(manifest: Manifest, all: Vec<Measurement>) -> Self {
        let mut samples: HashMap<_, Vec<_>> = HashMap::new();
        for sample in all {
            samples
                .entry([&sample.dataset, &sample.query, &sample.engine].map(String::clone))
                .or_default()
                .push(sample);
        }
        Self { manifest, samples }
    }

    /// Says what is missing, if anything is. An engine without any sample may not be installed.
    pub fn gaps(&self) -> Option<String> {
        let experiment = &self.manifest.experiment;
        let started: HashSet<&String> = self.samples.keys().map(|[.., engine]| engine).collect();
        let is_whole = |samples: &Vec<Measurement>| {
            samples.len() >= experiment.settings.repetitions as usize
                || samples.iter().any(|sample| sample.status != Status::Ok)
        };
        let (mut all, mut whole) = (0, 0);
        for (index, data) in experiment.datasets.iter().enumerate() {
            for task in experiment.tasks.iter().filter(|own| !own.omitted_datasets.contains(&index))
            {
                for (index, engine) in experiment.engines.iter().enumerate() {
                    if started.contains(&engine.name) && !task.omitted_engines.contains(&index) {
                        let key = [&data.name, &task.name, &engine.name].map(String::clone);
                        all += 1;
                        whole += usize::from(self.samples.get(&key).is_some_and(is_whole));
                    }
                }
            }
        }
        (whole < all || all == 0).then(|| {
            format!("This run is unfinished: {whole} of its {all} results have all their samples. It resumes in the same folder.")
        })
    }

    /// The queries with one of these names or sweeps, or all. A name that ends in `*` is a prefix.
    pub fn queries(&self, wanted: &[String]) -> Vec<&crate::TaskRecord> {
        let names = |task: &crate::TaskRecord, name: &String| {
            task.name == *name
                || task.sweep.as_ref().is_some_and(|sweep| sweep.name == *name)
                || name.strip_suffix('*').is_some_and(|prefix| task.name.starts_with(prefix))
        };
        let tasks = self.manifest.experiment.tasks.iter();
        tasks
            .filter(|task| wanted.is_empty() || wanted.iter().any(|name| names(task, name)))
            .collect()
    }

    /// `None` if it was not measured. A timeout has the limit as its value and its lower bound.
    pub fn estimate(&self, key: [&str; 3], measure: &Measure) -> Option<Estimate> {
        let samples = self.samples.get(&key.map(str::to_owned))?;
        let unbounded =
            |value, low, status| Some(Estimate { value, low, high: f64::INFINITY, status });
        match samples.iter().find(|sample| sample.status != Status::Ok) {
            Some(failed) if failed.is_over_the_limit() && measure.0 == "time" => {
                let limit = self.manifest.experiment.settings.timeout_ns as f64;
                unbounded(limit, limit, Status::Timeout)
            }
            Some(failed) => unbounded(f64::NAN, 0.0, failed.status),
            None => {
                let values = samples.iter().filter_map(|sample| measure.of(sample));
                let Timing { median, low, high, samples } =
                    Timing::of(&Float64Chunked::from_iter_values("values".into(), values))?;
                match measure.is_timed() && samples < 2 {
                    true => unbounded(median, 0.0, Status::Ok),
                    false => Some(Estimate { value: median, low, high, status: Status::Ok }),
                }
            }
        }
    }
}
