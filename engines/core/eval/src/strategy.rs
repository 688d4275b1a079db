//! An engine that walks the algebra itself, in place of choosing a plan.

use optbench_algebra::Pattern;
use optbench_api::Result;

use crate::driver::Target;
use crate::{Executor, Node, Output, Request, Table};

/// Is asked at every operator of the query, outside of EXISTS, how to evaluate it.
///
/// This one evaluates the branches of a UNION last to first:
///
/// ```
/// use optbench_algebra::{Algebra, Pattern};
/// use optbench_api::{Context, Result, Rows};
/// use optbench_eval::{Executor, NativeBackend, Output, Request, Strategy};
///
/// struct Backwards;
///
/// impl Strategy for Backwards {
///     fn evaluate(
///         &self,
///         executor: &Executor,
///         pattern: &Pattern,
///         request: &Request,
///         output: Output,
///     ) -> Result {
///         let Pattern::Union(branches) = pattern else {
///             return executor.apply(pattern, request, output);
///         };
///         branches.iter().rev().try_for_each(|branch| executor.run(branch, request, output))
///     }
/// }
///
/// # let store = optbench_store::Loader::unlimited().into_store().unwrap().into();
/// let backend = NativeBackend::new(store);
/// let query = Algebra::parse("SELECT ?n { { BIND('a' AS ?n) } UNION { BIND('b' AS ?n) } }", None)?;
/// let (context, mut answer) = (Context::default(), Rows::default());
/// let executor = Executor::new(&query, &backend, &context).with_strategy(&Backwards);
/// executor.answer(&query.pattern, &mut answer)?;
/// assert_eq!(answer.rows[0][0].as_ref().unwrap().to_string(), r#""b""#);
/// # Ok::<(), optbench_api::Error>(())
/// ```
pub trait Strategy {
    /// Sends the rows of `pattern` to `output`. The request names only variables that the
    /// pattern can bind. [`Executor::apply`] does the usual thing, and [`Executor::run`]
    /// evaluates an operand, which comes back here.
    fn evaluate(
        &self,
        executor: &Executor,
        pattern: &Pattern,
        request: &Request,
        output: Output,
    ) -> Result;
}

/// A [`Strategy`] calls these methods with patterns, which they map to the nodes of the plan.
impl<'a> Executor<'a> {
    pub fn with_strategy(mut self, strategy: &'a dyn Strategy) -> Self {
        self.strategy = Some(strategy);
        self
    }

    /// Evaluates `pattern` by the strategy. A variable that it cannot bind comes unbound.
    pub fn run(&self, pattern: &Pattern, request: &Request, output: Output) -> Result {
        self.with_node(pattern, |executor, node| executor.evaluate(node, request, output))
    }

    /// Evaluates `pattern` by the strategy, into memory.
    pub fn collect(&self, pattern: &Pattern, request: &Request) -> Result<Table> {
        self.table(request, |request, output| self.run(pattern, request, output))
    }

    /// Evaluates the pattern's top operator in the usual way, and its operands by the strategy.
    pub fn apply(&self, pattern: &Pattern, request: &Request, mut output: Output) -> Result {
        self.with_node(pattern, |executor, node| {
            executor.apply_method(node, request, Target::of(&mut output))
        })
    }

    /// A pattern that the strategy has made itself gets a plan of its own, which has no profile.
    fn with_node(
        &self,
        pattern: &Pattern,
        work: impl FnOnce(&Executor, &Node) -> Result,
    ) -> Result {
        if let Some(node) = self.current.and_then(|current| node_of(pattern, current)) {
            return work(self, node);
        }
        let mut executor = self.clone();
        executor.profile = None;
        work(&executor, &self.plan(pattern)?)
    }
}

/// Searches level by level, since the pattern is mostly the root's own or one of its operands.
fn node_of<'a>(pattern: &Pattern, root: &'a Node<'a>) -> Option<&'a Node<'a>> {
    let mut waiting = std::collections::VecDeque::from([root]);
    while let Some(node) = waiting.pop_front() {
        if std::ptr::eq(node.pattern, pattern) {
            return Some(node);
        }
        waiting.extend(&node.inputs);
    }
    None
}
