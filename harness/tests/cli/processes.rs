//! What an engine's processes count for, and what is left of them.

use std::process::{Command, Stdio};

use crate::commands::{ANSWER, script};
use crate::support::{Sandbox, columns, is_running, wait_until};

const SUITE: &str = "datasets: pets.ttl\nqueries: owners.rq\nwarmups: 0\nrepetitions: 1
engines: [{ name: mine, command: [sh, engine.sh] }]\n";

#[test]
fn a_killed_command_leaves_no_process_and_no_scratch_folder() {
    for arguments in [
        "run s.yaml --out run",
        "query --engines e.yaml --engine mine --data pets.ttl owners.rq",
        "explain --engines e.yaml --engine mine --data pets.ttl owners.rq",
        "check --engines e.yaml --engine mine --random 1",
    ] {
        let sandbox = Sandbox::new();
        // The child leaves its group and its parent, as a daemon does.
        let engine =
            script("(setsid sleep 600 & echo $! $$ > started; mv started processes); sleep 600");
        sandbox.write("engine.sh", engine).write("s.yaml", SUITE).write("tmp/.keep", "");
        sandbox.write("e.yaml", "[{ name: mine, command: [sh, engine.sh] }]");
        let mut command = sandbox.command(arguments);
        command.env("TMPDIR", sandbox.path("tmp")).stdout(Stdio::null()).stderr(Stdio::null());
        let mut running = command.spawn().unwrap();
        wait_until("the engine has a query", || sandbox.path("processes").exists());
        running.kill().and_then(|()| running.wait()).unwrap();

        let processes = sandbox.read("processes");
        wait_until(&format!("nothing is left of `{arguments}`"), || {
            !processes.split_whitespace().any(is_running)
                && sandbox.path("tmp").read_dir().unwrap().count() == 1
        });
    }
}

#[test]
fn a_child_that_starts_late_counts_and_shared_pages_count_once() {
    let sandbox = Sandbox::new();
    let status = |engine: String| {
        let samples = sandbox.write("engine.sh", engine).measure(&format!("{SUITE}memory: 300MB"));
        columns(&samples, &["status"]).concat()
    };
    let late = "(head -c 900000000 /dev/zero; sleep 20) | tail -c 900000000 > /dev/null";
    assert_eq!(status(script(&format!("{late}\n{ANSWER}"))), "out-of-memory");
    // Each subshell has the 40 MB of its parent in its resident set.
    let forks = "text=$(head -c 40000000 /dev/zero | tr '\\0' x)
for n in 1 2 3 4 5 6 7 8 9 10 11 12; do (sleep 600; true) & done\n";
    assert_eq!(status(forks.to_owned() + &script(&format!("sleep 1\n{ANSWER}"))), "ok");
}

#[test]
#[ignore = "needs root, to mount a small disk"]
fn a_full_scratch_disk_stops_the_run_which_then_resumes() {
    let sandbox = Sandbox::new();
    let fill = format!("head -c 9000000 /dev/zero > $TMPDIR/spill || exit 1\n{ANSWER}");
    sandbox.write("engine.sh", script(&fill)).write("s.yaml", SUITE).write("tmp/.keep", "");
    let optbench = sandbox.command("");
    let mut command = Command::new("unshare");
    command.args([
        "--map-root-user",
        "--mount",
        "sh",
        "-c",
        "mount -t tmpfs -o size=4m none tmp && exec $0 run s.yaml --out run",
    ]);
    command.arg(optbench.get_program()).current_dir(sandbox.path(""));
    let ended =
        command.env("TMPDIR", sandbox.path("tmp")).env("OPTBENCH_CACHE", "cache").output().unwrap();
    let errors = String::from_utf8_lossy(&ended.stderr);
    assert!(
        ended.status.code() == Some(2) && errors.contains("the scratch disk is full"),
        "{errors}"
    );
    assert!(sandbox.table("run/measurements.csv").is_empty());

    sandbox.command("run s.yaml --out run").env("TMPDIR", sandbox.path("tmp")).output().unwrap();
    assert_eq!(columns(&sandbox.table("run/measurements.csv"), &["status"]), ["ok"]);
}

#[test]
fn an_engine_that_finds_the_disk_full_is_not_blamed() {
    let sandbox = Sandbox::new();
    sandbox
        .write("engine.sh", script("head -c 1 /dev/zero > /dev/full; exit 1"))
        .write("s.yaml", SUITE);
    sandbox.refuses("run s.yaml --out run", &["the scratch disk is full", "TMPDIR"]);
    assert!(sandbox.table("run/measurements.csv").is_empty());
}
