use std::time::{Duration, Instant};

use optbench_api::oxrdf::{Literal, TermRef};
use optbench_api::{Context, Engine, Entry, Query, Result, Section, Sink};
use optbench_testing::{
    Fixture, LARGE_QUERIES, Outcome, PROLOGUE, assert_avoids_traps, assert_golden, assert_page,
    assert_stops_when_cancelled, large_graph,
};
use optbench_workloads::BatchShape;
use optbench_workloads::lubm::Lubm;
use optbench_workloads::random;

const ENGINES: &[Entry] = &[optbench_mqo::ENTRY, optbench_native::ENTRY];
const SHARING: [&str; 11] = [
    "mqo",
    "mqo:force=true",
    "mqo:variant=structure",
    "mqo:variant=no-k-means",
    "mqo:variant=k-means-only",
    "mqo:variant=direct",
    "mqo:variant=direct,force=true",
    "mqo:form=union,force=true",
    "mqo:form=limited,force=true",
    "mqo:host=oxigraph,force=true",
    "mqo:host=oxigraph,form=union,force=true",
];

fn run(fixture: &Fixture, spec: &str, queries: &[&str]) -> Outcome {
    Outcome::of_batch(&*fixture.open(spec), queries, Context::default()).unwrap()
}

fn assert_unchanged(fixture: &Fixture, specs: &[&str], queries: &[&str]) -> Vec<Outcome> {
    let expected = run(fixture, "mqo:variant=none", queries);
    let check = |spec: &&str| {
        let outcome = run(fixture, spec, queries);
        for (index, query) in queries.iter().enumerate() {
            assert!(
                outcome.answers[index].sorted_lines() == expected.answers[index].sorted_lines(),
                "{spec}: {query}"
            );
        }
        outcome
    };
    specs.iter().map(check).collect()
}

#[test]
fn the_manual_shows_what_the_engine_does() {
    assert_page(ENGINES, "../../docs/engines/mqo.md");
}

#[test]
fn golden_files() {
    assert_golden(ENGINES, "tests/golden");
}

#[test]
fn a_query_is_a_batch_of_one() {
    assert_avoids_traps(ENGINES, &SHARING[..8]);
}

#[test]
fn stops_when_cancelled() {
    assert_stops_when_cancelled(ENGINES, &["mqo", "mqo:force=true"], 1);
}

#[test]
fn each_query_gets_exactly_its_own_rows() {
    let fixture = Fixture::new(
        ENGINES,
        ":ann a :Kid ; :owns :cat, :dog ; :knows :bob, :cy, :di . :bob a :Kid ; :knows :cy . :cat :eats :fish . :dog :eats :fish .",
    );
    let (queries, expected): (Vec<&str>, Vec<&str>) = [
        ("SELECT * { ?k a :Kid }", "k=:ann | k=:bob"),
        ("SELECT ?k { ?k a :Kid ; :owns ?pet }", "k=:ann | k=:ann"),
        ("SELECT ?food { ?who a :Kid ; :owns [ :eats ?food ] }", "food=:fish | food=:fish"),
        ("SELECT (COUNT(*) AS ?n) { ?k a :Kid OPTIONAL { ?k :owns ?pet } OPTIONAL { ?k :knows ?pal } }", "n=7"),
        ("SELECT ?c { ?a ?p ?b . ?b ?p ?c }", "c=:cy"),
        ("SELECT DISTINCT ?c { ?a ?p ?b . ?b ?q ?c }", "c=:Kid | c=:cy | c=:fish"),
    ].into_iter().unzip();
    for spec in SHARING {
        let outcome = run(&fixture, spec, &queries);
        assert_eq!(
            (0..queries.len()).map(|index| outcome.lines_of(index).join(" | ")).collect::<Vec<_>>(),
            expected,
            "{spec}"
        );
        let is_whole = spec.contains("direct,force") || spec.contains("union");
        assert!(!is_whole || outcome.counter("rewritten_queries") == 2.0, "{spec}");
    }
}

#[test]
fn answers_survive_chunk_boundaries() {
    assert_unchanged(
        &Fixture::new(ENGINES, &large_graph()),
        &[SHARING[0], SHARING[1], SHARING[6], SHARING[7]],
        &LARGE_QUERIES,
    );
}

#[test]
fn planted_subqueries_are_found() {
    let fixture = Fixture::lubm(ENGINES, Lubm::new(1, 0, 0).unwrap().with_extension(true));
    let shape = BatchShape { queries: 30, seeds: 3, shared: 100.0, ..BatchShape::default() };
    let batch = shape.generate().unwrap();
    let queries: Vec<&str> = batch.iter().map(|(query, _)| &*query.text).collect();
    for outcome in assert_unchanged(&fixture, &["mqo", "mqo:variant=direct"], &queries) {
        let recovers = |(query, patterns): &&(usize, Vec<usize>)| {
            batch[*query]
                .1
                .is_some_and(|planted| (0..planted.patterns).all(|index| patterns.contains(&index)))
        };
        assert_eq!(outcome.recording.shared.iter().filter(recovers).count(), 30);
    }
}

#[test]
fn a_hard_batch_spends_its_budget_and_stays_right() {
    let chain = |offset: usize| {
        let patterns: String = (0..30)
            .map(|index| format!("?v{index} :p ?v{} . ", (index * offset + 1) % 31))
            .collect();
        format!("SELECT ?v0 {{ {patterns} }}")
    };
    let queries: Vec<String> = (1..20).map(chain).collect();
    let fixture = Fixture::new(ENGINES, ":a :p :b . :b :p :a .");
    let outcome = &assert_unchanged(
        &fixture,
        &["mqo:force=true"],
        &queries.iter().map(String::as_str).collect::<Vec<_>>(),
    )[0];
    assert!(outcome.recording.fallbacks.iter().any(|fallback| fallback.contains("budget")));
}

#[test]
fn random_batches_keep_their_answers() {
    for seed in 0..100 {
        // Which rows a LIMIT keeps may depend on the plan.
        let batch = random::batch(seed);
        let queries: Vec<&str> = batch
            .iter()
            .map(String::as_str)
            .filter(|query| query.contains("SELECT") && !query.contains("LIMIT"))
            .collect();
        assert_unchanged(&Fixture::new(ENGINES, &random::graph(seed)), &SHARING[..8], &queries);
    }
}

const PAIR_DATA: &str = ":x :p :y ; :q 1, 2 ; :r 3 .";
const PAIR: [&str; 2] =
    ["SELECT * { ?s :p ?o ; :q ?n FILTER(?n > 1) }", "SELECT DISTINCT ?n { ?s :p ?o ; :r ?n }"];

fn run_pair_on(host: Entry, options: &str) -> Result<Outcome> {
    let fixture = Fixture::new(&[optbench_mqo::ENTRY, host], PAIR_DATA);
    let engine = fixture.open(&format!("mqo:host={},{options}", host.name));
    Outcome::of_batch(&*engine, &PAIR, Context::explaining())
}

#[test]
fn a_host_may_number_its_terms_in_its_own_way() {
    let host = Entry::new("renumbered", "has further terms, which shift its ids", |_| {
        Ok(Fixture::new(ENGINES, &format!(":a :b :c, 0 . {PAIR_DATA}")).open("native"))
    });
    let outcome = run_pair_on(host, "force=true").unwrap();
    assert_eq!(outcome.counter("rewritten_queries"), 1.0);
    assert_eq!([outcome.lines_of(0), outcome.lines_of(1)], [["n=2 o=:y s=:x"], ["n=3"]]);
}

/// Notes each query that it gets, and answers it with one row that has this tag.
struct Tagger(i64);

impl Engine for Tagger {
    fn execute(&self, query: &Query, context: &Context, sink: &mut dyn Sink) -> Result {
        context.explain(|| Section::notes("Received", vec![query.text().to_owned()]));
        sink.start(&["tag"])?;
        sink.row(&[Some(Literal::from(self.0).as_ref().into())])
    }
}

#[test]
fn a_tag_that_names_no_query_is_an_error() {
    let host = Entry::new("tagger", "", |_| Ok(Box::new(Tagger(2))));
    let error = run_pair_on(host, "force=true,form=union").err().unwrap().to_string();
    assert!(error.contains("which no query has"), "{error}");
}

#[test]
fn a_probe_asks_for_the_rows_of_the_common_subquery_alone() {
    let host = Entry::new("tagger", "", |_| Ok(Box::new(Tagger(0))));
    let sections =
        run_pair_on(host, "force=true,probe=true,form=union").unwrap().recording.sections;
    let probe = &sections.iter().find(|section| section.title == "Received").unwrap().notes[0];
    assert_eq!(
        probe.split_whitespace().collect::<Vec<_>>().join(" "),
        "SELECT ?v0 ?v1 WHERE { ?v0 <http://example.org/p> ?v1 . }"
    );
}

struct StartCounter(usize);

impl Sink for StartCounter {
    fn start(&mut self, _: &[&str]) -> Result {
        self.0 += 1;
        Ok(())
    }

    fn row(&mut self, _: &[Option<TermRef<'_>>]) -> Result {
        Ok(())
    }
}

#[test]
fn each_answer_starts_once_whether_it_is_materialised_streamed_or_unshared() {
    let queries = [PAIR[0], "SELECT ?s { ?s :p ?o }", "SELECT ?s { ?s :other ?o }"]
        .map(|text| Query::new(format!("{PROLOGUE}{text}"), None));
    let mut counters = [0; 3].map(StartCounter);
    let mut sinks = counters.each_mut().map(|counter| counter as &mut dyn Sink);
    let engine = Fixture::new(ENGINES, PAIR_DATA).open("mqo:force=true");
    engine.execute_batch(&queries, &Context::default(), &mut sinks).unwrap();
    assert_eq!(counters.map(|counter| counter.0), [1; 3]);
}

#[test]
fn siblings_that_could_multiply_too_much_are_split() {
    let data: String =
        (0..9).map(|value| format!(":a :p {value} ; :one 1 ; :head :b . ")).collect();
    let fixture = Fixture::new(ENGINES, &data);
    // Two siblings with nine matches each fit one query. Any number with one match do.
    for (predicate, queries_run) in [(":p", 3.0), (":one", 1.0)] {
        let query = format!("SELECT ?x {{ ?x :head ?school ; {predicate} ?value . }}");
        let mut batch = vec![query.as_str(); 6];
        batch.push("SELECT ?x { ?x :head ?school }");
        let outcome = &assert_unchanged(&fixture, &["mqo:force=true"], &batch)[0];
        assert_eq!(outcome.counter("rewritten_queries"), queries_run, "{predicate}");
        assert_eq!(outcome.recording.fallbacks.is_empty(), queries_run == 1.0);
    }
}

#[test]
fn a_list_of_pairs_gives_the_clusters_that_a_heap_does() {
    let fixture = Fixture::lubm(ENGINES, Lubm::new(1, 0, 0).unwrap().with_extension(true));
    let shape = BatchShape { queries: 30, ..BatchShape::default() };
    let batch = shape.generate().unwrap();
    let queries: Vec<&str> = batch.iter().map(|(query, _)| &*query.text).collect();
    let [heap, list] =
        ["mqo", "mqo:pairs=list"].map(|spec| run(&fixture, spec, &queries).recording.shared);
    assert!(!heap.is_empty() && heap == list);
}

/// Takes its time over each chunk.
struct SlowSink;

impl Sink for SlowSink {
    fn start(&mut self, _: &[&str]) -> Result {
        Ok(())
    }

    fn row(&mut self, _: &[Option<TermRef<'_>>]) -> Result {
        std::thread::sleep(Duration::from_millis(20));
        Ok(())
    }
}

#[test]
fn the_time_in_the_sinks_is_a_phase_of_its_own() {
    let queries = PAIR.map(|text| Query::new(format!("{PROLOGUE}{text}"), None));
    for spec in ["mqo:force=true", "mqo:variant=none"] {
        let (engine, context) = (Fixture::new(ENGINES, PAIR_DATA).open(spec), Context::default());
        let start = Instant::now();
        engine.execute_batch(&queries, &context, &mut [&mut SlowSink, &mut SlowSink]).unwrap();
        let (elapsed, phases) = (start.elapsed(), context.finish().phases);
        let of = |wanted: &[&str]| -> Duration {
            phases.iter().filter(|(name, _)| wanted.contains(name)).map(|(_, time)| *time).sum()
        };
        assert!(of(&["output"]) >= Duration::from_millis(40), "{phases:?}");
        assert!(of(&["output", "execution", "distribution"]) <= elapsed, "{phases:?}");
    }
}
