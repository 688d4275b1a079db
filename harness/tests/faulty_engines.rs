//! Engines with planted faults, which the harness must catch and survive.
//!
//! This program is also the `optbench` that it tests, with those engines registered.

mod support;

use std::process::{Command, ExitCode, Stdio};

use libtest_mimic::{Arguments, Trial};
use optbench_algebra::Pattern;
use optbench_api::{
    Context, Engine, Entry, Error, OptionKind, OptionSpec, Query, Result, Setup, Sink,
};
use support::{Sandbox, columns, is_running, wait_until};

const ACT_AS_OPTBENCH: &str = "OPTBENCH_TEST_PROGRAM";

const FAULTY: Entry = Entry::new("faulty", "", open).with_options(&[
    OptionSpec::new(
        "fault",
        OptionKind::Choice(&["none", "duplicate", "optional", "scope", "large", "slow"]),
        "none",
        "",
    ),
    OptionSpec::new("host", OptionKind::Engine, "none", ""),
]);

struct Faulty {
    fault: String,
    host: Box<dyn Engine>,
}

fn open(setup: &Setup) -> Result<Box<dyn Engine>> {
    Ok(Box::new(Faulty {
        fault: setup.value("fault").to_owned(),
        host: setup.engine("host")?.unwrap(),
    }))
}

fn plant(fault: &str, pattern: &mut Pattern) {
    pattern.children_mut().into_iter().for_each(|child| plant(fault, child));
    *pattern = match (fault, std::mem::take(pattern)) {
        ("duplicate", union @ Pattern::Union(_)) => Pattern::Distinct { input: union.into() },
        ("optional", Pattern::LeftJoin { left, right, .. }) => Pattern::Join { left, right },
        ("scope", Pattern::LeftJoin { left, right, condition: Some(condition) }) => {
            Pattern::LeftJoin {
                left,
                right: Pattern::Filter { input: right, condition }.into(),
                condition: None,
            }
        }
        ("large", bgp @ Pattern::Bgp(_)) => {
            Pattern::Slice { input: bgp.into(), offset: 0, limit: Some(2048) }
        }
        (_, unchanged) => unchanged,
    };
}

impl Engine for Faulty {
    fn execute(&self, query: &Query, context: &Context, sink: &mut dyn Sink) -> Result {
        match query.text().split_once("#! ").map(|(_, order)| order.trim()) {
            Some("hang") => {
                let mut child = Command::new("sleep").arg("600").spawn().unwrap();
                std::fs::write("ids.partial", format!("{} {}", std::process::id(), child.id()))
                    .unwrap();
                std::fs::rename("ids.partial", "ids").unwrap();
                child.wait().unwrap();
            }
            Some("panic") => panic!("my last words"),
            Some("hog") => drop(std::hint::black_box(vec![1u8; 1 << 30])),
            Some("decline") => return Err(Error::Unsupported("not today".into())),
            Some("fail") => return Err(Error::failed("out of luck")),
            _ => {}
        }
        if self.fault == "slow" && query.text().contains("urn:optbench:absent") {
            std::thread::sleep(std::time::Duration::from_millis(400));
        }
        let mut algebra = query.algebra()?.clone();
        plant(&self.fault, &mut algebra.pattern);
        self.host.execute(&algebra.into(), context, sink)
    }
}

fn sandbox() -> Sandbox {
    Sandbox::of_program(std::env::current_exe().unwrap())
}

fn is_caught_and_shrunk(fault: &str) {
    let sandbox = sandbox();
    let engine = format!("faulty:fault={fault},host=betree");
    let ended = sandbox.run(&format!("check --engine {engine} --random 5000 --max-failures 1"));
    assert_eq!(ended.code, Some(1), "{}", ended.errors);
    assert!(
        ended.output.contains("missing: ") || ended.output.contains("extra: "),
        "{}",
        ended.output
    );

    let case = std::fs::read_dir(sandbox.path("optbench-failures"))
        .unwrap()
        .next()
        .unwrap()
        .unwrap()
        .path();
    let lines = |name: &str| {
        std::fs::read_to_string(case.join(name))
            .unwrap()
            .lines()
            .filter(|line| line.ends_with('.'))
            .count()
    };
    assert!(lines("data.trig") <= 3 && lines("query.rq") <= 3, "{}", ended.output);
    let page = std::fs::read_to_string(case.join("report.md")).unwrap();
    for words in ["Engine: faulty", "## Query", "## Actual answer", "Section 18.5"] {
        assert!(page.contains(words), "{words}: {page}");
    }
    assert_is_replayed(&sandbox, &engine);
}

fn assert_is_replayed(sandbox: &Sandbox, engine: &str) {
    assert_eq!(sandbox.run(&format!("check --engine {engine} optbench-failures")).code, Some(1));
    sandbox.ok("check --engine betree optbench-failures");
}

fn many_failures_of_one_fault_make_one_group() {
    let sandbox = sandbox();
    let ended = sandbox.run("check --engine faulty:fault=optional,host=betree --random 100");
    assert!(ended.output.contains(" failed as: wrong answer with OPTIONAL\n"), "{}", ended.output);
    assert_eq!(sandbox.visible_files("optbench-failures").len(), 1, "{}", ended.output);
}

fn a_fault_of_large_data_is_found(options: &str) {
    let (sandbox, engine) = (sandbox(), "faulty:fault=large,host=hybrid");
    let ended = sandbox.run(&format!("check --engine {engine} --max-failures 1 {options}"));
    assert_eq!(ended.code, Some(1), "{}{}", ended.output, ended.errors);
    assert_is_replayed(&sandbox, engine);
}

fn a_wrong_answer_of_a_run_is_shrunk() {
    let (sandbox, engine) = (sandbox(), "faulty:fault=optional,host=betree");
    sandbox.measure(&format!(
        "datasets: pets.ttl\nqueries: owners.rq\nengines: [{{ name: mine, engine: '{engine}' }}]"
    ));
    sandbox.refuses("check run", &["`--engine mine`"]);
    let ended = sandbox.run("check run --engines suite.yaml --engine mine");
    assert!(ended.output.contains("from owners on pets"), "{}{}", ended.output, ended.errors);
    assert_is_replayed(&sandbox, engine);
    sandbox.write_prefixed("pets.ttl", ":ann :owns :fox .");
    sandbox.refuses("check run --engines suite.yaml --engine mine", &["has changed", "--data"]);
}

/// The engine sleeps, so no real time decides this test.
fn a_slow_form_is_found() {
    let sandbox = sandbox();
    let options = "--speed --data bsbm:1 --fragments paths --random 20 --max-failures 1";
    let ended = sandbox.run(&format!("check --engine faulty:fault=slow,host=hybrid {options}"));
    assert!(
        ended.output.contains("FAILED slow form with path"),
        "{}{}",
        ended.output,
        ended.errors
    );
}

/// The reference reads the text, so it sees each query as the printer wrote it.
fn printed_queries_keep_their_answers() {
    assert!(
        sandbox().ok("check --engine faulty:host=reference --random 1100").contains(" 0 failed")
    );
}

fn each_failure_has_its_status_and_the_next_query_starts_clean() {
    let sandbox = sandbox();
    for order in ["decline", "fail", "hog", "panic"] {
        sandbox.write(&format!("queries/{order}.rq"), format!("ASK {{}} #! {order}"));
    }
    sandbox.write("queries/right.rq", "ASK {}");
    let samples = sandbox.measure(
        "datasets: pets.ttl\nqueries: [queries, owners.rq]\nengines: ['faulty:fault=optional,host=betree']\nmemory: 200MB\nrepetitions: 1",
    );
    assert_eq!(
        columns(&samples, &["status"]),
        ["unsupported", "error", "out-of-memory", "crashed", "ok", "wrong"]
    );
    assert!(
        samples.iter().all(|sample| sample["total_ns"].is_empty() == (sample["status"] != "ok"))
    );
    let page = sandbox.read("run/report.html");
    for words in ["not today", "out of luck", "my last words", "2 rows instead of 3"] {
        assert!(page.contains(words), "{words}");
    }
}

/// The data is too large to ask the reference about every query, and has no pinned answer.
fn a_dispute_is_put_to_the_reference_in_any_order(verify: &str) {
    let sandbox = sandbox();
    let ub = "http://swat.cse.lehigh.edu/onto/univ-bench.owl#";
    let query = format!("SELECT * {{ ?head <{ub}headOf> ?of OPTIONAL {{ ?head <{ub}none> ?x }} }}");
    sandbox.write("heads.rq", query).write(
        "suite.yaml",
        format!(
            "datasets: lubm:9\nqueries: heads.rq\nrepetitions: 1\nverify: {verify}
engines: [betree, {{ name: mine, engine: 'faulty:fault=optional,host=betree' }}]"
        ),
    );
    for (options, expected) in [
        ("--engine betree", &["betree ok none"][..]),
        ("--engine mine", &["betree ok reference", "mine wrong reference"]),
        ("--engine mine --rerun", &["betree ok reference", "mine wrong reference"]),
    ] {
        sandbox.ok(&format!("run suite.yaml --out run {options}"));
        let samples = sandbox.table("run/measurements.csv");
        assert_eq!(columns(&samples, &["engine", "status", "evidence"]), expected);
        assert!(
            samples
                .iter()
                .all(|sample| sample["total_ns"].is_empty() == (sample["engine"] == "mine"))
        );
    }
}

fn hanging_suite(timeout: &str) -> Sandbox {
    let sandbox = sandbox();
    sandbox.write("hang.rq", "ASK {} #! hang").write(
        "suite.yaml",
        format!("datasets: pets.ttl\nqueries: [owners.rq, hang.rq]\nengines: ['faulty:host=betree']\ntimeout: {timeout}"),
    );
    sandbox
}

fn assert_no_survivor(sandbox: &Sandbox) {
    wait_until("the worker and its child have ended", || {
        !sandbox.read("ids").split(' ').any(is_running)
    });
}

fn a_timeout_happens_once_and_kills_the_engine_with_its_children() {
    let sandbox = hanging_suite("3s");
    sandbox.ok("run suite.yaml --out run");
    assert_eq!(
        columns(&sandbox.table("run/measurements.csv")[4..], &["query", "status"]),
        ["owners ok", "hang timeout"]
    );
    assert_no_survivor(&sandbox);
}

fn a_killed_harness_leaves_its_samples_and_no_worker(signal: &str) {
    let sandbox = hanging_suite("10m");
    let mut command = sandbox.command("run suite.yaml --out run");
    let mut harness = command.stderr(Stdio::null()).spawn().unwrap();
    wait_until("the engine hangs", || sandbox.path("ids").exists());
    sandbox.refuses("run suite.yaml --out run", &["another optbench is writing"]);
    let script = format!("kill -s {signal} {}", harness.id());
    assert!(Command::new("sh").args(["-c", &script]).status().unwrap().success());
    assert!(!harness.wait().unwrap().success());
    assert_no_survivor(&sandbox);
    let before = sandbox.table("run/measurements.csv");
    sandbox.ok("run suite.yaml --out run --query owners");
    assert_eq!((before.len(), &before), (5, &sandbox.table("run/measurements.csv")));
}

/// The signal of Ctrl-C, unless a shell has started these tests in the background and ignoring it.
fn interrupt() -> &'static str {
    let survives = Command::new("sh").args(["-c", "kill -s INT $$"]).status().unwrap().success();
    if survives { "TERM" } else { "INT" }
}

fn main() -> ExitCode {
    if std::env::var_os(ACT_AS_OPTBENCH).is_some() {
        return optbench::main(&[FAULTY]);
    }
    // SAFETY: no other thread exists yet.
    unsafe { std::env::set_var(ACT_AS_OPTBENCH, "1") };
    macro_rules! trials {
        ($($test:expr),* $(,)?) => { vec![$(Trial::test(stringify!($test), || { $test; Ok(()) })),*] };
    }
    let trials = trials![
        is_caught_and_shrunk("duplicate"),
        is_caught_and_shrunk("optional"),
        is_caught_and_shrunk("scope"),
        many_failures_of_one_fault_make_one_group(),
        a_fault_of_large_data_is_found("--seed 1100 --random 20"),
        a_fault_of_large_data_is_found("--data lubm:1"),
        a_wrong_answer_of_a_run_is_shrunk(),
        a_slow_form_is_found(),
        printed_queries_keep_their_answers(),
        each_failure_has_its_status_and_the_next_query_starts_clean(),
        a_dispute_is_put_to_the_reference_in_any_order("answers"),
        a_dispute_is_put_to_the_reference_in_any_order("rows"),
        a_timeout_happens_once_and_kills_the_engine_with_its_children(),
        a_killed_harness_leaves_its_samples_and_no_worker("KILL"),
        a_killed_harness_leaves_its_samples_and_no_worker(interrupt()),
    ];
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}
