//! Cold runs.

use crate::commands::{ANSWER, script};
use crate::endpoints::{serve, whole};
use crate::support::{Sandbox, columns};

const SUITE: &str = "datasets: pets.ttl\nqueries: owners.rq\nrepetitions: 3\ncold: true\n";

#[test]
fn each_sample_has_a_server_of_its_own_and_meets_no_warm_one() {
    // The system's folder for temporary files may be in memory, which has no page cache to drop.
    let sandbox = Sandbox::on_disk();
    sandbox.write("database/pages", [1; 1 << 16]);
    let (url, log) = (serve(5, whole), sandbox.path("log"));
    let samples = sandbox.measure(&format!(
        "{SUITE}engines: [hybrid, {{ name: server, endpoint: '{url}', files: database, start: [sh, -c, 'echo >> log'] }}]"
    ));
    assert_eq!(columns(&samples, &["status"]), ["ok"; 6]);
    assert!(std::fs::read(log).unwrap().len() >= 3);
    assert!(sandbox.ok("report run").contains("from cold"));

    sandbox.write("warm.yaml", SUITE.replace("cold: true", "warmups: 0\nengines: native"));
    sandbox.refuses("run warm.yaml --out run --extend", &["`cold` differs"]);
    sandbox.ok("run warm.yaml --out warm");
    sandbox.refuses("report run warm --out both", &["`cold` differs"]);
    sandbox.refuses("compare run warm", &["`cold`"]);
}

#[test]
fn an_engine_that_cannot_start_cold_is_refused_before_any_sample() {
    let sandbox = Sandbox::on_disk();
    sandbox.write("engine.sh", script(ANSWER));
    let endpoint = format!("{{ name: e, endpoint: '{}' }}", serve(5, whole));
    for engine in ["oxigraph", "{ name: e, command: [sh, engine.sh] }", &endpoint] {
        sandbox.write("s.yaml", format!("{SUITE}engines: [hybrid, {engine}]"));
        sandbox.refuses("run s.yaml --out run --overwrite", &["cannot start cold"]);
        assert!(sandbox.table("run/measurements.csv").is_empty());
    }
}

#[test]
fn a_store_whose_pages_stay_in_memory_is_refused() {
    let (sandbox, memory) = (Sandbox::on_disk(), tempfile::tempdir_in("/dev/shm").unwrap());
    let store = memory.path().join("pets.store");
    sandbox.ok(&format!("load pets.ttl --out {}", store.display()));
    sandbox.write("s.yaml", format!("{SUITE}engines: hybrid"));
    sandbox
        .refuses(&format!("run s.yaml --data {}", store.display()), &["hybrid cannot start cold"]);
}
