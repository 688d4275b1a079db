//! Writes an answer as text on every thread, where one thread sends its rows and their order counts.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use optbench_algebra::{Expression, Pattern};
use optbench_api::{Result, Sink, TermTexts};
use optbench_eval::{Executor, NativeBackend, Request, Table, Terms};
use rayon::ThreadPool;

use super::threads::Helpers;
use super::worker::table_of;

/// The threads wait for each other once for so many chunks each.
const CHUNKS_PER_THREAD: usize = 8;
/// A chunk with more text than this is left to the sink, which need not hold it all.
const MOST_BYTES: usize = 2 << 20;

/// Whether the rows come from a sort or a grouping, after which the helpers are idle.
pub(super) fn follows_breaker(pattern: &Pattern) -> bool {
    match pattern {
        Pattern::OrderBy { .. } | Pattern::Group { .. } | Pattern::Distinct { .. } => true,
        Pattern::Project { input, .. }
        | Pattern::Slice { input, .. }
        | Pattern::Filter { input, .. }
        | Pattern::Extend { input, value: Expression::Var(_), .. } => follows_breaker(input),
        _ => false,
    }
}

pub(super) struct LineWriter<'a> {
    pub executor: &'a Executor<'a>,
    pub backend: &'a NativeBackend,
    pub helpers: &'a Helpers,
    pub reuses_texts: bool,
}

impl LineWriter<'_> {
    /// Batches of chunks double in size, so that the first rows wait for no others.
    pub fn answer(&self, pattern: &Pattern, request: &Request, sink: &mut dyn Sink) -> Result {
        let (mut batch, mut buffers, mut size) = (Vec::new(), Vec::new(), 1);
        self.executor.run(pattern, request, &mut |chunk| {
            batch.push(table_of(&request.vars, chunk));
            if batch.len() < size {
                return Ok(());
            }
            size = (2 * size).min(CHUNKS_PER_THREAD * self.helpers.threads_with_leader());
            self.send(&std::mem::take(&mut batch), &mut buffers, sink)
        })?;
        self.send(&batch, &mut buffers, sink)
    }

    fn send(
        &self,
        batch: &[Table],
        buffers: &mut Vec<Mutex<Vec<u8>>>,
        sink: &mut dyn Sink,
    ) -> Result {
        self.executor.context().check()?;
        buffers.resize_with(batch.len(), Mutex::default);
        if let Some(pool) = self.helpers.if_idle().filter(|_| batch.len() > 1) {
            self.write(batch, buffers, &pool);
        }
        for (table, lines) in batch.iter().zip(buffers) {
            let lines = lines.get_mut().unwrap_or_else(PoisonError::into_inner);
            if lines.is_empty() {
                table.chunks().try_for_each(|chunk| sink.chunk(&chunk, self.executor.terms()))?;
            } else {
                sink.lines(lines, table.rows(), table.columns().len())?;
                lines.clear();
            }
        }
        Ok(())
    }

    /// Each table goes into the buffer of its place, by whichever thread is free.
    fn write(&self, batch: &[Table], buffers: &[Mutex<Vec<u8>>], pool: &ThreadPool) {
        let next = AtomicUsize::new(0);
        let take_part = |terms: &Terms| {
            let mut texts = TermTexts::default();
            let places = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
            for place in places.take_while(|&place| place < batch.len()) {
                let mut lines = buffers[place].lock().unwrap_or_else(PoisonError::into_inner);
                let fits =
                    |lines: &mut Vec<u8>| (lines.len() <= MOST_BYTES).then_some(()).ok_or(());
                let write = |chunk| texts.write_lines(&chunk, terms, &mut lines, fits);
                if batch[place].chunks().try_for_each(write).is_err() {
                    lines.clear();
                }
            }
        };
        let Self { executor, backend, reuses_texts, .. } = *self;
        let (query, context, shared) = (executor.query(), executor.context(), executor.shared());
        pool.in_place_scope(|scope| {
            scope.spawn_broadcast(|_, _| {
                let helper = Executor::helping(query, backend, context, shared.clone());
                helper.terms().reuse_texts(reuses_texts);
                take_part(helper.terms());
            });
            take_part(executor.terms());
        });
    }
}
