//! What the harness and a worker say to each other: one JSON object per line, a reply for
//! each request. Both ends are the same executable.

use std::path::PathBuf;
use std::time::Duration;

use optbench_api::Error;
use optbench_judge::{Answer, Reading, Spelling};
use optbench_runs::{OperatorRecord, Stage, Status, Totals};
use serde::{Deserialize, Serialize};

use super::transcript::TextDigest;
use crate::queries::QueryText;

#[derive(Debug, Serialize, Deserialize)]
pub enum Request {
    /// Opens an engine on a store, in place of any earlier one. The reply is [`Opened`].
    Open { evaluator: Evaluator, store: PathBuf, limits: Limits, scratch: PathBuf },
    /// Has the engine clear its caches. The reply is empty.
    Reset,
    /// Drops the engine's files from the page cache. The reply is empty.
    Evict,
    /// Has several clients execute queries at once. The reply is [`Loaded`].
    Load(Round),
    /// Executes a batch, usually of one query. The reply is [`Ran`].
    Run { queries: Vec<(QueryText, Delivery)> },
    /// Condenses an answer of the last timed run. The reply is that, unless it was too long to keep.
    Condense { query: usize, reading: Reading },
    /// Executes a query once more, for its plans. The reply is [`Explained`].
    Explain { query: QueryText },
    /// Searches the query's right answers for this one. The reply is the judge's finding.
    Search { query: QueryText, answer: Box<Answer>, spelling: Spelling, patience: Duration },
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Limits {
    pub open: Duration,
    pub memory_bytes: u64,
    pub threads: usize,
    pub is_cold: bool,
    pub shrinks_thresholds: bool,
}

/// What a worker runs.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Evaluator {
    /// An engine, in the notation of the command line.
    Engine(String),
    /// The reference, which as evidence is more than an engine: it can give every right answer.
    Oracle { is_opt_plus: bool, most_steps: usize },
}

/// What becomes of a query's rows.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Delivery {
    /// They are written as TSV, and discarded.
    Terms,
    /// They are written as TSV, and its digest is taken off the clock.
    Transcript { has_several_right_answers: bool },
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
    /// The missing and extra rows of a wrong or disputed answer, one on each line.
    pub differing_rows: String,
    pub has_too_few_rows: bool,
    /// When a server that was busy wants to be asked again.
    pub retry_after: Option<Duration>,
}

impl Failure {
    pub fn new(status: Status, message: impl Into<String>) -> Self {
        Self {
            status,
            stage: Stage::Timing,
            message: message.into(),
            differing_rows: String::new(),
            has_too_few_rows: false,
            retry_after: None,
        }
    }

    /// Marks a failure off the clock.
    pub fn during(self, stage: Stage) -> Self {
        let activity = match stage {
            Stage::Opening => "opening",
            Stage::Resetting => "clearing its caches",
            _ => "giving its full answer",
        };
        Self { stage, message: format!("while {activity}: {}", self.message), ..self }
    }
}

/// Whether the engine must be opened anew after this error.
pub fn ends_the_engine(error: &Error) -> bool {
    matches!(error, Error::Crashed(_) | Error::Garbled(_))
}

impl From<&Error> for Failure {
    fn from(error: &Error) -> Self {
        let with = |status| Self::new(status, error.to_string());
        match error {
            Error::Unsupported(_) => with(Status::Unsupported),
            Error::OutOfMemory(_) => with(Status::OutOfMemory),
            Error::Truncated(_) => with(Status::Truncated),
            Error::Crashed(_) => with(Status::Crashed),
            Error::Timeout(_) => Self { stage: Stage::Serving, ..with(Status::Timeout) },
            Error::Busy(delay, _) => Self { retry_after: Some(*delay), ..with(Status::Error) },
            _ => with(Status::Error),
        }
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
    // The remaining fields come from the engine's profile.
    pub versions: Vec<(String, String)>,
    pub always_warm: Option<String>,
    pub has_reset: bool,
    pub has_plans: bool,
    pub families: Vec<String>,
    pub cuts_doubles: bool,
    pub may_stop_silently: bool,
    pub outlives_its_client: bool,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Explained {
    pub text: String,
    pub operators: Vec<OperatorRecord>,
}

/// Work for several clients.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Round {
    pub queries: Vec<(QueryText, Delivery)>,
    /// The fingerprint of each query's answer without load. Only other answers keep their rows.
    pub checked: Vec<String>,
    /// The numbers of the queries in each mix. A client that is free takes the next mix.
    pub mixes: Vec<Vec<usize>>,
    /// What each client runs first, off the clock.
    pub warm_up: Vec<usize>,
    pub clients: usize,
    /// The time limit for one query.
    pub timeout: Duration,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Loaded {
    pub executions: Vec<Execution>,
    /// The distinct answers, each with the number of its query.
    pub answers: Vec<(usize, Answer)>,
    pub peak_memory_bytes: Option<u64>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Execution {
    pub query: usize,
    pub mix: usize,
    pub client: usize,
    /// The time from the start of the round to that of the query.
    pub started_ns: u64,
    pub total_ns: u64,
    pub fallbacks: Vec<String>,
    /// The number of its answer in [`Loaded::answers`].
    pub outcome: Reply<usize>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Ran {
    /// The number of rows of the whole batch.
    pub rows: u64,
    pub total_ns: u64,
    pub first_row_ns: Option<u64>,
    /// A sample's `first_rows_ns`, `percent_rows_ns` and `percent_rows_triples`.
    pub responses: [Totals; 3],
    /// There is none for an engine whose processes cannot be seen.
    pub peak_memory_bytes: Option<u64>,
    pub cpu_ns: Option<u64>,
    pub off_the_clock_ns: u64,
    pub phases_ns: Totals,
    pub counters: Totals,
    pub fallbacks: Vec<String>,
    /// The patterns of each query that were shared with others.
    pub shared: Vec<(usize, Vec<usize>)>,
    /// Each query's answer. Only the rows of a [`Delivery::Answer`] are more than counted.
    pub answers: Vec<Answer>,
    /// The digest of each query that was delivered as a transcript or as an answer.
    pub texts: Vec<Option<TextDigest>>,
}
