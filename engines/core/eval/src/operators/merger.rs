//! Merges the states of a breaker's threads.

use std::sync::{Mutex, PoisonError};

use optbench_api::Result;

/// Holds at most one state. Threads that finish together merge in pairs at the same time, like a tree.
pub(super) struct Merger<T>(Mutex<Option<T>>);

impl<T> Merger<T> {
    pub fn new() -> Self {
        Self(Mutex::new(None))
    }

    pub fn add(&self, mut state: T, merge: impl Fn(T, T) -> Result<T>) -> Result {
        loop {
            let mut waiting = self.0.lock().unwrap_or_else(PoisonError::into_inner);
            let Some(other) = waiting.take() else {
                *waiting = Some(state);
                return Ok(());
            };
            drop(waiting);
            state = merge(other, state)?;
        }
    }

    /// Returns the merged state. Call it once all threads have finished.
    pub fn take(&self) -> Option<T> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).take()
    }
}
