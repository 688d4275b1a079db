//! A graph whose intermediate results span many chunks, with skewed degrees.

use std::fmt::Write;

use optbench_api::Entry;

use crate::{Fixture, Outcome};

const NODES: u32 = 6000;

/// One query for each way in which rows can straddle a chunk. Oxigraph answers all rightly.
pub const LARGE_QUERIES: [&str; 18] = [
    "SELECT * { ?a :next ?b . ?b :likes ?c }",
    "SELECT * { ?a :in :hub . ?a :likes ?b . ?b :in :hub }",
    "SELECT * { ?a :next ?b . ?b :likes ?c . ?a :likes ?c }",
    "SELECT * { ?a :next ?b OPTIONAL { ?b :likes ?c OPTIONAL { ?c :size ?n } } }",
    "SELECT * { ?a :likes ?b OPTIONAL { ?a :next ?c . ?c :likes ?b } }",
    "SELECT * { :n7 :in ?hub OPTIONAL { ?b :in ?hub } }",
    "SELECT * { ?a :size ?n OPTIONAL { ?a :next ?b . ?b :size ?m FILTER(?m > ?n) } }",
    "SELECT * { ?a :in :hub { ?a :next ?b } UNION { ?b :likes ?a } OPTIONAL { ?b :size ?n } }",
    "SELECT * { ?a :next ?b OPTIONAL { { ?b :likes ?c } UNION { ?b :size ?n } } }",
    "SELECT * { ?a :next ?b MINUS { ?b :in :hub } }",
    "SELECT * { ?a :size ?n FILTER(?n < 30 && NOT EXISTS { ?a :likes [] }) }",
    "SELECT DISTINCT ?b { ?a :likes ?b . ?a :in ?hub }",
    "SELECT ?n (COUNT(*) AS ?rows) { ?a :size ?n OPTIONAL { ?a :likes ?b } } GROUP BY ?n",
    "SELECT (COUNT(*) AS ?rows) { ?a :likes ?b OPTIONAL { ?b :next ?c } OPTIONAL { ?d :likes ?a } }",
    "SELECT ?a ?n { ?a :size ?n } ORDER BY DESC(?n) ?a OFFSET 2040 LIMIT 2100",
    "SELECT * { ?a :in :hub . ?a ?p ?b }",
    "SELECT * { :n7 :in ?hub . ?a :in ?hub . ?a :likes ?b { ?b :next ?c } UNION { ?b :likes ?c } OPTIONAL { ?c :size ?n } }",
    "SELECT (COUNT(*) AS ?rows) { :n7 :in ?hub . ?a :size ?n OPTIONAL { ?a :in ?hub ; :likes ?b } }",
];

pub fn large_graph() -> String {
    let (mut random, mut text) = (fastrand::Rng::with_seed(5), String::new());
    for node in 0..NODES {
        let mut add = |rest: String| writeln!(text, ":n{node} {rest} .").unwrap();
        add(format!(":next :n{}", (node + 1) % NODES));
        if node % 3 > 0 {
            add(":in :hub".to_owned());
        }
        if node % 5 > 0 {
            add(format!(":size {}", random.u32(..60)));
        }
        for _ in 0..random.u32(..4) {
            add(format!(":likes :n{}", (f64::from(NODES) * random.f64().powi(6)) as u32));
        }
    }
    text
}

pub fn assert_right_on_a_large_graph(engines: &[Entry], specs: &[&str], threads: usize) {
    let fixture = Fixture::new(engines, &large_graph()).with_threads(threads);
    let peer = fixture.open("oxigraph");
    let opened: Vec<_> = specs.iter().map(|spec| fixture.open(spec)).collect();
    for query in LARGE_QUERIES {
        let expected = Outcome::of(&*peer, query).answers[0].sorted_lines();
        assert!(!expected.is_empty(), "{query}");
        for (spec, engine) in specs.iter().zip(&opened) {
            let actual = Outcome::of(&**engine, query).answers[0].sorted_lines();
            assert!(
                actual == expected,
                "{spec}: {} rows, not {}: {query}",
                actual.len(),
                expected.len()
            );
        }
    }
}
