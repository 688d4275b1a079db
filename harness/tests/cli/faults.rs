//! Full disks, rival processes, kills, damage and closed pipes.

use std::collections::HashSet;
use std::io::Read;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use crate::support::{Sandbox, columns, sorted_lines, wait_until};

#[test]
fn a_load_that_runs_out_of_space_leaves_the_old_store() {
    let sandbox = Sandbox::new();
    sandbox.ok("load pets.ttl --out data.store");
    let load = sandbox.command("");
    // Without the trap the limit kills the process. With it, the write fails as on a full disk.
    for trap in ["", "trap '' XFSZ;"] {
        let script =
            format!("{trap} ulimit -c 0; ulimit -f 100; exec \"$0\" load lubm:1 --out data.store");
        let ended = Command::new("sh")
            .args(["-c", &script])
            .arg(load.get_program())
            .current_dir(sandbox.path(""))
            .output()
            .unwrap();
        assert_eq!(ended.status.code(), (!trap.is_empty()).then_some(2), "{ended:?}");
        assert_eq!(sandbox.ok("query --data data.store owners.rq").lines().count(), 4);
    }
}

#[test]
fn two_processes_build_one_cached_store_and_the_cache_is_cleared() {
    let sandbox = Sandbox::new();
    let start = |_| {
        sandbox
            .command("query --data lubm:1 be-tree-lubm/q2.4")
            .stdout(Stdio::piped())
            .spawn()
            .unwrap()
    };
    for child in [1, 2].map(start) {
        assert_eq!(
            String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap().lines().count(),
            11
        );
    }
    sandbox.write("cache/notes.txt", "mine");
    assert_eq!(sandbox.ok("cache --clear").matches(".store").count(), 1);
    assert_eq!(sandbox.path("cache").read_dir().unwrap().count(), 1);
}

#[test]
fn a_product_streams_until_its_pipe_closes_or_stops_at_its_limit() {
    let sandbox = Sandbox::new();
    sandbox.write("product.rq", "SELECT * { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i }");
    let mut query = sandbox.command("query --data lubm:1 --memory 200MB product.rq");
    let mut child = query.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut vec![0; 1 << 20]).unwrap();
    let ended = child.wait_with_output().unwrap();
    assert!(
        ended.status.success() && !String::from_utf8_lossy(&ended.stderr).contains("error"),
        "{ended:?}"
    );

    sandbox.write("sorted.rq", sandbox.read("product.rq") + " ORDER BY ?a");
    let ended = sandbox.run("query --data lubm:1 --memory 20MB sorted.rq");
    assert!(ended.errors.contains("16 times the memory limit on disk"), "{}", ended.errors);

    sandbox.write("text.rq", "SELECT (GROUP_CONCAT(?a) AS ?all) { ?a ?b ?c . ?d ?e ?f }");
    let ended = sandbox.run("query --data lubm:1 --memory 200MB text.rq");
    assert!(ended.code == Some(3) && ended.errors.contains("memory limit"), "{}", ended.errors);
}

#[test]
fn a_run_that_is_killed_again_and_again_has_each_sample_once() {
    let sandbox = Sandbox::new();
    let suite =
        "datasets: pets.ttl\nqueries: { generate: 12 }\nengines: [hybrid, lbr]\nrepetitions: 20";
    sandbox.write("suite.yaml", suite);
    let text = || std::fs::read_to_string(sandbox.path("run/measurements.csv")).unwrap_or_default();
    let mut kept = String::new();
    for lines in [2, 90, 250, 400] {
        let mut command = sandbox.command("run suite.yaml --out run");
        let mut harness = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        wait_until("there are more samples", || text().lines().count() >= lines);
        harness.kill().unwrap();
        harness.wait().unwrap();
        assert!(text().starts_with(&kept));
        kept = text()[..text().rfind('\n').unwrap()].to_owned();
    }
    sandbox.ok("run suite.yaml --out run");
    let samples =
        columns(&sandbox.table("run/measurements.csv"), &["query", "engine", "repetition"]);
    assert!(text().starts_with(&kept));
    assert_eq!((samples.len(), samples.iter().collect::<HashSet<_>>().len()), (480, 480));
}

#[test]
fn what_a_killed_load_has_left_is_removed_by_the_next() {
    let sandbox = Sandbox::new();
    sandbox.write(".optbench-partial-killed", "OPTBSTOR").ok("load pets.ttl --out data.store");
    assert!(!sandbox.path(".optbench-partial-killed").exists());
}

#[test]
fn a_damaged_store_is_refused_or_if_cached_built_again() {
    let sandbox = Sandbox::new();
    let damage = |path: PathBuf| {
        let mut bytes = std::fs::read(&path).unwrap();
        let middle = bytes.len() / 2;
        bytes[middle] ^= 1;
        std::fs::write(path, bytes).unwrap();
    };
    // The larger one is verified only when its file has changed.
    for data in ["pets.ttl", "lubm:16"] {
        sandbox.ok(&format!("load {data} --out data.store"));
        sandbox.ok("query --data data.store owners.rq");
        damage(sandbox.path("data.store"));
        sandbox.refuses("query --data data.store owners.rq", &["data.store", "damaged"]);
        std::fs::remove_file(sandbox.path("data.store")).unwrap();
    }

    sandbox.ok("cache --clear");
    let answer = || sorted_lines(&sandbox.ok("query --data lubm:1 be-tree-lubm/q2.4"));
    let sound = answer();
    damage(sandbox.path("cache").read_dir().unwrap().next().unwrap().unwrap().path());
    assert_eq!(answer(), sound);
}

#[test]
fn a_file_that_changes_but_keeps_its_size_and_time_gets_a_new_store() {
    let sandbox = Sandbox::new();
    sandbox.write("first.rq", "SELECT ?o { <e:first> ?p ?o }");
    for value in ["old", "new"] {
        let padding = "<e:s> <e:p> <e:o> .\n".repeat(60_000);
        sandbox.write("data.nt", format!("<e:first> <e:p> \"{value}\" .\n{padding}"));
        let file = std::fs::File::options().append(true).open(sandbox.path("data.nt")).unwrap();
        file.set_modified(std::time::UNIX_EPOCH).unwrap();
        assert!(sandbox.ok("query --data data.nt first.rq").contains(value));
    }
    assert_eq!(sandbox.ok("cache").matches(".store").count(), 2);
}
