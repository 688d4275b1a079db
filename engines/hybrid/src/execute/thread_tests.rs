//! Each test shows that a second thread found rows, and compares all rows with Oxigraph's.

use optbench_api::{Chunk, Context, Decoder, Error, Query, Result, Rows, Sink};
use optbench_testing::{Fixture, Outcome, PROLOGUE, large_graph};
use oxrdf::TermRef;

use super::lockstep::is_helped;

/// It starts from thousands of values, so the helper takes morsels.
const MANY_MORSELS: &str = "SELECT * { ?a :next ?b OPTIONAL { ?b :likes ?c } }";
/// The leader has the only morsel before it wakes the helper, which can only get tasks.
const ONE_MORSEL: &str = "SELECT * { :n7 :in ?hub . ?a :in ?hub . ?a :likes ?b
    { ?b :next ?c } UNION { ?b :size ?n } OPTIONAL { ?a :size ?m } }";

fn two_threads() -> Fixture {
    Fixture::new(&[crate::ENTRY], &large_graph()).with_threads(2)
}

fn assert_answer(fixture: &Fixture, query: &str, answer: &Rows) {
    let expected = fixture.run("oxigraph", query).answers[0].sorted_lines();
    assert!(!expected.is_empty() && answer.sorted_lines() == expected, "{query}");
}

/// Takes lines of text, as the harness's sinks do, and cancels the query if it has a context.
#[derive(Default)]
struct TextSink<'a> {
    rows: Rows,
    rows_as_text: usize,
    cancels: Option<&'a Context>,
}

impl TextSink<'_> {
    fn run(&mut self, fixture: &Fixture, query: &str, context: &Context) -> Result {
        fixture.open("hybrid").execute(
            &Query::new(format!("{PROLOGUE}{query}"), None),
            context,
            self,
        )
    }
}

impl Sink for TextSink<'_> {
    fn start(&mut self, columns: &[&str]) -> Result {
        self.rows.start(columns)
    }

    fn row(&mut self, cells: &[Option<TermRef<'_>>]) -> Result {
        self.rows.row(cells)
    }

    fn wants_lines(&self) -> bool {
        true
    }

    fn lines(&mut self, text: &[u8], rows: usize, width: usize) -> Result {
        self.rows_as_text += rows;
        self.cancels.inspect(|context| context.cancel());
        self.rows.lines(text, rows, width)
    }

    fn chunk(&mut self, chunk: &Chunk<'_>, decoder: &dyn Decoder) -> Result {
        self.rows.chunk(chunk, decoder)
    }
}

#[test]
fn a_helper_finds_rows_and_counts_in_morsels_and_in_tasks() {
    let fixture = two_threads();
    for select in [MANY_MORSELS, ONE_MORSEL] {
        let distinct = format!("SELECT DISTINCT ?b {{ {select} }}");
        let count = format!("SELECT (COUNT(*) AS ?rows) {{ {select} }}");
        for query in [select, &distinct, &count] {
            let (outcome, is_helped) = is_helped(|| fixture.run("hybrid", query));
            assert!(is_helped, "{query}");
            assert_answer(&fixture, query, &outcome.answers[0]);
        }
    }
}

#[test]
fn a_helper_writes_its_rows_as_text() {
    let fixture = two_threads();
    for query in [MANY_MORSELS, ONE_MORSEL] {
        let mut sink = TextSink::default();
        sink.run(&fixture, query, &Context::default()).unwrap();
        assert!(sink.rows_as_text > 0, "{query}");
        assert_answer(&fixture, query, &sink.rows);
    }
}

#[test]
fn a_sorted_answer_keeps_its_order_when_all_threads_write_it() {
    let fixture = two_threads();
    // The chunks with the long text are too large for a buffer.
    let long = "z".repeat(2000);
    let query = format!(
        "SELECT ?a ?b ?k {{ ?a :in ?hub ; :likes ?b VALUES ?k {{ 'x' 'y' '{long}' }} }}
        ORDER BY ?k DESC(?b) ?a OFFSET 7"
    );
    let mut sink = TextSink::default();
    sink.run(&fixture, &query, &Context::default()).unwrap();
    assert!((2 * Chunk::MAX_ROWS..sink.rows.rows.len() * 3 / 4).contains(&sink.rows_as_text));
    assert!(sink.rows == fixture.run("oxigraph", &query).answers[0]);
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
        let (outcome, is_helped) = is_helped(|| fixture.run("hybrid", query));
        assert!(is_helped, "{query}");
        assert_answer(&fixture, query, &outcome.answers[0]);
    }
}

#[test]
fn no_helper_joins_a_group_that_a_limit_can_stop() {
    let (fixture, query) = (two_threads(), "SELECT * { ?a :next ?b } LIMIT 6000");
    let (outcome, is_helped) = is_helped(|| fixture.run("hybrid", query));
    assert!(!is_helped);
    assert_answer(&fixture, query, &outcome.answers[0]);
}

#[test]
fn a_helper_has_the_same_now() {
    let (fixture, context) = (two_threads(), Context::default());
    let engine = fixture.open("hybrid");
    let mut now = Rows::default();
    engine.execute(&Query::new("SELECT (NOW() AS ?now) {}", None), &context, &mut now).unwrap();
    let now = now.rows[0][0].as_ref().unwrap();
    let query = format!("SELECT * {{ ?a :next ?b FILTER(sameTerm(NOW(), {now}) || ?a = ?b) }}");
    let (outcome, is_helped) = is_helped(|| Outcome::of_batch(&*engine, &[&query], context));
    assert!(is_helped);
    assert_answer(&fixture, "SELECT * { ?a :next ?b }", &outcome.unwrap().answers[0]);
}

#[test]
fn a_query_that_is_cancelled_while_a_helper_works_ends() {
    let (fixture, context) = (two_threads(), Context::default());
    let mut sink = TextSink { cancels: Some(&context), ..TextSink::default() };
    let outcome = sink.run(&fixture, "SELECT * { ?a :in ?hub . ?b :in ?hub }", &context);
    assert!(matches!(outcome, Err(Error::Cancelled)));
    assert!((1..1_000_000).contains(&sink.rows_as_text), "of 16 million rows");
}
