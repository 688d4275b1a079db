//! Who decides when engines disagree, and what a run says it left unchecked.

use crate::support::{Sandbox, columns};

/// A `command` engine that gives these rows of `?v` to every query.
fn mock(sandbox: &Sandbox, name: &str, rows: &[&str]) -> String {
    let reply = format!("{{\"columns\": [\"v\"]}}\n{}\n{{\"done\": true}}\n", rows.join("\n"));
    let script = format!(
        "read load; echo '{{\"ready\": true}}'; while read query; do cat {name}.reply; done"
    );
    sandbox.write(&format!("{name}.reply"), reply).write(&format!("{name}.sh"), script);
    format!("{{ name: {name}, command: [sh, {name}.sh] }}")
}

fn measure(
    sandbox: &Sandbox,
    query: &str,
    engines: &[&str],
    more: &str,
) -> Vec<crate::support::Sample> {
    sandbox
        .write_prefixed("numbers.ttl", ":a :v 1 . :b :v 2 . :c :v 2 .")
        .write_prefixed("query.rq", query);
    sandbox.measure(&format!(
        "datasets: numbers.ttl\nqueries: query.rq\nengines: [{}]\nwarmups: 0\nrepetitions: 1\n{more}",
        engines.join(", ")
    ))
}

#[test]
fn a_third_engine_decides_what_the_reference_declines() {
    let sandbox = Sandbox::new();
    let query =
        "SELECT ?v { :a :v ?v FILTER('P1D'^^xsd:dayTimeDuration < 'P2D'^^xsd:dayTimeDuration) }";
    let samples = measure(&sandbox, query, &[&mock(&sandbox, "liar", &["7"]), "hybrid"], "");
    assert_eq!(columns(&samples, &["status", "evidence"]), ["wrong agreement", "ok agreement"]);
    assert!(samples[1]["checked"].ends_with("with oxigraph"), "{samples:?}");
}

#[test]
fn a_disagreement_that_nothing_decides_is_disputed_even_across_sittings() {
    let sandbox = Sandbox::new();
    let engines = [mock(&sandbox, "one", &["1"]), mock(&sandbox, "other", &["2"])];
    let samples = measure(&sandbox, "SELECT (:own(1) AS ?v) {}", &[&engines[0], &engines[1]], "");
    assert_eq!(columns(&samples, &["status", "total_ns"]), ["disputed "; 2]);
    let page = sandbox.read("run/report.html");
    for words in [
        "one: 1 disputed; other: 1 disputed",
        "nothing decides between them",
        "The differing rows of one",
    ] {
        assert!(page.contains(words), "{words}");
    }
    assert!(page.contains("no engine answered a query") && !page.contains("class=\"fastest"));
    for (options, expected) in [
        ("--engine one --overwrite", &["ok"][..]),
        ("--engine other", &["disputed"; 2]),
        ("--engine other --rerun", &["disputed"; 2]),
    ] {
        sandbox.ok(&format!("run suite.yaml --out run {options}"));
        let samples = sandbox.table("run/measurements.csv");
        assert_eq!(columns(&samples, &["status"]), expected);
        assert_eq!(samples[0]["total_ns"].is_empty(), samples.len() == 2);
    }
}

#[test]
fn the_reference_decides_between_counts_and_allows_those_of_reduced() {
    let sandbox = Sandbox::new();
    let engines = [mock(&sandbox, "two", &["1", "2"]), mock(&sandbox, "one", &["1"])];
    let engines = ["hybrid", &engines[0], &engines[1]];
    let statuses =
        |query| columns(&measure(&sandbox, query, &engines, "verify: rows"), &["status"]);
    assert_eq!(statuses("SELECT ?v { ?s :v ?v }"), ["ok", "wrong", "wrong"]);
    assert_eq!(statuses("SELECT REDUCED ?v { ?s :v ?v }"), ["ok", "ok", "wrong"]);
}

#[test]
fn two_engines_that_confirm_each_other_confirm_one_that_shares_code_with_both() {
    let sandbox = Sandbox::new();
    // The reference declines durations.
    let query =
        "SELECT ?v { :a :v ?v FILTER('P1D'^^xsd:dayTimeDuration < 'P2D'^^xsd:dayTimeDuration) }";
    let (other, both) =
        (mock(&sandbox, "other", &["1"]), "{ name: both, engine: 'sqgm:host=other' }");
    let evidence = |engines: &[&str]| {
        let _ = std::fs::remove_dir_all(sandbox.path("run"));
        columns(&measure(&sandbox, query, engines, ""), &["evidence"])
    };
    assert_eq!(evidence(&[&other, both]), ["none"; 2]);
    assert_eq!(evidence(&[&other, both, "hybrid"]), ["agreement"; 3]);
}

#[test]
fn a_sample_names_what_was_left_unchecked() {
    let sandbox = Sandbox::new();
    let unchecked = |query, more| {
        columns(&measure(&sandbox, query, &["hybrid", "oxigraph"], more), &["status", "unchecked"])
    };
    assert_eq!(unchecked("SELECT ?v { ?s :v ?v } LIMIT 1", ""), ["ok "; 2]);
    assert_eq!(unchecked("SELECT ?v { ?s :v ?v }", "verify: rows"), ["ok the rows themselves"; 2]);
    assert_eq!(
        unchecked("SELECT ?v (RAND() AS ?r) { ?s :v ?v }", ""),
        ["ok the values of ?r, from RAND, NOW or UUID"; 2]
    );
    assert!(sandbox.read("run/report.html").contains("the values of ?r"));
}

#[test]
fn a_witness_confirms_or_disputes_an_answer_without_being_timed() {
    let sandbox = Sandbox::new();
    // The reference declines durations.
    let query =
        "SELECT ?v { :a :v ?v FILTER('P1D'^^xsd:dayTimeDuration < 'P2D'^^xsd:dayTimeDuration) }";
    for verify in ["answers", "rows"] {
        for (rows, expected) in
            [(&["1"][..], "mock ok agreement"), (&["1", "2"], "mock wrong agreement")]
        {
            let _ = std::fs::remove_dir_all(sandbox.path("run"));
            let more = format!("witnesses: oxigraph\nverify: {verify}");
            let samples = measure(&sandbox, query, &[&mock(&sandbox, "mock", rows)], &more);
            assert_eq!(columns(&samples, &["engine", "status", "evidence"]), [expected]);
        }
    }
}

#[test]
fn a_witness_confirms_opt_plus_by_answering_its_rewriting() {
    // The reference declines durations.
    let query = "SELECT * { ?s :v ?v OPTIONAL { ?o :v ?v }
        FILTER('P1D'^^xsd:dayTimeDuration < 'P2D'^^xsd:dayTimeDuration) }";
    for (more, expected) in [
        ("", "ok none 8"),
        ("witnesses: oxigraph", "ok agreement 8"),
        ("witnesses: oxigraph\nverify: rows", "ok agreement 8"),
    ] {
        let samples = measure(&Sandbox::new(), query, &["optplus"], more);
        assert_eq!(columns(&samples, &["status", "evidence", "rows"]), [expected]);
    }
}

#[test]
fn a_witness_that_comes_later_checks_the_samples_that_are_there() {
    let sandbox = Sandbox::new();
    let query =
        "SELECT ?v { :a :v ?v FILTER('P1D'^^xsd:dayTimeDuration < 'P2D'^^xsd:dayTimeDuration) }";
    let before = measure(&sandbox, query, &["oxigraph", "sqgm:host=oxigraph"], "");
    assert_eq!(columns(&before, &["evidence"]), ["none"; 2]);
    sandbox
        .write("suite.yaml", sandbox.read("suite.yaml") + "witnesses: hybrid")
        .ok("run suite.yaml --out run");
    let after = sandbox.table("run/measurements.csv");
    assert_eq!(columns(&after, &["evidence"]), ["agreement"; 2]);
    assert_eq!(columns(&after, &["total_ns"]), columns(&before, &["total_ns"]));
}
