//! ORDER BY.

use optbench_algebra::{Pattern, SortKey, VarSet};
use optbench_api::{Chunk, Error, Id, Result};

use super::ranks::ranks;
use crate::evaluator::Evaluator;
use crate::expression::{Compiled, Input};
use crate::table::Picker;
use crate::value::Ties;
use crate::{Output, Request};

pub(crate) fn order_by(
    evaluator: &dyn Evaluator,
    input: &Pattern,
    keys: &[SortKey],
    request: &Request,
    output: Output,
) -> Result {
    let read = keys.iter().fold(VarSet::default(), |read, key| read.union(&key.value.vars()));
    let table =
        evaluator.collect(input, &request.widened(&read.intersection(&input.possible())))?;
    let count = u32::try_from(table.rows())
        .map_err(|_| Error::Unsupported("ORDER BY has more than 2^32 rows".into()))?;

    // Each key is ranked once. Rows then sort by integers alone.
    let mut rank_columns = Vec::new();
    for (index, key) in keys.iter().enumerate() {
        let value = Compiled::new(evaluator, &key.value, table.vars(), &request.graph);
        let mut ids: Vec<Id> = Vec::with_capacity(table.rows());
        for chunk in table.chunks() {
            evaluator.environment().context.check()?;
            ids.extend(value.ids(&Input::new(evaluator, &chunk))?);
        }
        let is_last = index + 1 == keys.len();
        let ties = if is_last { Ties::SameValue } else { Ties::EqualWhenPromoted };
        let mut ranked = ranks(&ids, ties, evaluator.terms())?;
        if key.descending {
            ranked.iter_mut().for_each(|rank| *rank = !*rank);
        }
        rank_columns.push(ranked);
    }
    let first_rank = |row: u32| rank_columns.first().map_or(0, |ranks| ranks[row as usize]);
    let mut rows: Vec<(u32, u32)> = (0..count).map(|row| (first_rank(row), row)).collect();
    let later_ranks = |row: u32| rank_columns.iter().skip(1).map(move |ranks| ranks[row as usize]);
    let compare = |a: &(u32, u32), b: &(u32, u32)| {
        a.0.cmp(&b.0).then_with(|| later_ranks(a.1).cmp(later_ranks(b.1))).then(a.1.cmp(&b.1))
    };

    // Under a LIMIT the rest is usually never sorted.
    let wanted = request.wanted_rows.filter(|&wanted| wanted < rows.len());
    if let Some(wanted) = wanted {
        rows.select_nth_unstable_by(wanted, compare);
    }
    let (first, rest) = rows.split_at_mut(wanted.unwrap_or(0));
    let mut picker = Picker::default();
    for part in [first, rest] {
        part.sort_unstable_by(compare);
        for rows in part.chunks(Chunk::MAX_ROWS) {
            let rows: Vec<u32> = rows.iter().map(|&(_, row)| row).collect();
            output(
                &picker
                    .pick(table.columns()[..request.vars.len()].iter().map(Vec::as_slice), &rows),
            )?;
        }
    }
    Ok(())
}
