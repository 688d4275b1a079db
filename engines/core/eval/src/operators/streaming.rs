//! The operators that pass each chunk on as it comes.

use optbench_algebra::{Expression, Pattern, Slot, Var, VarSet};
use optbench_api::{Chunk, Error, Result, UNBOUND};
use oxrdf::Term;

use crate::evaluator::Evaluator;
use crate::expression::{Compiled, Condition, Input};
use crate::key_table::KeyTable;
use crate::table::{Picker, indexes_where, position, rearrange};
use crate::{ActiveGraph, Candidates, Output, Request, Table};

pub(crate) fn values(
    evaluator: &dyn Evaluator,
    vars: &[Var],
    rows: &[Vec<Option<Term>>],
    request: &Request,
    output: Output,
) -> Result {
    let columns: Vec<usize> = request.vars.iter().filter_map(|&var| position(vars, var)).collect();
    let mut table = Table::new(&request.vars);
    for row in rows {
        table.push(columns.iter().map(|&column| {
            row[column].as_ref().map_or(UNBOUND, |term| evaluator.terms().intern(term))
        }));
    }
    table.flush(output)
}

pub(crate) fn filter(
    evaluator: &dyn Evaluator,
    input: &Pattern,
    condition: &Expression,
    request: &Request,
    output: Output,
) -> Result {
    let condition = Condition::compile(evaluator, condition, request, &input.possible());
    let mut picker = Picker::default();
    evaluator.run(input, &request.with_vars(condition.vars().to_vec()), &mut |chunk| {
        picker.emit(chunk, request.vars.len(), &condition.select(chunk)?, output)
    })
}

/// Evaluates a whole chain of BINDs, so that `BNODE("x")` is one node throughout a row.
pub(crate) fn extend(
    evaluator: &dyn Evaluator,
    mut pattern: &Pattern,
    request: &Request,
    output: Output,
) -> Result {
    let mut read = VarSet::from(&request.vars[..]);
    let mut bindings = Vec::new();
    while let Pattern::Extend { input, var, value } = pattern {
        if read.contains(*var) {
            read = read.difference(&[*var][..].into()).union(&value.vars());
            bindings.insert(0, (*var, value));
        }
        pattern = input;
    }
    let input_request = request.with_vars(read.intersection(&pattern.possible()).to_vec());
    let mut vars = input_request.vars.clone();
    let mut compiled = Vec::new();
    for (var, value) in bindings {
        compiled.push(Compiled::new(evaluator, value, &vars, &request.graph));
        vars.push(var);
    }
    evaluator.run(pattern, &input_request, &mut |chunk| {
        let first_row = evaluator.environment().reserve_blank_nodes(chunk.rows());
        let mut computed = Vec::new();
        for value in &compiled {
            let columns = chunk.columns().iter().copied().chain(computed.iter().map(Vec::as_slice));
            let ids = value.ids(&Input { chunk: &Chunk::new(columns, chunk.rows()), first_row })?;
            computed.push(ids);
        }
        let columns = chunk.columns().iter().copied().chain(computed.iter().map(Vec::as_slice));
        output(&rearrange(&Chunk::new(columns, chunk.rows()), &vars, &request.vars))
    })
}

pub(crate) fn graph(
    evaluator: &dyn Evaluator,
    input: &Pattern,
    name: &Slot,
    request: &Request,
    output: Output,
) -> Result {
    // The pattern may bind the graph's variable too, and must then agree with it.
    let mut inner =
        request.widened(&input.possible().intersection(&name.var().into_iter().collect()));
    let named = name.var().and_then(|var| position(&inner.vars, var));
    let allowed = name.var().and_then(|var| request.candidates.get(var));
    let mut picker = Picker::default();
    for &graph in evaluator
        .environment()
        .graphs_named(name)
        .iter()
        .filter(|&&graph| allowed.is_none_or(|set| set.contains(graph)))
    {
        inner.graph = ActiveGraph::Named(graph);
        evaluator.run(input, &inner, &mut |chunk| {
            let Some(named) = named else { return output(chunk) };
            let rows =
                indexes_where(chunk.column(named).iter().map(|&id| id == graph || id == UNBOUND));
            let name_column = vec![graph; chunk.rows()];
            let mut columns = chunk.columns().to_vec();
            columns[named] = &name_column;
            picker.emit(&Chunk::new(columns, chunk.rows()), request.vars.len(), &rows, output)
        })?;
    }
    Ok(())
}

pub(crate) fn distinct(
    evaluator: &dyn Evaluator,
    input: &Pattern,
    request: &Request,
    output: Output,
) -> Result {
    let all = request.widened(&input.possible());
    let (mut seen, mut picker) = (KeyTable::new(all.vars.len()), Picker::default());
    evaluator.run(input, &all, &mut |chunk| {
        picker.emit(
            chunk,
            request.vars.len(),
            &seen.first_seen(chunk.columns(), chunk.rows()),
            output,
        )
    })
}

pub(crate) fn slice(
    evaluator: &dyn Evaluator,
    input: &Pattern,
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
    let outcome = evaluator.run(input, &inner, &mut |chunk| {
        let skipped = to_skip.min(chunk.rows());
        let taken = to_take.min(chunk.rows() - skipped);
        to_skip -= skipped;
        if taken > 0 {
            output(&chunk.slice(skipped..skipped + taken))?;
        }
        to_take -= taken;
        if to_take == 0 { Err(Error::Stopped) } else { Ok(()) }
    });
    // Only this slice's own stop ends here. A consumer's leaves `to_take` above zero.
    if to_take == 0 { Ok(()) } else { outcome }
}
