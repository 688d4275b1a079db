//! Makes a join key of the values that a condition equates.
//!
//! `1 = 1.0`, so ids will not do. Each side gets a further column with a hash on which equal values
//! agree. The join matches on that, and the condition then drops the pairs that only collide.

use optbench_algebra::{Expression, Var};
use optbench_api::{Chunk, Id, Result, UNBOUND};

use crate::evaluator::Evaluator;
use crate::expression::{Compiled, Input};
use crate::key_table::mix;
use crate::value::Datum;
use crate::{Candidates, IdSet, Output, Request, Table};

/// Its arrays have the left side first.
pub(super) struct ValueKeys<'a> {
    evaluator: &'a dyn Evaluator,
    equated: Vec<[&'a Expression; 2]>,
    values: [Vec<Compiled<'a>>; 2],
    columns: [Vec<Var>; 2],
}

impl<'a> ValueKeys<'a> {
    /// Without any equality it adds nothing.
    pub fn new(
        evaluator: &'a dyn Evaluator,
        equated: Vec<[&'a Expression; 2]>,
        requests: [&Request; 2],
    ) -> Self {
        let values = [0, 1].map(|side| {
            let Request { vars, graph, .. } = requests[side];
            equated.iter().map(|own| Compiled::new(evaluator, own[side], vars, graph)).collect()
        });
        let key = (!equated.is_empty()).then(|| evaluator.environment().query.variables.spare());
        let columns = requests.map(|request| request.vars.iter().copied().chain(key).collect());
        Self { evaluator, equated, values, columns }
    }

    pub fn columns(&self, side: usize) -> &[Var] {
        &self.columns[side]
    }

    /// Passes a side's rows on, with their keys. A value without a hash is unbound, and so meets every row.
    pub fn add(&self, side: usize, chunk: &Chunk, output: Output) -> Result {
        if self.equated.is_empty() {
            return output(chunk);
        }
        let mut hashes = vec![Some(0); chunk.rows()];
        for value in &self.values[side] {
            value.for_each_value(&Input::new(self.evaluator, chunk), |row, datum| {
                // An error equals nothing, so those of the two sides need not meet.
                let own = if let Datum::Error = datum {
                    Some(1 + side as u64)
                } else {
                    datum.equality_hash()
                };
                hashes[row] = hashes[row].zip(own).map(|(hash, own)| mix(hash ^ own));
                Ok(())
            })?;
        }
        let keys: Vec<Id> =
            hashes.iter().map(|own| own.map_or(UNBOUND, |hash| hash as Id >> 1)).collect();
        output(&Chunk::new(chunk.columns().iter().copied().chain([&keys[..]]), chunk.rows()))
    }

    /// An IRI or a string equals only itself, so left values that are all such are the right's candidates.
    pub fn candidates(&self, left: &Table) -> Candidates {
        let terms = self.evaluator.terms();
        let set = |sides: &[&Expression; 2]| {
            let [Expression::Var(own), Expression::Var(other)] = sides else { return None };
            let ids = left.column(*own)?;
            let is_exact = ids.iter().all(|&id| terms.packed(id).kind.equals_only_itself());
            Some((*other, IdSet::of(ids).filter(|_| is_exact)?))
        };
        self.equated
            .iter()
            .filter_map(set)
            .fold(Candidates::NONE, |all, (var, set)| all.with(var, set))
    }
}
