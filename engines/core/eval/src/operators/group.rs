//! GROUP BY.

use optbench_algebra::{Aggregate, Pattern, Var, VarSet};
use optbench_api::Result;

use super::aggregate::Accumulator;
use crate::evaluator::Evaluator;
use crate::key_table::KeyTable;
use crate::table::{chunks, rearrange};
use crate::{Output, Request};

pub(crate) fn group(
    evaluator: &dyn Evaluator,
    input: &Pattern,
    keys: &[Var],
    aggregates: &[(Var, Aggregate)],
    request: &Request,
    output: Output,
) -> Result {
    let keys = VarSet::from(keys).to_vec();
    let mut inner = request.with_vars(keys.clone());
    inner.candidates = request.candidates.filter(|var, _| keys.contains(&var));
    inner.wanted_rows = None;
    let wanted: Vec<_> = aggregates.iter().filter(|(var, _)| request.vars.contains(var)).collect();
    for (_, aggregate) in &wanted {
        let read = match aggregate {
            Aggregate::CountDistinctRows(vars) => vars[..].into(),
            _ => aggregate.argument().map(|argument| argument.vars()).unwrap_or_default(),
        };
        inner = inner.widened(&read.intersection(&input.possible()));
    }
    let mut accumulators = wanted
        .iter()
        .map(|(_, aggregate)| Accumulator::new(evaluator, aggregate, &inner))
        .collect::<Result<Vec<_>>>()?;

    let mut groups = KeyTable::new(keys.len());
    let mut numbers = Vec::new();
    evaluator.run(input, &inner, &mut |chunk| {
        if !keys.is_empty() {
            numbers.clear();
            groups.insert(&chunk.columns()[..keys.len()], chunk.rows(), &mut numbers);
        }
        let numbers = (!keys.is_empty()).then_some(&numbers[..]);
        accumulators.iter_mut().try_for_each(|accumulator| {
            accumulator.add(evaluator, chunk, numbers, groups.size().max(1))
        })
    })?;

    // Without keys there is one group, even of no rows.
    let count = if keys.is_empty() { 1 } else { groups.size() };
    let mut columns = groups.keys().to_vec();
    for accumulator in accumulators {
        columns.push(accumulator.finish(count, evaluator.terms())?);
    }
    let vars: Vec<Var> = keys.iter().copied().chain(wanted.iter().map(|(var, _)| *var)).collect();
    chunks(&columns, count).try_for_each(|chunk| output(&rearrange(&chunk, &vars, &request.vars)))
}
