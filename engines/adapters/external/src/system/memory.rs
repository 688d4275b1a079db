//! The memory of processes.

use std::ops::Range;
use std::path::PathBuf;

/// The data files that a process has mapped, with their addresses.
pub(super) fn mappings(process: u32) -> Vec<(Range<usize>, PathBuf)> {
    let maps = std::fs::read_to_string(format!("/proc/{process}/maps")).unwrap_or_default();
    let mapping = |line: &str| {
        let mut fields = line.splitn(6, ' ');
        let (start, end) = fields.next()?.split_once('-')?;
        let range = usize::from_str_radix(start, 16).ok()?..usize::from_str_radix(end, 16).ok()?;
        (fields.next()? == "r--s").then_some((range, fields.nth(3)?.trim_start().into()))
    };
    maps.lines().filter_map(mapping).collect()
}

/// The size of the data files that this process has mapped.
pub fn mapped_bytes() -> u64 {
    mappings(std::process::id()).iter().map(|(range, _)| range.len() as u64).sum()
}

/// The sum of sizes in a process's status, such as `VmRSS:`. A shared page counts in full.
pub fn status_bytes(process: u32, fields: &[&str]) -> u64 {
    sum(&format!("/proc/{process}/status"), fields)
}

/// The sum of sizes such as `Pss:`, in which a page is divided among the processes that share it.
/// This takes milliseconds for each gigabyte.
pub fn proportional_bytes(process: u32, fields: &[&str]) -> u64 {
    sum(&format!("/proc/{process}/smaps_rollup"), fields)
}

fn sum(file: &str, fields: &[&str]) -> u64 {
    let text = std::fs::read_to_string(file).unwrap_or_default();
    let kilobytes = |field: &&str| {
        let size = text.lines().find_map(|line| line.strip_prefix(field))?;
        size.trim_end_matches("kB").trim().parse::<u64>().ok()
    };
    1024 * fields.iter().filter_map(kilobytes).sum::<u64>()
}

pub fn reset_resident_peak(process: u32) {
    let _ = std::fs::write(format!("/proc/{process}/clear_refs"), "5");
}
