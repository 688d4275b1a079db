//! Where an engine sends its answer.

use oxrdf::{Term, TermRef};

use crate::term::View;
use crate::{Chunk, Decoder, LineWriter, Result, for_each_row};

/// The columns of a CONSTRUCT or DESCRIBE answer.
pub const TRIPLE_COLUMNS: [&str; 3] = ["subject", "predicate", "object"];

/// Receives an answer as a table.
///
/// ASK has no columns, and one row if it is true. CONSTRUCT and DESCRIBE have
/// [`TRIPLE_COLUMNS`] and each triple once. A sink stamps the time at which rows
/// arrive, so send them as soon as they exist. It returns
/// [`Error::Stopped`](crate::Error::Stopped) when it has seen enough.
pub trait Sink {
    /// This is called once, before any row. The names have no question mark.
    fn start(&mut self, columns: &[&str]) -> Result;

    /// Takes one row of terms.
    fn row(&mut self, cells: &[Option<TermRef<'_>>]) -> Result;

    /// Takes `rows` rows of `width` cells as lines of the W3C's TSV format, each with its line feed.
    fn lines(&mut self, text: &[u8], _rows: usize, width: usize) -> Result {
        for_each_row(text, width, |cells| {
            let views: Vec<Option<View>> = cells.iter().map(|text| View::of(text)).collect();
            self.row(&views.iter().map(|view| view.as_ref().map(View::as_term)).collect::<Vec<_>>())
        })
    }

    /// Takes rows of ids with their dictionary.
    fn chunk(&mut self, chunk: &Chunk<'_>, decoder: &dyn Decoder) -> Result {
        LineWriter::default().send(chunk, decoder, self)
    }

    /// Whether the sink works on ids. If not, a native engine sends it the rows as lines of text.
    fn takes_ids(&self) -> bool {
        false
    }
}

/// A sink that keeps the whole answer.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Rows {
    pub columns: Vec<String>,
    pub rows: Vec<Vec<Option<Term>>>,
}

impl Rows {
    /// One line of `name=term` pairs per row, sorted. Equal bags give equal lines.
    pub fn sorted_lines(&self) -> Vec<String> {
        let line = |row: &Vec<Option<Term>>| {
            let bound = self
                .columns
                .iter()
                .zip(row)
                .filter_map(|(name, cell)| Some((name, cell.as_ref()?)));
            let mut cells: Vec<String> =
                bound.map(|(name, term)| format!("{name}={term}")).collect();
            cells.sort();
            cells.join(" ")
        };
        let mut lines: Vec<String> = self.rows.iter().map(line).collect();
        lines.sort();
        lines
    }
}

impl Sink for Rows {
    fn start(&mut self, columns: &[&str]) -> Result {
        self.columns = columns.iter().map(|&name| name.to_owned()).collect();
        Ok(())
    }

    fn row(&mut self, cells: &[Option<TermRef<'_>>]) -> Result {
        self.rows.push(cells.iter().map(|cell| cell.map(TermRef::into_owned)).collect());
        Ok(())
    }
}

/// A sink that drops the answer without decoding it.
#[derive(Clone, Copy, Debug)]
pub struct Discard;

impl Sink for Discard {
    fn start(&mut self, _: &[&str]) -> Result {
        Ok(())
    }

    fn row(&mut self, _: &[Option<TermRef<'_>>]) -> Result {
        Ok(())
    }

    fn chunk(&mut self, _: &Chunk<'_>, _: &dyn Decoder) -> Result {
        Ok(())
    }

    fn takes_ids(&self) -> bool {
        true
    }
}
