//! An index of the samples that a folder already holds.

use std::collections::HashMap;

use anyhow::Result;
use optbench_runs::{Measurement, RunFolder, Stage, Status};

use crate::suite::{Suite, Task};

/// For each task's name and each engine, where the folder has its samples on one data set.
pub(super) struct Earlier(HashMap<String, Vec<Vec<usize>>>);

impl Earlier {
    pub fn new(suite: &Suite, dataset: &str, folder: &RunFolder) -> Self {
        let mut tasks = HashMap::new();
        let samples = folder.measurements().iter().enumerate();
        for (index, sample) in
            samples.filter(|(_, sample)| sample.dataset == dataset && !sample.is_under_load())
        {
            if let Some(engine) =
                suite.engines.iter().position(|engine| engine.name == sample.label())
            {
                let none = || vec![Vec::new(); suite.engines.len()];
                tasks.entry(sample.query.clone()).or_insert_with(none)[engine].push(index);
            }
        }
        Self(tasks)
    }

    pub fn indexes(&self, task: &Task, engine: usize) -> &[usize] {
        self.0.get(&task.name).map_or(&[], |engines| &engines[engine])
    }

    pub fn repetitions(&self, task: &Task, engine: usize) -> u32 {
        self.indexes(task, engine).len() as u32
    }

    /// Only an engine's last sample can be a failure.
    pub fn last<'a>(
        &self,
        task: &Task,
        engine: usize,
        folder: &'a RunFolder,
    ) -> Option<&'a Measurement> {
        Some(&folder.measurements()[*self.indexes(task, engine).last()?])
    }

    /// Whether the engine has neither failed nor given that many samples.
    pub fn lacks(&self, task: &Task, engine: usize, repetitions: u32, folder: &RunFolder) -> bool {
        self.repetitions(task, engine) < repetitions
            && self.last(task, engine, folder).is_none_or(|sample| sample.status == Status::Ok)
    }

    /// Whether it has a sample whose build does not start so. One that failed to open has none.
    pub fn has_other_build(
        &self,
        task: &Task,
        engine: usize,
        start: &str,
        folder: &RunFolder,
    ) -> bool {
        let mut samples =
            self.indexes(task, engine).iter().map(|&index| &folder.measurements()[index]);
        samples.any(|sample| sample.stage != Stage::Opening && !sample.build.starts_with(start))
    }

    /// Sets the engine's samples aside, so that it starts the task anew.
    pub fn supersede(&mut self, task: &Task, engine: usize, folder: &mut RunFolder) -> Result<()> {
        let engines = self.0.get_mut(&task.name);
        let indexes =
            engines.map(|engines| std::mem::take(&mut engines[engine])).unwrap_or_default();
        Ok(folder.supersede(&indexes)?)
    }
}
