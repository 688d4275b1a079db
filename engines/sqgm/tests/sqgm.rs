use optbench_api::{Context, Entry, OptionKind};
use optbench_testing::{
    Fixture, Outcome, assert_avoids_traps, assert_golden, assert_page,
    assert_right_on_a_large_graph, assert_right_on_random_queries, assert_stops_when_cancelled,
};
use optbench_workloads::QuerySet;
use optbench_workloads::lubm::Lubm;

const ENGINES: &[Entry] = &[optbench_sqgm::ENTRY, optbench_native::ENTRY];
const ALL_RULES: &str = "sqgm:rules=all";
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
fn the_manual_shows_what_the_engine_does() {
    assert_page(ENGINES, "../../docs/engines/sqgm.md");
}

#[test]
fn random_queries_keep_their_answers() {
    assert_right_on_random_queries(ENGINES, &["sqgm", ALL_RULES]);
}

#[test]
fn golden_files() {
    assert_golden(ENGINES, "tests/golden");
}

#[test]
fn every_host_avoids_the_traps() {
    assert_avoids_traps(ENGINES, &["sqgm", ALL_RULES, "sqgm:host=reference,rules=all"]);
}

#[test]
fn stops_when_cancelled() {
    assert_stops_when_cancelled(ENGINES, &["sqgm"], 1);
}

#[test]
fn answers_survive_chunk_boundaries() {
    assert_right_on_a_large_graph(ENGINES, &["sqgm", ALL_RULES], 1);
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
            "merge-joined-gpos",
            "?x :p ?n OPTIONAL { ?x :q ?m } ?x :r ?z",
            "?x :p ?n OPTIONAL { ?x :q ?m } ?y :r ?z",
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
        assert!(fires(ALL_RULES, rule, firing), "{rule}: {firing}");
        assert!(!fires(ALL_RULES, rule, declining), "{rule}: {declining}");
        assert!(!fires(&format!("{ALL_RULES},off={rule}"), rule, firing), "{rule}");
    }
    let off = optbench_sqgm::ENTRY.options.iter().find(|option| option.key == "off").unwrap();
    let OptionKind::Subset(names) = off.kind else { panic!("`off` takes a list of rules") };
    for name in &names() {
        let (rule, firing, _) = cases
            .iter()
            .find(|(_, firing, _)| fires(ALL_RULES, name, firing))
            .unwrap_or_else(|| panic!("no case for {name}"));
        assert!(!fires(&format!("{ALL_RULES},off={name}"), name, firing), "{rule}");
    }
}

#[test]
fn a_contradiction_leaves_the_host_no_pattern_to_match() {
    let query = "SELECT (COUNT(*) AS ?rows) { ?x :p ?n OPTIONAL { ?x :q ?m } { ?x :r ?y } UNION { ?y :r ?x } FILTER(?n < 0 && ?n > 9) }";
    assert!(!section(ALL_RULES, query, "Query for the host").contains("example.org"));
}

#[test]
fn the_41_queries_keep_their_answers() {
    let fixture = Fixture::lubm(ENGINES, Lubm::new(1, 0, 0).unwrap());
    let [rewriter, peer] = [ALL_RULES, "oxigraph"].map(|spec| fixture.open(spec));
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

#[test]
fn a_contradiction_is_found_exactly_where_no_value_passes() {
    let is_contradiction = |filter: &str| {
        fires(ALL_RULES, "detect-contradiction", &format!("?x :q ?n FILTER({filter})"))
    };
    let comparisons = [
        ("<", [true, false, false]),
        ("<=", [true, true, false]),
        ("=", [false, true, false]),
        (">=", [false, true, true]),
        (">", [false, false, true]),
    ];
    let holds = |outcomes: [bool; 3], a: i32, b: i32| outcomes[(a.cmp(&b) as i8 + 1) as usize];
    for (first, first_outcomes) in comparisons {
        for (second, second_outcomes) in comparisons {
            for bound in [2, 4, 6] {
                let passes = |n| holds(first_outcomes, n, 4) && holds(second_outcomes, bound, n);
                let filter = format!("?n {first} 4 && {bound} {second} ?n");
                assert_eq!(is_contradiction(&filter), !(0..9).any(passes), "{filter}");
            }
        }
    }
    for (expected, filter) in [
        (true, "false"),
        (false, "true"),
        (true, "BOUND(?absent)"),
        (false, "BOUND(?n)"),
        (true, "!BOUND(?n)"),
        (false, "!BOUND(?absent)"),
        (true, "?absent = 1"),
        (true, "isIRI(?n) && !isIRI(?n)"),
        (false, "RAND() < 2 && !(RAND() < 2)"),
        (false, "?n > 5 && ?x < 2"),
        (false, "?n = :a && ?x = :b"),
        (false, "?n = :a && sameTerm(?n, :a)"),
        (true, "?n = 'a' && sameTerm(?n, 'b')"),
        (false, "?n > 'a' && ?n < 'b'"),
        (false, "?n = '1'^^xsd:int && ?n = '01'^^xsd:int"),
        (true, "?n > 0.1 && ?n < 0.1"),
        (true, "?n > '-2'^^xsd:integer && ?n < '-3'^^xsd:integer"),
        (true, "?n >= 0.001 && ?n <= 0.0009"),
        // Against an xsd:float, these constants are equal.
        (false, "?n >= 100000001 && ?n <= 100000000"),
        (false, "?n >= 1e-50 && ?n <= 0"),
        (false, "?n >= 2e40 && ?n <= 1e40"),
        // These are equal as doubles, but a decimal can lie between them.
        (false, "?n > 1 && ?n < 1.00000000000000002"),
    ] {
        assert_eq!(is_contradiction(filter), expected, "{filter}");
    }
}

#[test]
fn a_contradiction_removes_only_what_needs_its_rows() {
    let never = "{ ?x :p ?n FILTER(false) }";
    for (patterns_left, group) in [
        (0, format!("?x :q ?m {never}")),
        (0, format!("{{ ?x :q ?m }} UNION {{ ?x :r ?y }} {never}")),
        (0, format!("{never} OPTIONAL {{ ?x :q ?m }}")),
        (0, format!("{never} MINUS {{ ?x :q ?m }}")),
        (1, format!("?x :q ?m OPTIONAL {{ {never} }}")),
        (1, format!("?x :q ?m MINUS {never}")),
        (1, format!("{never} UNION {{ ?x :q ?m }}")),
        (1, format!("{{ ?x :q ?m }} UNION {never}")),
        (2, format!("{{ ?x :q ?m }} UNION {never} UNION {{ ?x :r ?y }}")),
        (0, format!("{never} BIND(1 AS ?one)")),
    ] {
        let rewritten =
            section(ALL_RULES, &format!("SELECT * {{ {group} }}"), "Query for the host");
        assert_eq!(rewritten.matches("example.org").count(), patterns_left, "{group}");
    }
}

#[test]
fn constraints_pass_minus_and_bind_unless_they_are_random_or_read_the_new_variable() {
    for (expected, group) in [
        (true, "?x :p ?n MINUS { ?x :r ?y } FILTER(?n = 1)"),
        (true, "?x :p ?n BIND(1 AS ?one) FILTER(?n = 1)"),
        (false, "?x :p ?n BIND(1 AS ?one) FILTER(?n = ?one)"),
        (false, "?x :p ?n MINUS { ?x :r ?y } FILTER(?n = 1 || RAND() < 2)"),
    ] {
        assert_eq!(fires(ALL_RULES, "move-constraints-down", group), expected, "{group}");
    }
}

#[test]
fn only_the_rules_of_the_paper_apply_by_default() {
    let group = "?x :p ?n OPTIONAL { ?x :r ?y } ?x :q ?m FILTER(?n > 1)";
    for (rule, by_default) in [("merge-joined-gpos", true), ("move-constraints-down", false)] {
        assert_eq!([fires("sqgm", rule, group), fires(ALL_RULES, rule, group)], [by_default, true]);
    }
}
