use std::time::Duration;

use optbench_api::{Context, Entry, Error};
use optbench_testing::{
    Fixture, Outcome, assert_avoids_traps, assert_page, assert_right_on_a_large_graph,
    assert_right_on_random_queries, assert_stops_when_cancelled,
};
use optbench_workloads::QuerySet;
use optbench_workloads::lubm::Lubm;
use optbench_workloads::random::{self, Level};

const ENGINES: &[Entry] = &[optbench_optplus::ENTRY, optbench_native::ENTRY];
const ALGORITHMS: [&str; 5] = [
    "optplus",
    "optplus:algorithm=mnlj+",
    "optplus:algorithm=rewrite",
    "optplus:algorithm=rewrite,host=native",
    "optplus:backend=hdt",
];

#[test]
fn the_manual_shows_what_the_engine_does() {
    assert_page(ENGINES, "../../docs/engines/optplus.md");
}

#[test]
fn random_queries_keep_their_answers() {
    assert_right_on_random_queries(ENGINES, &ALGORITHMS[..4]);
}

#[test]
fn nlj_is_the_standard_optional() {
    let specs = ["optplus:algorithm=nlj", "optplus:algorithm=nlj,backend=hdt"];
    assert_eq!(
        Fixture::new(ENGINES, ":a :p 1, 2 .").run(specs[1], "SELECT * { ?s :p 1, 2 }").lines(),
        ["s=:a"]
    );
    assert_avoids_traps(ENGINES, &specs);
    assert_right_on_a_large_graph(ENGINES, &specs, 1);
}

#[test]
fn stops_when_cancelled() {
    assert_stops_when_cancelled(ENGINES, &ALGORITHMS, 1);
}

#[test]
fn opt_plus_keeps_every_left_row_and_every_match() {
    let fixture = Fixture::new(ENGINES, ":ann :age 7 ; :score 1, 9 . :bob :age 12 ; :score 9 .");
    for (query, expected) in [
        (
            "SELECT ?who { ?who :age ?age OPTIONAL { ?who :score 1 } }",
            "who=:ann | who=:ann | who=:bob",
        ),
        (
            "SELECT ?age ?score { ?who :age ?age OPTIONAL { ?who :score ?score FILTER(?score > ?age) } }",
            "age=12 | age=7 | age=7 score=9",
        ),
        (
            "SELECT ?score { :ann :age ?age OPTIONAL { { :ann :score ?score FILTER(?age = 7 || ?score = 9) } } }",
            " | score=9",
        ),
        (
            "SELECT ?who { ?who :age 7 FILTER EXISTS { ?who :age ?a OPTIONAL { ?who :score ?s } FILTER(!BOUND(?s)) } }",
            "who=:ann",
        ),
    ] {
        for spec in ALGORITHMS.into_iter().chain(["reference:semantics=opt-plus"]) {
            assert_eq!(fixture.run(spec, query).lines().join(" | "), expected, "{spec}: {query}");
        }
    }
}

#[test]
fn more_triples_never_remove_a_row() {
    let mut standard_lost = 0;
    for seed in 0..40 {
        let whole = random::graph(seed);
        let part: String = whole
            .split_inclusive('\n')
            .enumerate()
            .filter(|(line, _)| line % 3 < 2)
            .map(|(_, text)| text)
            .collect();
        let fixtures =
            [&part, &whole].map(|data| Fixture::new(ENGINES, &data.replace("_:n", ":n")));
        for spec in ALGORITHMS.into_iter().chain(["optplus:algorithm=nlj"]) {
            let engines = fixtures.each_ref().map(|fixture| fixture.open(spec));
            for query in (0..10).map(|index| random::query(seed * 10 + index, Level::Core)) {
                let [before, after] =
                    engines.each_ref().map(|engine| Outcome::of(&**engine, &query).lines());
                let mut after = after.iter();
                let keeps_all = before.iter().all(|row| after.any(|other| other == row));
                assert!(keeps_all || spec.ends_with("nlj"), "{spec}: {query}");
                standard_lost += usize::from(!keeps_all);
            }
        }
    }
    assert!(standard_lost > 10, "the test cannot tell OPT+ from OPTIONAL");
}

/// Each order follows from those of the left rows and of the join.
#[test]
fn rows_come_in_the_order_of_section_6() {
    for seed in 0..100 {
        let fixture = Fixture::new(ENGINES, &random::graph(seed));
        let rows = |algorithm: &str, group: &str| {
            fixture
                .run(&format!("optplus:algorithm={algorithm}"), &format!("SELECT * {{ {group} }}"))
                .lines_in_order()
        };
        let (left, matches) =
            (rows("nlj", "?a :p ?b"), rows("nlj", "?a :p ?b { ?b :q ?c FILTER(true) }"));
        let matches_of = |row: &String| {
            matches
                .iter()
                .filter(|other| other.starts_with(&format!("{row} c=")))
                .cloned()
                .collect::<Vec<_>>()
        };
        let optional = |algorithm| rows(algorithm, "?a :p ?b OPTIONAL { ?b :q ?c }");
        let or_else = |row: &String| {
            Some(matches_of(row)).filter(|matches| !matches.is_empty()).unwrap_or(vec![row.clone()])
        };
        assert_eq!(optional("nlj"), left.iter().flat_map(or_else).collect::<Vec<_>>());
        assert_eq!(
            optional("nlj+"),
            left.iter()
                .flat_map(|row| [vec![row.clone()], matches_of(row)].concat())
                .collect::<Vec<_>>()
        );
        assert_eq!(optional("mnlj+"), [&left[..], &matches].concat());
        assert_eq!(optional("rewrite"), [&matches[..], &left].concat());
    }
}

#[test]
fn an_exploding_rewrite_is_refused_with_its_size() {
    let engine = Fixture::new(ENGINES, "").open(ALGORITHMS[2]);
    let optionals = |count| "OPTIONAL { ?a :q ?c }".repeat(count);
    for (size, group) in [
        ("1048575", format!("?a :p ?b {}", optionals(19))),
        ("24575", format!("?a :p ?b, ?c {}", optionals(13))),
        ("32768", format!("?a :p ?b FILTER EXISTS {{ ?a :p ?b {} }}", optionals(14))),
        ("2.3e15", format!("?a :p ?b {}", optionals(50))),
    ] {
        let query = format!("SELECT * {{ {group} }}");
        let Err(Error::Unsupported(reason)) =
            Outcome::of_batch(&*engine, &[&query], Context::default())
        else {
            panic!("not refused: {query}")
        };
        assert!(reason.contains(&format!("give {size} triple patterns")), "{reason}");
    }
}

#[test]
fn each_request_and_page_is_counted_and_delayed() {
    let fixture = Fixture::new(ENGINES, ":a :p 1, 2, 3, 4, 5 ; :q 1 .");
    let outcome =
        fixture.run("optplus:delay=1ms,page=2", "SELECT * { :a :p ?n OPTIONAL { :a :q ?n } }");
    assert_eq!(
        [outcome.counter("requests"), outcome.counter("triples_retrieved")],
        [3.0 + 5.0, 6.0]
    );
    assert!(
        outcome
            .recording
            .phases
            .iter()
            .any(|(name, time)| *name == "simulated_delay" && *time >= Duration::from_millis(8))
    );
}

#[test]
fn the_extreme_cases_have_the_shape_of_table_4() {
    let fixture = Fixture::lubm(ENGINES, Lubm::new(1, 0, 0).unwrap());
    let sizes = |query: &str| {
        ["optplus:algorithm=nlj", "optplus"]
            .map(|spec| fixture.run(spec, query).answers[0].rows.len())
    };
    let sizes: Vec<_> = QuerySet::named("opt-plus-lubm")
        .unwrap()
        .queries()
        .iter()
        .map(|query| sizes(&query.text))
        .collect();
    let left = 1874;
    assert_eq!(sizes[..2], [[left, left], [left, 2 * left]]);
    assert!(left < sizes[2][0] && sizes[2][1] == sizes[2][0] + left);
    assert!(sizes[3][0] > 5 * (sizes[3][1] - sizes[3][0]));
}

#[test]
fn generated_queries_are_varied_repeatable_and_never_empty() {
    let lubm = Fixture::lubm(ENGINES, Lubm::new(1, 0, 0).unwrap());
    for fixture in (0..20).map(|seed| Fixture::new(ENGINES, &random::graph(seed))).chain([lubm]) {
        let generate = |seed| {
            optbench_workloads::Walks::new(60, seed).with_filters(true).queries(&fixture.store())
        };
        let (queries, engine) = (generate(1), fixture.open("optplus:algorithm=nlj"));
        assert!(
            queries.len() == 60 && queries == generate(1) && queries[0].text != generate(2)[0].text
        );
        for query in &queries {
            assert!(query.text.contains("OPTIONAL") || query.text.contains("UNION"));
            assert_eq!(
                Outcome::of(&*engine, &format!("{} LIMIT 1", query.text)).lines().len(),
                1,
                "{}",
                query.text
            );
        }
        for word in ["OPTIONAL", "UNION", "FILTER"] {
            assert!(
                (10..60)
                    .contains(&queries.iter().filter(|query| query.text.contains(word)).count()),
                "{word}"
            );
        }
    }
}
