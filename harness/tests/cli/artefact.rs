//! A run is packed, and repeated from the archive alone.

use std::io::Read;

use crate::commands::{ANSWER, script};
use crate::endpoints::{serve, whole};
use crate::support::{Sandbox, columns};

/// Returns each file's name and contents.
fn files(sandbox: &Sandbox) -> Vec<(String, String)> {
    let file = std::fs::File::open(sandbox.path("artefact.tar.gz")).unwrap();
    let mut archive = tar::Archive::new(flate2::read::GzDecoder::new(file));
    let read = |mut entry: tar::Entry<_>| {
        let mut bytes = Vec::new();
        entry.read_to_end(&mut bytes).unwrap();
        (entry.path().unwrap().display().to_string(), String::from_utf8_lossy(&bytes).into_owned())
    };
    archive.entries().unwrap().map(Result::unwrap).map(read).collect()
}

/// Another machine, which has only the archive. The first one's files are gone.
fn send_away(sandbox: Sandbox) -> Sandbox {
    let other = Sandbox::new();
    other
        .write("pets.ttl", "")
        .write("a.tar.gz", std::fs::read(sandbox.path("artefact.tar.gz")).unwrap());
    other
}

fn outcomes(sandbox: &Sandbox, run: &str) -> Vec<String> {
    let samples = sandbox.table(&format!("{run}/measurements.csv"));
    let mut outcomes = columns(&samples, &["dataset", "query", "engine", "status", "digest"]);
    outcomes.sort();
    outcomes
}

#[test]
fn a_grown_run_with_scattered_files_repeats_and_holds_no_local_path() {
    let (sandbox, far) = (Sandbox::new(), Sandbox::new());
    far.write("engine.sh", script(ANSWER))
        .write("failing.sh", script("echo \"$0 $HOME/lib/x\" >&2; exit 1"));
    let far = |name: &str| far.path(name).display().to_string();
    sandbox
        .write("my work/queries/all.rq", "SELECT * { ?s ?p ?o }")
        .write("my work/queries/notes.txt", "private");
    sandbox.write("my work/first.yaml", format!(
        "# A private remark.\ndatasets: [{}, {{ bsbm: 5, seed: 3 }}]\nqueries: [../owners.rq, queries]\nrepetitions: 1
engines: [hybrid, {{ name: failing, command: [sh, {}] }}]\nfigures: [{{ kind: bars, name: mine, dataset: pets.ttl }}]",
        far("pets.ttl"),
        far("failing.sh"),
    ));
    assert!(
        sandbox
            .command("run --out run")
            .arg("my work/first.yaml")
            .output()
            .unwrap()
            .status
            .success()
    );
    sandbox.write(
        "engines.yaml",
        format!("[{{ name: mine, command: [/bin/sh, {}] }}]", far("engine.sh")),
    );
    sandbox.write("second.yaml", "datasets: []\nqueries: owners.rq\nrepetitions: 1\nengines: [{ name: mine, engine: mine }, lbr, mqo]");
    sandbox.ok("run second.yaml --out run --extend --engines engines.yaml --data pets.ttl --engine mine --engine lbr");
    sandbox.ok("pack run");

    let local = [sandbox.path("").display().to_string(), far("")]
        .map(|path| path.trim_end_matches('/').rsplit('/').next().unwrap().to_owned());
    for (name, text) in files(&sandbox) {
        assert!(
            !name.ends_with("notes.txt")
                && local.iter().all(|word| !text.contains(word) && !name.contains(word)),
            "{name}"
        );
    }
    let expected = outcomes(&sandbox, "run");
    std::fs::remove_dir_all(far("")).unwrap();
    let other = send_away(sandbox);
    let text = other.ok("repeat a.tar.gz --trust");
    assert!(text.contains("the same status and number of rows"), "{text}");
    assert_eq!(outcomes(&other, "a/repeated"), expected);
    assert!(
        !other.read("a/suite/first.yaml").contains("remark")
            && other.path("a/repeated/figures/mine.pdf").exists()
    );
    other.refuses("repeat a.tar.gz", &["optbench repeat a`"]);
}

#[test]
fn what_differs_is_shown() {
    let sandbox = Sandbox::new();
    sandbox.write("engine.sh", script(". ./answer.sh")).write("answer.sh", ANSWER);
    sandbox.measure("datasets: pets.ttl\nqueries: owners.rq\nrepetitions: 1\nengines: [{ name: mine, command: [sh, engine.sh] }]");
    sandbox.write(
        "run/run.json",
        sandbox.read("run/run.json").replace("\"optbench\": \"", "\"optbench\": \"old-"),
    );
    sandbox.ok("pack run --include answer.sh");
    let other = send_away(sandbox);
    assert!(
        other.ok("repeat a.tar.gz --dry-run").contains("sh engine.sh")
            && !other.path("a/repeated").exists()
    );
    let ended =
        other.write("a/suite/answer.sh", ANSWER.replace("bob", "eve")).run("repeat a --trust");
    assert_eq!(ended.code, Some(1));
    assert!(
        ["answer.sh has changed", "old-", "3 rows", "wrong", "eve"]
            .iter()
            .all(|words| ended.output.contains(words)),
        "{}",
        ended.output
    );
}

fn suite_with(engines: &str) -> String {
    format!("datasets: pets.ttl\nqueries: owners.rq\nrepetitions: 1\nengines: [{engines}]")
}

#[test]
fn a_secret_in_a_suite_is_refused_with_its_place_and_is_not_shown() {
    let (sandbox, url) = (Sandbox::new(), serve(5, whole));
    sandbox.write("load.sh", "true");
    sandbox.measure(&suite_with(&format!(
        "{{ name: server, endpoint: '{url}?access-token=hunter2', load: [sh, load.sh, swordfish] }}"
    )));
    let ended = sandbox.run("pack run");
    assert_eq!(ended.code, Some(2));
    for words in [
        "`url` of the engine `server`: parameter 1",
        "`load` of the engine `server`: word 3",
        "token_env",
    ] {
        assert!(ended.errors.contains(words), "{}", ended.errors);
    }
    assert!(!ended.errors.contains("hunter2") && !sandbox.path("artefact.tar.gz").exists());
    sandbox.ok("pack run --public hunter2 --public swordfish");
}

#[test]
fn a_file_with_credentials_is_refused_until_it_is_left_out() {
    let sandbox = Sandbox::new();
    sandbox
        .write("engine.sh", script(ANSWER))
        .write("first.txt", "swordfish\n")
        .write("sizes.ini", "threads = 2\n");
    sandbox.measure(&suite_with("{ name: mine, command: [sh, engine.sh, first.txt, sizes.ini] }"));
    sandbox.refuses("pack run", &["first.txt", "single word", "--exclude"]);
    let listing = sandbox.ok("pack run --exclude first.txt");
    assert!(
        listing.contains("suite/sizes.ini") && !listing.contains("suite/first.txt"),
        "{listing}"
    );

    sandbox.write("more.sh", "true\nexport DB_PASSWORD=swordfish");
    sandbox.refuses("pack run --exclude first.txt --include more.sh", &["more.sh, line 2"]);
    sandbox.write("more.sh", "true\nconnect swordfish");
    let mut pack = sandbox.command("pack run --exclude first.txt --include more.sh");
    let errors = pack.env("MY_TOKEN", "swordfish").output().unwrap().stderr;
    assert!(String::from_utf8_lossy(&errors).contains("line 2: it holds the value of $MY_TOKEN"));
}

#[test]
fn a_wrapper_brings_the_script_that_it_runs_and_the_engines_words_stay_behind() {
    let sandbox = Sandbox::new();
    sandbox.write("go.sh", "cd sub && exec sh engine.sh").write("sub/engine.sh", script(ANSWER));
    sandbox
        .write("scratch/.keep", "")
        .write("no.sh", script(r#"echo '{"unsupported": "'$(echo SWORDFISH | tr A-Z a-z)'"}'"#));
    sandbox.measure(&suite_with(
        "{ name: mine, command: [sh, go.sh, scratch] }, { name: declining, command: [sh, no.sh] }",
    ));
    assert!(sandbox.read("run/measurements.csv").contains("swordfish"));
    sandbox.ok("pack run");
    assert!(files(&sandbox).iter().all(|(_, text)| !text.contains("swordfish")));
    let other = send_away(sandbox);
    assert!(
        other.ok("repeat a.tar.gz --trust").contains("the same status")
            && other.path("a/suite/scratch").is_dir()
    );
}

#[test]
fn an_artefact_without_data_has_no_term_of_it() {
    let sandbox = Sandbox::new();
    let triples: String = (0..40)
        .map(|number| format!(":secret{number} :p :secret{} ; :q 'secret' .\n", number / 2))
        .collect();
    sandbox.write_prefixed("own.ttl", &triples).write("engine.sh", script(ANSWER));
    sandbox.write("all.rq", "SELECT ?person ?pet { ?person ?p ?pet }");
    sandbox.write(
        "suite.yaml",
        "datasets: own.ttl\nqueries: [all.rq, { generate: 20, filters: true }]\nrepetitions: 1
engines: [hybrid, { name: mine, command: [sh, engine.sh] }]",
    );
    sandbox.run("run suite.yaml --out run");
    assert!(
        ["run/run.json", "run/measurements.csv"]
            .iter()
            .all(|file| sandbox.read(file).contains("secret"))
    );
    sandbox.ok("pack run --without-data");
    for (name, text) in files(&sandbox) {
        assert!(!text.contains("secret"), "{name}");
    }
}

#[test]
fn an_artefact_acts_only_when_it_is_trusted() {
    let sandbox = Sandbox::new();
    sandbox.measure(&suite_with("hybrid, 'sqgm:host=(http:host=native)'"));
    sandbox.ok("pack run");
    assert!(sandbox.ok("repeat artefact.tar.gz").contains("built in"));

    sandbox.write("artefact/suite/engine.sh", format!("touch mark\n{}", script(ANSWER)));
    let hidden =
        "{ name: mine, engine: sqgm, options: { 'host=(command:run=sh engine.sh),rules': all } }";
    let far = "{ name: far, endpoint: \"http://127.0.0.1:9/\\e[2K\", token_env: CLOUD }";
    sandbox.write("artefact/suite/suite.yaml", suite_with(&format!("{hidden}, {far}")));
    let ended = sandbox.run("repeat artefact");
    assert_eq!(ended.code, Some(2));
    for words in
        ["`mine` runs sh engine.sh", "reaches http://127.0.0.1:9/\\u{1b}[2K", "the variable CLOUD"]
    {
        assert!(ended.output.contains(words), "{}{}", ended.output, ended.errors);
    }
    assert!(ended.errors.contains("--trust") && !sandbox.path("artefact/suite/mark").exists());
    sandbox.write("artefact/suite/suite.yaml", suite_with(hidden)).run("repeat artefact --trust");
    assert!(sandbox.path("artefact/suite/mark").exists());
}

#[test]
fn nothing_in_an_artefact_leads_out_of_it() {
    let sandbox = Sandbox::new();
    sandbox.measure(&suite_with("hybrid"));
    sandbox.ok("pack run");
    sandbox.ok("repeat artefact.tar.gz --dry-run");
    let outside = sandbox.path("pets.ttl").display().to_string();
    for suite in [
        suite_with("hybrid").replace("pets.ttl", &outside),
        suite_with("hybrid").replace("owners.rq", "../../owners.rq"),
        suite_with(&format!("'hybrid:estimator=file,estimates={outside}'")),
    ] {
        sandbox.write("artefact/suite/suite.yaml", suite);
        sandbox.refuses("repeat artefact --trust", &["outside of the artefact"]);
    }

    std::os::unix::fs::symlink(sandbox.path(""), sandbox.path("artefact/original/link")).unwrap();
    sandbox.refuses("repeat artefact", &["original/link", "a link"]);
    let file = std::fs::File::create(sandbox.path("sent.tar.gz")).unwrap();
    let mut archive = tar::Builder::new(flate2::write::GzEncoder::new(file, Default::default()));
    archive.follow_symlinks(false);
    archive.append_dir_all("artefact", sandbox.path("artefact")).unwrap();
    archive.into_inner().unwrap().finish().unwrap();
    sandbox.refuses("repeat sent.tar.gz --dry-run", &["a link"]);
    assert!(!sandbox.path("sent").exists());
}

#[test]
fn an_engine_that_this_build_lacks_is_named() {
    let sandbox = Sandbox::new();
    sandbox.measure(&suite_with("hybrid"));
    sandbox.ok("pack run");
    sandbox.ok("repeat artefact.tar.gz --dry-run");
    let contents = sandbox.read("artefact/artefact.json");
    sandbox.write(
        "artefact/artefact.json",
        contents.replace("engines\": []", "engines\": [\"theirs\"]"),
    );
    sandbox.refuses("repeat artefact", &["\"theirs\"", "not in this build"]);
}

#[test]
fn data_that_was_left_out_is_asked_for_by_its_digest() {
    let sandbox = Sandbox::new();
    sandbox.measure("datasets: pets.ttl\nqueries: owners.rq\nrepetitions: 1\nengines: hybrid");
    sandbox.ok("pack run --without-data");
    let (data, other) = (sandbox.read("pets.ttl"), send_away(sandbox));
    other.refuses("repeat a.tar.gz", &["a/suite/pets.ttl", "missing", "SHA-256"]);
    other
        .write("a/suite/pets.ttl", data.replace("eel", "elk"))
        .refuses("repeat a", &["not the run's data"]);
    other.write("a/suite/pets.ttl", data).ok("repeat a");
    assert!(
        other.ok("repeat a").contains("repeated-2") && other.path("a/repeated/run.json").exists()
    );
}

#[test]
fn changed_inputs_and_damaged_archives_are_refused() {
    let sandbox = Sandbox::new();
    sandbox.measure("datasets: pets.ttl\nqueries: owners.rq\nrepetitions: 1\nengines: hybrid");
    std::fs::remove_file(sandbox.path("run/sources.json")).unwrap();
    sandbox.refuses("pack run", &["--suite"]);
    sandbox.ok("pack run --suite suite.yaml");
    let archive = std::fs::read(sandbox.path("artefact.tar.gz")).unwrap();
    sandbox
        .write_prefixed("pets.ttl", ":a :b :c .")
        .refuses("pack run --suite suite.yaml", &["other triples"]);
    assert_eq!(std::fs::read(sandbox.path("artefact.tar.gz")).unwrap(), archive);

    for (name, bytes) in [("cut", &archive[..archive.len() / 2]), ("text", b"hello")] {
        sandbox
            .write(&format!("{name}.tar.gz"), bytes)
            .refuses(&format!("repeat {name}.tar.gz"), &["no whole artefact"]);
        assert!(!sandbox.path(name).exists());
    }
    sandbox.ok("repeat artefact.tar.gz --dry-run");
    let contents = sandbox.read("artefact/artefact.json");
    sandbox.write("artefact/artefact.json", contents.replace("suite/suite.yaml", "../suite.yaml"));
    sandbox.refuses("repeat artefact", &["outside of the artefact"]);
    sandbox.write("artefact/artefact.json", contents.replace("_version\": 2", "_version\": 9"));
    sandbox.refuses("repeat artefact", &["version 9", "upgrade"]);
}

#[test]
#[ignore = "needs Python with pyoxigraph"]
fn an_engine_in_python_brings_its_modules_and_its_requirements() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "engine/inner.py",
        std::fs::read("../engines/adapters/pyoxigraph_engine.py").unwrap(),
    );
    sandbox.write("engine/main.py", "import inner\ninner.main()").write("engine/unused.py", "");
    sandbox.measure("datasets: pets.ttl\nqueries: owners.rq\nrepetitions: 1\nengines: [{ name: mine, command: [python3, engine/main.py] }]");
    let listing = sandbox.ok("pack run");
    assert!(listing.contains("pyoxigraph==") && !listing.contains("unused"), "{listing}");
    assert!(send_away(sandbox).ok("repeat a.tar.gz --trust").contains("the same status"));
}

#[test]
fn a_peer_needs_trust_as_a_witness_too() {
    let sandbox = Sandbox::new();
    sandbox.measure("datasets: pets.ttl\nqueries: owners.rq\nengines: hybrid\nwitnesses: virtuoso");
    sandbox.ok("pack run --out artefact.tar.gz");
    sandbox.refuses("repeat artefact.tar.gz", &["--trust"]);
}
