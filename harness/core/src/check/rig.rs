//! The engine under test and the reference, both on the same changing data.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::Result;
use optbench_api::Semantics;
use optbench_judge::{Answer, Criteria, Finding, Spelling, Verdict};
use optbench_runs::Status;
use optbench_store::{Loader, Source, Store};
use tempfile::TempDir;

use super::outcome::Outcome;
use crate::queries::{NamedQuery, QueryText};
use crate::worker::{Failure, Limits, Worker};

pub struct Rig {
    pub(super) is_opt_plus: bool,
    engine: Worker,
    reference: Worker,
    timeout: Duration,
    /// How many runs recorded each fallback.
    fallbacks: BTreeMap<String, usize>,
    runs_without_fallback: usize,
    store: PathBuf,
    scratch: TempDir,
}

impl Rig {
    pub fn new(
        engine: &str,
        timeout: Duration,
        threads: usize,
        shrinks_thresholds: bool,
    ) -> Result<Self> {
        let scratch = crate::scratch::folder()?;
        let store = scratch.path().join("data.store");
        let limits = Limits {
            open: timeout.max(Duration::from_secs(60)),
            memory_bytes: 4_000_000_000,
            threads,
            is_cold: false,
            shrinks_thresholds,
        };
        Loader::unlimited().save(&store)?;
        let mut engine = Worker::new(engine, &store, limits);
        let semantics = engine
            .open()
            .map_err(|failure| anyhow::anyhow!("the engine cannot be opened: {failure}"))?
            .semantics;
        let reference = Worker::reference(&semantics, &store, limits);
        let is_opt_plus = semantics == Semantics::OptPlus.name();
        Ok(Self {
            is_opt_plus,
            engine,
            reference,
            timeout,
            fallbacks: BTreeMap::new(),
            runs_without_fallback: 0,
            store,
            scratch,
        })
    }

    /// The file with the answer that this engine should give to `query{suffix}.rq`.
    pub(super) fn expected_name(&self, suffix: &str) -> String {
        format!("expected{suffix}{}.tsv", if self.is_opt_plus { "-opt-plus" } else { "" })
    }

    pub(super) fn scratch(&self) -> &Path {
        self.scratch.path()
    }

    /// A line for each fallback that the engine took.
    pub fn fallback_summary(&self) -> String {
        let lines = self.fallbacks.iter();
        let lines = lines.map(|(fallback, count)| format!("{count} with a fallback: {fallback}\n"));
        let rest = format!("{} without a fallback\n", self.runs_without_fallback);
        lines.chain((!self.fallbacks.is_empty()).then_some(rest)).collect()
    }

    pub(super) fn load(&mut self, sources: &[Source]) -> Result<(), optbench_store::Error> {
        let loader = Loader::unlimited();
        loader.add_sources(sources, Default::default())?;
        loader.save(&self.store)?;
        self.engine.reopen();
        self.reference.reopen();
        Ok(())
    }

    pub(super) fn store(&self) -> Result<Store> {
        Ok(Store::open(&self.store)?)
    }

    /// Runs text that need not parse, and drops the answer.
    pub(super) fn try_text(&mut self, text: &QueryText) -> Result<(), Failure> {
        self.engine.answer([(text, &Default::default())], self.timeout).map(drop)
    }

    pub(super) fn ask_reference(
        &mut self,
        query: &NamedQuery,
        criteria: &Criteria,
    ) -> Result<Answer, Failure> {
        Ok(self
            .reference
            .answer([(&query.text, &criteria.reading)], self.timeout)?
            .answers
            .swap_remove(0))
    }

    /// Runs a batch. `judge` gets each query's number and answer.
    pub(super) fn run(
        &mut self,
        batch: &[(NamedQuery, Criteria)],
        mut judge: impl FnMut(&mut Self, usize, Answer) -> Result<Verdict>,
    ) -> Result<Outcome> {
        let queries = batch.iter().map(|(query, criteria)| (&query.text, &criteria.reading));
        let ran = match self.engine.answer(queries, self.timeout) {
            Ok(ran) => ran,
            Err(failure) if failure.status == Status::Unsupported => {
                return Ok(Outcome::Skipped(failure.to_string()));
            }
            Err(failure) if failure.status == Status::Timeout => {
                return Ok(Outcome::TimedOut(failure.to_string()));
            }
            Err(failure) => return Ok(Outcome::Failed(failure.to_string())),
        };
        self.runs_without_fallback += usize::from(ran.fallbacks.is_empty());
        for fallback in ran.fallbacks {
            *self.fallbacks.entry(fallback).or_default() += 1;
        }
        let (mut left_unchecked, mut undecided) = (Vec::new(), None);
        for (index, answer) in ran.answers.into_iter().enumerate() {
            match judge(self, index, answer)? {
                Verdict::Right { unchecked, .. } => left_unchecked.extend(unchecked),
                Verdict::Undecided(reason) => undecided = Some(reason),
                Verdict::Wrong(difference) if batch.len() == 1 => {
                    return Ok(Outcome::Failed(difference.to_string()));
                }
                Verdict::Wrong(difference) => {
                    return Ok(Outcome::Failed(format!("{}: {difference}", batch[index].0.name)));
                }
            }
        }
        Ok(undecided.map_or(Outcome::Passed(left_unchecked), Outcome::Skipped))
    }

    /// Judges an answer against the reference's.
    pub(super) fn judge(
        &mut self,
        (query, criteria): &(NamedQuery, Criteria),
        actual: &Answer,
        expected: &Answer,
    ) -> Verdict {
        criteria.judge(actual, expected, Spelling::Exact, || self.search(query, actual))
    }

    /// Judges an answer against one from a file. The reference can vouch for another answer only
    /// if it also allows the file's, so it cannot overrule the file.
    pub(super) fn judge_by_file(
        &mut self,
        (query, criteria): &(NamedQuery, Criteria),
        actual: &Answer,
        expected: &Answer,
    ) -> Verdict {
        criteria.judge(actual, expected, Spelling::Exact, || {
            if actual.has_the_bag_of(expected, Spelling::Exact) {
                return self.search(query, actual);
            }
            let mut fitting = |answer| {
                self.search(query, answer).filter(|found| matches!(found, Finding::Fits { .. }))
            };
            Some(fitting(expected).and_then(|_| fitting(actual)).unwrap_or(Finding::Refuted(None)))
        })
    }

    fn search(&mut self, query: &NamedQuery, answer: &Answer) -> Option<Finding> {
        self.reference.search(&query.text, answer, Spelling::Exact, self.timeout)
    }
}
