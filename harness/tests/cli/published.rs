//! Published counts as evidence.

use std::process::Command;

use crate::downloads::fetch;
use crate::support::{Sandbox, columns};

const QUERIES: &str = "pets\tSELECT (COUNT(*) AS ?n) { ?s <http://example.org/owns> ?o }\nall\tSELECT * { ?s ?p ?o }\n";

fn outcomes(data: &str, counts: &str, engines: &str) -> Vec<String> {
    let sandbox = Sandbox::new();
    sandbox.write("queries.tsv", QUERIES).write("counts.tsv", counts);
    sandbox.write(
        "four.sh",
        crate::commands::script(r#"echo '{"columns": ["n"]}'; echo 4; echo '{"done": true}'"#),
    );
    let suite = format!(
        "datasets: {data}\nqueries: {{ file: queries.tsv, counts: counts.tsv }}\nrepetitions: 1\nengines: [{engines}]"
    );
    let mut samples = sandbox.measure(&suite);
    samples.retain(|sample| sample["query"] == "pets" || sample["engine"] == "hybrid");
    columns(&samples, &["query", "engine", "status", "evidence"])
}

#[test]
fn a_count_confirms_or_refutes_but_never_against_independent_engines() {
    let engines = "hybrid, { name: four, command: [sh, four.sh] }";
    let mut right =
        outcomes("pets.ttl", "Counts\r\nquery\tcount\r\npets\t3\r\nall\t5\r\n", engines);
    right.sort();
    assert_eq!(
        right,
        ["all hybrid ok reference", "pets four wrong reference", "pets hybrid ok published"]
    );
    let mut wrong = outcomes("pets.ttl", "pets,4\nall,6\n", engines);
    wrong.sort();
    assert_eq!(
        wrong,
        [
            "all hybrid disputed published",
            "pets four disputed reference",
            "pets hybrid disputed published"
        ]
    );
}

#[test]
fn counts_that_fit_no_query_or_no_one_data_set_are_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("queries.tsv", QUERIES);
    for (data, counts, words) in [
        ("pets.ttl", "pet\t3", "did you mean `pets`"),
        ("pets.ttl", "pets\t3\nall\t5e3", "line 2"),
        ("[pets.ttl, 'bsbm:1']", "pets\t3", "which data set"),
    ] {
        let suite = format!(
            "datasets: {data}\nqueries: {{ file: queries.tsv, counts: counts.tsv }}\nengines: hybrid"
        );
        sandbox
            .write("counts.tsv", counts)
            .write("suite.yaml", suite)
            .refuses("run suite.yaml", &["counts.tsv", words]);
    }
}

#[test]
#[ignore = "needs the folder `shared`"]
fn hybrid_gives_the_published_counts_on_real_data() {
    for (set, step) in [("lsqb", 3), ("stats", 8), ("dblp", 20), ("yeast", 20)] {
        let (sandbox, folder) = (Sandbox::new(), crate::shared::path("real").join(set));
        let queries = crate::shared::read(&format!("real/{set}/queries.tsv"));
        sandbox.write(
            "queries.tsv",
            queries.lines().skip(1).step_by(step).collect::<Vec<_>>().join("\n"),
        );
        let samples = sandbox.measure(&format!(
            "datasets: {0}/data.nt.zst\nqueries: {{ file: queries.tsv, counts: {0}/counts.tsv }}
engines: hybrid\nwarmups: 0\nrepetitions: 1\ntimeout: 3s\nthreads: 2",
            folder.display()
        ));
        let outcomes = columns(&samples, &["status", "evidence"]);
        let confirmed = outcomes.iter().filter(|outcome| *outcome == "ok published").count();
        let unfinished = outcomes.iter().filter(|outcome| outcome.starts_with("timeout")).count();
        assert!(
            confirmed + unfinished == outcomes.len() && confirmed > unfinished,
            "{set}: {outcomes:?}"
        );
    }
}

#[test]
#[ignore = "needs the folder `shared`, and the peers"]
fn the_built_in_suites_run_from_a_mirror() {
    let sandbox = Sandbox::new();
    let archive = crate::shared::path("real/catalogue/mirror.tar.xz");
    assert!(
        Command::new("tar")
            .arg("-xf")
            .arg(archive)
            .current_dir(sandbox.path(""))
            .status()
            .unwrap()
            .success()
    );
    let root = sandbox.path("");
    let url = crate::endpoints::listen(move |request| {
        let file =
            std::fs::read_to_string(root.join(&request.split(' ').nth(1).unwrap()[1..])).unwrap();
        (format!("200 OK\r\nContent-Length: {}", file.len()), file)
    });
    for suite in ["lsqb", "wdbench"] {
        assert_eq!(fetch(&sandbox, suite, &url.replace("/sparql", "")).code, Some(0));
    }
    sandbox.ok("run wdbench --out wdbench --query paths-3");
    assert!(sandbox.read("wdbench/run.json").contains("\"triples\": 595509"));

    let suite = optbench_workloads::suite("lsqb").unwrap().split("\nengines:").next().unwrap();
    let samples =
        sandbox.measure(&format!("{suite}\nengines: [hybrid, duckdb, fluree]\nrepetitions: 1"));
    let is_confirmed = |outcome: &String| {
        outcome == "example ok published"
            || outcome.starts_with("sf0.003 ok") && !outcome.ends_with("none")
    };
    let outcomes = columns(&samples, &["dataset", "status", "evidence"]);
    assert!(outcomes.len() == 54 && outcomes.iter().all(is_confirmed), "{outcomes:?}");
}
