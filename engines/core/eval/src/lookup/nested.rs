//! Joins rows with an inner pipeline that sees only the columns which it reads.
//!
//! The inner side gets each row's keys and its *origin*, the row's number in its chunk, and gives
//! the origin back with every match. That tells which row a match extends, and which rows of an
//! OPTIONAL have none.

use optbench_algebra::Var;
use optbench_api::{Chunk, Id, Result};

use crate::{KeyTable, Output, Picker, indexes_where, rearrange};

/// Each join of a sequence copies the columns of all before it. Wide rows leave in smaller chunks, so
/// that memory does not grow with the square of the sequence's length.
const MAX_CARRIED_CELLS: usize = 1 << 15;

/// The chunk with a last column that holds each row's own number: its origin.
pub(super) fn with_origins<'a>(chunk: &Chunk<'a>) -> Chunk<'a> {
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

/// The kind of operator that the inner side belongs to.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Inner {
    /// This is the only kind that keeps rows without a match.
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
    held: Held,
}

/// Buffers an OPTIONAL's few matches, to send them in one chunk with the unmatched rows. Otherwise
/// each OPTIONAL of a sequence would halve the chunks, down to single rows.
struct Held {
    outer_rows: Vec<u32>,
    added: Vec<Vec<Id>>,
}

/// Takes rows of the input's chunk, and the columns that the inner side adds to them.
type Join<'a> = &'a mut dyn FnMut(&[u32], &Chunk) -> Result;

impl Held {
    /// From this many rows on, matches are not worth copying.
    const MAX_PIECE: usize = Chunk::MAX_ROWS / 2;

    fn add(&mut self, outer_rows: &[u32], found: &Chunk, send: Join) -> Result {
        if self.outer_rows.len() + outer_rows.len() > Chunk::MAX_ROWS {
            self.flush(send)?;
        }
        self.outer_rows.extend_from_slice(outer_rows);
        for (column, ids) in self.added.iter_mut().zip(found.columns()) {
            column.extend_from_slice(ids);
        }
        Ok(())
    }

    fn flush(&mut self, send: Join) -> Result {
        let added = Chunk::new(self.added.iter().map(Vec::as_slice), self.outer_rows.len());
        send(&self.outer_rows, &added)?;
        self.clear();
        Ok(())
    }

    fn clear(&mut self) {
        self.outer_rows.clear();
        self.added.iter_mut().for_each(Vec::clear);
    }
}

impl NestedJoin {
    /// Makes a join whose input has the columns `input`, and whose output has the columns `wanted`.
    pub fn new(inner: Inner, keys: Vec<Var>, input: &[Var], wanted: &[Var]) -> Self {
        let mut joined: Vec<Var> = wanted.iter().copied().filter(|v| input.contains(v)).collect();
        let carried = joined.len();
        joined.extend(wanted.iter().filter(|var| !input.contains(var)));
        let added = vec![Vec::new(); joined.len() - carried];
        Self {
            inner,
            keys,
            is_memoised: false,
            joined,
            carried,
            wanted: wanted.to_vec(),
            outer_picker: Picker::default(),
            inner_picker: Picker::default(),
            held: Held { outer_rows: Vec::new(), added },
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
        let is_optional = self.inner == Inner::Optional;
        let Self { joined, wanted, outer_picker, inner_picker, held, .. } = self;
        // An earlier push that was stopped may have left rows behind.
        held.clear();
        let carried = &joined[..self.carried];
        let outer = rearrange(chunk, input, carried);
        let piece = (MAX_CARRIED_CELLS / carried.len().max(1)).max(1);
        let mut send = |outer_rows: &[u32], found: &Chunk| {
            (0..).step_by(piece).zip(outer_rows.chunks(piece)).try_for_each(|(first, rows)| {
                let outer = outer_picker.pick(outer.columns().iter().copied(), rows);
                let found = found.columns()[..added].iter().map(|column| &column[first..]);
                let columns = outer.columns().iter().copied().chain(found);
                output(&rearrange(&Chunk::new(columns, rows.len()), joined, wanted))
            })
        };
        let mut matched = vec![false; chunk.rows()];
        let mut join = |outer_rows: &[u32], found: &Chunk| {
            outer_rows.iter().for_each(|&row| matched[row as usize] = true);
            if is_optional && outer_rows.len() < Held::MAX_PIECE {
                held.add(outer_rows, found, &mut send)
            } else {
                send(outer_rows, found)
            }
        };

        let keys = rearrange(chunk, input, &self.keys);
        if self.is_memoised {
            once_per_key(inner_side, &keys, added, inner_picker, &mut join)?;
        } else {
            inner_side(&with_origins(&keys), &mut |found| join(found.column(added), found))?;
        }

        if !is_optional {
            return Ok(());
        }
        let unmatched = indexes_where(matched.iter().map(|matched| !matched));
        if held.outer_rows.is_empty() && unmatched.len() <= piece {
            return outer_picker.emit(&outer, carried.len(), &unmatched, &mut |rows| {
                output(&rearrange(rows, carried, wanted))
            });
        }
        let unbound = Chunk::new(vec![Chunk::UNBOUND_COLUMN; added], unmatched.len());
        held.add(&unmatched, &unbound, &mut send)?;
        held.flush(&mut send)
    }
}

/// Evaluates the inner side for the distinct keys, and joins what it finds with each row of the key.
fn once_per_key(
    inner_side: InnerSide,
    keys: &Chunk,
    added: usize,
    picker: &mut Picker,
    join: Join,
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
                for (outer, inner) in pairs {
                    join(outer, &picker.pick(found.columns()[..added].iter().copied(), inner))?;
                }
                outer_rows.clear();
                found_rows.clear();
            }
        }
        Ok(())
    })
}

#[test]
fn an_optional_keeps_a_small_chunk_whole() {
    let mut variables = optbench_algebra::Variables::default();
    let [key, value] = ["key", "value"].map(|name| variables.named(name));
    let mut join = NestedJoin::new(Inner::Optional, vec![key], &[key], &[key, value]);
    let mut chunks: Vec<Vec<Vec<Id>>> = Vec::new();
    join.push(
        &Chunk::new([&[10, 11, 12][..]], 3),
        &[key],
        &mut |_, found| found(&Chunk::new([&[21, 22][..], &[1, 1]], 2)),
        &mut |rows| {
            chunks.push(rows.columns().iter().map(|column| column.to_vec()).collect());
            Ok(())
        },
    )
    .unwrap();
    let unbound = optbench_api::UNBOUND;
    assert_eq!(chunks, [[[11, 11, 10, 12], [21, 22, unbound, unbound]]]);
}
