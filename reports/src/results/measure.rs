//! What can be read from a sample, by the name that a paper's file gives it.

use serde::{Deserialize, Serialize};

use crate::text::{Unit, bytes, duration, quantity};
use optbench_runs::{FigureChoice, Measurement, Opening};

/// `time`, `cpu`, `first_row`, `rows`, `memory`, `phase:NAME`, `counter:NAME`, `first_rows:N`,
/// `percent_rows:N`, `percent_triples:N` or `opening:NAME`; a sum of them with `+`, less one more
/// after ` - `; or two of those with `/`.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct Measure(pub String);

const LESS: &str = " - ";
const TIMES: [&str; 6] = ["time", "cpu", "first_row", "phase", "first_rows", "percent_rows"];
const AMOUNTS: [&str; 5] = ["rows", "memory", "counter", "percent_triples", "opening"];

impl Default for Measure {
    fn default() -> Self {
        Self("time".into())
    }
}

impl TryFrom<String> for Measure {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let known = [&TIMES[..], &AMOUNTS].concat();
        match text
            .split(['+', '/'])
            .flat_map(|part| part.split(LESS))
            .all(|part| known.contains(&part.split(':').next().unwrap_or(part)))
        {
            true => Ok(Self(text)),
            false => Err(format!("unknown measure `{text}`; choose from {}", known.join(", "))),
        }
    }
}

impl Measure {
    pub fn new(text: impl Into<String>) -> Self {
        Self(text.into())
    }

    /// Checks every measure of a figure. The error has the first unknown measure, and a message.
    pub fn check_all(figure: &FigureChoice) -> Result<(), (String, String)> {
        let mut measures =
            figure.measure.iter().chain(figure.columns.iter().map(|[.., measure]| measure));
        measures.try_for_each(|text| {
            Self::try_from(text.clone()).map(drop).map_err(|cause| (text.clone(), cause))
        })
    }

    pub fn is_total_time(&self) -> bool {
        self.0 == "time"
    }

    /// Describes the measure in words.
    pub fn name(&self) -> String {
        let one = |part: &str| match part.split_once(':').unwrap_or((part, "")) {
            ("phase", name) => format!("{name} time"),
            ("opening", "empty_query") => "that of an empty query".to_owned(),
            ("counter" | "opening", name) => name.to_owned(),
            ("first_rows" | "percent_rows", "") => "time".to_owned(),
            ("first_rows", x) => format!("time to {x} rows"),
            ("percent_rows", x) => format!("time to {x}% of the rows"),
            ("percent_triples", "") => "triples".to_owned(),
            ("percent_triples", x) => format!("triples for {x}% of the rows"),
            ("first_row", _) => "time to the first row".to_owned(),
            ("cpu", _) => "processor time".to_owned(),
            ("memory", _) => "peak memory in bytes".to_owned(),
            ("rows", _) => "number of rows".to_owned(),
            (other, _) => other.to_owned(),
        };
        let sum = |parts: &str| parts.split('+').map(one).collect::<Vec<_>>().join(" + ");
        let net = |parts: &str| match parts.split_once(LESS) {
            Some((whole, part)) => {
                format!("{} without {}", sum(whole), sum(part).replace(" time", ""))
            }
            None => sum(parts),
        };
        self.0.split('/').map(net).collect::<Vec<_>>().join(" as a share of ").replace('_', " ")
    }

    pub(super) fn is_timed(&self) -> bool {
        TIMES.contains(&self.0.split([':', '+', '/', ' ']).next().unwrap_or_default())
    }

    pub fn unit(&self) -> Unit {
        match self.0.contains('/') {
            true => Unit::Percent,
            false if self.is_timed() => Unit::Nanoseconds,
            false => Unit::Count,
        }
    }

    pub fn format(&self, value: f64) -> String {
        match self.unit() {
            Unit::Nanoseconds => duration(value),
            Unit::Percent => format!("{value:.1}%"),
            _ if self.0 == "memory" => bytes(value as u64),
            _ => quantity(value),
        }
    }

    /// Returns the measure at point `x` of a curve such as `first_rows`.
    pub fn at(&self, x: u32) -> Self {
        Self(format!("{}:{x}", self.0))
    }

    pub(super) fn of(&self, sample: &Measurement, opening: &Opening) -> Option<f64> {
        let one = |part: &str| match part.split_once(':').unwrap_or((part, "")) {
            ("phase", name) => sample.phases_ns.get(name),
            ("counter", name) => sample.counters.get(name),
            ("first_rows", x) => sample.first_rows_ns.get(x),
            ("percent_rows", x) => sample.percent_rows_ns.get(x),
            ("percent_triples", x) => sample.percent_rows_triples.get(x),
            ("first_row", _) => sample.first_row_ns.map(|value| value as f64),
            ("opening", name) => opening.counters.get(name).or(opening.phases_ns.get(name)),
            ("cpu", _) => sample.cpu_ns.map(|value| value as f64),
            ("rows", _) => sample.rows.map(|value| value as f64),
            ("memory", _) => sample.peak_memory_bytes.map(|value| value as f64),
            _ => sample.total_ns.map(|value| value as f64),
        };
        let sum = |parts: &str| parts.split('+').filter_map(one).reduce(|a, b| a + b);
        let net = |parts: &str| match parts.split_once(LESS) {
            Some((whole, part)) => Some((sum(whole)? - sum(part).unwrap_or(0.0)).max(0.0)),
            None => sum(parts),
        };
        match self.0.split_once('/') {
            Some((part, whole)) => {
                Some(100.0 * net(part)? / net(whole).filter(|&whole| whole > 0.0)?)
            }
            None => net(&self.0),
        }
    }
}
