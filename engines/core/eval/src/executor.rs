//! Walks a pattern and dispatches its operators.

use std::cell::Cell;

use optbench_algebra::{Algebra, Bgp, Expression, Pattern, Slot, Var, VarSet};
use optbench_api::{Context, Diagram, Error, Id, Result, Section, Sink};

use crate::answer::{answer, start_answer};
use crate::environment::{Environment, Shared};
use crate::evaluator::{Breaker, Consumer, Evaluator};
use crate::explain::draw;
use crate::join::{BLOCK_ROWS, Blocks};
use crate::operators::{Binds, Lifetime};
use crate::table::rearrange;
use crate::trace::Trace;
use crate::{
    ActiveGraph, BgpBackend, Candidates, Condition, Estimate, Output, Request, Table, Terms,
    operators,
};

/// Decides how each operator is evaluated. This is where engines differ.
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

    /// Sends the rows of `pattern` to an operator that needs them all. An engine with threads can
    /// give each a [`Consumer`] of its own.
    fn gather(
        &self,
        executor: &Executor,
        pattern: &Pattern,
        request: &Request,
        target: Gather,
    ) -> Result {
        target.alone(executor, pattern, request)
    }

    /// Whether [`Self::gather`] has threads or weights to offer, for which DISTINCT gives up streaming.
    fn prefers_gathering(&self) -> bool {
        false
    }

    /// Whether it may be asked for parts of a BGP, so that a filter which equates them becomes a hash join.
    /// By default it meets only the query's own BGPs, and can tell them by [`Bgp::is_same`].
    fn takes_parts_of_bgps(&self) -> bool {
        false
    }
}

/// An operator that needs all its rows: grouping, sorting or DISTINCT. Threads can share it.
#[derive(Clone, Copy)]
pub struct Gather<'a>(&'a dyn Breaker);

impl<'a> Gather<'a> {
    /// For the thread of this executor.
    pub fn consumer<'e>(self, executor: &'e Executor) -> Result<Box<dyn Consumer + 'e>>
    where
        'a: 'e,
    {
        self.0.consumer(executor)
    }

    /// Whether equal rows may come as one, with their number.
    pub fn takes_weights(self) -> bool {
        self.0.takes_weights()
    }

    /// Puts a join or a filter at the top of the pattern ahead of each thread's consumer, and gathers its
    /// operand by the strategy. Any other pattern goes [alone](Self::alone).
    pub fn through(self, executor: &Executor, pattern: &Pattern, request: &Request) -> Result {
        if operators::gather_through(executor, pattern, request, self.0)? {
            return Ok(());
        }
        self.alone(executor, pattern, request)
    }

    /// Evaluates the pattern as any other operand, into one consumer.
    pub fn alone(self, executor: &Executor, pattern: &Pattern, request: &Request) -> Result {
        let mut consumer = self.consumer(executor)?;
        executor.run(pattern, request, &mut |chunk| consumer.push(chunk, None))?;
        consumer.finish()
    }
}

/// Evaluates each operand on its own, in the order written.
pub struct Plain;

impl Strategy for Plain {
    fn evaluate(
        &self,
        executor: &Executor,
        pattern: &Pattern,
        request: &Request,
        output: Output,
    ) -> Result {
        executor.apply(pattern, request, output)
    }

    fn takes_parts_of_bgps(&self) -> bool {
        true
    }
}

/// Hands every left result to the right side, as substitution would.
pub struct Sideways;

impl Strategy for Sideways {
    fn evaluate(
        &self,
        executor: &Executor,
        pattern: &Pattern,
        request: &Request,
        output: Output,
    ) -> Result {
        match pattern {
            Pattern::Join { .. } | Pattern::LeftJoin { .. } | Pattern::Minus { .. } => {
                executor.join(pattern, request, &Candidates::of, output)
            }
            _ => executor.apply(pattern, request, output),
        }
    }

    fn takes_parts_of_bgps(&self) -> bool {
        true
    }
}

/// Evaluates the patterns of one query.
pub struct Executor<'a> {
    environment: Environment<'a>,
    strategy: &'a dyn Strategy,
    /// Inside EXISTS, [`Sideways`] stands in for the strategy.
    in_exists: Cell<bool>,
    pub(crate) trace: Option<Trace>,
}

impl<'a> Executor<'a> {
    pub fn new(query: &'a Algebra, backend: &'a dyn BgpBackend, context: &'a Context) -> Self {
        Self::helping(query, backend, context, Shared::new(backend))
    }

    /// What [`Self::helping`] needs.
    pub fn shared(&self) -> Shared {
        self.environment.shared.clone()
    }

    /// For a further thread of the same query.
    pub fn helping(
        query: &'a Algebra,
        backend: &'a dyn BgpBackend,
        context: &'a Context,
        shared: Shared,
    ) -> Self {
        Self {
            environment: Environment::new(query, backend, context, shared),
            strategy: &Plain,
            in_exists: Cell::new(false),
            trace: context.is_explaining().then(Trace::default),
        }
    }

    /// Replaces [`Plain`].
    pub fn with_strategy(self, strategy: &'a dyn Strategy) -> Self {
        Self { strategy, ..self }
    }

    pub fn query(&self) -> &'a Algebra {
        self.environment.query
    }

    pub fn backend(&self) -> &'a dyn BgpBackend {
        self.environment.backend
    }

    pub fn context(&self) -> &'a Context {
        self.environment.context
    }

    pub fn terms(&self) -> &Terms<'a> {
        &self.environment.terms
    }

    /// The graph that patterns outside GRAPH match in.
    pub fn default_graph(&self) -> &ActiveGraph {
        &self.environment.default_graph
    }

    /// The graphs that `GRAPH name` ranges over, ascending.
    pub fn graphs_named(&self, name: &Slot) -> &[Id] {
        self.environment.graphs_named(name)
    }

    pub fn estimate(&self, bgp: &Bgp, graph: &ActiveGraph) -> Result<Estimate> {
        self.backend().estimate(bgp, graph, self.terms())
    }

    /// Draws `pattern`, with each BGP's estimated rows in the default graph.
    pub fn diagram(&self, pattern: &Pattern) -> Diagram {
        let estimated_rows = |node: &Pattern| match node {
            Pattern::Bgp(bgp) => self
                .estimate(bgp, self.default_graph())
                .map_or(String::new(), |estimate| format!(" (≈{:.0} rows)", estimate.rows)),
            _ => String::new(),
        };
        draw(pattern, &self.query().variables, &estimated_rows, &|_| Vec::new())
    }

    /// Answers the query, with `pattern` in place of its own, which it must be equal to
    /// in meaning.
    pub fn answer(&self, pattern: &Pattern, sink: &mut dyn Sink) -> Result {
        start_answer(self.query(), sink)?;
        let outcome = answer(self, pattern, sink);
        if let Some(trace) = &self.trace {
            let diagram = trace.diagram(pattern, &self.query().variables);
            self.context().explain(|| Section::diagram("Execution", diagram));
            self.context().observe(|| trace.operators(pattern, &self.query().variables));
        }
        outcome
    }

    /// Evaluates `pattern` by the strategy. A variable that it cannot bind comes unbound.
    pub fn run(&self, pattern: &Pattern, request: &Request, output: Output) -> Result {
        self.context().check()?;
        let scope = pattern.possible();
        if request.vars.iter().all(|&var| scope.contains(var)) {
            return self.dispatch(pattern, request, output);
        }
        let narrowed = request
            .with_vars(request.vars.iter().copied().filter(|&var| scope.contains(var)).collect());
        self.dispatch(pattern, &narrowed, &mut |chunk| {
            output(&rearrange(chunk, &narrowed.vars, &request.vars))
        })
    }

    fn dispatch(&self, pattern: &Pattern, request: &Request, output: Output) -> Result {
        let strategy = if self.in_exists.get() { &Sideways } else { self.strategy };
        match &self.trace {
            Some(trace) => trace
                .count(pattern, output, |output| strategy.evaluate(self, pattern, request, output)),
            None => strategy.evaluate(self, pattern, request, output),
        }
    }

    /// Evaluates `pattern` into memory.
    pub fn collect(&self, pattern: &Pattern, request: &Request) -> Result<Table> {
        Evaluator::collect(self, pattern, request)
    }

    /// Evaluates a join, left join or MINUS, left side first.
    ///
    /// `pass` gets left rows and the variables that both sides share, and returns
    /// candidates for the right side. The request's own candidates enter both sides of a
    /// join, but only the left side of the others, where a dropped right row would change
    /// what happens to a left row.
    pub fn join(
        &self,
        pattern: &Pattern,
        request: &Request,
        pass: &dyn Fn(&Table, &[Var]) -> Candidates,
        output: Output,
    ) -> Result {
        operators::join(self, pattern, request, Blocks::default(), pass, output)
    }

    /// Like [`Self::join`], but candidates never make a large right side run for each block.
    ///
    /// It holds at least `held_rows` left rows, so that they come from the whole left side. The blocks of a
    /// longer one give them while they leave few right rows, and then stream past the whole right side.
    /// Under a LIMIT this is just [`Self::join`].
    pub fn join_whole(
        &self,
        pattern: &Pattern,
        request: &Request,
        held_rows: usize,
        pass: &dyn Fn(&Table, &[Var]) -> Candidates,
        output: Output,
    ) -> Result {
        let blocks = Blocks { first_rows: held_rows.max(BLOCK_ROWS), always_prunes: false };
        operators::join(self, pattern, request, blocks, pass, output)
    }

    /// Evaluates the pattern's top operator in the usual way, and its operands by the
    /// strategy. It passes the request's candidates on wherever that is sound.
    pub fn apply(&self, pattern: &Pattern, request: &Request, output: Output) -> Result {
        match pattern {
            Pattern::Bgp(bgp) => {
                if let Some(trace) = &self.trace {
                    let (backend, terms) = (self.backend(), self.terms());
                    let estimate = || match backend.as_native() {
                        Some(native) => Ok(native
                            .plan(bgp, &request.graph, &request.candidates, terms)?
                            .estimate()),
                        None => backend.estimate(bgp, &request.graph, terms),
                    };
                    let steps = || backend.describe(bgp, request, terms, &self.query().variables);
                    trace.describe(pattern, steps, || Ok(estimate()?.rows))?;
                }
                self.environment.match_bgp(bgp, request, output)
            }
            Pattern::Path { subject, path, object } => {
                operators::path(&self.environment, subject, path, object, request, output)
            }
            Pattern::Values { vars, rows } => operators::values(self, vars, rows, request, output),
            Pattern::Join { .. } | Pattern::LeftJoin { .. } | Pattern::Minus { .. } => {
                self.join(pattern, request, &|_, _| Candidates::default(), output)
            }
            Pattern::Union(branches) => {
                branches.iter().try_for_each(|branch| self.run(branch, request, output))
            }
            Pattern::Filter { input, condition } => {
                operators::filter(self, input, condition, request, output)
            }
            Pattern::Extend { .. } => {
                operators::extend(self, pattern, request, Lifetime::Query, output)
            }
            Pattern::Graph { input, name } => operators::graph(self, input, name, request, output),
            Pattern::Group { input, keys, aggregates } => {
                operators::group(self, input, keys, aggregates, request, output)
            }
            Pattern::OrderBy { input, keys } => {
                let is_limited =
                    |&(address, _): &(usize, _)| address == std::ptr::from_ref(pattern).addr();
                let limit = request.top_rows.filter(is_limited).map(|(_, rows)| rows);
                operators::order_by(self, input, keys, limit, request, output)
            }
            Pattern::Project { input, vars } => {
                // A variable of the same name that is not projected is another variable.
                self.run(
                    input,
                    &request
                        .with_candidates(request.candidates.filter(|var, _| vars.contains(&var))),
                    output,
                )
            }
            Pattern::Distinct { input } => operators::distinct(self, input, request, output),
            Pattern::Reduced { input } => self.run(input, request, output),
            Pattern::Slice { input, offset, limit } => {
                operators::slice(self, input, *offset, *limit, request, output)
            }
            _ => Err(Error::Unsupported(
                "the query has an operator that the evaluator does not know".into(),
            )),
        }
    }
}

impl Evaluator for Executor<'_> {
    fn environment(&self) -> &Environment<'_> {
        &self.environment
    }

    fn run(&self, pattern: &Pattern, request: &Request, output: Output) -> Result {
        Executor::run(self, pattern, request, output)
    }

    fn gather(&self, pattern: &Pattern, request: &Request, breaker: &dyn Breaker) -> Result {
        self.context().check()?;
        let strategy = if self.in_exists.get() { &Sideways } else { self.strategy };
        strategy.gather(self, pattern, request, Gather(breaker))
    }

    fn prefers_gathering(&self) -> bool {
        !self.in_exists.get() && self.strategy.prefers_gathering()
    }

    fn takes_parts_of_bgps(&self) -> bool {
        self.in_exists.get() || self.strategy.takes_parts_of_bgps()
    }

    fn run_in_exists(&self, pattern: &Pattern, request: &Request, output: Output) -> Result {
        let outer = self.in_exists.replace(true);
        let outcome = Executor::run(self, pattern, request, output);
        self.in_exists.set(outer);
        outcome
    }
}

impl<'a> Binds<'a> {
    /// `request` is what is wanted of `pattern`.
    pub fn new(
        executor: &'a Executor<'_>,
        pattern: &'a Pattern,
        request: &Request,
        lifetime: Lifetime,
    ) -> Self {
        Self::compile(executor, pattern, request, lifetime)
    }
}

impl<'a> Condition<'a> {
    /// For rows that can bind `scope`, of which `request` is wanted afterwards.
    pub fn new(
        executor: &'a Executor<'_>,
        condition: &'a Expression,
        request: &Request,
        scope: &VarSet,
    ) -> Self {
        Self::compile(executor, condition, request, scope)
    }
}
