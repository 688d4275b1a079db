//! Made-up runs for this crate's tests.

use crate::results::Results;
use optbench_runs::{
    DatasetRecord, EngineRecord, Evidence, Manifest, Measurement, Status, TaskRecord,
};

pub const LIMIT_NS: u64 = 100_000;

/// A fully checked sample.
pub fn timed(query: &str, engine: &str, total_ns: u64) -> Measurement {
    Measurement { total_ns: Some(total_ns), ..failed(query, engine, Status::Ok) }
}

pub fn failed(query: &str, engine: &str, status: Status) -> Measurement {
    let (query, engine) = (query.to_owned(), engine.to_owned());
    let evidence = Evidence::Reference;
    Measurement { dataset: "data".into(), query, engine, status, evidence, ..Default::default() }
}

/// A run of the queries and engines that the samples name.
pub fn run(samples: impl IntoIterator<Item = Measurement>) -> Results {
    let samples: Vec<Measurement> = samples.into_iter().collect();
    let mut manifest = Manifest::default();
    let experiment = &mut manifest.experiment;
    experiment.settings.timeout_ns = LIMIT_NS;
    experiment.datasets.push(DatasetRecord { name: "data".into(), ..Default::default() });
    for sample in &samples {
        if experiment.tasks.iter().all(|task| task.name != sample.query) {
            experiment.tasks.push(TaskRecord { name: sample.query.clone(), ..Default::default() });
        }
        if experiment.engines.iter().all(|engine| engine.name != sample.engine) {
            let name = sample.engine.clone();
            experiment.engines.push(EngineRecord { name, ..Default::default() });
        }
    }
    Results::new(manifest, samples, Vec::new())
}
