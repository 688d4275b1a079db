//! The pages in a browser, and their tables and figures in LaTeX.

use std::process::Command;

use crate::reproduce::PAPER;
use crate::support::Sandbox;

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

/// The value of `script`, which is a function's body, once `page` has loaded in a laptop's window.
pub fn probe(sandbox: &Sandbox, page: &str, script: &str) -> String {
    let probe = format!(
        r#"<script>
        const all = (selector, within = document) => [...within.querySelectorAll(selector)];
        const names = (table) => [...table.tBodies[0].rows].map((row) => row.cells[0].firstChild.textContent).join();
        addEventListener("load", () => (document.body.textContent = (() => {{ {script} }})()));
        </script>"#
    );
    let file = format!("{page}.probe.html");
    sandbox.write(&file, sandbox.read(page) + &probe);
    let mut chromium = Command::new("chromium");
    chromium.args(["--headless", "--no-sandbox", "--disable-background-networking"]);
    chromium.args(["--user-data-dir=profile", "--window-size=1280,800", "--dump-dom"]);
    let ended = chromium.arg(sandbox.path(file)).current_dir(sandbox.path("")).output().unwrap();
    let page = String::from_utf8_lossy(&ended.stdout);
    let body = page.split("<body>").nth(1).and_then(|rest| rest.split("</body>").next());
    body.unwrap().trim().to_owned()
}

#[test]
#[ignore = "needs chromium"]
fn a_page_keeps_names_as_text_and_fetches_nothing() {
    let script = r#"return [
        document.title,
        all("th").some((header) => header.textContent.startsWith("<script>")),
        performance.getEntriesByType("resource").length,
        document.body.textContent.includes("== BE-tree"),
    ].join()"#;
    assert_eq!(probe(&hostile_run(), "run/report.html", script), "optbench: suite,true,0,true");
}

#[test]
#[ignore = "needs chromium"]
fn the_baseline_changes_every_speed_up_keeps_the_sort_and_survives_going_back() {
    let script = r#"
        const shown = () => all(".choice:not([hidden]) table");
        const place = () => all(".choice").findIndex((part) => !part.hidden);
        const choice = document.querySelector("select.baseline");
        const [summary, queries] = shown();
        for (const _ of [1, 2]) queries.rows[0].cells[0].click();
        const before = names(queries);
        choice.selectedIndex = 2;
        choice.dispatchEvent(new Event("change"));
        const seen = [place(), shown()[0].textContent !== summary.textContent, names(shown()[1]) === before];
        choice.selectedIndex = 1;
        dispatchEvent(new Event("pageshow"));
        return [...seen, place(), before.startsWith("owners")].join()"#;
    assert_eq!(probe(&hostile_run(), "run/report.html", script), "2,true,true,1,true");
}

#[test]
#[ignore = "needs chromium"]
fn a_timeout_sorts_as_the_slowest_and_the_sort_has_a_sign() {
    let sandbox = Sandbox::new();
    sandbox.write("nothing.rq", "SELECT * {}");
    sandbox.write("suite.yaml", "datasets: pets.ttl\nqueries: [nothing.rq, owners.rq]\ntimeout: 1s\nwarmups: 0\nrepetitions: 1\nengines: [{ name: slow, engine: 'optplus:algorithm=nlj,delay=1min' }]");
    sandbox.ok("run suite.yaml --out run");
    let script = r#"
        const header = all("th").find((cell) => cell.textContent === "slow");
        const sign = () => getComputedStyle(header, "::after").content;
        const seen = [1, 2].map(() => (header.click(), [names(header.closest("table")), sign()]));
        return [seen[0][0], seen[1][0], seen[0][1] !== seen[1][1]].join(" ")"#;
    assert_eq!(probe(&sandbox, "run/report.html", script), "nothing,owners owners,nothing true");
}

#[test]
#[ignore = "needs chromium"]
fn the_times_of_eight_engines_fit_a_laptop_under_their_headers() {
    let sandbox = Sandbox::new();
    sandbox.measure("datasets: pets.ttl\nqueries: owners.rq\nengines: [hybrid, betree, lbr, sqgm, mqo, native, oxigraph, example]");
    let script = r#"
        const times = all("table").find((table) => table.rows[0].cells[1].textContent === "rows");
        const side = (cell) => getComputedStyle(cell).textAlign;
        const isAligned = (table) => [...table.rows[0].cells].every((cell) => side(cell) === side(table.rows[1].cells[cell.cellIndex]));
        return [times.getBoundingClientRect().right <= innerWidth, all("table").every(isAligned)].join()"#;
    assert_eq!(probe(&sandbox, "run/report.html", script), "true,true");
}

#[test]
#[ignore = "needs chromium"]
fn a_claim_and_its_exhibit_link_to_each_other_and_to_files_that_exist() {
    let sandbox = Sandbox::new();
    sandbox.write("pets.yaml", PAPER).ok("reproduce pets.yaml --out out");
    let script = r##"
        const targets = all("a").map((link) => link.getAttribute("href"));
        const isBroken = (target) => target.startsWith("#") && !document.getElementById(target.slice(1));
        if (targets.some(isBroken)) return "broken";
        if (all("svg").some((picture) => picture.textContent.includes("Figure 1"))) return "titled";
        return targets.join(" ")"##;
    let targets = probe(&sandbox, "out/pets/report.html", script);
    let targets: Vec<&str> =
        targets.split(' ').map(|target| target.trim_start_matches("./")).collect();
    for wanted in [
        "#claim-1",
        "#table-1",
        "figures/figure-1.pdf",
        "tables/table-1.tex",
        "owners/measurements.csv",
    ] {
        assert!(targets.contains(&wanted), "{wanted} in {targets:?}");
    }
    for file in targets.iter().filter(|target| !target.starts_with('#')) {
        assert!(sandbox.path("out/pets").join(file).exists(), "{file}");
    }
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
    sandbox.write("paper.tex", r"\documentclass{article}\usepackage{booktabs,graphicx}\begin{document}\input{part.tex}\includegraphics{part.pdf}\end{document}");
    let mut latex = Command::new("pdflatex");
    let ended = latex
        .args(["-halt-on-error", "-interaction=nonstopmode", "paper.tex"])
        .current_dir(sandbox.path(""))
        .output()
        .unwrap();
    assert!(ended.status.success(), "{}", String::from_utf8_lossy(&ended.stdout));
}
