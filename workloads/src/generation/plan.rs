//! A data set as parts that threads make apart, and the two ways to deliver them.

use std::io::{self, Write};
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};

use optbench_store::Loader;
use rayon::prelude::*;

use super::part::Part;

/// A data set that is ready to be made. Only one part for each thread is ever in memory.
pub(crate) trait Plan: Sync {
    fn parts(&self) -> u64;

    /// Fills an empty part. Its triples depend on the number alone, and no other part has them.
    fn make(&self, number: u64, part: &mut Part);

    /// Adds what is known only once the parts have been made.
    fn finish(&self, _: &mut Part) {}
}

/// Writes the parts in order as N-Triples, and returns the number of triples.
pub(crate) fn write(
    plan: &dyn Plan,
    numbers: Range<u64>,
    out: &mut dyn Write,
    progress: &dyn Fn(),
) -> io::Result<u64> {
    let mut slots: Vec<(Part, Vec<u8>)> =
        (0..rayon::current_num_threads()).map(|_| Default::default()).collect();
    let mut triples = 0;
    for first in numbers.clone().step_by(slots.len()) {
        let count = slots.len().min((numbers.end - first) as usize);
        slots[..count].par_iter_mut().enumerate().for_each(|(offset, (part, text))| {
            part.clear();
            plan.make(first + offset as u64, part);
            part.write(text);
        });
        for (part, text) in &slots[..count] {
            out.write_all(text)?;
            triples += part.triples.len() as u64;
            progress();
        }
    }
    let (mut last, mut text) = (Part::default(), Vec::new());
    plan.finish(&mut last);
    last.write(&mut text);
    out.write_all(&text)?;
    Ok(triples + last.triples.len() as u64)
}

/// Hands the parts straight to a store's loader, on all threads.
pub(crate) fn feed(
    plan: &dyn Plan,
    numbers: Range<u64>,
    loader: &Loader,
    progress: &(dyn Fn() + Sync),
) -> Result<(), optbench_store::Error> {
    let next = AtomicU64::new(numbers.start);
    let outcomes = rayon::broadcast(|_| {
        let (mut batch, mut part) = (loader.batch(), Part::default());
        loop {
            let number = next.fetch_add(1, Ordering::Relaxed);
            if !numbers.contains(&number) {
                return batch.finish();
            }
            part.clear();
            plan.make(number, &mut part);
            part.feed(&mut batch);
            batch.flush_if_full()?;
            progress();
        }
    });
    outcomes.into_iter().collect::<Result<(), _>>()?;
    let (mut batch, mut last) = (loader.batch(), Part::default());
    plan.finish(&mut last);
    last.feed(&mut batch);
    batch.finish()
}
