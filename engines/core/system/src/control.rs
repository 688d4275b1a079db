//! Finds and ends the processes that an engine has started.
//!
//! A daemon leaves its parent and its process group, but keeps its environment. So each process
//! carries a mark there, which is the path of its owner's scratch folder.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::sync::OnceLock;

use procfs_core::FromRead;
use procfs_core::process::Stat;

const MARK: &str = "OPTBENCH_SCRATCH";

static OWN_MARK: OnceLock<PathBuf> = OnceLock::new();

/// The file to start further processes of this program from. If a rebuild has replaced the program
/// meanwhile, that is still the build which is running.
pub fn own_program() -> std::io::Result<PathBuf> {
    let (named, running) = (std::env::current_exe()?, Path::new("/proc/self/exe"));
    Ok(if !named.exists() && running.exists() { running.to_owned() } else { named })
}

pub fn find_in_path(program: &str) -> Option<PathBuf> {
    let name = format!("{program}{}", std::env::consts::EXE_SUFFIX);
    let path = std::env::var_os("PATH")?;
    std::env::split_paths(&path).map(|folder| folder.join(&name)).find(|file| file.is_file())
}

/// Raises the limit as far as the user may, for this process and those that it starts. Returns the limit.
pub fn raise_limit_on_open_files() -> Option<u64> {
    #[cfg(unix)]
    {
        use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
        /// Enough for the most clients. Some programs close every number up to the limit as they start.
        const WANTED: u64 = 4096;
        let Rlimit { current, maximum } = getrlimit(Resource::Nofile);
        let raised = current.map(|current| current.max(WANTED).min(maximum.unwrap_or(u64::MAX)));
        let _ = setrlimit(Resource::Nofile, Rlimit { current: raised, maximum });
        getrlimit(Resource::Nofile).current
    }
    #[cfg(not(unix))]
    None
}

/// Marks the child, and whatever it starts.
pub fn mark(command: &mut Command, folder: &Path) {
    command.env(MARK, folder);
}

/// The mark that this process was started with.
fn inherited_mark() -> Option<PathBuf> {
    std::env::var_os(MARK).map(PathBuf::from)
}

/// Sets the mark for the processes that engines start from now on, in place of an inherited one.
pub fn set_own_mark(folder: &Path) {
    OWN_MARK.get_or_init(|| folder.to_owned());
}

pub fn mark_as_own(command: &mut Command) {
    if let Some(folder) = OWN_MARK.get() {
        mark(command, folder);
    }
}

/// Makes the child lead a process group, so that its own children can be killed with it.
pub fn isolate(command: &mut Command) {
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(command, 0);
    #[cfg(not(unix))]
    let _ = command;
}

/// Kills an isolated child, which has not been waited for, and its group.
pub fn kill(child: &mut Child) {
    #[cfg(unix)]
    let _ = rustix::process::kill_process_group(
        rustix::process::Pid::from_child(child),
        rustix::process::Signal::KILL,
    );
    let _ = child.kill();
}

/// Kills the other processes that are marked with `folder`, or with one inside it.
pub fn kill_marked(folder: &Path) {
    // One may start another while they are listed.
    for _ in 0..100 {
        let marked: Vec<u32> = others().filter(|&id| has_mark(id, folder)).collect();
        if marked.is_empty() {
            return;
        }
        #[cfg(unix)]
        for id in marked.iter().filter_map(|&id| rustix::process::Pid::from_raw(id as i32)) {
            let _ = rustix::process::kill_process(id, rustix::process::Signal::KILL);
        }
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
}

/// Ends this worker and its group.
pub fn end_own_group() -> ! {
    // A worker that was started by hand shares its group with a shell.
    #[cfg(unix)]
    if rustix::process::getpgrp() == rustix::process::getpid() {
        let _ = rustix::process::kill_current_process_group(rustix::process::Signal::KILL);
    }
    std::process::exit(0)
}

/// The processes that a worker has started, at any remove.
#[derive(Default)]
pub struct Descendants {
    /// Whether each process that has been seen is one.
    known: HashMap<u32, bool>,
}

impl Descendants {
    pub fn find(&mut self) -> Vec<u32> {
        let is_descendant = |id: u32| {
            group_of(id) == Some(std::process::id())
                || inherited_mark().is_some_and(|folder| has_mark(id, &folder))
        };
        let judge = |id| (id, self.known.get(&id).copied().unwrap_or_else(|| is_descendant(id)));
        self.known = others().map(judge).collect();
        self.known.iter().filter(|(_, is_one)| **is_one).map(|(&id, _)| id).collect()
    }
}

fn others() -> impl Iterator<Item = u32> {
    let entries = std::fs::read_dir("/proc").into_iter().flatten().flatten();
    let ids = entries.filter_map(|entry| entry.file_name().to_str()?.parse().ok());
    ids.filter(|&id| id != std::process::id())
}

fn group_of(process: u32) -> Option<u32> {
    Stat::from_file(format!("/proc/{process}/stat")).ok()?.pgrp.try_into().ok()
}

fn has_mark(process: u32, folder: &Path) -> bool {
    let environment = std::fs::read(format!("/proc/{process}/environ")).unwrap_or_default();
    let start = [MARK.as_bytes(), b"=", folder.as_os_str().as_encoded_bytes()].concat();
    let mut rests = environment
        .split(|&byte| byte == 0)
        .filter_map(|variable| variable.strip_prefix(&start[..]));
    rests.any(|rest| rest.first().is_none_or(|&byte| byte == b'/'))
}
