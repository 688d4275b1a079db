use optbench_api::{Context, Entry};
use optbench_testing::{
    Fixture, LARGE_QUERIES, Outcome, assert_avoids_traps, assert_golden, assert_page,
    assert_stops_when_cancelled, large_graph,
};
use optbench_workloads::BatchShape;
use optbench_workloads::lubm::Lubm;
use optbench_workloads::random;

const ENGINES: &[Entry] = &[optbench_mqo::ENTRY, optbench_native::ENTRY];
const SHARING: [&str; 8] = [
    "mqo",
    "mqo:force=true",
    "mqo:variant=structure",
    "mqo:variant=no-k-means",
    "mqo:variant=k-means-only",
    "mqo:variant=direct",
    "mqo:variant=direct,force=true",
    "mqo:host=oxigraph,force=true",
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
    assert_avoids_traps(ENGINES, &SHARING[..7]);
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
        assert!(!spec.contains("force") || outcome.counter("rewritten_queries") == 2.0, "{spec}");
    }
}

#[test]
fn answers_survive_chunk_boundaries() {
    assert_unchanged(
        &Fixture::new(ENGINES, &large_graph()),
        &[SHARING[0], SHARING[1], SHARING[6]],
        &LARGE_QUERIES,
    );
}

#[test]
fn planted_subqueries_are_found() {
    let fixture = Fixture::lubm(ENGINES, Lubm::new(1, 0, 0).unwrap().with_extension(true));
    let mut shape = BatchShape::default();
    (shape.queries, shape.seeds, shape.shared) = (30, 3, 100.0);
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
        assert_unchanged(&Fixture::new(ENGINES, &random::graph(seed)), &SHARING[..7], &queries);
    }
}
