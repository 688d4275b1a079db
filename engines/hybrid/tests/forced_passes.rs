//! The passes that go by cost, forced by shrunken thresholds on random queries of the shapes that they rewrite.

use fastrand::Rng;
use optbench_api::{Context, Thresholds};
use optbench_testing::{Fixture, Outcome};

/// Each comparison of two types has a pair here on which rounding or a time zone decides.
const VALUES: [&str; 20] = [
    "1",
    "2",
    "2.0",
    "2.5",
    "2e0",
    "'2'^^xsd:float",
    "0.1",
    "'0.1'^^xsd:float",
    "16777217",
    "16777216",
    "'16777216'^^xsd:float",
    "9780000000001",
    "'INF'^^xsd:float",
    "'NaN'^^xsd:double",
    "'a'",
    "'b'",
    ":n0",
    "'2020-01-01T00:00:00'^^xsd:dateTime",
    "'2020-01-01T05:00:00Z'^^xsd:dateTime",
    "'2020-01-03T00:00:00+02:00'^^xsd:dateTime",
];

fn pick<'a>(random: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[random.usize(..choices.len())]
}

fn graph(random: &mut Rng) -> String {
    let mut text = String::new();
    // A sparse graph has no hubs, at which other rules would decide.
    for _ in 0..if random.bool() { 30 } else { 10 } {
        let (from, to) = (random.u8(..5), random.u8(..5));
        text += &format!(":n{from} {} :n{to} .\n", pick(random, &[":p", ":q"]));
    }
    for _ in 0..8 {
        text += &format!(":n{} :size {} .\n", random.u8(..5), random.u8(..6));
        text += &format!(":n{} :value {} .\n", random.u8(..5), pick(random, &VALUES));
        text +=
            &format!(":g{} {{ :n{} :p :n{} }}\n", random.u8(..3), random.u8(..5), random.u8(..5));
    }
    text
}

/// A tree of edges over ?v0, ?v1 and so on, sometimes with a cycle, a filter, sizes and OPTIONALs.
fn tree(random: &mut Rng) -> String {
    let nodes = random.usize(2..5);
    let edge =
        |random: &mut Rng| pick(random, &[":p", ":q", "^:p", ":p", "(:p|^:q)", "(:p/:q|:q)"]);
    let mut text = String::new();
    for node in 1..nodes {
        text += &format!("?v{} {} ?v{node} . ", random.usize(..node), edge(random));
    }
    let parts = [
        format!("?A {} ?B .", edge(random)),
        "?A :size ?n .".to_owned(),
        "{ ?A :p ?u } UNION { ?A :q ?u . ?u :size ?k }".to_owned(),
        "OPTIONAL { ?A :size ?m }".to_owned(),
        "OPTIONAL { ?A :q ?x . ?x :p ?y }".to_owned(),
        "FILTER(?A != ?B)".to_owned(),
        "FILTER NOT EXISTS { ?A (:p|^:p) ?B }".to_owned(),
    ];
    for part in parts {
        if random.u8(..3) == 0 {
            let [a, b] = [(); 2].map(|()| format!("?v{}", random.usize(..nodes)));
            text += &format!("{} ", part.replace("?A", &a).replace("?B", &b));
        }
    }
    text
}

fn grouping(random: &mut Rng) -> String {
    let (keys, tree) = (pick(random, &["", "?v0", "?v1", "?v0 ?v1", "?m"]), tree(random));
    if !keys.is_empty() && random.u8(..4) == 0 {
        return format!("SELECT DISTINCT {keys} {{ {tree} }}");
    }
    let mut columns = String::new();
    for column in 0..random.usize(1..4) {
        let argument = pick(random, &["?n", "?m", "?n", "?y", "?v1", "?v2", "?n + 1"]);
        let call = pick(
            random,
            &[
                "MIN(?)",
                "MAX(?)",
                "SUM(?)",
                "COUNT(DISTINCT ?)",
                "COUNT(*)",
                "SUM(DISTINCT ?)",
                "AVG(?)",
                "COUNT(?)",
            ],
        );
        columns += &format!("({} AS ?a{column}) ", call.replace('?', argument));
    }
    let group_by = if keys.is_empty() { "" } else { "GROUP BY" };
    format!("SELECT {keys} {columns} {{ {tree} }} {group_by} {keys}")
}

fn comparison(random: &mut Rng) -> String {
    let mut compare = |a, b| format!("{a} {} {b}", pick(random, &["<", "<=", ">", ">="]));
    let (one, other) = (compare("?x", "?y"), compare("?y", "?z"));
    match random.u8(..5) {
        0 => format!("SELECT * {{ ?a :value ?x . ?b :value ?y FILTER({one}) }}"),
        1 => format!("SELECT * {{ ?a :value ?x, ?z . ?b :value ?y FILTER({one} && {other}) }}"),
        2 => format!("SELECT DISTINCT ?a {{ ?a :value ?x . ?b :value ?y FILTER({one}) }}"),
        3 => format!(
            "SELECT * {{ ?a :value ?x FILTER NOT EXISTS {{ ?b :value ?y FILTER({one}) }} }}"
        ),
        _ => "SELECT * { ?a :value ?x ; :p ?k . ?b :value ?y ; :q ?k FILTER(?x = ?y) }".to_owned(),
    }
}

fn nested_graphs(random: &mut Rng) -> String {
    let [outer, inner] = [(); 2].map(|()| pick(random, &["?g", "?h", ":g0"]));
    let first = pick(random, &["?a :p ?b", ":n0 :p ?b", ""]);
    format!("SELECT * {{ GRAPH {outer} {{ {first} GRAPH {inner} {{ ?b :p ?c }} }} }}")
}

/// Counts a pattern with cycles, inequalities and missing edges.
fn count(random: &mut Rng) -> String {
    let nodes = random.usize(3..6);
    let edge = |random: &mut Rng| pick(random, &[":p", ":q", "^:p", "^:q", ":q", "(:p|^:p)"]);
    let mut text = String::new();
    for node in 1..nodes {
        text += &format!("?v{} {} ?v{node} . ", random.usize(..node), edge(random));
    }
    for _ in 0..random.usize(1..4) {
        let [a, b] = [(); 2].map(|()| random.usize(..nodes));
        text += &match random.u8(..3) {
            0 => format!("?v{a} {} ?v{b} . ", edge(random)),
            1 => format!("FILTER(?v{a} != ?v{b}) "),
            _ => format!("FILTER NOT EXISTS {{ ?v{a} {} ?v{b} }} ", edge(random)),
        };
    }
    format!("SELECT (COUNT(*) AS ?n) {{ {text} }}")
}

/// Only the sort keys are shown, so that ties have one answer.
fn top_of_a_join(random: &mut Rng) -> String {
    let (distinct, direction) = (pick(random, &["", "DISTINCT"]), pick(random, &["ASC", "DESC"]));
    let (tree, limit, offset) = (tree(random), random.u8(1..4), random.u8(..2));
    format!(
        "SELECT {distinct} ?key ?v0 {{ ?v1 :size ?key . {tree} }} ORDER BY {direction}(?key) ?v0 LIMIT {limit} OFFSET {offset}"
    )
}

fn summary(random: &mut Rng) -> String {
    let calls = ["COUNT(*)", "COUNT(DISTINCT ?s)", "COUNT(DISTINCT ?o)", "MIN(?s)", "MAX(?s)"];
    let (first, second) = (pick(random, &calls), pick(random, &calls));
    let predicate = pick(random, &["?p", ":p", ":value", ":absent"]);
    let filter =
        pick(random, &["", "", "FILTER isLITERAL(?o)", "FILTER isIRI(?o)", "FILTER isBLANK(?s)"]);
    let from = pick(random, &["", "", "", "FROM :g0"]);
    format!("SELECT ({first} AS ?a) ({second} AS ?b) {from} {{ ?s {predicate} ?o {filter} }}")
}

fn closure(random: &mut Rng) -> String {
    let path = pick(random, &[":p+", ":p*", "(:p|^:q)+", "^:q*", "(:p/:q)+", ":p?"]);
    let [from, to] = ["?a", "?b"].map(|var| pick(random, &[var, var, ":n0", ":n3", ":absent"]));
    let beside = pick(random, &["", "?a :q ?b .", "?a :size 1 . ?b :size 2 .", "?c :q ?b ."]);
    let values = pick(random, &["", "", "VALUES ?b { :n1 :n2 }"]);
    format!("SELECT * {{ {beside} {from} {path} {to} }} {values}")
}

fn graph_by_node(random: &mut Rng) -> String {
    let outer = pick(random, &["", "?a :size ?n .", "VALUES ?a { :n0 :n1 :absent }"]);
    let inner = pick(
        random,
        &["?a :p ?b", ":n0 :p ?b", "?b ?p :n1", "?a :p ?b OPTIONAL { ?b :p :n0 }", ":n0 :p* ?b"],
    );
    format!("SELECT * {{ {outer} GRAPH ?g {{ {inner} }} }}")
}

fn respelt(random: &mut Rng) -> String {
    let text = format!(
        "PREFIX : <http://example.org/> SELECT * {{ ?v0 :size {} . {} }}",
        random.u8(..6),
        tree(random)
    );
    let query = optbench_algebra::Algebra::parse(&text, None).unwrap();
    let forms = optbench_workloads::forms(&query, random);
    forms[random.usize(..forms.len())].1.to_string()
}

/// Each seed gives a graph and 20 queries. A soak sets `FORCED_SEEDS`.
fn seeds() -> u64 {
    std::env::var("FORCED_SEEDS").map_or(60, |seeds| seeds.parse().unwrap())
}

/// Compares the answers with the reference's, and makes sure that each pass or rule has changed many plans.
fn assert_right(query: fn(&mut Rng) -> String, passes: &[&str]) {
    let mut changes = vec![0; passes.len()];
    for seed in 0..seeds() {
        let random = &mut Rng::with_seed(seed);
        let fixture = Fixture::new(&[optbench_hybrid::ENTRY], &graph(random))
            .with_thresholds(Thresholds::SHRUNKEN)
            .with_threads(1 + seed as usize % 2);
        let [hybrid, reference] = ["hybrid", "reference"].map(|engine| fixture.open(engine));
        for query in std::iter::repeat_with(|| query(random)).take(20) {
            let outcome = Outcome::of_batch(&*hybrid, &[&query], Context::explaining()).unwrap();
            assert_eq!(
                outcome.lines(),
                Outcome::of(&*reference, &query).lines(),
                "{seed}: {query}"
            );
            for (pass, count) in passes.iter().zip(&mut changes) {
                let sections = &outcome.recording.sections;
                *count += sections
                    .iter()
                    .filter(|section| {
                        let names_rule =
                            |steps: &dyn ToString| steps.to_string().contains(&format!("[{pass}]"));
                        section.title == format!("After {pass}")
                            || section.diagram.as_ref().is_some_and(|steps| names_rule(steps))
                    })
                    .count();
            }
        }
    }
    assert!(changes.iter().all(|&count| count >= 50), "{passes:?}: {changes:?}");
}

#[test]
fn groupings_over_joins_keep_their_answers() {
    assert_right(grouping, &["eager-aggregation", "expand-paths"]);
}

#[test]
fn a_count_keeps_the_weights_that_are_grouped_with_its_variable() {
    let data = ":b :p :a . :d :r :d . :a :r :a, 'x' ; :number 1 .";
    let query = "SELECT (COUNT(?end) AS ?n) {
        ?x :p ?y . ?x :p ?key . ?z :r ?y { ?z :number ?number } OPTIONAL { ?y :r ?end }
    } GROUP BY ?key";
    let fixture =
        Fixture::new(&[optbench_hybrid::ENTRY], data).with_thresholds(Thresholds::SHRUNKEN);
    let [actual, expected] =
        ["hybrid", "reference"].map(|engine| Outcome::of(&*fixture.open(engine), query).lines());
    assert_eq!(actual, expected);
}

#[test]
fn comparisons_between_operands_keep_their_answers() {
    assert_right(comparison, &["range-joins", "value-joins"]);
}

#[test]
fn nested_graphs_keep_their_answers() {
    assert_right(nested_graphs, &["lift-graphs"]);
}

#[test]
fn counts_by_parts_keep_their_answers() {
    assert_right(count, &["subtract", "stop-at-separator", "split-to-intersect"]);
}

#[test]
fn the_top_of_a_join_keeps_its_rows() {
    assert_right(top_of_a_join, &["top-slices"]);
}

#[test]
fn summaries_equal_the_aggregates_of_the_rows() {
    assert_right(summary, &["summaries"]);
}

#[test]
fn closures_keep_their_answers_from_either_end() {
    assert_right(closure, &["path-next"]);
}

#[test]
fn graphs_that_are_looked_up_keep_their_answers() {
    assert_right(graph_by_node, &["lookups"]);
}

#[test]
fn other_spellings_of_a_join_keep_their_answers() {
    assert_right(respelt, &["merge-sub-selects", "unify-variables", "require-patterns"]);
}
