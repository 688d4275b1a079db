//! Times the writing of answers separately. Sharing cannot save that time, and the paper does not
//! count it.

use std::cell::Cell;
use std::time::{Duration, Instant};

use optbench_api::{Chunk, Context, Decoder, LineWriter, Result, Sink};
use oxrdf::TermRef;

/// Adds up the time of many short calls.
#[derive(Default)]
pub(crate) struct Stopwatch {
    total: Cell<Duration>,
    rows: Cell<u32>,
}

impl Stopwatch {
    /// Reading the clock for every row would rival the work, so one row stands for this many.
    const ROWS_PER_READING: u32 = 17;

    pub fn total(&self) -> Duration {
        self.total.get()
    }

    pub fn time<T>(&self, work: impl FnOnce() -> T) -> T {
        self.time_as(1, work)
    }

    pub fn time_row<T>(&self, work: impl FnOnce() -> T) -> T {
        self.rows.update(|rows| (rows + 1) % Self::ROWS_PER_READING);
        if self.rows.get() == 0 { self.time_as(Self::ROWS_PER_READING, work) } else { work() }
    }

    fn time_as<T>(&self, times: u32, work: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = work();
        self.total.update(|total| total + times * start.elapsed());
        result
    }

    /// Runs `work` as a phase, of which this stopwatch's time is no part.
    pub fn phase_without<T>(
        &self,
        context: &Context,
        name: &'static str,
        work: impl FnOnce() -> T,
    ) -> T {
        let (start, before) = (Instant::now(), self.total());
        let result = work();
        context.add_time(name, start.elapsed().saturating_sub(self.total() - before));
        result
    }
}

pub(crate) struct TimedSink<'a> {
    pub sink: &'a mut dyn Sink,
    pub stopwatch: &'a Stopwatch,
    pub writer: LineWriter,
}

impl Sink for TimedSink<'_> {
    fn start(&mut self, columns: &[&str]) -> Result {
        self.sink.start(columns)
    }

    fn row(&mut self, cells: &[Option<TermRef<'_>>]) -> Result {
        self.stopwatch.time_row(|| self.sink.row(cells))
    }

    /// Decoding is part of writing an answer, so it has to happen on the stopwatch.
    fn takes_ids(&self) -> bool {
        true
    }

    fn lines(&mut self, text: &[u8], rows: usize, width: usize) -> Result {
        self.stopwatch.time(|| self.sink.lines(text, rows, width))
    }

    fn chunk(&mut self, chunk: &Chunk<'_>, decoder: &dyn Decoder) -> Result {
        self.stopwatch.time(|| {
            if self.sink.takes_ids() {
                self.sink.chunk(chunk, decoder)
            } else {
                self.writer.send(chunk, decoder, self.sink)
            }
        })
    }
}
