//! Batches of term ids, and their translation to text.

use std::ops::Range;

/// A term's number in a dictionary.
pub type Id = u32;

/// The id of an unbound cell.
pub const UNBOUND: Id = Id::MAX;

/// A few rows, column by column. A chunk without columns still has rows.
#[derive(Clone, Debug)]
pub struct Chunk<'a> {
    columns: Vec<&'a [Id]>,
    rows: usize,
}

impl<'a> Chunk<'a> {
    /// A chunk is small enough that all chunks of a pipeline stay in the processor's cache.
    pub const MAX_ROWS: usize = 2048;

    /// A column of unbound cells that is long enough for any chunk.
    pub const UNBOUND_COLUMN: &'static [Id] = &[UNBOUND; Chunk::MAX_ROWS];

    /// Takes the first `rows` cells of each column.
    pub fn new(columns: impl IntoIterator<Item = &'a [Id]>, rows: usize) -> Self {
        debug_assert!(rows <= Self::MAX_ROWS);
        Self { columns: columns.into_iter().map(|column| &column[..rows]).collect(), rows }
    }

    pub fn rows(&self) -> usize {
        self.rows
    }

    pub fn columns(&self) -> &[&'a [Id]] {
        &self.columns
    }

    #[inline]
    pub fn column(&self, index: usize) -> &'a [Id] {
        self.columns[index]
    }

    pub fn slice(&self, rows: Range<usize>) -> Self {
        Self::new(self.columns.iter().map(|column| &column[rows.start..]), rows.len())
    }

    /// Splits the chunk into pieces of at most `rows` rows.
    pub fn pieces(&self, rows: usize) -> impl Iterator<Item = Self> {
        (0..self.rows)
            .step_by(rows)
            .map(move |first| self.slice(first..self.rows.min(first + rows)))
    }

    /// The chunk with only these columns, in this order.
    pub fn select(&self, columns: &[usize]) -> Self {
        Self::new(columns.iter().map(|&index| self.columns[index]), self.rows)
    }
}

/// A dictionary that can turn ids into [term text](crate::term).
pub trait Decoder {
    /// Appends the text of each id to `texts`, by way of [`TermTexts::extend`].
    fn decode(&self, ids: &[Id], texts: &mut TermTexts);
}

/// The [term text](crate::term) of a list of ids. An id that repeats is mostly decoded once.
#[derive(Debug, Default)]
pub struct TermTexts {
    bytes: Vec<u8>,
    spans: Vec<Span>,
    /// A direct-mapped cache of the decoded ids. Only the entries of the current `round` are valid.
    recent: Vec<(Id, u32, Span)>,
    round: u32,
}

#[derive(Clone, Copy, Debug, Default)]
struct Span {
    start: usize,
    end: usize,
}

impl TermTexts {
    const RECENT: usize = 512;

    pub fn clear(&mut self) {
        self.bytes.clear();
        self.spans.clear();
        self.round = self.round.wrapping_add(1);
        if self.round == 0 {
            self.recent.clear();
        }
    }

    /// Adds one text per id. `write` appends a bound id's text to the buffer it is given.
    #[inline]
    pub fn extend(&mut self, ids: &[Id], mut write: impl FnMut(Id, &mut Vec<u8>)) {
        self.recent.resize(Self::RECENT, (UNBOUND, 0, Span::default()));
        let (bytes, recent, round) =
            (&mut self.bytes, &mut self.recent[..Self::RECENT], self.round);
        self.spans.extend(ids.iter().map(|&id| {
            if id == UNBOUND {
                return Span::default();
            }
            let entry = &mut recent[id as usize % Self::RECENT];
            if (entry.0, entry.1) != (id, round) {
                let start = bytes.len();
                write(id, bytes);
                *entry = (id, round, Span { start, end: bytes.len() });
            }
            entry.2
        }));
    }

    /// As [`Self::extend`], but it decodes an id each time that it occurs.
    pub fn extend_without_reuse(&mut self, ids: &[Id], mut write: impl FnMut(Id, &mut Vec<u8>)) {
        self.spans.extend(ids.iter().map(|&id| {
            let start = self.bytes.len();
            if id != UNBOUND {
                write(id, &mut self.bytes);
            }
            Span { start, end: self.bytes.len() }
        }));
    }

    /// The text of the id at `index`, which is empty if it is unbound.
    #[inline]
    pub fn get(&self, index: usize) -> &[u8] {
        let Span { start, end } = self.spans[index];
        &self.bytes[start..end]
    }

    /// Decodes a whole chunk, so that a cell is at `column * chunk.rows() + row`.
    pub fn fill(&mut self, chunk: &Chunk, decoder: &dyn Decoder) {
        self.clear();
        chunk.columns().iter().for_each(|column| decoder.decode(column, self));
    }
}
