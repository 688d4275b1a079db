//! The end of a pipeline at an operator that needs all its rows, such as grouping or sorting.

use optbench_api::{Chunk, Context, Result};

use super::target::{Outlet, Rest, Target};
use crate::{Executor, Node, Request};

/// An operator that needs all its rows. Any number of threads can each feed it a part of them.
pub(crate) trait Breaker: Sync {
    fn consumer<'a>(&'a self, executor: &'a Executor<'a>) -> Result<Box<dyn Consumer + 'a>>;

    /// Whether equal rows may be sent as one row with a weight, which is their number.
    fn takes_weights(&self) -> bool {
        false
    }
}

/// One thread's state in a breaker.
pub(crate) trait Consumer {
    /// Consumes a chunk. With `weights`, each row stands for that many equal rows, and at least
    /// one.
    fn push(&mut self, chunk: &Chunk, weights: Option<&[u64]>) -> Result;

    /// Merges the state with those of the threads that have finished before.
    fn finish(self: Box<Self>) -> Result;
}

/// Evaluates an operand into a breaker.
pub(crate) fn gather(
    executor: &Executor,
    node: &Node,
    request: &Request,
    breaker: &dyn Breaker,
) -> Result {
    let mut consumer = breaker.consumer(executor)?;
    let outlet = &mut ConsumerOutlet { consumer: &mut *consumer, context: executor.context() };
    executor.produce(node, request, Target { outlet, rest: Rest::Breaker(breaker) })?;
    consumer.finish()
}

pub(super) struct ConsumerOutlet<'a> {
    pub consumer: &'a mut dyn Consumer,
    pub context: &'a Context,
}

impl Outlet for ConsumerOutlet<'_> {
    fn rows(&mut self, chunk: &Chunk) -> Result {
        self.context.check()?;
        self.consumer.push(chunk, None)
    }

    fn weighted_rows(&mut self, chunk: &Chunk, weights: &[u64]) -> Result {
        self.consumer.push(chunk, Some(weights))
    }
}
