//! Runs random queries, on random graphs or on the user's data.

use std::rc::Rc;

use anyhow::Result;
use optbench_workloads::random::Language;

use super::draw;
use super::failures::Failures;
use super::graph::Graph;
use super::outcome::Outcome;
use super::rig::Rig;
use super::tally::Tally;
use super::trial::Oracle;
use crate::progress;

/// A load costs an engine in another process as much as dozens of queries.
const QUERIES_PER_GRAPH: u64 = 100;
/// Of this many graphs one is large. It is not among the first, which find the plain faults sooner.
const GRAPHS_PER_CYCLE: u64 = 20;
const PLACE_OF_LARGE: u64 = 11;
/// After this many timeouts, a large random graph is left.
const MOST_TIMEOUTS: usize = 2;
const TOO_SLOW: &str = "the engine ran out of time on large data, which is no wrong answer";

pub struct RandomOptions {
    pub count: u64,
    pub batches: u64,
    pub seed: u64,
    pub language: Language,
    pub data: Option<Rc<Graph>>,
}

impl RandomOptions {
    pub(super) fn numbers(&self, count: u64) -> impl Iterator<Item = u64> + use<> {
        let seed = self.seed;
        (0..count).map(move |index| seed.wrapping_add(index))
    }

    /// The data of the query or the batch with this number.
    fn graph_of(&self, number: u64, is_batch: bool) -> Result<Rc<Graph>> {
        let seed = number / QUERIES_PER_GRAPH;
        match &self.data {
            Some(data) => Ok(data.clone()),
            None if !is_batch && seed % GRAPHS_PER_CYCLE == PLACE_OF_LARGE => {
                Graph::of_trig(&self.language.large_graph(seed))
            }
            None => Graph::of_trig(&self.language.small_graph(seed)),
        }
    }
}

pub fn check_random(
    options: &RandomOptions,
    rig: &mut Rig,
    failures: &mut Failures,
    tally: &mut Tally,
) -> Result<()> {
    let bar =
        progress::bar(options.count.saturating_add(options.batches)).with_message("random queries");
    let (mut trials, mut with_rows, mut by_relation) = (0, 0, 0);
    let queries = options.numbers(options.count).map(|number| (number, false));
    let mut numbers =
        queries.chain(options.numbers(options.batches).map(|number| (number, true))).peekable();
    while let Some(&(first, is_batch)) = numbers.peek()
        && !failures.are_enough(tally)
    {
        let (graph, mut timeouts) = (options.graph_of(first, is_batch)?, 0);
        let shares_graph = |&(number, kind): &(u64, bool)| {
            options.data.is_some()
                || (number / QUERIES_PER_GRAPH, kind) == (first / QUERIES_PER_GRAPH, is_batch)
        };
        while !failures.are_enough(tally)
            && let Some((number, _)) = numbers.next_if(shares_graph)
        {
            bar.inc(1);
            let drawn = match options.data {
                Some(_) => draw::query_on_data(number, &graph, &options.language, rig)?,
                None if timeouts >= MOST_TIMEOUTS => Err(TOO_SLOW.to_owned()),
                None if is_batch => draw::batch(number, &graph, &options.language, rig)?,
                None => draw::query(number, &graph, &options.language, rig)?,
            };
            let prepared = match drawn {
                Ok(prepared) => prepared,
                Err(reason) => {
                    tally.skip(reason);
                    continue;
                }
            };
            trials += 1;
            with_rows += usize::from(prepared.has_rows());
            by_relation += usize::from(matches!(prepared.trial.oracle, Oracle::Relation(_)));
            let outcome = match prepared.run(rig)? {
                Outcome::Failed(fault) if fault.is_timeout() && !graph.is_small() => {
                    timeouts += 1;
                    Outcome::Skipped(TOO_SLOW.to_owned())
                }
                outcome => outcome,
            };
            let name = format!("random {} {number}", if is_batch { "batch" } else { "query" });
            match outcome {
                Outcome::Failed(_) => {
                    bar.suspend(|| failures.add(name, prepared, outcome, rig, tally))?
                }
                _ => failures.add(name, prepared, outcome, rig, tally)?,
            }
        }
        bar.suspend(|| failures.save_waiting(rig, tally))?;
    }
    if trials > 0 {
        tally.note(format!("{with_rows} of {trials} random answers had rows"));
    }
    if by_relation > 0 {
        tally.note(format!("{by_relation} were too much for the reference, and were compared with an equivalent form"));
    }
    Ok(())
}
