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
