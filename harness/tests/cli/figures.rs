//! The figures that a suite chooses.

use std::process::Command;

use crate::commands::{ANSWER, script};
use crate::pages::probe;
use crate::support::Sandbox;

const SUITE: &str = "datasets: pets.ttl\nqueries: [owners.rq, odd.rq]\nrepetitions: 2\n";
const KINDS: [&str; 6] = ["bars", "box", "cactus", "scatter", "curve", "heatmap"];

/// `lbr` falls back on `odd`, and `flawed` is wrong on it.
fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write_prefixed(
        "odd.rq",
        "SELECT * { ?a :owns ?b OPTIONAL { ?b :name ?c OPTIONAL { ?a :age ?d } } }",
    );
    let empty = r#"echo '{"columns": []}'; echo '{"done": true}'"#;
    sandbox.write(
        "flawed.sh",
        script(&format!("case \"$query\" in *name*) {empty};; *) {ANSWER};; esac")),
    );
    sandbox
}

fn every_kind() -> Sandbox {
    let figure = |kind: &str| match kind {
        "curve" => "  - { kind: curve, name: curve, over: threads }\n".to_owned(),
        "scatter" => {
            "  - { kind: scatter, name: scatter, engines: [lbr@threads=1, flawed@threads=1] }\n"
                .to_owned()
        }
        _ => format!("  - {{ kind: {kind}, name: {kind} }}\n"),
    };
    let sandbox = sandbox();
    sandbox.measure(&format!(
        "{SUITE}threads: [1, 2, 4]\nverify: rows\nengines: [hybrid, lbr, {{ name: flawed, command: [sh, flawed.sh] }}]\nfigures:\n{}{}",
        KINDS.map(figure).concat(),
        figure("table"),
    ));
    sandbox
}

#[test]
fn every_kind_shows_failures_fallbacks_and_partial_checks() {
    let sandbox = every_kind();
    let files = KINDS.map(|kind| format!("figures/{kind}.svg"));
    for file in files.iter().map(String::as_str).chain(["tables/table.md"]) {
        let text = sandbox.read(&format!("run/{file}"));
        for words in ["†", "checked only in part"] {
            assert!(text.contains(words), "{file} lacks {words}");
        }
        assert!(text.contains("wrong") || text.contains("fail"), "{file} shows no failure");
    }
}

#[test]
fn a_declined_query_is_not_charged_the_limit() {
    let sandbox = sandbox();
    let engine =
        format!(r#"case "$query" in *name*) echo '{{"unsupported": "no"}}';; *) {ANSWER};; esac"#);
    sandbox.write("picky.sh", script(&engine));
    sandbox.measure(&format!(
        "{SUITE}timeout: 100h\nengines: [hybrid, {{ name: picky, command: [sh, picky.sh] }}]\nfigures: [{{ kind: table, name: t }}]"
    ));
    assert!(sandbox.read("run/tables/t.md").contains("unsupported"));
    let summary = sandbox.table("run/tables/summary-1-pets.ttl.csv");
    let picky = summary.iter().find(|row| row.values().any(|cell| cell == "picky")).unwrap();
    assert!(
        picky.values().all(|value| !value.ends_with(" s") && !value.contains("min")),
        "{picky:?}"
    );
}

#[test]
fn a_report_follows_the_suites_figures_without_measuring() {
    let sandbox = sandbox();
    let suite = format!("{SUITE}engines: [hybrid, lbr, native]\n");
    let samples = sandbox.measure(&format!("{suite}figures: [{{ kind: cactus, name: old }}]"));
    let bars =
        "figures:\n  - kind: bars\n    name: new\n    engines: [native, lbr]\n    baseline: hybrid
    labels: { lbr: Left Bit Right }\n    width: 5in\n    height: 2in\n";
    sandbox.write("suite.yaml", format!("{suite}{bars}")).ok("report run");
    let picture = sandbox.read("run/figures/new.svg");
    assert!(
        picture.contains("speed-up over hybrid") && picture.contains("viewBox=\"0 0 750 300\""),
        "{picture:.300}"
    );
    assert!(picture.find("native").unwrap() < picture.find("Left Bit Right").unwrap());
    assert!(!sandbox.path("run/figures/old.svg").exists());
    assert_eq!(sandbox.table("run/measurements.csv"), samples);

    sandbox.write(
        "suite.yaml",
        format!("{suite}{}", bars.replace("baseline: hybrid", "baseline: hybird")),
    );
    sandbox.refuses("report run", &["suite.yaml, line 9", "hybird"]);
    sandbox.refuses("run suite.yaml --dry-run", &["suite.yaml, line 9", "hybird"]);
    // Once the file is of another experiment, the run opens with what it has.
    sandbox.write(
        "suite.yaml",
        format!("{SUITE}engines: mqo\nfigures: [{{ kind: bars, engines: [mqo] }}]"),
    );
    assert!(
        sandbox.ok("report run").contains("hybrid") && sandbox.path("run/figures/new.svg").exists()
    );

    sandbox
        .write("paper.yaml", "figures: [{ kind: box, name: spread }]")
        .ok("report run --figures paper.yaml");
    sandbox.write("paper.yaml", "figures: [{ kind: table, name: spread }]").ok("report run");
    assert!(
        sandbox.path("run/tables/spread.tex").exists()
            && !sandbox.path("run/figures/spread.pdf").exists()
    );
}

#[test]
#[ignore = "needs LaTeX"]
fn every_kind_and_a_wide_table_fit_the_publishers_pages() {
    let sandbox = every_kind();
    let figures = KINDS.map(|kind| {
        format!("\\noindent\\includegraphics[width=\\linewidth]{{run/figures/{kind}}}\n\n")
    });
    let tables = r"\input{run/tables/table}\input{run/tables/medians-1-pets.ttl.tex}";
    for class in ["[twocolumn]{article}", "{llncs}", "{IEEEtran}", "[sigconf,nonacm]{acmart}"] {
        let preamble = format!(r"\documentclass{class}\usepackage{{booktabs,graphicx}}");
        let text = format!(
            r"{preamble}\begin{{document}}\pagestyle{{empty}}{}{tables}\end{{document}}",
            figures.concat()
        );
        sandbox.write("paper.tex", text);
        let mut latex = Command::new("pdflatex");
        let ended = latex
            .args(["-halt-on-error", "paper.tex"])
            .current_dir(sandbox.path(""))
            .output()
            .unwrap();
        let log = String::from_utf8_lossy(&ended.stdout);
        assert!(ended.status.success() && !log.contains("Overfull \\hbox"), "{class}: {log}");
    }
    assert!(sandbox.read("run/tables/table.tex").contains("\\toprule"));
}

#[test]
#[ignore = "needs chromium"]
fn the_page_fits_a_narrow_window() {
    let script = r#"
        document.documentElement.style.width = "360px";
        all("details").forEach((part) => (part.open = true));
        return document.body.scrollWidth <= 360"#;
    assert_eq!(probe(&every_kind(), "run/report.html", script), "true");
}

#[test]
fn a_figure_leaves_nothing_out_in_silence() {
    let sandbox = sandbox();
    let suite =
        format!("{SUITE}engines: ['betree:variant=[base,full]', lbr]\nthreads: [1, 2]\nfigures:\n");
    for (figure, words) in [("kind: curve", "`over`"), ("kind: box, labels: { lrb: LBR }", "`lrb`")]
    {
        sandbox
            .write("suite.yaml", format!("{suite}- {{ {figure} }}"))
            .refuses("run suite.yaml", &["line 7", words]);
    }
    sandbox.write(
        "suite.yaml",
        format!(
            "{suite}- {{ kind: curve, over: variant, name: curve }}
- {{ kind: bars, measure: 'phase:prune', name: some }}
- {{ kind: bars, measure: 'phase:prnue', name: none }}
- {{ kind: bars, notes: false, name: bare }}"
        ),
    );
    let text = sandbox.ok("run suite.yaml --out run");
    assert!(text.contains("`none` was not drawn") && text.contains("phase:prune"), "{text}");
    let picture = |name: &str| sandbox.read(&format!("run/figures/{name}.svg"));
    assert!(picture("curve").contains("lbr") && picture("some").contains("Not reported by betree"));
    assert!(picture("bare").contains('†') && !picture("bare").contains("another algorithm"));
}

#[test]
fn a_figure_takes_colours_names_phases_and_latex() {
    let sandbox = sandbox();
    sandbox.measure(&format!(
        r##"{SUITE}engines: [hybrid, lbr]
figures:
- {{ kind: bars, name: coloured, colors: {{ lbr: "#123456" }} }}
- {{ kind: scatter, name: named, named: [odd] }}
- {{ kind: phases, name: phases }}
- {{ kind: table, name: table, latex_labels: {{ lbr: '\textsc{{lbr}}' }} }}"##
    ));
    for (file, words) in [
        ("figures/coloured.svg", "#123456"),
        ("figures/named.svg", "\nodd\n"),
        ("figures/phases.svg", "\nprune\n"),
        ("tables/table.tex", r"\textsc{lbr}"),
    ] {
        assert!(sandbox.read(&format!("run/{file}")).contains(words), "{file}");
    }
    assert!(!sandbox.read("run/figures/named.svg").contains("owners"));
}

#[test]
fn a_wrong_answer_is_followed_to_its_query_on_the_page() {
    let sandbox = every_kind();
    let page = sandbox.read("run/report.html");
    let failures = page.split("<h3 id=\"failures").nth(1).unwrap();
    let row = failures.lines().find(|line| line.contains("flawed@threads=1")).unwrap();
    for words in ["href=\"#query-1-2\">odd<", ">wrong<", "Only their number was compared"] {
        assert!(row.contains(words), "{words} in {row}");
    }
    assert!(page.contains("<summary id=\"query-1-2\">odd</summary>"));
    assert!(page.contains("flawed@threads=1: 1 wrong"));
}
