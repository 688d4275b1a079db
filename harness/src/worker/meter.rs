//! Where a worker's rows go.

use std::io::{self, Write};

use optbench_api::term::{self, View};
use optbench_api::{Chunk, Decoder, Error, Result, Sink};
use optbench_judge::{Answer, Condenser};
use oxrdf::TermRef;

use super::arrivals::Arrivals;
use super::messages::Delivery;
use crate::tsv::TsvWriter;

/// Throws bytes away, in a way that the optimiser cannot see through.
struct Discard;

impl Write for Discard {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        Ok(std::hint::black_box(bytes).len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Keeps the first cell, as a number.
struct Count(Option<u64>);

impl Sink for Count {
    fn start(&mut self, _: &[&str]) -> Result {
        Ok(())
    }

    fn row(&mut self, cells: &[Option<TermRef<'_>>]) -> Result {
        let text = cells.first().copied().flatten().map(term::text).unwrap_or_default();
        self.0 = if let Some(View::Typed(digits, _)) = View::of(&text) {
            digits.parse().ok()
        } else {
            None
        };
        Ok(())
    }
}

enum Target {
    Terms(TsvWriter<Discard>),
    Count(Count),
    Answer(Box<Condenser>),
}

/// Notes the rows' arrival on their way to their delivery.
pub(super) struct Meter<'a> {
    target: Target,
    pub arrivals: Arrivals<'a>,
}

impl<'a> Meter<'a> {
    pub fn new(delivery: Delivery, arrivals: Arrivals<'a>) -> Self {
        let target = match delivery {
            Delivery::Terms => Target::Terms(TsvWriter::new(Discard)),
            Delivery::Count => Target::Count(Count(None)),
            Delivery::Answer(reading) => Target::Answer(Condenser::new(reading).into()),
        };
        Self { target, arrivals }
    }

    fn sink(&mut self) -> &mut dyn Sink {
        match &mut self.target {
            Target::Terms(sink) => sink,
            Target::Count(sink) => sink,
            Target::Answer(sink) => &mut **sink,
        }
    }

    fn rows(&self) -> Result<u64> {
        match self.target {
            Target::Count(Count(Some(count))) if self.arrivals.rows == 1 => Ok(count),
            Target::Count(_) => Err(Error::failed("COUNT(*) did not give one row with an integer")),
            _ => Ok(self.arrivals.rows),
        }
    }

    /// Rows that were not condensed were only counted.
    pub fn into_answer(self) -> Result<Answer> {
        match self.target {
            Target::Answer(condenser) => Ok(condenser.finish()),
            _ => self.rows().map(Answer::counted),
        }
    }
}

impl Sink for Meter<'_> {
    fn start(&mut self, columns: &[&str]) -> Result {
        self.sink().start(columns)
    }

    fn row(&mut self, cells: &[Option<TermRef<'_>>]) -> Result {
        self.arrivals.add_row();
        self.sink().row(cells)
    }

    fn chunk(&mut self, chunk: &Chunk<'_>, decoder: &dyn Decoder) -> Result {
        self.arrivals.add_chunk(chunk.rows());
        self.sink().chunk(chunk, decoder)
    }

    fn wants_lines(&self) -> bool {
        matches!(self.target, Target::Terms(_))
    }

    fn lines(&mut self, text: &[u8], rows: usize, width: usize) -> Result {
        self.arrivals.add_chunk(rows);
        self.sink().lines(text, rows, width)
    }
}
