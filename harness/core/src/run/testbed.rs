//! The suite's engines on one data set, and the single steps that can be taken with each.

use std::path::Path;

use anyhow::{Result, anyhow, bail};
use indicatif::ProgressBar;
use optbench_judge::Criteria;
use optbench_runs::{Answers, RunFolder, Status, Verify};
use optbench_store::Store;
use optbench_system as system;

use super::builds::Builds;
use super::evidence::Examiner;
use super::sample;
use crate::data::Data;
use crate::suite::{NamedData, NamedEngine, Suite, Task};
use crate::worker::{Explained, Failure, Limits, Ran, Worker};

pub(super) struct Testbed<'a> {
    suite: &'a Suite,
    pub data: &'a NamedData,
    /// Each of the suite's engines has a worker, which idles while another is measured.
    pub workers: Vec<Worker>,
    pub examiner: Examiner<'a>,
    pub builds: Builds,
    pub folder: &'a mut RunFolder,
    pub bar: &'a ProgressBar,
}

impl<'a> Testbed<'a> {
    pub fn new(
        suite: &'a Suite,
        data: &'a NamedData,
        store: &'a Store,
        folder: &'a mut RunFolder,
        bar: &'a ProgressBar,
    ) -> Self {
        let limits = Limits {
            open: suite.open_timeout,
            memory_bytes: suite.settings.memory_bytes,
            threads: suite.settings.threads,
            is_cold: false,
            shrinks_thresholds: false,
        };
        let path = match &data.data {
            Data::Parquet(folder) => folder,
            _ => store.path().unwrap_or(Path::new("")),
        };
        let worker = |engine: &NamedEngine| {
            let limits = Limits {
                memory_bytes: engine.memory_bytes.unwrap_or(limits.memory_bytes),
                threads: engine.threads.unwrap_or(limits.threads),
                is_cold: suite.settings.cold,
                ..limits
            };
            let mut worker = Worker::new(&engine.spec, path, limits);
            if let Some(absence) = &engine.absence {
                worker.forbid(absence);
            }
            worker
        };
        let workers = suite.engines.iter().map(worker).collect();
        let mut examiner = Examiner::new(suite, data, store, limits);
        for opening in folder.openings() {
            examiner.note(opening);
        }
        Self { suite, data, workers, examiner, builds: Builds::default(), folder, bar }
    }

    /// Opens the engine if need be, and records its build. Returns `None` if it does not open.
    pub fn note_build(&mut self, engine: usize) -> Result<Option<String>> {
        self.builds.of_open(&self.suite.engines[engine], &mut self.workers[engine], self.folder)
    }

    pub fn ensure_cold_start(&mut self, engine: usize) -> Result<()> {
        self.open(engine)?;
        if let Ok(opened) = self.workers[engine].open()
            && let Some(cause) = opened.always_warm
        {
            bail!(
                "{} cannot start cold, since {cause}; measure it in a suite without `cold`",
                self.suite.engines[engine].name
            );
        }
        self.make_cold(engine)
    }

    /// Starts the engine afresh, and drops its files from the page cache. No other process may
    /// have them mapped. An engine that does not open is left to fail as a sample.
    fn make_cold(&mut self, engine: usize) -> Result<()> {
        self.workers.iter_mut().for_each(Worker::stop);
        self.examiner.stop_bystanders();
        system::release_mapped_pages();
        let worker = &mut self.workers[engine];
        worker.open().map_or(Ok(()), |_| worker.evict()).map_err(|failure| {
            let name = &self.suite.engines[engine].name;
            anyhow!("{name} cannot start cold. {}", failure.message)
        })
    }

    /// Records what opening took, and returns what the engine's answers mean.
    pub fn open(&mut self, engine: usize) -> Result<String> {
        let name = &self.suite.engines[engine].name;
        self.bar.set_message(format!("{}: opening {name}", self.data.name));
        let Ok(mut opened) = self.workers[engine].open() else { return Ok(String::new()) };
        let semantics = opened.semantics.clone();
        self.folder.note_versions(std::mem::take(&mut opened.versions))?;
        let opening = sample::opening(&self.data.name, name, opened);
        self.examiner.note(&opening);
        self.folder.record_opening(opening)?;
        self.note_build(engine)?;
        Ok(semantics)
    }

    /// Times one run. The inner error is the engine's own, and the outer one stops the run.
    pub fn run(&mut self, task: &Task, engine: usize) -> Result<Result<Ran, Failure>> {
        let (name, settings) = (&self.suite.engines[engine].name, &self.suite.settings);
        self.bar.set_message(format!("{}, {}: {name}", self.data.name, task.name));
        if settings.cold {
            self.make_cold(engine)?;
        }
        // The engine may have been restarted, from a program that has changed.
        self.note_build(engine)?;
        Ok(self.workers[engine].time(&task.queries, settings))
    }

    /// Fetches the engine's answers off the clock. They are only counted if the suite says so, or
    /// if a server that is timed on counts cuts its full answers short.
    pub fn answers(
        &mut self,
        task: &Task,
        criteria: &[Criteria],
        engine: usize,
        first_run: &Ran,
    ) -> Result<Ran, Failure> {
        let settings = &self.suite.settings;
        let counted = || Ok(Ran { texts: Vec::new(), ..first_run.clone() });
        if settings.verify == Verify::Rows {
            return counted();
        }
        let texts = task.queries.iter().map(|query| &query.text);
        let readings = criteria.iter().map(|criteria| &criteria.reading);
        match self.workers[engine].answer(texts.zip(readings), self.examiner.timeout()) {
            Err(Failure { status: Status::Truncated, .. })
                if settings.answers == Answers::Count =>
            {
                counted()
            }
            reply => reply,
        }
    }

    /// A plan is for a single query, and takes one more run of it.
    pub fn plan(&mut self, task: &Task, engine: usize) -> Explained {
        let (worker, family) = (&mut self.workers[engine], self.suite.engines[engine].families[0]);
        let has_plans =
            family == optbench_eval::FAMILY || worker.open().is_ok_and(|opened| opened.has_plans);
        match &task.queries[..] {
            [query] if has_plans => {
                worker.explain(query, self.suite.settings.answers, self.examiner.timeout())
            }
            _ => Explained::default(),
        }
    }
}
