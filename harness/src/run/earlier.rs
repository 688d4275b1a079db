//! The samples that a folder held before this run resumed. They are evidence, and can be refuted.

use std::collections::HashMap;

use anyhow::Result;
use optbench_reports::{Evidence, Measurement, RunFolder, Status};

use super::evidence::{Claim, Count};
use crate::answer::Answer;
use crate::suite::{Suite, Task};

/// For each task's name and each engine, where the folder has its samples on one data set.
pub(super) struct Earlier(HashMap<String, Vec<Vec<usize>>>);

impl Earlier {
    pub fn new(suite: &Suite, dataset: &str, folder: &RunFolder) -> Self {
        let mut tasks = HashMap::new();
        let samples = folder.measurements().iter().enumerate();
        for (index, sample) in samples.filter(|(_, sample)| sample.dataset == dataset) {
            if let Some(engine) = suite.engines.iter().position(|own| own.name == sample.engine) {
                let none = || vec![Vec::new(); suite.engines.len()];
                tasks.entry(sample.query.clone()).or_insert_with(none)[engine].push(index);
            }
        }
        Self(tasks)
    }

    fn indexes(&self, task: &Task, engine: usize) -> &[usize] {
        self.0.get(&task.name).map_or(&[], |engines| &engines[engine])
    }

    pub fn repetitions(&self, task: &Task, engine: usize) -> u32 {
        self.indexes(task, engine).len() as u32
    }

    /// Each engine's last sample. Only that one can be a failure.
    pub fn last_samples<'a>(
        &self,
        task: &Task,
        folder: &'a RunFolder,
    ) -> impl Iterator<Item = (usize, &'a Measurement)> {
        let engines = self.0.get(&task.name).into_iter().flatten().enumerate();
        engines.filter_map(|(engine, own)| Some((engine, &folder.measurements()[*own.last()?])))
    }

    /// A disputed answer is among them, since a dispute does not end by measuring one side again.
    fn unrefuted<'a>(
        &self,
        task: &Task,
        folder: &'a RunFolder,
    ) -> impl Iterator<Item = (usize, &'a Measurement)> {
        self.last_samples(task, folder)
            .filter(|(_, own)| own.status != Status::Wrong || own.evidence == Evidence::Agreement)
    }

    pub fn claims(&self, task: &Task, folder: &RunFolder) -> Vec<Claim> {
        let claim = |(engine, sample): (usize, &Measurement)| {
            let answers =
                sample.digest.split(' ').map(Answer::from_fingerprint).collect::<Option<_>>()?;
            Some(Claim { engine, semantics: sample.semantics.clone(), answers })
        };
        self.unrefuted(task, folder).filter_map(claim).collect()
    }

    pub fn counts(&self, task: &Task, folder: &RunFolder) -> Vec<Count> {
        let count = |(engine, sample): (usize, &Measurement)| {
            Some(Count { engine, semantics: sample.semantics.clone(), rows: sample.rows? })
        };
        self.unrefuted(task, folder).filter_map(count).collect()
    }

    /// Takes the times from the answer of `engine`, and from equal ones, unless they had evidence.
    pub fn dispute(
        &self,
        task: &Task,
        engine: usize,
        challenger: &str,
        folder: &mut RunFolder,
    ) -> Result<()> {
        let Some(&last) = self.indexes(task, engine).last() else { return Ok(()) };
        let answer = |own: &Measurement| (own.semantics.clone(), own.digest.clone(), own.rows);
        let disputed = answer(&folder.measurements()[last]);
        let unconfirmed = self.last_samples(task, folder).filter(|(_, own)| {
            (own.status, own.evidence) == (Status::Ok, Evidence::None) && answer(own) == disputed
        });
        let indexes: Vec<usize> =
            unconfirmed.flat_map(|(engine, _)| self.indexes(task, engine)).copied().collect();
        if indexes.is_empty() {
            return Ok(());
        }
        Ok(folder.amend(&indexes, |sample| {
            (sample.status, sample.evidence) = (Status::Wrong, Evidence::Agreement);
            (sample.total_ns, sample.first_row_ns, sample.peak_memory_bytes) = (None, None, None);
            sample.message =
                format!("disagrees with {challenger}, and no independent engine confirms it");
        })?)
    }
}
