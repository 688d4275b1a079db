//! The ways in which a result can change. All but its time are free of noise.

use std::fmt;
use std::str::FromStr;

use optbench_runs::{Check, Measurement, Status};

use crate::document::Entry;
use crate::results::{Cell, Estimate, Measure};
use crate::text::{duration, quantity, ratio};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Aspect {
    Answers,
    Time,
    Plans,
    /// The sum of the rows of all operators.
    IntermediateRows,
    Counter(String),
}

impl FromStr for Aspect {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        if let Some(name) = text.strip_prefix("counter:") {
            return Ok(Self::Counter(name.to_owned()));
        }
        let mut plain =
            [Self::Answers, Self::Time, Self::Plans, Self::IntermediateRows].into_iter();
        plain
            .find(|aspect| aspect.to_string() == text)
            .ok_or("choose from answers, time, plans, intermediate-rows and counter:NAME")
    }
}

impl fmt::Display for Aspect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Answers => f.write_str("answers"),
            Self::Time => f.write_str("time"),
            Self::Plans => f.write_str("plans"),
            Self::IntermediateRows => f.write_str("intermediate-rows"),
            Self::Counter(name) => write!(f, "counter:{name}"),
        }
    }
}

/// One result in the old run and in the new.
pub(super) struct Pair<'a> {
    pub cells: [&'a Cell; 2],
    /// Whether its queries have only one right answer.
    pub has_one_answer: bool,
    /// A number may change by this ratio, such as 1.1.
    pub tolerance: f64,
    /// The test for noise is corrected for this many comparisons.
    pub compared: usize,
}

pub(super) struct Change {
    /// What the two runs had.
    pub entries: [Entry; 2],
    pub words: String,
    pub is_regression: bool,
}

impl Aspect {
    /// Whether the result has anything for this aspect to look at.
    pub(super) fn is_recorded_in(&self, cell: &Cell) -> bool {
        match self {
            Self::Answers | Self::Time => true,
            Self::Plans => !cell.outcome().operators.is_empty(),
            Self::IntermediateRows | Self::Counter(_) => self.amount(cell).is_some(),
        }
    }

    fn amount(&self, cell: &Cell) -> Option<f64> {
        if *self != Self::IntermediateRows {
            return cell.value(&self.to_string());
        }
        let rows = cell.outcome().operators.iter().filter_map(|operator| operator.rows);
        rows.map(|rows| rows as f64).reduce(|a, b| a + b)
    }

    pub(super) fn change(&self, pair: &Pair) -> Option<Change> {
        match self {
            Self::Answers => pair.change_of_answer(),
            _ if pair.cells.iter().any(|cell| cell.status() != Status::Ok) => None,
            _ if !self.is_recorded_in(pair.cells[0]) => None,
            _ if !self.is_recorded_in(pair.cells[1]) => Some(Change {
                entries: Default::default(),
                words: format!("{self} no longer recorded"),
                is_regression: true,
            }),
            Self::Time => pair.change_of_time(),
            Self::Plans => change_of_plan(pair.cells.map(Cell::outcome)),
            Self::IntermediateRows | Self::Counter(_) => {
                let [old, new] = [self.amount(pair.cells[0])?, self.amount(pair.cells[1])?];
                let is_regression = new > old * pair.tolerance;
                let words = format!("{self} {}", if is_regression { "rose" } else { "fell" });
                let entries = [old, new].map(|amount| Entry::new(quantity(amount)));
                (is_regression || old > new * pair.tolerance).then_some(Change {
                    entries,
                    words,
                    is_regression,
                })
            }
        }
    }
}

impl Pair<'_> {
    fn change_of_answer(&self) -> Option<Change> {
        let (words, is_regression) = match self.cells.map(Cell::status) {
            [Status::Ok, Status::Ok] if self.has_another_answer() => {
                let entries = self.cells.map(|cell| {
                    Entry::checked(
                        format!("{} rows", cell.outcome().rows.unwrap_or_default()),
                        cell.check(),
                    )
                });
                return Some(Change {
                    entries,
                    words: "another answer".to_owned(),
                    is_regression: true,
                });
            }
            [old, new] if old == new => return None,
            [_, Status::Ok] => ("answered now", false),
            [old, Status::Disputed] => ("disputed now", old != Status::Wrong),
            [Status::Ok, _] => ("fails now", true),
            [_, new] => ("fails in another way", new == Status::Wrong),
        };
        Some(Change {
            entries: self.cells.map(time_or_failure),
            words: words.to_owned(),
            is_regression,
        })
    }

    /// Where nothing has checked the new answer, the old one is all the evidence there is.
    fn has_another_answer(&self) -> bool {
        // A digest is the number of rows, and then any hashes. The last ignores spellings.
        let [old, new] =
            self.cells.map(|cell| cell.outcome().digest.split(':').collect::<Vec<_>>());
        let differ = old[0] != new[0] || old.len().min(new.len()) > 1 && old.last() != new.last();
        let are_recorded = !old[0].is_empty() && !new[0].is_empty();
        self.has_one_answer && self.cells[1].check() != Check::Full && are_recorded && differ
    }

    fn change_of_time(&self) -> Option<Change> {
        let [old, new] = [self.cells[0].time_estimate()?, self.cells[1].time_estimate()?];
        let exceeds = |more: &Estimate, less: &Estimate| {
            less.is_below(more, self.compared) && more.value > less.value * self.tolerance
        };
        let (words, is_regression) = if exceeds(&new, &old) {
            (format!("{} slower", ratio(new.value / old.value)), true)
        } else if exceeds(&old, &new) {
            (format!("{} faster", ratio(old.value / new.value)), false)
        } else {
            return None;
        };
        Some(Change { entries: self.cells.map(time_or_failure), words, is_regression })
    }
}

/// Shows the first operator that differs.
fn change_of_plan(samples: [&Measurement; 2]) -> Option<Change> {
    let at = |index: usize| {
        samples.map(|sample| sample.operators.get(index).map(|own| (own.depth, &own.operator)))
    };
    let longest = samples[0].operators.len().max(samples[1].operators.len());
    let differing = (0..longest).map(at).find(|[old, new]| old != new)?;
    let entries = differing.map(|operator| Entry::words(operator.map_or("", |(_, text)| text)));
    Some(Change { entries, words: "another plan".to_owned(), is_regression: true })
}

pub(super) fn time_or_failure(cell: &Cell) -> Entry {
    match cell.estimate(&Measure::default()) {
        Some(time) if time.status == Status::Ok => Entry::checked(duration(time.value), time.check),
        _ => Entry::failure(cell.status()),
    }
}
