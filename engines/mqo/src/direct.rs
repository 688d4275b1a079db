//! Beyond the paper: evaluates each common subquery once on the native store, and feeds its
//! rows to each member's remaining patterns. Nothing is rewritten, tagged or distributed.

use optbench_algebra::{Bgp, Pattern, Var};
use optbench_api::{Context, Result, Sink};
use optbench_eval::{
    ActiveGraph, Executor, Extension, Job, NativeBackend, Operator, Optimiser, Request, Table,
    passes,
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
        let (estimate, _) = backend.estimate(&bgp, &ActiveGraph::Default).unwrap_or_default();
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
    let executor = Executor::new(first, backend, context);
    let rows = executor
        .table(&Request::new(vars), |request, output| executor.match_bgp(&bgp, request, output))?;
    let optimiser = Optimiser::new(passes::SHARED.into_iter().chain([passes::PRUNING]));
    cluster.embeddings().try_for_each(|parts::Member { part: index, common: patterns }| {
        let (part, query) = (&batch.parts[index], batch.queries[batch.parts[index].query]);
        let member = Member {
            remainder: part.remainder(patterns).cloned().collect(),
            vars: part.vars_of(patterns),
            rows: &rows,
        };
        let executor = Executor::new(query, backend, context).with_optimiser(&optimiser);
        let mut plan = executor.plan(&query.pattern)?;
        // The mandatory BGP is the first operand at every level.
        let mut mandatory = &mut plan;
        while !matches!(mandatory.pattern, Pattern::Bgp(_)) {
            mandatory = &mut mandatory.inputs[0];
        }
        mandatory.operator = Some(Box::new(member));
        executor.answer_by(&plan, sinks[part.query])
    })
}

/// A member's BGP, as the common rows extended by its remaining patterns.
struct Member<'a> {
    remainder: Bgp,
    /// The member's names for the columns of `rows`.
    vars: Vec<Var>,
    rows: &'a Table,
}

impl Operator for Member<'_> {
    fn name(&self) -> &str {
        "from the common rows"
    }

    fn run(&self, job: Job) -> Result {
        let Job { executor, request, .. } = job;
        let Some(sample) = self.rows.chunks().next() else { return Ok(()) };
        let Some(extension) = Extension::new(executor, &self.remainder, &self.vars, &sample)?
        else {
            return Ok(());
        };
        let mut pipeline = extension.pipeline(&request.vars);
        job.alone(|output| {
            self.rows
                .chunks()
                .try_for_each(|chunk| pipeline.push(&chunk, executor.context(), output))
        })
    }
}
