//! Reproductions and comparisons.

use crate::support::{Sandbox, columns};

pub const PAPER: &str = r#"name: pets
title: Pets
needs: nothing
scales: { rows: [3, 4, 5] }
experiments:
  - name: owners
    title: Owners
    stand_in: $host for Jena.
    suite: { datasets: pets.ttl, queries: owners.rq, engines: [hybrid, $host], repetitions: 2 }
    show:
      - { title: "Figure 1: time", kind: bars }
      - { title: "Table 1: rows", kind: table, columns: [[rows, hybrid, rows]] }
  - { name: large, title: Large, suite: { datasets: $dbpedia, queries: owners.rq, engines: hybrid } }
claims:
  - { claim: Rows, section: "1", paper_value: some, experiment: owners, figure: Table 1, of: { engine: hybrid, measure: rows }, at_least: $rows }
  - { claim: Large, section: "2", paper_value: fast, experiment: large, of: { engine: hybrid }, at_most: 1 }
"#;

#[test]
fn a_changed_paper_is_measured_judged_and_drawn_again() {
    let sandbox = Sandbox::new();
    sandbox.write("pets.yaml", PAPER);
    for (scale, verdict) in [("default", "does-not-hold"), ("tiny", "holds")] {
        sandbox.ok(&format!("reproduce pets.yaml --scale {scale} --out out"));
        let claims = columns(&sandbox.table("out/claims.csv"), &["paper", "measured", "verdict"]);
        assert_eq!(claims, [format!("pets 3 {verdict}"), "pets  not-run".into()]);
    }
    let page = sandbox.read("out/pets/report.html");
    assert!(page.contains("Stand-in: oxigraph for Jena") && page.contains("Give --dbpedia"));

    for made in ["figures", "tables", "../../cache"] {
        std::fs::remove_dir_all(sandbox.path("out/pets").join(made)).unwrap();
    }
    sandbox.ok("report out");
    assert_eq!(sandbox.read("out/pets/report.html"), page);
    assert!(sandbox.read("out/pets/tables/table-1.md").contains("| owners | 3 |"));
    let bytes = |name| std::fs::read(sandbox.path(name)).unwrap();
    assert!(bytes("out/pets/figures/figure-1.pdf").starts_with(b"%PDF"));
    assert!(bytes("out/pets/owners/measurements.parquet").starts_with(b"PAR1"));

    sandbox.write("pets.yaml", PAPER.replace("measure: rows", "measure: rose"));
    sandbox.refuses("reproduce pets.yaml", &["pets.yaml", "unknown measure `rose`"]);
    sandbox.refuses("reproduce lbrr", &["did you mean `lbr`"]);
}

#[test]
fn a_regression_fails_a_comparison_only_on_request() {
    let sandbox = Sandbox::new();
    for (out, engine) in
        [("old", "optplus:algorithm=nlj"), ("new", "'optplus:algorithm=nlj,delay=100ms'")]
    {
        sandbox.write("s.yaml", format!("datasets: pets.ttl\nqueries: owners.rq\nrepetitions: 5\nengines: [{{ name: e, engine: {engine} }}]"));
        sandbox.ok(&format!("run s.yaml --out {out}"));
    }
    assert!(sandbox.ok("compare old new").contains("slower"));
    assert_eq!(sandbox.run("compare old new --fail-on-regression").code, Some(1));
    assert!(sandbox.ok("compare new old --fail-on-regression").contains("faster"));
}

#[test]
fn an_open_verdict_takes_more_samples_once_and_only_with_a_budget() {
    let sandbox = Sandbox::new();
    let claim = "  - { claim: Quick, section: '3', paper_value: quick, experiment: owners, of: { engine: hybrid }, at_most: 1e11 }";
    let reproduce = |budget: &str| {
        sandbox.write("pets.yaml", format!("{PAPER}{claim}\nbudget: {budget}"));
        sandbox.ok("reproduce pets.yaml --out out");
        let samples = sandbox.table("out/pets/owners/measurements.csv");
        let samples = samples.iter().filter(|sample| sample["engine"] == "hybrid").count();
        (samples, sandbox.table("out/claims.csv")[2]["verdict"].clone())
    };
    assert_eq!(reproduce("none"), (2, "inconclusive".into()));
    let (samples, verdict) = reproduce("1min");
    assert!([4, 8, 16].contains(&samples) && verdict == "holds", "{samples} {verdict}");
    assert_eq!(reproduce("1min"), (samples, verdict));
}

#[test]
fn every_input_is_checked_before_the_first_experiment() {
    let sandbox = Sandbox::new();
    sandbox.write("junk.nt", "no triple\nnor this\n").write("empty.log", "GET /robots.txt\n");
    for (options, words) in [
        ("lbr --uniprot junk.nt", "2 statements are bad"),
        ("lbr --uniprot missing.nt", "check the path after --uniprot"),
        ("opt-plus --log missing.log", "check the path after --log"),
        ("opt-plus --log empty.log", "empty.log"),
        ("lbr --dbpedia 3.9=pets.ttl", "give 2014"),
        ("lbr --experiment uniport", "did you mean `uniprot`"),
    ] {
        sandbox.refuses(&format!("reproduce {options} --scale tiny --dry-run"), &[words]);
    }
}

#[test]
fn look_alike_data_runs_the_whole_way_and_earns_no_verdict() {
    let sandbox = Sandbox::new();
    let band = |number| {
        format!(
            "<urn:band:{number}> <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <http://dbpedia.org/ontology/Band> .\n"
        )
    };
    sandbox.write("dump.nt", (0..200).map(band).collect::<String>() + "a bad statement\n");
    sandbox.write("log.rq", "SELECT * { ?band a ?class OPTIONAL { ?band ?property ?class } }");
    let inputs = "--scale tiny --out out --dbpedia 3.5.1=dump.nt --log log.rq";
    for experiment in ["extremes-dbpedia", "workload-dbpedia", "growth"] {
        sandbox.ok(&format!("reproduce opt-plus {inputs} --experiment {experiment}"));
    }
    assert!(!sandbox.path("out/opt-plus/extremes").exists());
    for claim in sandbox.table("out/claims.csv") {
        let is_on_dump = claim["experiment"].ends_with("dbpedia");
        assert_eq!(
            claim["verdict"],
            if is_on_dump { "not-testable" } else { "not-run" },
            "{claim:?}"
        );
    }
    let page = sandbox.read("out/opt-plus/report.html");
    for words in ["Q1 has 200 rows, and 21,862 in the paper", "1 bad statements", "6,144×"] {
        assert!(page.contains(words), "{words}");
    }
}

#[test]
fn a_failure_leaves_a_page_of_what_was_done() {
    let sandbox = Sandbox::new();
    let large = "suite: { datasets: $dbpedia, queries: owners.rq, engines: hybrid }";
    let cold = "suite: { datasets: pets.ttl, queries: owners.rq, engines: oxigraph, cold: true }";
    sandbox.write("pets.yaml", PAPER.replace(large, cold));
    sandbox.refuses(
        "reproduce pets.yaml --scale tiny --out out",
        &["experiment `large`", "cannot start cold"],
    );
    assert_eq!(columns(&sandbox.table("out/claims.csv"), &["verdict"]), ["holds", "not-run"]);
    assert!(sandbox.read("out/pets/report.html").contains("The reproduction broke off at “Large”"));
}

#[test]
fn a_later_call_neither_hides_nor_relabels_what_the_folder_holds() {
    let sandbox = Sandbox::new();
    sandbox.write("pets.yaml", PAPER).ok("reproduce pets.yaml --out out --dbpedia pets.ttl");
    let claims = sandbox.read("out/claims.csv");
    sandbox.ok("reproduce pets.yaml --out out");
    assert_eq!(sandbox.read("out/claims.csv"), claims);

    let paper = sandbox.read("out/pets/paper.json");
    sandbox.refuses("reproduce pets.yaml --out out --host native", &["--overwrite"]);
    assert_eq!(sandbox.read("out/pets/paper.json"), paper);
}
