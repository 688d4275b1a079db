//! How much of the processors is in use.

use std::time::Duration;

use procfs_core::{FromRead, LoadAverage};

/// The processor time that all threads of a process have had.
#[cfg(target_os = "linux")]
pub fn cpu_time(process: u32) -> Option<Duration> {
    let (mut clock, mut time) = (0, libc::timespec { tv_sec: 0, tv_nsec: 0 });
    // SAFETY: both calls only write to the variable that they are given.
    let is_read = unsafe {
        libc::clock_getcpuclockid(process as libc::pid_t, &mut clock) == 0
            && libc::clock_gettime(clock, &mut time) == 0
    };
    is_read.then(|| Duration::new(time.tv_sec as u64, time.tv_nsec as u32))
}

#[cfg(not(target_os = "linux"))]
pub fn cpu_time(_: u32) -> Option<Duration> {
    None
}

/// How many threads of the machine want a processor now, beside the caller.
pub fn other_running_threads() -> Option<u32> {
    /// A worker that has just replied may not be asleep yet.
    const READINGS: usize = 3;
    let read = || Some(LoadAverage::from_file("/proc/loadavg").ok()?.cur.saturating_sub(1));
    let mut least = read()?;
    for _ in 1..READINGS {
        if least > 0 {
            std::thread::sleep(Duration::from_micros(100));
            least = least.min(read()?);
        }
    }
    Some(least)
}
