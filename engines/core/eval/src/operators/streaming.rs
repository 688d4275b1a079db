//! The operators that pass each chunk on as it comes.

use optbench_algebra::{Expression, Pattern, Slot, Var};
use optbench_api::{Chunk, Error, Result, UNBOUND};
use oxrdf::Term;

use super::bindings::{Bindings, plain};
use super::join::filter_as_join;
use crate::evaluator::Evaluator;
use crate::expression::{Compiled, Condition, Input};
use crate::table::{Picker, indexes_where, position};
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
    if let Some(outcome) = filter_as_join(evaluator, input, condition, request, output) {
        return outcome;
    }
    let readers = plain(&request.vars).chain([condition.clone()]).collect();
    let (bindings, readers) = Bindings::below(input, readers);
    let (wanted, condition) = (&readers[..request.vars.len()], &readers[request.vars.len()]);
    let mut inner = request.with_vars(bindings.columns(wanted));
    inner.candidates = request.candidates.filter(|var, _| !bindings.binds(var));
    let condition = Condition::compile(evaluator, condition, &inner, &bindings.base.possible());
    let compile = |value| Compiled::new(evaluator, value, &inner.vars, &inner.graph);
    let (values, mut picker) = (wanted.iter().map(compile).collect::<Vec<_>>(), Picker::default());
    evaluator.run(bindings.base, &inner.with_vars(condition.vars().to_vec()), &mut |chunk| {
        picker.emit(chunk, inner.vars.len(), &condition.select(chunk)?, &mut |rows| {
            let input = Input::new(evaluator, rows);
            let columns =
                values.iter().map(|value| value.ids(&input)).collect::<Result<Vec<_>>>()?;
            output(&Chunk::new(columns.iter().map(Vec::as_slice), rows.rows()))
        })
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
    let mut below = input;
    while let Pattern::Project { input, .. } = below {
        below = input;
    }
    inner.top_rows =
        limit.map(|rows| (std::ptr::from_ref(below).addr(), rows.saturating_add(offset)));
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
