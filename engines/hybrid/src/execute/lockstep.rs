//! Lets tests see what a second thread does, whatever the machine's load.
//!
//! Whenever the leader has woken its one helper, or is about to read its messages, it waits here
//! until the helper can do no more. So the helper gets every morsel and task that it is able to take.

use std::cell::Cell;
use std::time::{Duration, Instant};

use super::queue::Member;

thread_local! {
    static HAS_SEEN_ROWS: Cell<bool> = const { Cell::new(false) };
}

pub(super) fn wait_for_helper(leader: &Member) {
    let began = Instant::now();
    loop {
        if let Some(has_sent_rows) = leader.blocked_helper_has_sent_rows() {
            return HAS_SEEN_ROWS.set(HAS_SEEN_ROWS.get() || has_sent_rows);
        }
        assert!(began.elapsed() < Duration::from_secs(300), "the helper never came");
        std::thread::yield_now();
    }
}

/// Runs a query, and tells whether any of its rows came from the helper.
pub(super) fn is_helped<T>(query: impl FnOnce() -> T) -> (T, bool) {
    HAS_SEEN_ROWS.set(false);
    (query(), HAS_SEEN_ROWS.get())
}
