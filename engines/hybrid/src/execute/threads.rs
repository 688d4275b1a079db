//! Morsel-driven parallelism. The query's own thread leads, and wakes helpers if the work lasts.
//!
//! All run the same [`Worker`]. Only the leader has the destination, so helpers send it messages.

use std::cell::Cell;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use optbench_api::{Chunk, Error, Result, TermTexts};
use optbench_eval::lookup::GroupEnv;
use optbench_eval::{Binds, Consumer, Executor, NativeBackend, Terms};
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::destination::{Destination, Format, Message};
use super::queue::{Member, Queue, Role};
use super::worker::{Job, Outlet, Worker, table_of};

/// Waking a thread costs a good part of this, so shorter work is done alone.
const TIME_ALONE: Duration = Duration::from_micros(500);
/// In this crate's unit tests the leader shares at once, so that they do not depend on its speed.
const LEADER_TIME_ALONE: Duration = if cfg!(test) { Duration::ZERO } else { TIME_ALONE };
const MAX_HELPERS: usize = 255;
const STACK_BYTES: usize = 256 << 20;
/// A helper sends its lines when they have this size.
const LINES_BYTES: usize = 1 << 17;

/// The threads beside the query's own. One group at a time has them.
pub(crate) struct Helpers {
    pool: Mutex<ThreadPool>,
    count: usize,
}

impl Helpers {
    pub fn new(threads: usize) -> Result<Self> {
        let builder =
            ThreadPoolBuilder::new().num_threads(threads.min(MAX_HELPERS)).stack_size(STACK_BYTES);
        let pool = builder
            .build()
            .map_err(|cause| Error::Failed(format!("{cause}; ask for fewer threads")))?;
        Ok(Self { count: pool.current_num_threads(), pool: Mutex::new(pool) })
    }

    pub(super) fn threads_with_leader(&self) -> usize {
        self.count + 1
    }

    pub(super) fn if_idle(&self) -> Option<MutexGuard<'_, ThreadPool>> {
        self.pool.try_lock().ok()
    }

    /// The threads, if they are free and all the rows are wanted.
    pub(super) fn reserve(&self, env: &GroupEnv) -> Option<MutexGuard<'_, ThreadPool>> {
        let can_share =
            env.request.wanted_rows.is_none() && !env.executor.context().is_explaining();
        can_share.then(|| self.if_idle()).flatten()
    }
}

pub(super) fn run(
    job: Job,
    env: &GroupEnv,
    binds: Option<&Binds>,
    backend: &NativeBackend,
    pool: &ThreadPool,
    destination: Destination,
) -> Result {
    let (queue, late_failure) = (&Queue::default(), &Mutex::new(Ok(())));
    let (query, context, request) = (env.executor.query(), env.executor.context(), env.request);
    let shared = &env.executor.shared();
    let run_helper = move || {
        let executor = Executor::helping(query, backend, context, shared.clone());
        executor.terms().reuse_texts(job.planner.techniques.decoding);
        let member = queue.join(Role::Helper);
        match GroupEnv::new(&executor, backend, request)
            .and_then(|env| help(job, &executor, &env, &member))
        {
            // This fails only if the leader has left, and wants no more.
            Err(error) => drop(member.send(Message::Failed(error))),
            Ok(consumer) => {
                // The threads merge their consumers side by side, after the leader's last message.
                drop(member);
                if let Some(Err(error)) = consumer.map(Consumer::finish) {
                    *late_failure.lock().unwrap_or_else(PoisonError::into_inner) = Err(error);
                }
            }
        }
    };
    pool.in_place_scope(|scope| {
        let wake_helpers = || scope.spawn_broadcast(move |_, _| run_helper());
        lead(job, env, binds, &queue.join(Role::Leader), &wake_helpers, destination)
    })?;
    std::mem::replace(&mut late_failure.lock().unwrap_or_else(PoisonError::into_inner), Ok(()))
}

fn lead(
    job: Job,
    env: &GroupEnv,
    binds: Option<&Binds>,
    member: &Member,
    wake_helpers: &dyn Fn(),
    destination: Destination,
) -> Result {
    let (began, has_helpers) = (Instant::now(), &Cell::new(false));
    let call_helpers = &|| {
        if !has_helpers.get() && began.elapsed() >= LEADER_TIME_ALONE {
            has_helpers.set(true);
            wake_helpers();
            #[cfg(test)]
            super::lockstep::wait_for_helper(member);
        }
    };
    let mut outlet = LeaderOutlet { destination, terms: env.executor.terms(), member, has_helpers };
    Worker { job, env, binds, member, time_alone: LEADER_TIME_ALONE, call_helpers }.run(&mut outlet)
}

/// Returns the helper's consumer, if the job has them.
fn help<'e>(
    job: Job<'e>,
    executor: &'e Executor,
    env: &GroupEnv,
    member: &Member,
) -> Result<Option<Box<dyn Consumer + 'e>>> {
    let binds = job.binds.map(|top| Binds::new(executor, top, job.request, job.format.lifetime()));
    let (binds, call_helpers) = (binds.as_ref(), &|| ());
    let worker = Worker { job, env, binds, member, time_alone: TIME_ALONE, call_helpers };
    let Some(target) = job.target else {
        let (texts, lines, rows) = Default::default();
        worker.run(&mut HelperOutlet {
            job,
            terms: executor.terms(),
            member,
            texts,
            lines,
            rows,
        })?;
        return Ok(None);
    };
    let mut consumer = target.consumer(executor)?;
    worker.run(&mut ConsumerOutlet { consumer: &mut *consumer, member })?;
    Ok(Some(consumer))
}

/// Writes the leader's own results to the destination, and after each what the helpers have sent.
struct LeaderOutlet<'a, 'd> {
    destination: Destination<'d>,
    terms: &'a Terms<'a>,
    member: &'a Member<'a>,
    has_helpers: &'a Cell<bool>,
}

impl Outlet for LeaderOutlet<'_, '_> {
    fn chunk(&mut self, chunk: &Chunk) -> Result {
        self.destination.chunk(chunk, self.terms)?;
        self.flush()
    }

    fn weighted(&mut self, values: &Chunk, weights: &[u64]) -> Result {
        self.destination.weighted(values, weights)?;
        self.flush()
    }

    fn message(&mut self, message: Message) -> Result {
        self.destination.take(message, self.terms)?;
        self.flush()
    }

    fn flush(&mut self) -> Result {
        if !self.has_helpers.get() {
            return Ok(());
        }
        #[cfg(test)]
        super::lockstep::wait_for_helper(self.member);
        let mut messages = self.member.messages().into_iter();
        messages.try_for_each(|message| self.destination.take(message, self.terms))
    }
}

/// Sends a helper's results to the leader, as lines of text if the destination takes those.
struct HelperOutlet<'a> {
    job: Job<'a>,
    terms: &'a Terms<'a>,
    member: &'a Member<'a>,
    texts: TermTexts,
    /// The lines that are not yet sent, and their number.
    lines: Vec<u8>,
    rows: usize,
}

impl Outlet for HelperOutlet<'_> {
    fn chunk(&mut self, chunk: &Chunk) -> Result {
        let Self { job, terms, member, texts, lines, rows } = self;
        if job.format != Format::Lines {
            return member.send(Message::Rows(table_of(&job.request.vars, chunk)));
        }
        texts.write_lines(chunk, *terms, lines, |lines| {
            *rows += 1;
            if lines.len() < LINES_BYTES {
                Ok(())
            } else {
                member.send(take_lines(job, lines, rows))
            }
        })
    }

    fn weighted(&mut self, _: &Chunk, _: &[u64]) -> Result {
        unreachable!("only a consumer takes weights")
    }

    fn message(&mut self, message: Message) -> Result {
        self.member.send(message)
    }

    fn flush(&mut self) -> Result {
        if self.rows == 0 {
            return Ok(());
        }
        self.member.send(take_lines(&self.job, &mut self.lines, &mut self.rows))
    }
}

fn take_lines(job: &Job, lines: &mut Vec<u8>, rows: &mut usize) -> Message {
    let text = std::mem::replace(lines, Vec::with_capacity(LINES_BYTES + 4096));
    Message::Lines { text, rows: std::mem::take(rows), width: job.request.vars.len() }
}

/// Keeps a helper's results in its own consumer. It sends only their number, which fails once the
/// leader has left.
struct ConsumerOutlet<'a> {
    consumer: &'a mut dyn Consumer,
    member: &'a Member<'a>,
}

impl Outlet for ConsumerOutlet<'_> {
    fn chunk(&mut self, chunk: &Chunk) -> Result {
        self.consumer.push(chunk, None)?;
        self.message(Message::Count(chunk.rows() as u64))
    }

    fn weighted(&mut self, values: &Chunk, weights: &[u64]) -> Result {
        self.consumer.push(values, Some(weights))?;
        self.message(Message::Count(values.rows() as u64))
    }

    fn message(&mut self, message: Message) -> Result {
        self.member.send(message)
    }

    fn flush(&mut self) -> Result {
        Ok(())
    }
}
