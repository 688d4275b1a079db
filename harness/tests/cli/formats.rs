//! Files of released formats, which every later version must open. They are never regenerated.

use std::path::Path;

use crate::support::{Sandbox, columns, sorted_lines};

/// A sandbox with copies of these files of a fixture, under `to`.
fn with_copies(fixture: &str, to: &str, names: &[&str]) -> Sandbox {
    let sandbox = Sandbox::new();
    copy_into(&sandbox, fixture, to, names);
    sandbox
}

fn copy_into(sandbox: &Sandbox, fixture: &str, to: &str, names: &[&str]) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(fixture);
    for name in names {
        sandbox.write(&format!("{to}/{name}"), std::fs::read(folder.join(name)).unwrap());
    }
}

fn with_fixtures() -> Sandbox {
    let names = ["pets.store", "run/run.json", "run/measurements.csv", "run/openings.csv"];
    with_copies("version-1", ".", &names)
}

const REPRODUCTION: &[&str] = &[
    "claims.csv",
    "pets/paper.json",
    "pets/sizes/facts.json",
    "pets/owners/run.json",
    "pets/owners/measurements.csv",
    "pets/owners/openings.csv",
];

#[test]
fn a_store_of_version_1_opens_whole() {
    let sandbox = with_fixtures();
    sandbox.write("all.rq", "SELECT * { ?s ?p ?o }");
    for query in ["all.rq", "owners.rq"] {
        let answer =
            |data: &str| sorted_lines(&sandbox.ok(&format!("query --data {data} {query}")));
        assert_eq!(answer("pets.store"), answer("pets.ttl"));
    }
}

#[test]
fn a_run_of_version_1_is_drawn_and_a_damaged_or_newer_one_is_refused() {
    let sandbox = with_fixtures();
    let text = sandbox.ok("report run");
    assert!(
        ["owners", "betree", "oxigraph", "reference evaluator"]
            .iter()
            .all(|word| text.contains(word)),
        "{text}"
    );
    let manifest = sandbox.read("run/run.json");
    sandbox
        .write("run/run.json", manifest.replace("\"format_version\": 1", "\"format_version\": 99"));
    sandbox.refuses("report run", &["version 99", "upgrade"]);
    sandbox.write("run/run.json", &manifest[..100]);
    sandbox.refuses("report run", &["run.json", "damaged"]);
}

#[test]
fn a_reproduction_of_version_1_gives_the_same_values() {
    let names = [REPRODUCTION, &["pets/shares/facts.json"]].concat();
    let sandbox = with_copies("version-1/reproduction", "out", &names);
    let claims = |names: &[&str]| columns(&sandbox.table("out/claims.csv"), names);
    let released = ["paper", "claim", "paper_value", "measured", "section", "rule"];
    let mut expected = claims(&released);
    // That release did not print a bound as one.
    expected[2] = expected[2]
        .replace("1.00 s (2 failed; a timeout counts as its limit)", "> 1.00 s (stuck: 2 timeout)");
    std::fs::remove_file(sandbox.path("out/claims.csv")).unwrap();

    sandbox.ok("report out");
    assert_eq!(claims(&released), expected);
    // The first claim has two samples, which that release took for a verdict.
    assert_eq!(claims(&["verdict"]), ["inconclusive", "does-not-hold", "inconclusive", "not-run"]);
    assert_eq!(claims(&["broken_by"])[1], "names");
    assert!(sandbox.read("out/pets/tables/sizes-table.md").contains("| pets.ttl | 5 |"));
    for figure in ["figure-1", "shares-figure"] {
        assert!(sandbox.path(format!("out/pets/figures/{figure}.pdf")).exists(), "{figure}");
    }
}

#[test]
fn a_reproduction_of_version_2_gives_the_same_verdicts_and_printed_values() {
    let sandbox = with_copies("version-2/reproduction", "out", REPRODUCTION);
    let released = ["claim", "measured", "verdict", "magnitude", "interval", "samples", "cause"];
    let claims = || columns(&sandbox.table("out/claims.csv"), &released);
    let expected = claims();
    std::fs::remove_file(sandbox.path("out/claims.csv")).unwrap();

    sandbox.ok("report out");
    assert_eq!(claims(), expected);
    assert!(sandbox.read("out/pets/tables/table-1.md").contains("| O | 4 |"));
}

/// An artefact of version 1, whose run folder is of version 2.
fn with_artefact() -> Sandbox {
    let names = ["artefact.json", "suite/suite.yaml", "suite/pets.ttl", "suite/owners.rq"];
    let sandbox = with_copies("version-1/artefact", ".", &names);
    let run = ["run.json", "measurements.csv", "openings.csv", "sources.json"];
    copy_into(&sandbox, "version-2/run", "original", &run);
    sandbox
}

#[test]
fn a_run_of_version_2_keeps_its_sweep_its_sittings_its_clients_and_its_figures() {
    let sandbox = with_artefact();
    let text = sandbox.ok("report original");
    assert!(
        ["variant=full", "later sitting", "Under load"].iter().all(|part| text.contains(part)),
        "{text}"
    );
    assert!(sandbox.path("original/figures/variants.pdf").exists());
}

#[test]
fn an_artefact_of_version_1_is_repeated() {
    assert!(with_artefact().ok("repeat .").contains("All 3 results have the same status"));
}

#[test]
fn a_run_of_version_1_is_extended_and_keeps_every_sample() {
    let sandbox = with_fixtures();
    let kept = ["dataset", "query", "engine", "repetition", "status", "total_ns", "digest"];
    let before = columns(&sandbox.table("run/measurements.csv"), &kept);
    let manifest: serde_json::Value = serde_json::from_str(&sandbox.read("run/run.json")).unwrap();
    sandbox.write(
        "owners.rq",
        manifest["experiment"]["tasks"][0]["queries"][0]["text"].as_str().unwrap(),
    );
    sandbox
        .write("more.yaml", "datasets: pets.ttl\nqueries: owners.rq\nengines: lbr\nrepetitions: 1");
    sandbox.ok("run more.yaml --out run --extend");
    let after = columns(&sandbox.table("run/measurements.csv"), &kept);
    assert!(after[..before.len()] == before && after.len() == before.len() + 1, "{after:?}");
}

const RUN: [&str; 3] = ["run.json", "measurements.csv", "openings.csv"];

#[test]
fn an_artefact_of_version_2_with_a_run_of_version_3_is_drawn_and_repeated() {
    let names = ["artefact.json", "suite/suite.yaml", "suite/pets.ttl", "suite/owners.rq"];
    let sandbox = with_copies("version-2/artefact", ".", &names);
    copy_into(&sandbox, "version-3/run", "original", &RUN);
    let text = sandbox.ok("report original");
    assert!(text.contains("hybrid") && text.contains("samples of earlier builds"), "{text}");
    assert!(sandbox.ok("repeat .").contains("the same status"));
}

#[test]
fn a_reproduction_of_version_3_knows_the_papers_data() {
    let sandbox = with_copies("version-3/reproduction", "out", &["pets/paper.json"]);
    copy_into(&sandbox, "version-3/run", "out/pets/owners", &RUN);
    sandbox.ok("report out");
    assert_eq!(columns(&sandbox.table("out/claims.csv"), &["verdict"]), ["not-testable"]);
}
