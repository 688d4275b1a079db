//! Reads RDF files into a [`Loader`], on all threads.

mod document;
mod hdt_file;
mod lines;
mod source;

use std::sync::{Mutex, MutexGuard, PoisonError};

use lines::{Block, Blocks};
pub use source::{Source, file_iri, open_text};

use crate::error::Result;
use crate::{Batch, Error, Loader};

const SKIP_REMEDY: &str =
    "correct the line, or skip such lines with --lenient (`lenient: true` in a suite)";

/// The bad lines that a lenient load left out.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Skipped {
    pub lines: u64,
    /// What was wrong with the first of them.
    pub first: Option<Error>,
}

/// A source's position in the list, which keeps its blank nodes apart from the others'.
type Numbered<'a> = (usize, &'a Source);

enum Job<'a> {
    /// Part of an N-Triples or N-Quads file.
    Lines(Numbered<'a>, Block),
    /// A whole file in a format that cannot be split.
    Document(Numbered<'a>),
}

struct Queue<'a> {
    waiting: std::iter::Enumerate<std::slice::Iter<'a, Source>>,
    open: Option<(Numbered<'a>, Blocks)>,
}

impl<'a> Queue<'a> {
    fn next(&mut self) -> Result<Option<Job<'a>>> {
        loop {
            if let Some((source, mut blocks)) = self.open.take()
                && let Some(block) = blocks.next(source.1)?
            {
                self.open = Some((source, blocks));
                return Ok(Some(Job::Lines(source, block)));
            }
            match self.waiting.next() {
                None => return Ok(None),
                Some(source) if source.1.has_line_format() => {
                    self.open = Some((source, Blocks::new(source.1.open()?)));
                }
                Some(source) => return Ok(Some(Job::Document(source))),
            }
        }
    }
}

/// The errors met so far. Threads meet them in any order, and the earliest is reported.
struct Faults {
    lenient: bool,
    state: Mutex<FaultState>,
}

#[derive(Default)]
struct FaultState {
    skipped_lines: u64,
    earliest_skipped: Option<((usize, u64), Error)>,
    earliest_fatal: Option<((usize, u64), Error)>,
}

impl Faults {
    /// Skips a bad line if the load is lenient, and otherwise fails.
    fn bad_line(&self, (index, source): Numbered, line: u64, cause: String) -> Result {
        let remedy = if self.lenient { "the line was skipped" } else { SKIP_REMEDY };
        let error = Error::Syntax { path: source.path().to_owned(), line, cause, remedy };
        if !self.lenient {
            return Err(error);
        }
        let mut state = lock(&self.state);
        state.skipped_lines += 1;
        keep_earliest(&mut state.earliest_skipped, (index, line), error);
        Ok(())
    }

    fn fatal(&self, source_index: usize, error: Error) {
        let line = if let Error::Syntax { line, .. } = error { line } else { u64::MAX };
        keep_earliest(&mut lock(&self.state).earliest_fatal, (source_index, line), error);
    }
}

fn keep_earliest(kept: &mut Option<((usize, u64), Error)>, place: (usize, u64), error: Error) {
    if kept.as_ref().is_none_or(|(earliest, _)| place < *earliest) {
        *kept = Some((place, error));
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Loader {
    /// Adds the quads of all `sources`, whose blank nodes stay apart. Call it once.
    ///
    /// A bad line is an error, unless `lenient` is set.
    pub fn add_sources(&self, sources: &[Source], lenient: bool) -> Result<Skipped> {
        let queue = Mutex::new(Queue { waiting: sources.iter().enumerate(), open: None });
        let faults = Faults { lenient, state: Mutex::default() };
        rayon::broadcast(|_| {
            let mut batch = self.batch();
            let outcome = work(&queue, &mut batch, &faults).and_then(|()| batch.finish());
            outcome.unwrap_or_else(|error| faults.fatal(usize::MAX, error));
        });
        let state = faults.state.into_inner().unwrap_or_else(PoisonError::into_inner);
        match state.earliest_fatal {
            Some((_, error)) => Err(error),
            None => Ok(Skipped {
                lines: state.skipped_lines,
                first: state.earliest_skipped.map(|(_, error)| error),
            }),
        }
    }
}

fn work(queue: &Mutex<Queue>, batch: &mut Batch, faults: &Faults) -> Result {
    while lock(&faults.state).earliest_fatal.is_none() {
        let Some(job) = lock(queue).next()? else { break };
        let (index, outcome) = match job {
            Job::Lines(source, block) => (source.0, lines::read(source, &block, batch, faults)),
            Job::Document(source) => (source.0, document::read(source, batch, faults)),
        };
        outcome.unwrap_or_else(|error| faults.fatal(index, error));
    }
    Ok(())
}
