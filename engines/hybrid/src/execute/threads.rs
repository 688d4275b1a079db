//! Morsel-driven parallelism. The query's own thread leads, and wakes helpers if the work lasts.
//!
//! All run the same [`Worker`]. Only the leader has the destination, so helpers send it messages.

use std::cell::Cell;
use std::sync::{Mutex, MutexGuard};
use std::time::{Duration, Instant};

use optbench_api::{Chunk, Error, Result, TermTexts};
use optbench_eval::lookup::{Group, GroupEnv};
use optbench_eval::{Executor, NativeBackend, Terms};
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

    /// The threads, if they are free and can share this group.
    pub(super) fn reserve(
        &self,
        group: &Group,
        env: &GroupEnv,
    ) -> Option<MutexGuard<'_, ThreadPool>> {
        // A BIND or a candidate can be a term that only this thread has an id for.
        let has_common_ids = group.binds_only_stored_terms() && env.request.candidates.is_empty();
        let wants_all_rows = env.request.wanted_rows.is_none();
        if has_common_ids && wants_all_rows && !env.executor.context().is_explaining() {
            self.0.try_lock().ok()
        } else {
            None
        }
    }
}

pub(super) fn run(
    job: Job,
    env: &GroupEnv,
    backend: &NativeBackend,
    pool: &ThreadPool,
    destination: Destination,
) -> Result {
    let queue = &Queue::default();
    let (query, context, request) = (env.executor.query(), env.executor.context(), env.request);
    let run_helper = move || {
        let member = queue.join(Role::Helper);
        let executor = Executor::new(query, backend, context);
        executor.terms().reuse_texts(job.planner.techniques.decoding);
        let env = GroupEnv::new(&executor, backend, request);
        if let Err(error) = env.and_then(|env| help(job, &env, &member)) {
            // This fails only if the leader has left, and wants no more.
            let _ = member.send(Message::Failed(error));
        }
    };
    pool.in_place_scope(|scope| {
        let wake_helpers = || scope.spawn_broadcast(move |_, _| run_helper());
        lead(job, env, &queue.join(Role::Leader), &wake_helpers, destination)
    })
}

fn lead(
    job: Job,
    env: &GroupEnv,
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
    Worker { job, env, member, time_alone: LEADER_TIME_ALONE, call_helpers }.run(&mut outlet)
}

fn help(job: Job, env: &GroupEnv, member: &Member) -> Result {
    let (texts, lines, rows) = Default::default();
    let mut outlet = HelperOutlet { env, member, format: job.format, texts, lines, rows };
    Worker { job, env, member, time_alone: TIME_ALONE, call_helpers: &|| () }.run(&mut outlet)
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
    env: &'a GroupEnv<'a>,
    member: &'a Member<'a>,
    format: Format,
    texts: TermTexts,
    /// The lines that are not yet sent, and their number.
    lines: Vec<u8>,
    rows: usize,
}

impl Outlet for HelperOutlet<'_> {
    fn chunk(&mut self, chunk: &Chunk) -> Result {
        let Self { env, member, format, texts, lines, rows } = self;
        if *format != Format::Lines {
            return member.send(Message::Rows(table_of(&env.request.vars, chunk)));
        }
        texts.write_lines(chunk, env.executor.terms(), lines, |lines| {
            *rows += 1;
            if lines.len() < LINES_BYTES {
                Ok(())
            } else {
                member.send(take_lines(env, lines, rows))
            }
        })
    }

    fn message(&mut self, message: Message) -> Result {
        self.member.send(message)
    }

    fn flush(&mut self) -> Result {
        if self.rows == 0 {
            return Ok(());
        }
        self.member.send(take_lines(self.env, &mut self.lines, &mut self.rows))
    }
}

fn take_lines(env: &GroupEnv, lines: &mut Vec<u8>, rows: &mut usize) -> Message {
    let text = std::mem::replace(lines, Vec::with_capacity(LINES_BYTES + 4096));
    Message::Lines { text, rows: std::mem::take(rows), width: env.request.vars.len() }
}
