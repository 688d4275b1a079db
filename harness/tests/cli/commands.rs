//! Engines that are programs, here shell scripts that keep or break the protocol.

use crate::support::{Sandbox, columns};

const ANSWER: &str = r#"echo '{"columns": ["who", "age"]}'
printf '<http://example.org/ann>\t7\n<http://example.org/ann>\t7\n<http://example.org/bob>\t\n'
echo '{"done": true}'"#;

fn script(on_query: &str) -> String {
    format!("read -r load; echo '{{\"ready\": true}}'\nwhile read -r query; do\n{on_query}\ndone\n")
}

#[test]
fn each_behaviour_gets_its_status_and_its_last_words() {
    let flood = format!("head -c 5000000 /dev/zero >&2\n{ANSWER}");
    let behaviours = [
        ("right", ANSWER, "ok", ""),
        ("floods", &flood, "ok", ""),
        ("wrong", &ANSWER.replace("bob", "eve"), "wrong", "eve"),
        (
            "declines",
            r#"echo '{"unsupported": "no OPTIONAL yet"}'"#,
            "unsupported",
            "no OPTIONAL yet",
        ),
        ("fails", r#"echo '{"error": "no luck"}'"#, "error", "no luck"),
        ("babbles", "echo oops >&2; echo hello", "error", "`hello` where a message belongs"),
        ("garbles", &ANSWER.replace("t7", "tseven"), "error", "`seven` is no RDF term"),
        ("too-wide", &ANSWER.replace("t7", r"t7\t8"), "error", "3 cells for 2 columns"),
        ("hangs", "echo pondering >&2; sleep 600", "timeout", "pondering"),
        ("dies", "echo farewell >&2; exit 9", "crashed", "exit status: 9. farewell"),
    ];
    let sandbox = Sandbox::new();
    let mut suite = "datasets: pets.ttl\nqueries: owners.rq\nwarmups: 0\nrepetitions: 1\ntimeout: 3s\nengines:\n".to_owned();
    for (name, on_query, ..) in &behaviours {
        sandbox.write(&format!("{name} (1),.sh"), script(on_query));
        suite += &format!("  - {{ name: {name}, command: [sh, '{name} (1),.sh'] }}\n");
    }
    let samples = sandbox.measure(&suite);
    for (name, _, status, words) in behaviours {
        let sample = samples.iter().find(|sample| sample["engine"] == name).unwrap();
        assert!(sample["status"] == status && sample["message"].contains(words), "{sample:?}");
    }
}

#[test]
fn a_named_command_can_be_a_host() {
    let sandbox = Sandbox::new();
    sandbox.write("engine.sh", script(ANSWER));
    let samples = sandbox.measure(
        "datasets: pets.ttl\nqueries: owners.rq\nrepetitions: 1\nengines:\n  - { name: mine, command: [sh, engine.sh] }\n  - sqgm:host=mine\n",
    );
    let mut outcomes = columns(&samples, &["engine", "status"]);
    outcomes.sort();
    assert_eq!(outcomes, ["mine ok", "sqgm:host=mine ok"]);
}

#[test]
fn a_missing_peer_is_skipped_with_the_remedy() {
    let sandbox = Sandbox::new();
    sandbox.write("s.yaml", "datasets: pets.ttl\nqueries: owners.rq\nrepetitions: 1\nengines: [hybrid, sqgm:host=duckdb]\n");
    let ended =
        sandbox.command("run s.yaml --out run").env("OPTBENCH_PEERS", "nowhere").output().unwrap();
    assert!(String::from_utf8_lossy(&ended.stderr).contains("run `optbench peers duckdb`"));
    assert_eq!(
        columns(&sandbox.table("run/measurements.csv"), &["engine", "status"]),
        ["hybrid ok"]
    );
}

#[test]
fn counts_alone_can_be_verified() {
    let sandbox = Sandbox::new();
    sandbox.write("short.sh", script(&ANSWER.replace(r"<http://example.org/bob>\t\n", "")));
    let samples = sandbox.measure(
        "datasets: pets.ttl\nqueries: owners.rq\nrepetitions: 1\nverify: rows\nengines: [hybrid, oxigraph, { name: short, command: [sh, short.sh] }]\n",
    );
    let mut outcomes = columns(&samples, &["engine", "status", "evidence"]);
    outcomes.sort();
    assert_eq!(outcomes, ["hybrid ok reference", "oxigraph ok reference", "short wrong reference"]);
}
