//! The temporary folders of one command, and the janitor that tidies up after it.
//!
//! The janitor is a process of its own, which waits for a pipe to close. So however the command
//! ends, even by SIGKILL, what its engines have started is ended and their files are removed.

use std::io;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use optbench_external::STOP_LOCK;
use optbench_system as system;
use tempfile::TempDir;

use crate::threads::lock;

const LONGEST_STOP: Duration = Duration::from_secs(60);

/// The janitor's process, and the folder that holds all temporary folders.
static JANITOR: Mutex<Option<(Child, PathBuf)>> = Mutex::new(None);

/// A folder that is removed when it is dropped, or else when the command ends.
pub fn folder() -> Result<TempDir> {
    make_folder().context("no temporary folder could be made; check TMPDIR")
}

/// Works as [`folder`] does, but leaves it to the caller to explain an error.
pub fn make_folder() -> io::Result<TempDir> {
    let mut janitor = lock(&JANITOR);
    let (_, root) = match &mut *janitor {
        Some(running) => running,
        none => none.insert(start_janitor()?),
    };
    TempDir::with_prefix_in("", root)
}

fn start_janitor() -> io::Result<(Child, PathBuf)> {
    let mut builder = tempfile::Builder::new();
    // It holds the user's data, and Virtuoso's password.
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
    let root =
        builder.prefix("optbench-").tempdir_in(std::path::absolute(std::env::temp_dir())?)?;
    let mut command = Command::new(system::own_program()?);
    command.arg("janitor").arg(root.path());
    command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null());
    // Ctrl-C, and `timeout`, go to the whole group.
    system::isolate(&mut command);
    Ok((command.spawn()?, root.keep()))
}

/// Has the janitor tidy up now, and waits for that.
pub fn dismiss_janitor() {
    if let Some((mut janitor, _)) = lock(&JANITOR).take() {
        // Waiting closes its input first.
        let _ = janitor.wait();
    }
}

/// Runs in the janitor's process.
pub fn tidy_up_at_the_end(root: &Path) -> Result<()> {
    let is_ours =
        root.file_name().is_some_and(|name| name.to_string_lossy().starts_with("optbench-"));
    ensure!(is_ours, "{}: this is no scratch folder of optbench", root.display());
    let _ = io::copy(&mut io::stdin(), &mut io::sink());
    root.read_dir()?.flatten().for_each(|folder| wait_for_stop(&folder.path()));
    system::kill_marked(root);
    Ok(std::fs::remove_dir_all(root)?)
}

/// Ends what an engine with this folder has left running, once its worker is gone.
pub fn end_processes(folder: &Path) {
    wait_for_stop(folder);
    system::kill_marked(folder);
}

/// An endpoint's `stop` command comes first, so that the server can end in good order.
fn wait_for_stop(folder: &Path) {
    let Ok(lock) = std::fs::File::open(folder.join(STOP_LOCK)) else { return };
    let deadline = Instant::now() + LONGEST_STOP;
    while lock.try_lock().is_err() && Instant::now() < deadline {
        std::thread::sleep(Duration::from_millis(10));
    }
}
