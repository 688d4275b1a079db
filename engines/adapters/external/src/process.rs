//! The processes that engines start.

use std::fs::File;
use std::path::Path;
use std::process::{Child, Command, Stdio};

use optbench_api::{Error, Result, Setup};

/// A file in the scratch folder that is locked until a server's `stop` command has ended.
pub const STOP_LOCK: &str = "stop.lock";

/// The command in the option `key`, to be run in the folder that the option `folder` names.
pub(crate) fn command_of(setup: &Setup, key: &str) -> Result<Option<Command>> {
    let Some(line) = setup.text(key) else { return Ok(None) };
    let words = shlex::split(&line).filter(|words| !words.is_empty());
    let words =
        words.ok_or_else(|| Error::Invalid(format!("`{line}` is no command; check its quotes")))?;
    let folder = std::path::absolute(setup.text("folder").as_deref().unwrap_or("."))
        .map_err(Error::failed)?;
    // A program without a slash is looked up in PATH.
    let program =
        if words[0].contains('/') { folder.join(&words[0]) } else { words[0].clone().into() };
    let mut command = Command::new(program);
    command.args(&words[1..]).current_dir(folder);
    Ok(Some(command))
}

/// A process that ends with its owner.
pub(crate) struct Owned(pub Child);

impl Owned {
    pub fn spawn(command: &mut Command) -> Result<Self> {
        optbench_system::mark_as_own(command);
        command.spawn().map(Self).map_err(|cause| {
            let program = command.get_program().display();
            Error::Failed(format!(
                "`{program}` cannot be started: {cause}; check its name and PATH"
            ))
        })
    }

    /// Starts a process whose output matters only for the report of an engine's crash.
    pub fn spawn_aside(command: &mut Command) -> Result<Self> {
        Self::spawn(command.stdin(Stdio::null()).stdout(std::io::stderr()))
    }
}

impl Drop for Owned {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// Runs a `stop` command when it is dropped, or when this process dies in any way.
pub(crate) struct StopGuard(Child);

impl StopGuard {
    /// Waits for the guard of the previous start, so that it cannot stop the new server.
    pub fn new(stop: &Command, scratch: Option<&Path>) -> Result<Self> {
        let mut shell = Command::new("sh");
        shell
            .args(["-c", r#"read -r _; "$@" >/dev/null"#, "sh"])
            .arg(stop.get_program())
            .args(stop.get_args());
        shell.current_dir(stop.get_current_dir().unwrap_or(Path::new(".")));
        shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null());
        if let Some(scratch) = scratch {
            let lock = File::create(scratch.join(STOP_LOCK)).map_err(Error::failed)?;
            lock.lock().map_err(Error::failed)?;
            shell.stdout(lock);
        }
        // The worker's own group is killed as a whole.
        optbench_system::isolate(&mut shell);
        shell
            .spawn()
            .map(Self)
            .map_err(|cause| Error::Failed(format!("`stop` needs `sh`: {cause}")))
    }
}

impl Drop for StopGuard {
    fn drop(&mut self) {
        // `wait` first closes the child's standard input.
        let _ = self.0.wait();
    }
}
