//! Joins rows with an inner pipeline that sees only the columns which it reads.
//!
//! The inner side gets each row's keys and its *origin*, the row's number in its chunk, and gives
//! the origin back with every match. That tells which row a match extends, and which rows of an
//! OPTIONAL have none.

use optbench_algebra::Var;
use optbench_api::{Chunk, Id, Result};

use crate::{KeyTable, Output, Picker, indexes_where, rearrange};

/// The chunk with a last column that holds each row's own number: its origin.
pub fn with_origins<'a>(chunk: &Chunk<'a>) -> Chunk<'a> {
    static ORIGINS: [Id; Chunk::MAX_ROWS] = {
        let (mut numbers, mut row) = ([0; Chunk::MAX_ROWS], 0);
        while row < numbers.len() {
            numbers[row] = row as Id;
            row += 1;
        }
        numbers
    };
    Chunk::new(chunk.columns().iter().copied().chain([&ORIGINS[..]]), chunk.rows())
}

/// What the inner side is.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Inner {
    /// The only one that keeps rows without a match.
    Optional,
    Union,
    Product,
}

/// Takes keys and origins, and gives the added columns and origins.
type InnerSide<'a> = &'a mut dyn FnMut(&Chunk, Output) -> Result;

pub(super) struct NestedJoin {
    pub inner: Inner,
    /// The input's columns that the inner side reads.
    pub keys: Vec<Var>,
    /// Whether the inner side is evaluated once for each distinct key of a chunk.
    pub is_memoised: bool,
    /// The input's columns that are still wanted, and after them those that the inner side adds.
    joined: Vec<Var>,
    carried: usize,
    wanted: Vec<Var>,
    outer_picker: Picker,
    inner_picker: Picker,
}

impl NestedJoin {
    /// For rows with the columns `input`, which are to leave with the columns `wanted`.
    pub fn new(inner: Inner, keys: Vec<Var>, input: &[Var], wanted: &[Var]) -> Self {
        let mut joined: Vec<Var> = wanted.iter().copied().filter(|v| input.contains(v)).collect();
        let carried = joined.len();
        joined.extend(wanted.iter().filter(|var| !input.contains(var)));
        Self {
            inner,
            keys,
            is_memoised: false,
            joined,
            carried,
            wanted: wanted.to_vec(),
            outer_picker: Picker::default(),
            inner_picker: Picker::default(),
        }
    }

    /// The columns that the inner side adds.
    pub fn added(&self) -> &[Var] {
        &self.joined[self.carried..]
    }

    pub fn push(
        &mut self,
        chunk: &Chunk,
        input: &[Var],
        inner_side: InnerSide,
        output: Output,
    ) -> Result {
        let added = self.added().len();
        let Self { joined, wanted, outer_picker, inner_picker, .. } = self;
        let carried = &joined[..self.carried];
        let outer = rearrange(chunk, input, carried);
        let mut matched = vec![false; chunk.rows()];
        let mut join = |outer_rows: &[u32], found: &Chunk| {
            outer_rows.iter().for_each(|&row| matched[row as usize] = true);
            let outer = outer_picker.pick(outer.columns().iter().copied(), outer_rows);
            let columns = outer.columns().iter().chain(&found.columns()[..added]).copied();
            output(&rearrange(&Chunk::new(columns, outer_rows.len()), joined, wanted))
        };

        let keys = rearrange(chunk, input, &self.keys);
        if self.is_memoised {
            once_per_key(inner_side, &keys, added, inner_picker, &mut join)?;
        } else {
            inner_side(&with_origins(&keys), &mut |found| join(found.column(added), found))?;
        }

        if self.inner != Inner::Optional {
            return Ok(());
        }
        let unmatched = indexes_where(matched.iter().map(|matched| !matched));
        outer_picker.emit(&outer, carried.len(), &unmatched, &mut |rows| {
            output(&rearrange(rows, carried, wanted))
        })
    }
}

/// Evaluates the inner side for the distinct keys, and joins what it finds with each row of the key.
fn once_per_key(
    inner_side: InnerSide,
    keys: &Chunk,
    added: usize,
    picker: &mut Picker,
    join: &mut dyn FnMut(&[u32], &Chunk) -> Result,
) -> Result {
    let (mut table, mut numbers) = (KeyTable::new(keys.columns().len()), Vec::new());
    table.insert(keys.columns(), keys.rows(), &mut numbers);
    let mut rows_of: Vec<Vec<u32>> = vec![Vec::new(); table.size()];
    (0..).zip(numbers).for_each(|(row, number)| rows_of[number as usize].push(row));
    let distinct = Chunk::new(table.keys().iter().map(Vec::as_slice), table.size());
    let (mut outer_rows, mut found_rows) = (Vec::new(), Vec::new());
    inner_side(&with_origins(&distinct), &mut |found| {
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
