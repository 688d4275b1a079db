use optbench_api::Entry;
use optbench_testing::{
    Fixture, Outcome, assert_avoids_traps, assert_golden, assert_page,
    assert_right_on_a_large_graph, assert_right_on_random_queries, assert_stops_when_cancelled,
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
fn the_manual_shows_what_the_engine_does() {
    assert_page(ENGINES, "../../docs/engines/betree.md");
}

#[test]
fn random_queries_keep_their_answers() {
    assert_right_on_random_queries(ENGINES, &VARIANTS[..7]);
    assert_right_on_random_queries(ENGINES, &["betree:groups=keep,costs=binary,joins=materialise"]);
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
fn stops_when_cancelled() {
    assert_stops_when_cancelled(ENGINES, &VARIANTS[..7], 1);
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

const SCHOOL: &str = ":ann :heads :art ; :teaches :drawing ; :writes :essay .
    :bob :teaches :law, :logic ; :writes :novel, :play . :cy :teaches :maths, :music ; :writes :ode .";

/// Some counters of a query, once its answer has been checked.
fn counters<const N: usize>(data: &str, spec: &str, group: &str, names: [&str; N]) -> [usize; N] {
    let (fixture, query) = (Fixture::new(ENGINES, data), format!("SELECT * {{ {group} }}"));
    let outcome = fixture.run(spec, &query);
    assert_eq!(outcome.lines(), fixture.run("reference", &query).lines(), "{query}");
    names.map(|name| outcome.counter(name) as usize)
}

#[test]
fn bgps_are_connected_and_maximal() {
    for (bgps, group) in [
        (3, "?a :p ?b . ?c :p ?d . ?e :p ?f"),
        (2, "?a ?p ?b . ?c ?p ?d"),
        (2, "?a :p ?b . ?c :p ?d OPTIONAL { ?x :q ?y } ?b :q ?c"),
        (3, "?a :p ?b { ?c :p ?d } UNION { ?c :q ?d } ?b :q ?e"),
        (2, "?a :p ?b MINUS { ?a :q ?c } BIND(1 AS ?n) ?b :q ?d"),
        (3, "?a :p ?b OPTIONAL { ?a :q ?c } ?b :q ?c"),
    ] {
        assert_eq!(counters(SCHOOL, VARIANTS[0], group, ["bgp_count"]), [bgps], "{group}");
    }
}

#[test]
fn a_bgp_enters_one_union_and_every_optional_that_it_is_left_of() {
    let union = "{ ?a :teaches ?b } UNION { ?a :writes ?b }";
    let optional = "OPTIONAL { ?a :writes ?c }";
    for (merges_and_injects, group) in [
        ([1, 0], format!("{union} ?a :heads :art")),
        ([1, 0], format!("?a :heads :art {union} {union}")),
        ([0, 0], format!("?x :heads :art {union} {optional}")),
        ([0, 2], format!("?a :heads :art {optional} OPTIONAL {{ ?a :teaches ?d }}")),
        ([0, 1], format!("{{ ?a :heads ?x FILTER(isIRI(?x)) }} {optional}")),
        ([0, 1], format!("?a :heads :art MINUS {{ ?a :teaches :law }} {optional}")),
        ([0, 1], format!("?x :teaches :law . ?a :heads :art {optional}")),
    ] {
        let found = counters(SCHOOL, VARIANTS[4], &group, ["merges", "injects"]);
        assert_eq!(found, merges_and_injects, "{group}");
    }
}

#[test]
fn full_leaves_a_transformation_to_pruning_only_after_bgps() {
    let union = "{ ?a :teaches ?b } UNION { ?a :writes ?b }";
    let optional = "OPTIONAL { ?a :writes ?c }";
    for (merges_and_injects, group) in [
        ([0, 0], format!("?a :heads :art {union}")),
        ([1, 0], format!("{union} ?a :heads :art")),
        ([0, 0], format!("?x :teaches :law . ?a :heads :art {optional}")),
        ([0, 0], format!("?a :heads :art {optional} OPTIONAL {{ ?a :teaches ?d }}")),
        ([0, 1], format!("?a :heads :art {union} {optional}")),
    ] {
        let found = counters(SCHOOL, VARIANTS[3], &group, ["merges", "injects"]);
        assert_eq!(found, merges_and_injects, "{group}");
    }
}

#[test]
fn cp_prunes_with_fewer_candidates_than_a_hundredth_of_the_triples() {
    let ages: String = (0..297).map(|person| format!(":n{person} :age {person} . ")).collect();
    let data = format!("{ages} :n0 :heads :art . :n1 :heads :art . :n2 :heads :law .");
    for (pruned_and_join_space, group) in [
        ([1, 2 * 2], "?who :heads :art OPTIONAL { ?who :age ?age }"),
        ([0, 3 * 297], "?who :heads ?what OPTIONAL { ?who :age ?age }"),
        ([1, 2 * (2 + 1)], "?who :heads :art { ?who :age ?age } UNION { ?other :heads :law }"),
    ] {
        let found = counters(&data, VARIANTS[2], group, ["pruned_bgps", "join_space"]);
        assert_eq!(found, pruned_and_join_space, "{group}");
    }
}

#[test]
fn full_prunes_with_fewer_candidates_than_the_bgp_has_estimated_rows() {
    // The inject is weighed and declined, which estimates the OPTIONAL's BGP at three rows.
    let group = "?a :teaches ?what MINUS { ?a :p ?b } OPTIONAL { ?a :heads ?school }";
    for (pruned, teachers) in [(1, &[":ann", ":bob"][..]), (0, &[":ann", ":bob", ":cy"])] {
        let mut data = ":ann :heads :art . :bob :heads :law . :cy :heads :maths .".to_owned();
        data.extend(teachers.iter().map(|who| format!(" {who} :teaches 1, 2, 3 .")));
        let found = counters(&data, VARIANTS[3], group, ["injects", "pruned_bgps"]);
        assert_eq!(found, [0, pruned], "{teachers:?}");
    }
}

#[test]
fn the_queries_have_the_bgp_counts_of_table_3() {
    let (fixture, queries) = (Fixture::new(ENGINES, ""), QuerySet::named("be-tree-lubm").unwrap());
    let counts = |spec: &str| -> Vec<f64> {
        queries
            .queries()
            .iter()
            .map(|query| fixture.run(spec, &query.text).counter("bgp_count"))
            .collect()
    };
    assert_eq!(counts("betree"), [9., 3., 4., 4., 6., 9., 3., 4., 4., 2., 2., 2.]);
    assert_eq!(counts("betree:groups=keep")[6..9], [4., 6., 6.]);
}

#[test]
fn a_nested_group_opens_only_if_that_is_sound_and_its_first_bgp_then_coalesces() {
    for (bgps, nested) in [
        (2, "?a :writes ?text OPTIONAL { ?a :teaches ?what }"),
        (3, "?b :writes ?text OPTIONAL { ?b :teaches ?what }"),
        // The OPTIONAL would see `?school`.
        (3, "?a :writes ?text OPTIONAL { ?a :teaches ?school }"),
    ] {
        let group = format!("?a :heads ?school {{ {nested} }}");
        assert_eq!(counters(SCHOOL, VARIANTS[0], &group, ["bgp_count"]), [bgps], "{nested}");
    }
}
