//! `check --speed`: finds slow plans, by comparing an engine with itself.

mod cliffs;
mod growth;

use std::fmt;
use std::time::Duration;

use anyhow::Result;
use optbench_judge::Criteria;
use optbench_reports::duration;
use optbench_runs::Status;

use super::draw::{self, Matching};
use super::failures::Failures;
use super::graph::Graph;
use super::random::RandomOptions;
use super::rig::Rig;
use super::tally::Tally;
use crate::progress;

/// A shorter difference can come from the scheduler or a collector of garbage.
const LEAST_DIFFERENCE: Duration = Duration::from_millis(20);
/// A finding must hold in each of this many runs.
const CONFIRMATIONS: usize = 3;

#[derive(Clone, Copy)]
struct Timing {
    time: Duration,
    /// There is no number if the run was killed at `time`.
    rows: Option<u64>,
}

impl Timing {
    /// Returns `None` if the engine declines the query or fails, which `check` without `--speed` is for.
    fn of(text: &str, limit: Duration, rig: &mut Rig) -> Option<Self> {
        let limit = limit.min(rig.setup.timeout);
        match rig.time(text, limit) {
            Ok(ran) => {
                Some(Self { time: Duration::from_nanos(ran.total_ns), rows: Some(ran.rows) })
            }
            Err(failure) => {
                (failure.status == Status::Timeout).then_some(Self { time: limit, rows: None })
            }
        }
    }

    fn has_finished(&self) -> bool {
        self.rows.is_some()
    }

    fn exceeds(&self, other: &Self, factor: f64) -> bool {
        other.has_finished()
            && self.time >= other.time.mul_f64(factor).max(other.time + LEAST_DIFFERENCE)
    }
}

impl fmt::Display for Timing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bound = if self.has_finished() { "" } else { "over " };
        write!(f, "{bound}{}", duration(self.time.as_nanos() as f64))
    }
}

pub fn check_speed(
    options: &RandomOptions,
    rig: &mut Rig,
    failures: &Failures,
    tally: &mut Tally,
) -> Result<()> {
    let graph = options
        .data
        .clone()
        .map_or_else(|| Graph::of_trig(&options.language.large_graph(options.seed)), Ok)?;
    rig.load(&graph)?;
    let mut queries = Vec::new();
    for number in options.numbers(options.count) {
        // Where the engine may choose the rows, as under LIMIT, a time is a matter of luck.
        let suits = |drawn: Matching, _: &mut Rig| {
            Ok((drawn.matches > 0 && !Criteria::of(&drawn.query).leaves_rows_open())
                .then_some(drawn))
        };
        match draw::matching(number, &options.language, rig, suits)? {
            Some(drawn) => queries.push((number, drawn)),
            None => tally.skip(draw::NOTHING_MATCHES),
        }
    }
    // The first query to show a cliff is reported, so that should be a short one.
    queries.sort_by_key(|(_, drawn)| drawn.text.len());
    let bar = progress::bar(queries.len() as u64).with_message("equivalent forms");
    let (mut search, mut timed) =
        (cliffs::Search::new(&graph, &options.language, failures), Vec::new());
    for (number, drawn) in queries {
        if failures.are_enough(tally) {
            break;
        }
        let written = bar.suspend(|| search.examine(number, &drawn.query, rig, tally))?;
        timed.extend(written.map(|timing| (drawn, timing)));
        bar.inc(1);
    }
    drop(bar);
    tally.note(search.control());
    growth::search(&graph, timed, rig, failures, tally)
}
