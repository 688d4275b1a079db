//! Drops files from the page cache, which needs no root as long as no process has their pages mapped.

use std::io;
use std::path::{Path, PathBuf};

use crate::memory::mappings;

/// The C library maps its table of character sets like a data file.
pub fn mapped_files(process: u32) -> Vec<PathBuf> {
    let files = mappings(process).into_iter().map(|(_, path)| path);
    files.filter(|path| path.is_file() && !path.starts_with("/usr")).collect()
}

/// Lets go of the pages of this process's data files. They are read again when they are used.
pub fn release_mapped_pages() {
    #[cfg(target_os = "linux")]
    for (range, _) in mappings(std::process::id()) {
        // SAFETY: the mapping is shared and read-only, so its contents stay those of its file. The
        // callers' other threads are idle, and map nothing else into its place.
        unsafe { libc::madvise(range.start as *mut _, range.len(), libc::MADV_DONTNEED) };
    }
}

/// The room left on the file system that holds `path`.
pub fn free_bytes(path: &Path) -> Option<u64> {
    #[cfg(unix)]
    return rustix::fs::statvfs(path).ok().map(|disk| disk.f_bavail.saturating_mul(disk.f_frsize));
    #[cfg(not(unix))]
    path.exists().then_some(u64::MAX)
}

/// Drops a file, or all below a folder, and makes sure that they are gone.
pub fn evict(path: &Path) -> io::Result<()> {
    if path.is_dir() {
        return path.read_dir()?.try_for_each(|entry| evict(&entry?.path()));
    }
    if path.exists() && !path.is_file() {
        return Ok(());
    }
    evict_file(path).map_err(|cause| io::Error::other(format!("{}: {cause}", path.display())))
}

#[cfg(not(target_os = "linux"))]
fn evict_file(_: &Path) -> io::Result<()> {
    Err(io::Error::other("only Linux lets a user drop a file from the page cache"))
}

#[cfg(target_os = "linux")]
fn evict_file(path: &Path) -> io::Result<()> {
    /// A server that has just started may hold a few pages, such as those of a header.
    const TOLERATED_SHARE: f64 = 0.05;
    const TOLERATED_PAGES: usize = 4;

    let file = std::fs::File::open(path)?;
    if rustix::fs::fstatfs(&file)?.f_type == libc::TMPFS_MAGIC {
        return Err(io::Error::other("its file system is held in memory; move it to a disk"));
    }
    let mut pages = [0, 0];
    // A read ahead that is still under way brings pages back.
    for pause in [0, 20, 200] {
        std::thread::sleep(std::time::Duration::from_millis(pause));
        // Only clean pages are dropped.
        file.sync_data()?;
        rustix::fs::fadvise(&file, 0, None, rustix::fs::Advice::DontNeed)?;
        pages = cached_pages(&file)?;
        if pages[0] <= TOLERATED_PAGES.max((TOLERATED_SHARE * pages[1] as f64) as usize) {
            return Ok(());
        }
    }
    Err(io::Error::other(format!(
        "{} of its {} pages stay in the page cache; end any other program that uses it, and make sure that you own it",
        pages[0], pages[1]
    )))
}

/// The pages of the file that are in the cache, and all of them.
#[cfg(target_os = "linux")]
fn cached_pages(file: &std::fs::File) -> io::Result<[usize; 2]> {
    // SAFETY: the mapping is never read.
    let map = unsafe { memmap2::Mmap::map(file)? };
    let mut flags = vec![0u8; map.len().div_ceil(rustix::param::page_size())];
    // SAFETY: the range is mapped, and `flags` has a byte for each of its pages.
    let status = unsafe { libc::mincore(map.as_ptr() as *mut _, map.len(), flags.as_mut_ptr()) };
    if status != 0 && !map.is_empty() {
        return Err(io::Error::last_os_error());
    }
    Ok([flags.iter().filter(|&&flag| flag & 1 == 1).count(), flags.len()])
}
