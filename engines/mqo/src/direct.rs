//! Beyond the paper: evaluates each common subquery once on the native store, and feeds its
//! rows to each member's remaining patterns. Nothing is rewritten, tagged or distributed.

use optbench_algebra::{Bgp, Pattern, Var};
use optbench_api::{Context, Result, Sink};
use optbench_eval::{
    ActiveGraph, BgpBackend, Executor, Extension, NativeBackend, Output, Request, Sideways,
    Strategy, Table, Terms,
};

use crate::parts::{self, Batch};
use crate::refine::Cluster;

/// The cost of keeping one cell and reading it again, against one for reading a neighbour.
const CELL_COST: f64 = 0.25;
const MAX_CELLS: f64 = 1e8;
/// What it costs to plan one more BGP.
const PLANNING_COST: f64 = 20_000.0;

/// The common patterns, as the cluster's first member has them, with their variables.
fn common(batch: &Batch, cluster: &Cluster) -> (Bgp, Vec<Var>) {
    let (part, patterns) = (
        &batch.parts[cluster.members[0]],
        cluster.common().embeddings().next().unwrap_or_default(),
    );
    (
        patterns.iter().map(|&index| part.bgp.triples()[index].clone()).collect(),
        part.vars_of(patterns),
    )
}

/// Every member would start with the common patterns anyway, so all but one save their cost.
pub(crate) fn pays(batch: &Batch, cluster: &Cluster, backend: &NativeBackend) -> bool {
    let members = cluster.members.len() as f64;
    let is_worth_it = || {
        let (bgp, vars) = common(batch, cluster);
        let estimate = backend
            .estimate(&bgp, &ActiveGraph::Default, &Terms::new(backend.dictionary()))
            .unwrap_or_default();
        let cells = estimate.rows * vars.len() as f64;
        cells < MAX_CELLS
            && (members - 1.0) * estimate.cost > members * cells * CELL_COST + PLANNING_COST
    };
    members > 1.0 && is_worth_it()
}

pub(crate) fn run(
    batch: &Batch,
    cluster: &Cluster,
    backend: &NativeBackend,
    context: &Context,
    sinks: &mut [&mut dyn Sink],
) -> Result {
    let (bgp, vars) = common(batch, cluster);
    let first = batch.queries[batch.parts[cluster.members[0]].query];
    let rows =
        Executor::new(first, backend, context).collect(&Pattern::Bgp(bgp), &Request::new(vars))?;
    cluster.embeddings().try_for_each(|parts::Member { part: index, common: patterns }| {
        let (part, query) = (&batch.parts[index], batch.queries[batch.parts[index].query]);
        let member = Member {
            backend,
            whole: &part.bgp,
            remainder: part.remainder(patterns).cloned().collect(),
            vars: part.vars_of(patterns),
            rows: &rows,
        };
        Executor::new(query, backend, context)
            .with_strategy(&member)
            .answer(&query.pattern, sinks[part.query])
    })
}

struct Member<'a> {
    backend: &'a NativeBackend,
    whole: &'a Bgp,
    remainder: Bgp,
    /// The member's names for the columns of `rows`.
    vars: Vec<Var>,
    rows: &'a Table,
}

impl Strategy for Member<'_> {
    fn evaluate(
        &self,
        executor: &Executor,
        pattern: &Pattern,
        request: &Request,
        output: Output,
    ) -> Result {
        if !matches!(pattern, Pattern::Bgp(bgp) if bgp.is_same(self.whole)) {
            return Sideways.evaluate(executor, pattern, request, output);
        }
        let graph = self.backend.store().default_graph();
        let plan =
            |sample| Extension::new(&self.remainder, graph, &self.vars, &sample, executor.terms());
        let Some(extension) = self.rows.chunks().next().and_then(plan) else { return Ok(()) };
        let mut pipeline = extension.pipeline(&request.vars);
        self.rows.chunks().try_for_each(|chunk| pipeline.push(&chunk, executor.context(), output))
    }
}
