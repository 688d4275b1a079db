//! Runs a pipeline on several threads. The query's own thread leads, and wakes helpers if the work lasts.
//!
//! Only the leader has the pipeline's end, so helpers send it messages. A breaker is the exception:
//! each thread has a consumer of its own there.

use std::cell::Cell;
use std::sync::{Mutex, MutexGuard, PoisonError, TryLockError};
use std::time::{Duration, Instant};

use optbench_api::{Chunk, Error, LineWriter, Result};
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::Source;
use super::breaker::{Consumer, ConsumerOutlet};
use super::crew::Crew;
use super::queue::{Member, Message, Queue, Role};
use super::target::{Outlet, Rest, Target};
use crate::{Executor, Table};

const MAX_HELPERS: usize = 255;
const STACK_BYTES: usize = 256 << 20;

/// A helper sends its lines when they have this size.
const LINES_BYTES: usize = 1 << 17;

/// The pool of helper threads. Only one pipeline at a time can use it.
pub(crate) struct Helpers(Mutex<ThreadPool>);

impl Helpers {
    pub fn new(threads: usize) -> Result<Self> {
        let builder =
            ThreadPoolBuilder::new().num_threads(threads.min(MAX_HELPERS)).stack_size(STACK_BYTES);
        let pool = builder
            .build()
            .map_err(|cause| Error::Failed(format!("{cause}; ask for fewer threads")))?;
        Ok(Self(Mutex::new(pool)))
    }

    pub fn if_idle(&self) -> Option<MutexGuard<'_, ThreadPool>> {
        match self.0.try_lock() {
            Ok(pool) => Some(pool),
            // A query that panicked has left the pool as it was.
            Err(TryLockError::Poisoned(poisoned)) => Some(poisoned.into_inner()),
            Err(TryLockError::WouldBlock) => None,
        }
    }
}

pub(super) fn run(
    executor: &Executor,
    pool: &ThreadPool,
    target: Target,
    source: Source,
) -> Result {
    let (queue, late_failure) = (&Queue::default(), &Mutex::new(Ok(())));
    let (new_helper, rest) = (&executor.helper_factory(), target.rest);
    let (context, time_alone) = (executor.context(), executor.thresholds().time_alone);
    let run_helper = move || {
        let (executor, member) = (new_helper(), queue.join(Role::Helper));
        match help(&executor, &member, rest, source) {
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
    let outcome = pool.in_place_scope(|scope| {
        let (member, began, has_helpers) =
            (&queue.join(Role::Leader), Instant::now(), &Cell::new(false));
        let waits_for_helper = time_alone.is_zero();
        let call_helpers = &|| {
            if !has_helpers.get() && began.elapsed() >= time_alone {
                has_helpers.set(true);
                context.set_helping_threads(pool.current_num_threads());
                scope.spawn_broadcast(move |_, _| run_helper());
                if waits_for_helper {
                    member.wait_for_helper();
                }
            }
        };
        let outlet =
            &mut LeaderOutlet { next: target.outlet, member, has_helpers, waits_for_helper };
        work(executor, &Crew::of(member, call_helpers, time_alone, rest), outlet, source)
    });
    context.set_helping_threads(0);
    outcome?;
    std::mem::replace(&mut late_failure.lock().unwrap_or_else(PoisonError::into_inner), Ok(()))
}

fn work(executor: &Executor, crew: &Crew, outlet: &mut dyn Outlet, source: Source) -> Result {
    source(executor, crew, outlet)?;
    // A source that makes tasks has taken them all, so only messages can be left.
    crew.next_task(outlet)?;
    if executor.context().is_explaining() && !crew.is_leader() && crew.morsels() > 0 {
        executor.context().count("morsels_of_helpers", crew.morsels() as f64);
    }
    Ok(())
}

/// Returns the helper's consumer, if the pipeline ends in a breaker.
fn help<'a>(
    executor: &'a Executor<'a>,
    member: &Member,
    rest: Rest<'a>,
    source: Source,
) -> Result<Option<Box<dyn Consumer + 'a>>> {
    // A leader that waits for its helper has offered tasks at once. The helper must not pass them back.
    let time_alone = executor.thresholds().time_alone.max(Duration::from_micros(100));
    let crew = Crew::of(member, &|| (), time_alone, rest);
    let run = |end: &mut dyn Outlet| {
        rest.open(executor, end, &mut |outlet| work(executor, &crew, outlet, source))
    };
    match rest.end() {
        Rest::Breaker(breaker) => {
            let mut consumer = breaker.consumer(executor)?;
            run(&mut ConsumerOutlet { consumer: &mut *consumer, context: executor.context() })?;
            return Ok(Some(consumer));
        }
        Rest::Text => run(&mut HelperText { executor, member, writer: LineWriter::default() })?,
        _ => run(&mut HelperRows(member))?,
    }
    Ok(None)
}

/// Passes the leader's own rows on, and after each chunk what the helpers have sent.
struct LeaderOutlet<'a> {
    next: &'a mut dyn Outlet,
    member: &'a Member<'a>,
    has_helpers: &'a Cell<bool>,
    waits_for_helper: bool,
}

impl Outlet for LeaderOutlet<'_> {
    fn rows(&mut self, chunk: &Chunk) -> Result {
        self.next.rows(chunk)?;
        self.flush()
    }

    fn weighted_rows(&mut self, chunk: &Chunk, weights: &[u64]) -> Result {
        self.next.weighted_rows(chunk, weights)?;
        self.flush()
    }

    fn deliver(&mut self, message: Message) -> Result {
        self.next.deliver(message)
    }

    fn flush(&mut self) -> Result {
        if !self.has_helpers.get() {
            return Ok(());
        }
        if self.waits_for_helper {
            self.member.wait_for_helper();
        }
        self.member.messages().into_iter().try_for_each(|message| self.next.deliver(message))
    }
}

struct HelperRows<'a>(&'a Member<'a>);

impl Outlet for HelperRows<'_> {
    fn rows(&mut self, chunk: &Chunk) -> Result {
        let mut table = Table::of_width(chunk.columns().len());
        table.append(chunk);
        self.0.send(Message::Rows(table))
    }
}

/// Writes a helper's rows as text, which spares the leader the decoding.
struct HelperText<'a> {
    executor: &'a Executor<'a>,
    member: &'a Member<'a>,
    writer: LineWriter,
}

impl Outlet for HelperText<'_> {
    fn rows(&mut self, chunk: &Chunk) -> Result {
        let send = |text: &mut Vec<u8>, rows| send_lines(self.member, text, rows);
        self.writer.add(chunk, self.executor.terms(), LINES_BYTES, send)
    }

    fn flush(&mut self) -> Result {
        self.writer.flush(|text, rows| send_lines(self.member, text, rows))
    }
}

fn send_lines(member: &Member, text: &mut Vec<u8>, rows: usize) -> Result {
    let text = std::mem::replace(text, Vec::with_capacity(LINES_BYTES + 4096));
    member.send(Message::Lines { text, rows })
}
