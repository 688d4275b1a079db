//! optbench changes only what it wrote.

use crate::support::Sandbox;

const SUITE: &str = "datasets: pets.ttl\nqueries: owners.rq\nengines: hybrid\nrepetitions: 1\n";

#[test]
fn no_command_writes_over_an_input_or_a_strangers_file() {
    let sandbox = Sandbox::new();
    sandbox.measure(SUITE);
    sandbox.write("a.nt", "<e:a> <e:p> <e:b> .").write("a.rq", "CONSTRUCT WHERE { ?s <e:q> ?o }");
    for file in ["mine.nt", "mine/report.html", "mine/owners.tsv"] {
        sandbox.write(file, "mine");
    }
    for (command, file) in [
        ("query --data pets.ttl owners.rq --out pets.ttl", "pets.ttl"),
        ("query --data a.nt a.rq --format nt --out .", "a.nt"),
        ("query --data pets.ttl owners.rq --out mine", "mine/owners.tsv"),
        ("pack run --out pets.ttl", "pets.ttl"),
        ("pack run --out run/measurements.csv", "run/measurements.csv"),
        ("load pets.ttl --out mine.nt", "mine.nt"),
        ("generate bsbm --products 1 --out mine.nt", "mine.nt"),
        ("run suite.yaml --out mine", "mine/report.html"),
        ("report run --out mine", "mine/report.html"),
    ] {
        let before = sandbox.read(file);
        sandbox.refuses(command, &[file]);
        assert_eq!(sandbox.read(file), before, "{command}");
    }
}

#[test]
fn an_answer_is_replaced_until_the_user_changes_it() {
    let (sandbox, command) = (Sandbox::new(), "query --data pets.ttl owners.rq --out a");
    sandbox.ok(command);
    sandbox.write_prefixed("pets.ttl", ":cy :owns :fox .").ok(command);
    assert!(sandbox.read("a/owners.tsv").contains("cy"));
    sandbox.write("a/owners.tsv", "my notes").refuses(command, &["owners.tsv", "changed"]);
}

#[test]
fn a_report_removes_its_own_stale_figures_and_no_others() {
    let sandbox = Sandbox::new();
    sandbox.measure(&format!("{SUITE}figures: [{{ kind: bars, name: old }}]"));
    let mine = ["run/figures/time-2024-draft.pdf", "run/figures/old.svg"];
    for file in mine.iter() {
        sandbox.write(file, "mine");
    }
    sandbox.measure(SUITE);
    assert!(mine.iter().all(|file| sandbox.read(file) == "mine"));
    assert!(!sandbox.path("run/figures/old.pdf").exists());
}

#[test]
fn a_folder_without_a_record_is_drawn_again_and_loses_nothing() {
    let sandbox = Sandbox::new();
    sandbox.measure(SUITE);
    std::fs::remove_file(sandbox.path("run/.optbench-files")).unwrap();
    let manifest = sandbox.read("run/run.json").replace("_version\": 3", "_version\": 2");
    sandbox.write("run/run.json", manifest).write("run/report.html", "edited").ok("report run");
    assert!(sandbox.read("run/report.html").contains("hybrid"));
    assert_eq!(sandbox.read("run/earlier-files/report.html"), "edited");
}

#[test]
fn clearing_the_cache_leaves_other_files() {
    let sandbox = Sandbox::new();
    sandbox.ok("query --data pets.ttl owners.rq");
    sandbox.write("cache/notes.v1.store.txt", "mine").ok("cache --clear");
    assert_eq!(sandbox.visible_files("cache"), ["notes.v1.store.txt"]);
}

#[test]
fn no_command_removes_the_last_copy_of_a_result() {
    let sandbox = Sandbox::new();
    sandbox.write("suite.yaml", SUITE).write("more.yaml", SUITE.replace(": 1", ": 3"));
    for command in [
        "run suite.yaml --out a",
        "run suite.yaml --out b",
        "report a b --out both",
        "report a b --out both",
        "run more.yaml --out both --extend",
    ] {
        sandbox.ok(command);
    }
    sandbox.refuses("report a b --out both", &["samples that these runs lack"]);
    sandbox.refuses("analyze owners.rq --out a", &["a/report.html"]);
    std::fs::remove_file(sandbox.path("a/measurements.csv")).unwrap();
    sandbox.refuses("report a", &["measurements.csv", "last copy"]);

    sandbox.ok("load pets.ttl --out own.store");
    sandbox.ok("load pets.ttl --out own.store");
    std::fs::copy(sandbox.path("own.store"), sandbox.path("kept.store")).unwrap();
    sandbox.refuses("load pets.ttl --out kept.store", &["no record"]);
}
