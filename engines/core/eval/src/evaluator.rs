//! The one way back into the algebra.
//!
//! An operator has operands, and an expression may hold EXISTS. Both evaluate those patterns
//! through [`Evaluator`], so they need not know of the executor that calls them.

use optbench_algebra::Pattern;
use optbench_api::{Chunk, Result};

use crate::environment::Environment;
use crate::{Output, Request, Table, Terms};

/// One thread's state in an operator that needs all its rows, such as grouping or sorting.
pub trait Consumer {
    /// With `weights`, each row stands for that many, which is at least one.
    fn push(&mut self, chunk: &Chunk, weights: Option<&[u64]>) -> Result;

    /// Merges the state with those of the threads that have finished before.
    fn finish(self: Box<Self>) -> Result;
}

/// An operator that needs all its rows. Any number of threads can each feed it a part of them.
pub(crate) trait Breaker: Sync {
    fn consumer<'a>(&'a self, evaluator: &'a dyn Evaluator) -> Result<Box<dyn Consumer + 'a>>;

    fn takes_weights(&self) -> bool {
        false
    }
}

pub(crate) trait Evaluator {
    fn environment(&self) -> &Environment<'_>;

    /// Evaluates an operand. A variable that it cannot bind comes unbound.
    fn run(&self, pattern: &Pattern, request: &Request, output: Output) -> Result;

    /// Evaluates an operand into a breaker, on as many threads as the engine likes.
    fn gather(&self, pattern: &Pattern, request: &Request, breaker: &dyn Breaker) -> Result;

    /// Whether [`Self::gather`] has threads or weights to offer, for which DISTINCT gives up streaming.
    fn prefers_gathering(&self) -> bool;

    /// Whether [`Self::run`] takes a BGP that the query does not have.
    fn takes_parts_of_bgps(&self) -> bool;

    /// Evaluates the pattern of an EXISTS, whose rows no outer operator gets.
    fn run_in_exists(&self, pattern: &Pattern, request: &Request, output: Output) -> Result;

    fn terms(&self) -> &Terms<'_> {
        &self.environment().terms
    }

    /// Evaluates an operand into memory.
    fn collect(&self, pattern: &Pattern, request: &Request) -> Result<Table> {
        let mut table = Table::new(&request.vars);
        self.run(pattern, &Request { wanted_rows: None, ..request.clone() }, &mut |chunk| {
            table.append(chunk);
            Ok(())
        })?;
        Ok(table)
    }
}
