use crate::support::{Sandbox, columns};

#[test]
fn a_log_is_counted_with_what_does_not_parse() {
    let sandbox = Sandbox::new();
    let log = [
        "ASK { ?s ?p ?o }",
        "ASK { ?s ?p ?o OPTIONAL { ?o ?q ?r } }",
        "host \"GET /sparql?query=ASK+%7B+%3Fs+%3Fp+%3Fo+OPTIONAL+%7B+%3Fo+%3Fq+%3Fr+%7D+%7D HTTP/1.1\" 200",
        "3,?s <e:p> ?o OPTIONAL { ?s <e:q> ?a } OPTIONAL { ?a <e:q> ?b }",
        "ASK { ?s ?p ?o optional {",
        "host \"GET /about HTTP/1.1\" 200",
    ];
    let text = sandbox.write("my.log", log.join("\r\n")).ok("analyze my.log --out analysis");
    assert!(text.contains("unbalanced") && text.contains("line 5"), "{text}");
    let names =
        ["queries", "with OPTIONAL", "analysed", "distinct analysed", "not parsed", "other lines"];
    assert_eq!(
        columns(&sandbox.table("analysis/tables/optional-usage.csv"), &names),
        ["5 4 (80.0%) 3 (60.0%) 2 (40.0%) 1 (20.0%) 1"]
    );
    assert!(
        sandbox
            .read("analysis/tables/optional-shapes.csv")
            .contains("not well designed,1 (33.3%),1 (50.0%)")
    );
    assert!(sandbox.path("analysis/figures/sequences.svg").exists());
}

#[test]
fn translations_and_refusals_are_counted_and_only_what_keeps_its_meaning_runs() {
    let sandbox = Sandbox::new();
    let log = [
        "SELECT ?a, ?b { ?a my:owns ?pet OPTIONAL { ?a my:age ?b } }",
        "SELECT ?a, ?b { ?a my:owns ?pet OPTIONAL { ?a my:age ?b } }",
        "SELECT * { ?a rdfs:label ?l . ?l bif:contains 'x' OPTIONAL { ?a dbpedia-owl:age ?b } }",
        "ASK { ?a other:p ?b }",
        "buy cheap watches",
    ];
    sandbox.write("my.log", log.join("\n"));
    sandbox.ok("analyze my.log --prefix my=http://example.org/ --data pets.ttl --out analysis");
    let table = |stem: &str, names: &[&str]| {
        columns(&sandbox.table(&format!("analysis/tables/{stem}.csv")), names)
    };
    assert_eq!(
        table("translations", &["cause", "queries", "distinct"]),
        [
            "a `bif:` or `sql:` built-in 1 1",
            "a predeclared prefix 3 2",
            "commas between the selected variables 2 1"
        ]
    );
    assert_eq!(
        table("refusals", &["cause", "queries"]),
        ["an unknown prefix 1", "not SPARQL at all 1"]
    );
    assert_eq!(table("growth-per-query", &["query", "rows", "rows with OPT+"]), ["line 1 3 5"]);
    let suite = "datasets: pets.ttl\nqueries: { log: my.log }\nprefixes: { my: 'http://example.org/' }\nengines: lbr\nrepetitions: 1\n";
    assert_eq!(columns(&sandbox.measure(suite), &["query", "rows"]), ["l1 3"]);
}

#[test]
fn growth_is_measured_in_rows_and_duplicates() {
    let sandbox = Sandbox::new();
    sandbox.ok("analyze owners.rq --data pets.ttl --out analysis");
    let names = ["rows", "rows with OPT+", "duplicates", "duplicates with OPT+"];
    assert_eq!(
        columns(&sandbox.table("analysis/tables/growth-per-query.csv"), &names),
        ["3 5 1 2"]
    );
}

#[test]
fn a_sample_of_a_log_reaches_past_its_start_and_drops_the_modifiers() {
    let query =
        |number| format!("SELECT ?s {{ ?s ?p ?o OPTIONAL {{ ?s <e:p{number}> ?x }} }} LIMIT 1\n");
    let drawn = |seed: u32| {
        let sandbox = Sandbox::new();
        sandbox.write("my.log", (1..=200).map(query).collect::<String>());
        let samples = sandbox.measure(&format!(
            "datasets: pets.ttl\nqueries: [{{ log: my.log, sample: 4, seed: {seed} }}]\nengines: hybrid\nrepetitions: 1"
        ));
        assert!(
            samples.len() == 4 && samples.iter().all(|sample| sample["rows"] != "1"),
            "{samples:?}"
        );
        columns(&samples, &["query"])
    };
    assert_eq!(drawn(1), drawn(1));
    assert_ne!(drawn(1), drawn(2));
}

#[test]
#[ignore = "needs ../shared"]
fn wdbench_has_108_queries_that_are_not_well_designed() {
    let sandbox = Sandbox::new();
    sandbox
        .write("wdbench.txt", crate::shared::read("logs/wdbench-optionals.txt"))
        .ok("analyze wdbench.txt --out analysis");
    assert_eq!(
        columns(&sandbox.table("analysis/tables/optional-usage.csv"), &["queries", "not parsed"]),
        ["498 0 (0.0%)"]
    );
    assert!(sandbox.read("analysis/tables/optional-shapes.csv").contains("not well designed,108 "));
}
