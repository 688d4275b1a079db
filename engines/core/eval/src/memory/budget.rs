//! The memory that the operators of one query may hold.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use optbench_api::{Error, Result, Setup};

/// A query may have this many times its engine's memory on disk. Without a limit, a mistaken product
/// would fill any disk.
pub(super) const DISK_FACTOR: usize = 16;

/// A process needs about this much for its code and its stacks, so a lower limit is raised to it.
const LEAST_LIMIT: usize = 32 << 20;

/// What an engine allows each of its queries.
#[derive(Clone, Debug)]
pub(crate) struct Allowance {
    /// The query fails if what cannot go to disk takes more than this.
    limit: usize,
    /// Operators spill once all together hold more than this.
    spill_bytes: usize,
    /// An operator may always hold this much on one thread. Otherwise the first operator could
    /// leave the next so little memory that it crawls.
    least_bytes: usize,
    /// Where operators spill. `None` is the system's folder for temporary files.
    pub folder: Option<PathBuf>,
}

impl Allowance {
    pub const UNLIMITED: Self =
        Self { limit: usize::MAX / 2, spill_bytes: usize::MAX / 2, least_bytes: 0, folder: None };

    #[cfg(test)]
    pub const SCARCE: Self = Self { limit: 4000, spill_bytes: 2000, least_bytes: 0, folder: None };

    /// Spilling starts at half of the engine's memory, which leaves room for the chunks on their way.
    pub fn of(setup: &Setup) -> Self {
        let memory = usize::try_from(setup.memory_bytes()).unwrap_or(usize::MAX);
        let spill_bytes = setup.thresholds().spill_bytes.min(memory / 2);
        Self {
            limit: memory.max(LEAST_LIMIT),
            spill_bytes,
            least_bytes: spill_bytes / (4 * setup.threads().max(1)),
            folder: setup.scratch().map(PathBuf::from),
        }
    }
}

pub(crate) struct Budget {
    pub allowance: Allowance,
    /// The bytes that all operators hold.
    held: AtomicUsize,
    /// The part of the held bytes that cannot be spilled to disk.
    required: AtomicUsize,
    spilled: AtomicUsize,
}

impl Budget {
    pub fn new(allowance: Allowance) -> Arc<Self> {
        let (held, required, spilled) = Default::default();
        Arc::new(Self { allowance, held, required, spilled })
    }

    /// Notes further bytes on disk, and returns whether they are allowed.
    pub(super) fn take_disk(&self, bytes: usize) -> bool {
        let total = self.spilled.fetch_add(bytes, Ordering::Relaxed) + bytes;
        total <= self.allowance.limit.saturating_mul(DISK_FACTOR)
    }

    pub(super) fn return_disk(&self, bytes: usize) {
        self.spilled.fetch_sub(bytes, Ordering::Relaxed);
    }

    pub fn reservation(self: &Arc<Self>) -> Reservation {
        Reservation { budget: self.clone(), held: 0, required: 0, unreported: 0 }
    }

    /// The bytes that the query may still require.
    pub fn room(&self) -> usize {
        self.allowance.limit.saturating_sub(self.required.load(Ordering::Relaxed))
    }

    /// Fails unless `bytes` more would fit. It reserves nothing.
    #[inline]
    pub fn check_room(&self, bytes: usize) -> Result {
        if bytes < self.room() { Ok(()) } else { Err(out_of_memory()) }
    }
}

#[cold]
pub(crate) fn out_of_memory() -> Error {
    Error::OutOfMemory(
        "the query has reached the memory limit with values that cannot go to disk; \
         look for an unintended product or a growing string, or raise the limit"
            .into(),
    )
}

/// One operator's share of the query's memory, which is released when this is dropped.
pub struct Reservation {
    budget: Arc<Budget>,
    held: usize,
    required: usize,
    unreported: usize,
}

impl Reservation {
    /// Notes what an operator that can spill now holds. Returns whether it may go on growing.
    pub fn hold(&mut self, bytes: usize) -> bool {
        let total = self.set(bytes, 0);
        total <= self.budget.allowance.spill_bytes || bytes <= self.budget.allowance.least_bytes
    }

    /// Notes what an operator that cannot spill now holds, and fails if the query has no room for that.
    pub fn require(&mut self, bytes: usize) -> Result {
        self.set(bytes, bytes);
        self.budget.check_room(0)
    }

    /// Adds to what the operator [requires](Self::require). It is cheap enough to call for each row.
    #[inline]
    pub fn require_more(&mut self, bytes: usize) -> Result {
        self.unreported += bytes;
        if self.unreported < 1 << 16 {
            return Ok(());
        }
        let more = std::mem::take(&mut self.unreported);
        self.require(self.required + more)
    }

    /// Updates this reservation, and returns the bytes that all operators hold.
    fn set(&mut self, held: usize, required: usize) -> usize {
        let update = |total: &AtomicUsize, part: &mut usize, bytes: usize| {
            let change = bytes.wrapping_sub(std::mem::replace(part, bytes));
            total.fetch_add(change, Ordering::Relaxed).wrapping_add(change)
        };
        if required != self.required {
            update(&self.budget.required, &mut self.required, required);
        }
        update(&self.budget.held, &mut self.held, held)
    }
}

impl Drop for Reservation {
    fn drop(&mut self) {
        self.set(0, 0);
    }
}
