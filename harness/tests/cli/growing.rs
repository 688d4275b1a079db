//! Runs that grow, combine and sweep.

use crate::support::{Sandbox, columns};

const SUITE: &str = "datasets: pets.ttl\nqueries: owners.rq\nengines: hybrid\nrepetitions: 2\n";

#[test]
fn an_extension_keeps_every_sample_and_marks_its_own() {
    let sandbox = Sandbox::new();
    sandbox
        .write("all.rq", "SELECT * { ?s ?p ?o }")
        .write_prefixed("more.ttl", ":eve :owns :fox .");
    let mut samples = sandbox.measure(SUITE);
    let mut suite = SUITE.to_owned();
    for (sitting, (old, new, added)) in (2..).zip([
        ("hybrid", "[oxigraph, hybrid]", 2),
        ("owners.rq", "[all.rq, owners.rq]", 4),
        ("pets.ttl", "[more.ttl, pets.ttl]", 8),
        ("repetitions: 2", "repetitions: 3", 8),
    ]) {
        suite = suite.replace(old, new);
        sandbox.write("suite.yaml", &suite).refuses("run suite.yaml --out run", &["--extend"]);
        let text = sandbox.ok("run suite.yaml --out run --extend");
        assert!(text.contains('¶') && !text.contains("unfinished"), "{text}");
        let grown = sandbox.table("run/measurements.csv");
        assert_eq!(grown[..samples.len()], samples);
        assert_eq!(
            columns(&grown[samples.len()..], &["sitting", "status"]),
            vec![format!("{sitting} ok"); added]
        );
        samples = grown;
    }
}

#[test]
fn an_extension_may_name_only_what_is_new_but_may_change_nothing() {
    let sandbox = Sandbox::new();
    sandbox.measure(SUITE);
    sandbox.write(
        "new.yaml",
        SUITE.replace("hybrid", "lbr") + "figures: [{ kind: scatter, engines: [hybrid, lbr] }]",
    );
    sandbox.ok("run new.yaml --out run --extend");
    let engines = || columns(&sandbox.table("run/measurements.csv"), &["engine"]);
    assert_eq!(engines(), ["hybrid", "hybrid", "lbr", "lbr"]);
    assert!(sandbox.path("run/figures/scatter-1.pdf").exists());

    sandbox.write("other.yaml", SUITE.replace("hybrid", "{ name: hybrid, engine: lbr }"));
    sandbox.refuses("run other.yaml --out run --extend", &["`hybrid` has other options"]);
    sandbox
        .write("owners.rq", "ASK {}")
        .refuses("run new.yaml --out run --extend", &["`owners` has another text"]);
    sandbox.refuses("run new.yaml --out nowhere --extend", &["not a run folder"]);
    assert_eq!(engines().len(), 4);
}

#[test]
fn combined_runs_pool_one_machine_and_keep_another_apart() {
    let sandbox = Sandbox::new();
    sandbox.write("s.yaml", SUITE);
    for folder in ["monday", "friday", "server"] {
        sandbox.ok(&format!("run s.yaml --out {folder}"));
    }
    sandbox.write(
        "server/run.json",
        sandbox.read("server/run.json").replace("\"cores\": \"", "\"cores\": \"9"),
    );
    sandbox.refuses("report monday friday", &["--out"]);
    sandbox.refuses("report monday friday --out monday", &["a run of its own"]);
    let text = sandbox.ok("report monday friday server --out all");
    assert!(text.contains('¶') && text.contains('§'), "{text}");
    assert_eq!(
        columns(&sandbox.table("all/measurements.csv"), &["engine", "repetition", "sitting"]),
        [
            "hybrid 1 1",
            "hybrid 2 1",
            "hybrid 3 2",
            "hybrid 4 2",
            "hybrid (server) 1 3",
            "hybrid (server) 2 3"
        ]
    );
}

#[test]
fn each_kind_of_list_is_a_sweep_with_a_curve() {
    let sandbox = Sandbox::new();
    for (old, new, column, values) in [
        ("repetitions: 2", "threads: [1, 2]", "threads", ["1", "2"]),
        ("repetitions: 2", "memory: [1GB, 2 GB]", "variant", ["memory=1GB", "memory=2GB"]),
        ("hybrid", "'betree:variant=[base,full]'", "variant", ["variant=base", "variant=full"]),
        (
            "hybrid",
            "{ engine: betree, options: { force: [false, true] } }",
            "variant",
            ["force=false", "force=true"],
        ),
        ("pets.ttl", "{ bsbm: [10, 20] }", "dataset", ["bsbm:10", "bsbm:20"]),
    ] {
        let mut found = columns(&sandbox.measure(&SUITE.replace(old, new)), &[column]);
        found.sort();
        found.dedup();
        assert_eq!(found, values);
        assert!(sandbox.read("run/report.html").contains("figures/sweep-1-"), "{new}");
    }
}

#[test]
fn a_dry_run_counts_the_cells_of_all_sweeps_and_bounds_the_time() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "s.yaml",
        SUITE.replace("hybrid", "'betree:variant=[base,tt,full]'")
            + "threads: [1, 2]\ntimeout: 10s",
    );
    let text = sandbox.ok("run s.yaml --dry-run");
    assert!(text.contains("cells:     6,") && text.contains("at most 3m on the clock"), "{text}");
    sandbox.write("s.yaml", SUITE.replace("hybrid", "'betree:variant=[base,ful]'"));
    sandbox.refuses("run s.yaml --dry-run", &["s.yaml, line 3", "did you mean `full`"]);
}

#[cfg(unix)]
#[test]
fn the_times_of_two_versions_of_a_program_are_never_pooled_or_packed() {
    use crate::commands::{ANSWER, script};
    let sandbox = Sandbox::new();
    let suite = SUITE.replace("hybrid", "{ name: mine, command: [sh, engine.sh] }");
    sandbox.write("engine.sh", script(ANSWER)).measure(&suite);
    sandbox
        .write("engine.sh", script(ANSWER) + "# better")
        .write("more.yaml", suite.replace(": 2", ": 3"));
    sandbox.refuses("pack run", &["`mine` has changed"]);
    assert!(sandbox.ok("run more.yaml --out run --extend").contains("2 samples of earlier builds"));
    let samples = sandbox.table("run/measurements.csv");
    let (present, earlier): (Vec<_>, Vec<_>) =
        samples.iter().partition(|sample| sample["engine"] == "mine");
    assert_eq!((earlier.len(), present.len()), (2, 3));
    assert!(
        present.iter().all(|sample| sample["build"] == present[0]["build"]
            && sample["build"] != earlier[0]["build"])
    );
    sandbox.ok("pack run");

    sandbox.write("more.yaml", suite + "verify: values");
    sandbox.refuses("run more.yaml --out run", &["`verify` differs", "--overwrite"]);
}
