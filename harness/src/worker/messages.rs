//! What the harness and a worker say to each other: one JSON object per line, a reply for
//! each request. Both ends are the same executable.

use std::path::PathBuf;
use std::time::Duration;

use optbench_judge::{Answer, Reading, Spelling};
use optbench_reports::{Stage, Status, Totals};
use serde::{Deserialize, Serialize};

use crate::queries::QueryText;

#[derive(Debug, Serialize, Deserialize)]
pub enum Request {
    /// Opens an engine on a store, in place of any earlier one. The reply is [`Opened`].
    Open { guest: Guest, store: PathBuf, threads: usize, memory_bytes: u64, scratch: PathBuf },
    /// Executes a batch, usually of one query. The reply is [`Ran`].
    Run { queries: Vec<(QueryText, Delivery)> },
    /// Executes a query once more, for its plans. The reply is their text.
    Explain { query: QueryText },
    /// Searches the query's right answers for this one. The reply is the judge's finding.
    Search { query: QueryText, answer: Box<Answer>, spelling: Spelling, patience: Duration },
}

/// What a worker runs.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Guest {
    /// In the notation of the command line.
    Engine(String),
    /// The reference, which as evidence is more than an engine: it can give every right answer.
    Oracle { is_opt_plus: bool },
}

/// What becomes of a query's rows.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Delivery {
    /// They are written as TSV, and discarded.
    Terms,
    /// The one row holds a count, which is reported as the number of rows.
    Count,
    /// They are condensed into an [`Answer`].
    Answer(Reading),
}

pub type Reply<T> = Result<T, Failure>;

/// A reply as it is sent. A failure says whether the worker must be replaced.
pub type SentReply<T> = Result<T, (Failure, bool)>;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Failure {
    pub status: Status,
    pub stage: Stage,
    pub message: String,
    /// Of a wrong or disputed answer, as a sample keeps them.
    pub differing_rows: String,
}

impl Failure {
    pub fn new(status: Status, message: impl Into<String>) -> Self {
        Self {
            status,
            stage: Stage::Timing,
            message: message.into(),
            differing_rows: String::new(),
        }
    }

    /// Marks a failure off the clock.
    pub fn during(self, stage: Stage) -> Self {
        let activity = if stage == Stage::Opening { "opening" } else { "giving its full answer" };
        Self { stage, message: format!("while {activity}: {}", self.message), ..self }
    }
}

impl std::fmt::Display for Failure {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}: {}", self.status, self.message)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Opened {
    pub open_ns: u64,
    pub memory_bytes: u64,
    pub mapped_bytes: u64,
    pub semantics: String,
    pub phases_ns: Totals,
    pub counters: Totals,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Ran {
    /// Over the whole batch.
    pub rows: u64,
    pub total_ns: u64,
    pub first_row_ns: Option<u64>,
    /// A sample's `first_rows_ns`, `percent_rows_ns` and `percent_rows_triples`.
    pub responses: [Totals; 3],
    pub peak_memory_bytes: u64,
    pub phases_ns: Totals,
    pub counters: Totals,
    pub fallbacks: Vec<String>,
    /// The patterns of each query that were shared with others.
    pub shared: Vec<(usize, Vec<usize>)>,
    /// For each query. Only the rows of a [`Delivery::Answer`] are more than counted.
    pub answers: Vec<Answer>,
}
