//! Algorithm 5.1, for each part of the plan, with the columns of Table 6.2 as counters.

use optbench_algebra::{Pattern, Var};
use optbench_api::{Id, Result, UNBOUND};
use optbench_eval::{ActiveGraph, Executor, Job, Operator, Output, Request, Table};

use crate::best_match::{BestMatch, LateFilter, MAX_PARTIAL_SLAVES};
use crate::index::{DEFAULT_GRAPH, Index};
use crate::join::Join;
use crate::jvars::Jvars;
use crate::loaded::Loaded;

use crate::prune::{clear_failed_peers, prune_triples};
use crate::supernodes::{Supernodes, variable_cells};
use crate::tree::Tree;
use crate::{explain, init};

pub(crate) struct Evaluation<'a> {
    /// One well-designed part, in normal form.
    pub trees: &'a [Tree<'a>],
    pub index: &'a Index,
    /// Whether every slave that matches in part is undone inside the join.
    pub backtracks: bool,
    pub loading: init::Loading,
}

impl Operator for Evaluation<'_> {
    fn name(&self) -> &str {
        "LBR"
    }

    fn run(&self, job: Job) -> Result {
        let Job { executor, node, request, .. } = job;
        let graph = match request.graph {
            ActiveGraph::Default => DEFAULT_GRAPH,
            ActiveGraph::Named(name) => name,
            ActiveGraph::Merged(_) => {
                executor
                    .context()
                    .fallback("the ordinary algebra evaluates patterns in a merge of graphs");
                return job.delegate(request);
            }
        };
        job.alone(|output| self.evaluate(executor, node.pattern, graph, request, output))
    }
}

impl Evaluation<'_> {
    fn evaluate(
        &self,
        executor: &Executor,
        pattern: &Pattern,
        graph: Id,
        request: &Request,
        output: Output,
    ) -> Result {
        let vars = pattern.possible();
        let part =
            Part { evaluation: self, executor, request, graph, variables: variable_cells(pattern) };
        let written: Vec<usize> = vars
            .iter()
            .filter(|&var| !executor.query().variables.is_hidden(var))
            .map(Var::index)
            .collect();
        let (mut table, mut rows, mut rows_with_unbound) = (Table::new(&request.vars), 0u64, 0u64);
        let mut emit = |row: &[Id]| {
            rows += 1;
            if rows.is_multiple_of(1 << 16) {
                executor.context().check()?;
            }
            rows_with_unbound += u64::from(written.iter().any(|&cell| row[cell] == UNBOUND));
            table.push(request.vars.iter().map(|var| row[var.index()]));
            table.flush_if_full(output)
        };
        let outcome = self.trees.iter().try_for_each(|tree| part.product(tree, &mut emit));
        executor.context().count("rows", rows as f64);
        executor.context().count("rows_with_unbound", rows_with_unbound as f64);
        outcome.and_then(|()| table.flush(output))
    }
}

/// The evaluation of one well-designed part, in one graph.
struct Part<'a> {
    evaluation: &'a Evaluation<'a>,
    executor: &'a Executor<'a>,
    request: &'a Request,
    graph: Id,
    variables: usize,
}

impl Part<'_> {
    /// Section 5.2: evaluates each factor of a Cartesian product on its own.
    fn product(&self, tree: &Tree, emit: &mut impl FnMut(&[Id]) -> Result) -> Result {
        let mut factors = tree.factors();
        let streamed = factors.remove(0);
        let (mut tables, mut reservation) = (Vec::new(), self.executor.reservation());
        for factor in &factors {
            let mut cells = Vec::new();
            self.rows(factor, &mut |row: &[Id]| {
                cells.extend_from_slice(&row[..self.variables]);
                reservation.require_more(self.variables * size_of::<Id>())
            })?;
            if cells.is_empty() {
                return Ok(());
            }
            tables.push(cells);
        }
        let mut buffers = vec![UNBOUND; tables.len() * self.variables];
        self.rows(&streamed, &mut |row: &[Id]| {
            if tables.is_empty() {
                emit(row)
            } else {
                multiply(&row[..self.variables], &tables, &mut buffers, emit)
            }
        })
    }

    fn rows(&self, tree: &Tree, emit: &mut impl FnMut(&[Id]) -> Result) -> Result {
        let Self { evaluation, executor, request, .. } = *self;
        let context = executor.context();
        let supernodes = Supernodes::of(tree, self.variables);
        let jvars = Jvars::of(&supernodes);

        let graph = (self.graph, executor.backend().graph(&request.graph)?);
        let sources: Vec<Vec<Loaded>> = context.phase("init", || {
            supernodes
                .patterns
                .iter()
                .map(|pattern| init::sources(pattern, evaluation.index, graph, executor))
                .collect()
        });
        let before: Vec<usize> = sources.iter().map(|source| source[0].matrix.triples()).collect();
        let orders = jvars.orders(&supernodes, &before);
        let mut loaded = context.phase("init", || {
            init::load(
                evaluation.loading,
                &supernodes,
                sources,
                &orders.bottom_up,
                executor,
                request,
            )
        })?;
        let triples_loaded: usize = loaded.iter().map(|pattern| pattern.matrix.triples()).sum();
        context.phase("prune", || prune_triples(&supernodes, &orders, &mut loaded));
        let after: Vec<usize> = loaded.iter().map(|pattern| pattern.matrix.triples()).collect();
        context.count("triples_before_pruning", before.iter().sum::<usize>() as f64);
        context.count("triples_loaded", triples_loaded as f64);
        context.count("triples_after_pruning", after.iter().sum::<usize>() as f64);
        context.explain(|| explain::pruning(&supernodes, &orders, [&before, &after], executor));

        let partial_slaves =
            if evaluation.backtracks { 0 } else { jvars.partial_slaves(&supernodes) };
        if partial_slaves > MAX_PARTIAL_SLAVES {
            context.fallback(
                "backtracking replaces best-match where many OPTIONALs can match in part",
            );
        }
        let backtracks = evaluation.backtracks || partial_slaves > MAX_PARTIAL_SLAVES;
        // With backtracking, the join itself tests the slaves' constraints.
        let (in_join, afterwards): (Vec<LateFilter>, Vec<LateFilter>) =
            LateFilter::all(&supernodes, executor, request)
                .into_iter()
                .partition(|filter| backtracks && filter.peers > 0);
        let mut best_match =
            BestMatch::new(&supernodes, &afterwards, !backtracks && partial_slaves > 0);
        let outcome = context.phase("join", || {
            if clear_failed_peers(&supernodes, &mut loaded) {
                return Ok(());
            }
            let join = Join::new(&supernodes, loaded, graph.1, backtracks, &in_join);
            if !best_match.is_needed && afterwards.is_empty() {
                return join.run(context, emit);
            }
            join.run(context, |row| best_match.push(row, emit))?;
            best_match.flush(emit)
        });
        context.count("best_match", f64::from(best_match.is_needed));
        outcome
    }
}

/// Emits `row` with each combination of the tables' rows. `buffers` has a row per table.
fn multiply(
    row: &[Id],
    tables: &[Vec<Id>],
    buffers: &mut [Id],
    emit: &mut impl FnMut(&[Id]) -> Result,
) -> Result {
    let Some((table, tables)) = tables.split_first() else { return emit(row) };
    let (merged, buffers) = buffers.split_at_mut(row.len());
    table.chunks_exact(row.len()).try_for_each(|other| {
        // Factors bind different cells, and unbound is the greatest id.
        merged.iter_mut().zip(row.iter().zip(other)).for_each(|(cell, (a, b))| *cell = *a.min(b));
        multiply(merged, tables, buffers, emit)
    })
}
