//! Where a worker's rows go.

use optbench_api::term::{self, View};
use optbench_api::{Error, Result, Sink};
use optbench_judge::{Answer, Condenser};
use oxrdf::TermRef;

use super::arrivals::Arrivals;
use super::messages::Delivery;
use super::transcript::Recorder;
use crate::tsv::TsvWriter;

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

/// What reads the rows, beside writing them as TSV.
enum Reader {
    Nothing,
    Count(Count),
    Answer(Box<Condenser>),
}

/// Notes the rows' arrival on their way to their delivery.
pub(super) struct Meter<'a> {
    reader: Reader,
    writer: TsvWriter<Recorder<'a>>,
    pub arrivals: Arrivals<'a>,
}

impl<'a> Meter<'a> {
    pub fn new(delivery: Delivery, recorder: Recorder<'a>, arrivals: Arrivals<'a>) -> Self {
        let reader = match delivery {
            Delivery::Terms | Delivery::Transcript { .. } => Reader::Nothing,
            Delivery::Count => Reader::Count(Count(None)),
            Delivery::Answer(reading) => Reader::Answer(Condenser::new(reading).into()),
        };
        Self { reader, writer: TsvWriter::new(recorder), arrivals }
    }

    #[inline]
    fn deliver(&mut self, send: impl Fn(&mut dyn Sink) -> Result) -> Result {
        match &mut self.reader {
            Reader::Nothing => send(&mut self.writer),
            Reader::Count(count) => send(count),
            Reader::Answer(condenser) => {
                send(&mut **condenser).and_then(|()| send(&mut self.writer))
            }
        }
    }

    /// Rows that were not condensed were only counted. The recorder has the whole text afterwards.
    pub fn into_answer(self) -> Result<Answer> {
        self.writer.finish()?;
        match self.reader {
            Reader::Answer(condenser) => Ok(condenser.finish()),
            Reader::Count(Count(Some(count))) if self.arrivals.rows == 1 => {
                Ok(Answer::counted(count))
            }
            Reader::Count(_) => Err(Error::failed("COUNT(*) did not give one row with an integer")),
            Reader::Nothing => Ok(Answer::counted(self.arrivals.rows)),
        }
    }
}

impl Sink for Meter<'_> {
    fn start(&mut self, columns: &[&str]) -> Result {
        self.deliver(|sink| sink.start(columns))
    }

    fn row(&mut self, cells: &[Option<TermRef<'_>>]) -> Result {
        self.arrivals.add_row();
        self.deliver(|sink| sink.row(cells))
    }

    fn lines(&mut self, text: &[u8], rows: usize, width: usize) -> Result {
        self.arrivals.add_chunk(rows);
        self.deliver(|sink| sink.lines(text, rows, width))
    }
}
