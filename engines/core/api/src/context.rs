//! What an engine reports about one execution, besides the answer.

use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant, SystemTime};

use crate::{Diagram, Error, Operator, Profile, Result};

/// Collects phases, counters, fallbacks and plans, and carries cancellation.
///
/// ```
/// use optbench_api::{Context, Error};
///
/// let context = Context::default();
/// for _ in 0..2 {
///     context.phase("prune", || context.count("pruned_rows", 5.0));
/// }
/// context.cancel();
/// assert!(matches!(context.check(), Err(Error::Cancelled)));
///
/// let recording = context.finish();
/// assert_eq!((recording.phases.len(), recording.counters), (1, vec![("pruned_rows", 10.0)]));
/// ```
#[derive(Debug, Default)]
pub struct Context {
    cancelled: AtomicBool,
    explaining: bool,
    now: OnceLock<SystemTime>,
    triples_retrieved: AtomicU64,
    off_the_clock_ns: AtomicU64,
    helping_threads: AtomicUsize,
    recording: Mutex<Recording>,
}

/// Everything noted in a [`Context`], in the order of first mention.
#[derive(Clone, Debug, Default)]
pub struct Recording {
    pub phases: Vec<(&'static str, Duration)>,
    pub counters: Vec<(&'static str, f64)>,
    pub fallbacks: Vec<String>,
    pub sections: Vec<Section>,
    /// The arguments of each call of [`Context::share`].
    pub shared: Vec<(usize, Vec<usize>)>,
    /// The operators that were passed to [`Context::observe`].
    pub operators: Vec<Operator>,
    pub profile: Profile,
}

/// One step of `optbench explain`.
#[derive(Clone, Debug)]
pub struct Section {
    pub title: String,
    pub notes: Vec<String>,
    pub diagram: Option<Diagram>,
}

impl Section {
    pub fn diagram(title: impl Into<String>, diagram: Diagram) -> Self {
        Self { title: title.into(), notes: Vec::new(), diagram: Some(diagram) }
    }

    pub fn notes(title: impl Into<String>, notes: Vec<String>) -> Self {
        Self { title: title.into(), notes, diagram: None }
    }
}

impl std::fmt::Display for Section {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        writeln!(f, "== {}", self.title)?;
        self.notes.iter().try_for_each(|note| writeln!(f, "{note}"))?;
        if let Some(diagram) = &self.diagram {
            write!(f, "{diagram}")?;
        }
        Ok(())
    }
}

impl Context {
    /// A context that also collects plans.
    pub fn explaining() -> Self {
        Self { explaining: true, ..Self::default() }
    }

    fn recording(&self) -> MutexGuard<'_, Recording> {
        self.recording.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Stops the execution from another thread, for a program that embeds an engine.
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    /// Fails once the query is cancelled. Cheap enough to call for every chunk.
    #[inline]
    pub fn check(&self) -> Result {
        if self.cancelled.load(Ordering::Relaxed) { Err(Error::Cancelled) } else { Ok(()) }
    }

    /// The value of `NOW()`, which is the same in every thread of the execution.
    pub fn now(&self) -> SystemTime {
        *self.now.get_or_init(SystemTime::now)
    }

    /// Runs `work` and adds its duration to the phase `name`.
    pub fn phase<T>(&self, name: &'static str, work: impl FnOnce() -> T) -> T {
        let start = self.clock();
        let result = work();
        self.add_time(name, self.clock() - start);
        result
    }

    /// Returns the current time, less all time that was [taken off the
    /// clock](Self::take_off_the_clock).
    pub fn clock(&self) -> Instant {
        Instant::now() - self.time_off_the_clock()
    }

    /// Excludes time that was spent on checking an answer rather than computing it. A sample
    /// reports that time separately.
    pub fn take_off_the_clock(&self, time: Duration) {
        self.off_the_clock_ns.fetch_add(time.as_nanos() as u64, Ordering::Relaxed);
    }

    pub fn time_off_the_clock(&self) -> Duration {
        Duration::from_nanos(self.off_the_clock_ns.load(Ordering::Relaxed))
    }

    /// Notes how many helper threads now work on the query. They keep working while a sink is busy,
    /// so only a share of the sink's time can be taken off the clock.
    pub fn set_helping_threads(&self, threads: usize) {
        self.helping_threads.store(threads, Ordering::Relaxed);
    }

    pub fn helping_threads(&self) -> usize {
        self.helping_threads.load(Ordering::Relaxed)
    }

    /// Adds to a phase that is not one contiguous call.
    pub fn add_time(&self, name: &'static str, duration: Duration) {
        accumulate(&mut self.recording().phases, name, duration);
    }

    /// Adds `amount` to the counter `name`.
    pub fn count(&self, name: &'static str, amount: f64) {
        accumulate(&mut self.recording().counters, name, amount);
    }

    /// Adds to the triples that the engine has retrieved from its source. Call it before
    /// sending the rows that they gave, so that the two can be related.
    pub fn retrieve(&self, triples: u64) {
        self.triples_retrieved.fetch_add(triples, Ordering::Relaxed);
    }

    pub fn triples_retrieved(&self) -> u64 {
        self.triples_retrieved.load(Ordering::Relaxed)
    }

    /// Notes that part of the query ran on something other than the engine's own algorithm.
    pub fn fallback(&self, what: impl Into<String>) {
        let (what, fallbacks) = (what.into(), &mut self.recording().fallbacks);
        if !fallbacks.contains(&what) {
            fallbacks.push(what);
        }
    }

    /// Returns the fallbacks that have been noted so far.
    pub fn fallbacks(&self) -> Vec<String> {
        self.recording().fallbacks.clone()
    }

    /// Updates the profile of the engine that is being opened.
    pub fn describe(&self, change: impl FnOnce(&mut Profile)) {
        change(&mut self.recording().profile);
    }

    /// Notes that some triple patterns of a batch's query, by their numbers in its first BGP,
    /// are matched once for it and other queries.
    pub fn share(&self, query: usize, patterns: Vec<usize>) {
        self.recording().shared.push((query, patterns));
    }

    pub fn is_explaining(&self) -> bool {
        self.explaining
    }

    /// Adds a section to the explanation. `section` runs only if one is wanted.
    ///
    /// Without `--analyze` the sink stops the engine in [`Sink::start`](crate::Sink::start),
    /// so describe the plan before that call and what happened after it.
    pub fn explain(&self, section: impl FnOnce() -> Section) {
        if self.explaining {
            let section = section();
            self.recording().sections.push(section);
        }
    }

    /// Adds the plan as it ran, each operator before its operands. A report sets the plans of two
    /// engines side by side. `operators` runs only if an explanation is wanted.
    pub fn observe(&self, operators: impl FnOnce() -> Vec<Operator>) {
        if self.explaining {
            let operators = operators();
            self.recording().operators.extend(operators);
        }
    }

    pub fn finish(self) -> Recording {
        std::mem::take(&mut self.recording())
    }
}

fn accumulate<T: std::ops::AddAssign>(
    totals: &mut Vec<(&'static str, T)>,
    name: &'static str,
    amount: T,
) {
    match totals.iter_mut().find(|(known, _)| *known == name) {
        Some((_, total)) => *total += amount,
        None => totals.push((name, amount)),
    }
}
