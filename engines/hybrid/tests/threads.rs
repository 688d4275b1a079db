//! Each test shows that a second thread found rows, and compares all rows with Oxigraph's.

use std::time::Duration;

use optbench_api::{Context, Error, Query, Result, Rows, Sink, Thresholds};
use optbench_testing::{Fixture, Outcome, PROLOGUE, large_graph};
use oxrdf::TermRef;

/// This query starts from thousands of values, so the helper takes morsels.
const MANY_MORSELS: &str = "SELECT * { ?a :next ?b OPTIONAL { ?b :likes ?c } }";
/// The leader has the only morsel before it wakes the helper, which can only get tasks.
const ONE_MORSEL: &str = "SELECT * { :n7 :in ?hub . ?a :in ?hub . ?a :likes ?b
    { ?b :next ?c } UNION { ?b :size ?n } OPTIONAL { ?a :size ?m } }";

/// The leader calls its helper at once and waits for it, so that the tests do not depend on their speeds.
fn two_threads() -> Fixture {
    let thresholds = Thresholds { time_alone: Duration::ZERO, ..Thresholds::USUAL };
    Fixture::new(&[optbench_hybrid::ENTRY, optbench_native::ENTRY], &large_graph())
        .with_threads(2)
        .with_thresholds(thresholds)
}

fn assert_answer(fixture: &Fixture, query: &str, answer: &Rows) {
    let expected = fixture.run("oxigraph", query).answers[0].sorted_lines();
    assert!(!expected.is_empty() && answer.sorted_lines() == expected, "{query}");
}

/// Runs a query, and tells whether a helper took part. Only the explanation shows that.
fn run(fixture: &Fixture, engine: &str, query: &str) -> (Outcome, bool) {
    let outcome =
        Outcome::of_batch(&*fixture.open(engine), &[query], Context::explaining()).unwrap();
    let is_helped =
        outcome.recording.counters.iter().any(|(name, _)| *name == "morsels_of_helpers");
    (outcome, is_helped)
}

#[test]
fn a_helper_finds_rows_and_counts_in_morsels_and_in_tasks() {
    let fixture = two_threads();
    for select in [MANY_MORSELS, ONE_MORSEL] {
        let distinct = format!("SELECT DISTINCT ?b {{ {select} }}");
        let count = format!("SELECT (COUNT(*) AS ?rows) {{ {select} }}");
        for query in [select, &distinct, &count] {
            let (outcome, is_helped) = run(&fixture, "hybrid", query);
            assert!(is_helped, "{query}");
            assert_answer(&fixture, query, &outcome.answers[0]);
        }
    }
}

#[test]
fn a_sorted_answer_keeps_its_order_when_all_threads_write_it() {
    let fixture = two_threads();
    // The chunks with the long text are too large for a buffer.
    let long = "z".repeat(2000);
    let query = format!(
        "SELECT ?a ?b ?k {{ ?a :in ?hub ; :likes ?b VALUES ?k {{ 'x' 'y' '{long}' }} }} ORDER BY ?k DESC(?b) ?a OFFSET 7"
    );
    assert!(fixture.run("hybrid", &query).answers == fixture.run("oxigraph", &query).answers);
}

#[test]
fn a_helper_takes_part_in_every_operator() {
    let fixture = two_threads();
    for query in [
        "SELECT * { ?a :next ?b BIND(:unstored AS ?c) }",
        "SELECT * { ?a :next ?b BIND(CONCAT(STR(?a), STR(?b)) AS ?c) }",
        "SELECT * { ?a :next ?b { SELECT DISTINCT ?b { ?b :size ?n } } }",
        "SELECT * { ?a :next ?b MINUS { ?b :size 7 } }",
        "SELECT * { ?a :in+ ?b }",
        "SELECT (SUM(?n) AS ?sum) { ?a :size ?n ; :in ?hub FILTER(?n < ?most)
            { SELECT ?hub (MAX(?m) AS ?most) { VALUES (?hub ?m) { (:hub 9) (:hub 40) } } GROUP BY ?hub } }",
        "SELECT DISTINCT ?n ?m { ?a :size ?n ; :next ?b . ?b :size ?m }",
        "SELECT ?n (COUNT(*) AS ?rows) { ?a :size ?n } GROUP BY ?n",
        "SELECT ?k (SUM(?n * 2) AS ?sum) (COUNT(DISTINCT ?b) AS ?ends) (MAX(?n) AS ?most)
            { ?a :size ?n ; :likes ?b } GROUP BY (STRLEN(STR(?a)) AS ?k)",
        "SELECT * { ?a :size ?n } ORDER BY DESC(?n) ?a OFFSET 5 LIMIT 300",
    ] {
        for engine in ["hybrid", "native:sideways=false"] {
            let (outcome, is_helped) = run(&fixture, engine, query);
            // Without lookups, a path has one thread, and so has a BGP that starts from few values.
            let is_serial =
                engine != "hybrid" && (query.contains(":in") || query.contains("?a :size ?n"));
            assert!(is_helped || is_serial, "{engine}: {query}");
            assert_answer(&fixture, query, &outcome.answers[0]);
        }
    }
}

#[test]
fn no_helper_joins_a_group_that_a_limit_can_stop() {
    let (fixture, query) = (two_threads(), "SELECT * { ?a :next ?b } LIMIT 6000");
    let (outcome, is_helped) = run(&fixture, "hybrid", query);
    assert!(!is_helped);
    assert_answer(&fixture, query, &outcome.answers[0]);
}

#[test]
fn a_helper_has_the_same_now() {
    let query = "SELECT DISTINCT ?now { ?a :next ?b BIND(IF(?a = ?a, NOW(), 0) AS ?now) }";
    let (outcome, is_helped) = run(&two_threads(), "hybrid", query);
    assert_eq!((is_helped, outcome.lines().len()), (true, 1));
}

/// Cancels the query at its first row.
struct Canceller<'a>(&'a Context, usize);

impl Sink for Canceller<'_> {
    fn start(&mut self, _: &[&str]) -> Result {
        Ok(())
    }

    fn row(&mut self, _: &[Option<TermRef<'_>>]) -> Result {
        self.0.cancel();
        self.1 += 1;
        Ok(())
    }
}

#[test]
fn a_query_that_is_cancelled_while_a_helper_works_ends() {
    let (fixture, context) = (two_threads(), Context::default());
    let query = Query::new(format!("{PROLOGUE} SELECT * {{ ?a :in ?hub . ?b :in ?hub }}"), None);
    let mut sink = Canceller(&context, 0);
    let outcome = fixture.open("hybrid").execute(&query, &context, &mut sink);
    assert!(matches!(outcome, Err(Error::Cancelled)));
    assert!((1..1_000_000).contains(&sink.1), "of 16 million rows");
}
