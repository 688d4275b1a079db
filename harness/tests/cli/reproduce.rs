//! Reproductions and comparisons, and their output in a browser and in LaTeX.

use std::process::Command;

use crate::support::{Sandbox, columns};

const PAPER: &str = r#"name: pets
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
  - { claim: Rows, section: "1", paper_value: some, experiment: owners, of: { engine: hybrid, measure: rows }, at_least: $rows }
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
        sandbox.write("s.yaml", format!("datasets: pets.ttl\nqueries: owners.rq\nrepetitions: 2\nengines: [{{ name: e, engine: {engine} }}]"));
        sandbox.ok(&format!("run s.yaml --out {out}"));
    }
    assert!(sandbox.ok("compare old new").contains("slower"));
    assert_eq!(sandbox.run("compare old new --fail-on-regression").code, Some(1));
    assert!(sandbox.ok("compare new old --fail-on-regression").contains("faster"));
}

const HOSTILE: &str =
    r#"<script>document.title='owned'</script> "=cmd" 100% \input{x} ../日本_$^~#&"#;

fn hostile_run() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write_prefixed("names.rq", &format!("# {HOSTILE}\nSELECT * {{ ?pet :name ?name }}"));
    let name = serde_json::to_string(HOSTILE).unwrap();
    sandbox.measure(&format!(
        "datasets: [{{ name: {name}, file: pets.ttl }}]\nqueries: [owners.rq, names.rq]\nengines: [betree, {{ name: {name}, engine: lbr }}, oxigraph]"
    ));
    sandbox
}

#[test]
#[ignore = "needs chromium"]
fn the_page_sorts_changes_its_baseline_and_keeps_names_as_text() {
    let sandbox = hostile_run();
    let probe = r#"<script>
        const table = [...document.querySelectorAll("table")].find((t) => t.rows[0].cells[1].textContent === "rows");
        const order = () => [...table.rows].slice(1).map((row) => row.cells[0].firstChild.textContent).join("<");
        const shown = () => document.querySelector("section .scroll:not([hidden]) tr").cells[1].textContent;
        const seen = [document.title, shown()];
        for (const _ of [1, 2]) { table.rows[0].cells[1].click(); seen.push(order()); }
        const choice = document.querySelector("select.baseline");
        choice.selectedIndex = 2;
        choice.dispatchEvent(new Event("change"));
        seen.push(shown(), performance.getEntriesByType("resource").length, document.body.textContent.includes("== BE-tree"));
        document.body.textContent = seen.slice(2).join(" ").replaceAll("<", ",") + " " + seen[0] + " " + seen[1].slice(1, 7);
    </script>"#;
    sandbox.write("probe.html", sandbox.read("run/report.html") + probe);
    let mut chromium = Command::new("chromium");
    chromium.args([
        "--headless",
        "--no-sandbox",
        "--disable-background-networking",
        "--user-data-dir=profile",
        "--dump-dom",
    ]);
    let page =
        chromium.arg(sandbox.path("probe.html")).current_dir(sandbox.path("")).output().unwrap();
    let page = String::from_utf8_lossy(&page.stdout);
    let body = page.split("<body>").nth(1).unwrap();
    assert!(
        body.starts_with("names,owners owners,names betree 0 true optbench: suite script"),
        "{body:.300}"
    );
}

#[test]
#[ignore = "needs LaTeX"]
fn a_table_and_a_figure_compile_in_latex() {
    let sandbox = hostile_run();
    for (folder, extension) in [("tables", "tex"), ("figures", "pdf")] {
        let mut files =
            sandbox.path("run").join(folder).read_dir().unwrap().map(|file| file.unwrap().path());
        let file = files.find(|file| file.extension().unwrap() == extension).unwrap();
        std::fs::copy(file, sandbox.path(format!("part.{extension}"))).unwrap();
    }
    sandbox.write("paper.tex", r"\documentclass{article}\usepackage{graphicx}\begin{document}\input{part.tex}\includegraphics{part.pdf}\end{document}");
    let mut latex = Command::new("pdflatex");
    let ended = latex
        .args(["-halt-on-error", "-interaction=nonstopmode", "paper.tex"])
        .current_dir(sandbox.path(""))
        .output()
        .unwrap();
    assert!(ended.status.success(), "{}", String::from_utf8_lossy(&ended.stdout));
}
