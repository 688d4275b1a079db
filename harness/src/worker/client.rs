//! The harness's end of a worker.

use std::collections::VecDeque;
use std::io::{BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use optbench_api::Semantics;
use optbench_external::system;
use optbench_judge::{Answer, Finding, Reading, Spelling};
use optbench_reports::{Answers, Stage, Status, bytes};
use serde::de::DeserializeOwned;
use tempfile::TempDir;

use super::messages::{Delivery, Failure, Guest, Opened, Ran, Reply, Request, SentReply};
use crate::memory::OUT_OF_MEMORY;
use crate::queries::{NamedQuery, QueryText};

/// How much of the end of a worker's error stream is kept.
const LAST_WORDS_BYTES: usize = 600;

#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub open: Duration,
    pub memory_bytes: u64,
    pub threads: usize,
}

/// An engine in a process that starts when it is needed, and again after it was killed.
pub struct Worker {
    guest: Guest,
    store: PathBuf,
    limits: Limits,
    process: Option<Process>,
    /// The outcome of opening the store in the present process. A failure stands for good.
    opened: Option<Reply<Opened>>,
    /// The engine's files, which outlive its restarts.
    scratch: Option<TempDir>,
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.process = None;
        // Waits for an endpoint's `stop` command.
        let lock =
            self.scratch.as_ref().map(|scratch| scratch.path().join(optbench_external::STOP_LOCK));
        let _ = lock.map(|lock| std::fs::File::open(lock)?.lock());
    }
}

impl Worker {
    pub fn new(engine: &str, store: &Path, limits: Limits) -> Self {
        Self::of(Guest::Engine(engine.to_owned()), store, limits)
    }

    fn of(guest: Guest, store: &Path, limits: Limits) -> Self {
        Self { guest, store: store.to_owned(), limits, process: None, opened: None, scratch: None }
    }

    /// The reference evaluator for answers of this meaning.
    pub fn reference(semantics: &str, store: &Path, limits: Limits) -> Self {
        let is_opt_plus = semantics == Semantics::OptPlus.name();
        Self::of(Guest::Oracle { is_opt_plus }, store, limits)
    }

    /// Has the next request open the store's file anew, because it was replaced.
    pub fn reopen(&mut self) {
        self.opened = None;
    }

    pub fn open(&mut self) -> Reply<Opened> {
        if let Some(known) = &self.opened {
            return known.clone();
        }
        let Limits { open, memory_bytes, threads } = self.limits;
        let scratch = self.scratch.take().map_or_else(|| TempDir::with_prefix("optbench-"), Ok);
        let scratch = scratch.map_err(|cause| {
            let message = format!("no temporary folder could be made: {cause}; check TMPDIR");
            Failure::new(Status::Error, message).during(Stage::Opening)
        })?;
        let request = Request::Open {
            scratch: self.scratch.insert(scratch).path().to_owned(),
            guest: self.guest.clone(),
            store: self.store.clone(),
            threads,
            memory_bytes,
        };
        let opened = self.ask(&request, open).map_err(|failure| failure.during(Stage::Opening));
        self.opened.insert(opened).clone()
    }

    /// One timed run.
    pub fn time(
        &mut self,
        queries: &[NamedQuery],
        answers: Answers,
        timeout: Duration,
    ) -> Reply<Ran> {
        self.run(queries.iter().map(|query| timed(query, answers)).collect(), timeout)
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
    pub fn explain(&mut self, query: &NamedQuery, answers: Answers, timeout: Duration) -> String {
        let (query, _) = timed(query, answers);
        self.open().and_then(|_| self.ask(&Request::Explain { query }, timeout)).unwrap_or_default()
    }

    fn run(&mut self, queries: Vec<(QueryText, Delivery)>, timeout: Duration) -> Reply<Ran> {
        self.open()?;
        self.ask(&Request::Run { queries }, timeout)
    }

    fn ask<T: DeserializeOwned>(&mut self, request: &Request, timeout: Duration) -> Reply<T> {
        let failure = |status, message: String| Failure::new(status, message);
        let mut process = match self.process.take() {
            Some(process) => process,
            None => Process::start().map_err(|cause| {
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
        self.opened = None;
        Err(process.post_mortem(failed, self.limits.memory_bytes))
    }
}

/// What an engine is timed on.
fn timed(query: &NamedQuery, answers: Answers) -> (QueryText, Delivery) {
    match (answers == Answers::Count).then(|| query.counting()).flatten() {
        Some(counting) => (counting, Delivery::Count),
        None => (query.text.clone(), Delivery::Terms),
    }
}

struct Process {
    child: Child,
    /// The worker ends itself when this closes, which also happens if the harness is killed.
    input: ChildStdin,
    replies: Receiver<Vec<u8>>,
    last_words: Option<Receiver<String>>,
}

impl Process {
    fn start() -> std::io::Result<Self> {
        let mut command = Command::new(std::env::current_exe()?);
        // A backtrace would push a panic's message out of the last words.
        command
            .arg("worker")
            .env("RUST_BACKTRACE", "0")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        system::isolate(&mut command);
        let mut child = command.spawn()?;
        let (Some(input), Some(output), Some(errors)) =
            (child.stdin.take(), child.stdout.take(), child.stderr.take())
        else {
            return Err(std::io::Error::other("its pipes are missing"));
        };
        let (sender, replies) = mpsc::sync_channel(1);
        thread::spawn(move || {
            BufReader::new(output)
                .split(b'\n')
                .map_while(Result::ok)
                .try_for_each(|line| sender.send(line))
        });
        let (sender, last_words) = mpsc::channel();
        thread::spawn(move || sender.send(tail(errors)));
        Ok(Self { child, input, replies, last_words: Some(last_words) })
    }

    /// Ends the worker, and completes what is known of its failure.
    fn post_mortem(&mut self, failure: Failure, memory_bytes: u64) -> Failure {
        system::kill(&mut self.child);
        let status = self.child.wait().ok();
        // A server that has left the process group may keep the stream open.
        let words = self
            .last_words
            .take()
            .and_then(|words| words.recv_timeout(Duration::from_secs(2)).ok())
            .unwrap_or_default();
        if status.and_then(|status| status.code()) == Some(OUT_OF_MEMORY.into())
            || failure.status == Status::Crashed
                && ["memory allocation of", "MemoryError"].iter().any(|sign| words.contains(sign))
        {
            return Failure {
                status: Status::OutOfMemory,
                message: format!("needed more than {}", bytes(memory_bytes)),
                ..failure
            };
        }
        let ending = status.map_or("the worker ended".to_owned(), |status| status.to_string());
        let cause = if failure.message.is_empty() { ending } else { failure.message };
        Failure {
            message: if words.is_empty() { cause } else { format!("{cause}. {words}") },
            ..failure
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        // After a post-mortem the process id may already belong to someone else.
        if self.last_words.is_some() {
            system::kill(&mut self.child);
            let _ = self.child.wait();
        }
    }
}

/// Reads a stream to its end, and returns only that end.
fn tail(mut stream: impl Read) -> String {
    let (mut kept, mut buffer) = (VecDeque::new(), [0; 8192]);
    while let Ok(length @ 1..) = stream.read(&mut buffer) {
        kept.extend(&buffer[..length]);
        kept.drain(..kept.len().saturating_sub(LAST_WORDS_BYTES));
    }
    String::from_utf8_lossy(kept.make_contiguous()).trim().to_owned()
}
