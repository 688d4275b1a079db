//! A quick sample of what `optbench check` does at length.

use optbench_api::{Entry, Semantics, Thresholds};
use optbench_workloads::random::{self, Level};

use crate::{Fixture, Outcome};

const GRAPHS: u64 = 60;
const QUERIES_PER_GRAPH: u64 = 15;

/// Compares the engines with the reference on seeded random queries, each of which has
/// exactly one right answer. Of every three graphs, one has shrunken thresholds, and one also two threads.
pub fn assert_right_on_random_queries(engines: &[Entry], specs: &[&str]) {
    for graph in 0..GRAPHS {
        let fixture = Fixture::new(engines, &random::graph(graph));
        let fixture = match graph % 3 {
            0 => fixture,
            threads => fixture.with_thresholds(Thresholds::SHRUNKEN).with_threads(threads as usize),
        };
        let opened: Vec<_> = specs.iter().map(|spec| fixture.open(spec)).collect();
        let reference = fixture.open(match opened[0].semantics() {
            Semantics::Standard => "reference",
            _ => "reference:semantics=opt-plus",
        });
        let levels = [Level::Optional, Level::Core, Level::Filtered].into_iter().cycle();
        for (index, level) in (0..QUERIES_PER_GRAPH).zip(levels) {
            let query = random::query(graph * QUERIES_PER_GRAPH + index, level);
            let expected = Outcome::of(&*reference, &query).answers[0].sorted_lines();
            for (spec, engine) in specs.iter().zip(&opened) {
                let actual = Outcome::of(&**engine, &query).answers[0].sorted_lines();
                assert_eq!(actual, expected, "{spec} on random graph {graph}: {query}");
            }
        }
    }
}
