//! Several clients at once.

use std::sync::Barrier;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use crate::endpoints::{serve, suite, whole};
use crate::support::{Sample, Sandbox, columns};

fn under_load(samples: Vec<Sample>) -> Vec<Sample> {
    samples.into_iter().filter(|sample| !sample["mix"].is_empty()).collect()
}

#[test]
fn every_engine_gets_the_same_mixes_and_a_seed_decides_them() {
    let sandbox = Sandbox::new();
    sandbox.write("a.rq", "ASK {}").write("b.rq", "SELECT * { ?s ?p ?o }");
    let mixes = |seed: u32| {
        let samples = under_load(sandbox.measure(&format!(
            "datasets: pets.ttl\nqueries: [a.rq, b.rq, owners.rq]\nengines: [hybrid, oxigraph, http:host=betree]
clients: [1, 4]\nmixes: 2\nrepetitions: 1\nseed: {seed}"
        )));
        assert_eq!(
            columns(&samples, &["status", "evidence"]),
            ["ok reference"; 3 * (1 + 4) * 2 * 3]
        );
        let of = |engine: &str| {
            let mut of_engine: Vec<Sample> =
                samples.iter().filter(|sample| sample["engine"] == engine).cloned().collect();
            of_engine.sort_by_key(|sample| {
                ["clients", "mix", "started_ns"].map(|key| sample[key].parse::<u64>().unwrap())
            });
            columns(&of_engine, &["clients", "mix", "query"])
        };
        assert!(of("hybrid") == of("oxigraph") && of("hybrid") == of("http:host=betree"));
        of("hybrid")
    };
    let first = mixes(1);
    assert!(first == mixes(1) && first != mixes(2));
    assert!(sandbox.path("run/figures/throughput-1-pets.ttl.pdf").exists());

    let before = sandbox.read("run/measurements.csv");
    sandbox.ok("run suite.yaml --out run");
    assert_eq!(sandbox.read("run/measurements.csv"), before);
}

#[test]
fn clients_really_overlap_and_an_answer_that_is_wrong_only_then_is_caught() {
    let (requests, together) = (AtomicUsize::new(0), Barrier::new(3));
    // The timed run and the checked one come alone. The three after them wait for each other.
    let url = serve(5, move |request| {
        match requests.fetch_add(1, SeqCst) >= 2 && together.wait().is_leader() {
            true => (whole(request).0, whole(request).1.replace("bob", "eve")),
            false => whole(request),
        }
    });
    let suite = suite(&url, "").replace("2s", "30s") + "warmups: 0\nclients: 3\nmixes: 1";
    let mut statuses = columns(&under_load(Sandbox::new().measure(&suite)), &["status"]);
    statuses.sort();
    assert_eq!(statuses, ["ok", "ok", "wrong"]);
}

#[test]
fn bsbms_explore_mix_has_its_25_queries_in_order() {
    let samples = under_load(Sandbox::new().measure(
        "datasets: [{ bsbm: 50 }]\nqueries: [{ file: bsbm-explore, instances: 2 }]\nengines: hybrid\nclients: 1\nmixes: 1\nrepetitions: 1",
    ));
    let number = |sample: &Sample| {
        sample["query"]
            .split(|c: char| !c.is_ascii_digit())
            .find(|part| !part.is_empty())
            .unwrap()
            .parse()
            .unwrap()
    };
    let order: Vec<u32> = samples.iter().map(number).collect();
    assert_eq!(
        order,
        [1, 2, 2, 3, 2, 2, 4, 2, 2, 5, 7, 7, 5, 7, 7, 8, 9, 9, 8, 9, 9, 10, 10, 11, 12]
    );
}

#[test]
fn a_bad_load_is_refused_with_its_line() {
    let sandbox = Sandbox::new();
    for (keys, words) in [
        ("clients: 0", "1 to 256"),
        ("clients: [2, 2]", "twice"),
        ("mix: [owner]\nclients: 2", "did you mean `owners`"),
        ("mixes: 3", "belongs to `clients`"),
        ("clients: 2\ncold: true", "`cold`"),
    ] {
        sandbox.write(
            "s.yaml",
            format!("datasets: pets.ttl\nqueries: owners.rq\nengines: hybrid\n{keys}"),
        );
        sandbox.refuses("run s.yaml", &["s.yaml, line 4", words]);
    }
}
