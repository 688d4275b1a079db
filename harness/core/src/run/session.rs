//! Measures the engines on one data set. Each task goes through four steps: open, check, time and
//! record.

use std::collections::HashMap;
use std::path::Path;

use anstream::eprintln;
use anyhow::{Result, anyhow, bail};
use indicatif::ProgressBar;
use optbench_judge::Criteria;
use optbench_runs::{Answers, Measurement, RunFolder, Stage, Status, Verify};
use optbench_store::Store;
use optbench_system as system;
use xxhash_rust::xxh3::xxh3_64;

use super::builds::Builds;
use super::clients::{Bench, Rounds};
use super::earlier::Earlier;
use super::evidence::{Claim, Examiner};
use super::repetition::Checked;
use super::ruling::Check;
use super::{disk, sample};
use crate::data::Data;
use crate::suite::{NamedData, NamedEngine, Suite, Task};
use crate::worker::{Explained, Failure, Limits, Ran, Worker};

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
    builds: Builds,
    /// The engines that still have samples to give, on any data set. If such an engine's build has
    /// changed, all of its tasks are measured anew.
    unfinished: Vec<usize>,
    /// Those whose change of build the user has been told of.
    changed: Vec<usize>,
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
    /// What the check of that run has left out, beyond the check of the answer.
    unchecked: Vec<String>,
    /// The time of that run, even if it has been found wrong.
    latest_ns: u64,
    first_run_ns: Option<u64>,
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
                shrinks_thresholds: false,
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
        folder.openings().iter().for_each(|opening| examiner.note(opening));
        let earlier = Earlier::new(suite, &data.name, folder);
        let (builds, unfinished, changed) = Default::default();
        Self { suite, data, workers, examiner, earlier, builds, unfinished, changed, folder, bar }
    }

    /// Refuses a cold run before its first sample, if any of these engines cannot start cold.
    pub fn prepare(&mut self, engines: &[usize], unfinished: &[usize]) -> Result<()> {
        self.unfinished = unfinished.to_vec();
        for &engine in engines.iter().filter(|_| self.suite.settings.cold) {
            self.open_engine(engine)?;
            if let Ok(opened) = self.workers[engine].open()
                && let Some(cause) = opened.always_warm
            {
                bail!(
                    "{} cannot start cold, since {cause}; measure it in a suite without `cold`",
                    self.suite.engines[engine].name
                );
            }
            self.chill(engine)?;
        }
        Ok(())
    }

    /// Starts the engine afresh, and drops its files from the page cache. No other process may
    /// have them mapped. An engine that does not open is left to fail as a sample.
    fn chill(&mut self, engine: usize) -> Result<()> {
        self.workers.iter_mut().for_each(Worker::stop);
        self.examiner.rest();
        system::release_mapped_pages();
        let worker = &mut self.workers[engine];
        worker.open().map_or(Ok(()), |_| worker.evict()).map_err(|failure| {
            let name = &self.suite.engines[engine].name;
            anyhow!("{name} cannot start cold. {}", failure.message)
        })
    }

    /// The rounds in which several clients run mixes, once each query has been measured alone.
    pub fn measure_under_load(&mut self, dataset: usize, engines: &[usize]) -> Result<()> {
        let (suite, earlier) = (self.suite, Earlier::new(self.suite, &self.data.name, self.folder));
        let Self { workers, examiner, builds, folder, bar, .. } = self;
        let rounds = Rounds::new(suite, dataset, examiner, earlier)?;
        let mut bench = Bench { workers, examiner, builds, folder };
        rounds.map_or(Ok(()), |rounds| rounds.measure(engines, &mut bench, bar))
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
        let mut checked = self.check(task, &mut cells)?;
        cells.iter_mut().try_for_each(|cell| self.record(task, cell))?;

        let mut random = fastrand::Rng::with_seed(xxh3_64(task.name.as_bytes()));
        while !cells.is_empty() {
            cells.retain(|cell| cell.latest.is_ok() && cell.repetitions_done < repetitions);
            // Engines take turns, and none always follows the same other one.
            random.shuffle(&mut cells);
            for cell in &mut cells {
                self.time(task, cell)?;
                self.hold(&mut checked, cell);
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
            self.supersede_other_builds(task, engine, repetitions)?;
            if !self.earlier.lacks(task, engine, repetitions, self.folder) {
                continue;
            }
            let semantics = self.open_engine(engine)?;
            let latest = self.run(task, engine)?;
            let first_run_ns = latest.as_ref().ok().map(|ran| ran.total_ns);
            cells.push(Cell {
                engine,
                semantics,
                check: None,
                latest,
                unchecked: Vec::new(),
                latest_ns: first_run_ns.unwrap_or(0),
                first_run_ns,
                warmups_left: self.suite.settings.warmups,
                repetitions_done: self.earlier.repetitions(task, engine),
            });
        }
        Ok(cells)
    }

    /// No median may hold samples of two builds, and no engine that is still being measured should.
    fn supersede_other_builds(
        &mut self,
        task: &Task,
        engine: usize,
        repetitions: u32,
    ) -> Result<()> {
        if self.earlier.repetitions(task, engine) == 0 {
            return Ok(());
        }
        let (named, lacks) = (
            &self.suite.engines[engine],
            self.earlier.lacks(task, engine, repetitions, self.folder),
        );
        // Opening can take long, so a finished task is only held to what can be told without that.
        let start = self.builds.start_of(named, self.folder);
        if !lacks && !self.earlier.has_other_build(task, engine, &start, self.folder) {
            return Ok(());
        }
        let remedy = if lacks || self.unfinished.contains(&engine) {
            let build = self.builds.of_open(named, &mut self.workers[engine], self.folder)?;
            if !build.is_some_and(|build| {
                self.earlier.has_other_build(task, engine, &build, self.folder)
            }) {
                return Ok(());
            }
            self.earlier.supersede(task, engine, self.folder)?;
            "it is measured anew, and the earlier samples are kept apart"
        } else {
            "its samples stay as they are, unless you give --rerun"
        };
        if !self.changed.contains(&engine) {
            self.changed.push(engine);
            self.bar.suspend(|| {
                eprintln!(
                    "warning: the build of `{}` or the machine has changed since it was measured on {}; {remedy}",
                    named.name, self.data.name
                )
            });
        }
        Ok(())
    }

    /// Records what opening took, and returns what the engine's answers mean.
    fn open_engine(&mut self, engine: usize) -> Result<String> {
        let name = &self.suite.engines[engine].name;
        self.bar.set_message(format!("{}: opening {name}", self.data.name));
        let Ok(mut opened) = self.workers[engine].open() else { return Ok(String::new()) };
        let semantics = opened.semantics.clone();
        self.folder.note_versions(std::mem::take(&mut opened.versions))?;
        let opening = sample::opening(&self.data.name, name, opened);
        self.examiner.note(&opening);
        self.folder.record_opening(opening)?;
        self.builds.of_open(&self.suite.engines[engine], &mut self.workers[engine], self.folder)?;
        Ok(semantics)
    }

    /// Fetches each engine's answers off the clock, and has them judged. The answers that the folder
    /// already holds are evidence too, and are judged again.
    fn check<'t>(&mut self, task: &'t Task, cells: &mut [Cell]) -> Result<Checked<'t>> {
        self.bar.set_message(format!("{}, {}: checking answers", self.data.name, task.name));
        let criteria: Vec<Criteria> =
            task.queries.iter().map(|query| self.examiner.criteria(query)).collect();
        let (mut claims, mut texts) = (Vec::new(), HashMap::new());
        for cell in cells.iter_mut() {
            let Ok(first_run) = &cell.latest else { continue };
            match self.answers(task, &criteria, cell.engine, first_run) {
                Ok(ran) => {
                    texts.insert(cell.engine, ran.texts);
                    let (engine, semantics) = (cell.engine, cell.semantics.clone());
                    claims.push(Claim { engine, semantics, answers: ran.answers });
                }
                Err(failure) => cell.latest = Err(failure.during(Stage::Checking)),
            }
        }
        if !claims.is_empty() {
            let earlier = self.earlier.claims(task, self.folder).into_iter();
            claims.extend(
                earlier.filter(|claim| cells.iter().all(|cell| cell.engine != claim.engine)),
            );
        }
        for Claim { engine, answers, .. } in &mut claims {
            *answers = answers
                .drain(..)
                .map(|answer| self.examiner.as_given_by(*engine, answer))
                .collect();
        }

        let checks = self.examiner.examine(task, &criteria, &claims, &mut self.workers);
        for (claim, check) in claims.iter().zip(checks) {
            self.earlier.revise(task, claim.engine, &check, self.folder)?;
            if let Some(cell) = cells.iter_mut().find(|cell| cell.engine == claim.engine) {
                cell.latest = cell.latest.clone().and_then(|ran| check.vouch_for(ran));
                cell.check = Some(check);
            }
        }
        let mut checked = Checked { task, criteria, claims, texts, outcomes: HashMap::new() };
        cells.iter_mut().for_each(|cell| self.hold(&mut checked, cell));
        Ok(checked)
    }

    /// Holds the cell's latest run to its checked answer.
    fn hold(&mut self, checked: &mut Checked, cell: &mut Cell) {
        cell.unchecked.clear();
        if let (Ok(ran), Some(check)) = (&cell.latest, &cell.check) {
            match checked.hold(cell.engine, ran, check, &mut self.examiner, &mut self.workers) {
                Ok(unchecked) => cell.unchecked = unchecked,
                Err(failure) => cell.latest = Err(failure),
            }
        }
    }

    /// They are only counted if the suite says so, or if a server that is timed on counts cuts its
    /// full answers short.
    fn answers(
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

    /// One more timed run. A short query is first run untimed, and a very short one several times.
    fn time(&mut self, task: &Task, cell: &mut Cell) -> Result<()> {
        let mut untimed_runs = match &cell.latest {
            Ok(ran) if self.suite.settings.warmups > 0 && ran.total_ns < REWARMED_NS => {
                (REWARMING_NS / ran.total_ns.max(1)).clamp(1, MAX_REWARMING_RUNS)
            }
            _ => 0,
        };
        loop {
            let run = self.run(task, cell.engine)?;
            cell.latest_ns = run.as_ref().map_or(0, |ran| ran.total_ns);
            cell.latest = run
                .and_then(|ran| cell.check.iter().try_fold(ran, |ran, check| check.vouch_for(ran)));
            if cell.latest.is_err() || untimed_runs == 0 {
                return Ok(());
            }
            untimed_runs -= 1;
        }
    }

    /// The inner error is the engine's own, and the outer one stops the run.
    fn run(&mut self, task: &Task, engine: usize) -> Result<Result<Ran, Failure>> {
        let (name, settings) = (&self.suite.engines[engine].name, &self.suite.settings);
        self.bar.set_message(format!("{}, {}: {name}", self.data.name, task.name));
        if settings.cold {
            self.chill(engine)?;
        }
        // The engine may have been restarted, from a program that has changed.
        self.builds.of_open(&self.suite.engines[engine], &mut self.workers[engine], self.folder)?;
        Ok(self.workers[engine].time(&task.queries, settings))
    }

    /// Appends the latest run to the folder, unless it was a warm-up that succeeded.
    fn record(&mut self, task: &Task, cell: &mut Cell) -> Result<()> {
        if cell.latest.is_ok() && cell.warmups_left > 0 {
            cell.warmups_left -= 1;
            return Ok(());
        }
        cell.repetitions_done += 1;
        let engine = &self.suite.engines[cell.engine];
        let mut sample = sample::blank(self.suite, &self.data.name, task, engine);
        sample.repetition = cell.repetitions_done;
        sample.semantics.clone_from(&cell.semantics);
        sample.build = self.builds.last_of(engine, self.folder);
        cell.check.iter().for_each(|check| sample::note_check(&mut sample, check, &cell.unchecked));
        match cell.latest.clone() {
            Ok(ran) => {
                sample.other_threads = system::other_running_threads();
                if sample.repetition == 1 && ran.total_ns < MAX_EXPLAINED_NS {
                    Explained { text: sample.plan, operators: sample.operators } =
                        self.plan(task, cell.engine);
                }
                sample.first_run_ns = cell.first_run_ns.take().filter(|_| !engine.is_native());
                sample::note_run(&mut sample, task, ran);
                sample::note_disturbance(&mut sample, &self.workers[cell.engine]);
            }
            Err(failure) => {
                disk::ensure_room(engine, &failure)?;
                let failure = self.workers[cell.engine].excuse(failure, cell.latest_ns);
                sample::note_failure(&mut sample, failure);
                let Measurement { dataset, query, status, .. } = &sample;
                self.bar.suspend(|| eprintln!("{dataset}, {query}, {}: {status}", engine.name));
            }
        }
        Ok(self.folder.record(sample)?)
    }

    /// A plan is for a single query, and takes one more run of it.
    fn plan(&mut self, task: &Task, engine: usize) -> Explained {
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
