//! Cancels the queries that have lost their client, or have passed a limit.

use std::sync::{Arc, Mutex, OnceLock, Weak};
use std::time::{Duration, Instant};

use optbench_api::Context;
use optbench_reports::bytes;

use super::refusal::Refusal;
use crate::memory;
use crate::threads::{self, lock};

const PERIOD: Duration = Duration::from_millis(25);

/// A query that is being answered.
pub(super) struct Running {
    pub context: Context,
    deadline: Instant,
    /// Why it was cancelled.
    pub cause: OnceLock<Refusal>,
}

impl Running {
    pub fn cancel(&self, cause: Refusal) {
        self.cause.get_or_init(|| cause);
        self.context.cancel();
    }
}

/// Cancels its query when it is dropped.
pub(super) struct CancelOnDrop(Arc<Running>);

impl CancelOnDrop {
    pub fn running(&self) -> Arc<Running> {
        self.0.clone()
    }
}

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.context.cancel();
    }
}

/// Watches the running queries, which it lists from the oldest on.
pub(super) struct Watch(Arc<Mutex<Vec<Weak<Running>>>>);

impl Watch {
    pub fn start(timeout: Duration, memory_bytes: u64) -> Self {
        let queries = Arc::<Mutex<Vec<Weak<Running>>>>::default();
        let watch = Self(queries.clone());
        threads::repeat_every(PERIOD, move || {
            let mut queries = lock(&queries);
            queries.retain(|query| query.strong_count() > 0);
            let running = || queries.iter().filter_map(Weak::upgrade);
            let now = Instant::now();
            for query in running().filter(|query| query.deadline <= now) {
                query.cancel(Refusal::timeout(timeout));
            }
            // The heap has no owners. The query that has run longest is the likeliest to hold it.
            if memory::allocated() > memory_bytes
                && let Some(oldest) = running().find(|query| query.context.check().is_ok())
            {
                oldest.cancel(Refusal::failed(format!(
                    "the server has reached its {} of memory",
                    bytes(memory_bytes)
                )));
            }
        });
        watch
    }

    pub fn admit(&self, deadline: Instant) -> CancelOnDrop {
        let running =
            Arc::new(Running { context: Context::default(), deadline, cause: OnceLock::new() });
        lock(&self.0).push(Arc::downgrade(&running));
        CancelOnDrop(running)
    }
}
