//! Rounds in which several clients run mixes of the queries at once.
//!
//! Each query has been measured and judged alone before. Under load, its answers are held against
//! that answer. A query that failed alone is not sent, and fails in each of its places.

use std::time::Duration;

use anstream::eprintln;
use anyhow::Result;
use optbench_judge::{Answer, Criteria};
use optbench_runs::{Answers, Evidence, Load, Measurement, RunFolder, Status, Verify};

use super::earlier::Earlier;
use super::evidence::{Examiner, Question};
use super::ruling::Ruling;
use super::testbed::Testbed;
use super::{disk, sample};
use crate::queries::QueryText;
use crate::suite::{Mix, Suite, Task};
use crate::worker::{Delivery, Execution, Failure, Round};

pub(super) struct Rounds<'a> {
    suite: &'a Suite,
    load: &'a Load,
    dataset: &'a str,
    tasks: Vec<&'a Task>,
    criteria: Vec<Criteria>,
    mix: Mix,
    alone: Earlier,
}

/// Identifies a round.
#[derive(Clone, Copy)]
struct RoundId {
    engine: usize,
    clients: u32,
    repetition: u32,
}

impl<'a> Rounds<'a> {
    /// Returns `None` if the suite has no `clients`.
    pub fn new(
        suite: &'a Suite,
        dataset: usize,
        examiner: &Examiner,
        alone: Earlier,
    ) -> Result<Option<Self>> {
        let Some((load, (tasks, mix))) = suite.settings.load.as_ref().zip(suite.mix_on(dataset)?)
        else {
            return Ok(None);
        };
        let criteria = tasks.iter().map(|task| examiner.criteria(&task.queries[0])).collect();
        let dataset = &suite.datasets[dataset].name;
        Ok(Some(Self { suite, load, dataset, tasks, criteria, mix, alone }))
    }

    /// The engines take turns, and each gets the same mixes in a round.
    pub fn measure(&self, engines: &[usize], testbed: &mut Testbed) -> Result<()> {
        let mut engines = engines.to_vec();
        engines.retain(|&engine| {
            let has_all = self
                .tasks
                .iter()
                .all(|task| self.alone.last(task, engine, testbed.folder).is_some());
            let name = &self.suite.engines[engine].name;
            if !has_all {
                testbed.bar.suspend(|| {
                    eprintln!(
                        "{}, {name}: no clients, since it was not run on every query",
                        self.dataset
                    )
                });
            }
            has_all
        });
        engines.iter().try_for_each(|&engine| self.supersede_other_builds(engine, testbed))?;
        for repetition in 1..=self.suite.settings.repetitions {
            for &clients in &self.load.clients {
                let seed =
                    [self.load.seed, repetition.into(), clients.into()].map(u64::to_le_bytes);
                let mut random =
                    fastrand::Rng::with_seed(xxhash_rust::xxh3::xxh3_64(seed.as_flattened()));
                let mixes: Vec<_> =
                    (0..=clients * self.load.mixes).map(|_| self.mix.draw(&mut random)).collect();
                random.shuffle(&mut engines);
                for &engine in &engines {
                    let round = RoundId { engine, clients, repetition };
                    if self.is_missing(round, testbed.folder)? {
                        let name = &self.suite.engines[engine].name;
                        testbed
                            .bar
                            .set_message(format!("{}, {clients} clients: {name}", self.dataset));
                        let samples = self.run(round, &mixes, testbed)?;
                        testbed.folder.record_all(samples)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Sets the engine's rounds aside, if they are of another build than its samples alone, or than the
    /// rounds that are still to come.
    fn supersede_other_builds(&self, engine: usize, testbed: &mut Testbed) -> Result<()> {
        let named = &self.suite.engines[engine];
        let samples = testbed.folder.measurements().iter().enumerate();
        let (indexes, builds): (Vec<usize>, Vec<String>) = samples
            .filter(|(_, sample)| {
                sample.is_under_load()
                    && sample.dataset == self.dataset
                    && sample.label() == named.name
            })
            .map(|(index, sample)| (index, sample.build.clone()))
            .unzip();
        let clients: u32 = self.load.clients.iter().sum();
        let planned = (self.suite.settings.repetitions * clients * self.load.mixes) as usize
            * self.mix.length();
        let present = match indexes.len() {
            0 => None,
            recorded if recorded < planned => testbed.note_build(engine)?,
            _ => self
                .alone
                .last(self.tasks[0], engine, testbed.folder)
                .map(|sample| sample.build.clone()),
        };
        if present.is_some_and(|present| builds.iter().any(|build| *build != present)) {
            testbed.folder.supersede(&indexes)?;
        }
        Ok(())
    }

    /// A round that an interruption has cut short is discarded.
    fn is_missing(&self, round: RoundId, folder: &mut RunFolder) -> Result<bool> {
        let is_of_it = |sample: &Measurement| {
            sample.is_under_load()
                && (sample.clients, sample.repetition) == (Some(round.clients), round.repetition)
                && sample.dataset == self.dataset
                && sample.label() == self.suite.engines[round.engine].name
        };
        let recorded = folder.measurements().iter().filter(|sample| is_of_it(sample)).count();
        let planned = (round.clients * self.load.mixes) as usize * self.mix.length();
        if (1..planned).contains(&recorded) {
            folder.discard(is_of_it)?;
        }
        Ok(recorded < planned)
    }

    /// The first of the mixes is the warm-up. Returns a sample for each query of the others.
    fn run(
        &self,
        round: RoundId,
        mixes: &[Vec<usize>],
        testbed: &mut Testbed,
    ) -> Result<Vec<Measurement>> {
        let alone: Vec<Measurement> = self
            .tasks
            .iter()
            .filter_map(|task| self.alone.last(task, round.engine, testbed.folder).cloned())
            .collect();
        let is_sent = |task: &usize| alone[*task].status == Status::Ok;
        let sent = |mix: &Vec<usize>| mix.iter().copied().filter(is_sent).collect();
        let engine = &self.suite.engines[round.engine];
        testbed.note_build(round.engine)?;
        let build = testbed.builds.last_of(engine, testbed.folder);
        let blank = |task: usize, mix: usize| Measurement {
            clients: Some(round.clients),
            mix: Some(mix as u32 + 1),
            repetition: round.repetition,
            semantics: alone[task].semantics.clone(),
            build: build.clone(),
            ..sample::blank(self.suite, self.dataset, self.tasks[task], engine)
        };
        let outcome = testbed.workers[round.engine].load(Round {
            checked: alone.iter().map(|sample| sample.digest.clone()).collect(),
            queries: (0..self.tasks.len()).map(|task| self.delivery(task)).collect(),
            mixes: mixes[1..].iter().map(sent).collect(),
            warm_up: if self.suite.settings.warmups > 0 { sent(&mixes[0]) } else { Vec::new() },
            clients: round.clients as usize,
            timeout: Duration::from_nanos(self.suite.settings.timeout_ns),
        });

        let mut samples = Vec::new();
        for (mix, &task) in mixes[1..]
            .iter()
            .enumerate()
            .flat_map(|(mix, tasks)| tasks.iter().map(move |task| (mix, task)))
        {
            let failure = match &outcome {
                _ if !is_sent(&task) => Failure {
                    stage: alone[task].stage,
                    ..Failure::new(alone[task].status, "not sent, since it failed alone")
                },
                Err(failure) => failure.clone(),
                Ok(_) => continue,
            };
            sample::note_failure(samples.push_mut(blank(task, mix)), failure);
        }
        let loaded = match outcome {
            Ok(loaded) => loaded,
            Err(failure) => return disk::ensure_room(engine, &failure).map(|()| samples),
        };
        let (mut rulings, mut refuted_tasks) = (Vec::new(), Vec::new());
        for &(task, ref answer) in &loaded.answers {
            // Looking for evidence can take long, so one refuted answer speaks for a query's others.
            let is_refuted = refuted_tasks.contains(&task);
            let ruling = self.rule((round.engine, task), answer, &alone[task], is_refuted, testbed);
            refuted_tasks.extend(
                ruling.fault.as_ref().filter(|fault| fault.status == Status::Wrong).map(|_| task),
            );
            rulings.push((answer.rows, ruling));
        }
        let worker = &testbed.workers[round.engine];
        for Execution { query, mix, client, started_ns, total_ns, fallbacks, outcome } in
            loaded.executions
        {
            let sample = samples.push_mut(blank(query, mix));
            sample.client = Some(client as u32 + 1);
            sample.started_ns = Some(started_ns);
            match outcome.map(|answer| &rulings[answer]) {
                Ok((rows, Ruling { fault: None, evidence, unchecked, .. })) => {
                    sample.rows = Some(*rows);
                    sample.total_ns = Some(total_ns);
                    sample.evidence = *evidence;
                    sample.unchecked = unchecked.join("; ");
                    sample.peak_memory_bytes = loaded.peak_memory_bytes;
                    sample::note_disturbance(sample, worker);
                    sample.fallbacks = fallbacks.join("; ");
                }
                Ok((_, Ruling { fault: Some(fault), .. })) => {
                    sample::note_failure(sample, worker.excuse(fault.clone(), total_ns))
                }
                Err(failure) => {
                    disk::ensure_room(engine, &failure)?;
                    sample::note_failure(sample, failure);
                }
            }
            sample.failed_after_ns = (sample.status != Status::Ok).then_some(total_ns);
        }
        Ok(samples)
    }

    fn delivery(&self, task: usize) -> (QueryText, Delivery) {
        let (query, settings) = (&self.tasks[task].queries[0], &self.suite.settings);
        match query.counting().filter(|_| settings.answers == Answers::Count) {
            Some(counting) => (counting, Delivery::Count),
            None if settings.verify == Verify::Rows => (query.text.clone(), Delivery::Terms),
            None => (query.text.clone(), Delivery::Answer(self.criteria[task].reading.clone())),
        }
    }

    /// An answer under load inherits the evidence of the one that the engine gave `alone`. If the two
    /// conflict, but the query has several right answers, it gets a check of its own.
    fn rule(
        &self,
        (engine, task): (usize, usize),
        answer: &Answer,
        alone: &Measurement,
        is_refuted: bool,
        testbed: &mut Testbed,
    ) -> Ruling {
        let Some(expected) = Answer::from_fingerprint(&alone.digest) else {
            return Ruling::without_evidence(String::new());
        };
        let (query, criteria) = (&self.tasks[task].queries[0], &self.criteria[task]);
        let expected = testbed.examiner.as_given_by(engine, expected);
        let question = Question {
            query,
            criteria,
            semantics: &alone.semantics,
            answers: vec![(engine, &expected)],
        };
        let mut ruling =
            testbed.examiner.compare_with_checked(&question, engine, answer, alone.evidence);
        if ruling.fault.is_some() && criteria.leaves_rows_open() && !is_refuted {
            ruling =
                testbed.examiner.rule_on_another(question, engine, answer, &mut testbed.workers);
        }
        if let Some(fault) = &mut ruling.fault {
            fault.message =
                format!("under load it differs from the answer given alone: {}", fault.message);
        } else if ruling.evidence != Evidence::None && !alone.unchecked.is_empty() {
            ruling.unchecked = vec![alone.unchecked.clone()];
        }
        ruling
    }
}
