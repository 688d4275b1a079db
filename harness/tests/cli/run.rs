use crate::support::{Sandbox, columns};

const SUITE: &str =
    "datasets: [{ file: pets.ttl }]\nqueries: [owners.rq]\nengines: [betree, oxigraph]
repetitions: 2\ntimeout: 2m\nmemory: 8 GiB\n";

#[test]
fn a_run_keeps_every_sample_and_draws_its_report() {
    let sandbox = Sandbox::new();
    for answers in ["terms", "count"] {
        let samples = sandbox.measure(&format!("{SUITE}answers: {answers}"));
        assert_eq!(
            columns(&samples, &["dataset", "query", "status", "rows", "evidence"]),
            ["pets.ttl owners ok 3 reference"; 4]
        );
        let mut turns = columns(&samples, &["repetition", "engine"]);
        turns.chunks_mut(2).for_each(<[String]>::sort);
        assert_eq!(turns, ["1 betree", "1 oxigraph", "2 betree", "2 oxigraph"]);
        let number = |name: &str| samples[0][name].parse::<u64>().unwrap();
        assert!(number("first_row_ns") <= number("total_ns") && number("peak_memory_bytes") > 0);
    }
    let page = sandbox.read("run/report.html");
    std::fs::remove_dir_all(sandbox.path("run/figures")).unwrap();
    assert!(sandbox.ok("report run").contains("report.html"));
    assert_eq!(sandbox.read("run/report.html"), page);
    let medians = sandbox.table("run/tables/medians-1-pets.ttl.csv");
    let number = |name: &str| medians[0][name].parse::<f64>().unwrap();
    assert_eq!(number("median_ns"), (number("low_ns") + number("high_ns")) / 2.0);
    assert!(page.contains("<pre>== BE-tree\n"));
    assert!(page.contains("<svg") && sandbox.path("run/figures/time-1-pets.ttl.png").exists());
}

#[test]
fn a_run_resumes_and_reruns_only_what_is_asked() {
    let sandbox = Sandbox::new();
    sandbox.write("suite.yaml", SUITE);
    assert!(sandbox.ok("run suite.yaml --out run --dry-run").contains("samples:   4"));
    assert!(!sandbox.path("run").exists());
    let run = |more: &str| {
        sandbox.ok(&format!("run suite.yaml --out run {more}"));
        sandbox.table("run/measurements.csv")
    };
    let (part, whole) = (run("--engine oxigraph"), run(""));
    assert_eq!((part.len(), whole.len(), &whole[..2]), (2, 4, &part[..]));
    assert_eq!(run(""), whole);
    let openings = sandbox.table("run/openings.csv");
    let again = run("--rerun --engine betree");
    let reopened = sandbox.table("run/openings.csv");
    assert!(reopened[0] == openings[0] && reopened[1] != openings[1]);
    assert!(again.len() == 4 && again[..2] == whole[..2] && again[2..] != whole[2..]);

    sandbox.write("rows.yaml", format!("{SUITE}verify: rows"));
    sandbox.refuses("run rows.yaml --out run", &["other settings"]);
    sandbox.write_prefixed("pets.ttl", ":cy :owns :fox .");
    sandbox.refuses("run suite.yaml --out run", &["other data", "--overwrite"]);
    assert_eq!(run("--overwrite")[0]["rows"], "1");
}

#[test]
fn a_suite_is_the_same_by_any_path() {
    let sandbox = Sandbox::new();
    let suite =
        "datasets: pets.ttl\nqueries: owners.rq\nengines: [{ name: mine, command: [absent] }]";
    sandbox.write("suite.yaml", suite).write("below/file", "");
    sandbox.ok("run suite.yaml --out run");
    sandbox.ok("run below/../suite.yaml --out run");
}

#[test]
fn a_report_says_what_it_lacks_and_leaves_out() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "suite.yaml",
        "datasets: pets.ttl\nengines: [betree, lbr]\nrepetitions: 2
queries: [{ file: owners.rq, engines: lbr }, { batch: owners.rq, name: other, engines: betree }]",
    );
    sandbox.refuses("run suite.yaml --query owners --engine betree", &["nothing is left"]);
    sandbox.ok("run suite.yaml --out run --query owners");
    let samples = sandbox.read("run/measurements.csv");
    sandbox.write("run/measurements.csv", &samples[..samples.len() - 1]);
    assert!(sandbox.ok("report run").contains("unfinished"));
    assert!(sandbox.read("run/report.html").contains("unfinished"));
    let text = sandbox.ok("run suite.yaml --out run");
    assert!(!text.contains("unfinished"), "{text}");
    assert!(text.contains("was run on: owners, other.") && !text.contains("mean of 0"), "{text}");
}

#[test]
fn the_report_names_its_evidence_or_the_lack_of_it() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "heads.rq",
        "SELECT * { ?head <http://swat.cse.lehigh.edu/onto/univ-bench.owl#headOf> ?of }",
    );
    let evidence = |rest: &str| {
        columns(
            &sandbox.measure(&format!("{rest}\nrepetitions: 1\nwarmups: 0")),
            &["status", "evidence"],
        )
    };
    assert_eq!(
        evidence("datasets: lubm:1\nqueries: be-tree-lubm\nengines: betree"),
        ["ok pinned"; 12]
    );
    // Two variants share their code, so their agreement is no evidence. Up to a size, the reference steps in.
    assert_eq!(
        evidence("datasets: lubm:3\nqueries: heads.rq\nengines: [betree, betree:variant=cp]"),
        ["ok reference"; 2]
    );
    let large = "datasets: lubm:9\nqueries: heads.rq";
    assert_eq!(evidence(&format!("{large}\nengines: [betree, betree:variant=cp]")), ["ok none"; 2]);
    assert_eq!(evidence(&format!("{large}\nengines: [betree, oxigraph]")), ["ok agreement"; 2]);
}

#[test]
fn opt_plus_has_its_own_reference_and_its_own_ranking() {
    let sandbox = Sandbox::new();
    let samples = sandbox.measure("datasets: pets.ttl\nqueries: owners.rq\nengines: [betree, optplus:delay=1ms]\nrepetitions: 1\nwarmups: 0");
    assert_eq!(
        columns(&samples, &["status", "rows", "evidence", "semantics"]),
        ["ok 3 reference standard", "ok 5 reference opt-plus"]
    );
    assert!(samples.iter().all(|sample| sample["percent_rows_ns"].split(';').count() == 10));
    assert!(
        samples[0]["percent_rows_triples"].is_empty()
            && samples[1]["percent_rows_triples"].ends_with("100=5")
    );
    let report = sandbox.ok("report run");
    let (standard, opt_plus) = report.split_once("OPT+ answers").unwrap();
    assert!(
        !standard.contains("optplus")
            && !opt_plus.contains("betree")
            && opt_plus.contains("simulated delay"),
        "{report}"
    );
}

#[test]
fn queries_are_generated_into_a_folder_or_by_the_suite() {
    let sandbox = Sandbox::new();
    sandbox.ok("generate queries --data pets.ttl --count 5 --seed 3 --out made");
    let answers = |queries: &str| {
        columns(
            &sandbox.measure(&format!(
                "datasets: pets.ttl\nqueries: {queries}\nengines: lbr\nrepetitions: 1"
            )),
            &["query", "status", "digest"],
        )
    };
    let from_files = answers("made");
    assert_eq!((from_files.len(), &from_files), (5, &answers("{ generate: 5, seed: 3 }")));

    sandbox.ok("generate queries --data pets.ttl --count 30 --out more");
    let has_optional =
        |number| sandbox.read(&format!("more/g0-{number:02}.rq")).contains("OPTIONAL");
    let expected = (1..=30).filter(|&number| has_optional(number)).count();
    assert!(expected < 30);
    assert_eq!(answers("{ generate: 30, only_optional: true }").len(), expected);
}

#[test]
fn batches_are_timed_together_checked_apart_and_swept() {
    let sandbox = Sandbox::new();
    sandbox.write_prefixed("eel.rq", "SELECT * { ?who :owns ?pet, :eel }");
    let samples = sandbox.measure(
        "datasets: [pets.ttl, { lubm: 1, extended: true, name: people }]
queries:
  - { batch: [owners.rq, eel.rq], name: both, datasets: pets.ttl, engines: mqo }
  - { planted: { queries: [4, 8], seeds: 2, size: 2, shared: 100 }, datasets: people }
engines: [oxigraph, mqo]\nrepetitions: 1\nwarmups: 0\nanswers: count\ntimeout: 20s",
    );
    let expected = [
        "both mqo ok",
        "queries=4 oxigraph ok",
        "queries=4 mqo ok",
        "queries=8 oxigraph ok",
        "queries=8 mqo ok",
    ];
    assert_eq!(columns(&samples, &["query", "engine", "status"]), expected);
    assert_eq!((&*samples[0]["rows"], samples[0]["digest"].split(' ').count()), ("4", 2));
    let table = sandbox.table("run/tables/batches-2-people.csv");
    assert_eq!(columns(&table, &["queries run", "recovered"]), [" ", "2 100%", " ", "2 100%"]);
    assert!(sandbox.path("run/figures/sweep-2-people-queries.svg").exists());
}

#[test]
fn a_respelt_number_is_named_and_never_counts_against_the_faithful_engine() {
    let sandbox = Sandbox::new();
    let filler: String = (0..250_000).map(|number| format!(":a :b :n{number} .\n")).collect();
    sandbox.write_prefixed("small.ttl", ":a :price 3.50 .").write_prefixed("filler.ttl", &filler);
    sandbox.write_prefixed("price.rq", "SELECT * { ?s :price ?price }");
    for (rest, expected) in [
        ("datasets: small.ttl", ["ok reference", "wrong reference"]),
        ("datasets: small.ttl\nverify: values", ["ok reference"; 2]),
        ("datasets: { file: [small.ttl, filler.ttl] }", ["ok agreement"; 2]),
    ] {
        let samples = sandbox.measure(&format!(
            "queries: price.rq\nengines: [hybrid, oxigraph]\nrepetitions: 1\nwarmups: 0\n{rest}"
        ));
        assert_eq!(columns(&samples, &["status", "evidence"]), expected);
        let words = &columns(&samples, &["message", "checked"])[1];
        assert!(words.contains("only the spelling") || words.contains("by value"), "{words}");
    }
}

#[test]
#[ignore = "needs Python with jsonschema and PyYAML"]
fn the_schema_takes_the_built_in_suites_and_refuses_a_misspelt_key() {
    let sandbox = Sandbox::new();
    sandbox.write("schema.json", sandbox.ok("schema"));
    let script = "import glob, json, sys, jsonschema, yaml
check = jsonschema.Draft7Validator(json.load(open(sys.argv[1])))
check.check_schema(check.schema)
for path in glob.glob('../workloads/suites/*.yaml'):
    suite = yaml.safe_load(open(path))
    check.validate(suite)
assert not check.is_valid({**suite, 'engines': [{'name': 'e', 'comand': []}]})";
    let mut python = std::process::Command::new("python3");
    let ended = python.args(["-c", script]).arg(sandbox.path("schema.json")).output().unwrap();
    assert!(ended.status.success(), "{}", String::from_utf8_lossy(&ended.stderr));
}

#[test]
fn a_sample_names_its_build_and_no_local_path() {
    let sandbox = Sandbox::new();
    let sample =
        &sandbox.measure("datasets: pets.ttl\nqueries: owners.rq\nengines: sqgm:host=oxigraph")[0];
    assert!(!sample["build"].is_empty() && !sample["cpu_ns"].is_empty(), "{sample:?}");
    assert!(sandbox.read("run/run.json").contains("optbench build"));
    assert!(!sandbox.read("run/measurements.csv").contains(sandbox.path("").to_str().unwrap()));
    sandbox
        .write("suite.yaml", SUITE.replace("8 GiB", ""))
        .refuses("run suite.yaml", &["memory", "value"]);
}
