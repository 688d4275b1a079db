//! Where a group's rows go, and how a helping thread hands its own over.

use optbench_api::{Chunk, Decoder, Error, Result, Sink};
use optbench_eval::{Consumer, Gather, Lifetime, Output, Table};

pub(super) enum Destination<'a> {
    /// Only their number is wanted.
    Count(&'a mut u64),
    Rows(Output<'a>),
    /// They are the query's answer, so that every thread can write its own as text.
    Answer(&'a mut dyn Sink),
    /// They go into an operator in which each thread has a consumer of its own, such as this one.
    Gather {
        target: Gather<'a>,
        consumer: &'a mut dyn Consumer,
        is_weighted: bool,
    },
}

/// What a helper makes of its rows.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Format {
    Count,
    Rows,
    /// Lines of TSV, which spares the leader the decoding.
    Lines,
    /// It gives them to its own consumer.
    Consumed,
    /// It gives its consumer the start's values, each with the number of its rows.
    Weighted,
}

impl Format {
    /// Ids that a helper turns into text at once need not be kept.
    pub fn lifetime(self) -> Lifetime {
        if self == Self::Lines { Lifetime::Chunk } else { Lifetime::Query }
    }
}

/// What a helper sends to the leader.
pub(super) enum Message {
    Count(u64),
    Rows(Table),
    Lines { text: Vec<u8>, rows: usize, width: usize },
    Failed(Error),
}

impl<'a> Destination<'a> {
    pub fn target(&self) -> Option<Gather<'a>> {
        if let Self::Gather { target, .. } = self { Some(*target) } else { None }
    }

    pub fn lifetime(&self) -> Lifetime {
        if let Self::Answer(_) = self { Lifetime::Chunk } else { Lifetime::Query }
    }

    pub fn weighted(&mut self, values: &Chunk, weights: &[u64]) -> Result {
        let Self::Gather { consumer, .. } = self else { return Ok(()) };
        consumer.push(values, Some(weights))
    }

    pub fn format(&self) -> Format {
        match self {
            Self::Count(_) => Format::Count,
            Self::Answer(sink) if sink.wants_lines() => Format::Lines,
            Self::Gather { is_weighted: true, .. } => Format::Weighted,
            Self::Gather { .. } => Format::Consumed,
            _ => Format::Rows,
        }
    }

    pub fn chunk(&mut self, chunk: &Chunk, decoder: &dyn Decoder) -> Result {
        match self {
            Self::Count(_) => Ok(()),
            Self::Rows(output) => output(chunk),
            Self::Answer(sink) => sink.chunk(chunk, decoder),
            Self::Gather { consumer, .. } => consumer.push(chunk, None),
        }
    }

    pub fn take(&mut self, message: Message, decoder: &dyn Decoder) -> Result {
        match (message, &mut *self) {
            (Message::Count(count), Self::Count(total)) => **total = total.saturating_add(count),
            (Message::Rows(table), _) => {
                table.chunks().try_for_each(|chunk| self.chunk(&chunk, decoder))?
            }
            (Message::Lines { text, rows, width }, Self::Answer(sink)) => {
                sink.lines(&text, rows, width)?
            }
            (Message::Failed(error), _) => return Err(error),
            _ => {}
        }
        Ok(())
    }
}
