use crate::support::{Sandbox, sorted_lines};

const SEVEN: &str = "\"7\"^^<http://www.w3.org/2001/XMLSchema#integer>";

#[test]
fn rdf_files_and_a_store_give_the_same_answer() {
    let sandbox = Sandbox::new();
    sandbox.ok("load pets.ttl --out pets.store");
    let ann = format!("<ann>\t{SEVEN}");
    for data in ["pets.ttl", "pets.store"] {
        let answer = sandbox.ok(&format!("query --data {data} owners.rq"));
        assert_eq!(sorted_lines(&answer), [&ann, &ann, "<bob>\t", "?who\t?age"]);
    }
}

#[test]
fn every_form_comes_in_its_formats() {
    let sandbox = Sandbox::new();
    for (query, format, expected) in [
        ("SELECT ?n { ?pet :name ?n }", "csv", "n\r\n\"Tom, \"\"the\"\" cat\"\r\n"),
        ("SELECT ?n { ?pet :name ?n }", "json", r#""value":"Tom, \"the\" cat","xml:lang":"en""#),
        ("SELECT ?n { ?pet :name ?n }", "xml", "<literal xml:lang=\"en\">Tom, "),
        ("ASK { :bob :age ?n }", "json", "\"boolean\":false"),
        (
            "CONSTRUCT { ?pet :of :bob } { :bob :owns ?pet }",
            "tsv",
            "/eel> <http://example.org/of> <",
        ),
        ("DESCRIBE :bob", "ttl", "/owns> <http://example.org/eel> ."),
    ] {
        let answer = sandbox
            .write_prefixed("q.rq", query)
            .ok(&format!("query --data pets.ttl --format {format} q.rq"));
        assert!(answer.contains(expected), "{query}: {answer}");
    }
}

#[test]
fn a_batch_comes_from_files_folders_and_lines() {
    let sandbox = Sandbox::new();
    sandbox.write("more/ANY.RQ", "\u{feff}ASK { # a comment\r\n?s ?p ?o }");
    sandbox.write("log.txt", "ASK { ?s ?p 7 }\n\n# skipped\nASK { ?s ?p 8 }");
    sandbox.ok("query --data pets.ttl --out answers owners.rq more log.txt");
    assert_eq!(sandbox.read("answers/owners.tsv").lines().count(), 4);
    let truths = ["ANY", "log-1", "log-4"].map(|name| sandbox.read(&format!("answers/{name}.tsv")));
    assert_eq!(truths, ["true\n", "true\n", "false\n"]);
}

#[test]
fn explain_shows_the_rewrite_and_with_analyze_the_actual_rows() {
    let sandbox = Sandbox::new();
    let explain = |more: &str| {
        sandbox.ok(&format!("explain --engine betree:force=true --data pets.ttl {more} owners.rq"))
    };
    assert!(explain("").contains("== After the inject") && !explain("").contains("(3 rows)"));
    assert!(explain("--analyze").contains("LeftJoin [pruning] (3 rows)"));
    assert!(
        explain("--format svg").starts_with("<svg")
            && explain("--format dot").starts_with("digraph")
    );
}

#[test]
fn generated_lubm_loads_like_the_built_in_one() {
    let sandbox = Sandbox::new();
    sandbox.ok("generate lubm --universities 1 --out lubm.nt.gz");
    let [generated, built_in] = ["lubm.nt.gz", "lubm:1"]
        .map(|data| sandbox.ok(&format!("query --data {data} be-tree-lubm/q2.4")));
    assert_eq!((generated.lines().count(), &generated), (11, &built_in));
}

#[test]
fn rows_that_other_threads_write_as_text_are_the_same() {
    let sandbox = Sandbox::new();
    sandbox.write_prefixed("large.ttl", &optbench_testing::large_graph()).write_prefixed(
        "hub.rq",
        "SELECT * { ?a :size 7 ; :in ?hub . ?b :in ?hub OPTIONAL { ?b :size ?n } }",
    );
    let [one, three] = [1, 3].map(|threads| {
        sorted_lines(&sandbox.ok(&format!("query --threads {threads} --data large.ttl hub.rq")))
    });
    assert!(one.len() > 100_000 && one == three);
}

#[test]
fn a_query_can_be_inline_or_come_from_standard_input() {
    let sandbox = Sandbox::new();
    let text = sandbox.read("owners.rq");
    for command in ["query --data pets.ttl", "explain --data pets.ttl --format dot"] {
        let expected = sandbox.ok(&format!("{command} owners.rq"));
        let inline = sandbox.command(command).arg(&text).output().unwrap();
        let input = std::fs::File::open(sandbox.path("owners.rq")).unwrap();
        let piped = sandbox.command(command).arg("-").stdin(input).output().unwrap();
        assert_eq!(
            [inline, piped].map(|ended| String::from_utf8(ended.stdout).unwrap()),
            [&*expected; 2]
        );
    }
    sandbox.refuses("query --data pets.ttl ASK{", &["the query, line 1"]);
    sandbox.refuses("query --data pets.ttl -", &["standard input is empty"]);
}

#[test]
fn a_query_that_can_have_no_rows_gets_a_warning() {
    let sandbox = Sandbox::new();
    sandbox.write("graphs.nq", "<e:a> <e:p> <e:b> <e:g> .");
    for (data, query, words) in [
        ("graphs.nq", "SELECT * { ?s ?p ?o }", "named graphs"),
        ("pets.ttl", r"SELECT * { ?s ?p ?o FILTER REGEX(?o, '\\bcat') }", "q: "),
        ("pets.ttl", "SELECT * { ?s ?p ?o FILTER(?typo > 1) }", "?typo"),
    ] {
        let ended = sandbox.write("q.rq", query).run(&format!("query --data {data} q.rq"));
        assert!(ended.code == Some(0) && ended.errors.contains(words), "{query}: {}", ended.errors);
    }
    assert_eq!(sandbox.run("query --data pets.ttl owners.rq").errors.matches("warning").count(), 0);
}

#[test]
fn a_number_over_the_limit_fails_only_a_query_that_needs_its_value() {
    let sandbox = Sandbox::new();
    sandbox.write_prefixed("long.ttl", &format!(":a :p 1{} . :b :p 1 .", "0".repeat(10_001)));
    sandbox.write_prefixed("q.rq", "SELECT (IF(?s = :b, ?o + 1, 0) AS ?n) { ?s :p ?o }");
    assert_eq!(sandbox.ok("query --data long.ttl q.rq").lines().count(), 3);
    sandbox.write_prefixed("q.rq", "SELECT (IF(?s = :a, ?o + 1, 0) AS ?n) { ?s :p ?o }");
    sandbox.refuses("query --data long.ttl q.rq", &["digits"]);
}
