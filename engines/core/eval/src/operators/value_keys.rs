//! Makes a join key of the values that a condition equates.
//!
//! `1 = 1.0`, so ids will not do. Each side gets a further column with a hash on which equal values
//! agree. The join matches on that, and the condition then drops the pairs that only collide.

use std::sync::OnceLock;

use optbench_algebra::Expression;
use optbench_api::{Chunk, Id, Result, UNBOUND};

use crate::driver::{Step, Stream};
use crate::expression::{Compiled, Input};
use crate::key_table::mix;
use crate::value::{Datum, Number};
use crate::{Candidates, Executor, IdSet, Request, Table, Terms};

/// Adds the key to the rows of one side. A value without a hash is unbound, and so meets every row.
pub(super) struct ValueKey<'a> {
    pub equated: &'a [[&'a Expression; 2]],
    /// This is 0 for the left side, and 1 for the right.
    pub side: usize,
    pub request: &'a Request,
    /// Whether numbers are hashed as doubles. The first chunk decides that for both sides.
    pub is_precise: &'a OnceLock<bool>,
}

impl Step for ValueKey<'_> {
    fn open<'a>(&'a self, executor: &'a Executor<'a>) -> Stream<'a> {
        let Request { vars, graph, .. } = self.request;
        let compile =
            |sides: &[&'a Expression; 2]| Compiled::new(executor, sides[self.side], vars, graph);
        let values: Vec<Compiled> = self.equated.iter().map(compile).collect();
        Box::new(move |chunk, output| {
            let input = &Input::new(executor, chunk);
            let is_precise = match self.is_precise.get() {
                Some(&is_precise) => is_precise,
                None => {
                    let is_precise = needs_precision(&values, input)?;
                    *self.is_precise.get_or_init(|| is_precise)
                }
            };
            let mut hashes = vec![Some(0); chunk.rows()];
            for value in &values {
                value.for_each_value(input, |row, datum| {
                    // An error equals nothing, so the errors of the two sides need not hash alike.
                    let part = if let Datum::Error = datum {
                        Some(1 + self.side as u64)
                    } else if is_precise {
                        datum.precise_equality_hash()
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

/// Whether some of the numbers are too large for floats to tell apart, and none is a float.
fn needs_precision(values: &[Compiled], input: &Input) -> Result<bool> {
    const LARGEST_EXACT: f64 = (1 << f32::MANTISSA_DIGITS) as f64;
    let (mut has_large, mut has_float) = (false, false);
    for value in values {
        value.for_each_value(input, |_, datum| {
            if let Datum::Number(number) = datum {
                has_large |= number.to_f64().abs() > LARGEST_EXACT;
                has_float |= matches!(number, Number::Float(_));
            }
            Ok(())
        })?;
    }
    Ok(has_large && !has_float)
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
