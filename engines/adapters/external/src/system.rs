//! All process control that depends on the operating system. It is public only for the harness.

use std::process::{Child, Command};

/// Makes the child lead a process group, so that its own children can be killed with it.
pub fn isolate(command: &mut Command) {
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(command, 0);
    #[cfg(not(unix))]
    let _ = command;
}

/// Kills an isolated child, which has not been waited for, and all that it started.
pub fn kill(child: &mut Child) {
    #[cfg(unix)]
    let _ = rustix::process::kill_process_group(
        rustix::process::Pid::from_child(child),
        rustix::process::Signal::KILL,
    );
    let _ = child.kill();
}

/// Ends this worker and all that it started.
pub fn end_own_group() -> ! {
    // A worker that was started by hand shares its group with a shell.
    #[cfg(unix)]
    if rustix::process::getpgrp() == rustix::process::getpid() {
        let _ = rustix::process::kill_current_process_group(rustix::process::Signal::KILL);
    }
    std::process::exit(0)
}

/// The size of the data files that this process has mapped, where the system tells.
pub fn mapped_bytes() -> Option<u64> {
    let maps = std::fs::read_to_string("/proc/self/maps").ok()?;
    let size = |line: &str| {
        let mut fields = line.split(' ');
        let (start, end) = fields.next()?.split_once('-')?;
        let size = u64::from_str_radix(end, 16).ok()? - u64::from_str_radix(start, 16).ok()?;
        (fields.next()? == "r--s").then_some(size)
    };
    Some(maps.lines().filter_map(size).sum())
}

/// The other processes in the group that this one leads, where the system tells.
pub fn others_in_group() -> Vec<u32> {
    let own = std::process::id();
    let member = |entry: std::io::Result<std::fs::DirEntry>| {
        let id: u32 = entry.ok()?.file_name().to_str()?.parse().ok()?;
        let stat = std::fs::read_to_string(format!("/proc/{id}/stat")).ok()?;
        // The name, in brackets, is followed by the state, the parent and the group.
        let group: u32 = stat.rsplit_once(") ")?.1.split(' ').nth(2)?.parse().ok()?;
        (group == own && id != own).then_some(id)
    };
    std::fs::read_dir("/proc").into_iter().flatten().filter_map(member).collect()
}

/// A size in a process's status, such as `VmRSS:`.
pub fn status_bytes(process: u32, field: &str) -> Option<u64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let kilobytes = status.lines().find_map(|line| line.strip_prefix(field))?;
    Some(1024 * kilobytes.trim_end_matches("kB").trim().parse::<u64>().ok()?)
}

pub fn reset_resident_peak(process: u32) {
    let _ = std::fs::write(format!("/proc/{process}/clear_refs"), "5");
}
