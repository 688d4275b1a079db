//! Measures the engines on one data set.

use std::path::Path;
use std::time::Duration;

use anstream::eprintln;
use anyhow::Result;
use indicatif::ProgressBar;
use optbench_reports::{Answers, Measurement, Opening, RunFolder, Status, Verify};
use optbench_store::Store;
use xxhash_rust::xxh3::xxh3_64;

use super::earlier::Earlier;
use super::evidence::{Checked, Claim, Count, Examiner};
use crate::answer::Criteria;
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
    /// What each engine's answers mean, once it has been opened.
    semantics: Vec<String>,
    examiner: Examiner<'a>,
    earlier: Earlier,
    folder: &'a mut RunFolder,
    bar: &'a ProgressBar,
}

/// An engine that is still to be measured on the present task.
struct Entrant {
    engine: usize,
    warmups_left: u32,
    next_repetition: u32,
    latest_ns: u64,
    checked: Checked,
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
        Self {
            suite,
            data,
            workers,
            semantics: vec![String::new(); suite.engines.len()],
            examiner,
            earlier: Earlier::new(suite, &data.name, folder),
            folder,
            bar,
        }
    }

    /// Runs every engine once, checks the answers of those that finish, and then runs them
    /// in turns. An engine stops at its first failure.
    pub fn measure(&mut self, task: &Task, engines: &[usize]) -> Result<()> {
        let mut entrants: Vec<Entrant> =
            engines.iter().filter_map(|&engine| self.entrant(task, engine)).collect();
        let criteria: Vec<Criteria> =
            task.queries.iter().map(|query| Criteria::of(&query.algebra)).collect();
        let (mut answered, mut claims, mut counted) = (Vec::new(), Vec::new(), Vec::new());
        for entrant in std::mem::take(&mut entrants) {
            match self.debut(task, &criteria, entrant.engine)? {
                Ok((first_run, Some(claim))) => {
                    answered.push((entrant, first_run));
                    claims.push(claim);
                }
                Ok((first_run, None)) => counted.push((entrant, first_run)),
                Err(failure) => self.record(task, &entrant, Err(failure))?,
            }
        }
        answered.extend(counted);
        let verdicts = self.examine(task, &criteria, claims, &answered)?;
        for ((mut entrant, first_run), checked) in answered.into_iter().zip(verdicts) {
            entrant.checked = checked;
            if self.accept(task, &mut entrant, Ok(first_run))? {
                entrants.push(entrant);
            }
        }

        let mut random = fastrand::Rng::with_seed(xxh3_64(task.name.as_bytes()));
        while !entrants.is_empty() {
            // No engine always follows the same other one.
            random.shuffle(&mut entrants);
            for mut entrant in std::mem::take(&mut entrants) {
                let outcome =
                    self.rewarm(task, &entrant).and_then(|()| self.time(task, entrant.engine));
                if self.accept(task, &mut entrant, outcome)? {
                    entrants.push(entrant);
                }
            }
        }
        Ok(())
    }

    /// A verdict for each first run. The first ones have `claims`, and the rest only their rows.
    fn examine(
        &mut self,
        task: &Task,
        criteria: &[Criteria],
        mut claims: Vec<Claim>,
        first_runs: &[(Entrant, Ran)],
    ) -> Result<Vec<Checked>> {
        self.bar.set_message(format!("{}, {}: checking answers", self.data.name, task.name));
        let is_absent = |engine| first_runs.iter().all(|(entrant, _)| entrant.engine != engine);
        let answered = claims.len();
        let earlier = self.earlier.claims(task, self.folder);
        claims.extend(earlier.into_iter().filter(|claim| is_absent(claim.engine)));
        let mut verdicts =
            self.examiner.examine(task, criteria, &claims, answered, &mut self.workers);

        let count = |(entrant, ran): &(Entrant, Ran)| Count {
            engine: entrant.engine,
            semantics: self.semantics[entrant.engine].clone(),
            rows: ran.rows,
        };
        let mut counts: Vec<Count> = first_runs.iter().map(count).collect();
        let earlier = self.earlier.counts(task, self.folder);
        counts.extend(earlier.into_iter().filter(|count| is_absent(count.engine)));
        let counted = counts[answered..first_runs.len()].iter();
        verdicts.extend(counted.map(|count| self.examiner.examine_count(task, count, &counts)));

        for ((entrant, _), checked) in first_runs.iter().zip(&verdicts) {
            let challenger = &self.suite.engines[entrant.engine].name;
            for &opponent in &checked.opponents {
                self.earlier.dispute(task, opponent, challenger, self.folder)?;
            }
        }
        Ok(verdicts)
    }

    fn entrant(&self, task: &Task, engine: usize) -> Option<Entrant> {
        let done = self.earlier.repetitions(task, engine);
        let mut last_samples = self.earlier.last_samples(task, self.folder);
        let is_over = done >= self.suite.settings.repetitions
            || last_samples.any(|(own, sample)| own == engine && sample.status != Status::Ok);
        let warmups_left = self.suite.settings.warmups;
        (!is_over).then(|| Entrant {
            engine,
            warmups_left,
            next_repetition: done + 1,
            latest_ns: u64::MAX,
            checked: Checked::default(),
        })
    }

    fn time(&mut self, task: &Task, engine: usize) -> Result<Ran, Failure> {
        self.bar.set_message(format!(
            "{}, {}: {}",
            self.data.name, task.name, self.suite.engines[engine].name
        ));
        let settings = &self.suite.settings;
        self.workers[engine].time(
            &task.queries,
            settings.answers,
            Duration::from_nanos(settings.timeout_ns),
        )
    }

    /// Runs a short query untimed, and a very short one several times.
    fn rewarm(&mut self, task: &Task, entrant: &Entrant) -> Result<(), Failure> {
        if self.suite.settings.warmups == 0 || entrant.latest_ns >= REWARMED_NS {
            return Ok(());
        }
        let runs = (REWARMING_NS / entrant.latest_ns.max(1)).clamp(1, MAX_REWARMING_RUNS);
        (0..runs).try_for_each(|_| entrant.checked.vouch_for(&self.time(task, entrant.engine)?))
    }

    /// The first timed run, so that a slow engine times out only once, and then the answer.
    /// There is none if only the number of rows is to be, or can be, checked.
    fn debut(
        &mut self,
        task: &Task,
        criteria: &[Criteria],
        engine: usize,
    ) -> Result<Result<(Ran, Option<Claim>), Failure>> {
        self.bar.set_message(format!(
            "{}: opening {}",
            self.data.name, self.suite.engines[engine].name
        ));
        let opened = match self.workers[engine].open() {
            Ok(opened) => opened,
            Err(failure) => return Ok(Err(failure)),
        };
        self.semantics[engine].clone_from(&opened.semantics);
        let mut opening = Opening::default();
        (opening.dataset, opening.engine) =
            (self.data.name.clone(), self.suite.engines[engine].name.clone());
        (opening.open_ns, opening.memory_bytes, opening.mapped_bytes) =
            (opened.open_ns, opened.memory_bytes, opened.mapped_bytes);
        (opening.phases_ns, opening.counters) = (opened.phases_ns, opened.counters);
        self.folder.record_opening(opening)?;

        Ok(self.time(task, engine).and_then(|first_run| {
            if self.suite.settings.verify == Verify::Rows {
                return Ok((first_run, None));
            }
            let queries = task
                .queries
                .iter()
                .zip(criteria)
                .map(|(query, criteria)| (&query.text, &criteria.reading));
            let answered = self.workers[engine].answer(queries, self.examiner.timeout());
            let is_cut =
                answered.as_ref().is_err_and(|failure| failure.status == Status::Truncated);
            if is_cut && self.suite.settings.answers == Answers::Count {
                return Ok((first_run, None));
            }
            let answered = answered.map_err(|failure| failure.during("giving its full answer"))?;
            Ok((
                first_run,
                Some(Claim { engine, semantics: opened.semantics, answers: answered.answers }),
            ))
        }))
    }

    /// Books one run. Returns whether the engine has more to do.
    fn accept(
        &mut self,
        task: &Task,
        entrant: &mut Entrant,
        outcome: Result<Ran, Failure>,
    ) -> Result<bool> {
        let outcome = outcome.and_then(|ran| entrant.checked.vouch_for(&ran).map(|()| ran));
        entrant.latest_ns = outcome.as_ref().map_or(u64::MAX, |ran| ran.total_ns);
        if outcome.is_ok() && entrant.warmups_left > 0 {
            entrant.warmups_left -= 1;
            return Ok(true);
        }
        let succeeded = outcome.is_ok();
        self.record(task, entrant, outcome)?;
        entrant.next_repetition += 1;
        Ok(succeeded && entrant.next_repetition <= self.suite.settings.repetitions)
    }

    fn record(
        &mut self,
        task: &Task,
        entrant: &Entrant,
        outcome: Result<Ran, Failure>,
    ) -> Result<()> {
        let (mut sample, checked) = (Measurement::default(), &entrant.checked);
        (sample.dataset, sample.query) = (self.data.name.clone(), task.name.clone());
        (sample.engine, sample.repetition) =
            (self.suite.engines[entrant.engine].name.clone(), entrant.next_repetition);
        (sample.evidence, sample.checked) = (checked.evidence, checked.established.clone());
        (sample.digest, sample.semantics, sample.rows) =
            (checked.digest.clone(), self.semantics[entrant.engine].clone(), checked.rows);
        match outcome {
            Ok(ran) => {
                // Only the native engines have plans to show, and a slow query is not run again for them.
                let is_native =
                    self.suite.engines[entrant.engine].families[0] == optbench_eval::FAMILY;
                if let ([query], 1, true) = (
                    &task.queries[..],
                    entrant.next_repetition,
                    is_native && ran.total_ns < MAX_EXPLAINED_NS,
                ) {
                    sample.plan = self.workers[entrant.engine].explain(
                        query,
                        self.suite.settings.answers,
                        self.examiner.timeout(),
                    );
                }
                (sample.rows, sample.total_ns, sample.first_row_ns) =
                    (Some(ran.rows), Some(ran.total_ns), ran.first_row_ns);
                sample.peak_memory_bytes = Some(ran.peak_memory_bytes);
                [sample.first_rows_ns, sample.percent_rows_ns, sample.percent_rows_triples] =
                    ran.responses;
                (sample.phases_ns, sample.counters, sample.fallbacks) =
                    (ran.phases_ns, ran.counters, ran.fallbacks.join("; "));
                let recovered = task
                    .recovered(&ran.shared)
                    .filter(|_| sample.counters.get("rewritten_queries").is_some());
                sample
                    .counters
                    .0
                    .extend(recovered.map(|percent| ("recovered_percent".to_owned(), percent)));
            }
            Err(Failure { status, message }) => {
                self.bar.suspend(|| {
                    eprintln!("{}, {}, {}: {status}", sample.dataset, sample.query, sample.engine)
                });
                (sample.status, sample.message) = (status, message);
            }
        }
        Ok(self.folder.record(sample)?)
    }
}
