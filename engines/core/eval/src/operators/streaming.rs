//! VALUES, OFFSET and LIMIT, and the entry to property paths.

use optbench_algebra::{Pattern, Var};
use optbench_api::{Error, Result, UNBOUND};
use oxrdf::Term;

use super::path::path;
use crate::table::position;
use crate::{Candidates, Executor, Node, Output, Request, Table};

/// Evaluates a property path or VALUES.
pub(crate) fn table(
    executor: &Executor,
    pattern: &Pattern,
    request: &Request,
    output: Output,
) -> Result {
    match pattern {
        Pattern::Path { subject, path: steps, object } => {
            path(executor, subject, steps, object, request, output)
        }
        Pattern::Values { vars, rows } => values(executor, vars, rows, request, output),
        _ => unreachable!("only paths and VALUES are tables"),
    }
}

fn values(
    executor: &Executor,
    vars: &[Var],
    rows: &[Vec<Option<Term>>],
    request: &Request,
    output: Output,
) -> Result {
    let columns: Vec<usize> = request.vars.iter().filter_map(|&var| position(vars, var)).collect();
    let mut table = Table::new(&request.vars);
    for row in rows {
        table.push(columns.iter().map(|&column| {
            row[column].as_ref().map_or(UNBOUND, |term| executor.terms().intern(term))
        }));
    }
    table.flush(output)
}

pub(crate) fn slice(
    executor: &Executor,
    input: &Node,
    offset: usize,
    limit: Option<usize>,
    request: &Request,
    output: Output,
) -> Result {
    if limit == Some(0) {
        return Ok(());
    }
    // Pruning below a slice would change which rows it keeps.
    let mut inner = request.with_candidates(Candidates::default());
    inner.wanted_rows = limit.or(request.wanted_rows).map(|rows| rows.saturating_add(offset));
    let (mut to_skip, mut to_take) = (offset, limit.unwrap_or(usize::MAX));
    let outcome = executor.evaluate(input, &inner, &mut |chunk| {
        let skipped = to_skip.min(chunk.rows());
        let taken = to_take.min(chunk.rows() - skipped);
        to_skip -= skipped;
        if taken > 0 {
            output(&chunk.slice(skipped..skipped + taken))?;
        }
        to_take -= taken;
        if to_take == 0 { Err(Error::Stopped) } else { Ok(()) }
    });
    // Only this slice's own stop is swallowed. If the consumer stopped, `to_take` is still above
    // zero.
    if to_take == 0 { Ok(()) } else { outcome }
}
