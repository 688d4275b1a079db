use optbench_api::{Context, Entry, OptionKind};
use optbench_testing::{
    Fixture, Outcome, assert_avoids_traps, assert_golden, assert_right_on_a_large_graph,
};
use optbench_workloads::QuerySet;
use optbench_workloads::lubm::Lubm;

const ENGINES: &[Entry] = &[optbench_sqgm::ENTRY, optbench_hybrid::NATIVE];
const DATA: &str =
    ":a :p 1 ; :q 2, 7 ; :r :b . :b :p 0.1, '0.1'^^xsd:float, 'x' ; :q 2.5 . :g { :a :p 3 ; :q 4 }";

/// The lines of one section of the explanation, once the answer has been checked.
fn section(spec: &str, query: &str, title: &str) -> String {
    let fixture = Fixture::new(ENGINES, DATA);
    let outcome = Outcome::of_batch(&*fixture.open(spec), &[query], Context::explaining()).unwrap();
    assert_eq!(outcome.lines(), fixture.run("reference", query).lines(), "{query}");
    outcome
        .recording
        .sections
        .iter()
        .find(|section| section.title == title)
        .unwrap()
        .notes
        .join("\n")
}

fn fires(spec: &str, rule: &str, group: &str) -> bool {
    section(spec, &format!("SELECT ?x {{ {group} }}"), "Rules that fired").contains(rule)
}

#[test]
fn golden_files() {
    assert_golden(ENGINES, "tests/golden");
}

#[test]
fn every_host_avoids_the_traps() {
    assert_avoids_traps(ENGINES, &["sqgm", "sqgm:host=reference"]);
}

#[test]
fn answers_survive_chunk_boundaries() {
    assert_right_on_a_large_graph(ENGINES, &["sqgm"], 1);
}

#[test]
fn each_rule_fires_declines_and_can_be_switched_off() {
    let cases = [
        (
            "merge-joined-gpos",
            "?x :p ?n { ?x :q ?m FILTER(?m > 5) }",
            "?x :p ?n { ?x :q ?m FILTER(?m > 5 || ?n = 1) }",
        ),
        (
            "merge-joined-gpos",
            "GRAPH :g { ?x :p ?n } GRAPH :g { ?x :q ?m }",
            "?x :p ?n GRAPH :g { ?x :q ?m }",
        ),
        (
            "lower-join",
            "?x :p ?n OPTIONAL { ?x :q ?m } ?x :r ?y",
            "?x :p ?n OPTIONAL { ?x :q ?y } ?x :r ?y",
        ),
        (
            "switch-join-inputs",
            "?x :r ?y { ?x :p ?n OPTIONAL { ?x :q ?m } }",
            "?x :r ?y OPTIONAL { ?x :p ?n OPTIONAL { ?x :q ?m } }",
        ),
        (
            "attach-constraints",
            "?x :p ?n OPTIONAL { ?x :q ?m } FILTER(?n = 1)",
            "{ ?x :p ?n } UNION { ?x :q ?n } FILTER(RAND() < 2)",
        ),
        (
            "move-constraints-down",
            "{ ?x :p ?n } UNION { ?x :q ?m } FILTER(?n = 1)",
            "?x :p ?n OPTIONAL { ?x :q ?m } FILTER(!BOUND(?m))",
        ),
        (
            "move-condition-into-optional",
            "?x :p ?n OPTIONAL { ?x :q ?m FILTER(?m > 5) }",
            "?x :p ?n OPTIONAL { ?x :q ?m FILTER(?m > ?n) }",
        ),
        (
            "drop-repeated-constraints",
            "?x :p ?n FILTER(?n = 1) FILTER(?n = 1)",
            "?x :p ?n FILTER(RAND() < 2) FILTER(RAND() < 2)",
        ),
        (
            "detect-contradiction",
            "?x :p ?n FILTER(?n > 5 && 2 > ?n)",
            "?x :p ?n FILTER(!(?n > 5 && ?n < 2))",
        ),
        (
            "detect-contradiction",
            "?x :q ?n FILTER(?n > 2 && ?n <= 2.0)",
            "?x :q ?n FILTER(?n > 2 && ?n < 3)",
        ),
        (
            "detect-contradiction",
            "?x :p ?n FILTER(?n = 'x' && ?n = 1)",
            "?x :p ?n FILTER(?n = 1 && ?n = 1.0)",
        ),
        (
            "detect-contradiction",
            "?x :p ?n FILTER(?n >= 0.2 && ?n <= 0.1)",
            "?x :p ?n FILTER(?n >= 0.1000000001 && ?n <= 0.1)",
        ),
        (
            "propagate-contradiction",
            "?x :p ?n OPTIONAL { ?x :q ?m FILTER(?m = :a && ?m = :b) }",
            "SELECT (COUNT(*) AS ?x) { ?s :p ?n FILTER(false) }",
        ),
        ("trim-variables", "?x :p ?n OPTIONAL { ?x :q ?m }", "?x :p 1 OPTIONAL { ?x :q 2 }"),
    ];
    for (rule, firing, declining) in cases {
        assert!(fires("sqgm", rule, firing), "{rule}: {firing}");
        assert!(!fires("sqgm", rule, declining), "{rule}: {declining}");
        assert!(!fires(&format!("sqgm:off={rule}"), rule, firing), "{rule}");
    }
    let OptionKind::Subset(names) = optbench_sqgm::ENTRY.options[1].kind else { panic!() };
    for name in names {
        let (rule, firing, _) = cases
            .iter()
            .find(|(_, firing, _)| fires("sqgm", name, firing))
            .unwrap_or_else(|| panic!("no case for {name}"));
        assert!(!fires(&format!("sqgm:off={name}"), name, firing), "{rule}");
    }
}

#[test]
fn a_contradiction_leaves_the_host_no_pattern_to_match() {
    let query = "SELECT (COUNT(*) AS ?rows) { ?x :p ?n OPTIONAL { ?x :q ?m } { ?x :r ?y } UNION { ?y :r ?x } FILTER(?n < 0 && ?n > 9) }";
    assert!(!section("sqgm", query, "Query for the host").contains("example.org"));
}

#[test]
fn the_41_queries_keep_their_answers() {
    let fixture = Fixture::lubm(ENGINES, Lubm::new(1, 0, 0).unwrap());
    let [rewriter, peer] = ["sqgm", "oxigraph"].map(|spec| fixture.open(spec));
    let (queries, mut unchanged, mut empty) =
        (QuerySet::named("sqgm-lubm").unwrap().queries(), 0, 0);
    for query in &queries {
        let outcome = Outcome::of(&*rewriter, &query.text);
        let answer = outcome.answers[0].sorted_lines();
        assert!(
            answer == Outcome::of(&*peer, &query.text).answers[0].sorted_lines(),
            "{}",
            query.name
        );
        unchanged += usize::from(outcome.counter("rules_fired") == 0.0);
        empty += usize::from(answer.is_empty());
    }
    assert_eq!((queries.len(), unchanged, empty), (41, 10, 1));
}
