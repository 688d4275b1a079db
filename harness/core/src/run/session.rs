//! Measures the engines on one data set. Each task goes through four steps: open, check, time and
//! record.

use std::collections::HashMap;

use anstream::eprintln;
use anyhow::Result;
use indicatif::ProgressBar;
use optbench_judge::Criteria;
use optbench_runs::{Evidence, Measurement, RunFolder, Stage, Status};
use optbench_store::Store;
use optbench_system as system;
use xxhash_rust::xxh3::xxh3_64;

use super::clients::Rounds;
use super::earlier::Earlier;
use super::repetition::Checked;
use super::ruling::{Check, Claim};
use super::testbed::Testbed;
use super::{disk, sample};
use crate::suite::{NamedData, Suite, Task};
use crate::worker::{Failure, Ran};

const MAX_EXPLAINED_NS: u64 = 1_000_000_000;
/// Below this, a time depends on what the engine before has left in the processor's caches.
const REWARMED_NS: u64 = 20_000_000;
const REWARMING_NS: u64 = 5_000_000;
const MAX_REWARMING_RUNS: u64 = 10;

pub(super) struct Session<'a> {
    suite: &'a Suite,
    testbed: Testbed<'a>,
    earlier: Earlier,
    /// The engines that still have samples to give, on any data set. If such an engine's build has
    /// changed, all of its tasks are measured anew.
    unfinished: Vec<usize>,
    /// The engines whose change of build the user has been told of.
    changed: Vec<usize>,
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
        let earlier = Earlier::new(suite, &data.name, folder);
        let testbed = Testbed::new(suite, data, store, folder, bar);
        Self { suite, testbed, earlier, unfinished: Vec::new(), changed: Vec::new() }
    }

    /// Refuses a cold run before its first sample, if any of these engines cannot start cold.
    pub fn prepare(&mut self, engines: &[usize], unfinished: &[usize]) -> Result<()> {
        self.unfinished = unfinished.to_vec();
        for &engine in engines.iter().filter(|_| self.suite.settings.cold) {
            self.testbed.ensure_cold_start(engine)?;
        }
        Ok(())
    }

    /// Has several clients run mixes, once each query has been measured alone.
    pub fn measure_under_load(&mut self, dataset: usize, engines: &[usize]) -> Result<()> {
        let alone = Earlier::new(self.suite, &self.testbed.data.name, self.testbed.folder);
        let rounds = Rounds::new(self.suite, dataset, &self.testbed.examiner, alone)?;
        rounds.map_or(Ok(()), |rounds| rounds.measure(engines, &mut self.testbed))
    }

    /// Takes further samples of a task that this session has measured.
    pub fn extend(&mut self, task: &Task, engines: &[usize], repetitions: u32) -> Result<()> {
        self.earlier = Earlier::new(self.suite, &self.testbed.data.name, self.testbed.folder);
        self.measure(task, engines, repetitions)
    }

    pub fn samples(&self) -> usize {
        self.testbed.folder.measurements().len()
    }

    /// Measures the task until each engine has failed, or has `repetitions` samples.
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
            if !self.earlier.lacks(task, engine, repetitions, self.testbed.folder) {
                continue;
            }
            let semantics = self.testbed.open(engine)?;
            let latest = self.testbed.run(task, engine)?;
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
        let named = &self.suite.engines[engine];
        let lacks = self.earlier.lacks(task, engine, repetitions, self.testbed.folder);
        // Opening can take long, so a finished task is only held to what can be told without that.
        let start = self.testbed.builds.start_of(named, self.testbed.folder);
        if !lacks && !self.earlier.has_other_build(task, engine, &start, self.testbed.folder) {
            return Ok(());
        }
        let remedy = if lacks || self.unfinished.contains(&engine) {
            let build = self.testbed.note_build(engine)?;
            let is_other = |build: String| {
                self.earlier.has_other_build(task, engine, &build, self.testbed.folder)
            };
            if !build.is_some_and(is_other) {
                return Ok(());
            }
            self.earlier.supersede(task, engine, self.testbed.folder)?;
            "it is measured anew, and the earlier samples are kept apart"
        } else {
            "its samples stay as they are, unless you give --rerun"
        };
        if !self.changed.contains(&engine) {
            self.changed.push(engine);
            self.testbed.bar.suspend(|| {
                eprintln!(
                    "warning: the build of `{}` or the machine has changed since it was measured on {}; {remedy}",
                    named.name, self.testbed.data.name
                )
            });
        }
        Ok(())
    }

    /// Fetches each engine's answers off the clock, and has them judged. The answers that the folder
    /// already holds are evidence too, and are judged again.
    fn check<'t>(&mut self, task: &'t Task, cells: &mut [Cell]) -> Result<Checked<'t>> {
        let Testbed { data, bar, examiner, .. } = &self.testbed;
        bar.set_message(format!("{}, {}: checking answers", data.name, task.name));
        let criteria: Vec<Criteria> =
            task.queries.iter().map(|query| examiner.criteria(query)).collect();
        let (mut claims, mut texts) = (Vec::new(), HashMap::new());
        for cell in cells.iter_mut() {
            let Ok(first_run) = &cell.latest else { continue };
            match self.testbed.answers(task, &criteria, cell.engine, first_run) {
                Ok(ran) => {
                    texts.insert(cell.engine, ran.texts);
                    let (engine, semantics) = (cell.engine, cell.semantics.clone());
                    claims.push(Claim { engine, semantics, answers: ran.answers });
                }
                Err(failure) => cell.latest = Err(failure.during(Stage::Checking)),
            }
        }
        // A witness may have been named or installed since the folder's samples were taken.
        let awaits_witness = |engine| {
            let last = self.earlier.last(task, engine, self.testbed.folder);
            last.is_some_and(|last| last.status == Status::Ok && last.evidence == Evidence::None)
        };
        let has_witness = self.suite.witnesses.iter().any(|witness| witness.absence.is_none());
        if !claims.is_empty() || has_witness && (0..self.suite.engines.len()).any(awaits_witness) {
            let others = (0..self.suite.engines.len())
                .filter(|&engine| cells.iter().all(|cell| cell.engine != engine));
            claims.extend(others.filter_map(|engine| {
                let last = self.earlier.last(task, engine, self.testbed.folder)?;
                Claim::of_sample(task, engine, last)
            }));
        }

        let Testbed { examiner, workers, folder, .. } = &mut self.testbed;
        let checks = examiner.examine(task, &criteria, &mut claims, workers);
        for (claim, check) in claims.iter().zip(checks) {
            let last = self.earlier.last(task, claim.engine, folder);
            if last.is_some_and(|last| check.overrules(last)) {
                let stored = self.earlier.indexes(task, claim.engine);
                folder.amend(stored, |sample| sample::note_check(sample, &check, &[]))?;
            }
            if let Some(cell) = cells.iter_mut().find(|cell| cell.engine == claim.engine) {
                cell.latest = cell.latest.clone().and_then(|ran| check.vouch_for(ran));
                cell.check = Some(check);
            }
        }
        let mut checked = Checked { task, criteria, claims, texts, outcomes: HashMap::new() };
        for cell in cells {
            self.hold(&mut checked, cell);
        }
        Ok(checked)
    }

    /// Holds the cell's latest run to its checked answer.
    fn hold(&mut self, checked: &mut Checked, cell: &mut Cell) {
        cell.unchecked.clear();
        if let (Ok(ran), Some(check)) = (&cell.latest, &cell.check) {
            match checked.hold(cell.engine, ran, check, &mut self.testbed) {
                Ok(unchecked) => cell.unchecked = unchecked,
                Err(failure) => cell.latest = Err(failure),
            }
        }
    }

    /// Times one more run. A short query is first run untimed, and a very short one several times.
    fn time(&mut self, task: &Task, cell: &mut Cell) -> Result<()> {
        let mut untimed_runs = match &cell.latest {
            Ok(ran) if self.suite.settings.warmups > 0 && ran.total_ns < REWARMED_NS => {
                (REWARMING_NS / ran.total_ns.max(1)).clamp(1, MAX_REWARMING_RUNS)
            }
            _ => 0,
        };
        loop {
            let run = self.testbed.run(task, cell.engine)?;
            cell.latest_ns = run.as_ref().map_or(0, |ran| ran.total_ns);
            cell.latest = run
                .and_then(|ran| cell.check.iter().try_fold(ran, |ran, check| check.vouch_for(ran)));
            if cell.latest.is_err() || untimed_runs == 0 {
                return Ok(());
            }
            untimed_runs -= 1;
        }
    }

    /// Appends the latest run to the folder, unless it was a warm-up that succeeded.
    fn record(&mut self, task: &Task, cell: &mut Cell) -> Result<()> {
        if cell.latest.is_ok() && cell.warmups_left > 0 {
            cell.warmups_left -= 1;
            return Ok(());
        }
        cell.repetitions_done += 1;
        let engine = &self.suite.engines[cell.engine];
        let mut sample = Measurement {
            repetition: cell.repetitions_done,
            semantics: cell.semantics.clone(),
            build: self.testbed.builds.last_of(engine, self.testbed.folder),
            ..sample::blank(self.suite, &self.testbed.data.name, task, engine)
        };
        if let Some(check) = &cell.check {
            sample::note_check(&mut sample, check, &cell.unchecked);
        }
        match cell.latest.clone() {
            Ok(ran) => {
                sample.other_threads = system::other_running_threads();
                if sample.repetition == 1 && ran.total_ns < MAX_EXPLAINED_NS {
                    let plan = self.testbed.plan(task, cell.engine);
                    sample.plan = plan.text;
                    sample.operators = plan.operators;
                }
                sample.first_run_ns = cell.first_run_ns.take().filter(|_| !engine.is_native());
                sample::note_run(&mut sample, task, ran);
                sample::note_disturbance(&mut sample, &self.testbed.workers[cell.engine]);
            }
            Err(failure) => {
                disk::ensure_room(engine, &failure)?;
                let failure = self.testbed.workers[cell.engine].excuse(failure, cell.latest_ns);
                sample::note_failure(&mut sample, failure);
                let Measurement { dataset, query, status, .. } = &sample;
                self.testbed
                    .bar
                    .suspend(|| eprintln!("{dataset}, {query}, {}: {status}", engine.name));
            }
        }
        Ok(self.testbed.folder.record(sample)?)
    }
}
