//! Whatever an engine prints, and however it is cut into reads, the outcome is the same.

#![no_main]

#[allow(dead_code)]
#[path = "../../../engines/adapters/external/src/notes.rs"]
mod notes;
#[allow(dead_code)]
#[path = "../../../engines/adapters/external/src/replies.rs"]
mod replies;

use std::io::BufReader;

use optbench_api::{Context, Rows};
use replies::Replies;

/// The answers up to the first failure.
fn answers(output: &[u8], buffer_bytes: usize) -> Vec<Rows> {
    let mut replies = Replies::new(BufReader::with_capacity(buffer_bytes, output));
    let _ = replies.ready();
    let answer = || {
        let mut rows = Rows::default();
        replies.answer(&mut rows).ok()?.notes().ok()?.record(&Context::explaining());
        Some(rows)
    };
    let answers = std::iter::from_fn(answer).collect();
    let _ = replies.skip_unwanted_rows();
    answers
}

libfuzzer_sys::fuzz_target!(|output: &[u8]| assert_eq!(
    answers(output, 7),
    answers(output, 1 << 16)
));
