//! The seam for an operator from outside.

use std::sync::atomic::{AtomicUsize, Ordering};

use optbench_api::Result;

use crate::driver::{self, Morsels, Step, Stream, Target};
use crate::{Executor, Node, Output, Request};

/// Evaluates a node of a plan. A [pass](crate::Pass) puts it into [`Node::operator`].
///
/// It sends exactly the columns of the request, never an empty chunk, and passes any error from its
/// output on at once. In a loop that runs long without sending rows it calls
/// [`Context::check`](optbench_api::Context::check), and it notes what it holds in a
/// [`Reservation`](crate::Reservation).
pub trait Operator {
    /// Returns the name that `explain` shows beside the node.
    fn name(&self) -> &str;

    fn run(&self, job: Job) -> Result;
}

/// One evaluation of a node. The driver adds threads, cancellation and the profile.
pub struct Job<'a> {
    pub executor: &'a Executor<'a>,
    pub node: &'a Node<'a>,
    /// The request names only variables that the node can bind.
    pub request: &'a Request,
    pub(crate) target: Target<'a>,
}

impl Job<'_> {
    /// Does the work on the query's own thread. [`Executor::evaluate`] gives the rows of the node's inputs.
    pub fn alone(self, work: impl FnOnce(Output) -> Result) -> Result {
        self.target.alone(work)
    }

    /// Shares `items` units of work among the engine's threads. Each thread calls `work` once, with
    /// its own executor and output, and with the ranges of items that it gets.
    pub fn in_morsels(
        self,
        items: usize,
        work: impl Fn(&Executor, Morsels, Output) -> Result + Sync,
    ) -> Result {
        driver::run_morsels(self.executor, self.request, self.target, items, &work)
    }

    /// Leaves the node to its [method](Node::method). The request must have the job's columns.
    pub fn delegate(self, request: &Request) -> Result {
        self.executor.apply_method(self.node, request, self.target)
    }

    /// As [`Self::delegate`], and adds the number of the node's rows to `rows`.
    pub fn delegate_counting(self, request: &Request, rows: &AtomicUsize) -> Result {
        let Self { executor, node, target, .. } = self;
        target.behind(executor, &CountRows(rows), |target| {
            executor.apply_method(node, request, target)
        })
    }
}

struct CountRows<'a>(&'a AtomicUsize);

impl Step for CountRows<'_> {
    fn open<'a>(&'a self, _: &'a Executor<'a>) -> Stream<'a> {
        Box::new(|chunk, output| {
            self.0.fetch_add(chunk.rows(), Ordering::Relaxed);
            output(chunk)
        })
    }
}
