//! The memory of the processes that an engine has started, which no allocator here can meter.
//!
//! They are looked for only while a request lasts, and first after [`PERIOD`], so that a short query
//! has the machine to itself.

use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use optbench_system::{self as system, Descendants, Resident};

use crate::memory::{self, OUT_OF_MEMORY};
use crate::threads;

const PERIOD: Duration = Duration::from_millis(25);

#[derive(Clone, Default)]
pub(super) struct ChildProcesses(Arc<Mutex<Watched>>);

#[derive(Default)]
struct Watched {
    descendants: Descendants,
    processes: Vec<u32>,
    limit_bytes: Option<u64>,
    /// The number of the request that is being served.
    request: Option<u64>,
    requests: u64,
    /// The processes at the start of the run. The system keeps their peaks, as long as they live.
    lasting: Vec<u32>,
    /// The most memory that was seen while other processes than those ran.
    sampled_peak: u64,
}

impl ChildProcesses {
    /// From now on, ends the worker when its children and its heap together pass the limit.
    pub fn watch() -> Self {
        let children = Self::default();
        let watched = children.clone();
        let mut earlier = None;
        threads::repeat_every(PERIOD, move || {
            let mut watched = watched.lock();
            if watched.request.is_some() && watched.request == earlier {
                watched.sample();
            }
            earlier = watched.request;
        });
        children
    }

    pub fn during<T>(&self, request: impl FnOnce() -> T) -> T {
        let mut watched = self.lock();
        watched.requests += 1;
        watched.request = Some(watched.requests);
        drop(watched);
        let outcome = request();
        self.lock().request = None;
        outcome
    }

    pub fn limit(&self, bytes: u64) {
        self.lock().limit_bytes = Some(bytes);
    }

    pub fn find(&self) -> Vec<u32> {
        let mut watched = self.lock();
        watched.processes = watched.descendants.find();
        watched.processes.clone()
    }

    /// Starts a new peak from their present size.
    pub fn reset_peak(&self) {
        let mut watched = self.lock();
        watched.lasting = watched.processes.clone();
        watched.sampled_peak = 0;
        watched.lasting.iter().copied().for_each(system::reset_resident_peak);
    }

    pub fn is_empty(&self) -> bool {
        self.lock().processes.is_empty()
    }

    /// The processor time of the children and of this process. A child that has ended is left out.
    pub fn cpu_time(&self) -> Option<Duration> {
        let theirs: Duration =
            self.lock().processes.iter().copied().filter_map(system::cpu_time).sum();
        Some(theirs + system::cpu_time(std::process::id())?)
    }

    pub fn peak(&self) -> u64 {
        let mut watched = self.lock();
        if watched.processes.is_empty() {
            return watched.sampled_peak;
        }
        watched.sample();
        watched.sampled_peak.max(watched.resident() + Resident::of(&watched.processes).below_peak)
    }

    fn lock(&self) -> MutexGuard<'_, Watched> {
        threads::lock(&self.0)
    }
}

impl Watched {
    fn sample(&mut self) {
        self.processes = self.descendants.find();
        if self.processes.iter().any(|id| !self.lasting.contains(id)) {
            self.sampled_peak = self.sampled_peak.max(self.resident());
        }
        // Mapped files do not count, as for the engines in this process. The cheap sum is too high
        // where pages are shared, so the exact one has the last word.
        let room = self.limit_bytes.unwrap_or(u64::MAX).saturating_sub(memory::allocated());
        if Resident::of(&self.processes).anonymous > room
            && Resident::proportional(&self.processes).anonymous > room
        {
            std::process::exit(OUT_OF_MEMORY.into());
        }
    }

    /// Returns the resident bytes, with each shared page counted once.
    fn resident(&self) -> u64 {
        match self.processes.len() {
            ..=1 => Resident::of(&self.processes).total,
            _ => Resident::proportional(&self.processes).total,
        }
    }
}
