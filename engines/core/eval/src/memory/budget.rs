//! The memory that the operators of one query may hold.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use optbench_api::Setup;

/// A query may have this many times its engine's memory on disk. Without a limit, a mistaken product
/// would fill any disk.
pub(super) const DISK_FACTOR: usize = 16;

/// What an engine allows each of its queries.
#[derive(Clone, Debug)]
pub(crate) struct Allowance {
    bytes: usize,
    /// What any operator may hold on one thread, however much the others do. Otherwise the first could
    /// leave the next so little that it crawls.
    least_bytes: usize,
    /// Where operators spill. `None` is the system's folder for temporary files.
    pub folder: Option<PathBuf>,
}

impl Allowance {
    pub const UNLIMITED: Self = Self { bytes: usize::MAX / 2, least_bytes: 0, folder: None };

    /// Half of the engine's memory is left for what operators do not count, such as chunks on their way.
    pub fn of(setup: &Setup) -> Self {
        let bytes = usize::try_from(setup.memory_bytes()).unwrap_or(usize::MAX) / 2;
        let folder = setup.scratch().map(PathBuf::from);
        Self { bytes, least_bytes: bytes / (4 * setup.threads().max(1)), folder }
    }
}

pub(crate) struct Budget {
    pub allowance: Allowance,
    reserved: AtomicUsize,
    spilled: AtomicUsize,
}

impl Budget {
    pub fn new(allowance: Allowance) -> Arc<Self> {
        Arc::new(Self { allowance, reserved: AtomicUsize::new(0), spilled: AtomicUsize::new(0) })
    }

    /// Notes further bytes on disk, and returns whether they are allowed.
    pub(super) fn take_disk(&self, bytes: usize) -> bool {
        let total = self.spilled.fetch_add(bytes, Ordering::Relaxed) + bytes;
        total <= self.allowance.bytes.saturating_mul(2 * DISK_FACTOR)
    }

    pub(super) fn return_disk(&self, bytes: usize) {
        self.spilled.fetch_sub(bytes, Ordering::Relaxed);
    }

    pub fn reservation(self: &Arc<Self>) -> Reservation {
        Reservation { budget: self.clone(), bytes: 0 }
    }
}

/// One operator's part of the budget, which returns when this is dropped.
pub(crate) struct Reservation {
    budget: Arc<Budget>,
    bytes: usize,
}

impl Reservation {
    /// Notes what the operator now holds. Returns whether it may go on growing.
    pub fn hold(&mut self, bytes: usize) -> bool {
        let change = bytes.wrapping_sub(std::mem::replace(&mut self.bytes, bytes));
        let total = self.budget.reserved.fetch_add(change, Ordering::Relaxed).wrapping_add(change);
        total <= self.budget.allowance.bytes || bytes <= self.budget.allowance.least_bytes
    }
}

impl Drop for Reservation {
    fn drop(&mut self) {
        self.hold(0);
    }
}
