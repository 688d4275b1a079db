//! Shapes and orders of patterns, queries for other data, and today's logs.

use std::collections::HashSet;

use crate::support::{Sandbox, columns};

const ONCE: &str = "engines: [hybrid, native]\nrepetitions: 1\n";

fn texts(sandbox: &Sandbox) -> Vec<String> {
    let manifest: serde_json::Value = serde_json::from_str(&sandbox.read("run/run.json")).unwrap();
    let tasks = manifest["experiment"]["tasks"].as_array().unwrap().iter();
    tasks.map(|task| task["queries"][0]["text"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn each_shape_has_its_degrees_and_an_answer() {
    let sandbox = Sandbox::new();
    let edges = (0..12).flat_map(|from| {
        [1, 2, 3].map(|step| format!(":n{from} :p{step} :n{} .", (from + step) % 12))
    });
    sandbox.write_prefixed("ring.ttl", &edges.collect::<String>());
    let shapes = "{ generate: 1, shape: [chain, star, tree, cycle, clique], size: 4 }";
    let samples = sandbox.measure(&format!("datasets: ring.ttl\nqueries: {shapes}\n{ONCE}"));
    assert!(
        samples.iter().all(|sample| sample["status"] == "ok" && sample["rows"] != "0"),
        "{samples:?}"
    );
    let degrees = |text: &String| {
        let mut degrees: Vec<usize> =
            (0..5).map(|number| text.matches(&format!("?v{number}")).count()).collect();
        degrees.sort();
        degrees
    };
    let degrees: Vec<_> = texts(&sandbox).iter().map(degrees).collect();
    assert!(degrees[2][0] == 1 && degrees[2].iter().sum::<usize>() == 8);
    assert_eq!(
        [0, 1, 3, 4].map(|index| &degrees[index][..]),
        [[1, 1, 2, 2, 2], [1, 1, 1, 1, 4], [0, 2, 2, 2, 2], [0, 3, 3, 3, 3]]
    );
    sandbox.refuses(
        "generate queries --shape clique --size 5 --data ring.ttl --out q",
        &["clique-5", "smaller"],
    );
}

#[test]
fn the_orders_of_a_query_differ_and_have_one_answer() {
    let sandbox = Sandbox::new();
    sandbox.write_prefixed(
        "three.rq",
        "SELECT * { ?who :owns ?pet ; :age ?age . ?pet :name|:age ?name OPTIONAL { ?who :x ?y } }",
    );
    let samples = sandbox.measure(&format!(
        "datasets: pets.ttl\nqueries: [three.rq, owners.rq]\norders: 10\n{ONCE}"
    ));
    assert_eq!(HashSet::<String>::from_iter(texts(&sandbox)).len(), 6 + 1);
    assert_eq!(HashSet::<String>::from_iter(columns(&samples, &["status", "digest"])).len(), 2);
    assert!(sandbox.read("run/tables/orders-1-pets.ttl.md").contains("| three | 6 |"));
    assert!(sandbox.path("run/figures/orders-1-pets.ttl.pdf").exists());
}

#[test]
fn the_forms_of_a_query_differ_and_have_one_answer() {
    let sandbox = Sandbox::new();
    sandbox
        .write_prefixed("three.rq", "SELECT * { ?who :owns ?pet ; :age ?age . ?pet :name ?name }");
    let samples =
        sandbox.measure(&format!("datasets: pets.ttl\nqueries: three.rq\nforms: true\n{ONCE}"));
    let forms = HashSet::<String>::from_iter(texts(&sandbox)).len();
    assert!(forms >= 6, "{forms}");
    assert_eq!(HashSet::<String>::from_iter(columns(&samples, &["status", "digest"])).len(), 1);
    assert!(
        sandbox.read("run/tables/orders-1-pets.ttl.md").contains(&format!("| three | {forms} |"))
    );
}

#[test]
fn queries_that_the_data_cannot_serve_are_left_out_and_counted() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "opts.txt",
        "1,?a :owns ?b OPTIONAL { ?b :absent ?c }\r\n2,?a :owns :fox\r\n3,?a :absent* ?b\r\n",
    );
    let entry = "{ file: opts.txt, around: 'SELECT * { PATTERN } LIMIT 2', family: class, only_served: true }";
    let samples = sandbox.measure(&format!(
        "datasets: pets.ttl\nprefixes: {{ '': 'http://example.org/' }}\nqueries: {entry}\n{ONCE}"
    ));
    assert_eq!(columns(&samples, &["query", "rows", "status"]), ["opts-1 2 ok"; 2]);
    assert!(sandbox.read("run/report.html").contains("3 queries of `class`, 2 are left out"));
}

#[test]
fn the_logs_of_fuseki_and_qlever_are_read_and_labels_are_dropped_on_request() {
    let sandbox = Sandbox::new();
    let query = "SELECT ?a ?aLabel {\n ?a wdt:P31 wd:Q5 # people\n OPTIONAL { ?a p:P1 ?b }\n SERVICE wikibase:label { bd:serviceParam wikibase:language 'en' } }";
    sandbox.write("qlever.log", format!(
        "2026-01-02 09:00:01.123 - INFO: Request received via POST\n2026-01-02 09:00:01.124 - INFO: Processing the following SPARQL query:\n{query}\n2026-01-02 09:00:01.200 - INFO: Done\n  a table"
    ));
    sandbox.write("fuseki.log", format!("09:00:01 INFO  Fuseki :: [1] GET http://h/ds?query=ASK%7B%7D\n09:00:01 INFO  Fuseki :: [1] Query = \n{query}"));
    for log in ["qlever.log", "fuseki.log"] {
        assert!(sandbox.ok(&format!("analyze {log}")).contains("label service"));
        let suite =
            |keys: &str| format!("datasets: pets.ttl\nqueries: {{ log: {log}, {keys} }}\n{ONCE}");
        sandbox.write("suite.yaml", suite("")).refuses("run suite.yaml", &["drop_labels"]);
        assert_eq!(
            columns(&sandbox.measure(&suite("drop_labels: true")), &["query", "status"]),
            ["l1 ok"; 2]
        );
        assert!(sandbox.read("run/report.html").contains("it was dropped"));
    }
}
