//! Each mistake gives its place, its remedy and exit code 2.

use crate::support::Sandbox;

#[test]
fn in_files() {
    let sandbox = Sandbox::new();
    sandbox
        .write_prefixed("bad.ttl", ":a :p :b .\n:a :p .")
        .write_prefixed("bad.rq", "SELECT * {\n?s ub:p ?o }");
    sandbox.write_prefixed("remote.rq", "SELECT * { SERVICE <http://127.0.0.1:9/> { ?s ?p ?o } }");
    sandbox.refuses("query --data absent.ttl owners.rq", &["absent.ttl", "check the path"]);
    sandbox.refuses("query --data pets.ttl absent.rq", &["absent.rq", "check the path"]);
    sandbox.refuses("query --data bad.ttl owners.rq", &["bad.ttl, line 3", "correct"]);
    sandbox
        .refuses("query --data pets.ttl bad.rq", &["bad.rq, line 3, column 4", "add `PREFIX ub:"]);
    sandbox.refuses("query --data pets.ttl remote.rq", &["remote.rq", "SERVICE"]);
    sandbox.refuses("query --data lubm:0 owners.rq", &["from 1 to"]);
    sandbox.refuses("load pets.ttl --out owners.rq", &["no record"]);
    sandbox.refuses("report .", &["not a run folder"]);
}

#[test]
fn in_engines() {
    let refuses = |engine: &str, remedy| {
        Sandbox::new()
            .refuses(&format!("query --engine {engine} --data pets.ttl owners.rq"), &[remedy]);
    };
    refuses("btree", "did you mean `betree`?");
    refuses("betree:varient=cp", "did you mean `variant`?");
    refuses("betree:variant=fast", "choose from base, tt, cp, full");
    refuses("betree:backend=(oxigraf)", "did you mean `oxigraph`?");
}

#[test]
fn in_suites() {
    let sandbox = Sandbox::new();
    for (last_lines, parts) in [
        ("engines: [betree]\ntimout: 3s", ["line 4", "did you mean `timeout`?"]),
        ("engines: [betree]\nmemory: 8", ["line 4", "write it with a unit"]),
        ("engines: [betree]\nanswers: rows", ["line 4", "choose from terms, count"]),
        ("engines:\n  - betree\n  - oxigrap", ["line 5", "did you mean `oxigraph`?"]),
        ("engines: [betree]\nthreads: '2'", ["line 4", "no whole number"]),
        ("engines: [betree, betree]", ["line 3", "two entries are named"]),
        ("engines: [{ name: e, command: sh e.sh }]", ["line 3", "a list belongs here"]),
        ("engines: [betree", ["line 3", "correct the YAML"]),
        ("", ["suite.yaml", "`engines` is missing"]),
    ] {
        sandbox.write(
            "suite.yaml",
            format!("datasets: [pets.ttl]\nqueries: [owners.rq]\n{last_lines}"),
        );
        sandbox.refuses("run suite.yaml --out run", &parts);
    }
    for (data, queries, key) in [
        ("pets.ttl", "{ file: owners.rq, limit: 5 }", "`limit` belongs to `log`"),
        ("pets.ttl", "{ file: owners.rq, name: mine }", "`name` belongs"),
        ("{ lubm: 1, lenient: true }", "owners.rq", "`lenient` belongs"),
    ] {
        sandbox.write("suite.yaml", format!("datasets: {data}\nqueries: {queries}\nengines: lbr"));
        sandbox.refuses("run suite.yaml --out run", &["suite.yaml, line", key]);
    }
    assert!(!sandbox.path("run").exists());
}

#[test]
fn a_closed_error_stream_is_no_panic() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let status = Sandbox::new().command("report .").stderr(writer).status().unwrap();
    assert_eq!(status.code(), Some(2));
}

#[test]
fn a_check_of_nothing_does_not_pass() {
    Sandbox::new().refuses("check --random 0", &["nothing was tested"]);
}
