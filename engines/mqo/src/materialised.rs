//! Applies a query's own OPTIONALs, filters and modifiers to the rows that were matched for it.

use std::cell::RefCell;

use optbench_algebra::{Algebra, Form, Pattern, Var};
use optbench_api::{Context, Result, Rows, Sink};
use optbench_eval::{Executor, NativeBackend, Output, Request, Strategy, Table, rearrange};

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
    let (materialised, context) = (Materialised::default(), Context::default());
    Executor::new(query, backend, &context)
        .with_strategy(&materialised)
        .answer(&query.pattern, &mut Rows::default())?;
    Ok(materialised.requested.into_inner())
}

/// Answers a query's BGPs from tables.
#[derive(Default)]
pub(crate) struct Materialised {
    tables: RefCell<Vec<(optbench_algebra::Bgp, Table)>>,
    requested: RefCell<Vec<Var>>,
}

impl Materialised {
    /// The paper unites the rows of a Type 2 query's parts, which keeps bare rows and never
    /// combines two OPTIONALs. Here each part takes the place of its OPTIONAL's own BGP.
    pub fn answer(
        &self,
        executor: &Executor,
        parts: &[Part],
        tables: Vec<Table>,
        sink: &mut dyn Sink,
    ) -> Result {
        let (mut pattern, mut bgps) =
            (executor.query().pattern.clone(), parts.iter().map(|part| &part.bgp));
        pattern.rewrite(&mut |node| {
            if let Pattern::Bgp(bgp) = node {
                bgps.next().into_iter().for_each(|part| bgp.clone_from(part));
            }
        });
        self.tables.replace(parts.iter().map(|part| part.bgp.clone()).zip(tables).collect());
        executor.answer(&pattern, sink).inspect(|()| drop(self.tables.take()))
    }
}

impl Strategy for Materialised {
    fn evaluate(
        &self,
        executor: &Executor,
        pattern: &Pattern,
        request: &Request,
        output: Output,
    ) -> Result {
        let Pattern::Bgp(bgp) = pattern else { return executor.apply(pattern, request, output) };
        self.requested.borrow_mut().clone_from(&request.vars);
        let tables = self.tables.borrow();
        let own = tables.iter().filter(|(known, _)| known.is_same(bgp)).map(|(_, table)| table);
        own.flat_map(|table| {
            table.chunks().map(|chunk| rearrange(&chunk, table.vars(), &request.vars))
        })
        .try_for_each(|chunk| output(&chunk))
    }
}
