//! Measures the engines on one data set. Each task goes through four steps: open, check, time and
//! record.

use std::path::Path;
use std::time::Duration;

use anstream::eprintln;
use anyhow::Result;
use indicatif::ProgressBar;
use optbench_judge::{Answer, Criteria};
use optbench_reports::{Answers, Measurement, RunFolder, Stage, Status, Verify};
use optbench_store::Store;
use xxhash_rust::xxh3::xxh3_64;

use super::earlier::Earlier;
use super::evidence::{Claim, Examiner};
use super::ruling::Check;
use super::sample;
use crate::data::Data;
use crate::suite::{NamedData, Suite, Task};
use crate::worker::{Failure, Limits, Ran, Worker};

const MAX_EXPLAINED_NS: u64 = 1_000_000_000;
/// Below this, a time depends on what the engine before has left in the processor's caches.
const REWARMED_NS: u64 = 20_000_000;
const REWARMING_NS: u64 = 5_000_000;
const MAX_REWARMING_RUNS: u64 = 10;

pub(super) struct Session<'a> {
    suite: &'a Suite,
    data: &'a NamedData,
    /// One for each of the suite's engines. They idle while another is measured.
    workers: Vec<Worker>,
    examiner: Examiner<'a>,
    earlier: Earlier,
    folder: &'a mut RunFolder,
    bar: &'a ProgressBar,
}

/// One engine on the present task: a cell of the report's table.
struct Cell {
    engine: usize,
    /// What the engine's answers mean.
    semantics: String,
    check: Option<Check>,
    /// The run that is to be recorded next. A failure is the last.
    latest: Result<Ran, Failure>,
    warmups_left: u32,
    repetitions_done: u32,
}

impl<'a> Session<'a> {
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
        };
        let path = match &data.data {
            Data::Parquet(folder) => folder,
            _ => store.path().unwrap_or(Path::new("")),
        };
        let workers =
            suite.engines.iter().map(|engine| Worker::new(&engine.spec, path, limits)).collect();
        let examiner = Examiner::new(suite, &data.data, store, limits);
        let earlier = Earlier::new(suite, &data.name, folder);
        Self { suite, data, workers, examiner, earlier, folder, bar }
    }

    /// Takes further samples of a task that this session has measured.
    pub fn extend(&mut self, task: &Task, engines: &[usize], repetitions: u32) -> Result<()> {
        self.earlier = Earlier::new(self.suite, &self.data.name, self.folder);
        self.measure(task, engines, repetitions)
    }

    pub fn samples(&self) -> usize {
        self.folder.measurements().len()
    }

    /// Until each engine has failed, or has `repetitions` samples.
    pub fn measure(&mut self, task: &Task, engines: &[usize], repetitions: u32) -> Result<()> {
        let mut cells = self.open(task, engines, repetitions)?;
        self.check(task, &mut cells)?;
        cells.iter_mut().try_for_each(|cell| self.record(task, cell))?;

        let mut random = fastrand::Rng::with_seed(xxh3_64(task.name.as_bytes()));
        while !cells.is_empty() {
            cells.retain(|cell| cell.latest.is_ok() && cell.repetitions_done < repetitions);
            // Engines take turns, and none always follows the same other one.
            random.shuffle(&mut cells);
            for cell in &mut cells {
                cell.latest = self.time(task, cell);
                self.record(task, cell)?;
            }
        }
        Ok(())
    }

    /// Opens each engine that still has samples to give, and times its first run. That comes before
    /// the check, which has more patience, so that a slow engine is waited for only once.
    fn open(&mut self, task: &Task, engines: &[usize], repetitions: u32) -> Result<Vec<Cell>> {
        let mut cells = Vec::new();
        for &engine in engines {
            let repetitions_done = self.earlier.repetitions(task, engine);
            if repetitions_done >= repetitions || self.earlier.has_failed(task, engine, self.folder)
            {
                continue;
            }
            let name = &self.suite.engines[engine].name;
            self.bar.set_message(format!("{}: opening {name}", self.data.name));
            let mut semantics = String::new();
            if let Ok(opened) = self.workers[engine].open() {
                semantics.clone_from(&opened.semantics);
                self.folder.record_opening(sample::opening(&self.data.name, name, opened))?;
            }
            let (latest, warmups_left) = (self.run(task, engine), self.suite.settings.warmups);
            cells.push(Cell {
                engine,
                semantics,
                check: None,
                latest,
                warmups_left,
                repetitions_done,
            });
        }
        Ok(cells)
    }

    /// Fetches each engine's answers off the clock, and has them judged. The answers that the folder
    /// already holds are evidence too, and are judged again.
    fn check(&mut self, task: &Task, cells: &mut [Cell]) -> Result<()> {
        self.bar.set_message(format!("{}, {}: checking answers", self.data.name, task.name));
        let criteria: Vec<Criteria> =
            task.queries.iter().map(|query| Criteria::of(&query.algebra)).collect();
        let mut claims = Vec::new();
        for cell in cells.iter_mut() {
            let Ok(first_run) = &cell.latest else { continue };
            match self.answers(task, &criteria, cell.engine, first_run) {
                Ok(answers) => {
                    claims.push(Claim {
                        engine: cell.engine,
                        semantics: cell.semantics.clone(),
                        answers,
                    });
                }
                Err(failure) => cell.latest = Err(failure.during(Stage::Checking)),
            }
        }
        if claims.is_empty() {
            return Ok(());
        }
        let earlier = self.earlier.claims(task, self.folder).into_iter();
        claims.extend(earlier.filter(|claim| cells.iter().all(|cell| cell.engine != claim.engine)));

        let checks = self.examiner.examine(task, &criteria, &claims, &mut self.workers);
        for (claim, check) in claims.iter().zip(checks) {
            self.earlier.revise(task, claim.engine, &check, self.folder)?;
            if let Some(cell) = cells.iter_mut().find(|cell| cell.engine == claim.engine) {
                cell.latest = cell.latest.clone().and_then(|ran| check.vouch_for(ran));
                cell.check = Some(check);
            }
        }
        Ok(())
    }

    /// They are only counted if the suite says so, or if a server that is timed on counts cuts its
    /// full answers short.
    fn answers(
        &mut self,
        task: &Task,
        criteria: &[Criteria],
        engine: usize,
        first_run: &Ran,
    ) -> Result<Vec<Answer>, Failure> {
        let settings = &self.suite.settings;
        if settings.verify == Verify::Rows {
            return Ok(first_run.answers.clone());
        }
        let texts = task.queries.iter().map(|query| &query.text);
        let readings = criteria.iter().map(|criteria| &criteria.reading);
        match self.workers[engine].answer(texts.zip(readings), self.examiner.timeout()) {
            Err(Failure { status: Status::Truncated, .. })
                if settings.answers == Answers::Count =>
            {
                Ok(first_run.answers.clone())
            }
            reply => reply.map(|ran| ran.answers),
        }
    }

    /// One more timed run. A short query is first run untimed, and a very short one several times.
    fn time(&mut self, task: &Task, cell: &Cell) -> Result<Ran, Failure> {
        let untimed_runs = match &cell.latest {
            Ok(ran) if self.suite.settings.warmups > 0 && ran.total_ns < REWARMED_NS => {
                (REWARMING_NS / ran.total_ns.max(1)).clamp(1, MAX_REWARMING_RUNS)
            }
            _ => 0,
        };
        let mut checked_run = || {
            let ran = self.run(task, cell.engine)?;
            cell.check.iter().try_fold(ran, |ran, check| check.vouch_for(ran))
        };
        (0..untimed_runs).try_for_each(|_| checked_run().map(drop))?;
        checked_run()
    }

    fn run(&mut self, task: &Task, engine: usize) -> Result<Ran, Failure> {
        let (name, settings) = (&self.suite.engines[engine].name, &self.suite.settings);
        self.bar.set_message(format!("{}, {}: {name}", self.data.name, task.name));
        let timeout = Duration::from_nanos(settings.timeout_ns);
        self.workers[engine].time(&task.queries, settings.answers, timeout)
    }

    /// Appends the latest run to the folder, unless it was a warm-up that succeeded.
    fn record(&mut self, task: &Task, cell: &mut Cell) -> Result<()> {
        if cell.latest.is_ok() && cell.warmups_left > 0 {
            cell.warmups_left -= 1;
            return Ok(());
        }
        cell.repetitions_done += 1;
        let mut sample = Measurement::default();
        sample.dataset.clone_from(&self.data.name);
        sample.query.clone_from(&task.name);
        sample.engine.clone_from(&self.suite.engines[cell.engine].name);
        sample.repetition = cell.repetitions_done;
        sample.semantics.clone_from(&cell.semantics);
        cell.check
            .iter()
            .for_each(|check| sample::note_check(&mut sample, check, cell.latest.as_ref().ok()));
        match cell.latest.clone() {
            Ok(ran) => {
                if sample.repetition == 1 && ran.total_ns < MAX_EXPLAINED_NS {
                    sample.plan = self.plan(task, cell.engine);
                }
                sample::note_run(&mut sample, task, ran);
            }
            Err(failure) => {
                sample::note_failure(&mut sample, failure);
                let Measurement { dataset, query, engine, status, .. } = &sample;
                self.bar.suspend(|| eprintln!("{dataset}, {query}, {engine}: {status}"));
            }
        }
        Ok(self.folder.record(sample)?)
    }

    /// Only the native engines have plans to show, and only for a single query.
    fn plan(&mut self, task: &Task, engine: usize) -> String {
        match &task.queries[..] {
            [query] if self.suite.engines[engine].families[0] == optbench_eval::FAMILY => self
                .workers[engine]
                .explain(query, self.suite.settings.answers, self.examiner.timeout()),
            _ => String::new(),
        }
    }
}
