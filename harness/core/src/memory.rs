//! The one allocator of all in-process engines, which also meters and limits their heaps.
//!
//! Counting allocations, unlike watching the resident size, leaves out mapped files and
//! whatever the allocator still holds from earlier queries.

use std::alloc::{GlobalAlloc, Layout};
use std::cell::Cell;
use std::io::Write;
use std::sync::atomic::AtomicIsize;
use std::sync::atomic::Ordering::Relaxed;

use mimalloc::MiMalloc;

/// The exit code of a process that passed its limit.
pub const OUT_OF_MEMORY: u8 = 3;

/// A thread reports to the shared total in steps of this size, so that small allocations
/// pay for no atomic operation.
const STEP_BYTES: isize = 8 << 10;

/// Stands for the memory of a machine that does not tell.
const ASSUMED_BYTES: u64 = 8 << 30;

static ALLOCATED: AtomicIsize = AtomicIsize::new(0);
static PEAK: AtomicIsize = AtomicIsize::new(0);
static LIMIT: AtomicIsize = AtomicIsize::new(isize::MAX);

thread_local! {
    static UNREPORTED: Cell<isize> = const { Cell::new(0) };
}

struct Metered;

#[global_allocator]
static ALLOCATOR: Metered = Metered;

// SAFETY: every call goes to mimalloc unchanged. Metering never unwinds, and can allocate only
// while it ends the process, with the limit lifted and no lock of mimalloc held.
unsafe impl GlobalAlloc for Metered {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        meter(layout.size() as isize);
        // SAFETY: the caller upholds this method's contract, which is also mimalloc's. Each of its
        // blocks is aligned for a word.
        unsafe {
            // The plain entry is much shorter than the aligned one, which the crate always takes.
            if layout.align() <= align_of::<usize>() {
                libmimalloc_sys::mi_malloc(layout.size()).cast()
            } else {
                MiMalloc.alloc(layout)
            }
        }
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        meter(layout.size() as isize);
        // SAFETY: as in `alloc`.
        unsafe { MiMalloc.alloc_zeroed(layout) }
    }

    #[inline]
    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        meter(-(layout.size() as isize));
        // SAFETY: as in `alloc`, and the pointer came from mimalloc.
        unsafe { MiMalloc.dealloc(pointer, layout) }
    }

    #[inline]
    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        meter(size as isize - layout.size() as isize);
        // SAFETY: as in `dealloc`.
        unsafe { MiMalloc.realloc(pointer, layout, size) }
    }
}

#[inline]
fn meter(change: isize) {
    let unreported = UNREPORTED.get().saturating_add(change);
    if unreported.unsigned_abs() < STEP_BYTES as usize {
        UNREPORTED.set(unreported)
    } else {
        report(unreported)
    }
}

#[cold]
fn report(change: isize) {
    UNREPORTED.set(0);
    let allocated = ALLOCATED.fetch_add(change, Relaxed).saturating_add(change);
    PEAK.fetch_max(allocated, Relaxed);
    if allocated > LIMIT.load(Relaxed) {
        // Exiting may itself allocate.
        LIMIT.store(isize::MAX, Relaxed);
        let _ = std::io::stderr()
            .write_all(b"error: the memory limit was reached; raise it, or narrow the query\n");
        std::process::exit(OUT_OF_MEMORY.into());
    }
}

/// From now on, ends the process when its heap would pass `bytes`.
pub fn limit(bytes: u64) {
    LIMIT.store(bytes.try_into().unwrap_or(isize::MAX), Relaxed);
}

/// Starts a new peak from the present size of the heap, and returns that size.
pub fn reset_peak() -> u64 {
    report(UNREPORTED.get());
    let allocated = ALLOCATED.load(Relaxed);
    PEAK.store(allocated, Relaxed);
    allocated.max(0) as u64
}

pub fn allocated() -> u64 {
    ALLOCATED.load(Relaxed).max(0) as u64
}

pub fn peak() -> u64 {
    PEAK.load(Relaxed).max(0) as u64
}

/// The machine's memory, or less if a container, a batch system or systemd limits this process.
pub fn installed() -> u64 {
    let Ok(mut system) = sysinfo::System::new() else { return ASSUMED_BYTES };
    system.refresh_memory();
    let process = sysinfo::Pid::from_u32(std::process::id());
    let only_this = sysinfo::ProcessesToUpdate::Some(&[process]);
    system.refresh_processes_specifics(only_this, false, sysinfo::ProcessRefreshKind::nothing());
    let groups = [
        system.cgroup_limits(),
        system.process(process).and_then(|process| process.cgroup_limits()),
    ];
    let limits = groups.into_iter().flatten().map(|limits| limits.total_memory);
    limits.chain([system.total_memory()]).filter(|&bytes| bytes > 0).min().unwrap_or(ASSUMED_BYTES)
}
