//! Users' text stays text wherever it is written, and the program's own suits its reader.

use std::path::Path;

use crate::support::{Sandbox, columns};

const HOSTILE: &str =
    r#"=cmd|'x' <script>alert("$(touch owned)")</script> 100% \input ../../日本 עברית"#;

fn files(folder: &Path) -> Vec<std::path::PathBuf> {
    let entries = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    entries.flat_map(|path| if path.is_dir() { files(&path) } else { vec![path] }).collect()
}

#[test]
fn names_queries_and_errors_stay_text_in_every_file_of_a_run() {
    let sandbox = Sandbox::new();
    let quoted = serde_json::to_string(HOSTILE).unwrap();
    let error = serde_json::json!({ "error": format!("{HOSTILE}\u{1b}[31m\u{0}\r\n") });
    sandbox.write("error.json", format!("{error}\n"));
    sandbox.write("engine.sh", r#"read -r _; echo '{"ready": true}'; printf %s "$1" > argument; while read -r _; do cat error.json; done"#);
    sandbox.write("queries/=1+1 <b>&'%.rq", format!("SELECT * {{ BIND({quoted} AS ?text) }}"));
    let samples = sandbox.measure(&format!(
        "datasets: [{{ file: pets.ttl, name: {quoted} }}]\nqueries: queries\nrepetitions: 1
engines: [{{ name: {quoted}, engine: hybrid }}, {{ name: fails, command: [sh, engine.sh, {quoted}] }}]"
    ));
    assert_eq!(columns(&samples, &["status"]), ["error", "ok"]);
    assert_eq!(sandbox.read("argument"), HOSTILE);

    let written = files(&sandbox.path("run"));
    for kind in ["html", "svg", "csv", "tex", "md"] {
        let mut of_kind = written
            .iter()
            .filter(|path| path.extension().is_some_and(|extension| extension == kind));
        assert!(of_kind.clone().count() > 0, "{kind}");
        let is_safe = |text: String| match kind {
            "csv" => {
                !text.split([',', '\n']).any(|cell| cell.trim_start_matches('"').starts_with('='))
            }
            "tex" => !text.contains("\\input") && !text.contains("100%"),
            _ => !text.contains("<script>alert") && !text.contains("<b>") && !text.contains('\0'),
        };
        assert_eq!(of_kind.find(|path| !is_safe(std::fs::read_to_string(path).unwrap())), None);
    }
    assert!(
        written
            .iter()
            .all(|path| path.strip_prefix(sandbox.path("run")).unwrap().iter().count() <= 2)
    );
    assert!(!sandbox.path("owned").exists());
    assert!(!sandbox.ok("report run").contains('\u{1b}'));
}

#[test]
fn every_command_has_an_example_and_a_pipe_gets_no_escape_codes() {
    let sandbox = Sandbox::new();
    let help = sandbox.ok("--help");
    let listed = help.split_once("Commands:\n").unwrap().1.split_once("\n\n").unwrap().0;
    let names = listed.lines().filter(|line| !line.starts_with("   "));
    let names: Vec<&str> = names.filter_map(|line| line.split_whitespace().next()).collect();
    assert!(names.len() > 10);
    for name in names.into_iter().filter(|&name| name != "help") {
        let help = sandbox.ok(&format!("{name} --help"));
        assert!(help.split_once("Example").is_some_and(|(_, rest)| rest.contains(name)), "{help}");
    }
    assert!(sandbox.ok("completions bash").contains("--dry-run"));

    sandbox.write("suite.yaml", "datasets: lubm:1\nqueries: owners.rq\nengines: hybrid");
    let ended = sandbox.run("run suite.yaml --out run");
    assert!(ended.code == Some(0) && !(ended.output + &ended.errors).contains(['\u{1b}', '\r']));
}
