//! What follows a source in its pipeline.

use optbench_algebra::Var;
use optbench_api::{Chunk, Error, LineWriter, Result, Sink};

use super::breaker::Breaker;
use super::queue::Message;
use crate::table::{emit_count, rearrange};
use crate::{Executor, Output};

/// A step's work on one thread.
pub(crate) type Stream<'a> = Box<dyn FnMut(&Chunk, Output) -> Result + 'a>;

/// An operator that passes each chunk on as it comes. Each thread opens a stream of its own.
pub(crate) trait Step: Sync {
    fn open<'a>(&'a self, executor: &'a Executor<'a>) -> Stream<'a>;

    /// Whether the step leaves the rows unchanged. Weighted rows can bypass only such steps.
    fn is_transparent(&self) -> bool {
        false
    }

    fn note_weights(&self, _weights: &[u64]) {}
}

/// Takes one thread's rows to the end of the pipeline.
pub(crate) trait Outlet {
    fn rows(&mut self, chunk: &Chunk) -> Result;

    /// This may be called only if the target [takes weights](Target::takes_weights).
    fn weighted_rows(&mut self, _chunk: &Chunk, _weights: &[u64]) -> Result {
        unreachable!("only a breaker takes weights")
    }

    /// Takes what a helper has sent, which has been through the steps already.
    fn deliver(&mut self, message: Message) -> Result {
        match message {
            Message::Rows(table) => table.chunks().try_for_each(|chunk| self.rows(&chunk)),
            Message::Lines { .. } => unreachable!("only the answer takes lines"),
            Message::Failed(error) => Err(error),
        }
    }

    /// Sends on any buffered rows. A thread calls this before it waits.
    fn flush(&mut self) -> Result {
        Ok(())
    }
}

impl Outlet for Output<'_> {
    fn rows(&mut self, chunk: &Chunk) -> Result {
        self(chunk)
    }
}

/// The rest of a pipeline, from which a helper builds its own outlet.
#[derive(Clone, Copy)]
pub(super) enum Rest<'a> {
    Step(&'a dyn Step, &'a Rest<'a>),
    /// The rows go to an output on the query's own thread.
    Rows,
    /// The rows are the answer, which each thread writes as text.
    Text,
    Breaker(&'a dyn Breaker),
}

impl<'a> Rest<'a> {
    /// Skips the transparent steps at the start of the pipeline.
    pub fn effective(self) -> Self {
        match self {
            Self::Step(step, rest) if step.is_transparent() => rest.effective(),
            rest => rest,
        }
    }

    pub fn end(self) -> Self {
        if let Self::Step(_, rest) = self { rest.end() } else { self }
    }

    /// Opens the steps on this thread, ahead of the pipeline's `end`.
    pub fn open(
        self,
        executor: &Executor,
        end: &mut dyn Outlet,
        work: &mut dyn FnMut(&mut dyn Outlet) -> Result,
    ) -> Result {
        let Self::Step(step, rest) = self else { return work(end) };
        rest.open(executor, end, &mut |next| {
            work(&mut StepOutlet { step, stream: step.open(executor), next })
        })
    }
}

/// Where an operator's rows go.
pub(crate) struct Target<'a> {
    /// The query's own thread sends its rows here.
    pub(super) outlet: &'a mut dyn Outlet,
    pub(super) rest: Rest<'a>,
}

impl<'a> Target<'a> {
    pub fn of(output: &'a mut Output) -> Self {
        Self { outlet: output, rest: Rest::Rows }
    }

    pub fn text(outlet: &'a mut TextOutlet) -> Self {
        Self { outlet, rest: Rest::Text }
    }

    pub fn reborrow(&mut self) -> Target<'_> {
        Target { outlet: self.outlet, rest: self.rest }
    }

    /// Calls `work` with a target that passes rows through `step` and then to this target.
    pub fn behind(
        self,
        executor: &Executor,
        step: &dyn Step,
        work: impl FnOnce(Target) -> Result,
    ) -> Result {
        let outlet = &mut StepOutlet { step, stream: step.open(executor), next: self.outlet };
        work(Target { outlet, rest: Rest::Step(step, &self.rest) })
    }

    /// Runs a source on the query's own thread only.
    pub fn alone<T>(self, work: impl FnOnce(Output) -> Result<T>) -> Result<T> {
        work(&mut |chunk| self.outlet.rows(chunk))
    }

    pub fn takes_weights(&self) -> bool {
        matches!(self.rest.effective(), Rest::Breaker(breaker) if breaker.takes_weights())
    }

    /// Whether the rows become text at once, so that their ids need not last.
    pub fn is_text(&self) -> bool {
        matches!(self.rest.effective(), Rest::Text)
    }

    /// Sends the given number of rows without columns.
    pub fn send_count(self, executor: &Executor, rows: u64) -> Result {
        if i64::try_from(rows).is_err() {
            return Err(Error::Unsupported("the answer has more than 2^63 rows".into()));
        }
        if rows > 0 && self.takes_weights() {
            return self.outlet.weighted_rows(&Chunk::new([], 1), &[rows]);
        }
        let context = executor.context();
        emit_count(rows as usize, &mut |chunk| {
            context.check().and_then(|()| self.outlet.rows(chunk))
        })
    }
}

struct StepOutlet<'a> {
    step: &'a dyn Step,
    stream: Stream<'a>,
    next: &'a mut dyn Outlet,
}

impl Outlet for StepOutlet<'_> {
    fn rows(&mut self, chunk: &Chunk) -> Result {
        (self.stream)(chunk, &mut |rows| self.next.rows(rows))
    }

    fn weighted_rows(&mut self, chunk: &Chunk, weights: &[u64]) -> Result {
        self.step.note_weights(weights);
        self.next.weighted_rows(chunk, weights)
    }

    fn deliver(&mut self, message: Message) -> Result {
        self.next.deliver(message)
    }

    fn flush(&mut self) -> Result {
        self.next.flush()
    }
}

/// The end of the answer's pipeline.
pub(crate) struct TextOutlet<'a> {
    pub executor: &'a Executor<'a>,
    pub sink: &'a mut dyn Sink,
    pub width: usize,
    pub writer: LineWriter,
}

impl Outlet for TextOutlet<'_> {
    fn rows(&mut self, chunk: &Chunk) -> Result {
        self.executor.context().check()?;
        self.writer.send(chunk, self.executor.terms(), self.sink)
    }

    fn deliver(&mut self, message: Message) -> Result {
        match message {
            Message::Lines { text, rows } => self.sink.lines(&text, rows, self.width),
            Message::Rows(_) => unreachable!("a helper writes the answer's rows itself"),
            Message::Failed(error) => Err(error),
        }
    }
}

/// Reorders the columns of rows. A column that the input lacks is unbound.
pub(crate) struct Rearrange<'a> {
    pub from: &'a [Var],
    pub to: &'a [Var],
}

impl Step for Rearrange<'_> {
    fn open<'a>(&'a self, _: &'a Executor<'a>) -> Stream<'a> {
        Box::new(|chunk, output| output(&rearrange(chunk, self.from, self.to)))
    }
}

/// Cuts chunks into pieces of at most this many rows, for tests with shrunken thresholds.
pub(crate) struct Rechunk(pub usize);

impl Step for Rechunk {
    fn open<'a>(&'a self, _: &'a Executor<'a>) -> Stream<'a> {
        Box::new(|chunk, output| chunk.pieces(self.0).try_for_each(|piece| output(&piece)))
    }

    fn is_transparent(&self) -> bool {
        true
    }
}
