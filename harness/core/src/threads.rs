//! What the threads of the server and of a worker have in common.

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use optbench_api::Error;

/// Parsing and evaluation recurse over the query, which can be a chain of many thousand
/// operators. Only the pages that are touched cost anything.
const STACK_BYTES: usize = 1 << 30;

/// Starts a thread whose stack is large enough for any query.
pub fn spawn_for_queries<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> io::Result<JoinHandle<T>> {
    thread::Builder::new().stack_size(STACK_BYTES).spawn(work)
}

/// Starts a thread that calls `check` after each `period`, for as long as the process lives.
pub fn repeat_every(period: Duration, mut check: impl FnMut() + Send + 'static) {
    thread::spawn(move || {
        loop {
            thread::sleep(period);
            check();
        }
    });
}

/// Turns a panic of the engine that `work` calls into a crash.
pub fn catch_engine_panic<T, E: From<Error>>(work: impl FnOnce() -> Result<T, E>) -> Result<T, E> {
    catch_unwind(AssertUnwindSafe(work))
        .unwrap_or_else(|_| Err(Error::Crashed("the engine panicked".into()).into()))
}

/// Locks the mutex, even if a thread has panicked while holding it.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
