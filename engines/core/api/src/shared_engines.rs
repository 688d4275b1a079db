//! What the instances of an engine have in common, when each of several clients opens its own.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::{Context, Engine, Query, Result, Semantics, Sink};

type SharedEngine = Arc<dyn Engine + Send + Sync>;
type Reset = Arc<dyn Fn() -> Result + Send + Sync>;

#[derive(Default)]
pub(crate) struct SharedEngines {
    /// The open engines, keyed by their name and options as written.
    engines: Mutex<HashMap<String, SharedEngine>>,
    resets: Mutex<Vec<Reset>>,
}

impl std::fmt::Debug for SharedEngines {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("SharedEngines").finish_non_exhaustive()
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl SharedEngines {
    /// No lock is held while an engine opens, since it may open others.
    pub fn engine(
        &self,
        spec: &str,
        open: impl FnOnce() -> Result<SharedEngine>,
    ) -> Result<Box<dyn Engine>> {
        let known = lock(&self.engines).get(spec).cloned();
        let engine = known.map_or_else(open, Ok)?;
        lock(&self.engines).insert(spec.to_owned(), engine.clone());
        Ok(Box::new(Handle(engine)))
    }

    pub fn add_reset(&self, reset: Reset) {
        lock(&self.resets).push(reset);
    }

    pub fn reset(&self) -> Result {
        let resets = lock(&self.resets).clone();
        resets.iter().try_for_each(|reset| reset())
    }
}

/// One client's handle on a shared engine.
struct Handle(SharedEngine);

impl Engine for Handle {
    fn execute(&self, query: &Query, context: &Context, sink: &mut dyn Sink) -> Result {
        self.0.execute(query, context, sink)
    }

    fn execute_batch(
        &self,
        queries: &[Query],
        context: &Context,
        sinks: &mut [&mut dyn Sink],
    ) -> Result {
        self.0.execute_batch(queries, context, sinks)
    }

    fn semantics(&self) -> Semantics {
        self.0.semantics()
    }
}
