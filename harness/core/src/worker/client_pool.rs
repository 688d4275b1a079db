//! Several clients that execute queries at once, each on a thread with its own instance of the engine.
//!
//! Judging an answer takes longer than many a query. So a client only writes its answer down and
//! hashes it, and the distinct answers are condensed after the round.

use std::collections::HashMap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Barrier, Mutex, OnceLock};
use std::time::{Duration, Instant};

use optbench_api::{Context, Engine, Error, Query, Result};
use optbench_judge::Answer;
use optbench_runs::Status;
use xxhash_rust::xxh3::xxh3_128;

use super::messages::{Execution, Failure, Loaded, Round, ends_the_engine};
use super::transcript;
use crate::threads::{self, lock};
use crate::tsv::TsvWriter;

/// Beyond this much text, an answer is condensed at once.
const WAITING_BYTES: usize = 64 << 20;
/// How often the clients' queries are held against the time limit.
const PERIOD: Duration = Duration::from_millis(50);
/// How long past twice that limit an engine may ignore its cancellation.
const GRACE: Duration = Duration::from_secs(5);

/// A query that is being executed, and since when.
type Running = (Arc<Context>, Instant);

struct ClientPool {
    round: Round,
    next_mix: AtomicUsize,
    warmed_up: Barrier,
    start: OnceLock<Instant>,
    /// What each client is executing.
    running: Vec<Mutex<Option<Running>>>,
    answers: Mutex<Answers>,
}

#[derive(Default)]
struct Answers {
    /// The index in `distinct` for each query and hash of a text.
    numbers: HashMap<(usize, u128), usize>,
    distinct: Vec<(usize, Kept)>,
    waiting_bytes: usize,
}

enum Kept {
    Text(Vec<u8>),
    Condensed(Box<Answer>),
}

/// Runs a round. An error may leave clients running, so every error ends the worker.
pub(super) fn run(
    round: Round,
    open: impl Fn() -> Result<Box<dyn Engine>> + Send + Sync + 'static,
) -> Result<Loaded> {
    let (clients, open) = (round.clients, Arc::new(open));
    let pool = Arc::new(ClientPool {
        round,
        next_mix: AtomicUsize::new(0),
        warmed_up: Barrier::new(clients),
        start: OnceLock::new(),
        running: (0..clients).map(|_| Mutex::default()).collect(),
        answers: Mutex::default(),
    });
    let (sender, finished) = mpsc::channel();
    for client in 0..clients {
        let (pool, open, sender) = (pool.clone(), open.clone(), sender.clone());
        let work =
            move || sender.send(threads::catch_engine_panic(|| pool.run_client(client, &*open()?)));
        threads::spawn_for_queries(work)
            .map_err(|cause| Error::Crashed(format!("a client cannot be started: {cause}")))?;
    }

    let mut executions = Vec::new();
    let mut waiting = clients;
    while waiting > 0 {
        match finished.recv_timeout(PERIOD) {
            Ok(outcome) => {
                executions.extend(outcome.map_err(|cause| Error::Crashed(cause.to_string()))?);
                waiting -= 1;
            }
            Err(RecvTimeoutError::Timeout | RecvTimeoutError::Disconnected) => {
                pool.cancel_overdue()?
            }
        }
    }
    executions.sort_by_key(|execution: &Execution| execution.started_ns);
    let condensed = |(query, kept): (usize, Kept)| match kept {
        Kept::Text(text) => Ok((query, pool.condense(query, &text)?)),
        Kept::Condensed(answer) => Ok((query, *answer)),
    };
    let distinct = std::mem::take(&mut lock(&pool.answers).distinct);
    let answers = distinct.into_iter().map(condensed).collect::<Result<_>>()?;
    Ok(Loaded { executions, answers, peak_memory_bytes: None })
}

impl ClientPool {
    fn run_client(&self, client: usize, engine: &dyn Engine) -> Result<Vec<Execution>> {
        let mut text = Vec::new();
        for &query in &self.round.warm_up {
            let (_, _, outcome) = self.execute(client, engine, query, &mut text);
            if let Err(error) = outcome
                && ends_the_engine(&error)
            {
                return Err(error);
            }
        }
        self.warmed_up.wait();
        let start = *self.start.get_or_init(Instant::now);
        let mut executions = Vec::new();
        loop {
            let mix = self.next_mix.fetch_add(1, Ordering::Relaxed);
            let Some(queries) = self.round.mixes.get(mix) else { return Ok(executions) };
            for &query in queries {
                let ([began, ended], fallbacks, outcome) =
                    self.execute(client, engine, query, &mut text);
                let outcome = match outcome {
                    _ if ended - began > self.round.timeout => {
                        let limit = humantime::format_duration(self.round.timeout);
                        Err(Failure::new(Status::Timeout, format!("it took over {limit}")))
                    }
                    Ok(()) => self.keep(query, &text).map_err(|error| Failure::from(&error)),
                    Err(error @ Error::Garbled(_)) => return Err(error),
                    Err(error) => Err(Failure::from(&error)),
                };
                if let Err(Failure { retry_after: Some(pause), .. }) = outcome {
                    std::thread::sleep(pause.min(self.round.timeout));
                }
                let [started_ns, total_ns] =
                    [began - start, ended - began].map(|time| time.as_nanos() as u64);
                executions.push(Execution {
                    query,
                    mix,
                    client,
                    started_ns,
                    total_ns,
                    fallbacks,
                    outcome,
                });
            }
        }
    }

    /// Writes the answer into `text`. Returns when the query began and ended, and its fallbacks.
    fn execute(
        &self,
        client: usize,
        engine: &dyn Engine,
        query: usize,
        text: &mut Vec<u8>,
    ) -> ([Instant; 2], Vec<String>, Result) {
        let (written, _) = &self.round.queries[query];
        let (query, context) =
            (Query::new(&written.text, written.base_iri.clone()), Arc::<Context>::default());
        text.clear();
        let mut sink = TsvWriter::new(text);
        let began = Instant::now();
        *lock(&self.running[client]) = Some((context.clone(), began));
        let outcome = engine.execute(&query, &context, &mut sink).and_then(|()| sink.finish());
        let ended = context.clock();
        *lock(&self.running[client]) = None;
        ([began, ended], context.fallbacks(), outcome)
    }

    /// Returns the answer's number.
    fn keep(&self, query: usize, text: &[u8]) -> Result<usize> {
        let key = (query, xxh3_128(text));
        let answers = lock(&self.answers);
        if let Some(&number) = answers.numbers.get(&key) {
            return Ok(number);
        }
        let has_room = answers.waiting_bytes + text.len() <= WAITING_BYTES;
        drop(answers);
        let kept = match has_room {
            true => Kept::Text(text.to_vec()),
            false => {
                let mut answer = self.condense(query, text)?;
                answer.kept = None;
                Kept::Condensed(answer.into())
            }
        };
        let mut answers = lock(&self.answers);
        let number = answers.distinct.len();
        answers.waiting_bytes += if has_room { text.len() } else { 0 };
        answers.distinct.push((query, kept));
        answers.numbers.insert(key, number);
        Ok(number)
    }

    fn condense(&self, query: usize, text: &[u8]) -> Result<Answer> {
        let (_, delivery) = &self.round.queries[query];
        let mut answer = transcript::condense(text, delivery)?;
        if answer.fingerprint() == self.round.checked[query] {
            answer.kept = None;
        }
        Ok(answer)
    }

    fn cancel_overdue(&self) -> Result {
        for (context, began) in self.running.iter().filter_map(|slot| lock(slot).clone()) {
            if began.elapsed() > 2 * self.round.timeout + GRACE {
                return Err(Error::Crashed("a query ran on far past the time limit".into()));
            } else if began.elapsed() > self.round.timeout {
                context.cancel();
            }
        }
        Ok(())
    }
}
