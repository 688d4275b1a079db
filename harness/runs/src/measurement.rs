//! The rows of `measurements.csv` and `openings.csv`.

use std::fmt;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::cells::{cell, json, lines};

const SUPERSEDED: &str = ", superseded)";

/// One sample.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Measurement {
    #[serde(with = "cell")]
    pub dataset: String,
    #[serde(with = "cell")]
    pub query: String,
    #[serde(with = "cell")]
    pub engine: String,
    /// Repetitions count from 1.
    pub repetition: u32,
    pub status: Status,
    pub rows: Option<u64>,
    /// Only an `ok` sample has times.
    pub total_ns: Option<u64>,
    pub first_row_ns: Option<u64>,
    pub peak_memory_bytes: Option<u64>,
    #[serde(default)]
    pub evidence: Evidence,
    /// This says what the check established, and against which source.
    #[serde(default, with = "cell")]
    pub checked: String,
    #[serde(default)]
    pub digest: String,
    #[serde(default)]
    pub semantics: String,
    #[serde(default)]
    pub phases_ns: Totals,
    #[serde(default)]
    pub counters: Totals,
    /// The times at which the first 10, 20, … 100 rows had arrived.
    #[serde(default)]
    pub first_rows_ns: Totals,
    /// The times at which 10%, 20%, … 100% of the rows had arrived.
    #[serde(default)]
    pub percent_rows_ns: Totals,
    /// These are the triples retrieved by each of those times, if the engine counts them.
    #[serde(default)]
    pub percent_rows_triples: Totals,
    #[serde(default, with = "cell")]
    pub fallbacks: String,
    #[serde(default, with = "cell")]
    pub message: String,
    /// This is the output of `explain`. Only the first repetition has it.
    #[serde(default, with = "lines")]
    pub plan: String,
    /// This says which part of the answer was not checked. It is empty after a full check.
    #[serde(default, with = "cell")]
    pub unchecked: String,
    /// A failure happened during this stage.
    #[serde(default)]
    pub stage: Stage,
    /// For a wrong or disputed answer, each line has `missing: ` or `extra: ` and a row.
    #[serde(default, with = "lines")]
    pub differing_rows: String,
    /// The engine's swept parameters, such as `threads=2,memory=1GB`.
    #[serde(default, with = "cell")]
    pub variant: String,
    pub threads: Option<u32>,
    pub clients: Option<u32>,
    /// `mix`, `client` and `started_ns` are set only under load. The first two count from 1, and
    /// the third is the query's start within its round.
    pub mix: Option<u32>,
    pub client: Option<u32>,
    pub started_ns: Option<u64>,
    /// Under load, a failed query occupied its client for this long.
    pub failed_after_ns: Option<u64>,
    /// This sitting of the manifest took the sample. Sittings count from 1.
    pub sitting: Option<u32>,
    /// This is the time of the query's very first run, which may have been a warm-up. Only the
    /// first repetition has it, and only for engines that may cache results.
    pub first_run_ns: Option<u64>,
    /// These are the operators of `plan`, each before its operands.
    #[serde(default, with = "json")]
    pub operators: Vec<OperatorRecord>,
    /// A digest of the builds of optbench and of the engine, and of the machine. Samples that differ
    /// in it never share a median.
    #[serde(default)]
    pub build: String,
    /// The processor time of the worker and of the processes that its engine has started.
    pub cpu_ns: Option<u64>,
    /// The time that checking took while the query ran, which is no part of `total_ns`.
    pub off_the_clock_ns: Option<u64>,
    /// This many threads were running on the machine just after the sample, with the engines idle.
    pub other_threads: Option<u32>,
    /// This names anything outside the engine that may have slowed the sample.
    #[serde(default, with = "cell")]
    pub disturbance: String,
}

/// One operator of a plan that has run.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct OperatorRecord {
    pub depth: usize,
    pub operator: String,
    pub estimated_rows: Option<f64>,
    pub rows: Option<u64>,
    pub time_ns: Option<u64>,
}

impl Measurement {
    /// The engine with its variant, as the manifest and the reports name it.
    pub fn label(&self) -> String {
        super::manifest::label(&self.engine, &self.variant)
    }

    /// Returns whether a later build of the engine has replaced this sample. It then stays in the
    /// file under another name, and reports ignore it.
    pub fn is_superseded(&self) -> bool {
        self.engine.ends_with(SUPERSEDED)
    }

    pub fn supersede(&mut self) {
        let build = if self.build.is_empty() { "unknown" } else { &self.build };
        self.engine = format!("{} (build {build}{SUPERSEDED}", self.engine);
    }

    /// Whether it is one query of a round of mixes, and not a query that was timed alone.
    pub fn is_under_load(&self) -> bool {
        self.mix.is_some()
    }

    /// Returns whether the query is known to take longer than the limit. A timeout in an untimed
    /// stage does not show that.
    pub fn is_over_the_limit(&self) -> bool {
        self.status == Status::Timeout && self.stage == Stage::Timing
    }

    /// A failure counts as fully checked, since it has no time that a missing check could put in
    /// doubt.
    pub fn check(&self) -> Check {
        if self.status != Status::Ok {
            Check::Full
        } else if self.evidence == Evidence::None {
            Check::Absent
        } else if self.unchecked.is_empty() {
            Check::Full
        } else {
            Check::Partial
        }
    }

    /// Describes what was left unchecked. Returns `None` after a full check.
    pub fn left_unchecked(&self) -> Option<String> {
        match self.check() {
            Check::Full => None,
            Check::Partial => Some(self.unchecked.clone()),
            Check::Absent if self.checked.is_empty() => Some("the whole answer".to_owned()),
            Check::Absent => Some(format!("the whole answer ({})", self.checked)),
        }
    }
}

/// This says how much of an answer was checked. A number derived from several answers takes the
/// weakest check, which is the greatest in this order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Check {
    #[default]
    Full,
    Partial,
    Absent,
}

impl Check {
    /// Returns the symbol that is printed beside a number.
    pub fn mark(self) -> &'static str {
        match self {
            Self::Full => "",
            Self::Partial => "‡",
            Self::Absent => "?",
        }
    }

    pub fn describe(self) -> &'static str {
        match self {
            Self::Full => "checked",
            Self::Partial => "checked only in part",
            Self::Absent => "not checked",
        }
    }
}

pub const DISPUTED_LEGEND: &str = "disputed: engines disagree, and nothing decides.";

/// An opening records the cost of starting an engine on a data set.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Opening {
    #[serde(with = "cell")]
    pub dataset: String,
    #[serde(with = "cell")]
    pub engine: String,
    pub open_ns: u64,
    pub memory_bytes: u64,
    /// Read-only files that the engine maps. The memory limit does not count them.
    pub mapped_bytes: u64,
    #[serde(default)]
    pub phases_ns: Totals,
    #[serde(default)]
    pub counters: Totals,
    /// The engine shares code with these engine families. Spaces separate them.
    #[serde(default, with = "cell")]
    pub families: String,
    /// Whether its answers have only six digits of each float and double.
    #[serde(default)]
    pub cuts_doubles: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Status {
    #[default]
    Ok,
    Wrong,
    Truncated,
    Timeout,
    OutOfMemory,
    Crashed,
    Unsupported,
    Error,
    /// Engines disagree, and nothing decides between them.
    Disputed,
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

/// The part of a task in which a sample ended. Only `Timing` runs against the suite's time limit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Stage {
    #[default]
    Timing,
    /// The engine is starting and loading the data.
    Opening,
    /// The full answer is being fetched, to check it.
    Checking,
    /// The engine's caches are being cleared.
    Resetting,
    /// The query was being timed, but the server's own time limit ended it.
    Serving,
}

impl fmt::Display for Stage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

/// What an answer was checked against.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Evidence {
    #[default]
    None,
    Reference,
    Pinned,
    Agreement,
    Published,
}

impl fmt::Display for Evidence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

impl Evidence {
    pub fn describe(self) -> &'static str {
        match self {
            Self::None => "not checked",
            Self::Reference => "reference evaluator",
            Self::Pinned => "pinned digest",
            Self::Published => "published count",
            Self::Agreement => "independent engine",
        }
    }
}

/// Named numbers, written `name=value;name=value`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Totals(pub Vec<(String, f64)>);

impl Totals {
    /// The entries whose names are numbers.
    pub fn numbered(&self) -> impl Iterator<Item = (f64, f64)> {
        self.0.iter().filter_map(|(name, value)| Some((name.parse().ok()?, *value)))
    }

    pub fn get(&self, name: &str) -> Option<f64> {
        self.0.iter().find(|(known, _)| known == name).map(|(_, value)| *value)
    }
}

impl fmt::Display for Totals {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let pair = |(name, value): &(String, f64)| {
            let name = name.replace(|c: char| !c.is_alphanumeric(), "_");
            if value.abs() < 1e18 { format!("{name}={value}") } else { format!("{name}={value:e}") }
        };
        f.write_str(&self.0.iter().map(pair).collect::<Vec<_>>().join(";"))
    }
}

impl Serialize for Totals {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Totals {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = String::deserialize(deserializer)?;
        let pair = |pair: &str| {
            pair.split_once('=')
                .and_then(|(name, value)| Some((name.to_owned(), value.parse().ok()?)))
        };
        let pairs: Option<_> = text.split(';').filter(|pair| !pair.is_empty()).map(pair).collect();
        pairs.map(Self).ok_or_else(|| {
            serde::de::Error::custom(format!("`{text}` is not a list of name=value"))
        })
    }
}
