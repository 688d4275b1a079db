//! Compressed bit matrices, with fold and unfold (Section 4). Neither decompresses a row.

mod mask;
mod row;

use std::borrow::Cow;

pub use mask::Mask;
pub(crate) use mask::Ranks;
use optbench_api::Id;
pub use row::Row;
pub(crate) use row::run_lengths;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dimension {
    Rows,
    Columns,
}

/// A matrix without its empty rows. It reads the mapped index until it is first unfolded.
#[derive(Clone, Debug)]
pub struct BitMat<'a> {
    ids: Cow<'a, [Id]>,
    /// Zero, and then each row's [`Row::end_mark`].
    ends: Cow<'a, [u32]>,
    words: Cow<'a, [u32]>,
    triples: usize,
}

impl Default for BitMat<'_> {
    fn default() -> Self {
        Self::from_parts(&[], &[0], &[], 0)
    }
}

impl<'a> BitMat<'a> {
    pub(crate) fn from_parts(
        ids: &'a [Id],
        ends: &'a [u32],
        words: &'a [u32],
        triples: usize,
    ) -> Self {
        Self { ids: ids.into(), ends: ends.into(), words: words.into(), triples }
    }

    /// Takes rows in ascending order of their ids.
    pub fn of_rows<'r>(rows: impl IntoIterator<Item = (Id, Row<'r>)>) -> Self {
        let mut builder = Builder::new();
        rows.into_iter().for_each(|(id, row)| builder.push(id, row));
        builder.finish()
    }

    /// A matrix that is just `row`, without a copy.
    pub(crate) fn of_one_row(row: Row<'a>) -> Self {
        match row.count() {
            0 => Self::default(),
            triples => {
                let ends = vec![0, row.end_mark(row.words().len())].into();
                Self { ids: Cow::Borrowed(&[0]), ends, words: row.words().into(), triples }
            }
        }
    }

    pub fn triples(&self) -> usize {
        self.triples
    }

    pub(crate) fn row_count(&self) -> usize {
        self.ids.len()
    }

    #[inline]
    pub(crate) fn row_at(&self, index: usize) -> Row<'_> {
        row_at(&self.ends, &self.words, index)
    }

    pub fn rows(&self) -> impl Iterator<Item = (Id, Row<'_>)> {
        let (ends, words) = (&*self.ends, &*self.words);
        self.ids.iter().enumerate().map(move |(index, &id)| (id, row_at(ends, words, index)))
    }

    /// The ids that occur in one dimension.
    pub fn fold(&self, retained: Dimension) -> Mask {
        if retained == Dimension::Rows {
            return Mask::of_sorted(&self.ids);
        }
        let (first, last) = self
            .words
            .iter()
            .fold((Id::MAX, 0), |(first, last), &word| (first.min(word), last.max(word)));
        Mask::build(first, last, |mask| {
            // A row of runs has fewer words than bits, so equal counts mean that no row is stored
            // as runs.
            if self.words.len() == self.triples {
                return self.words.iter().for_each(|&id| mask.set(id));
            }
            for (_, row) in self.rows() {
                match row {
                    Row::Positions(ids) => ids.iter().for_each(|&id| mask.set(id)),
                    Row::Runs(runs) => {
                        runs.iter().for_each(|&[start, end]| mask.set_run(start..end))
                    }
                }
            }
        })
    }

    /// Keeps the bits whose row is in `rows` and whose column is in `columns`.
    pub fn unfold(&mut self, rows: Option<&Mask>, columns: Option<&Mask>) {
        if rows.is_none() && columns.is_none() {
            return;
        }
        let (mut builder, ids, ends, words) =
            (Builder::new(), &*self.ids, &*self.ends, &*self.words);
        let keep = |index: usize| match columns {
            None => builder.push(ids[index], row_at(ends, words, index)),
            Some(mask) => builder.push_within(ids[index], row_at(ends, words, index), mask),
        };
        match rows {
            None => (0..ids.len()).for_each(keep),
            Some(mask) => {
                positions_within(ids, mask).into_iter().map(|index| index as usize).for_each(keep)
            }
        }
        *self = builder.finish();
    }

    /// The matrix with its dimensions swapped. `columns` is its fold of that dimension.
    pub(crate) fn transposed(&self, columns: &Mask) -> Self {
        let ranks = Ranks::of(columns);
        let rank = |id| ranks.get(id).expect("a fold holds every column");
        let mut starts = vec![0u32; columns.count() + 1];
        self.rows().for_each(|(_, row)| row.for_each(|column| starts[rank(column) + 1] += 1));
        (1..starts.len()).for_each(|index| starts[index] += starts[index - 1]);
        let (mut cells, mut next) = (vec![0; self.triples], starts.clone());
        for (id, row) in self.rows() {
            row.for_each(|column| {
                let place = &mut next[rank(column)];
                cells[*place as usize] = id;
                *place += 1;
            });
        }
        let (mut builder, mut runs) = (Builder::new(), Vec::new());
        for (id, bounds) in columns.ids().zip(starts.windows(2)) {
            builder
                .push(id, Row::encode(&cells[bounds[0] as usize..bounds[1] as usize], &mut runs));
        }
        builder.finish()
    }

    /// The ids on the diagonal, as one row.
    pub(crate) fn diagonal(&self) -> Self {
        let ids: Vec<Id> =
            self.rows().filter(|(id, row)| row.contains(*id)).map(|(id, _)| id).collect();
        Self::of_rows([(0, Row::encode(&ids, &mut Vec::new()))])
    }
}

#[inline]
pub(crate) fn row_at<'a>(ends: &[u32], words: &'a [u32], index: usize) -> Row<'a> {
    let (start, end) = (ends[index], ends[index + 1]);
    let words = &words[start as usize >> 1..end as usize >> 1];
    if end & 1 == 1 { Row::Runs(words.as_chunks().0) } else { Row::Positions(words) }
}

/// Where the mask's ids stand in `ids`. It walks whichever of the two is far shorter.
fn positions_within(ids: &[Id], mask: &Mask) -> Vec<u32> {
    let span = mask.span();
    let [mut start, end] =
        [span.start, span.end].map(|bound| ids.partition_point(|&id| id < bound));
    if mask.count() * 32 < end - start {
        let search = |id| {
            let found = ids[start..end].binary_search(&id);
            start += found.unwrap_or_else(|before| before);
            found.is_ok().then_some(start as u32)
        };
        return mask.ids().filter_map(search).collect();
    }
    let (mut positions, mut kept) = (vec![0; (end - start).min(mask.count()) + 1], 0);
    for (index, &id) in (start as u32..).zip(&ids[start..end]) {
        positions[kept] = index;
        kept += usize::from(mask.contains(id));
    }
    positions.truncate(kept);
    positions
}

struct Builder {
    ids: Vec<Id>,
    ends: Vec<u32>,
    words: Vec<u32>,
    triples: usize,
    runs: Vec<[Id; 2]>,
}

impl Builder {
    fn new() -> Self {
        Self { ids: Vec::new(), ends: vec![0], words: Vec::new(), triples: 0, runs: Vec::new() }
    }

    #[inline]
    fn push(&mut self, id: Id, row: Row) {
        match row.words() {
            &[only] => self.words.push(only),
            words => self.words.extend_from_slice(words),
        }
        self.end_row(id, row, row.count());
    }

    /// Adds the AND of a row and a mask.
    #[inline]
    fn push_within(&mut self, id: Id, row: Row, mask: &Mask) {
        let start = self.words.len();
        match row {
            Row::Positions(ids) => self.words.extend(ids.iter().filter(|&&id| mask.contains(id))),
            Row::Runs(runs) => {
                self.runs.clear();
                let within = runs.iter().flat_map(|&[start, end]| mask.runs_within(start..end));
                self.runs.extend(within.map(|run| [run.start, run.end]));
                let kept = Row::Runs(&self.runs);
                if kept.words().len() < kept.count() {
                    self.words.extend_from_slice(kept.words());
                    return self.end_row(id, row, kept.count());
                }
                kept.for_each(|id| self.words.push(id));
            }
        }
        self.end_row(id, Row::EMPTY, self.words.len() - start);
    }

    /// Closes a row of `bits` bits, which has the same form as `like`.
    #[inline]
    fn end_row(&mut self, id: Id, like: Row, bits: usize) {
        if bits > 0 {
            self.ids.push(id);
            self.ends.push(like.end_mark(self.words.len()));
            self.triples += bits;
        }
    }

    fn finish(self) -> BitMat<'static> {
        BitMat {
            ids: self.ids.into(),
            ends: self.ends.into(),
            words: self.words.into(),
            triples: self.triples,
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    fn pairs(matrix: &BitMat) -> BTreeSet<(Id, Id)> {
        let mut pairs = BTreeSet::new();
        matrix.rows().for_each(|(id, row)| {
            row.for_each(|column| assert!(pairs.insert((id, column)) && row.contains(column)))
        });
        assert_eq!(pairs.len(), matrix.triples());
        pairs
    }

    #[test]
    fn the_rows_of_section_4_take_their_shorter_form() {
        assert_eq!(
            Row::encode(&[0, 1, 2, 5, 6, 7, 8], &mut Vec::new()),
            Row::Runs(&[[0, 3], [5, 9]])
        );
        assert_eq!(Row::encode(&[2, 5], &mut Vec::new()), Row::Positions(&[2, 5]));
        assert_eq!(
            [2, 3, 4, 5, 9].map(|id| Row::Runs(&[[0, 3], [5, 9]]).contains(id)),
            [true, false, false, true, false]
        );
    }

    #[test]
    fn fold_unfold_and_transposition_agree_with_sets() {
        let mut random = fastrand::Rng::with_seed(4);
        let mut ids = || {
            let (share, first) = (random.f64().powi(3) * 1.5, random.u32(..200));
            (first..first + random.u32(..200)).filter(|_| random.f64() < share).collect::<Vec<Id>>()
        };
        for round in 0..200 {
            let mut builder = Builder::new();
            ids().into_iter().for_each(|id| builder.push(id, Row::encode(&ids(), &mut Vec::new())));
            let mut matrix: BitMat = builder.finish();
            let mut expected = pairs(&matrix);
            let rows = (round % 3 > 0).then(|| Mask::of_sorted(&ids()));
            let columns = (round % 3 < 2)
                .then(|| Mask::of_sorted(&ids()).and(&matrix.fold(Dimension::Columns)));
            let within =
                |mask: &Option<Mask>, id| mask.as_ref().is_none_or(|mask| mask.contains(id));
            expected.retain(|&(row, column)| within(&rows, row) && within(&columns, column));
            matrix.unfold(rows.as_ref(), columns.as_ref());
            assert_eq!(pairs(&matrix), expected);

            let swapped: BTreeSet<_> =
                expected.iter().map(|&(row, column)| (column, row)).collect();
            for (dimension, pairs) in [(Dimension::Rows, &expected), (Dimension::Columns, &swapped)]
            {
                let (fold, ids) = (
                    matrix.fold(dimension),
                    pairs.iter().map(|pair| pair.0).collect::<BTreeSet<_>>(),
                );
                assert!(fold.count() == ids.len() && fold.ids().eq(ids));
            }
            assert_eq!(pairs(&matrix.transposed(&matrix.fold(Dimension::Columns))), swapped);
        }
    }
}
