//! Writes an answer as text on every thread, where one thread sends its rows and their order counts.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use optbench_api::{Error, LineWriter, Result};
use rayon::ThreadPool;

use super::target::{Outlet, TextOutlet};
use super::threads::Helpers;
use crate::{Node, Request, Table, Terms};

/// The threads synchronise after each batch, which has at most this many chunks.
const MOST_CHUNKS: usize = 16;

/// A chunk with more text than this is written piece by piece, by the query's own thread.
const MOST_BYTES: usize = 2 << 20;

/// Evaluates the node and writes its rows in order. Batches of chunks start small and double in
/// size, so that the first rows leave at once.
pub(crate) fn write_in_order(node: &Node, request: &Request, outlet: &mut TextOutlet) -> Result {
    let (mut batch, mut size) = (Vec::new(), 1);
    outlet.executor.evaluate(node, request, &mut |chunk| {
        batch.push(Table::of(&request.vars, chunk));
        if batch.len() < size {
            return Ok(());
        }
        size = (2 * size).min(MOST_CHUNKS);
        send(&std::mem::take(&mut batch), outlet)
    })?;
    send(&batch, outlet)
}

fn send(batch: &[Table], outlet: &mut TextOutlet) -> Result {
    let texts: Vec<Mutex<Vec<u8>>> = batch.iter().map(|_| Mutex::default()).collect();
    if let Some(pool) =
        outlet.executor.helpers().filter(|_| batch.len() > 1).and_then(Helpers::if_idle)
    {
        write(batch, &texts, outlet, &pool);
    }
    for (table, text) in batch.iter().zip(texts) {
        let text = text.into_inner().unwrap_or_else(PoisonError::into_inner);
        if text.is_empty() {
            table.chunks().try_for_each(|chunk| outlet.rows(&chunk))?;
        } else {
            outlet.sink.lines(&text, table.rows(), outlet.width)?;
        }
    }
    outlet.executor.context().check()
}

/// Writes each table of the batch into the text with the same index, on whichever thread is free.
fn write(batch: &[Table], texts: &[Mutex<Vec<u8>>], outlet: &TextOutlet, pool: &ThreadPool) {
    let next = AtomicUsize::new(0);
    let take_part = |terms: &Terms| {
        let mut writer = LineWriter::default();
        let places = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        for place in places.take_while(|&place| place < batch.len()) {
            let add = |chunk| writer.add(&chunk, terms, MOST_BYTES, |_, _| Err(Error::Stopped));
            if batch[place].chunks().try_for_each(add).is_ok() {
                let _ = writer.flush(|text, _| {
                    let written = std::mem::replace(text, Vec::with_capacity(text.len() * 9 / 8));
                    *texts[place].lock().unwrap_or_else(PoisonError::into_inner) = written;
                    Ok(())
                });
            }
        }
    };
    let new_helper = outlet.executor.helper_factory();
    pool.in_place_scope(|scope| {
        scope.spawn_broadcast(|_, _| take_part(new_helper().terms()));
        take_part(outlet.executor.terms());
    });
}
