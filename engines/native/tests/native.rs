use optbench_api::Entry;
use optbench_testing::{
    assert_avoids_traps, assert_golden, assert_page, assert_right_on_a_large_graph,
    assert_right_on_random_queries, assert_stops_when_cancelled,
};

const ENGINES: &[Entry] = &[optbench_native::ENTRY];
const SPECS: [&str; 2] = ["native", "native:sideways=false"];

#[test]
fn golden_files() {
    assert_golden(ENGINES, "tests/golden");
}

#[test]
fn the_manual_shows_what_the_engine_does() {
    assert_page(ENGINES, "../../docs/engines/native.md");
}

#[test]
fn both_settings_avoid_the_traps() {
    assert_avoids_traps(ENGINES, &SPECS);
}

#[test]
fn another_engine_can_evaluate_the_bgps() {
    assert_avoids_traps(ENGINES, &["native:backend=reference"]);
}

#[test]
fn answers_survive_chunk_and_morsel_boundaries() {
    assert_right_on_a_large_graph(ENGINES, &SPECS, 1);
}

#[test]
fn random_queries_agree_with_the_reference() {
    assert_right_on_random_queries(ENGINES, &SPECS);
}

#[test]
fn a_cancelled_query_ends() {
    assert_stops_when_cancelled(ENGINES, &SPECS, 1);
}
