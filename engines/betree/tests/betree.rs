use optbench_api::Entry;
use optbench_testing::{
    Fixture, Outcome, assert_avoids_traps, assert_golden, assert_right_on_a_large_graph,
};
use optbench_workloads::QuerySet;
use optbench_workloads::lubm::Lubm;

const ENGINES: &[Entry] = &[optbench_betree::ENTRY];
const VARIANTS: [&str; 9] = [
    "betree:variant=base",
    "betree:variant=tt",
    "betree:variant=cp",
    "betree:variant=full",
    "betree:variant=tt,force=true",
    "betree:variant=cp,force=true",
    "betree:variant=full,force=true",
    "betree:backend=reference",
    "betree:backend=reference,force=true",
];

fn university(inferred: bool) -> Fixture {
    Fixture::lubm(ENGINES, Lubm::new(1, 0, 0).unwrap().with_inference(inferred))
}

#[test]
fn golden_files() {
    assert_golden(ENGINES, "tests/golden");
}

#[test]
fn every_variant_avoids_the_traps() {
    assert_avoids_traps(ENGINES, &VARIANTS);
}

#[test]
fn answers_survive_chunk_boundaries() {
    let on_a_host = "betree:backend=oxigraph";
    assert_right_on_a_large_graph(ENGINES, &[VARIANTS[0], VARIANTS[3], VARIANTS[6], on_a_host], 1);
}

#[test]
fn lubm_queries_give_the_published_counts_with_inference_and_as_unions() {
    for (set, inferred) in [("lubm-14", true), ("lubm-14-union", false)] {
        let engine = university(inferred).open("betree");
        let queries = QuerySet::named(set).unwrap().queries();
        let counts: Vec<usize> = queries
            .iter()
            .map(|query| Outcome::of(&*engine, &query.text).answers[0].rows.len())
            .collect();
        assert_eq!(counts, [4, 0, 6, 34, 719, 7790, 67, 7790, 208, 4, 224, 15, 1, 5916], "{set}");
    }
}

#[test]
fn each_technique_shrinks_the_join_space_also_under_a_filter_and_a_limit() {
    let fixture = university(false);
    let query = "PREFIX ub: <http://swat.cse.lehigh.edu/onto/univ-bench.owl#>
        SELECT * { ?head ub:headOf ?department OPTIONAL { ?student ub:advisor ?head ; ub:takesCourse ?course }
            FILTER(?head != ?department) } LIMIT 100000";
    let [base, tt, cp, full] = [0, 1, 2, 3].map(|variant| fixture.run(VARIANTS[variant], query));
    assert_eq!([&tt, &full].map(|run| run.counter("injects")), [1.0, 0.0]);
    assert_eq!(
        [&base, &tt, &cp, &full].map(|run| run.counter("pruned_bgps")),
        [0.0, 0.0, 1.0, 1.0]
    );
    for optimised in [tt, cp, full] {
        assert_eq!(optimised.lines(), base.lines());
        assert!(optimised.counter("join_space") * 10.0 < base.counter("join_space"));
    }
}
