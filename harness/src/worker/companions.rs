//! The memory of the processes that an engine has started, which no allocator here can meter.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use optbench_external::system;

use crate::memory::OUT_OF_MEMORY;

#[derive(Clone, Default)]
pub(super) struct Companions(Arc<Mutex<Watched>>);

#[derive(Default)]
struct Watched {
    processes: Vec<u32>,
    limit_bytes: u64,
}

impl Companions {
    /// From now on, ends the worker when those found pass their limit together.
    pub fn watch() -> Self {
        let companions = Self::default();
        let watched = companions.clone();
        std::thread::spawn(move || {
            // Mapped files do not count, as for the engines in this process.
            while watched.total("RssAnon:") <= watched.lock().limit_bytes {
                std::thread::sleep(Duration::from_millis(250));
            }
            std::process::exit(OUT_OF_MEMORY.into())
        });
        companions
    }

    pub fn find(&self, limit_bytes: u64) {
        *self.lock() = Watched { processes: system::others_in_group(), limit_bytes };
    }

    /// Starts a new peak from their present resident size, and returns that size.
    pub fn reset_peak(&self) -> u64 {
        self.lock().processes.iter().copied().for_each(system::reset_resident_peak);
        self.total("VmRSS:")
    }

    pub fn peak(&self) -> u64 {
        self.total("VmHWM:")
    }

    fn total(&self, field: &str) -> u64 {
        self.lock().processes.iter().filter_map(|&id| system::status_bytes(id, field)).sum()
    }

    fn lock(&self) -> std::sync::MutexGuard<'_, Watched> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
