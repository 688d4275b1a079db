//! Applies a query's own OPTIONALs, filters and modifiers to the rows that were matched for it.

use std::cell::RefCell;

use optbench_algebra::{Algebra, Form, Pattern, Var};
use optbench_api::{Context, Result, Rows, Sink};
use optbench_eval::{Executor, Job, NativeBackend, Operator, Table, rearrange};

use crate::parts::{Part, graph_pattern};

pub(crate) fn only_projects(query: &Algebra) -> bool {
    query.form == Form::Select
        && matches!(&query.pattern, Pattern::Project { input, .. } if matches!(**input, Pattern::Bgp(_)))
}

/// The columns that a query needs of one of its parts.
pub(crate) fn needed_vars(
    query: &Algebra,
    part: &Part,
    backend: &NativeBackend,
) -> Result<Vec<Var>> {
    if only_projects(query) {
        return Ok(query.columns());
    }
    if !matches!(graph_pattern(&query.pattern), Pattern::Bgp(_)) {
        return Ok(part.bgp.vars().to_vec());
    }
    // The operators above the BGP know best, so they are run on no rows.
    let (requested, context) = (RefCell::default(), Context::default());
    let no_rows = || Materialised { table: Table::default(), requested: Some(&requested) };
    answer_from(
        &Executor::new(query, backend, &context),
        &query.pattern,
        no_rows,
        &mut Rows::default(),
    )?;
    Ok(requested.into_inner())
}

/// The paper unites the rows of a Type 2 query's parts, which keeps bare rows and never
/// combines two OPTIONALs. Here each part takes the place of its OPTIONAL's own BGP.
pub(crate) fn answer(
    executor: &Executor,
    parts: &[Part],
    tables: Vec<Table>,
    sink: &mut dyn Sink,
) -> Result {
    let (mut pattern, mut bgps) =
        (executor.query().pattern.clone(), parts.iter().map(|part| &part.bgp));
    pattern.rewrite(&mut |node| {
        if let Pattern::Bgp(bgp) = node
            && let Some(part) = bgps.next()
        {
            bgp.clone_from(part);
        }
    });
    let mut tables = tables.into_iter();
    answer_from(
        executor,
        &pattern,
        || Materialised { table: tables.next().unwrap_or_default(), requested: None },
        sink,
    )
}

/// Answers the query with an operator in the place of each BGP, from left to right.
fn answer_from<'a>(
    executor: &Executor,
    pattern: &'a Pattern,
    mut next: impl FnMut() -> Materialised<'a>,
    sink: &mut dyn Sink,
) -> Result {
    let mut plan = executor.plan(pattern)?;
    plan.for_each_mut(&mut |node| {
        if let Pattern::Bgp(_) = node.pattern {
            node.operator = Some(Box::new(next()));
        }
    });
    executor.answer_by(&plan, sink)
}

/// A BGP whose rows are in a table.
struct Materialised<'a> {
    table: Table,
    /// Records the columns that are requested of this BGP.
    requested: Option<&'a RefCell<Vec<Var>>>,
}

impl Operator for Materialised<'_> {
    fn name(&self) -> &str {
        "from the shared query"
    }

    fn run(&self, job: Job) -> Result {
        let (table, wanted) = (&self.table, &job.request.vars);
        if let Some(requested) = self.requested {
            requested.borrow_mut().clone_from(wanted);
        }
        job.alone(|output| {
            table.chunks().try_for_each(|chunk| output(&rearrange(&chunk, table.vars(), wanted)))
        })
    }
}
