//! Measures a suite into a run folder.

mod bounds;
mod builds;
mod bystanders;
mod clients;
mod disk;
mod earlier;
mod evidence;
mod job;
mod manifest;
mod published;
mod repetition;
mod ruling;
mod sample;
mod session;
mod sources;
mod testbed;
mod vote;

use std::path::Path;

use anstream::eprintln;
use anyhow::Result;
use earlier::Earlier;
pub use job::Job;
pub use manifest::describe;
use optbench_reports::FurtherSamples;
use optbench_runs::RunFolder;
use serde::{Deserialize, Serialize};
use session::Session;
pub use sources::{Call, Sources, Text};

use crate::progress;
use crate::suite::{Suite, Task, select};

/// The part of a suite to measure. An empty list stands for all.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, clap::Args)]
pub struct Filter {
    /// Measure only this engine, as the suite names it (repeatable)
    #[arg(long = "engine", value_name = "NAME")]
    engines: Vec<String>,
    /// Measure only this query (repeatable)
    #[arg(long = "query", value_name = "NAME")]
    queries: Vec<String>,
    /// Measure only on this data set (repeatable)
    #[arg(long = "dataset", value_name = "NAME")]
    datasets: Vec<String>,
}

/// The indexes of the suite's entries that a filter lets through.
pub struct Selection {
    pub datasets: Vec<usize>,
    pub tasks: Vec<usize>,
    pub engines: Vec<usize>,
}

impl Filter {
    pub fn select(&self, suite: &Suite) -> Result<Selection> {
        let mut engines =
            select("engine", &self.engines, suite.engines.iter().map(|engine| &engine.name))?;
        engines.retain(|&index| {
            let engine = &suite.engines[index];
            if let Some(absence) = &engine.absence {
                eprintln!("Skipped {}: {absence}", engine.name);
            }
            engine.absence.is_none()
        });
        for witness in &suite.witnesses {
            if let Some(absence) = &witness.absence {
                eprintln!("Skipped the witness {}: {absence}", witness.name);
            }
        }
        Ok(Selection {
            datasets: select(
                "data set",
                &self.datasets,
                suite.datasets.iter().map(|data| &data.name),
            )?,
            tasks: select("query", &self.queries, suite.tasks.iter().map(|task| &task.name))?,
            engines,
        })
    }
}

impl Selection {
    /// The number of combinations of a data set, a task and an engine.
    pub fn cells(&self, suite: &Suite) -> usize {
        let tasks = self.datasets.iter().flat_map(|&dataset| self.on(dataset, suite));
        tasks.map(|(_, engines)| engines.len()).sum()
    }

    /// The selected engines that any selected task on a data set is for.
    pub fn engines_on(&self, dataset: usize, suite: &Suite) -> Vec<usize> {
        let is_used =
            |engine: &usize| self.on(dataset, suite).any(|(_, engines)| engines.contains(engine));
        self.engines.iter().copied().filter(is_used).collect()
    }

    /// The selected tasks that are for a data set, each with its selected engines.
    pub fn on<'a>(
        &self,
        dataset: usize,
        suite: &'a Suite,
    ) -> impl Iterator<Item = (&'a Task, Vec<usize>)> {
        let tasks = self
            .tasks
            .iter()
            .map(|&task| &suite.tasks[task])
            .filter(move |task| task.datasets.contains(&dataset));
        tasks.map(|task| {
            (
                task,
                self.engines
                    .iter()
                    .copied()
                    .filter(|engine| task.engines.contains(engine))
                    .collect(),
            )
        })
    }
}

/// What to do with samples that the folder already holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Existing {
    Keep,
    /// Discard those of the selection.
    Rerun,
    /// Keep them, and add the suite to whatever run they are of.
    Extend,
    /// Discard all, even those of another suite.
    Overwrite,
}

/// Says, from what the folder holds by now, which samples to take beyond the suite's repetitions.
pub type Further<'a> = &'a dyn Fn() -> Result<Vec<FurtherSamples>>;

/// Measures whatever the folder lacks of the selection, and then what `further` asks for. Returns the
/// number of new samples.
pub fn measure(
    suite: &Suite,
    selection: &Selection,
    path: &Path,
    existing: Existing,
    further: Further,
) -> Result<usize> {
    let stores =
        suite.datasets.iter().map(|entry| entry.data.open_file()).collect::<Result<Vec<_>>>()?;
    let mut folder = match existing {
        Existing::Extend => RunFolder::extend(path, describe(suite, &stores))?,
        _ => RunFolder::open(path, describe(suite, &stores), existing == Existing::Overwrite)?,
    };
    if folder.began_elsewhere() {
        eprintln!(
            "warning: {} was begun on another machine or build, whose times do not compare with new ones; the report marks these, or start afresh with --overwrite",
            path.display()
        );
    }
    if existing == Existing::Rerun {
        folder.discard(|sample| {
            selection.datasets.iter().any(|&index| suite.datasets[index].name == sample.dataset)
                && (sample.is_under_load()
                    || selection.tasks.iter().any(|&index| suite.tasks[index].name == sample.query))
                && selection
                    .engines
                    .iter()
                    .any(|&index| suite.engines[index].name == sample.label())
        })?;
    }
    let earlier = folder.measurements().len();
    if earlier > 0 {
        eprintln!("Going on from the {earlier} samples in {}.", path.display());
    }
    let unfinished = unfinished_engines(suite, selection, &folder);
    let bar = progress::bar(
        selection.datasets.iter().map(|&index| selection.on(index, suite).count() as u64).sum(),
    );
    for &index in &selection.datasets {
        let mut session =
            Session::new(suite, &suite.datasets[index], &stores[index], &mut folder, &bar);
        let engines = selection.engines_on(index, suite);
        session.prepare(&engines, &unfinished)?;
        for (task, engines) in selection.on(index, suite) {
            session.measure(task, &engines, suite.settings.repetitions)?;
            bar.inc(1);
        }
        session.measure_under_load(index, &engines)?;
        // Now, while the engines have the data loaded.
        extend(&mut session, suite, selection, index, further)?;
    }
    // A comparison of two data sets is open only once both have been measured.
    let mut is_growing = selection.datasets.len() > 1;
    while std::mem::take(&mut is_growing) {
        for &index in &selection.datasets {
            let mut session =
                Session::new(suite, &suite.datasets[index], &stores[index], &mut folder, &bar);
            is_growing |= extend(&mut session, suite, selection, index, further)?;
        }
    }
    Ok(folder.measurements().len() - earlier)
}

/// Returns the engines that lack a sample of the selection.
fn unfinished_engines(suite: &Suite, selection: &Selection, folder: &RunFolder) -> Vec<usize> {
    let mut unfinished = Vec::new();
    for &dataset in &selection.datasets {
        let earlier = Earlier::new(suite, &suite.datasets[dataset].name, folder);
        for (task, engines) in selection.on(dataset, suite) {
            let lacks =
                |&engine: &usize| earlier.lacks(task, engine, suite.settings.repetitions, folder);
            unfinished.extend(engines.into_iter().filter(lacks));
        }
    }
    unfinished.sort_unstable();
    unfinished.dedup();
    unfinished
}

/// Takes further samples on one data set for as long as any are wanted. Returns whether it took any.
fn extend(
    session: &mut Session,
    suite: &Suite,
    selection: &Selection,
    dataset: usize,
    further: Further,
) -> Result<bool> {
    let at_first = session.samples();
    loop {
        let (before, mut wanted) = (session.samples(), further()?);
        wanted.retain(|samples| samples.dataset == suite.datasets[dataset].name);
        for (task, mut engines) in selection.on(dataset, suite) {
            if let Some(wanted) = wanted.iter().find(|samples| samples.query == task.name) {
                engines.retain(|&engine| wanted.engines.contains(&suite.engines[engine].name));
                session.extend(task, &engines, wanted.repetitions)?;
            }
        }
        if session.samples() == before {
            return Ok(before > at_first);
        }
    }
}
