//! The sizes at which the native operators change their ways.

use std::time::Duration;

use crate::Chunk;

/// Small graphs never reach the usual thresholds, so tests and `check` can shrink them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Thresholds {
    /// The most rows that one operator passes to the next at a time.
    pub chunk_rows: usize,
    /// A node with this many neighbours along one predicate is a hub.
    pub hub_degree: usize,
    /// A chunk with fewer rows than this bypasses the memo.
    pub memo_rows: usize,
    /// A list of fewer values than this is filtered directly, without the value index.
    pub narrowed_values: usize,
    /// No hash join is considered for a plan that costs less than this, in index entries read.
    pub hash_join_cost: f64,
    /// Passes that spare a join its rows leave one with fewer than this alone.
    pub costly_rows: f64,
    /// They also leave it alone unless they expect to divide its cost by this.
    pub least_gain: f64,
    /// The left side of a join is cut into blocks of at most this many rows.
    pub block_rows: usize,
    /// How long a thread works alone before it calls helpers. With zero it also waits for them.
    pub time_alone: Duration,
    /// Operators spill once they hold this much, or half of the engine's memory if that is less.
    pub spill_bytes: usize,
}

impl Thresholds {
    pub const USUAL: Self = Self {
        chunk_rows: Chunk::MAX_ROWS,
        hub_degree: 256,
        memo_rows: 32,
        narrowed_values: 256,
        hash_join_cost: 100_000.0,
        costly_rows: 30_000.0,
        least_gain: 4.0,
        block_rows: 1 << 21,
        time_alone: Duration::from_micros(500),
        spill_bytes: usize::MAX,
    };

    /// These thresholds are so low that a graph of a few dozen triples crosses each of them.
    pub const SHRUNKEN: Self = Self {
        chunk_rows: 3,
        hub_degree: 3,
        memo_rows: 1,
        narrowed_values: 1,
        hash_join_cost: 20.0,
        costly_rows: 0.0,
        least_gain: 0.0,
        block_rows: 5,
        time_alone: Duration::ZERO,
        spill_bytes: 600,
    };
}
