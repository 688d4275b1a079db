//! Rows held in memory.

use std::borrow::Cow;

use optbench_algebra::Var;
use optbench_api::{Chunk, Id, Result};

/// Takes an operator's rows. It never gets an empty chunk, and an error stops the operator.
pub type Output<'a> = &'a mut dyn FnMut(&Chunk) -> Result;

/// A bag of rows, column by column.
#[derive(Clone, Debug, Default)]
pub struct Table {
    vars: Vec<Var>,
    columns: Vec<Vec<Id>>,
    rows: usize,
}

impl Table {
    pub fn new(vars: &[Var]) -> Self {
        Self { vars: vars.to_vec(), columns: vec![Vec::new(); vars.len()], rows: 0 }
    }

    /// Makes a table whose columns stand for no variables.
    pub(crate) fn of_width(width: usize) -> Self {
        Self { vars: Vec::new(), columns: vec![Vec::new(); width], rows: 0 }
    }

    pub fn vars(&self) -> &[Var] {
        &self.vars
    }

    pub fn rows(&self) -> usize {
        self.rows
    }

    pub fn columns(&self) -> &[Vec<Id>] {
        &self.columns
    }

    pub fn column(&self, var: Var) -> Option<&[Id]> {
        position(&self.vars, var).map(|index| &self.columns[index][..])
    }

    /// The memory of its cells.
    pub fn bytes(&self) -> usize {
        self.columns.iter().map(|column| column.capacity() * size_of::<Id>()).sum()
    }

    /// A copy of a chunk with the columns `vars`.
    pub fn of(vars: &[Var], chunk: &Chunk) -> Self {
        let mut table = Self::new(vars);
        table.append(chunk);
        table
    }

    /// Adds a chunk that has this table's columns.
    pub fn append(&mut self, chunk: &Chunk) {
        self.columns
            .iter_mut()
            .zip(chunk.columns())
            .for_each(|(column, ids)| column.extend_from_slice(ids));
        self.rows += chunk.rows();
    }

    #[inline]
    pub fn push(&mut self, row: impl IntoIterator<Item = Id>) {
        self.columns.iter_mut().zip(row).for_each(|(column, id)| column.push(id));
        self.rows += 1;
    }

    pub fn clear(&mut self) {
        self.columns.iter_mut().for_each(Vec::clear);
        self.rows = 0;
    }

    pub fn chunks(&self) -> impl Iterator<Item = Chunk<'_>> {
        chunks(&self.columns, self.rows)
    }

    /// Sends all rows to `output`, and leaves the table empty.
    pub fn flush(&mut self, output: Output) -> Result {
        self.chunks().try_for_each(|chunk| output(&chunk))?;
        self.clear();
        Ok(())
    }

    /// Flushes once a chunk's worth of rows has gathered.
    #[inline]
    pub fn flush_if_full(&mut self, output: Output) -> Result {
        if self.rows >= Chunk::MAX_ROWS { self.flush(output) } else { Ok(()) }
    }
}

pub(crate) fn chunks(columns: &[Vec<Id>], rows: usize) -> impl Iterator<Item = Chunk<'_>> {
    (0..rows).step_by(Chunk::MAX_ROWS).map(move |start| {
        Chunk::new(columns.iter().map(|column| &column[start..]), Chunk::MAX_ROWS.min(rows - start))
    })
}

/// Sends `rows` rows without columns.
pub(crate) fn emit_count(rows: usize, output: Output) -> Result {
    chunks(&[], rows).try_for_each(|chunk| output(&chunk))
}

pub(crate) fn position(vars: &[Var], var: Var) -> Option<usize> {
    // Wide rows mostly have their variables in ascending order.
    let found = (vars.len() > 16).then(|| vars.binary_search(&var).ok()).flatten();
    found.or_else(|| vars.iter().position(|&known| known == var))
}

/// Replaces `target` with the cells of `source` at `rows`.
#[inline]
pub(crate) fn gather(target: &mut Vec<Id>, source: &[Id], rows: &[u32]) {
    target.resize(rows.len(), 0);
    target.iter_mut().zip(rows).for_each(|(cell, &row)| *cell = source[row as usize]);
}

/// Which rows of a column to take, in which order.
#[derive(Clone, Copy)]
pub(crate) enum Picks<'a> {
    /// All of this many rows are taken in order, so the column needs no copying.
    All(usize),
    These(&'a [u32]),
}

impl<'a> Picks<'a> {
    pub fn count(self) -> usize {
        match self {
            Self::All(count) => count,
            Self::These(rows) => rows.len(),
        }
    }

    pub fn to_list(self) -> Cow<'a, [u32]> {
        match self {
            Self::All(count) => (0..count as u32).collect(),
            Self::These(rows) => rows.into(),
        }
    }

    /// Returns the picked cells. They are copied into `buffer` unless all are picked.
    #[inline]
    pub fn of<'c>(self, column: &'c [Id], buffer: &'c mut Vec<Id>) -> &'c [Id] {
        match self {
            Self::All(count) => &column[..count],
            Self::These(rows) => {
                gather(buffer, column, rows);
                buffer
            }
        }
    }
}

/// Reusable buffers for picking rows out of columns.
#[derive(Default)]
pub struct Picker(Vec<Vec<Id>>);

impl Picker {
    /// Copies the given `rows` of the columns into a chunk. There are at most a chunk's worth of
    /// them.
    pub fn pick<'a>(
        &mut self,
        columns: impl ExactSizeIterator<Item = &'a [Id]>,
        rows: &[u32],
    ) -> Chunk<'_> {
        self.0.resize_with(columns.len(), Vec::new);
        self.0.iter_mut().zip(columns).for_each(|(target, source)| gather(target, source, rows));
        Chunk::new(self.0.iter().map(Vec::as_slice), rows.len())
    }

    /// Sends the first `width` columns of the chunk's `rows`, which ascend.
    pub fn emit(&mut self, chunk: &Chunk, width: usize, rows: &[u32], output: Output) -> Result {
        let columns = chunk.columns()[..width].iter().copied();
        match rows.len() {
            0 => Ok(()),
            all if all == chunk.rows() => output(&Chunk::new(columns, all)),
            _ => output(&self.pick(columns, rows)),
        }
    }
}

/// The indexes of the items that are true, found without a branch per item.
#[inline]
pub fn indexes_where(flags: impl ExactSizeIterator<Item = bool>) -> Vec<u32> {
    let mut indexes = vec![0; flags.len()];
    let mut kept = 0;
    for (index, flag) in flags.enumerate() {
        indexes[kept] = index as u32;
        kept += usize::from(flag);
    }
    indexes.truncate(kept);
    indexes
}

/// Gives a chunk with the columns `from` the columns `to`. Those that it lacks are unbound.
pub fn rearrange<'a>(chunk: &Chunk<'a>, from: &[Var], to: &[Var]) -> Chunk<'a> {
    // The two lists are mostly in one order, so each search goes on from the last match.
    let mut next = 0;
    let column = |&var| {
        let found = position(&from[next..], var).map(|index| next + index);
        let found = found.or_else(|| position(&from[..next], var));
        next = found.map_or(next, |index| index + 1);
        found.map_or(Chunk::UNBOUND_COLUMN, |index| chunk.column(index))
    };
    Chunk::new(to.iter().map(column), chunk.rows())
}

#[cfg(test)]
mod tests {
    use optbench_algebra::Variables;
    use optbench_api::UNBOUND;

    use super::*;

    fn vars<const N: usize>() -> [Var; N] {
        let mut names = Variables::default();
        std::array::from_fn(|_| names.hidden())
    }

    #[test]
    fn a_table_flushes_whole_chunks_in_order_even_without_columns() {
        for width in [0, 2] {
            let mut table = Table::new(&vars::<2>()[..width]);
            let (mut sizes, mut cells) = (Vec::new(), Vec::new());
            let output: Output = &mut |chunk| {
                sizes.push(chunk.rows());
                cells.extend_from_slice(chunk.columns().last().unwrap_or(&&[][..]));
                Ok(())
            };
            for id in 0..5000 {
                table.push([0, id]);
                table.flush_if_full(output).unwrap();
            }
            table.flush(output).unwrap();
            table.flush(output).unwrap();
            assert_eq!(sizes, [2048, 2048, 904]);
            assert_eq!(cells, (0..if width == 0 { 0 } else { 5000 }).collect::<Vec<Id>>());
        }
    }

    #[test]
    fn rearranging_reorders_and_leaves_a_missing_column_unbound() {
        let [a, b, c, d] = vars();
        let chunk = Chunk::new([&[1][..], &[2], &[3]], 1);
        let rearranged = rearrange(&chunk, &[a, b, c], &[c, d, a, b]);
        assert_eq!(rearranged.columns(), [[3], [UNBOUND], [1], [2]]);
    }

    #[test]
    fn a_wide_row_need_not_have_its_variables_in_order() {
        let mut wide = vars::<40>();
        wide.reverse();
        for (index, &var) in wide.iter().enumerate() {
            assert_eq!(position(&wide, var), Some(index));
        }
    }

    #[test]
    fn a_picker_sends_the_chosen_cells_and_never_an_empty_chunk() {
        let chunk = Chunk::new([&[5, 6, 7][..], &[0, 0, 0]], 3);
        let mut sent = Vec::new();
        for flags in [[true, false, true], [false; 3], [true; 3]] {
            let output: Output = &mut |chunk| {
                sent.push(chunk.columns().concat());
                Ok(())
            };
            Picker::default().emit(&chunk, 1, &indexes_where(flags.into_iter()), output).unwrap();
        }
        assert_eq!(sent, [vec![5, 7], vec![5, 6, 7]]);
    }
}
