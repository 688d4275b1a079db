//! A run's results. Every number in a report, a comparison or a claim comes from a [`Cell`].

mod caveats;
mod cell;
mod estimate;
mod grouping;
mod measure;
mod statistics;
mod styles;
mod throughput;

use std::collections::HashMap;
use std::path::Path;

pub(crate) use caveats::Caveats;
pub(crate) use cell::{Cell, count_failures};
pub(crate) use estimate::{Bound, ERROR_RATE, Estimate};
pub(crate) use grouping::group_by;
pub(crate) use measure::Measure;
pub(crate) use statistics::quantile;
pub(crate) use styles::STYLES;
pub(crate) use throughput::Throughput;

use optbench_runs::{Manifest, Measurement, Opening, Result, Run, TaskRecord};

pub(crate) struct Results {
    pub manifest: Manifest,
    /// The samples are in the order in which they were taken.
    pub samples: Vec<Measurement>,
    pub openings: Vec<Opening>,
    /// Cells cover only the queries that were timed alone, not those under load.
    pub cells: Vec<Cell>,
    pub throughputs: Vec<Throughput>,
    /// This maps each key to its index in `cells`.
    places: HashMap<[String; 3], usize>,
    /// The number of samples that are left out, since a later build was measured in their place.
    superseded: usize,
}

impl Results {
    pub fn read(path: &Path) -> Result<Self> {
        let Run { manifest, samples, openings } = Run::read(path)?;
        Ok(Self::new(manifest, samples, openings))
    }

    pub fn new(
        mut manifest: Manifest,
        mut samples: Vec<Measurement>,
        openings: Vec<Opening>,
    ) -> Self {
        let superseded = samples.extract_if(.., |sample| sample.is_superseded()).count();
        styles::assign(&mut manifest.experiment.engines);
        // Parquet ranges may repeat a triple, and the engine that loads them tells how many remain.
        for data in &mut manifest.experiment.datasets {
            let mut of_data = openings.iter().filter(|opening| opening.dataset == data.name);
            let loaded = of_data.find_map(|opening| opening.counters.get("distinct_triples"));
            data.triples = loaded.map_or(data.triples, |triples| triples as u64);
        }
        let sittings = manifest.sittings();
        let sitting_of = |sample: &Measurement| {
            sittings.get((sample.sitting.unwrap_or(1) as usize).wrapping_sub(1))
        };
        let earliest = samples.iter().min_by_key(|sample| sample.sitting).and_then(sitting_of);
        let mut first_builds: HashMap<String, &str> = HashMap::new();
        for sample in samples.iter().filter(|sample| sample.total_ns.is_some()) {
            first_builds.entry(sample.label()).or_insert(&sample.build);
        }
        let mut firsts: HashMap<&str, u32> = HashMap::new();
        for sample in &samples {
            let first = firsts.entry(&sample.dataset).or_insert(u32::MAX);
            *first = sample.sitting.unwrap_or(1).min(*first);
        }
        let caveats_of = |sample: &Measurement| {
            let (first, sitting) = (firsts[&*sample.dataset], sample.sitting.unwrap_or(1));
            let is_other_build = sample.total_ns.is_some()
                && first_builds.get(&sample.label()).is_some_and(|first| *first != sample.build);
            // Curves compare data sets, so another machine is marked on all of them.
            let is_from_elsewhere = is_other_build
                || sitting_of(sample)
                    .zip(earliest)
                    .is_some_and(|(sitting, first)| sitting.is_unlike(first));
            Caveats {
                has_fallback: !sample.fallbacks.is_empty(),
                is_from_later: sitting != first && !is_from_elsewhere,
                is_from_elsewhere,
                is_disturbed: !sample.disturbance.is_empty(),
            }
        };
        let is_busy = |sample: &Measurement| {
            let cores =
                sitting_of(sample).and_then(|sitting| sitting.machine.get("cores")?.parse().ok());
            sample.other_threads.is_some_and(|threads| 2 * threads >= cores.unwrap_or(1))
        };
        let labelled = |sample: &Measurement| Measurement {
            engine: sample.label(),
            variant: String::new(),
            ..sample.clone()
        };
        let alone: Vec<_> =
            samples.iter().filter(|sample| !sample.is_under_load()).map(labelled).collect();
        let limit_ns = manifest.experiment.settings.timeout_ns as f64;
        let cells = cell::group(&alone, &openings, limit_ns, &caveats_of, &is_busy);
        let throughputs = throughput::group(&samples, &caveats_of);
        let places = cells.iter().map(|cell| cell.key().map(str::to_owned)).zip(0..).collect();
        Self { manifest, samples, openings, cells, throughputs, places, superseded }
    }

    /// The key is the data set, the query and the engine. Returns `None` if that was not measured.
    pub fn cell(&self, key: [&str; 3]) -> Option<&Cell> {
        Some(&self.cells[*self.places.get(&key.map(str::to_owned))?])
    }

    /// Describes the number of repetitions, such as "5", or "5 to 40" if some queries got more.
    pub fn repetitions(&self) -> String {
        let least = self.manifest.experiment.settings.repetitions;
        match self.samples.iter().map(|sample| sample.repetition).max() {
            Some(most) if most > least => format!("{least} to {most}"),
            _ => least.to_string(),
        }
    }

    /// Returns whether the engine has any sample. One without samples may not be installed.
    pub fn was_run(&self, engine: &str) -> bool {
        self.cells.iter().any(|cell| cell.outcome().engine == engine)
    }

    /// Says which of the suite's engines have no sample, if any.
    pub fn absences(&self) -> Option<String> {
        let engines = self.manifest.experiment.engines.iter().map(|engine| engine.name.as_str());
        let absent: Vec<&str> = engines.filter(|name| !self.was_run(name)).collect();
        (!absent.is_empty()).then(|| {
            format!(
                "Not run: {}. A peer that is missing is skipped, and `optbench peers` installs it.",
                absent.join(", ")
            )
        })
    }

    /// Returns warnings that apply to the whole run.
    pub fn notices(&self) -> Vec<String> {
        const MOST_WARNINGS: usize = 10;
        let warnings = &self.manifest.warnings;
        let mut notices: Vec<String> =
            warnings.iter().take(MOST_WARNINGS).map(|text| format!("Warning: {text}.")).collect();
        if warnings.len() > MOST_WARNINGS {
            notices.push(format!("run.json has {} more warnings.", warnings.len() - MOST_WARNINGS));
        }
        let busy = self.cells.iter().filter(|cell| cell.ran_on_busy_machine).count();
        if busy > 0 && 5 * busy >= self.cells.len() {
            notices.push(format!(
                "The machine was busy: other threads wanted half of its cores or more during {busy} of {} results. \
                 Those times are too long, so measure again when it is idle.",
                self.cells.len()
            ));
        }
        if self.superseded > 0 {
            notices.push(format!(
                "{} samples of earlier builds are kept in measurements.csv, and count for nothing here.",
                self.superseded
            ));
        }
        notices
    }

    /// Says how many results are complete, if the run is unfinished.
    pub fn gaps(&self) -> Option<String> {
        let experiment = &self.manifest.experiment;
        let engines = experiment.engines.iter().enumerate();
        let engines: Vec<_> = engines.filter(|(_, engine)| self.was_run(&engine.name)).collect();
        let is_finished = |cell: &Cell| cell.is_finished(experiment.settings.repetitions);
        let (mut all, mut whole) = (0, 0);
        for (index, data) in experiment.datasets.iter().enumerate() {
            for task in
                experiment.tasks.iter().filter(|task| !task.omitted_datasets.contains(&index))
            {
                for (index, engine) in &engines {
                    if !task.omitted_engines.contains(index) {
                        let cell = self.cell([&data.name, &task.name, &engine.name]);
                        all += 1;
                        whole += usize::from(cell.is_some_and(is_finished));
                    }
                }
            }
        }
        if let Some(load) = &experiment.settings.load {
            let rounds = experiment.settings.repetitions as usize;
            for (data, (_, engine)) in experiment
                .datasets
                .iter()
                .flat_map(|data| engines.iter().map(move |engine| (data, engine)))
            {
                let throughputs = self.throughputs.iter().filter(|throughput| {
                    throughput.dataset == data.name && throughput.engine == engine.name
                });
                all += load.clients.len()
                    * usize::from(
                        throughputs.clone().next().is_some() || self.throughputs.is_empty(),
                    );
                whole += throughputs.filter(|throughput| throughput.rounds >= rounds).count();
            }
        }
        (whole < all || all == 0).then(|| {
            format!("This run is unfinished: {whole} of its {all} results have all their samples. It resumes in the same folder.")
        })
    }

    /// The queries with one of these names or sweeps, or all. A name that ends in `*` is a prefix.
    pub fn queries(&self, wanted: &[String]) -> Vec<&TaskRecord> {
        let tasks = self.manifest.experiment.tasks.iter();
        tasks
            .filter(|task| wanted.is_empty() || wanted.iter().any(|name| task.is_named(name)))
            .collect()
    }
}
