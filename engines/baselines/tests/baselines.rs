use optbench_baselines::{dp, leapfrog, yannakakis};
use optbench_eval::api::{Context, Entry};
use optbench_testing::{
    Fixture, Outcome, assert_avoids_traps, assert_golden, assert_page,
    assert_right_on_a_large_graph, assert_right_on_random_queries, assert_stops_when_cancelled,
};

const ENGINES: &[Entry] = &[yannakakis::ENTRY, dp::ENTRY, leapfrog::ENTRY];
const SPECS: [&str; 6] = [
    "yannakakis",
    "yannakakis:off=lookups",
    "dp",
    "dp:off=lookups",
    "dp:estimator=independence",
    "leapfrog",
];

#[test]
fn golden_files() {
    assert_golden(ENGINES, "tests/golden");
}

#[test]
fn the_manual_shows_what_the_engines_do() {
    for entry in ENGINES {
        assert_page(ENGINES, format!("../../docs/engines/{}.md", entry.name));
    }
}

#[test]
fn each_avoids_the_traps() {
    assert_avoids_traps(ENGINES, &SPECS);
}

#[test]
fn answers_survive_chunk_and_morsel_boundaries() {
    assert_right_on_a_large_graph(ENGINES, &SPECS, 2);
}

#[test]
fn random_queries_agree_with_the_reference() {
    assert_right_on_random_queries(ENGINES, &SPECS);
}

#[test]
fn a_cancelled_query_ends() {
    assert_stops_when_cancelled(ENGINES, &SPECS, 1);
}

#[test]
fn a_long_chain_is_ordered_greedily_from_its_selective_end() {
    let data: String = (0..40).map(|node| format!(":n{node} :next :n{} . ", node + 1)).collect();
    let chain: String = (0..11).map(|link| format!("?v{link} :next ?v{} . ", link + 1)).collect();
    let query = format!("SELECT ?v0 {{ {chain} ?v11 :next :n30 }}");
    let engine = Fixture::new(ENGINES, &data).open("dp");
    let outcome = Outcome::of_batch(&*engine, &[&query], Context::explaining()).unwrap();
    assert_eq!(outcome.lines(), ["v0=:n18"]);
    assert_eq!(outcome.recording.fallbacks, ["a BGP of over 10 patterns is ordered greedily"]);
    let explained: String = outcome.recording.sections.iter().map(ToString::to_string).collect();
    assert!(explained.contains("in the order 12 11 10 9 8 7 6 5 4 3 2 1"), "{explained}");
}
