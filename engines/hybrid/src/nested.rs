//! Evaluates some elements on just the columns that they read, and puts the others back.

use optbench_algebra::Var;
use optbench_api::{Chunk, Result};
use optbench_eval::{KeyTable, Output, Picker, indexes_where, rearrange};

use crate::chain::{Chain, numbered};

pub(crate) struct Nested<'a> {
    /// The input's columns that `inner` reads. It also gets each row's origin, and gives it back.
    pub keys: Vec<Var>,
    pub inner: Chain<'a>,
    pub next: Chain<'a>,
    pub is_optional: bool,
    /// Whether keys repeat so often that each is looked up once for all of a chunk's rows.
    pub groups_keys: bool,
    pub pickers: [Picker; 2],
}

impl Nested<'_> {
    pub fn push(&mut self, chunk: &Chunk, input: &[Var], output: Output) -> Result {
        let Self { keys, inner, next, pickers: [outer_picker, inner_picker], .. } = self;
        let carried: Vec<Var> =
            next.input.iter().copied().filter(|var| input.contains(var)).collect();
        let (outer, added) = (rearrange(chunk, input, &carried), inner.wanted.len() - 1);
        let (joined_vars, next_vars) =
            ([&carried[..], &inner.wanted[..added]].concat(), next.input.clone());
        let mut matched = vec![false; chunk.rows()];
        let mut join = |outer_rows: &[u32], found: &Chunk| {
            outer_rows.iter().for_each(|&row| matched[row as usize] = true);
            let outer = outer_picker.pick(outer.columns().iter().copied(), outer_rows);
            let columns = outer.columns().iter().chain(&found.columns()[..added]).copied();
            let joined = Chunk::new(columns, outer_rows.len());
            next.push(&rearrange(&joined, &joined_vars, &next_vars), output)
        };

        let keyed = rearrange(chunk, input, keys);
        if self.groups_keys {
            once_per_key(inner, &keyed, inner_picker, &mut join)?;
        } else {
            inner.push(&numbered(&keyed), &mut |found| join(found.column(added), found))?;
        }

        if !self.is_optional {
            return Ok(());
        }
        let unmatched = indexes_where(matched.iter().map(|matched| !matched));
        outer_picker.emit(&outer, carried.len(), &unmatched, &mut |rows| {
            next.push(&rearrange(rows, &carried, &next_vars), output)
        })
    }
}

/// Evaluates `inner` for the distinct keys, and joins what it finds with each row of the key.
fn once_per_key(
    inner: &mut Chain,
    keyed: &Chunk,
    picker: &mut Picker,
    join: &mut dyn FnMut(&[u32], &Chunk) -> Result,
) -> Result {
    let (mut table, mut numbers) = (KeyTable::new(keyed.columns().len()), Vec::new());
    table.insert(keyed.columns(), keyed.rows(), &mut numbers);
    let mut rows_of: Vec<Vec<u32>> = vec![Vec::new(); table.size()];
    (0..).zip(numbers).for_each(|(row, number)| rows_of[number as usize].push(row));
    let distinct = Chunk::new(table.keys().iter().map(Vec::as_slice), table.size());
    let (added, mut outer_rows, mut found_rows) = (inner.wanted.len() - 1, Vec::new(), Vec::new());
    inner.push(&numbered(&distinct), &mut |found| {
        for (index, &key) in (0..).zip(found.column(added)) {
            outer_rows.extend_from_slice(&rows_of[key as usize]);
            found_rows.resize(outer_rows.len(), index);
            if outer_rows.len() >= Chunk::MAX_ROWS || index as usize + 1 == found.rows() {
                let pairs =
                    outer_rows.chunks(Chunk::MAX_ROWS).zip(found_rows.chunks(Chunk::MAX_ROWS));
                for (outer, own) in pairs {
                    join(outer, &picker.pick(found.columns()[..added].iter().copied(), own))?;
                }
                outer_rows.clear();
                found_rows.clear();
            }
        }
        Ok(())
    })
}
