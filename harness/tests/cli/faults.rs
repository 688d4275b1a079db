//! Full disks, rival processes, closed pipes and endless input.

use std::io::Read;
use std::process::{Command, Stdio};

use crate::support::Sandbox;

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
    let ended = sandbox.run("query --data lubm:1 --memory 200MB sorted.rq");
    assert!(ended.code == Some(3) && ended.errors.contains("memory limit"), "{}", ended.errors);
}

#[test]
fn input_beyond_the_limits_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("deep.rq", format!("SELECT * {}{}", "{".repeat(5000), "}".repeat(5000)));
    sandbox
        .write("slow.rq", format!("ASK {{ FILTER({}true{}) }}", "!(".repeat(40), ")".repeat(40)));
    for command in ["query --data pets.ttl", "explain --data pets.ttl", "analyze"] {
        sandbox.refuses(&format!("{command} deep.rq"), &["deep.rq", "512 deep"]);
        sandbox.refuses(&format!("{command} slow.rq"), &["slow.rq", "12 deep"]);
    }
    sandbox.refuses("run /dev/zero", &["larger than 64 MiB"]);
}
