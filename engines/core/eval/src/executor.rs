//! Walks a pattern and dispatches its operators.

use std::cell::{Cell, OnceCell};

use optbench_algebra::{Algebra, Bgp, Pattern, Slot};
use optbench_api::{Context, Error, Id, Result};

use crate::explain::Trace;
use crate::table::rearrange;
use crate::{ActiveGraph, BgpBackend, Candidates, Estimate, Output, Request, Table, Terms};

/// Decides how each operator is evaluated. This is where engines differ.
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
}

/// Evaluates the patterns of one query.
pub struct Executor<'a> {
    pub(crate) query: &'a Algebra,
    backend: &'a dyn BgpBackend,
    strategy: &'a dyn Strategy,
    /// Inside EXISTS, [`Sideways`] stands in for the strategy.
    in_exists: Cell<bool>,
    context: &'a Context,
    terms: Terms<'a>,
    default_graph: ActiveGraph,
    named_graphs: OnceCell<Vec<Id>>,
    pub(crate) blank_nodes: Cell<u64>,
    pub(crate) trace: Option<Trace>,
}

impl<'a> Executor<'a> {
    pub fn new(query: &'a Algebra, backend: &'a dyn BgpBackend, context: &'a Context) -> Self {
        let terms = Terms::new(backend.dictionary());
        let default_graph = query.dataset.as_ref().map_or(ActiveGraph::Default, |dataset| {
            ActiveGraph::merge(dataset.default.iter().map(|name| terms.intern(name)).collect())
        });
        Self {
            query,
            backend,
            strategy: &Plain,
            in_exists: Cell::new(false),
            context,
            terms,
            default_graph,
            named_graphs: OnceCell::new(),
            blank_nodes: Cell::new(0),
            trace: context.is_explaining().then(Trace::default),
        }
    }

    /// Replaces [`Plain`].
    pub fn with_strategy(self, strategy: &'a dyn Strategy) -> Self {
        Self { strategy, ..self }
    }

    pub fn query(&self) -> &'a Algebra {
        self.query
    }

    pub fn backend(&self) -> &'a dyn BgpBackend {
        self.backend
    }

    pub fn context(&self) -> &'a Context {
        self.context
    }

    pub fn terms(&self) -> &Terms<'a> {
        &self.terms
    }

    /// The graph that patterns outside GRAPH match in.
    pub fn default_graph(&self) -> &ActiveGraph {
        &self.default_graph
    }

    /// The graphs that `GRAPH name` ranges over, ascending.
    pub fn graphs_named(&self, name: &Slot) -> &[Id] {
        let all = self.named_graphs.get_or_init(|| {
            let mut names = match &self.query.dataset {
                Some(dataset) => dataset.named.iter().map(|name| self.terms.intern(name)).collect(),
                None => self.backend.graph_names(&self.terms),
            };
            names.sort_unstable();
            names.dedup();
            names
        });
        match name {
            Slot::Var(_) => all,
            Slot::Term(term) => {
                all.binary_search(&self.terms.intern(term)).map_or(&[], |index| &all[index..=index])
            }
        }
    }

    pub fn estimate(&self, bgp: &Bgp, graph: &ActiveGraph) -> Result<Estimate> {
        self.backend.estimate(bgp, graph, &self.terms)
    }

    /// Evaluates `pattern` by the strategy. A variable that it cannot bind comes unbound.
    pub fn run(&self, pattern: &Pattern, request: &Request, output: Output) -> Result {
        self.context.check()?;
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

    /// Runs the test of an EXISTS, which hands no rows to an outer operator.
    pub(crate) fn within_exists<T>(&self, test: impl FnOnce() -> T) -> T {
        let outer = self.in_exists.replace(true);
        let result = test();
        self.in_exists.set(outer);
        result
    }

    /// Evaluates `pattern` into memory.
    pub fn collect(&self, pattern: &Pattern, request: &Request) -> Result<Table> {
        let mut table = Table::new(&request.vars);
        self.run(pattern, &Request { wanted_rows: None, ..request.clone() }, &mut |chunk| {
            table.append(chunk);
            Ok(())
        })?;
        Ok(table)
    }

    /// Evaluates the pattern's top operator in the usual way, and its operands by the
    /// strategy. It passes the request's candidates on wherever that is sound.
    pub fn apply(&self, pattern: &Pattern, request: &Request, output: Output) -> Result {
        match pattern {
            Pattern::Bgp(bgp) => {
                if let Some(trace) = &self.trace {
                    trace.describe(pattern, || {
                        self.backend.describe(bgp, request, &self.terms, &self.query.variables)
                    })?;
                }
                self.backend.evaluate(bgp, request, &self.terms, self.context, output)
            }
            Pattern::Path { subject, path, object } => {
                self.path(subject, path, object, request, output)
            }
            Pattern::Values { vars, rows } => self.values(vars, rows, request, output),
            Pattern::Join { .. } | Pattern::LeftJoin { .. } | Pattern::Minus { .. } => {
                self.join(pattern, request, &|_, _| Candidates::default(), output)
            }
            Pattern::Union(branches) => {
                branches.iter().try_for_each(|branch| self.run(branch, request, output))
            }
            Pattern::Filter { input, condition } => self.filter(input, condition, request, output),
            Pattern::Extend { .. } => self.extend(pattern, request, output),
            Pattern::Graph { input, name } => self.graph(input, name, request, output),
            Pattern::Group { input, keys, aggregates } => {
                self.group(input, keys, aggregates, request, output)
            }
            Pattern::OrderBy { input, keys } => self.order_by(input, keys, request, output),
            Pattern::Project { input, vars } => {
                // A variable of the same name that is not projected is another variable.
                self.run(
                    input,
                    &request
                        .with_candidates(request.candidates.filter(|var, _| vars.contains(&var))),
                    output,
                )
            }
            Pattern::Distinct { input } => self.distinct(input, request, output),
            Pattern::Reduced { input } => self.run(input, request, output),
            Pattern::Slice { input, offset, limit } => {
                self.slice(input, *offset, *limit, request, output)
            }
            _ => Err(Error::Unsupported(
                "the query has an operator that the evaluator does not know".into(),
            )),
        }
    }
}
