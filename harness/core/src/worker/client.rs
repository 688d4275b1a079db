//! The harness's end of a worker.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::mpsc::RecvTimeoutError;
use std::time::Duration;

use optbench_api::Semantics;
use optbench_judge::{Answer, Criteria, Finding, Reading, Spelling};
use optbench_runs::{Answers, Settings, Stage, Status, Verify};
use serde::de::DeserializeOwned;
use tempfile::TempDir;

use super::messages::{
    Delivery, Evaluator, Explained, Failure, Limits, Loaded, Opened, Ran, Reply, Request, Round,
    SentReply,
};
use super::process::Process;
use crate::queries::{NamedQuery, QueryText};
use crate::scratch;

/// A server that says it is busy is asked this many times, if it wants no longer pause than this.
const TRIES: usize = 4;
const LONGEST_PAUSE: Duration = Duration::from_secs(60);

/// An engine in a process that starts when it is needed, and again after it was killed.
pub struct Worker {
    evaluator: Evaluator,
    store: PathBuf,
    limits: Limits,
    process: Option<Process>,
    /// The outcome of opening the store in the present process. A failure stands for good.
    opened: Option<Reply<Opened>>,
    /// The engine's files, which outlive its restarts.
    scratch: Option<TempDir>,
    openings: u32,
    has_abandoned_a_query: bool,
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.stop();
    }
}

impl Worker {
    pub fn new(engine: &str, store: &Path, limits: Limits) -> Self {
        Self::of(Evaluator::Engine(engine.to_owned()), store, limits)
    }

    fn of(evaluator: Evaluator, store: &Path, limits: Limits) -> Self {
        Self {
            evaluator,
            store: store.to_owned(),
            limits,
            process: None,
            opened: None,
            scratch: None,
            openings: 0,
            has_abandoned_a_query: false,
        }
    }

    /// Makes every request fail, and start nothing.
    pub fn forbid(&mut self, reason: &str) {
        self.opened = Some(Err(Failure::new(Status::Unsupported, reason)));
    }

    /// How often the engine has been opened. Each time, its programs may have been others.
    pub fn openings(&self) -> u32 {
        self.openings
    }

    /// A server whose time limit can end an answer without an error is not known to be wrong, if the
    /// answer lacks rows or took as long as the shortest such limit.
    pub fn excuse(&self, failure: Failure, elapsed_ns: u64) -> Failure {
        let may_stop = matches!(&self.opened, Some(Ok(opened)) if opened.may_stop_silently);
        let may_have_stopped = failure.has_too_few_rows || elapsed_ns >= 1_000_000_000;
        if !(may_stop && may_have_stopped && failure.status == Status::Wrong) {
            return failure;
        }
        let message = format!(
            "the server's time limit may have ended the answer without an error; have it raise one. {}",
            failure.message
        );
        Failure { status: Status::Disputed, message, ..failure }
    }

    /// Whether a query has timed out on a server that may still be working on it.
    pub fn has_abandoned_a_query(&self) -> bool {
        self.has_abandoned_a_query
    }

    /// The reference evaluator for answers of this meaning. It declines a query of over `most_steps`.
    pub fn reference(semantics: &str, most_steps: usize, store: &Path, limits: Limits) -> Self {
        let is_opt_plus = semantics == Semantics::OptPlus.name();
        Self::of(Evaluator::Oracle { is_opt_plus, most_steps }, store, limits)
    }

    /// Has the next request open this store, whose file may also be a new one under the old name.
    pub fn move_to(&mut self, store: &Path) {
        self.store = store.to_owned();
        self.opened = None;
    }

    pub fn open(&mut self) -> Reply<Opened> {
        if let Some(known) = &self.opened {
            return known.clone();
        }
        let scratch =
            self.scratch.take().map_or_else(scratch::make_folder, Ok).map_err(|cause| {
                let message = format!("no temporary folder could be made: {cause}; check TMPDIR");
                Failure::new(Status::Error, message).during(Stage::Opening)
            })?;
        let request = Request::Open {
            scratch: self.scratch.insert(scratch).path().to_owned(),
            evaluator: self.evaluator.clone(),
            store: self.store.clone(),
            limits: self.limits,
        };
        self.openings += 1;
        let opened = self.ask(&request, self.limits.open);
        self.opened.insert(opened.map_err(|failure| failure.during(Stage::Opening))).clone()
    }

    /// Ends the process and all that it has started. The next request starts another.
    pub fn stop(&mut self) {
        if self.process.take().is_some() {
            self.opened.take_if(|opened| opened.is_ok());
            self.end_descendants();
        }
    }

    fn end_descendants(&self) {
        if let Some(folder) = &self.scratch {
            scratch::end_processes(folder.path());
        }
    }

    /// Drops the files of the open engine from the page cache.
    pub fn evict(&mut self) -> Reply<()> {
        self.ask(&Request::Evict, self.limits.open)
    }

    /// Has the engine clear its caches, if it has a way to.
    fn reset(&mut self) -> Reply<()> {
        if !self.open()?.has_reset || self.limits.is_cold {
            return Ok(());
        }
        self.ask(&Request::Reset, self.limits.open)
            .map_err(|failure| failure.during(Stage::Resetting))
    }

    /// One timed run.
    pub fn time(&mut self, queries: &[NamedQuery], settings: &Settings) -> Reply<Ran> {
        self.reset()?;
        let request = |query: &NamedQuery| match timed(query, settings.answers) {
            (text, Delivery::Terms) if settings.verify != Verify::Rows => {
                let criteria = Criteria::of(&query.algebra);
                let has_several_right_answers =
                    criteria.leaves_rows_open() || criteria.is_ordered();
                (text, Delivery::Transcript { has_several_right_answers })
            }
            other => other,
        };
        self.run(queries.iter().map(request).collect(), Duration::from_nanos(settings.timeout_ns))
    }

    /// One timed run, whose rows are written and dropped.
    pub fn time_unchecked(&mut self, query: &QueryText, timeout: Duration) -> Reply<Ran> {
        self.reset()?;
        self.run(vec![(query.clone(), Delivery::Terms)], timeout)
    }

    /// The number that a query with one row and one column gives.
    pub fn count(&mut self, query: QueryText, timeout: Duration) -> Reply<u64> {
        Ok(self.run(vec![(query, Delivery::Count)], timeout)?.rows)
    }

    /// An answer of the last timed run, unless it was too long to keep or the process has ended since.
    pub fn last_answer(&mut self, query: usize, reading: &Reading) -> Reply<Option<Answer>> {
        if self.process.is_none() {
            return Ok(None);
        }
        self.ask(&Request::Condense { query, reading: reading.clone() }, self.limits.open)
    }

    /// The worker watches each query's time itself.
    pub fn load(&mut self, round: Round) -> Reply<Loaded> {
        self.reset()?;
        let queries = round.mixes.iter().map(Vec::len).sum::<usize>() + round.warm_up.len();
        let longest =
            round.timeout.saturating_mul(2 * queries as u32).saturating_add(self.limits.open);
        self.ask(&Request::Load(round), longest)
    }

    /// An untimed run that condenses each query's answer.
    pub fn answer<'a>(
        &mut self,
        queries: impl IntoIterator<Item = (&'a QueryText, &'a Reading)>,
        timeout: Duration,
    ) -> Reply<Ran> {
        let queries = queries
            .into_iter()
            .map(|(text, reading)| (text.clone(), Delivery::Answer(reading.clone())));
        self.run(queries.collect(), timeout)
    }

    /// Whether `answer` is among the query's right answers, if this worker can tell in time.
    pub fn search(
        &mut self,
        query: &QueryText,
        answer: &Answer,
        spelling: Spelling,
        timeout: Duration,
    ) -> Option<Finding> {
        let (query, answer, patience) = (query.clone(), answer.clone().into(), timeout / 10);
        self.open().ok()?;
        self.ask(&Request::Search { query, answer, spelling, patience }, timeout).ok()
    }

    /// The plans of the query as it is timed, or nothing.
    pub fn explain(
        &mut self,
        query: &NamedQuery,
        answers: Answers,
        timeout: Duration,
    ) -> Explained {
        let (query, _) = timed(query, answers);
        self.open().and_then(|_| self.ask(&Request::Explain { query }, timeout)).unwrap_or_default()
    }

    fn run(&mut self, queries: Vec<(QueryText, Delivery)>, timeout: Duration) -> Reply<Ran> {
        self.open()?;
        let request = Request::Run { queries };
        for _ in 1..TRIES {
            match self.ask(&request, timeout) {
                Err(Failure { retry_after: Some(pause), .. }) if pause <= LONGEST_PAUSE => {
                    std::thread::sleep(pause);
                }
                reply => return reply,
            }
        }
        self.ask(&request, timeout)
    }

    fn ask<T: DeserializeOwned>(&mut self, request: &Request, timeout: Duration) -> Reply<T> {
        let failure = |status, message: String| Failure::new(status, message);
        let mut process = match self.process.take() {
            Some(process) => process,
            None => Process::start(self.scratch.as_ref().map_or(Path::new(""), TempDir::path))
                .map_err(|cause| {
                    failure(Status::Error, format!("no worker could be started: {cause}"))
                })?,
        };
        let mut line = serde_json::to_vec(request)
            .map_err(|cause| failure(Status::Error, cause.to_string()))?;
        line.push(b'\n');
        // A worker that has died shows as the end of its replies.
        let _ = process.input.write_all(&line);
        let failed = match process.replies.recv_timeout(timeout) {
            Ok(line) => match serde_json::from_slice::<SentReply<T>>(&line) {
                Ok(Err((fatal, true))) => fatal,
                Ok(reply) => {
                    self.process = Some(process);
                    return reply.map_err(|(failure, _)| failure);
                }
                Err(_) => {
                    let start = String::from_utf8_lossy(&line[..line.len().min(200)]);
                    failure(
                        Status::Error,
                        format!(
                            "the engine printed `{start}` to standard output, which belongs to the harness"
                        ),
                    )
                }
            },
            Err(RecvTimeoutError::Timeout) => failure(
                Status::Timeout,
                format!("killed after {}", humantime::format_duration(timeout)),
            ),
            Err(RecvTimeoutError::Disconnected) => failure(Status::Crashed, String::new()),
        };
        let outlives = self
            .opened
            .take()
            .is_some_and(|opened| opened.is_ok_and(|opened| opened.outlives_its_client));
        self.has_abandoned_a_query |= outlives && failed.status == Status::Timeout;
        let failed = process.end_after(failed, self.limits.memory_bytes);
        self.end_descendants();
        Err(failed)
    }
}

/// What an engine is timed on.
fn timed(query: &NamedQuery, answers: Answers) -> (QueryText, Delivery) {
    match (answers == Answers::Count).then(|| query.counting()).flatten() {
        Some(counting) => (counting, Delivery::Count),
        None => (query.text.clone(), Delivery::Terms),
    }
}
