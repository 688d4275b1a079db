//! Engines that are programs, here shell scripts that keep or break the protocol.

use crate::support::{Sandbox, columns};

pub const ANSWER: &str = r#"echo '{"columns": ["who", "age"]}'
printf '<http://example.org/ann>\t7\n<http://example.org/ann>\t7\n<http://example.org/bob>\t\n'
echo '{"done": true}'"#;

pub fn script(on_query: &str) -> String {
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

#[test]
fn the_protocol_brings_phases_counters_fallbacks_and_a_plan() {
    let notes = r#""done": true, "phases_ns": {"plan": 5}, "counters": {"probes": 3}, "fallbacks": ["gave up"],
        "plan": {"operator": "my join", "estimated_rows": 9, "rows": 3, "time_ns": 70, "children": [{"operator": "my scan"}]}"#;
    let first = script(&ANSWER.replace(r#""done": true"#, &notes.replace('\n', "")));
    let second = first.replace(
        r#""ready": true"#,
        r#""ready": true, "protocol": 2, "name": "mine", "version": "0.7""#,
    );
    let sandbox = Sandbox::new();
    sandbox
        .write("3.sh", first.replace(r#"["gave up"]"#, "7"))
        .write("1.sh", first)
        .write("2.sh", second);
    let entries = [1, 2, 3]
        .map(|number| format!("{{ name: v{number}, command: [sh, {number}.sh] }}"))
        .join(", ");
    let samples = sandbox.measure(&format!(
        "datasets: pets.ttl\nqueries: owners.rq\nrepetitions: 1\nengines: [{entries}]"
    ));
    let of = |name: &str| samples.iter().find(|sample| sample["engine"] == name).unwrap();
    let told =
        |name| ["status", "phases_ns", "counters", "fallbacks"].map(|key| of(name)[key].clone());
    assert_eq!(told("v1"), ["ok", "plan=5", "probes=3", "gave up"]);
    assert_eq!(told("v2"), told("v1"));
    // It has not said that it knows the fields, and means something else by one of them.
    assert_eq!(told("v3"), ["ok", "", "", ""]);
    assert!(
        sandbox.read("run/report.html").contains("my scan")
            && sandbox.read("run/run.json").contains("\"mine\": \"0.7\"")
    );

    let text =
        sandbox.ok("explain --analyze --engines suite.yaml --engine v2 --data pets.ttl owners.rq");
    assert!(
        text.lines().any(|line| line.split_whitespace().eq(["9", "3", "70.0", "ns", "my", "join"])),
        "{text}"
    );
}

#[test]
fn a_timed_run_with_other_rows_than_the_checked_ones_is_wrong() {
    let sandbox = Sandbox::new();
    // It is right when it is checked, and keeps its number of rows afterwards.
    let later = ANSWER.replace("bob", "eve");
    sandbox.write(
        "engine.sh",
        script(&format!("n=$((n+1)); if [ $n -le 3 ]; then\n{ANSWER}\nelse\n{later}\nfi")),
    );
    let samples = sandbox.measure(
        "datasets: pets.ttl\nqueries: owners.rq\nwarmups: 0\nrepetitions: 6\nengines: [{ name: mine, command: [sh, engine.sh] }]",
    );
    let last = samples.last().unwrap();
    assert!(
        last["status"] == "wrong" && last["message"].contains("a timed run differs"),
        "{samples:?}"
    );
}
