//! The one way back into the algebra.
//!
//! An operator has operands, and an expression may hold EXISTS. Both evaluate those patterns
//! through [`Evaluator`], so they need not know of the executor that calls them.

use optbench_algebra::Pattern;
use optbench_api::Result;

use crate::environment::Environment;
use crate::{Output, Request, Table, Terms};

pub(crate) trait Evaluator {
    fn environment(&self) -> &Environment<'_>;

    /// Evaluates an operand. A variable that it cannot bind comes unbound.
    fn run(&self, pattern: &Pattern, request: &Request, output: Output) -> Result;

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
