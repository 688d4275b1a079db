//! The one driver of pipelines, which alone knows about threads.
//!
//! A pipeline is a source, some streaming [steps](Step), and an end: a [`Breaker`], another operator's
//! output, or the text of the answer. The operators above a source add their steps to a [`Target`], and
//! the source hands that to [`run`]. The query's own thread begins alone. If the work lasts, helpers
//! build the same steps for themselves and take morsels too, as in Leis et al., "Morsel-Driven
//! Parallelism".

mod breaker;
mod crew;
mod ordered_text;
mod queue;
mod target;
mod threads;

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

pub(crate) use breaker::{Breaker, Consumer, gather};
pub(crate) use crew::Crew;
use optbench_api::Result;
pub(crate) use ordered_text::write_in_order;
pub(crate) use queue::Task;
pub(crate) use target::{Outlet, Rearrange, Rechunk, Step, Stream, Target, TextOutlet};
pub(crate) use threads::Helpers;

use crate::{Executor, Output, Request};

/// A source is cut into this many morsels, within the limits on a morsel's size.
pub(crate) const MORSELS: usize = 64;

/// One thread's part of a pipeline's source.
type Source<'a> = &'a (dyn Fn(&Executor, &Crew, &mut dyn Outlet) -> Result + Sync);

/// The morsels that one thread gets, each a range of the source's items.
pub type Morsels<'a> = &'a mut dyn Iterator<Item = Range<usize>>;

/// Runs a source on the query's own thread, and on the helpers if they are free and all rows are wanted.
pub(crate) fn run(
    executor: &Executor,
    request: &Request,
    target: Target,
    source: Source,
) -> Result {
    let helpers = executor.helpers().filter(|_| request.wanted_rows.is_none());
    match helpers.and_then(Helpers::if_idle) {
        Some(pool) => threads::run(executor, &pool, target, source),
        None => source(executor, &Crew::alone(), target.outlet),
    }
}

/// Runs a source whose work consists of `items` independent items, which any thread can take.
pub(crate) fn run_morsels(
    executor: &Executor,
    request: &Request,
    target: Target,
    items: usize,
    work: &(dyn Fn(&Executor, Morsels, Output) -> Result + Sync),
) -> Result {
    let chunk_rows = executor.thresholds().chunk_rows;
    let shared_size = (items / MORSELS).clamp(chunk_rows.div_ceil(16), chunk_rows);
    if items <= shared_size {
        return target.alone(|output| work(executor, &mut std::iter::once(0..items), output));
    }
    let handed_out = AtomicUsize::new(0);
    run(executor, request, target, &|executor, crew, outlet| {
        let size = if crew.is_alone() { items } else { shared_size };
        let mut outcome = Ok(());
        let mut morsels = std::iter::from_fn(|| {
            let first = handed_out.fetch_add(size, Ordering::Relaxed);
            if first >= items {
                return None;
            }
            outcome = crew.begin_morsel(executor, first + size < items);
            outcome.is_ok().then(|| first..items.min(first + size))
        });
        work(executor, &mut morsels, &mut |chunk| outlet.rows(chunk))?;
        outcome
    })
}
