//! Cancelling a query while it runs.

use optbench_api::oxrdf::TermRef;
use optbench_api::{Context, Entry, Error, Query, Result, Sink};

use crate::{Fixture, PROLOGUE};

/// This many nodes share one hub, and the queries pair them all.
const NODES: usize = 1500;

const QUERIES: [&str; 4] = [
    "SELECT * { ?a :in ?hub . ?b :in ?hub }",
    "SELECT * { ?a :in ?hub OPTIONAL { ?b :in ?hub } }",
    "SELECT * { ?a :in ?hub { ?b :in ?hub } UNION { ?hub :in ?b } }",
    // The first row is the only one, so the engine must notice without sending another.
    "SELECT DISTINCT ?hub { ?a :in ?hub . ?b :in ?hub FILTER(?a != ?b) }",
];

/// Cancels when the first row arrives. It never refuses rows, so only the context stops the engine.
struct Canceller<'a> {
    context: &'a Context,
    rows: usize,
}

impl Canceller<'_> {
    fn take(&mut self, rows: usize) -> Result {
        self.context.cancel();
        self.rows += rows;
        Ok(())
    }
}

impl Sink for Canceller<'_> {
    fn start(&mut self, _: &[&str]) -> Result {
        Ok(())
    }

    fn row(&mut self, _: &[Option<TermRef<'_>>]) -> Result {
        self.take(1)
    }

    fn lines(&mut self, _: &[u8], rows: usize, _: usize) -> Result {
        self.take(rows)
    }
}

/// Each engine must end a query that is cancelled at its first row, long before its last.
pub fn assert_stops_when_cancelled(engines: &[Entry], specs: &[&str], threads: usize) {
    let data: String = (0..NODES).map(|node| format!(":n{node} :in :hub .\n")).collect();
    let fixture = Fixture::new(engines, &data).with_threads(threads);
    for spec in specs {
        let engine = fixture.open(spec);
        for text in QUERIES {
            let (query, context) =
                (Query::new(format!("{PROLOGUE}{text}"), None), Context::default());
            let mut sink = Canceller { context: &context, rows: 0 };
            let outcome = engine.execute(&query, &context, &mut sink);
            assert!(matches!(outcome, Err(Error::Cancelled)), "{spec} gave {outcome:?}: {text}");
            let rows = sink.rows;
            assert!((1..NODES * NODES / 10).contains(&rows), "{spec} sent {rows} rows: {text}");
        }
    }
}
