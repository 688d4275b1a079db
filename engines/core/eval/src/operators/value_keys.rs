//! Makes a join key of the values that a condition equates.
//!
//! `1 = 1.0`, so ids will not do. Each side gets a further column with a hash on which equal values
//! agree. The join matches on that, and the condition then drops the pairs that only collide.

use optbench_algebra::Expression;
use optbench_api::{Chunk, Id, UNBOUND};

use crate::driver::{Step, Stream};
use crate::expression::{Compiled, Input};
use crate::key_table::mix;
use crate::value::Datum;
use crate::{Candidates, Executor, IdSet, Request, Table, Terms};

/// Adds the key to the rows of one side. A value without a hash is unbound, and so meets every row.
pub(super) struct ValueKey<'a> {
    pub equated: &'a [[&'a Expression; 2]],
    /// This is 0 for the left side, and 1 for the right.
    pub side: usize,
    pub request: &'a Request,
}

impl Step for ValueKey<'_> {
    fn open<'a>(&'a self, executor: &'a Executor<'a>) -> Stream<'a> {
        let Request { vars, graph, .. } = self.request;
        let compile =
            |sides: &[&'a Expression; 2]| Compiled::new(executor, sides[self.side], vars, graph);
        let values: Vec<Compiled> = self.equated.iter().map(compile).collect();
        Box::new(move |chunk, output| {
            let mut hashes = vec![Some(0); chunk.rows()];
            for value in &values {
                value.for_each_value(&Input::new(executor, chunk), |row, datum| {
                    // An error equals nothing, so the errors of the two sides need not hash alike.
                    let part = if let Datum::Error = datum {
                        Some(1 + self.side as u64)
                    } else {
                        datum.equality_hash()
                    };
                    hashes[row] = hashes[row].zip(part).map(|(hash, part)| mix(hash ^ part));
                    Ok(())
                })?;
            }
            let keys: Vec<Id> =
                hashes.iter().map(|hash| hash.map_or(UNBOUND, |hash| hash as Id >> 1)).collect();
            output(&Chunk::new(chunk.columns().iter().copied().chain([&keys[..]]), chunk.rows()))
        })
    }
}

/// If all left values are IRIs or strings, which equal only themselves, they are the right side's
/// candidates.
pub(super) fn candidates(equated: &[[&Expression; 2]], left: &Table, terms: &Terms) -> Candidates {
    let set = |sides: &[&Expression; 2]| {
        let [Expression::Var(left_var), Expression::Var(right_var)] = sides else { return None };
        let ids = left.column(*left_var)?;
        let is_exact = ids.iter().all(|&id| terms.packed(id).kind.equals_only_itself());
        Some((*right_var, IdSet::of(ids).filter(|_| is_exact)?))
    };
    equated.iter().filter_map(set).fold(Candidates::NONE, |all, (var, set)| all.with(var, set))
}
