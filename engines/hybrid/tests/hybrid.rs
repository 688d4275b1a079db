use optbench_api::{Context, Entry};
use optbench_testing::{
    Fixture, LARGE_QUERIES, Outcome, assert_avoids_traps, assert_golden, assert_page,
    assert_right_on_a_large_graph, assert_right_on_random_queries, assert_stops_when_cancelled,
    large_graph,
};
use optbench_workloads::Walks;
use optbench_workloads::random::{self, Level};

const ENGINES: &[Entry] = &[optbench_hybrid::ENTRY, optbench_native::ENTRY];
const SPECS: [&str; 12] = [
    "hybrid",
    "hybrid:off=lookups",
    "hybrid:off=reordering",
    "hybrid:off=independent-parts+filter-early+cross-product",
    "hybrid:off=factorising",
    "hybrid:off=memos",
    "hybrid:off=lookups+pruning",
    "hybrid:off=merging",
    "hybrid:off=hashing",
    "hybrid:off=intersections",
    "hybrid:off=galloping+simd",
    "hybrid:off=decoding",
];

fn counting(query: &str) -> String {
    format!("SELECT (COUNT(*) AS ?all) {{ {} }}", &query[query.find("SELECT").unwrap()..])
}

#[test]
fn golden_files() {
    assert_golden(ENGINES, "tests/golden");
}

#[test]
fn the_manual_shows_what_the_engine_does() {
    assert_page(ENGINES, "../../docs/engines/hybrid.md");
}

#[test]
fn every_setting_avoids_the_traps() {
    assert_avoids_traps(ENGINES, &SPECS);
}

#[test]
fn answers_survive_chunk_and_morsel_boundaries() {
    assert_right_on_a_large_graph(ENGINES, &SPECS, 1);
    assert_right_on_a_large_graph(ENGINES, &SPECS[..1], 3);
}

#[test]
fn counts_equal_the_rows_of_the_reference() {
    for seed in 0..100 {
        let fixture = Fixture::new(ENGINES, &random::graph(seed));
        let [hybrid, reference] = ["hybrid", "reference"].map(|spec| fixture.open(spec));
        for level in [Level::Optional, Level::Core, Level::Filtered] {
            for query in (0..20).map(|index| counting(&random::query(seed * 20 + index, level))) {
                assert_eq!(
                    Outcome::of(&*hybrid, &query).lines(),
                    Outcome::of(&*reference, &query).lines(),
                    "{query}"
                );
            }
        }
    }
}

#[test]
fn generated_queries_agree_with_plain_evaluation_on_two_threads() {
    let fixture = Fixture::new(ENGINES, &large_graph()).with_threads(2);
    let [hybrid, plain] = ["hybrid", "native:sideways=false"].map(|spec| fixture.open(spec));
    let generated = Walks::new(40, 1).with_filters(true).queries(&fixture.store());
    for query in generated.iter().map(|query| &*query.text).chain(LARGE_QUERIES) {
        let expected = Outcome::of(&*plain, query).answers[0].sorted_lines();
        assert!(Outcome::of(&*hybrid, query).answers[0].sorted_lines() == expected, "{query}");
        assert_eq!(
            Outcome::of(&*hybrid, &counting(query)).lines(),
            [format!("all={}", expected.len())],
            "{query}"
        );
    }
}

#[test]
fn a_count_far_beyond_enumeration_is_exact_or_refused() {
    let fixture = Fixture::new(ENGINES, &large_graph());
    let star = |arms: usize| {
        counting(&format!(
            "SELECT * {{ :n1 :in ?hub {} }}",
            (0..arms).map(|arm| format!("OPTIONAL {{ ?m{arm} :in ?hub }}")).collect::<String>()
        ))
    };
    assert_eq!(fixture.run("hybrid", &star(5)).lines(), [format!("all={}", 4000u64.pow(5))]);
    assert!(Outcome::of_batch(&*fixture.open("hybrid"), &[&star(6)], Context::default()).is_err());
}

#[test]
fn lookups_through_a_hub_give_way_to_a_hash_join() {
    let fixture = Fixture::new(ENGINES, &large_graph()).with_threads(2);
    for optional in [
        "?b :in ?hub ; :size ?n FILTER(?n = 7 && CONTAINS(STR(?b), '1'))",
        "?b :in ?hub ; :size ?n ; :likes ?c FILTER(?n = 7 && ?a != ?c)",
    ] {
        let query = format!(
            "SELECT * {{ ?a :size ?m ; :in ?hub FILTER(?m < 9) OPTIONAL {{ {optional} }} }}"
        );
        let run =
            |spec, context| Outcome::of_batch(&*fixture.open(spec), &[&query], context).unwrap();
        let expected = run("native:sideways=false", Context::default()).answers[0].sorted_lines();
        assert!(run("hybrid", Context::default()).answers[0].sorted_lines() == expected, "{query}");
        // With only one hub, a memo would suffice.
        for (spec, is_hashed) in [("hybrid:off=memos", true), ("hybrid:off=memos+hashing", false)] {
            let Outcome { answers, recording } = run(spec, Context::explaining());
            assert!(answers[0].sorted_lines() == expected, "{spec}: {query}");
            let mut sections = recording.sections.iter().map(ToString::to_string);
            assert_eq!(sections.any(|text| text.contains("Hash join")), is_hashed, "{query}");
        }
    }
}

#[test]
fn a_filter_that_names_an_iri_is_a_start() {
    let fixture = Fixture::new(ENGINES, &large_graph());
    let explained = |spec, group: &str| {
        let query = format!("SELECT * {{ {group} }}");
        Outcome::of_batch(&*fixture.open(spec), &[&query], Context::explaining()).unwrap()
    };
    for (group, start) in [
        ("?a :in ?h . ?a :size ?n FILTER(?a = :n7)", "Start from 1 values of ?a"),
        ("?a :in :hub OPTIONAL { ?a :next ?b } FILTER(sameTerm(:n7, ?a))", "Start from 1 values"),
        ("?a :size ?n FILTER(?a = :absent)", "Start from 0 values"),
        ("?a :size ?n FILTER(?a = :n7 && ?a = :n8)", "Start from 0 values"),
        ("?a :in :hub FILTER(?a = :n7 || ?a = :n8)", "Start from 4000 values"),
        ("?a :in :hub OPTIONAL { ?a :next ?b FILTER(?a = :n7) }", "Start from 4000 values"),
    ] {
        let Outcome { answers, recording } = explained("hybrid", group);
        let expected = explained("native:sideways=false", group).answers[0].sorted_lines();
        assert!(answers[0].sorted_lines() == expected, "{group}");
        assert!(
            recording.sections.iter().any(|section| section.to_string().contains(start)),
            "{group}"
        );
    }
}

/// On the large graph, a product of any two of a group's parts would have millions of rows.
#[test]
fn no_order_of_a_group_makes_a_product() {
    let fixture = Fixture::new(ENGINES, &large_graph());
    let largest_input = |outcome: &Outcome| {
        let text: String = outcome.recording.sections.iter().map(ToString::to_string).collect();
        let words: Vec<&str> = text.split([' ', '(']).collect();
        let counts = words.windows(2).filter(|pair| pair[1].starts_with("rows"));
        counts.filter_map(|pair| pair[0].parse::<usize>().ok()).max().unwrap()
    };
    for [first, second, third, rest] in [
        ["?a :size ?n .", "?b :size ?m .", "?a :next? ?b .", ""],
        ["?a :size ?n .", "?b :size ?m .", "{ SELECT DISTINCT ?a ?b { ?a :next ?b } }", ""],
        ["?a :size ?n .", "?b :next ?c .", "?b :size ?m .", "FILTER(STR(?a) = STR(?c))"],
        ["?a :next ?b BIND(STR(?b) AS ?s)", "?a :size ?n .", "?b :size ?m .", ""],
        ["{ ?a :next ?b MINUS { ?b :size 7 } }", "?a :size ?n .", "?b :size ?m .", ""],
    ] {
        let orders = [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]];
        let answers = orders.map(|order| {
            let group = order.map(|place| [first, second, third][place]).join(" ");
            let query = format!("SELECT ?a ?b ?n ?m {{ {group} {rest} }}");
            let outcome =
                Outcome::of_batch(&*fixture.open("hybrid"), &[&query], Context::explaining())
                    .unwrap();
            assert!(largest_input(&outcome) < 20_000, "{query}");
            outcome.answers[0].sorted_lines()
        });
        assert!(
            !answers[0].is_empty() && answers.iter().all(|answer| *answer == answers[0]),
            "{third}"
        );
    }
}

#[test]
fn a_range_or_a_prefix_or_a_list_is_a_start() {
    let line = |n: usize| {
        format!(":n{n} :price {n}.5 ; :name 'name {n}' ; :day '{}-01-01'^^xsd:date .", 1000 + n)
    };
    let fixture = Fixture::new(ENGINES, &(0..2000).map(line).collect::<String>());
    for (group, values) in [
        ("?a :price ?v FILTER(?v > 10 && 2e1 > ?v)", 10),
        ("?a :day ?v FILTER(?v >= '2990-01-01'^^xsd:date)", 10),
        ("?a :name ?v FILTER(STRSTARTS(?v, 'name 199'))", 11),
        ("?a :name ?v FILTER(REGEX(?v, '^name 1990?'))", 11),
        ("?a :price ?v FILTER(?v IN (1.50, 2.5e0, 3))", 2),
    ] {
        let query = format!("SELECT * {{ {group} }}");
        let outcome =
            Outcome::of_batch(&*fixture.open("hybrid"), &[&query], Context::explaining()).unwrap();
        assert_eq!(outcome.lines(), fixture.run("reference", &query).lines(), "{group}");
        let start = format!("Start from {values} values of ?v");
        assert!(
            outcome.recording.sections.iter().any(|section| section.to_string().contains(&start)),
            "{group}"
        );
    }
}

#[test]
fn operators_spill_what_exceeds_the_budget() {
    let pairs = "?a :size ?n . ?d :size ?n";
    let data: String = (0..1000).map(|node| format!(":n{node} :size {} .", node % 9)).collect();
    let fixture = Fixture::new(ENGINES, &data);
    for (query, is_ordered) in [
        (format!("SELECT * {{ {pairs} }} ORDER BY DESC(?n) ?d ?a"), true),
        (format!("SELECT DISTINCT ?d ?a {{ {pairs} }} ORDER BY ?d ?a"), true),
        (format!("SELECT DISTINCT ?a ?d {{ {pairs} }}"), false),
        (
            format!(
                "SELECT ?d ?a (SUM(?n) AS ?s) (COUNT(DISTINCT ?n) AS ?k) {{ {pairs} }} GROUP BY ?d ?a"
            ),
            false,
        ),
        (
            format!(
                "SELECT * {{ {{ SELECT ?a ?d {{ {pairs} }} }} {{ SELECT ?a ?d ?n {{ {pairs} }} }} }}"
            ),
            false,
        ),
    ] {
        let expected = fixture.run("hybrid", &query);
        assert!(expected.recording.counters.iter().all(|(name, _)| *name != "spilled_bytes"));
        for threads in [1, 3] {
            let small =
                Fixture::new(ENGINES, &data).with_threads(threads).with_memory(600_000, None);
            let outcome = small.run("hybrid", &query);
            assert!(
                outcome.recording.counters.iter().any(|(name, _)| *name == "spilled_bytes"),
                "{query}"
            );
            let [actual, expected] = [&outcome, &expected].map(|all| &all.answers[0]);
            let is_right = if is_ordered {
                actual.rows == expected.rows
            } else {
                actual.sorted_lines() == expected.sorted_lines()
            };
            assert!(is_right, "{query}");
        }
    }
}

#[test]
fn rows_that_cannot_be_spilled_give_the_folder_and_the_remedy() {
    let fixture =
        Fixture::new(ENGINES, &large_graph()).with_memory(1000, Some("Cargo.toml/rows".into()));
    let query = "SELECT * { ?a :likes ?b } ORDER BY ?b";
    let error =
        Outcome::of_batch(&*fixture.open("hybrid"), &[query], Context::default()).err().unwrap();
    assert!(
        error.to_string().starts_with("Cargo.toml/rows: ")
            && error.to_string().contains("free some disk"),
        "{error}"
    );
}

#[test]
fn a_cancelled_query_ends() {
    assert_stops_when_cancelled(ENGINES, &SPECS, 1);
    assert_stops_when_cancelled(ENGINES, &SPECS[..1], 2);
}

#[test]
fn random_queries_agree_with_the_reference() {
    assert_right_on_random_queries(ENGINES, &SPECS);
}

#[test]
fn all_forms_of_a_random_query_have_its_answer() {
    let mut names = std::collections::HashSet::new();
    for seed in 0..40 {
        let fixture = Fixture::new(ENGINES, &random::graph(seed));
        let [hybrid, reference] = ["hybrid", "reference"].map(|spec| fixture.open(spec));
        for index in 0..10 {
            let query = random::query(seed * 10 + index, Level::Filtered);
            let expected = Outcome::of(&*reference, &query).lines();
            let algebra = optbench_algebra::Algebra::parse(&query, None).unwrap();
            for (name, form) in
                optbench_workloads::forms(&algebra, &mut fastrand::Rng::with_seed(index))
            {
                names.insert(name);
                for engine in [&hybrid, &reference] {
                    assert_eq!(
                        Outcome::of(&**engine, &form.to_string()).lines(),
                        expected,
                        "{query}\n{form}"
                    );
                }
            }
        }
    }
    assert!(names.len() >= 8, "{names:?}");
}
