//! The memory of processes.

use std::ops::Range;
use std::path::PathBuf;

use procfs_core::FromRead;
use procfs_core::process::{MMPermissions, MMapPath, MemoryMap, MemoryMaps, Status};

/// The data files that a process has mapped, with their addresses.
pub(crate) fn mappings(process: u32) -> Vec<(Range<usize>, PathBuf)> {
    let data_file = |map: MemoryMap| match map.pathname {
        MMapPath::Path(path) if map.perms == MMPermissions::READ | MMPermissions::SHARED => {
            Some((map.address.0 as usize..map.address.1 as usize, path))
        }
        _ => None,
    };
    let maps = MemoryMaps::from_file(format!("/proc/{process}/maps"));
    maps.into_iter().flatten().filter_map(data_file).collect()
}

/// The size of the data files that this process has mapped.
pub fn mapped_bytes() -> u64 {
    mappings(std::process::id()).iter().map(|(range, _)| range.len() as u64).sum()
}

/// The bytes that some processes have in memory.
#[derive(Default)]
pub struct Resident {
    pub total: u64,
    /// The part that is not a mapped file.
    pub anonymous: u64,
    /// How far the total lies below its peak.
    pub below_peak: u64,
}

impl Resident {
    /// Counts a shared page in full for each process that has it.
    pub fn of(processes: &[u32]) -> Self {
        let bytes = |kilobytes: Option<u64>| 1024 * kilobytes.unwrap_or(0);
        let mut sum = Self::default();
        for status in
            processes.iter().flat_map(|id| Status::from_file(format!("/proc/{id}/status")))
        {
            sum.total += bytes(status.vmrss);
            sum.anonymous += bytes(status.rssanon) + bytes(status.rssshmem);
            sum.below_peak += bytes(status.vmhwm).saturating_sub(bytes(status.vmrss));
        }
        sum
    }

    /// Divides each page among the processes that share it, and knows no peak. This takes
    /// milliseconds for each gigabyte.
    pub fn proportional(processes: &[u32]) -> Self {
        let rollup = |id| MemoryMaps::from_file(format!("/proc/{id}/smaps_rollup"));
        let mut sum = Self::default();
        for map in processes.iter().flat_map(rollup).flatten() {
            let bytes = |field| map.extension.map.get(field).copied().unwrap_or(0);
            sum.total += bytes("Pss");
            sum.anonymous += bytes("Pss_Anon") + bytes("Pss_Shmem");
        }
        sum
    }
}

pub fn reset_resident_peak(process: u32) {
    let _ = std::fs::write(format!("/proc/{process}/clear_refs"), "5");
}

#[cfg(target_os = "linux")]
#[test]
fn memory_that_is_written_counts_as_resident() {
    let held = std::hint::black_box(vec![1u8; 64 << 20]);
    for measure in [Resident::of, Resident::proportional] {
        let Resident { total, anonymous, .. } = measure(&[std::process::id()]);
        assert!((held.len() as u64..=total).contains(&anonymous));
        assert!(total < 1 << 30);
    }
}
