//! Runs the executable in a scratch folder, as a user would.
#![allow(dead_code, reason = "each test program uses a part")]

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::time::{Duration, Instant};

use optbench_testing::PROLOGUE;
use tempfile::TempDir;

pub const PETS: &str =
    ":ann :owns :cat, :dog ; :age 7 . :bob :owns :eel . :cat :name \"Tom, \\\"the\\\" cat\"@en .";
pub const OWNERS: &str = "SELECT ?who ?age { ?who :owns ?pet OPTIONAL { ?who :age ?age } }";

pub struct Sandbox {
    folder: TempDir,
    program: PathBuf,
}

pub struct Ended {
    pub code: Option<i32>,
    pub output: String,
    pub errors: String,
}

impl From<Output> for Ended {
    fn from(ended: Output) -> Self {
        let [output, errors] =
            [ended.stdout, ended.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Self { code: ended.status.code(), output, errors }
    }
}

pub type Sample = HashMap<String, String>;

/// `OPTBENCH` can name another build to test.
fn program() -> PathBuf {
    std::env::var_os("OPTBENCH").unwrap_or(env!("CARGO_BIN_EXE_optbench").into()).into()
}

impl Sandbox {
    /// Creates a sandbox that holds `pets.ttl` and `owners.rq`.
    pub fn new() -> Self {
        Self::of_program(program())
    }

    pub fn on_disk() -> Self {
        Self::within(TempDir::new_in(env!("CARGO_TARGET_TMPDIR")).unwrap(), program())
    }

    pub fn of_program(program: PathBuf) -> Self {
        Self::within(TempDir::new().unwrap(), program)
    }

    fn within(folder: TempDir, program: PathBuf) -> Self {
        let sandbox = Self { folder, program };
        sandbox.write_prefixed("pets.ttl", PETS).write_prefixed("owners.rq", OWNERS);
        sandbox
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
        self
    }

    /// The prefixes take up line 1.
    pub fn write_prefixed(&self, name: &str, text: &str) -> &Self {
        self.write(name, format!("{PROLOGUE}{text}\n"))
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn visible_files(&self, folder: &str) -> Vec<String> {
        let names = fs::read_dir(self.path(folder))
            .unwrap()
            .map(|entry| entry.unwrap().file_name().into_string().unwrap());
        names.filter(|name| !name.starts_with('.')).collect()
    }

    /// Arguments are separated by spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(&self.program);
        command
            .args(arguments.split_whitespace())
            .current_dir(&self.folder)
            .env("OPTBENCH_CACHE", self.path("cache"));
        command
    }

    pub fn run(&self, arguments: &str) -> Ended {
        self.command(arguments).output().unwrap().into()
    }

    /// The standard output of a command that must succeed.
    #[track_caller]
    pub fn ok(&self, arguments: &str) -> String {
        let Ended { code, output, errors } = self.run(arguments);
        assert_eq!(code, Some(0), "optbench {arguments}\n{output}{errors}");
        output
    }

    /// Expects the exit code of bad input, and a message with all of `parts`.
    #[track_caller]
    pub fn refuses(&self, arguments: &str, parts: &[&str]) {
        let Ended { code, errors, .. } = self.run(arguments);
        assert!(
            code == Some(2) && parts.iter().all(|part| errors.contains(part)),
            "{code:?}: {errors}"
        );
    }

    pub fn table(&self, name: &str) -> Vec<Sample> {
        csv::Reader::from_path(self.path(name)).unwrap().deserialize().map(Result::unwrap).collect()
    }

    /// Runs a suite into `run`, and returns its samples.
    #[track_caller]
    pub fn measure(&self, suite: &str) -> Vec<Sample> {
        self.write("suite.yaml", suite).ok("run suite.yaml --out run --overwrite");
        self.table("run/measurements.csv")
    }
}

/// Each sample's values in these columns, joined by spaces.
pub fn columns(samples: &[Sample], names: &[&str]) -> Vec<String> {
    let line =
        |sample: &Sample| names.iter().map(|name| &*sample[*name]).collect::<Vec<_>>().join(" ");
    samples.iter().map(line).collect()
}

pub fn sorted_lines(text: &str) -> Vec<String> {
    let mut lines: Vec<String> =
        text.lines().map(|line| line.replace("http://example.org/", "")).collect();
    lines.sort();
    lines
}

#[track_caller]
pub fn wait_until(what: &str, condition: impl Fn() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < Duration::from_secs(60), "gave up waiting until {what}");
        std::thread::sleep(Duration::from_millis(10));
    }
}

/// A process that has ended, but has not been waited for, is not running.
pub fn is_running(process: &str) -> bool {
    fs::read_to_string(format!("/proc/{process}/stat")).is_ok_and(|stat| !stat.contains(") Z "))
}
